"""The key to a chart: the marks that it really uses."""

from __future__ import annotations

from collections.abc import Iterator

from portsched.language import say
from portsched.writers.report.shapes import Chart, Row
from portsched.writers.report.story import Story

_MARKS = {
    "task": "reclaiming",
    "stacking": "stacking",
    "travel": "travel",
    "berthing": "berthing",
    "arrival": "arrival",
    "queued": "queued",
    "anchored": "anchored",
    "in-port": "in_port",
    "call": "moored",
    "loading": "loading",
    "tide-wait": "tide_wait",
    "sailing": "sailing",
    "window-open": "window",
    "open-water": "open_water",
    "changeover": "changeover",
    "pause": "pause",
    "paused": "paused",
    "outage": "downtime",
    "due": "due",
    "late": "late",
    "overdue": "overdue",
    "range": "range",
    "done": "done",
    "under-way": "under_way",
    "now": "now",
    "remark": "remark",
    "broken": "broken",
}
"""The mark of each kind of shape, in the order of the key."""


def key(story: Story, *charts: Chart) -> dict[str, str]:
    """The words for each mark."""
    kinds = {kind for chart in charts for row in chart.rows for kind in _kinds(story, row)}
    if story.plan.now is not None:
        kinds.add("now")
    marks = (mark for kind, mark in _MARKS.items() if kind in kinds)
    own = {"range": story.additions.range_key}
    return {mark: own[mark] if mark in own else say(f"report.mark_{mark}") for mark in marks}


def _kinds(story: Story, row: Row) -> Iterator[str | None]:
    yield from (band.part.kind for band in row.bands)
    for bar in row.bars:
        yield from (bar.subject.kind, bar.subject.sign, "travel" if bar.travel else None)
        yield from (part.kind for part in bar.subject.parts)
    for stay in row.stays:
        yield from ("arrival", "call") if story.has_quay else ("berthing", "in-port")
        yield from (part.kind for part in stay.parts)
        yield "anchored" if stay.arrives < stay.moors else None
        yield "sailing" if stay.sails > stay.loaded else None
        yield "range" if stay.range else None
        if stay.due is not None:
            yield "late" if stay.loaded > stay.due else "due"
