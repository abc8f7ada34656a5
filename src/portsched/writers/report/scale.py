"""Where a minute falls on a chart, and from what zoom there is room for a text."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable
from functools import lru_cache
from statistics import median_low

from portsched._dataclass import dataclass
from portsched.model.plan import Plan

PAGE_WIDTH = 920
"""Pixels of the time axis on A4 landscape, and on a screen without scripts."""
_NARROWEST, _WIDEST, _ZOOM_STEP = 200, 500_000, 1.12
LEVELS = 2 + math.ceil(math.log(_WIDEST / _NARROWEST, _ZOOM_STEP))
"""No scale has more."""
DAY = 1440
_LEGIBLE_BAR = 14
_MARGIN = 11

_EM = {
    **dict.fromkeys("0123456789abcdefghknopqrstuvxyz", 0.64),
    **dict.fromkeys("ABCDEFGHKLNOPQRSTUVXYZ", 0.76),
    **dict.fromkeys(" .,:;'-/()[]IJijl", 0.39),
}


@dataclass(frozen=True)
class Scale:
    """Minutes from `start` to `end` along an axis that is drawn at any of `widths` pixels.

    A *level* is an index into `widths`. Texts keep their size while the axis stretches, so each
    is given the level from which it has room. With one width, places are pixels, else per cent.
    """

    start: float
    end: float
    widths: tuple[float, ...]
    legible_width: float
    """From this width on, most bars are wide enough to tell apart."""

    @classmethod
    def zoomable(cls, plan: Plan, more: Iterable[float] = ()) -> Scale:
        """For the page, down to a few pixels a minute. `more` are further minutes to show."""
        start, end, legible = _extent(plan, more)
        widest = min(max(4 * (end - start), 4 * legible, 10 * PAGE_WIDTH), _WIDEST)
        widths = [float(PAGE_WIDTH)]
        while widths[0] > _NARROWEST:
            widths.insert(0, widths[0] / _ZOOM_STEP)
        while widths[-1] < widest:
            widths.append(widths[-1] * _ZOOM_STEP)
        return cls(start, end, tuple(round(width) for width in widths), legible)

    @classmethod
    def fixed(cls, plan: Plan) -> Scale:
        """For the picture: a page wide, or up to eight pages for a long plan."""
        start, end, legible = _extent(plan)
        return cls(start, end, (round(min(max(legible, PAGE_WIDTH), 8 * PAGE_WIDTH)),), legible)

    def share(self, minute: float) -> float:
        """How far along the axis a minute is, from 0 to 1."""
        return (minute - self.start) / (self.end - self.start)

    def x(self, minute: float) -> str:
        """The place of a minute, as an SVG length."""
        return self._length(self.share(minute))

    def width(self, start: float, end: float) -> str:
        """The extent of a period, as an SVG length."""
        return self._length(max(0, end - start) / (self.end - self.start))

    def level(self, minutes: float, pixels: float) -> int | None:
        """The first level at which `minutes` span `pixels`, if there is one."""
        if minutes <= 0:
            return None
        level = bisect_left(self.widths, pixels * (self.end - self.start) / minutes)
        return level if level < len(self.widths) else None

    def per_minute(self, level: int) -> float:
        """The pixels of one minute at a level."""
        return self.widths[level] / (self.end - self.start)

    def _length(self, share: float) -> str:
        if len(self.widths) == 1:
            return f"{share * self.widths[0]:.2f}"
        return f"{share * 100:.5f}%"


@lru_cache(maxsize=4096)
def text_width(text: str, size: float) -> float:
    """Pixels that a text takes at most in the usual sans-serif fonts."""
    return size * sum(_EM.get(character, 1.0) for character in text)


def shortened(text: str, size: float, pixels: float) -> str:
    """The text, without its middle if it is too wide: ids often differ only at one end."""
    if text_width(text, size) <= pixels:
        return text
    for keep in range(min(len(text) - 1, int(pixels / size * 3)), 1, -1):
        short = f"{text[: keep - keep // 2]}…{text[-(keep // 2) :]}"
        if text_width(short, size) <= pixels:
            return short
    return "…"


def _extent(plan: Plan, more: Iterable[float] = ()) -> tuple[float, float, float]:
    """The first and last minute to draw, and the legible width.

    Arrivals, sailings, due times and `now` widen the axis unless they are so far off that they
    would squeeze the work into a corner.
    """
    tasks, ships = plan.tasks, plan.instance.ships
    start: float = min((min(task.start - task.travel, task.end) for task in tasks), default=0)
    end: float = max((max(task.start + 1, task.end) for task in tasks), default=60)
    reach = max(end - start, 60, DAY * bool(plan.instance.tides))
    marks = [plan.now, *(ship.berthing for ship in ships), *more]
    marks += [time for call in plan.calls for time in (call.moors, call.sails)]
    marks += [plan.instance.due(ship.id) for ship in ships]
    near = [mark for mark in marks if mark is not None and start - reach <= mark <= end + reach]
    start, end = min([start, *near]), max([end, *near])
    usual = median_low(max(1, task.end - task.start) for task in tasks) if tasks else end - start
    legible = _LEGIBLE_BAR * (end - start) / usual
    margin = (end - start) * _MARGIN / max(legible, PAGE_WIDTH / 2)
    return start - margin, end + margin, legible
