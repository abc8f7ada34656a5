"""The plan as a page to read and hand on, and as one picture."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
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
from portsched.writers.report.additions import Additions, Figure, Section
from portsched.writers.report.colours import palette
from portsched.writers.report.drawing import Drawing
from portsched.writers.report.key import key
from portsched.writers.report.quay import berth_rows
from portsched.writers.report.rails import rail_rows
from portsched.writers.report.scale import LEVELS, PAGE_WIDTH, Scale, shortened, text_width
from portsched.writers.report.shapes import Chart, Kind, Row, paged
from portsched.writers.report.story import Story
from portsched.writers.summary import number_words, remark_groups, remark_words

_CHARTS: dict[Kind, Callable[[Story], Iterable[Row]]] = {
    "berths": berth_rows,
    "reclaimers": gantt.reclaimer_rows,
    "ships": gantt.ship_rows,
    "equipment": gantt.equipment_rows,
    "rails": rail_rows,
}


def write_html(plan: Plan, path: Path) -> None:
    """One file that needs no network, and no scripts but for details, highlighting and zoom."""
    path.write_text(report(plan), encoding="utf-8", errors="replace", newline="\n")


def report(plan: Plan, additions: Additions | None = None) -> str:
    """The page of an evaluated plan."""
    return _templates().get_template("page.html.j2").render(_page_values(plan, additions))


def fragments(
    plan: Plan,
    additions: Additions | None = None,
    *,
    only: Collection[str] | None = None,
    charts: Collection[str] = tuple(_CHARTS),
    coarse: bool = False,
) -> dict[str, Markup]:
    """The parts of that page, as HTML that has no script and no style in it.

    `definitions` are needed by `charts`. The others are `header`, `figures`, `violations`,
    `remarks`, `changes` and `tables`. All need the `assets`. It is quicker to ask for `only`
    some of them, or for some kinds of `charts`, or for a `coarse` axis: the finest ticks, which
    show only at deep zoom, are nearly half of a week's shapes.
    """
    page = _templates().get_template("page.html.j2")
    names = only or page.blocks.keys() - {"main", "more_style", "script"}
    kinds = charts if "charts" in names else ()
    context = page.new_context(_page_values(plan, additions, kinds, coarse))
    return {name: Markup("".join(page.blocks[name](context))) for name in names}


def assets() -> dict[str, str]:
    """The `style` sheet and the `script`, a module, which are the same for every plan."""
    files = {"style": "style.css.j2", "script": "script.js.j2"}
    return {name: _templates().get_template(file).render() for name, file in files.items()}


def framed(
    title: str,
    scope: Sequence[str],
    figures: Sequence[Figure],
    sections: Sequence[Section],
    notes: Sequence[str] = (),
) -> str:
    """A page in the report's frame and style that is about something else than one plan."""
    values = {"scope": scope, "figures": figures, "notes": notes, "sections": sections}
    return _templates().get_template("frame.html.j2").render(title=title, **values)


def write_svg(plan: Plan, path: Path) -> None:
    """The Gantt charts, on a white ground of their own."""
    story = Story(plan, Scale.fixed(plan))
    charts = _charts(story, _CHARTS.keys() - {"rails"})
    values = _values(story, charts) | {"key": key(story, *charts)}
    picture = _templates().get_template("picture.svg.j2").render(values)
    path.write_text(xml_text(picture), encoding="utf-8", newline="\n")


def _charts(story: Story, kinds: Collection[str]) -> list[Chart]:
    charts = [Chart.of(kind, rows(story)) for kind, rows in _CHARTS.items() if kind in kinds]
    if story.additions.ranges:
        charts.sort(key=lambda chart: chart.kind != "ships")
    return [chart for chart in charts if chart.rows]


def _page_values(
    plan: Plan,
    additions: Additions | None,
    kinds: Collection[str] = tuple(_CHARTS),
    coarse: bool = False,
) -> dict[str, Any]:
    ranges = additions.ranges.values() if additions else ()
    story = Story(plan, Scale.zoomable(plan, [spread.high for spread in ranges]), additions)
    charts = _charts(story, kinds)
    return _values(story, [part for chart in charts for part in paged(chart)], coarse) | {
        "keys": {chart.kind: key(story, chart) for chart in charts},
        "scope": headline.scope(story),
        "notes": headline.quality(story),
        "remarks": remark_groups(plan),
    }


def _values(story: Story, charts: list[Chart], coarse: bool = False) -> dict[str, Any]:
    return {
        **{"story": story, "plan": story.plan, "scale": story.scale},
        **{"title": headline.title(story.plan), "figures": headline.figures(story)},
        **{"charts": charts, "drawing": Drawing(story, charts, coarse)},
    }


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
    templates.globals.update(tables=tables, palette=palette, PAGE_WIDTH=PAGE_WIDTH, LEVELS=LEVELS)
    templates.globals.update(say=say, translate=translate, language=current, zip=zip)
    templates.globals.update(
        remark_words=remark_words, handover=handover, column_words=column_words
    )
    templates.filters.update(shortened=shortened, pixels=text_width, number=number_words)
    for name in ("marks", "parts"):
        templates.globals[name] = templates.get_template(f"{name}.j2").module
    return templates
