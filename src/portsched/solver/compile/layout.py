"""NumPy's view of the structs in _core.pxd, which documents the fields."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


def integers(values: Sequence[Any]) -> Ints:
    """In 64 bits on every platform, and whole even if there are none."""
    return np.array(values, np.int64)


def numbers(count: int) -> Ints:
    return np.arange(count, dtype=np.int64)


def fields(kind: object, names: str) -> list[tuple[str, object]]:
    return [(name, kind) for name in names.split()]


PACE = np.dtype(fields("i8", "unit bias divisor") + fields("f8", "inverse"))
TASK = np.dtype(
    fields("i8", "release lag post_load")
    + fields("i4", "tide before_lo before_hi supply after_lo after_hi mode_lo mode_hi groups ship"),
    align=True,
)
MODE = np.dtype(
    fields("i8", "place minutes earliest set_off left right")
    + fields("f8", "rate")
    + fields("i4", "task machine mooring held_lo held_hi calendar_lo calendar_hi pause_lo pause_hi")
    + fields("u4", "held_bits")
    + fields("u1", "reclaims limited plain closes"),
    align=True,
)
MACHINE = np.dtype(
    fields(PACE, "travel clearing")
    + fields("i8", "longest_clearing place free")
    + fields("i4", "rail_lo rail_at rail_hi calendar"),
    align=True,
)
SHIP = np.dtype(
    fields("i8", "berthing due finish work pre_load post_load")
    + fields(
        "i4", "first_lo first_hi last_lo last_hi mooring_lo mooring_hi mooring tide rank passes"
    )
    + fields("u1", "firm"),
    align=True,
)
MOORING = np.dtype(
    fields("i8", "ready changeover work")
    + fields("f8", "limit")
    + fields("i4", "ship berth tide downtime running_lo running_hi"),
    align=True,
)
RUNNING = np.dtype(fields("i8", "end") + fields("f8", "rate"), align=True)
SLOT = np.dtype(
    fields("i8", "start end place") + fields("i4", "travel mode previous cause"), align=True
)
SPAN = np.dtype(fields("i8", "start end"), align=True)

ENDLESS = 2**60
"""Later than any time in a plan."""
NEVER = -ENDLESS
"""The time of what has not happened: earlier than any."""
