"""NumPy's view of the structs in _core.pxd, which documents the fields."""

from __future__ import annotations

import numpy as np


def _fields(kind: object, names: str) -> list[tuple[str, object]]:
    return [(name, kind) for name in names.split()]


PACE = np.dtype(_fields("i8", "unit bias divisor") + _fields("f8", "inverse"))
TASK = np.dtype(
    _fields("i8", "release lag")
    + _fields("i4", "before_lo before_hi supply after_lo after_hi mode_lo mode_hi ship"),
    align=True,
)
MODE = np.dtype(
    _fields("i8", "place minutes earliest set_off left right")
    + _fields("f8", "rate")
    + _fields("i4", "task machine held_lo held_hi calendar_lo calendar_hi")
    + _fields("u1", "reclaims changed plain closes"),
    align=True,
)
MACHINE = np.dtype(
    _fields(PACE, "travel clearing")
    + _fields("i8", "longest_clearing place free")
    + _fields("i4", "rail_lo rail_at rail_hi calendar"),
    align=True,
)
SHIP = np.dtype(
    _fields("i8", "berthing due finish work")
    + _fields("f8", "demurrage")
    + _fields("i4", "last_lo last_hi"),
    align=True,
)
SLOT = np.dtype(
    _fields("i8", "start end place") + _fields("i4", "travel mode previous cause"), align=True
)
SPAN = np.dtype(_fields("i8", "start end"), align=True)

ENDLESS = 2**60
"""Later than any time in a plan."""
