"""The structs of _core.pxd, which documents the fields, as Python and NumPy see them."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from functools import cached_property
from struct import Struct, calcsize
from typing import TYPE_CHECKING, Any, TypeAlias

from portsched._numpy import np

if TYPE_CHECKING:
    from numpy.typing import NDArray

Ints: TypeAlias = "NDArray[np.int64]"
Floats: TypeAlias = "NDArray[np.float64]"
Rows: TypeAlias = "NDArray[np.void]"

_CODES = {"i8": "q", "i4": "i", "u4": "I", "u1": "B", "f8": "d"}


def integers(values: Sequence[Any]) -> Ints:
    """In 64 bits on every platform, and whole even if there are none."""
    return np.array(values, np.int64)


def numbers(count: int) -> Ints:
    return np.arange(count, dtype=np.int64)


def filled(code: str, count: int, value: float = 0) -> array[Any]:
    """A vector that the core can use, with a type code of `array`."""
    return array(code, (value,)) * count


def fields(kind: str, names: str) -> list[tuple[str, str]]:
    return [(name, kind) for name in names.split()]


class Layout:
    """A C struct. The core compares `format` with its own whenever it is given a table."""

    def __init__(self, *groups: list[tuple[str, str]]) -> None:
        self.kinds = {name: kind for group in groups for name, kind in group}
        self._codes = "".join(_CODES[kind] for kind in self.kinds.values())
        struct = Struct(self._codes + "0q")  # with the padding at its end
        self.size, self.pack, self.format = struct.size, struct.pack, f"T{{{self._codes}}}".encode()

    def place(self, name: str) -> tuple[str, int]:
        """A field's type code, and how many values of that type would fit before it."""
        codes = self._codes[: list(self.kinds).index(name) + 1]
        return codes[-1], calcsize(codes) // calcsize(codes[-1]) - 1

    @cached_property
    def dtype(self) -> np.dtype[np.void]:
        return np.dtype(list(self.kinds.items()), align=True)


def _pace(name: str) -> list[tuple[str, str]]:
    return fields("i8", f"{name}_unit {name}_bias {name}_divisor") + fields("f8", f"{name}_inverse")


TASK = Layout(
    fields("i8", "release lag post_load"),
    fields("i4", "tide before_lo before_hi supply after_lo after_hi mode_lo mode_hi groups ship"),
)
MODE = Layout(
    fields("i8", "place minutes earliest set_off left right"),
    fields("f8", "rate"),
    fields("i4", "task machine mooring held_lo held_hi calendar_lo calendar_hi pause_lo pause_hi"),
    fields("u4", "held_bits"),
    fields("u1", "reclaims limited plain closes"),
)
MACHINE = Layout(
    _pace("travel"),
    _pace("clearing"),
    fields("i8", "longest_clearing place free"),
    fields("i4", "rail_lo rail_at rail_hi calendar"),
)
SHIP = Layout(
    fields("i8", "berthing due finish work pre_load post_load"),
    fields("i4", "first_lo first_hi last_lo last_hi mooring_lo mooring_hi mooring tide"),
    fields("i4", "rank passes"),
    fields("u1", "firm"),
)
MOORING = Layout(
    fields("i8", "ready changeover work"),
    fields("f8", "limit"),
    fields("i4", "ship berth tide downtime running_lo running_hi"),
)
RUNNING = Layout(fields("i8", "end"), fields("f8", "rate"))
SLOT = Layout(fields("i8", "start end place"), fields("i4", "travel mode previous cause"))
SPAN = Layout(fields("i8", "start end"))

ENDLESS = 2**60
"""Later than any time in a plan."""
NEVER = -ENDLESS
"""The time of what has not happened: earlier than any."""
