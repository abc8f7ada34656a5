"""A sheet read as a table of some schema. Instances and plans go the same way:

sheets = read_workbook(path), [read_csv(path)] or [sheet_of(file, name, records)]
found = read_table(sheet, table, settings, findings)           header, rows and columns
conventions = settle([found, ...], settings, findings)         decimal mark and date order
values = read_cells(found, conventions, findings)              typed cells, column by column
to_minutes(found, values, clock, findings)                     dates to minutes
findings.raise_errors()
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from portsched.formats import names, units
from portsched.formats.dates import TimeOfDay, time_of_day
from portsched.formats.names import Match, Rank
from portsched.formats.schema import MEASURES, Column, Table
from portsched.formats.settings import Settings
from portsched.language import Message
from portsched.model.errors import Problem
from portsched.model.values import shown
from portsched.readers.sources.sheet import Findings, Sheet
from portsched.readers.tables.header import Header, find_header
from portsched.readers.tables.rows import data_rows

_HOUR_WORDS = frozenset(("time", "hour", "hora", "horario", "hh"))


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


@dataclass
class Found:
    """A table as the sheet has it: raw cells by our column name, and the site's own by heading."""

    table: Table
    sheet: Sheet
    rows: Sequence[int | None]
    fields: dict[str, Field] = field(default_factory=dict)
    extras: dict[str, list[Any]] = field(default_factory=dict)

    def at(self, message: str, entry: int | None = None, column: str | None = None) -> Problem:
        """A message with the place of an entry, counted from 0, and of one of our columns."""
        row = None if entry is None else self.rows[entry]
        if (found := self.fields.get(column or "")) is None:
            return self.sheet.at(message, row, column if self.sheet.keyed else None)
        return self.sheet.at(message, found.row or row, found.label)


def read_table(sheet: Sheet, table: Table, settings: Settings, findings: Findings) -> Found | None:
    """The table in a sheet, or None, with a fault in `findings`, if it cannot be made out."""
    if sheet.fault:
        findings.error(sheet.at(sheet.fault))
        return None
    if sheet.note:
        findings.note(sheet.at(sheet.note), "encoding", most=1)
    if not sheet.rows:
        return Found(table, sheet, [])
    site = settings.columns.get(table.name, {})
    if (header := find_header(sheet, table, site)) is None:
        missing = [column.name for column in table.columns if column.required]
        findings.error(sheet.at(Message("tables.no_headings", table=table.name, missing=missing)))
        return None
    rows = data_rows(sheet, header, findings)
    columns = list(map(list, zip_longest(*(cells for _, cells in rows))))
    columns += [[None] * len(rows) for _ in range(len(header.headings) - len(columns))]
    found = Found(table, sheet, [number for number, _ in rows])
    _Binder(found, header, site, findings).bind(columns)
    return found


class _Binder:
    """Gives each column of the sheet to one of our columns or to the extras."""

    def __init__(
        self, found: Found, header: Header, site: Mapping[str, str], findings: Findings
    ) -> None:
        self._found, self._header, self._site, self._findings = found, header, site, findings
        self._sheet = found.sheet
        self._matches: dict[str, Match] = {}

    def bind(self, columns: list[list[Any]]) -> None:
        headings = dict(enumerate(self._header.headings))
        matches = dict(self._header.matches)
        spent = set() if self._sheet.keyed else self._join_times(columns)
        for index in sorted(matches, key=lambda index: _weakness(matches[index])):
            if index not in spent and self._claim(index, matches[index], columns[index]):
                spent.add(index)
        for index, cells in enumerate(columns):
            if index not in spent and cells.count(None) < len(cells):
                self._keep_extra(index, headings.get(index, ""), cells)
        self._report_missing()

    def _at(self, index: int, code: str, /, **values: object) -> Problem:
        headings = self._header.headings
        label = self._sheet.label(index, headings[index] if index < len(headings) else "")
        return self._sheet.at(Message(code, **values), self._header.row or None, label)

    def _join_times(self, columns: list[list[Any]]) -> set[int]:
        """Join a column of dates and the column of times of day to its right."""
        joined = set()
        for index, heading in enumerate(self._header.headings[1:], 1):
            left = self._header.matches.get(index - 1)
            if left and left.column.kind == "time" and _HOUR_WORDS & set(names.words(heading)):
                hours = [time_of_day(cell) for cell in columns[index] if cell is not None]
                own = self._header.matches.get(index, left).column
                if own is left.column and any(hour is not None for hour in hours):
                    pairs = zip(columns[index - 1], columns[index], strict=True)
                    columns[index - 1] = [d if t is None else TimeOfDay(d, t) for d, t in pairs]
                    self._findings.note(self._at(index, "tables.time_of_day", column=own.name))
                    joined.add(index)
        return joined

    def _claim(self, index: int, match: Match, cells: list[Any]) -> bool:
        name, heading = match.column.name, self._header.headings[index]
        if self._sheet.form == "document" and not match.is_exact:
            return False
        if (rival := self._found.fields.get(name)) is not None:
            return self._contest(index, match, cells, rival)
        if cells.count(None) == len(cells) and not match.column.required:
            match = match._replace(unit="")
        self._matches[name] = match
        label = self._sheet.label(index, heading)
        self._found.fields[name] = Field(
            match.column, heading, label, cells, self._factor(index, match)
        )
        if match.rank is Rank.LOOSE and name != "id":
            self._findings.note(self._at(index, "tables.read_as_column", column=name))
        return True

    def _contest(self, index: int, match: Match, cells: list[Any], rival: Field) -> bool:
        name = match.column.name
        if cells == rival.cells or cells.count(None) == len(cells):
            return match.rank < Rank.LOOSE
        if (
            self._sheet.keyed
            and match.unit == self._matches[name].unit
            and _fill(rival.cells, cells)
        ):
            return True
        if _weakness(match) == _weakness(self._matches[name]):
            problem = self._at(index, "tables.two_columns", other=rival.label, column=name)
            self._findings.error(problem)
            return True
        return False

    def _factor(self, index: int, match: Match) -> Fraction:
        factor = unit_factor(self._header.headings[index], match)
        if factor is None:
            self._findings.error(self._at(index, "tables.unknown_unit", **unit_names(match)))
        elif factor != 1:
            self._findings.note(self._at(index, "tables.converted", **unit_names(match)))
        return factor or Fraction(1)

    def _keep_extra(self, index: int, heading: str, cells: list[Any]) -> None:
        if not heading:
            self._findings.warn(self._at(index, "tables.no_heading"), "bare")
            return
        if not names.is_marked_extra(heading, self._site):
            if (meant := mistakable_for(heading, self._found.table)) is None:
                self._mention_extra(index, heading)
            elif self._sheet.form == "document":
                self._refuse_key(heading, meant, cells)
                return
            else:
                self._warn_lookalike(index, meant)
        key = heading.removeprefix(f"{names.EXTRA}.")
        self._found.extras[self._sheet.label(index, key) if key in self._found.extras else key] = (
            cells
        )

    def _mention_extra(self, index: int, heading: str) -> None:
        meant = names.mentioned(heading, self._found.table)
        if meant is not None and meant.name not in self._found.fields:
            self._warn_lookalike(index, meant)
        else:
            self._findings.note(self._at(index, "tables.extra"), f"extra in {self._sheet.name}")

    def _warn_lookalike(self, index: int, meant: Column) -> None:
        used = self._found.fields.get(meant.name)
        code = "tables.second_column" if used else "tables.lookalike"
        self._findings.warn(self._at(index, code, column=meant.name, used=used and used.label))

    def _refuse_key(self, key: str, meant: Column, cells: list[Any]) -> None:
        """Report a misspelt key, and read on as if it were spelt right."""
        message = Message("tables.misspelt_key", key=shown(key), column=meant.name, heading=key)
        for row, cell in zip(self._found.rows, cells, strict=True):
            if cell is not None:
                self._findings.error(self._sheet.at(message, row, key))
        blank = Field(meant, meant.name, meant.name, [None] * len(cells))
        _fill(self._found.fields.setdefault(meant.name, blank).cells, cells)

    def _report_missing(self) -> None:
        table = self._found.table
        for column in table.columns:
            if column.required and column.name not in self._found.fields and self._found.rows:
                like = [
                    shown(heading)
                    for heading in self._found.extras
                    if column in (names.resembled(heading, table), names.mentioned(heading, table))
                ]
                code = "tables.misspelt_column" if like else "tables.missing_column"
                found = [heading[:30] for heading in self._header.headings[:15] if heading]
                message = Message(code, column=column.name, headings=like, found=found)
                self._findings.error(self._sheet.at(message, self._header.row or None))


def mistakable_for(heading: str, table: Table) -> Column | None:
    """The column that a heading which is not used for it is a synonym or a misspelling of."""
    if (match := names.match_heading(heading, table, {})) is not None:
        return match.column if match.rank < Rank.LOOSE else None
    return names.resembled(heading, table)


def unit_factor(heading: str, match: Match) -> Fraction | None:
    """What turns a heading's unit into ours, or None if it cannot be converted."""
    if match.unit.startswith("mt") and "Mt" in heading:  # megatonnes, where MT is metric tonnes
        return None
    return units.factor(match.unit, match.column.kind)


def unit_names(match: Match) -> dict[str, str]:
    """The values of a message about a heading's unit."""
    return {"unit": match.unit, "column": match.column.name, "ours": units.ours(match.column.kind)}


def _weakness(match: Match) -> tuple[int, bool]:
    kind = match.column.kind
    is_unit = kind in (*MEASURES, "time") and units.factor(match.unit, kind) is not None
    return match.rank, bool(match.unit) and not is_unit


def _fill(cells: list[Any], others: list[Any]) -> bool:
    """Fill the gaps of `cells` from `others`, if no row has both."""
    if any(a is not None and b is not None for a, b in zip(cells, others, strict=True)):
        return False
    cells[:] = [b if a is None else a for a, b in zip(cells, others, strict=True)]
    return True
