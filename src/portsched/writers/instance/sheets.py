"""An instance as a workbook or a folder of CSV files: every table, with every column."""

from __future__ import annotations

import csv
import math
from contextlib import ExitStack
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import Any

from portsched.formats.csv_form import csv_form
from portsched.formats.headings import heading, word
from portsched.formats.names import CSV_EXTENSIONS, TEXT_EXTENSION, table_named
from portsched.formats.origin import protect, same_file
from portsched.formats.schema import TERMINAL, TIDES, Column, Table, tables_in
from portsched.formats.settings import Settings
from portsched.formats.text import join_steps
from portsched.language import Message, say, translate
from portsched.language.messages import decimal_mark
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.writers.atomic import replacing
from portsched.writers.escaping import csv_cell, plain, sheet_cell
from portsched.writers.instance.tables import columns_of, format_of, rows_of

_TEXT_KINDS = ("id", "list", "steps")
_LONGEST_CELL = 32_767


def _grids(instance: Instance) -> dict[Table, list[list[Any]]]:
    format = format_of(instance)
    return {table: _grid(instance, table, format) for table in tables_in(format)}


def _grid(instance: Instance, table: Table, format: int) -> list[list[Any]]:
    """The headings and the rows. Lists are text, and newer columns that are empty come last."""
    rows, columns = rows_of(instance, table), columns_of(table)
    for column in columns:
        if column.kind in ("list", "steps", "words"):
            for row in rows:
                if column.name in row:
                    cell = (
                        map(word, row[column.name]) if column.kind == "words" else row[column.name]
                    )
                    steps = [[e] if isinstance(e, str) else list(e) for e in cell]
                    row[column.name] = join_steps(steps) or "-"
        elif column.kind in ("flag", "word"):
            for row in rows:
                if column.name in row:
                    row[column.name] = word(row[column.name])
    used = dict.fromkeys(key for row in rows for key in row)
    usual = [column.name for column in columns if column.format == 1 or column.name in used]
    spare = [column.name for column in columns if column.name not in usual]
    if table.is_terminal:
        values = rows[0] | {"format": format, "setting": heading(table.name, "value")}
        keys = ["setting", *usual, "format", *spare]
        return [[heading(table.name, key), values.get(key)] for key in keys]
    keys = list(dict.fromkeys([*usual, *used, *spare]))
    headings = [heading(table.name, key) if key in (*usual, *spare) else key for key in keys]
    return [headings, *(list(map(row.get, keys)) for row in rows)]


def write_folder(instance: Instance, folder: Path, settings: Settings) -> None:
    """All files are written before any replaces an old one, and no old table is left behind."""
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        message = Message("sheets.no_folder", reason=error.strerror)
        raise InputError(Problem(file=str(folder), message=message)) from error
    if settings.decimal is None and settings.separator is None:
        settings = replace(settings, decimal=decimal_mark())
    grids, form = _grids(instance), csv_form(settings)
    files = {table.name: folder / f"{heading(table.name)}.csv" for table in grids}
    _refuse_rivals(folder, files, settings)
    with ExitStack() as stack:
        for table, grid in grids.items():
            path = stack.enter_context(replacing(files[table.name]))
            with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
                writer = csv.writer(file, delimiter=form.separator)
                writer.writerows([csv_cell(cell, form.decimal) for cell in row] for row in grid)
    protect(instance, *files.values())


def _refuse_rivals(folder: Path, files: dict[str, Path], settings: Settings) -> None:
    """With Pilhas.csv beside a new piles.csv, the folder could not be read any more."""
    for file in sorted(folder.glob("*")):
        table, extension = table_named(file.stem, settings), file.suffix.lower()
        is_read = extension in CSV_EXTENSIONS or (extension == TEXT_EXTENSION and table is TIDES)
        if is_read and table and table.name in files and not same_file(file, files[table.name]):
            message = Message("sheets.rival_file", name=files[table.name].name)
            raise InputError(Problem(file=str(file), message=message))


def write_workbook(instance: Instance, path: Path) -> None:
    """Each heading has a note on its meaning and unit, and a last sheet lists them all."""
    from openpyxl import Workbook

    grids = _grids(instance)
    for table, grid in grids.items():
        _refuse_long_cells(table, grid)
    book = Workbook(write_only=True)
    notes = [[say(f"sheets.column_{key}") for key in ("table", "column", "meaning")]]
    for table, grid in grids.items():
        columns = {heading(table.name, column.name): column for column in table.columns}
        _add_sheet(book, heading(table.name), grid, columns)
        notes += [[heading(table.name), name, _note(column)] for name, column in columns.items()]
    _add_sheet(book, say("sheets.notes"), notes, {})
    book.save(path)


def _refuse_long_cells(table: Table, grid: list[list[Any]]) -> None:
    for number, row in enumerate(grid, 1):
        if any(isinstance(cell, str) and len(cell) > _LONGEST_CELL for cell in row):
            message = Message("sheets.long_cell", most=_LONGEST_CELL)
            raise InputError(Problem(table=table.name, row=number, message=message))


def _note(column: Column) -> str:
    meaning = translate(column.meaning)
    return say("sheets.required", meaning=meaning) if column.required else meaning


def _add_sheet(book: Any, name: str, grid: list[list[Any]], columns: dict[str, Column]) -> None:
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    for index, cells in enumerate(zip(*grid[:200], strict=True), 1):
        layout = sheet.column_dimensions[get_column_letter(index)]
        layout.width = min(100, 3 + max(8, *(len(str(cell)) for cell in cells)))
        if _is_spare(cells[0], grid, columns):  # Excel's [-] folds them away.
            layout.outlineLevel = 1
        if (column := columns.get(cells[0])) and column.kind in (*_TEXT_KINDS, "time"):
            # So that 007 typed into a new row stays 007, and a typed date shows its time.
            has_dates = any(isinstance(cell, datetime) for cell in cells)
            times = say("sheets.instance_date_format") if has_dates else "General"
            layout.number_format = times if column.kind == "time" else "@"
    headings = [_noted(sheet, text, columns) for text in grid[0]]
    for cell in headings:
        is_spare = _is_spare(cell.value, grid, columns)
        cell.font = Font(bold=not is_spare, color="666666" if is_spare else None)
        cell.fill = PatternFill("solid", fgColor="F2F2F2" if is_spare else "DDE5F0")
    sheet.append(headings)
    is_terminal = name == heading(TERMINAL.name)
    for first, *rest in grid[1:]:
        first = _noted(sheet, first, columns) if is_terminal else _cell(sheet, first)
        sheet.append([first, *(_cell(sheet, value) for value in rest)])


def _is_spare(name: str, grid: list[list[Any]], columns: dict[str, Column]) -> bool:
    """Whether a column is one of the further rules, and has no value."""
    if name not in columns or columns[name].format == 1:
        return False
    index = grid[0].index(name)
    return all(row[index] is None for row in grid[1:])


def _noted(sheet: Any, name: str, columns: dict[str, Column]) -> Any:
    from openpyxl.comments import Comment

    cell = sheet_cell(sheet, name)
    if name in columns:
        cell.comment = Comment(_note(columns[name]), "portsched", height=110, width=300)
    return cell


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, float) and not (math.isfinite(value) and float(f"{value:.15g}") == value):
        return sheet_cell(sheet, repr(value))  # A number cell keeps only 15 digits.
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, date) and value.year > 1900 and not getattr(value, "tzinfo", None):
        cell = sheet_cell(sheet, value)
        cell.number_format = say("sheets.instance_date_format")
        return cell
    return sheet_cell(sheet, value if isinstance(value, str) else str(plain(value)))
