"""The rows of the chart by berth: the queue at anchor, each berth's stays, and the tide."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from portsched.language import say
from portsched.model.instance import tides_of
from portsched.model.periods import Periods, meeting, merged
from portsched.model.plan import Call
from portsched.writers.report.labels import Label
from portsched.writers.report.rows import PAD, STRIP, labelled, lanes, stops
from portsched.writers.report.scale import DAY, PAGE_WIDTH
from portsched.writers.report.shapes import Band, Bar, Part, Row, Sign, Subject, Track, parts_of
from portsched.writers.report.story import Story
from portsched.writers.summary import number_words, span_words

_STAY, _STAY_LANE, _WINDOW = 20, 27, 4
_QUEUED, _QUEUE_LANE = 12, 14
_TIDE_TOP, _TIDE_HEIGHT = 10, 36
_BEND = 0.3642
"""With its handles this far along, a Bézier curve is half a cosine to within a thousandth."""


def berth_rows(story: Story) -> Iterator[Row]:
    """None where there are neither berths nor tides."""
    calls: dict[str, list[Call]] = {berth.id: [] for berth in story.plan.instance.berths}
    for call in sorted(story.calls.values(), key=lambda call: call.moors):
        if call.berth is not None:
            calls.setdefault(call.berth, []).append(call)
    loading: defaultdict[str | None, list[tuple[int, int]]] = defaultdict(list)
    for task in story.plan.tasks:
        loading[task.ship].append((task.start, task.end))
    yield from _anchor_row(story)
    for berth, stays in calls.items():
        yield _berth_row(story, berth, stays, loading)
    yield from _tide_row(story)


def _anchor_row(story: Story) -> Iterator[Row]:
    instance, scale = story.plan.instance, story.scale
    arrivals = ((instance.ship(call.ship).berthing, call) for call in story.calls.values())
    queue = [(time, call) for time, call in arrivals if call.berth and time < call.moors]
    queue.sort(key=lambda pair: pair[0])
    taken, bars = lanes([(time, call.moors) for time, call in queue]), []
    for (time, call), lane in zip(queue, taken, strict=True):
        span = span_words(call.moors - time)
        title = say("report.at_anchor", ship=call.ship, span=span, berth=call.berth)
        colour, data = story.colours.ship(call.ship), story.call_data(call, time, call.moors)
        subject = Subject("queued", time, call.moors, colour, title, data)
        label = Label.of(call.ship, time, call.moors, (), scale)
        bars.append(Bar(subject, PAD + 2 + lane * _QUEUE_LANE, _QUEUED, label=label))
    if bars:
        height = 2 * PAD + 2 + (max(taken) + 1) * _QUEUE_LANE
        yield labelled(story, Row(name=say("report.anchor"), height=height, bars=bars), PAD)


def _berth_row(
    story: Story, berth: str, calls: list[Call], loading: dict[str | None, list[tuple[int, int]]]
) -> Row:
    """Stays overlap only in a broken plan, or by the actual times."""
    taken = lanes([(call.moors, call.sails) for call in calls])
    height = max(taken, default=0) * _STAY_LANE + _STAY
    row = Row(name=berth, data={"berth": berth}, height=STRIP + height + PAD + _WINDOW)
    if (total := story.resources.get(berth)) is not None:
        row.note = say("report.in_use", share=total.share)
    row.bands += stops(story, berth, STRIP - 3, height + 6)
    for call, lane in zip(calls, taken, strict=True):
        y = STRIP + lane * _STAY_LANE
        label = Label.of(call.ship, call.moors, call.sails, () if lane else ("above",), story.scale)
        row.bars.append(Bar(_stay(story, call, loading[call.ship]), y, _STAY, label=label))
        closed = story.plan.instance.no_sailing(call.ship, berth)
        until = call.sails + story.plan.instance.berth(berth).changeover_min
        for start, end in _open(closed, call.moors, until + 1):
            title = say("report.window", ship=call.ship, **_times(story, start, end))
            part = Part("window-open", max(start, call.moors), min(end, until + 1))
            row.bands.append(Band(part, y + _STAY + 2, _WINDOW, title))
    return labelled(story, row, STRIP + 2, PAGE_WIDTH)


def _stay(story: Story, call: Call, tasks: list[tuple[int, int]]) -> Subject:
    work = merged([start for start, _ in tasks], [end for _, end in tasks]).tolist()
    parts = [Part("loading", start, end) for start, end in work]
    parts += story.tide_wait(call)
    if call.berth is not None:
        pauses = story.plan.instance.outages([call.berth], pause=True)
        parts += parts_of("pause", pauses, call.moors, call.loaded)
        down = story.plan.instance.outages([call.berth])
        parts += parts_of("halted", down, call.moors, call.sails)
        if minutes := story.plan.instance.berth(call.berth).changeover_min:
            parts.append(Part("changeover", call.sails, call.sails + minutes))
    if (due := story.plan.instance.due(call.ship)) is not None and due < call.loaded:
        parts.append(Part("overdue", max(due, call.moors), call.loaded))
    colour, data = story.colours.ship(call.ship), story.call_data(call, call.moors, call.sails)
    sign: Sign | None = "remark" if call.ship in story.remarked_ships else None
    return Subject(
        "call", call.moors, call.sails, colour, story.call_words(call), data, parts, sign
    )


def _open(closed: Periods, low: float, high: float) -> list[tuple[int, int]]:
    """The whole windows that meet a period, or none if the tide sets no limit then."""
    if not meeting(closed, low, high):
        return []
    windows = closed.reshape(-1)[1:-1].reshape(-1, 2)
    return meeting(windows, low, high)


def _times(story: Story, start: int, end: int) -> dict[str, str]:
    """A window's first minute and its last."""
    return {"start": story.time(start), "end": story.time(end - 1)}


def _tide_row(story: Story) -> Iterator[Row]:
    """The water, over the windows in which every ship can sail."""
    scale, table = story.scale, tides_of(story.plan.instance)
    first, last = table.times.searchsorted([scale.start, scale.end]).tolist()
    shown = slice(max(0, first - 1), last + 1)
    times: list[int] = table.times[shown].tolist()
    heights: list[float] = table.heights[shown].tolist()
    if not times or times[0] > scale.end or times[-1] < scale.start:
        return
    highs_only = table.is_high.all()
    low, high = min(0, *heights) if highs_only else min(heights), max(heights)

    def y(metres: float) -> float:
        return round(_TIDE_TOP + _TIDE_HEIGHT * (high - metres) / (high - low or 1), 1)

    points = [(1000 * scale.share(t), y(h)) for t, h in zip(times, heights, strict=True)]
    path = _sticks(points, y(low)) if highs_only else _curve(points)
    row = Row(name=say("report.tide"), height=_TIDE_HEIGHT + 2 * _TIDE_TOP)
    row.tracks.append(Track("", path, "water"))
    row.positions = [(y(h), say("report.metres", metres=number_words(h, 1))) for h in (high, low)]
    row.name_y = row.height / 2 + 4
    for start, end in _open(_closed_to_any(story), scale.start, scale.end):
        title = say("report.open_water", **_times(story, start, end))
        row.bands.append(Band(Part("open-water", start, end), 1, row.height - 1, title))
    yield row


def _closed_to_any(story: Story) -> Periods:
    """When the tide would hold one of the ships. Those of one draught share their periods."""
    each = (story.plan.instance.no_sailing(call.ship, call.berth) for call in story.calls.values())
    low, high = story.scale.start - DAY, story.scale.end + DAY
    distinct = {id(closed): closed for closed in each}.values()
    periods = [period for closed in distinct for period in meeting(closed, low, high)]
    return merged([start for start, _ in periods], [end for _, end in periods])


def _curve(points: list[tuple[float, float]]) -> str:
    arcs = (
        f"C{x0 + _BEND * (x1 - x0):.4f},{y0} {x1 - _BEND * (x1 - x0):.4f},{y1} {x1:.4f},{y1}"
        for (x0, y0), (x1, y1) in pairwise(points)
    )
    return f"M{points[0][0]:.4f},{points[0][1]}{''.join(arcs)}"


def _sticks(points: list[tuple[float, float]], ground: float) -> str:
    """A table of high waters says nothing of the water between them."""
    return "".join(f"M{x:.4f},{ground}V{y}" for x, y in points)
