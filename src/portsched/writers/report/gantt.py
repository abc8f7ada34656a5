"""The rows of the two Gantt charts."""

from __future__ import annotations

import heapq
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from portsched.evaluation.downtime import downtime
from portsched.evaluation.totals import ShipTotal
from portsched.language import say
from portsched.writers.report import labels
from portsched.writers.report.labels import Label, Side
from portsched.writers.report.scale import PAGE_WIDTH, shortened, text_width
from portsched.writers.report.shapes import Bar, Outage, Row, Stay
from portsched.writers.report.story import Entry, Story

MOST_OWN_ROWS = 24
"""With more ships than this, those that are not in port together share a row."""
_BAR, _LANE, _STRIP, _PAD = 16, 18, 15, 6


def reclaimer_rows(story: Story) -> Iterator[Row]:
    """A row for each machine, known or not, and for each conveyor that has downtime."""
    instance = story.plan.instance
    work: dict[str, list[Entry]] = {machine.id: [] for machine in instance.reclaimers}
    for entry in story.entries:
        work.setdefault(entry.task.reclaimer, []).append(entry)
    for machine, entries in work.items():
        row = _reclaimer_row(story, machine, entries, ("above",))
        if _is_crowded(story, row):
            row = _reclaimer_row(story, machine, entries, ("above", "below"))
        yield row
    note = say("report.conveyor")
    for conveyor in dict.fromkeys(id for each in instance.reclaimers for id in each.conveyors):
        if down := _outages(story, conveyor, _STRIP - 3, _BAR):
            yield _labelled(story, Row(name=conveyor, note=note, height=40, outages=down))


def _reclaimer_row(
    story: Story, machine: str, entries: list[Entry], sides: tuple[Side, ...]
) -> Row:
    bars, height = _bars(story, entries, sides, travel=True)
    down = _outages(story, machine, _STRIP - 1, height + 2)
    height += _STRIP + (_STRIP + 2 if "below" in sides else _PAD)
    return _labelled(story, Row(name=machine, height=height, bars=bars, outages=down))


def _is_crowded(story: Story, row: Row) -> bool:
    """Whether a plan that fits a page leaves one of the row's bars without a label there."""
    scale = story.scale
    if scale.legible_width > 1.25 * PAGE_WIDTH:
        return False
    level = bisect_left(scale.widths, PAGE_WIDTH)
    return not all(bar.label.is_shown(level) for bar in row.bars if bar.label)


def ship_rows(story: Story) -> Iterator[Row]:
    """The ships in order of berthing."""
    work: defaultdict[int | None, list[Entry]] = defaultdict(list)
    for entry in story.entries:
        work[entry.ship].append(entry)
    shared = len(story.ships) > MOST_OWN_ROWS
    for numbers in _ship_lanes(story) if shared else ([n] for n in range(len(story.ships))):
        row = Row(height=0)
        for number, following in zip(numbers, [*numbers[1:], None], strict=True):
            total = story.ships[number]
            sides: tuple[Side, ...] = ("below",) if shared else ("above", "below")
            bars, height = _bars(story, work[number], sides, travel=False)
            stay = _stay(story, number, height + 4)
            if shared:
                stay = _named(story, stay, following)
            else:
                row.name, row.note, row.ship = total.ship.id, total.ship.berth or "", number
            row.bars += bars
            row.stays.append(stay)
            row.outages += _berth_outages(story, total, stay)
            row.height = max(row.height, height + 2 * _STRIP + 2)
        yield _labelled(story, row)


def _lanes(periods: Sequence[tuple[float, float]]) -> list[int]:
    """The lowest free lane for each period; they come in order of start."""
    busy: list[tuple[float, int]] = []
    free: list[int] = []
    lanes = []
    for start, end in periods:
        while busy and busy[0][0] <= start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        lanes.append(heapq.heappop(free) if free else len(busy))
        heapq.heappush(busy, (end, lanes[-1]))
    return lanes


def _bars(
    story: Story, entries: Sequence[Entry], sides: tuple[Side, ...], *, travel: bool
) -> tuple[list[Bar], int]:
    """Bars, in further lanes where tasks overlap, and the height that they take."""
    lanes = _lanes([(entry.task.start, entry.task.end) for entry in entries])
    outer = {"above": 0, "below": max(lanes, default=0)}
    bars = []
    for entry, lane in zip(entries, lanes, strict=True):
        open_sides = tuple(side for side in sides if outer[side] == lane)
        label = Label.of(entry.name, entry.task.start, entry.task.end, open_sides, story.scale)
        bars.append(Bar(entry, _STRIP + lane * _LANE, _BAR, entry.task.travel * travel, label))
    return bars, outer["below"] * _LANE + _BAR


def _labelled(story: Story, row: Row) -> Row:
    labels.place([bar.label for bar in row.bars if bar.label], story.scale)
    row.name_y = _STRIP + (7 if row.note else 12)
    return row


def _outages(story: Story, resource: str, y: float, height: float) -> list[Outage]:
    scale = story.scale
    return [
        Outage(start, end, y, height, _down_words(story, resource, (start, end)))
        for start, end in story.plan.instance.outages([resource]).tolist()
        if start < scale.end and end > scale.start
    ]


def _berth_outages(story: Story, total: ShipTotal, stay: Stay) -> Iterator[Outage]:
    """The downtime of a ship's berth, as far as it falls in the ship's stay."""
    berth, reached = total.ship.berth, stay.berthing
    while berth is not None and (
        period := downtime(story.plan.instance, berth).first(reached, stay.finish)
    ):
        start, end = max(period[0], stay.berthing), min(period[1], stay.finish)
        yield Outage(start, end, stay.y, stay.height, _down_words(story, berth, period))
        reached = period[1]


def _down_words(story: Story, resource: str, period: tuple[int, int]) -> str:
    start, end = map(story.time, period)
    return say("report.down", resource=resource, start=start, end=end)


def _stay(story: Story, number: int, height: int) -> Stay:
    total = story.ships[number]
    ship = total.ship
    moments = {"berthing": ship.berthing, "finish": total.finish, "due": ship.due}
    times = {what: story.time(when) for what, when in moments.items() if when is not None}
    return Stay(
        ship=number,
        colour=story.colours.ship(ship.id),
        berthing=ship.berthing,
        finish=total.finish,
        due=ship.due,
        y=_STRIP - 2,
        height=height,
        title=say("report.stay" if ship.due is None else "report.stay_due", ship=ship.id, **times),
    )


def _named(story: Story, stay: Stay, following: int | None) -> Stay:
    """A stay that bears its ship's name once there is room before the next ship in the row."""
    name, pixels = _ship_name(story.ships[stay.ship])
    until = story.scale.end if following is None else story.ships[following].ship.berthing
    return replace(stay, name=name, level=story.scale.level(until - stay.berthing, pixels))


def _ship_name(total: ShipTotal) -> tuple[str, float]:
    name = shortened(total.ship.id, labels.FONT_SIZE, 100)
    return name, text_width(name, labels.FONT_SIZE * 1.12) + 2


def _ship_lanes(story: Story) -> list[list[int]]:
    """The ships' numbers by row, with room for each one's name and due time at a page's width."""
    scale = story.scale
    per_pixel = (scale.end - scale.start) / max(PAGE_WIDTH, scale.legible_width / 2)
    periods = []
    for total in story.ships:
        ship = total.ship
        due = ship.due if ship.due is not None and ship.due < scale.end else total.finish
        end = max(total.finish, due) + 14 * per_pixel
        start = min(ship.berthing, total.start)
        periods.append((start, max(end, ship.berthing + (_ship_name(total)[1] + 1) * per_pixel)))
    rows: defaultdict[int, list[int]] = defaultdict(list)
    for number, lane in enumerate(_lanes(periods)):
        rows[lane].append(number)
    return list(rows.values())
