"""Finds a table's row of headings below any titles, with its second row or row of units."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

from portsched.readers import names, units
from portsched.readers.names import Match
from portsched.readers.schema import Table
from portsched.readers.sheet import Sheet
from portsched.readers.text import clean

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
        return {match.column.name for match in self.matches.values()}

    def is_complete(self, table: Table) -> bool:
        return all(column.name in self.columns for column in table.columns if column.required)


def find_header(sheet: Sheet, table: Table, site: Mapping[str, str]) -> Header | None:
    """The first row that names every required column, or else the one that names most."""

    def header(place: int, headings: list[str], end: int) -> Header:
        matched = (names.match_heading(text, table, site) if text else None for text in headings)
        matches = {i: m for i, m in zip(range(_COLUMNS_SEARCHED), matched, strict=False) if m}
        return Header(sheet.rows[place][0], headings, matches, end)

    if sheet.keyed:
        return header(0, _headings(sheet.rows[0][1]), 1) if sheet.rows else None
    best = above = None
    for place, (_, cells) in enumerate(sheet.rows[:ROWS_SEARCHED]):
        own = header(place, _headings(cells), place + 1)
        candidates = [own]
        if above is not None and above.matches and own.matches:
            pairs = zip_longest(own.headings, above.headings, fillvalue="")
            candidates.append(header(place, [low or high for low, high in pairs], place + 1))
        was_complete = best is not None and best.is_complete(table)
        for candidate in candidates:
            if len(candidate.columns) > (len(best.columns) if best else 1):
                best = candidate
        if was_complete:
            break
        above = own
    return best and _with_units_row(best, sheet)


def heading_list(header: Header) -> str:
    return ", ".join(heading[:30] for heading in header.headings[:15] if heading)


def _headings(cells: list[Any]) -> list[str]:
    return [clean(str(cell)) if isinstance(cell, str | int | float) else "" for cell in cells]


def _with_units_row(header: Header, sheet: Sheet) -> Header:
    """Take in a row below the headings that gives their units."""
    if header.end == len(sheet.rows):
        return header
    number, cells = sheet.rows[header.end]
    matches, seen = dict(header.matches), False
    for index, match in header.matches.items():
        cell = cells[index] if index < len(cells) else None
        if cell is None or (number, index) in sheet.merged:
            continue
        if not isinstance(cell, str):
            return header
        unit, kind = " ".join(names.words(cell)), match.column.kind
        bracketed = re.fullmatch(r"[(\[].*[)\]]", cell) is not None
        if kind in units.OURS and unit:
            if not bracketed and (cell[0].isdigit() or not units.belongs(unit, kind)):
                return header
            matches[index], seen = match._replace(unit=unit), True
        elif unit and not bracketed and unit not in ("text", "texto", "unit", "units", "unidade"):
            return header
    return replace(header, matches=matches, end=header.end + 1) if seen else header
