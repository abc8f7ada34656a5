"""What a page is made of besides its charts, and what a study may add to a plan's report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import field

from markupsafe import Markup

from portsched._dataclass import dataclass
from portsched.writers.report.shapes import Range


@dataclass(frozen=True)
class Figure:
    """A card at the top of a page. `alarm` marks a value that calls for attention."""

    name: str
    value: str
    notes: Sequence[str] = ()
    alarm: bool = False


@dataclass(frozen=True)
class Section:
    """HTML under a heading. `markup.table` makes a section of a table."""

    title: str
    body: Markup
    is_short: bool = True
    """Whether it should be printed in one piece."""


@dataclass(frozen=True)
class Additions:
    """All texts are in the reader's language."""

    figures: Sequence[Figure] | None = None
    """In place of the plan's own."""
    notes: Sequence[str] | None = None
    """In place of the small line under the figures."""
    lead: Sequence[Section] = ()
    """Before the charts."""
    sections: Sequence[Section] = ()
    """After the charts, before the plan's tables."""
    ranges: Mapping[str, Range] = field(default_factory=dict)
    """By ship. They lie on the chart by ship, which then comes first."""
    range_key: str = ""
    """What the ranges are, for the chart's key."""
