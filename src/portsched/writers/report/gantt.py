"""The rows of the charts by reclaimer, by ship and by piece of equipment."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from portsched.evaluation.totals import ShipTotal
from portsched.language import say
from portsched.writers.report import labels
from portsched.writers.report.labels import Side
from portsched.writers.report.rows import PAD, STRIP, labelled, lanes, stops, task_bars
from portsched.writers.report.scale import PAGE_WIDTH, shortened, text_width
from portsched.writers.report.shapes import Row, Stay
from portsched.writers.report.story import Entry, Story

MOST_OWN_ROWS = 24
"""With more ships than this, those that are not in port together share a row."""


def reclaimer_rows(story: Story) -> Iterator[Row]:
    """A row for each machine, known or not."""
    work: dict[str, list[Entry]] = {machine.id: [] for machine in story.plan.instance.reclaimers}
    for entry in story.entries:
        work.setdefault(entry.task.reclaimer, []).append(entry)
    for machine, entries in work.items():
        row, height = _reclaimer_row(story, machine, entries, ("above",))
        if _is_crowded(story, row):
            row, height = _reclaimer_row(story, machine, entries, ("above", "below"))
        row.bands += stops(story, machine, STRIP - 3, height + 6)
        yield row


def _reclaimer_row(
    story: Story, machine: str, entries: list[Entry], sides: tuple[Side, ...]
) -> tuple[Row, int]:
    """The row, and the height of its bars."""
    bars, height = task_bars(story, entries, sides, travel=True)
    whole = height + STRIP + (STRIP + 2 if "below" in sides else PAD)
    row = Row(name=machine, data={"reclaimer": machine}, height=whole, bars=bars)
    return labelled(story, row), height


def _is_crowded(story: Story, row: Row) -> bool:
    """Whether a plan that fits a page leaves one of the row's bars without a label there."""
    scale = story.scale
    if scale.legible_width > 1.25 * PAGE_WIDTH:
        return False
    level = bisect_left(scale.widths, PAGE_WIDTH)
    return not all(bar.label.is_shown(level) for bar in row.bars if bar.label)


def equipment_rows(story: Story) -> Iterator[Row]:
    """A row for each loader, belt, dumper or other thing that a task can hold."""
    work: defaultdict[str, list[Entry]] = defaultdict(list)
    for entry in story.entries:
        for id in entry.holds:
            work[id].append(entry)
    for total in story.equipment:
        bars, height = task_bars(story, work[total.id], (), top=PAD)
        row = Row(
            name=total.id,
            note=say("report.in_use", share=total.share),
            data={"equipment": total.id},
            height=height + 2 * PAD + 2,
            bars=bars,
            bands=list(stops(story, total.id, PAD - 3, height + 6)),
        )
        yield labelled(story, row, PAD)


def ship_rows(story: Story) -> Iterator[Row]:
    """The ships in order of arrival."""
    work: defaultdict[str | None, list[Entry]] = defaultdict(list)
    for entry in story.entries:
        work[entry.task.ship].append(entry)
    shared = len(story.ships) > MOST_OWN_ROWS
    sides: tuple[Side, ...] = ("below",) if shared else ("above", "below")
    for totals in _ship_lanes(story) if shared else ([total] for total in story.ships):
        row = Row(height=0)
        for total, following in zip(totals, [*totals[1:], None], strict=True):
            call = story.calls[total.ship.id]
            bars, height = task_bars(story, work[call.ship], sides)
            stay = _stay(story, total, height + 4)
            if shared:
                stay = _named(story, stay, following)
            else:
                row.name, row.note, row.data = call.ship, call.berth or "", {"ship": call.ship}
            row.bars += bars
            row.stays.append(stay)
            if call.berth is not None:
                row.bands += stops(story, call.berth, stay.y, stay.height, (call.moors, call.sails))
            row.height = max(row.height, height + 2 * STRIP + 2)
        yield labelled(story, row)


def _stay(story: Story, total: ShipTotal, height: int) -> Stay:
    ship, call = total.ship, story.calls[total.ship.id]
    return Stay(
        ship=ship.id,
        colour=story.colours.ship(ship.id),
        arrives=min(ship.berthing, call.moors),
        moors=call.moors,
        loaded=call.loaded,
        sails=call.sails,
        due=story.plan.instance.due(ship.id),
        y=STRIP - 2,
        height=height,
        title=story.call_words(call),
        parts=story.tide_wait(call),
        range=story.additions.ranges.get(ship.id),
    )


def _named(story: Story, stay: Stay, following: ShipTotal | None) -> Stay:
    """A stay that bears its ship's name once there is room before the next ship in the row."""
    name, pixels = _ship_name(stay.ship)
    until = story.scale.end if following is None else following.ship.berthing
    return replace(stay, name=name, level=story.scale.level(until - stay.arrives, pixels))


def _ship_name(ship: str) -> tuple[str, float]:
    name = shortened(ship, labels.FONT_SIZE, 100)
    return name, text_width(name, labels.FONT_SIZE * 1.12) + 2


def _ship_lanes(story: Story) -> list[list[ShipTotal]]:
    """The ships by row, with room for each one's name, due time and range at a page's width."""
    scale = story.scale
    per_pixel = (scale.end - scale.start) / max(PAGE_WIDTH, scale.legible_width / 2)
    periods = []
    for total in story.ships:
        ship, call = total.ship, story.calls[total.ship.id]
        due, spread = story.plan.instance.due(ship.id), story.additions.ranges.get(ship.id)
        ends = (call.sails, due, spread.high if spread else None)
        end = max(time for time in ends if time is not None and time <= max(scale.end, call.sails))
        named = ship.berthing + (_ship_name(ship.id)[1] + 1) * per_pixel
        periods.append((min(ship.berthing, call.moors), max(end + 14 * per_pixel, named)))
    rows: defaultdict[int, list[ShipTotal]] = defaultdict(list)
    for total, lane in zip(story.ships, lanes(periods), strict=True):
        rows[lane].append(total)
    return list(rows.values())
