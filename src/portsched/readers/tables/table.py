"""A table as a sheet has it: raw cells under our columns, and where each came from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import field
from fractions import Fraction
from typing import Any

from portsched._dataclass import dataclass
from portsched.formats.headings import as_headed
from portsched.formats.schema import Column, Table
from portsched.model.errors import Problem
from portsched.readers.sources.sheet import Sheet
from portsched.readers.tables.missing import missing_columns


@dataclass
class Field:
    """One of our columns as the sheet has it."""

    column: Column
    heading: str
    label: str
    cells: list[Any]
    factor: Fraction = Fraction(1)
    """What turns the heading's unit into ours."""
    row: int | None = None
    """Set where the field is a row of settings and not a column."""

    @property
    def is_filled(self) -> bool:
        return self.cells.count(None) < len(self.cells)


@dataclass
class Found:
    """A table as the sheet has it: raw cells by our column name, and the site's own by heading."""

    table: Table
    sheet: Sheet
    rows: Sequence[int | None]
    fields: dict[str, Field] = field(default_factory=dict)
    extras: dict[str, list[Any]] = field(default_factory=dict)
    unused: dict[str, list[Any]] = field(default_factory=dict)
    """Those of the extras that are not declared the site's own."""
    newer: dict[str, list[Any]] = field(default_factory=dict)
    """The sheet's columns that are ours only since format 2, as they came."""
    header_row: int | None = None

    def lacking(self, columns: Sequence[Column]) -> Problem:
        """The one fault for columns that must be there."""
        message = missing_columns(self.sheet.name, self.table, columns, self.unused)
        return self.sheet.at(self.worded(message), self.header_row)

    def worded(self, message: str) -> str:
        """The message with the sheet's own headings for our columns. A document has our keys."""
        if self.sheet.keyed:
            return message
        headings = {name: found.heading for name, found in self.fields.items()}
        return as_headed(message, self.table.name, headings)

    def at(self, message: str, entry: int | None = None, column: str | None = None) -> Problem:
        """A message with the place of an entry, counted from 0, and of one of our columns."""
        row, message = None if entry is None else self.rows[entry], self.worded(message)
        if (found := self.fields.get(column or "")) is None:
            return self.sheet.at(message, row, column if self.sheet.keyed else None)
        return self.sheet.at(message, found.row or row, found.label)
