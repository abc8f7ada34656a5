"""Finds a table's row of headings below any titles, with its second row or row of units."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import Any

from portsched._dataclass import dataclass
from portsched.formats import names, units
from portsched.formats.names import Match
from portsched.formats.schema import STANDS_FOR, Table
from portsched.formats.text import clean
from portsched.readers.sources.sheet import Sheet

ROWS_SEARCHED = 100
_COLUMNS_SEARCHED = 1000


@dataclass(frozen=True)
class Header:
    """The headings, and the columns that they match by index."""

    row: int
    headings: list[str]
    matches: dict[int, Match]
    end: int
    """Where the data begins in the sheet's rows."""

    @property
    def columns(self) -> set[str]:
        found = (match.column.name for match in self.matches.values())
        return {STANDS_FOR.get(name, name) for name in found}

    def is_complete(self, table: Table) -> bool:
        return all(column.name in self.columns for column in table.columns if column.required)


def find_header(sheet: Sheet, table: Table, site: Mapping[str, str]) -> Header | None:
    """The first row that names every required column, or else the one that names most."""
    header = partial(_header, sheet, table, site)
    if sheet.keyed:
        return header(0, _headings(sheet.rows[0][1]), 1) if sheet.rows else None
    best, best_score, above = None, (1, True, _COLUMNS_SEARCHED), None
    for place, (_, cells) in enumerate(sheet.rows[:ROWS_SEARCHED]):
        own = header(place, _headings(cells), place + 1)
        candidates = [own]
        is_named = own.matches or any(map(names.is_bare_time, own.headings[:_COLUMNS_SEARCHED]))
        if above is not None and is_named and above.row == own.row - 1:
            joined = header(place, _joined(own.headings, above.headings), place + 1)
            candidates = [_with_group_units(each, above, table) for each in (own, joined)]
        is_settled = best is not None and best.is_complete(table) and best_score[1]
        for candidate in candidates:
            score = len(candidate.columns), _is_only_headings(cells), len(candidate.matches)
            if score > best_score:
                best, best_score = candidate, score
        if is_settled:
            break
        above = own
    if best is None and len(sheet.rows) > 1 and len(sheet.rows[0][1]) == 1:
        lone = header(0, _headings(sheet.rows[0][1]), 1)  # such as berths that have only names
        return lone if lone.matches and lone.is_complete(table) else None
    return best and _with_units_row(best, sheet, table)


def guess_header(sheet: Sheet, table: Table, site: Mapping[str, str]) -> Header | None:
    """Where no row names our columns, the widest row of words that has rows below it."""
    rows = enumerate(sheet.rows[:-1][:ROWS_SEARCHED])
    widths = {n: len(row) - row.count(None) for n, (_, row) in rows if _is_only_headings(row)}
    place = max(widths, key=widths.__getitem__, default=None)
    if place is None or widths[place] < 2:
        return None
    return _header(sheet, table, site, place, _headings(sheet.rows[place][1]), place + 1)


def _header(
    sheet: Sheet, table: Table, site: Mapping[str, str], place: int, headings: list[str], end: int
) -> Header:
    matched = (names.match_heading(text, table, site) if text else None for text in headings)
    matches = {i: m for i, m in zip(range(_COLUMNS_SEARCHED), matched, strict=False) if m}
    return Header(sheet.rows[place][0], headings, matches, end)


def _is_only_headings(cells: list[Any]) -> bool:
    """A line of details above a table, "Vessel: | Aurora | ETA: | 17/04", also names columns."""
    filled = (cell for cell in cells if cell is not None)
    return all(isinstance(c, str) and not c.endswith(":") and not c[0].isdigit() for c in filled)


def _joined(lower: list[str], upper: list[str]) -> list[str]:
    """Two rows of headings as one. `Date` and `Time` take their meaning from the group above."""
    headings, group = [], ""
    for low, high in zip_longest(lower, upper, fillvalue=""):
        group = high or group
        headings.append(f"{group} {low}".strip() if names.is_bare_time(low) else low or high)
    return headings


def _with_group_units(header: Header, above: Header, table: Table) -> Header:
    """Give "From" and "To" the unit of "Position (km)" above them."""
    matches = dict(header.matches)
    for index, match in header.matches.items():
        group = next((text for text in reversed(above.headings[: index + 1]) if text), "")
        bracket = re.search(r"[(\[]([^()]*)[)\]]$", group)
        unit, kind = " ".join(names.words(bracket[1])) if bracket else "", match.column.kind
        has_own = match.unit or "_" in header.headings[index] or kind == "time"
        if not has_own and units.belongs(unit, kind):
            matches[index] = match._replace(unit=unit)
        elif not has_own and names.names_markers(group) and len(names.words(group)) < 4:
            matches[index] = names.in_markers(match, table)  # A longer one is a title.
    return replace(header, matches=matches)


def _headings(cells: list[Any]) -> list[str]:
    return [clean(str(cell)) if isinstance(cell, str | int | float) else "" for cell in cells]


def _with_units_row(header: Header, sheet: Sheet, table: Table) -> Header:
    """Take in a row below the headings that gives their units."""
    if header.end == len(sheet.rows):
        return header
    number, cells = sheet.rows[header.end]
    matches, seen = dict(header.matches), False
    for index, match in header.matches.items():
        cell = cells[index] if index < len(cells) else None
        if cell is None or (number, index) in sheet.merged:
            continue
        if not isinstance(cell, str) or cell[0].isdigit():
            return header
        unit, kind = " ".join(names.words(cell)), match.column.kind
        bracketed = re.fullmatch(r"[(\[].*[)\]]", cell) is not None
        if unit and f" {' '.join(names.words(header.headings[index]))}".endswith(f" {unit}"):
            seen = True
        elif names.names_markers(unit) and (twin := names.in_markers(match, table)) != match:
            matches[index], seen = twin, True
        elif kind in units.KINDS and unit:
            if not bracketed and not units.belongs(unit, kind):
                return header
            matches[index], seen = match._replace(unit=unit), True
        elif unit and not bracketed and unit not in ("text", "texto", "unit", "units", "unidade"):
            return header
    return replace(header, matches=matches, end=header.end + 1) if seen else header
