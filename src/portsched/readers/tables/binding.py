"""A sheet read as a table of some schema. Instances and plans go the same way:

sheets = read_workbook(path), [read_csv(path)] or [sheet_of(file, name, records)]
found = read_table(sheet, table, settings, findings)           header, rows and columns
conventions = settle([found, ...], settings, findings)         decimal mark and date order
values = read_cells(found, conventions, findings)              typed cells, column by column
to_minutes(found, values, clock, findings)                     dates to minutes
findings.raise_errors()
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from portsched.formats import names, numbers, units
from portsched.formats.headings import as_headed
from portsched.formats.names import DURATION, Match, Rank
from portsched.formats.schema import MEASURES, STANDS_FOR, TIDES, Column, Table
from portsched.formats.settings import Settings
from portsched.language import Message
from portsched.model.errors import Problem
from portsched.model.values import shown
from portsched.readers.sources.sheet import Findings, Sheet
from portsched.readers.tables.header import Header, find_header, guess_header
from portsched.readers.tables.published import tidied
from portsched.readers.tables.rows import data_rows
from portsched.readers.tables.split_times import SplitTimes
from portsched.readers.tables.table import Field, Found

_GARBLED = re.compile(r"\ufffd|\w\?+\w|[a-z]Ã|Ã[\x80-\xbf]|√")
"""What a wrong encoding leaves of an accent, once the file is saved again."""


def read_table(sheet: Sheet, table: Table, settings: Settings, findings: Findings) -> Found | None:
    """The table in a sheet, or None, with a fault in `findings`, if it cannot be made out."""
    if sheet.fault:
        findings.error(sheet.at(sheet.fault))
        return None
    if sheet.note:
        findings.routine(sheet.at(sheet.note))
    if not sheet.rows:
        return Found(table, sheet, [])
    site = settings.columns.get(table.name, {})
    if (header := find_header(sheet, table, site) or guess_header(sheet, table, site)) is None:
        missing = [column.name for column in table.columns if column.required]
        values = {"sheet": sheet.name, "table": table.name, "missing": missing, "unused": []}
        findings.error(sheet.at(as_headed(Message("tables.no_headings", **values), table.name, {})))
        return None
    if table is TIDES and not sheet.keyed:
        sheet, header = tidied(sheet, header, site, findings)
    rows = data_rows(sheet, header, findings)
    columns = list(map(list, zip_longest(*(cells for _, cells in rows))))
    columns += [[None] * len(rows) for _ in range(len(header.headings) - len(columns))]
    found = Found(table, sheet, [number for number, _ in rows], header_row=header.row or None)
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
        headings, matches = dict(enumerate(self._header.headings)), self._usable(columns)
        as_they_came = list(columns)
        joined = self._join_times(matches, columns)
        spent = set(joined)
        for index in sorted(matches, key=lambda index: _weakness(matches[index])):
            if self._claim(index, matches[index], columns[index]):
                spent.add(index)
        self._let_stand_in()
        for index in sorted(spent):
            name = joined.get(index) or matches[index].column.name
            if self._matches[name].column.format > 1 and not _is_empty(as_they_came[index]):
                self._found.newer[headings[index]] = as_they_came[index]
        left = [i for i, cells in enumerate(columns) if i not in spent and not _is_empty(cells)]
        if bare := [self._sheet.label(index) for index in left if not headings.get(index)]:
            self._say(self._findings.warn, "tables.no_heading", columns=bare, count=len(bare))
        plain = [
            shown(headings[index])
            for index in left
            if headings.get(index) and self._keep_extra(index, matches.get(index), columns[index])
        ]
        missing = [
            column
            for column in self._found.table.columns
            if column.required and column.name not in self._found.fields
        ]
        if missing and self._sheet.rows[self._header.end :]:
            self._findings.error(self._found.lacking(missing))
        elif plain:
            self._say(self._findings.note, "tables.extras", headings=plain, count=len(plain))

    def _say(self, say: Callable[[Problem], None], code: str, /, **values: object) -> None:
        say(self._sheet.at(Message(code, **values), self._found.header_row))

    def _at(self, index: int, code: str, /, **values: object) -> Problem:
        headings = self._header.headings
        label = self._sheet.label(index, headings[index] if index < len(headings) else "")
        message: str = Message(code, **values)
        if not self._sheet.keyed:
            message = as_headed(message, self._found.table.name, {})
        return self._sheet.at(message, self._header.row or None, label)

    def _usable(self, columns: list[list[Any]]) -> dict[int, Match]:
        """The header's matches, less a document's synonyms and a duration that no row needs."""
        matches = self._header.matches
        has_ends = any(
            m.column.name == "end" and None not in columns[i] for i, m in matches.items()
        )
        takes_synonyms = self._sheet.form != "document"
        return {
            index: match
            for index, match in matches.items()
            if (not has_ends if match.column is DURATION else takes_synonyms or match.is_exact)
        }

    def _join_times(self, matches: dict[int, Match], columns: list[list[Any]]) -> dict[int, str]:
        headings = {
            index: heading
            for index, heading in enumerate(self._header.headings)
            if index in matches or self._may_be_part(heading)
        }
        joined = SplitTimes(headings, matches, columns).join(self._found.table)
        for index, name in joined.items():
            self._findings.routine(self._at(index, "tables.part_of_time", column=name))
        return joined

    def _may_be_part(self, heading: str) -> bool:
        is_allowed = self._sheet.form != "document" or heading == "date"
        return is_allowed and not names.is_marked_extra(heading, self._site)

    def _let_stand_in(self) -> None:
        """A column may have gaps, or be missing, where another stands for it."""
        for name, other in list(self._found.fields.items()):
            if other.column is DURATION or (name in STANDS_FOR and other.column.format > 1):
                column = replace(self._found.table.column(STANDS_FOR[name]), required=False)
                blank = Field(column, "", other.label, [None] * len(other.cells))
                self._found.fields.setdefault(column.name, blank).column = column

    def _claim(self, index: int, match: Match, cells: list[Any]) -> bool:
        name, heading = match.column.name, self._header.headings[index]
        if (rival := self._found.fields.get(name)) is not None:
            return self._contest(index, match, cells, rival)
        if _is_empty(cells) and not match.column.required:
            match = match._replace(unit="")
        self._matches[name] = match
        label = self._sheet.label(index, heading)
        self._found.fields[name] = Field(
            match.column, heading, label, cells, self._factor(index, match)
        )
        if match.column is DURATION and not match.unit and any(map(_is_bare_number, cells)):
            self._findings.warn(self._at(index, "tables.no_unit"))
        elif match.rank >= Rank.LOOSE and name != "id":
            say = self._findings.note if names.is_bare_time(heading) else self._findings.routine
            say(self._at(index, "tables.read_as_column", column=name))
        return True

    def _contest(self, index: int, match: Match, cells: list[Any], rival: Field) -> bool:
        name = match.column.name
        if cells == rival.cells or _is_empty(cells):
            return match.rank < Rank.LOOSE
        if (
            self._sheet.keyed
            and match.unit == self._matches[name].unit
            and _fill(rival.cells, cells)
        ):
            return True
        winner = self._matches[name]
        if match.grade > winner.grade and not winner.is_exact:
            self._fill_gaps(index, match, cells, rival)
        if match.column.kind == "depth" and match.unit and winner.unit not in ("", match.unit):
            return False  # The same again in another unit, as feet beside centimetres.
        if _weakness(match) == _weakness(winner):
            problem = self._at(index, "tables.two_columns", other=rival.label, column=name)
            self._findings.error(problem)
            return True
        return False

    def _fill_gaps(self, index: int, match: Match, cells: list[Any], rival: Field) -> None:
        """A machine with no effective rate works at its nominal one."""
        filled = [b if a is None else a for a, b in zip(rival.cells, cells, strict=True)]
        if (
            filled != rival.cells
            and unit_factor(self._header.headings[index], match) == rival.factor
        ):
            rival.cells = filled
            values = {"column": match.column.name, "used": rival.label}
            self._findings.warn(self._at(index, "tables.gaps_filled", **values))

    def _factor(self, index: int, match: Match) -> Fraction:
        factor = unit_factor(self._header.headings[index], match)
        if factor is None:
            self._findings.error(self._at(index, "tables.unknown_unit", **unit_names(match)))
        elif factor != 1:
            self._findings.routine(self._at(index, "tables.converted", **unit_names(match)))
        return factor or Fraction(1)

    def _keep_extra(self, index: int, match: Match | None, cells: list[Any]) -> bool:
        """Keep a column as the site's own. True if it is still to be named as having no effect."""
        heading, is_plain = self._header.headings[index], False
        if not names.is_marked_extra(heading, self._site):
            meant = mistakable_for(heading, self._found.table)
            if meant and self._sheet.form == "document":
                self._refuse_key(heading, meant, cells)
                return False
            self._found.unused[heading] = cells
            if _GARBLED.search(heading):
                self._findings.warn(self._at(index, "tables.garbled"))
            elif meant := meant or self._rivalled(heading, match):
                self._report_lookalike(index, meant, match)
            else:
                is_plain = True
        key, extras = heading.removeprefix(f"{names.EXTRA}."), self._found.extras
        extras[self._sheet.label(index, key) if key in extras else key] = cells
        return is_plain

    def _rivalled(self, heading: str, match: Match | None) -> Column | None:
        """The column that an unused heading may be meant for, as any rate may be for the rate."""
        if match and (match.grade or match.rank is Rank.PART):
            return match.column
        meant = names.mentioned(heading, self._found.table)
        if meant and (meant.name not in self._found.fields or meant.kind in names.GRADED):
            return meant
        rates = (column for column in self._found.table.columns if column.kind == "rate")
        return next(rates, None) if units.belongs(names.bracketed(heading), "rate") else None

    def _report_lookalike(self, index: int, meant: Column, match: Match | None) -> None:
        used, winner = self._found.fields.get(meant.name), self._matches.get(meant.name)
        code = "tables.second_column" if used else "tables.lookalike"
        is_outranked = match and winner and match.grade > winner.grade
        say = self._findings.note if is_outranked else self._findings.warn
        say(self._at(index, code, column=meant.name, used=used and used.label))

    def _refuse_key(self, key: str, meant: Column, cells: list[Any]) -> None:
        """Report a misspelt key, and read on as if it were spelt right."""
        message = Message("tables.misspelt_key", key=shown(key), column=meant.name, heading=key)
        for row, cell in zip(self._found.rows, cells, strict=True):
            if cell is not None:
                self._findings.error(self._sheet.at(message, row, key))
        blank = Field(meant, meant.name, meant.name, [None] * len(cells))
        _fill(self._found.fields.setdefault(meant.name, blank).cells, cells)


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


def _weakness(match: Match) -> tuple[int, ...]:
    kind = match.column.kind
    is_unit = kind in (*MEASURES, "time") and units.factor(match.unit, kind) is not None
    return min(match.rank, Rank.SYNONYM), match.grade, match.rank, bool(match.unit) and not is_unit


def _is_empty(cells: list[Any]) -> bool:
    return cells.count(None) == len(cells)


def _is_bare_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell[-1:].isdigit() and bool(numbers.readings(cell))
    return isinstance(cell, int | float)


def _fill(cells: list[Any], others: list[Any]) -> bool:
    """Fill the gaps of `cells` from `others`, if no row has both."""
    if any(a is not None and b is not None for a, b in zip(cells, others, strict=True)):
        return False
    cells[:] = [b if a is None else a for a, b in zip(cells, others, strict=True)]
    return True
