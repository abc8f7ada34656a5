"""Places the bars' labels so that no two collide at any zoom."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import Literal

from portsched._dataclass import dataclass
from portsched.writers.report.scale import Scale, shortened, text_width

FONT_SIZE = 10
_LONGEST = 110
_AIR = 3
_THINNEST_BAR = 0.5
_LEADER = 6
"""A label reaches at least this many pixels past its leader line on either side."""

Side = Literal["above", "below"]


@dataclass(slots=True)
class Label:
    """A bar's text: inside it from level `inside`, and before that on `side` from `beside`.

    Beside its bar, a label may be moved `shift` pixels from the centre, where its leader line is.
    """

    text: str
    pixels: float
    centre: float
    minutes: int
    sides: tuple[Side, ...]
    inside: int | None
    beside: int | None = None
    side: Side | None = None
    shift: int = 0

    @classmethod
    def of(cls, text: str, start: int, end: int, sides: tuple[Side, ...], scale: Scale) -> Label:
        text = shortened(text, FONT_SIZE, _LONGEST)
        pixels = text_width(text, FONT_SIZE) + _AIR
        inside = scale.level(end - start, pixels)
        return cls(text, pixels, (start + end) / 2, end - start, sides, inside)

    def is_inside(self, level: int) -> bool:
        return self.inside is not None and self.inside <= level

    def is_shown(self, level: int) -> bool:
        return self.is_inside(level) or (self.beside is not None and self.beside <= level)


def place(labels: Sequence[Label], scale: Scale, from_width: float) -> None:
    """Give the labels of one row the free places above and below it, longest bar first.

    Zooming in moves labels apart, so one that has a place keeps it until it fits in its bar.
    """
    waiting = sorted((label for label in labels if label.sides), key=lambda label: -label.minutes)
    strips: dict[Side, list[Label]] = {"above": [], "below": []}
    first = bisect_left(scale.widths, from_width)
    for level in range(first, len(scale.widths)):
        per_minute = scale.per_minute(level)
        waiting = [label for label in waiting if label.side is None and not label.is_inside(level)]
        if not waiting:
            return
        for strip in strips.values():
            strip[:] = [label for label in strip if not label.is_inside(level)]
        for label in waiting:
            if label.minutes * per_minute >= _THINNEST_BAR:
                _settle(label, level, strips, scale)


def _settle(label: Label, level: int, strips: dict[Side, list[Label]], scale: Scale) -> None:
    """Take the first free place: centred on either side, or else moved a little."""
    per_minute = scale.per_minute(level)
    most = max(0, int(label.pixels / 2 - _LEADER))
    for limit in (0, most):
        for side in label.sides:
            strip = strips[side]  # in order of time
            index = bisect_left(strip, label.centre, key=lambda other: other.centre)
            left = (scale.start - label.centre) * per_minute
            right = (scale.end - label.centre) * per_minute
            if index > 0:
                left = _offset(strip[index - 1], label, per_minute) + strip[index - 1].pixels / 2
            if index < len(strip):
                right = _offset(strip[index], label, per_minute) - strip[index].pixels / 2
            low = max(-limit, math.ceil(left + label.pixels / 2 + _AIR / 2))
            high = min(limit, math.floor(right - label.pixels / 2 - _AIR / 2))
            if low <= high:
                label.side, label.beside, label.shift = side, level, min(max(0, low), high)
                strip.insert(index, label)
                return


def _offset(other: Label, label: Label, per_minute: float) -> float:
    """Pixels from the centre of a label's bar to the middle of another label."""
    return (other.centre - label.centre) * per_minute + other.shift
