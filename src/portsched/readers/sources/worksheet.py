"""The cells of one worksheet, in one pass over its XML.

openpyxl's streaming mode shows neither merged cells nor hidden rows, cannot tell an empty cell
from a formula with no saved value, and builds every one of a million formatted, empty rows.
"""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from datetime import datetime
from functools import lru_cache
from typing import IO, Any
from xml.parsers import expat

from portsched._dataclass import dataclass
from portsched.formats.dates import ANY_ORDER, duration, from_serial, readings
from portsched.model.values import Refused
from portsched.readers.sources.sheet import MAX_CELLS, MAX_ROWS, Row, Sheet, Unreadable

_DAYS_TO_1904 = 1462
_EMPTY_CELL = re.compile(rb'<c r="[^>]*>(?:(?<=/>)|</c>)')
_EMPTY_ROW = re.compile(rb'<row r="[^>]*>(?:(?<=/>)|</row>)')
_UNSAVED = Unreadable("files.unsaved_formula")


@dataclass(frozen=True, kw_only=True)
class Shared:
    """What the worksheets of one workbook have in common."""

    strings: list[str]
    formats: dict[str, float]
    """The styles that show a time, each with the days below which that is a length of time."""
    from_1904: bool
    uncalculated: bool
    """Set by programs that write 0 for every formula and leave the sums to Excel."""


class _Scanner:
    """Feeds XML to `opened` and `closed`, and gathers the text of values in between."""

    def __init__(self) -> None:
        self._texts: dict[str, list[str]] = {}
        """What has been met of a value, `v`, and of text, `t`."""
        self._parser = expat.ParserCreate()
        self._phonetic = False

    def scan(self, stream: IO[bytes], *, skip_empty: bool = False) -> None:
        parser = self._parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = self._refuse_entities
        while chunk := stream.read(2**20):
            parser.Parse(_without_empty_cells(chunk) if skip_empty else chunk, False)
        parser.Parse(b"", True)

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        """An element other than a value starts."""

    def closed(self, tag: str) -> None:
        """An element other than a value ends."""

    def taken_text(self, *tags: str) -> str | None:
        """The text of the first of these elements that has any. None where there was no element."""
        texts, self._texts = self._texts, {}
        if not texts:
            return None
        text = "".join(texts.get(tags[0], ())) or "".join(texts.get(tags[-1], ()))
        if "_x" in text:
            return re.sub("_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)
        return text

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("v", "t"):
            pieces = self._texts.setdefault(tag, [])
            self._parser.CharacterDataHandler = None if self._phonetic else pieces.append
        else:
            self._phonetic = tag == "rPh"
            self.opened(tag, attributes)

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in ("v", "t"):
            self._parser.CharacterDataHandler = None
        else:
            self._phonetic = False
            self.closed(tag)

    def _refuse_entities(self, *_: object) -> None:
        raise ValueError("a workbook has no document type declaration")


def _without_empty_cells(xml: bytes) -> bytes:
    """A piece of a sheet, less the cells and rows that hold only formatting."""
    first, last = xml.find(b'<row r="'), xml.rfind(b'<row r="')
    if first < last and all(xml.find(tag, first, last) < 0 for tag in (b"v>", b"is>", b"<f")):
        return xml[:first] + xml[last:]
    if xml.count(b"<c ") + xml.count(b"<c>") > xml.count(b'<c r="'):
        return xml  # A cell with no address takes its column from the cell before it.
    return _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", xml))


class _Strings(_Scanner):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []

    def closed(self, tag: str) -> None:
        if tag == "si":
            self.strings.append(self.taken_text("t") or "")
            if len(self.strings) > MAX_CELLS:
                raise Refused("files.workbook_cells", most=MAX_CELLS)


class _Cells(_Scanner):
    def __init__(self, shared: Shared) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self.hidden: set[int] = set()
        self.ranges: list[str] = []
        self._shared = shared
        self._number, self._column, self._size = 0, -1, 0
        self._cells: list[Any] = []
        self._cell: dict[str, str] = {}
        self._formula = False

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell, self._formula = attributes, False
            address = attributes.get("r")
            self._column = _index(address.rstrip("0123456789")) if address else self._column + 1
        elif tag == "row":
            self._number = int(attributes.get("r", self._number + 1))
            self._column, self._cells = -1, []
            if attributes.get("hidden") in ("1", "true"):
                self.hidden.add(self._number)
        elif tag == "f":
            self._formula = True
        elif tag == "mergeCell":
            self.ranges.append(attributes["ref"])

    def closed(self, tag: str) -> None:
        if tag == "c":
            if (value := self._value()) is not None:
                _put(self._cells, self._column, value)
        elif tag == "row" and self._cells:
            self.rows.append((self._number, self._cells))
            self._size += len(self._cells)
            if len(self.rows) > MAX_ROWS or self._size > MAX_CELLS:
                raise Refused("files.sheet_size", rows=MAX_ROWS, cells=MAX_CELLS)

    def _value(self) -> Any:
        kind = self._cell.get("t", "n")
        if "t" in self._texts and not self._texts.get("v"):
            kind = "inlineStr"
        text = self.taken_text("t", "v") if kind == "inlineStr" else self.taken_text("v")
        if self._formula and kind in ("str", "inlineStr"):
            if text is None:
                return _UNSAVED
        elif self._formula and (not text or (text == "0" and self._shared.uncalculated)):
            return _UNSAVED
        if not text:
            return None
        if kind == "n":
            return self._numeric(text)
        if kind == "d":
            return self._iso(text.strip())
        if kind == "b":
            return text in ("1", "true")
        if kind == "e":
            return Unreadable("files.cell_error", text[:20])
        return (self._shared.strings[int(text)] if kind == "s" else text).strip() or None

    def _numeric(self, text: str) -> Any:
        number: float = int(text) if text.isdecimal() and len(text) < 30 else float(text)
        longest = self._shared.formats.get(self._cell.get("s", "0"))
        if longest is None or not 0 <= number < 2_900_000:
            return number
        if number < longest:
            return from_serial(number) - from_serial(0)
        return from_serial(number + (_DAYS_TO_1904 if self._shared.from_1904 else 0))

    def _iso(self, text: str) -> Any:
        """A Strict workbook's date, time of day or length of time. Some put day 0 before a time."""
        if (length := duration(text.removeprefix("T").removesuffix("Z"))) is not None:
            return length
        time = readings(text).get(ANY_ORDER)
        first_day = datetime(1904, 1, 2) if self._shared.from_1904 else datetime(1900, 1, 1)
        # Writers differ on which day is day 0, so the hours of [h]:mm cannot be told from a date.
        is_length = self._shared.formats.get(self._cell.get("s", "0")) == float("inf")
        if time and not is_length and 0 < first_day.toordinal() - time.toordinal() <= 2:
            return time - time.replace(hour=0, minute=0, second=0)
        return time or text


def read_strings(stream: IO[bytes]) -> list[str]:
    """The workbook's table of texts."""
    scanner = _Strings()
    scanner.scan(stream)
    return scanner.strings


def read_worksheet(stream: IO[bytes], shared: Shared, file: str, name: str, hidden: bool) -> Sheet:
    """One worksheet. A value that is merged down a column is given to each of its rows."""
    scanner = _Cells(shared)
    scanner.scan(stream, skip_empty=True)
    return Sheet(
        file=file,
        name=name,
        form="workbook",
        rows=scanner.rows,
        hidden=hidden,
        hidden_rows=scanner.hidden,
        merged=_fill_merged(scanner.rows, scanner.ranges),
    )


def _fill_merged(rows: list[Row], ranges: list[str]) -> set[tuple[int, int]]:
    numbers = [number for number, _ in rows]
    merged: set[tuple[int, int]] = set()
    size = 0
    for cells in ranges:
        if not (found := re.fullmatch(r"([A-Z]+)(\d+):[A-Z]+(\d+)", cells.replace("$", ""))):
            continue
        column, top, bottom = _index(found[1]), int(found[2]), int(found[3])
        first, last = bisect_left(numbers, top), bisect_right(numbers, bottom)
        if first == last or numbers[first] != top or column >= len(rows[first][1]):
            continue
        for number, row in rows[first + 1 : last]:
            size += max(1, column + 1 - len(row))
            if size > MAX_CELLS:
                raise Refused("files.sheet_cells", most=MAX_CELLS)
            _put(row, column, rows[first][1][column])
            merged.add((number, column))
    return merged


def _put(cells: list[Any], column: int, value: Any) -> None:
    if column == len(cells):
        cells.append(value)
    else:
        cells.extend([None] * (column + 1 - len(cells)))
        cells[column] = value


@lru_cache(maxsize=1024)
def _index(letters: str) -> int:
    from openpyxl.utils import column_index_from_string

    return column_index_from_string(letters) - 1
