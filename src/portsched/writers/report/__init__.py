"""The plan as a page to read and hand on, and as one picture."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from portsched.model.plan import Plan
from portsched.writers import summary
from portsched.writers.escaping import xml_text
from portsched.writers.report import gantt, headline, story
from portsched.writers.report.axis import axis
from portsched.writers.report.rails import rail_rows
from portsched.writers.report.scale import PAGE_WIDTH, Scale, shortened, text_width
from portsched.writers.report.shapes import Chart, stacked
from portsched.writers.report.story import Story

_NAME_SIZE, _WIDEST_NAME = 12, 130
_RAIL_KEY = 74
"""Pixels beside a machine's name for the sample of its line and for the positions."""


def write_html(plan: Plan, path: Path) -> None:
    """One file that needs no network, and no scripts but for details, highlighting and zoom."""
    told = Story(plan, Scale.zoomable(plan))
    charts = [*_gantts(told, paged=True), *stacked("rails", rail_rows(told), paged=True)]
    _render("page.html.j2", told, charts, path)


def write_svg(plan: Plan, path: Path) -> None:
    """The two Gantt charts, on a white ground of their own."""
    told = Story(plan, Scale.fixed(plan))
    _render("picture.svg.j2", told, _gantts(told, paged=False), path)


def _gantts(told: Story, paged: bool) -> list[Chart]:
    return [
        *stacked("reclaimers", gantt.reclaimer_rows(told), paged),
        *stacked("ships", gantt.ship_rows(told), paged),
    ]


def _render(template: str, told: Story, charts: list[Chart], path: Path) -> None:
    text = (
        _templates()
        .get_template(template)
        .render(
            story=told,
            plan=told.plan,
            scale=told.scale,
            axis=axis(told),
            charts=charts,
            gutter=_gutter(charts),
        )
    )
    path.write_text(xml_text(text), encoding="utf-8", newline="\n")


def _name(text: str) -> str:
    return shortened(text, _NAME_SIZE, _WIDEST_NAME)


def _gutter(charts: list[Chart]) -> int:
    """The pixels left of the axis that the rows' names need."""
    rows = [row for chart in charts for row in chart.rows]
    names = [(text, 0) for row in rows for text in (row.name, row.note)]
    names += [(track.name, _RAIL_KEY) for row in rows for track in row.tracks]
    widths = (text_width(_name(text), _NAME_SIZE) + beside for text, beside in names)
    return round(max(widths, default=0)) + 18


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    helpers: dict[str, Any] = {
        "summary": summary,
        "headline": headline,
        "task_key": story.task_key,
        "rule_words": story.rule_words,
        "wait_lines": story.wait_lines,
        "text_width": text_width,
        "PAGE_WIDTH": PAGE_WIDTH,
        "MOST_OWN_ROWS": gantt.MOST_OWN_ROWS,
    }
    templates.globals.update(helpers)
    templates.filters.update(
        name=_name, shortened=shortened, span=summary.span_words, number=summary.number_words
    )
    return templates
