"""The site's own columns, as each record's `extra`."""

from __future__ import annotations

import re
from typing import Any

from portsched.formats import numbers
from portsched.readers.sources.sheet import Unreadable
from portsched.readers.tables.conventions import Conventions
from portsched.readers.tables.table import Found

_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})([.,]\d+)*", re.ASCII)
_FLAGS = {"true": True, "false": False, "TRUE": True, "FALSE": False}


def extras_of(found: Found, conventions: Conventions) -> list[dict[str, Any]]:
    """For each row, its filled cells by heading."""
    columns = list(found.extras.values())
    if found.sheet.form == "csv":
        mark = conventions.decimal or ("." if found.sheet.separator == "," else None)
        columns = [_typed(cells, mark) for cells in columns]
    return [
        {
            heading: cell
            for heading, cell in zip(found.extras, cells, strict=True)
            if cell is not None and not isinstance(cell, Unreadable)
        }
        for cells in zip(*columns, strict=True)
    ]


def _typed(cells: list[Any], mark: str | None) -> list[Any]:
    """A CSV file has no types, so a column that is all numbers, or all flags, is given them."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    if texts <= _FLAGS.keys():
        return [_FLAGS.get(cell) for cell in cells]
    values = {text: _number(text, mark) for text in texts}
    return cells if None in values.values() else [values.get(cell) for cell in cells]


def _number(text: str, mark: str | None) -> float | None:
    readings = numbers.readings(text) if _PLAIN_NUMBER.fullmatch(text) else {}
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    return readings.get(mark or "")
