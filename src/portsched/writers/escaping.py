"""Keeps users' text as text in the files that a spreadsheet opens."""

from __future__ import annotations

import re
from datetime import datetime
from typing import TYPE_CHECKING, Any

from portsched.formats.numbers import number_text

if TYPE_CHECKING:
    from openpyxl.cell import Cell

_RUNS_AS_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_EXCEL_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def csv_text(text: str) -> str:
    """Text for a CSV cell, behind an apostrophe if a spreadsheet would run it.

    The CSV reader takes that apostrophe off again.
    """
    return f"'{text}" if _RUNS_AS_FORMULA.match(text) else text


def csv_cell(value: object, decimal: str) -> str:
    """Any value for a CSV cell, so that it reads back the same."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return str(value) if isinstance(value, int) else number_text(value, decimal)
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    return csv_text(str(plain(value)))


def plain(value: Any) -> Any:
    """A value of a site's column that no format holds, as one that all do."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return value.isoformat() if hasattr(value, "isoformat") else str(value)


def xml_text(text: str) -> str:
    """Text with a replacement character for each one that XML cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)


def sheet_cell(sheet: Any, value: object) -> Cell:
    """A cell to append to an openpyxl sheet. Text stays text: never a formula or an error."""
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(value, str):
        return WriteOnlyCell(sheet, value)  # type: ignore[arg-type]
    cell = WriteOnlyCell(sheet, _EXCEL_ESCAPE.sub("_x005F_", xml_text(value)))
    cell.data_type = "s"
    cell.number_format = "@"
    return cell
