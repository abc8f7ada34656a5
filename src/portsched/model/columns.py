"""What a column is: its kind and unit, its limits and its names. The records declare theirs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, field, fields, replace
from typing import Any, Literal, get_args

from portsched._dataclass import dataclass
from portsched.language import say
from portsched.model import arithmetic, values

Measure = Literal[
    "length",
    "depth",
    "speed",
    "mass",
    "rate",
    "daily",
    "money",
    "minutes",
    "hours",
    "share",
    "number",
]
Kind = Literal["id", "text", "list", "steps", "time", "flag", "word", "words"] | Measure
MEASURES = get_args(Measure)


@dataclass(frozen=True)
class Column:
    """Other names stand between commas. Case, accents, "de" and "of" are ignored in them."""

    kind: Kind
    """How a cell is read, and for a measure, which units it may be given in."""
    rule: values.Rule = field(default=values.text, repr=False)
    english: str = field(default="", repr=False)
    portuguese: str = field(default="", repr=False)
    loosely: str = field(default="", repr=False)
    """Names that stand for this column only where no better one is there."""
    name: str = ""
    table: str = ""
    required: bool = False
    format: int = 1
    """The first file format that has it."""

    def __call__(self, english: str = "", portuguese: str = "", loosely: str = "") -> Column:
        """A column of this type that also goes by these names."""
        return replace(self, english=english, portuguese=portuguese, loosely=loosely)

    @property
    def meaning(self) -> str:
        """A line for the person who fills it in."""
        return say(f"columns.{self.table}_{self.name}", time=say("columns.time"))


def format_2(column: Column) -> Column:
    """A column that a file of format 1 keeps as the site's own."""
    return replace(column, format=2)


_quantity = values.within(0.000001, arithmetic.MAX_QUANTITY)

ID = Column("id")
TEXT = Column("text")
LIST = Column("list", values.names)
TIME = Column("time", values.minute)
FLAG = Column("flag", values.flag)
LENGTH = Column("length", values.within(0, arithmetic.MAX_POSITION_M))
DEPTH = Column("depth", values.within(0, 1000))
SPEED = Column("speed", values.within(arithmetic.MIN_SPEED, arithmetic.MAX_SPEED))
MASS = Column("mass", _quantity)
RATE = Column("rate", _quantity)
MONEY = Column("money", values.within(0, arithmetic.MAX_QUANTITY))
MINUTES = Column("minutes", values.within(0, arithmetic.MAX_TASK_MINUTES, whole=True))
HOURS = Column("hours", values.within(0.01, arithmetic.MAX_TASK_MINUTES // 60))
SHARE = Column("share", values.within(0, 2))
DURATION = Column("minutes", values.within(1, arithmetic.MAX_TASK_MINUTES, whole=True))


def columns_of(record: Any, table: str) -> tuple[Column, ...]:
    """The columns that a record's annotations declare. One with no default is required."""
    return tuple(
        replace(column, name=about.name, table=table, required=about.default is MISSING)
        for about in fields(record)
        for column in getattr(about.type, "__metadata__", ())
    )


class Extra(Mapping[str, Any]):
    """A site's own columns: a read-only mapping that can be hashed and pickled."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = dict(values)

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values))

    def __repr__(self) -> str:
        return repr(self._values)


NO_EXTRA = Extra({})
_NOTHING = ()


def freeze(record: object, *names: str) -> None:
    """Swap the lists and dicts that a caller passed for read-only copies."""
    for name in names:
        value = getattr(record, name)
        if value is NO_EXTRA or value is _NOTHING:  # Most are their defaults.
            continue
        if isinstance(value, dict):
            object.__setattr__(record, name, Extra(value) if value else NO_EXTRA)
        elif isinstance(value, list | tuple):
            items = tuple(tuple(item) if isinstance(item, list) else item for item in value)
            object.__setattr__(record, name, items)
