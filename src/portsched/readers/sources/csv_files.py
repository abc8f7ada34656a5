"""CSV files as sheets, whatever their encoding and separator."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from portsched.formats.names import CSV_EXTENSIONS, TEXT_EXTENSION, is_known_heading
from portsched.language import Message
from portsched.model.errors import InputError
from portsched.model.values import Refused
from portsched.readers.sources.files import MAX_FILE_BYTES, read_text, refusal
from portsched.readers.sources.sheet import MAX_CELLS, MAX_ROWS, Row, Sheet, Unreadable

_SEPARATORS = "\t;,|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*(?=\n|$)', re.IGNORECASE)
_ESCAPED = re.compile(r"'('*[=+\-@].*)|=\"([^\"]*)\"", re.DOTALL)
_ERROR = re.compile(
    r"#(N/[AD]|(REF|VALUE|VALOR|DIV/0|NUM|NÚM|NULL|NULO|SPILL|CALC)!|(NAME|NOME)\?|###+)"
)


def read_folder(folder: Path) -> list[Sheet]:
    """A sheet for each CSV file and text file in a folder."""
    try:
        paths = sorted(
            path
            for path in folder.iterdir()
            if path.suffix.lower() in (*CSV_EXTENSIONS, TEXT_EXTENSION)
            and not path.name.startswith((".", "~$"))
        )
    except OSError as error:
        raise refusal(folder, "files.folder_unreadable", cause=error.strerror) from error
    if not any(path.suffix.lower() in CSV_EXTENSIONS for path in paths):
        raise refusal(folder, "files.no_csv_files")
    return [read_csv(path) for path in paths]


def read_csv(path: Path) -> Sheet:
    """One CSV file. If it cannot be read, the sheet's `fault` says why."""
    place: dict[str, Any] = {"file": str(path), "name": path.stem, "form": "csv"}
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))  # for a long list of piles
    try:
        text, note = read_text(path)
        text = text.replace("\0", "")
        if declared := _SEP_LINE.match(text):
            text = text[declared.end() :]
        separator = declared[1] if declared else max(_SEPARATORS, key=lambda s: _fit(text, s))
        return Sheet(**place, rows=_rows(text, separator), separator=separator, note=note)
    except InputError as error:
        return Sheet(**place, rows=[], fault=error.problems[0].message)
    except Refused as error:
        return Sheet(**place, rows=[], fault=error.about())
    except (csv.Error, ValueError) as error:
        return Sheet(**place, rows=[], fault=Message("files.not_csv", cause=str(error)))


def _records(text: str, separator: str, *, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line on which it starts."""
    lines = io.StringIO(text)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    line = 1
    for record in reader:
        yield line, record
        line = reader.line_num + 1


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How many headings a separator brings out, and how many rows it gives one width."""
    records = [cells for _, cells in islice(_records(text[:50_000], separator), 60) if cells[1:]]
    headings = max((sum(map(is_known_heading, cells[:50])) for cells in records), default=0)
    widths = Counter(map(len, records))
    return headings if headings > 1 else 0, max(widths.values(), default=0)


def _rows(text: str, separator: str) -> list[Row]:
    if text.count(separator) > MAX_CELLS:
        raise Refused("files.csv_cells", most=MAX_CELLS)
    try:
        return _filled(_without_ditto_marks(text, separator))
    except csv.Error:
        return _filled(_with_stray_quotes(text, separator))


def _without_ditto_marks(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Two stray quotes are valid CSV: they make one cell of all that lies between them."""
    lines, width = text.split("\n") if '"' in text else [], 0
    for line, record in _records(text, separator, strict=True):
        if lines and '"' in lines[line - 1] and (len(record) < width or "\n" in "".join(record)):
            first, *below = lines[line - 1 : line + sum(cell.count("\n") for cell in record)]
            if any(_holds_cells(cell, separator) for cell in record) or any(
                _are_like_rows(first, other, separator, len(record)) for other in below[:10]
            ):
                raise Refused("files.paired_quotes", row=line)
        width = max(width, len(record))
        yield line, record


def _holds_cells(cell: str, separator: str) -> bool:
    """What lies between two ditto marks has a separator or a line end on each side."""
    text, edges = cell.strip(" "), (separator, "\n")
    return separator in cell and text.startswith(edges) and text.endswith(edges)


def _are_like_rows(one: str, other: str, separator: str, width: int) -> bool:
    """Whether two lines, quotes aside, are both whole rows, with figures in the same cells."""
    rows = [line.replace('"', "").split(separator) for line in (one, other)]
    a, b = ({n for n, cell in enumerate(row) if cell.strip()[:1].isdigit()} for row in rows)
    return len(rows[0]) == len(rows[1]) == width > 1 and bool(a & b) and len(a ^ b) < 2


def _with_stray_quotes(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """A stray quote is harmless until it swallows the rows below it."""
    for line, record in _records(f"{text}\n", separator):
        if any("\n" in cell for cell in record):
            raise Refused("files.open_quote", row=line)
        yield line, record


def _filled(records: Iterator[tuple[int, list[str]]]) -> list[Row]:
    rows: list[Row] = []
    for line, record in records:
        if whole := "".join(record).strip():
            texts = map(str.strip, record)
            is_plain = "'" not in whole and "=" not in whole and "#" not in whole
            rows.append((line, [t or None for t in texts] if is_plain else [*map(_cell, texts)]))
            if len(rows) > MAX_ROWS:
                raise Refused("files.csv_rows", most=MAX_ROWS)
    return rows


def _cell(text: str) -> str | Unreadable | None:
    if not text or text[0] not in "'=#":
        return text or None
    if escaped := _ESCAPED.fullmatch(text):
        return escaped[1] or escaped[2] or None
    if _ERROR.fullmatch(text):
        return Unreadable("files.exported_error", text)
    return text
