"""The fingerprints in a CSV or Excel plan, by which its reader tells what was edited."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import zip_longest
from typing import Any
from zlib import crc32

from portsched._dataclass import dataclass
from portsched.formats import numbers
from portsched.formats.plan_schema import DERIVED, STAY
from portsched.formats.text import clean, loose_key

_FIRST = ("pile", "delivery", "reclaimer", *(column.name for column in DERIVED))
_LATER = ("berth", "route", "tonnes", *(column.name for column in STAY))
"""Format 1 fixes the length of `as_written`, so these have a column of their own."""
MARKED = (*_FIRST, *_LATER)
ROW_MARK = 8
"""Digits in the fingerprint of a whole row."""
_CELL_MARK = 4
_SPLIT, _REST = len(_FIRST) * _CELL_MARK, len(_LATER) * _CELL_MARK
_AS_WRITTEN = re.compile(
    rf"w(-?\d{{1,15}})/(-?\d{{1,15}})/([0-9a-f]{{{_SPLIT}}}) w([0-9a-f]{{{_REST}}})", re.ASCII
)


@dataclass(frozen=True, slots=True)
class AsWritten:
    """A task's row when it was written: its minutes, and a fingerprint of each `MARKED` cell."""

    start: int
    end: int
    marks: str

    @classmethod
    def of(cls, start: int, end: int, cells: Mapping[str, Any]) -> AsWritten:
        return cls(start, end, "".join(_cell_mark(cells.get(name)) for name in MARKED))

    @classmethod
    def parse(cls, as_written: str, fingerprint: str | None) -> AsWritten | None:
        """A row with no `fingerprint` was written with those cells empty."""
        later = fingerprint or f"w{_cell_mark(None) * len(_LATER)}"
        found = _AS_WRITTEN.fullmatch(f"{as_written} {later}".lower())
        return cls(int(found[1]), int(found[2]), found[3] + found[4]) if found else None

    def cells(self) -> dict[str, str]:
        """What `parse` takes, by column."""
        first, later = self.marks[:_SPLIT], self.marks[_SPLIT:]
        return {"as_written": f"w{self.start}/{self.end}/{first}", "fingerprint": f"w{later}"}

    def differs(self, name: str, cell: Any) -> bool:
        """Whether a cell holds something else now."""
        return not self.marks.startswith(_cell_mark(cell), MARKED.index(name) * _CELL_MARK)


def row_mark(cells: Iterable[Any], width: int) -> str:
    """The fingerprint of a row's first `width` cells."""
    texts = [_plain(cell) for _, cell in zip_longest(range(width), cells)][:width]
    return f"{crc32('|'.join(texts).encode()):08x}"


def _cell_mark(cell: Any) -> str:
    return f"{crc32(_plain(cell).encode()) & 0xFFFF:04x}"


def _plain(cell: Any) -> str:
    """What is left of a cell however a spreadsheet saves it: 007, 7 and 7.0 are one."""
    if isinstance(cell, str):
        if not cell[:1].isdigit() or not (readings := numbers.readings(cell)):
            return loose_key(clean(cell))
        cell = max(readings.values()) if cell[-1].isdigit() else loose_key(clean(cell))
    if isinstance(cell, int | float):
        return f"{cell:.2f}"
    return "" if cell is None else str(cell)
