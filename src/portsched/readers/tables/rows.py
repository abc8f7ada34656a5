"""Tells a table's data from the totals, remarks and repeated headings around it."""

from __future__ import annotations

import math
import re
from typing import Any

from portsched.formats.numbers import readings
from portsched.formats.schema import MEASURES
from portsched.formats.text import clean
from portsched.language import Message
from portsched.model.values import shown
from portsched.readers.sources.sheet import Findings, Row, Sheet
from portsched.readers.tables.header import Header

_TOTAL = re.compile(r"\b(sub-?)?tota(l|ls|is)\b|^(sum|soma)\b", re.IGNORECASE)
_REMARK = re.compile(r"#\s|\*|```|[^:]*:(\s|$)")
_TOTALS_ADDED_UP = 20
_A_REMARK = "tables.remark"


def data_rows(sheet: Sheet, header: Header, findings: Findings) -> list[Row]:
    """The rows below the header that are records. Each row that is left out is named."""
    if sheet.keyed or not header.matches:
        return sheet.rows[header.end :]
    sorter = _Sorter(sheet, header, findings)
    for row in sheet.rows[header.end :]:
        sorter.take(row)
    if hidden := [number for number, _ in sorter.rows if number in sheet.hidden_rows]:
        listed = [*hidden[:10], "..."] if hidden[10:] else hidden
        findings.warn(sheet.at(Message("tables.hidden_rows", rows=listed)))
    return sorter.rows


class _Sorter:
    def __init__(self, sheet: Sheet, header: Header, findings: Findings) -> None:
        self.rows: list[Row] = []
        self._sheet, self._header, self._findings = sheet, header, findings
        columns = {index: match.column for index, match in header.matches.items()}
        self._columns = columns
        self._required = [index for index, column in columns.items() if column.required]
        self._names = [i for i, column in columns.items() if column.kind in ("id", "list", "steps")]
        self._figures = [i for i, column in columns.items() if column.kind in (*MEASURES, "time")]
        self._first = min(columns)
        self._previous = header.row
        self._sums_tried = 0

    def take(self, row: Row) -> None:
        number, cells = row
        width = len(self._header.headings)
        after_gap, self._previous = number > self._previous + 1, number
        if len(cells) == width and self._is_plain(cells):
            self.rows.append(row)
            return
        if len(cells) > width and self._sheet.form == "csv":
            self._check_overflow(row)
        cells = cells + [None] * (width - len(cells))
        complete = bool(self._required) and None not in [cells[i] for i in self._required]
        if len(self._required) == 1 < len(self._columns):  # A remark alone would fill that one.
            complete = complete and cells.count(None) < len(cells) - 1
        if code := self._what_else(cells, complete, after_gap):
            louder = {_A_REMARK: self._findings.warn, "tables.other_row": self._findings.note}
            say = louder.get(code, self._findings.routine)
            first = shown(next((cell for cell in cells if cell is not None), ""))
            say(self._sheet.at(Message(code, first=first), number), f"{code} {self._sheet.name}")
        elif not (self._sheet.merged and self._continues(number, cells)):
            self.rows.append((number, cells))

    def _is_plain(self, cells: list[Any]) -> bool:
        """Most rows are data beyond doubt: complete, and led by an id with a digit at its end."""
        first = cells[self._first]
        if type(first) is not str or not first.isalnum() or not first[-1].isdigit():
            return False
        is_named = self._first in self._names and first[0].isalpha() and not self._sheet.merged
        return is_named and None not in map(cells.__getitem__, self._required)

    def _check_overflow(self, row: Row) -> None:
        number, cells = row
        surplus = cells[len(self._header.headings) :]
        if surplus.count(None) < len(surplus):
            counts = {"cells": len(cells), "headings": len(self._header.headings)}
            separator = shown(self._sheet.separator)
            message = Message("tables.too_many_cells", separator=separator, **counts)
            self._findings.error(self._sheet.at(message, number))
        elif self.rows and len(self.rows[-1][1]) < len(cells):
            self._findings.warn(self._sheet.at(Message("tables.slipped"), number), "slipped")

    def _what_else(self, cells: list[Any], complete: bool, after_gap: bool) -> str | None:
        """The code of the note on a row that is not data."""
        first = cells[self._first]
        if first == self._header.headings[self._first] and self._repeats_header(cells):
            return "tables.repeated_headings"
        if self._is_total(cells, complete):
            return "tables.totals_row"
        if complete and not (isinstance(first, str) and first.startswith("--")):
            return None
        filled = [cell for cell in cells if cell is not None]
        if all(cells[index] is None for index in self._columns):
            return "tables.other_row"
        if all(isinstance(cell, str) and not cell.strip("-–—=_ ") for cell in filled):
            return "tables.dashes"
        text = filled[0] if len(filled) == 1 and isinstance(filled[0], str) else ""
        return _A_REMARK if _REMARK.match(text) or (after_gap and text.count(" ") > 2) else None

    def _repeats_header(self, cells: list[Any]) -> bool:
        headings = self._header.headings
        return sum(clean(str(cells[index])) == headings[index] for index in self._columns) > 1

    def _is_total(self, cells: list[Any], complete: bool) -> bool:
        """A pile or ship called "Total" is told from a totals row by its other cells."""
        texts = [cell for i in self._names if isinstance(cell := cells[i], str)]
        labels = [text for text in texts if _TOTAL.search(text)]
        if complete and not labels:
            return False
        if labels and [cells[index] for index in self._required].count(None) > 1:
            return True
        if any(text not in labels and not text[0].isdigit() for text in texts):
            return False
        if complete:
            return self._adds_up(cells)
        named = any(cells[index] is not None for index in self._names)
        if labels or (not named and any(isinstance(c, str) and _TOTAL.search(c) for c in cells)):
            return True
        return not named and self._adds_up(cells)

    def _adds_up(self, cells: list[Any]) -> bool:
        self._sums_tried += 1
        if self._sums_tried > _TOTALS_ADDED_UP or not self.rows:
            return False
        for index in self._figures:
            for mark in ".,":
                if total := _amount(cells[index], mark):
                    above = sum(_amount(row[index], mark) for _, row in self.rows)
                    if math.isclose(total, above, abs_tol=0.5):
                        return True
        return False

    def _continues(self, number: int, cells: list[Any]) -> bool:
        """Join a row to the one above if they are one merged record whose list runs down rows."""
        merged = {index for index in self._columns if (number, index) in self._sheet.merged}
        own = [i for i in self._columns if i not in merged and cells[i] is not None]
        is_same = any(self._columns[index].name == "id" for index in merged)
        if is_same and self.rows and all(self._columns[i].kind in ("list", "steps") for i in own):
            above = self.rows[-1][1]
            for index in own:
                above[index] = _joined(above[index], cells[index])
            return True
        for index in merged:
            if self._columns[index].kind == "mass":
                message = Message("tables.merged_tonnes")
                label = self._sheet.label(index, self._header.headings[index])
                self._findings.warn(self._sheet.at(message, number, label), "merged")
        return False


class Stacked(list[Any]):
    """The cells of one list that runs down several rows."""


def _joined(above: Any, cell: Any) -> Stacked:
    cells = above if isinstance(above, Stacked) else Stacked([] if above is None else [above])
    cells.append(cell)
    return cells


def _amount(cell: Any, mark: str) -> float:
    if isinstance(cell, str):
        return readings(cell).get(mark, 0)
    return cell if isinstance(cell, int | float) else 0
