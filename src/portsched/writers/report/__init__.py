"""The plan as a page to read and hand on, and as one picture."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import jinja2

from portsched.model.plan import Plan
from portsched.writers import summary
from portsched.writers.escaping import xml_text
from portsched.writers.report import gantt, headline, tables
from portsched.writers.report.drawing import Drawing
from portsched.writers.report.rails import rail_rows
from portsched.writers.report.scale import PAGE_WIDTH, Scale, shortened, text_width
from portsched.writers.report.shapes import Chart, paged
from portsched.writers.report.story import Story


def write_html(plan: Plan, path: Path) -> None:
    """One file that needs no network, and no scripts but for details, highlighting and zoom."""
    story = Story(plan, Scale.zoomable(plan))
    charts = [*_gantts(story), Chart.of("rails", rail_rows(story))]
    page = _render("page.html.j2", story, [part for chart in charts for part in paged(chart)])
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def write_svg(plan: Plan, path: Path) -> None:
    """The two Gantt charts, on a white ground of their own."""
    story = Story(plan, Scale.fixed(plan))
    picture = _render("picture.svg.j2", story, _gantts(story))
    path.write_text(xml_text(picture), encoding="utf-8", newline="\n")


def _gantts(story: Story) -> list[Chart]:
    return [
        Chart.of("reclaimers", gantt.reclaimer_rows(story)),
        Chart.of("ships", gantt.ship_rows(story)),
    ]


def _render(name: str, story: Story, charts: list[Chart]) -> str:
    return (
        _templates()
        .get_template(name)
        .render(
            story=story,
            plan=story.plan,
            scale=story.scale,
            charts=charts,
            drawing=Drawing(story, charts),
        )
    )


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        optimized=False,  # Optimising takes longer than it saves on one use.
    )
    templates.globals.update(headline=headline, tables=tables, PAGE_WIDTH=PAGE_WIDTH)
    templates.filters.update(shortened=shortened, pixels=text_width)
    templates.filters.update(number=summary.number_words, counted=summary.count_words)
    return templates
