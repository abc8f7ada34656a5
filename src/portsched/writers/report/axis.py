"""The ticks of the time axis: days above, hours below."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import field
from datetime import datetime, timedelta

from portsched._dataclass import dataclass
from portsched.language import say
from portsched.model.clock import Clock
from portsched.writers.report.scale import DAY, Scale
from portsched.writers.report.story import Story, hour_words

_STEPS = (1, 5, 10, 30, 60, 180, 360, 720, *(DAY << power for power in range(40)))
"""Minutes between ticks. Each divides the next, so zooming in only ever adds ticks."""
_MOST_TICKS, _FEW_TICKS = 600, 150
_DATE_WIDTH = 66
_HOUR_SPACING = {720: 30, 360: 40, 180: 52}
"""Pixels between ticks, where fewer than usual do: the axis should show some hours."""


@dataclass(frozen=True, slots=True)
class Tick:
    minute: int
    label: str
    room: int | None
    """The level from which the label ends before the axis does."""


@dataclass
class Tier:
    """The ticks that appear together at one level."""

    days: bool
    lines: int | None
    labels: int | None
    ticks: list[Tick] = field(default_factory=list)


@dataclass(frozen=True)
class Axis:
    tiers: list[Tier]
    first_day: Tick
    """The day in which the axis starts; `room` is the level from which it fits before the next."""


def axis(story: Story, coarse: bool = False) -> Axis:
    """Ticks at round local times or, with no clock, at round times from minute 0."""
    scale, clock = story.scale, story.clock
    span = scale.end - scale.start
    steps = [step for step in _STEPS if span / step <= (_FEW_TICKS if coarse else _MOST_TICKS)]
    steps = [step for step in steps if step <= max(DAY, span)]
    tiers = {step: _tier(scale, step) for step in steps}
    midnights = []
    for offset, minute in _round_times(scale, clock, steps[0]):
        tier = tiers[next(step for step in reversed(steps) if offset % step == 0)]
        if tier.days:
            midnights.append(minute)
            label, pixels = _day(minute, clock), _DATE_WIDTH
        else:
            label, pixels = _hour(offset, story.in_minutes), 22
        room = min(scale.end - minute, math.inf if tier.days else minute - scale.start)
        tier.ticks.append(Tick(minute, label, scale.level(room, pixels)))
    first = math.ceil(scale.start)
    room = min(midnights, default=scale.end) - scale.start
    first_day = Tick(first, _day(first, clock), scale.level(room, _DATE_WIDTH + 4))
    return Axis([t for t in tiers.values() if t.ticks and t.lines is not None], first_day)


def _tier(scale: Scale, step: int) -> Tier:
    if step >= DAY:
        return Tier(True, scale.level(step, 24), scale.level(step, _DATE_WIDTH + 1))
    level = scale.level(step, _HOUR_SPACING.get(step, 60))
    return Tier(False, level, level)


def _round_times(scale: Scale, clock: Clock | None, step: int) -> Iterator[tuple[int, int]]:
    """Each round time on the axis: its wall-clock minutes from a midnight, and its minute."""
    if clock is None:
        for minute in range(math.ceil(scale.start / step) * step, int(scale.end) + 1, step):
            yield minute, minute
        return
    first, last = clock.time(math.ceil(scale.start)), clock.time(math.floor(scale.end))
    midnight = datetime(first.year, first.month, first.day)
    if clock.minute(midnight) < scale.start:
        midnight += timedelta(days=1)
    low, high = ((time - midnight) // timedelta(minutes=1) for time in (first, last))
    for offset in range(-(-low // step) * step, high + 1, step):
        time = midnight + timedelta(minutes=offset)
        minute = clock.minute(time)
        if offset % DAY == 0 or clock.time(minute) == time:  # a clock change skips some hours
            yield offset, minute


def _day(minute: int, clock: Clock | None) -> str:
    if clock is None:
        return say("report.axis_day", day=minute // DAY + 1)
    time = clock.time(minute)
    return say("report.axis_date", time=time, day=time.day)


def _hour(offset: int, in_minutes: bool) -> str:
    return say("summary.span_minutes", minutes=offset) if in_minutes else hour_words(offset)
