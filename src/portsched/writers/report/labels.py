"""Places the bars' labels so that no two collide at any zoom."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from portsched.writers.report.scale import Scale, shortened, text_width

FONT_SIZE = 10
_LONGEST = 110
_AIR = 3
_THINNEST_BAR = 0.8

Side = Literal["above", "below"]


@dataclass(slots=True)
class Label:
    """A bar's text: inside it from level `inside`, and before that on `side` from `beside`."""

    text: str
    pixels: float
    centre: float
    minutes: int
    sides: tuple[Side, ...]
    inside: int | None
    beside: int | None = None
    side: Side | None = None

    @classmethod
    def of(cls, text: str, start: int, end: int, sides: tuple[Side, ...], scale: Scale) -> Label:
        text = shortened(text, FONT_SIZE, _LONGEST)
        pixels = text_width(text, FONT_SIZE) + _AIR
        inside = scale.level(end - start, pixels)
        return cls(text, pixels, (start + end) / 2, end - start, sides, inside)

    def is_inside(self, level: int) -> bool:
        return self.inside is not None and self.inside <= level


def place(labels: Sequence[Label], scale: Scale) -> None:
    """Give the labels of one row the free places above and below it, longest bar first.

    Zooming in moves labels apart, so one that has a place keeps it until it fits in its bar.
    """
    waiting = sorted((label for label in labels if label.sides), key=lambda label: -label.minutes)
    strips: dict[Side, list[Label]] = {"above": [], "below": []}
    first = bisect_left(scale.widths, scale.legible_width * 0.8)
    for level in range(first, len(scale.widths)):
        per_minute = scale.widths[level] / (scale.end - scale.start)
        waiting = [label for label in waiting if label.side is None and not label.is_inside(level)]
        if not waiting:
            return
        for strip in strips.values():
            strip[:] = [label for label in strip if not label.is_inside(level)]
        for label in waiting:
            to_edge = min(label.centre - scale.start, scale.end - label.centre) * per_minute
            if label.minutes * per_minute >= _THINNEST_BAR and to_edge >= label.pixels / 2:
                label.side = next(
                    (side for side in label.sides if _claim(strips[side], label, per_minute)), None
                )
                label.beside = None if label.side is None else level


def _claim(strip: list[Label], label: Label, per_minute: float) -> bool:
    """Add a label to a strip, which is in order of time, if it clears both neighbours."""
    index = bisect_left(strip, label.centre, key=lambda other: other.centre)
    for other in strip[max(index - 1, 0) : index + 1]:
        if abs(other.centre - label.centre) * per_minute < (other.pixels + label.pixels) / 2 + _AIR:
            return False
    strip.insert(index, label)
    return True
