"""Keeps users' text as text in the files that a spreadsheet opens."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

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
