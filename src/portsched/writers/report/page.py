"""The plan as a page to read and hand on, and as one picture."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from portsched.language import current, say, translate
from portsched.model.plan import Plan
from portsched.writers.escaping import xml_text
from portsched.writers.handover import column_words, handover
from portsched.writers.report import gantt, headline, tables
from portsched.writers.report.drawing import Drawing
from portsched.writers.report.rails import rail_rows
from portsched.writers.report.scale import PAGE_WIDTH, Scale, shortened, text_width
from portsched.writers.report.shapes import Chart, paged
from portsched.writers.report.story import Story
from portsched.writers.summary import number_words


def write_html(plan: Plan, path: Path) -> None:
    """One file that needs no network, and no scripts but for details, highlighting and zoom."""
    page = _templates().get_template("page.html.j2").render(_page_values(plan))
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def fragments(plan: Plan) -> dict[str, Markup]:
    """The report of an evaluated plan without the page around it, by the template's blocks.

    `style` is CSS and `script` a JavaScript module. The others are HTML: `definitions`, which the
    charts need, `header`, `figures`, `violations`, `changes`, `charts` and `tables`.
    """
    page = _templates().get_template("page.html.j2")
    context = page.new_context(_page_values(plan))
    return {name: Markup("".join(block(context))) for name, block in page.blocks.items()}


def write_svg(plan: Plan, path: Path) -> None:
    """The two Gantt charts, on a white ground of their own."""
    story = Story(plan, Scale.fixed(plan))
    picture = _templates().get_template("picture.svg.j2").render(_values(story, _gantts(story)))
    path.write_text(xml_text(picture), encoding="utf-8", newline="\n")


def _gantts(story: Story) -> list[Chart]:
    return [
        Chart.of("reclaimers", gantt.reclaimer_rows(story)),
        Chart.of("ships", gantt.ship_rows(story)),
    ]


def _page_values(plan: Plan) -> dict[str, Any]:
    story = Story(plan, Scale.zoomable(plan))
    charts = [*_gantts(story), Chart.of("rails", rail_rows(story))]
    return _values(story, [part for chart in charts for part in paged(chart)])


def _values(story: Story, charts: list[Chart]) -> dict[str, Any]:
    shared = {"story": story, "plan": story.plan, "scale": story.scale}
    return shared | {"charts": charts, "drawing": Drawing(story, charts)}


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("portsched.writers.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        optimized=False,  # Optimising takes longer than it saves on one use.
    )
    templates.globals.update(headline=headline, tables=tables, PAGE_WIDTH=PAGE_WIDTH)
    templates.globals.update(handover=handover, column_words=column_words)
    templates.globals.update(say=say, translate=translate, language=current)
    templates.globals.update(marks=templates.get_template("marks.j2").module)
    templates.filters.update(shortened=shortened, pixels=text_width, number=number_words)
    return templates
