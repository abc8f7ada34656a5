"""A plan as a workbook: a summary, the tasks, which can be edited, and sheets for reading."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from copy import copy
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.pagebreak import Break

from portsched.formats import plan_schema as schema
from portsched.formats.fingerprints import row_mark
from portsched.formats.headings import heading as column_heading
from portsched.formats.headings import word
from portsched.language import say, translate
from portsched.model.clock import Clock
from portsched.model.plan import Plan
from portsched.writers.escaping import sheet_cell, xml_text
from portsched.writers.plan.rows import moment, task_columns, task_rows
from portsched.writers.plan.sheets import (
    Grid,
    laytime_grid,
    resources_grid,
    ships_grid,
    summary_grid,
    work_list_grid,
)

Look = Literal["heading", "counts", "derived", "plain"]

_FILLS = {"heading": "1D2733", "counts": "FFF6D6", "derived": "F2F4F6"}
_RULE = Side(style="thin", color="DBDFE4")
_FORMATS: dict[type, str] = {int: "#,##0", float: "#,##0.00#", str: "@"}
_DATE_WIDTH, _WIDEST = 21, 80
_MARKS_IN_A_CELL = 2000


def write(plan: Plan, path: Path) -> None:
    book = Workbook(write_only=True)
    summary = _Sheet(book, say("sheets.summary"), summary_grid(plan))
    summary.fill()
    _add_tasks(book, plan)
    grids = {
        say("sheets.ships"): ships_grid(plan),
        say("sheets.laytime"): laytime_grid(plan),
        say("sheets.work_list"): work_list_grid(plan),
        say("sheets.resources"): resources_grid(plan),
    }
    others = [_Sheet(book, name, grid) for name, grid in grids.items() if grid[1:]]
    for sheet in others:
        if sheet.name == say("sheets.work_list"):
            sheet.break_pages()
        sheet.fill(say("sheets.for_reading", sheet=say("sheets.tasks")))
    _add_marks(book, [summary, *others])
    book.save(path)


def _add_tasks(book: Workbook, plan: Plan) -> None:
    columns, clock = task_columns(plan), Clock.of(plan.instance.terminal)
    grid: Grid = [list(map(_heading, columns))]
    for row in task_rows(plan, word):
        row["start"], row["end"] = moment(row["start"], clock), moment(row["end"], clock)
        grid.append([row[column] for column in columns])
    sheet = _Sheet(book, say("sheets.tasks"), grid)
    for column in (*schema.FRAME, *schema.BOOKKEEPING):
        sheet.hide(_heading(column.name))
    sheet.offer(_heading("reclaimer"), [machine.id for machine in plan.instance.reclaimers])
    sheet.offer(_heading("berth"), [berth.id for berth in plan.instance.berths])
    counting = [column.name for column in schema.COUNTING]
    looks: list[Look] = ["counts" if name in counting else "derived" for name in columns]
    sheet.fill(say("sheets.how_to_edit"), looks)


def _heading(column: str) -> str:
    return column_heading(schema.TASKS.name, column)


def _add_marks(book: Workbook, sheets: Sequence[_Sheet]) -> None:
    """The fingerprints by which an edit is noticed on a sheet that is not read back."""
    sheet = book.create_sheet(say("sheets.marks"))
    sheet.sheet_state = "hidden"
    for name, grid in ((each.name, each.grid) for each in sheets):
        width = len(grid[0])
        rows = ([xml_text(c) if isinstance(c, str) else c for c in row] for row in grid if row)
        marks = [row_mark(row, width) for row in rows]
        for at in range(0, len(marks), _MARKS_IN_A_CELL):
            text = "".join(marks[at : at + _MARKS_IN_A_CELL])
            sheet.append([name, width, sheet_cell(sheet, text)])


class _Sheet:
    """A grid on a sheet, with a frozen heading, widths that fit, and A4 landscape for printing."""

    def __init__(self, book: Workbook, name: str, grid: Grid) -> None:
        self._sheet: Any = book.create_sheet(name)
        self.name, self.grid, self._styles = name, grid, dict[tuple[Look, type, bool], Any]()
        self._letters = {head: get_column_letter(n) for n, head in enumerate(grid[0], 1)}
        sheet = self._sheet
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        sheet.sheet_view.showGridLines = False
        sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", 9
        sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
        for index, heading in enumerate(grid[0]):
            width = max((_width(row[index]) for row in grid[1:2000] if row), default=0)
            lines = textwrap.wrap(heading, max(10, len(heading) // 2 + 4)) or [""]
            width = max(width, *(_width(line) + 3 for line in lines))
            sheet.column_dimensions[get_column_letter(index + 1)].width = min(width, _WIDEST)
        sheet.row_dimensions[1].height = 32

    def hide(self, heading: str) -> None:
        if heading in self._letters:
            self._sheet.column_dimensions[self._letters[heading]].hidden = True

    def offer(self, heading: str, choices: Sequence[str]) -> None:
        """A list to choose from in a column, if Excel can hold the choices in one short text."""
        listed, letter = ",".join(choices), self._letters.get(heading)
        if (
            letter
            and 0 < len(listed) < 250
            and all(choice.replace("-", "").isalnum() for choice in choices)
        ):
            cells = f"{letter}2:{letter}{len(self.grid) + 1}"
            rule = DataValidation(type="list", formula1=f'"{listed}"', sqref=cells)
            self._sheet.data_validations.append(rule)

    def break_pages(self) -> None:
        """A new printed page wherever the first column changes."""
        for number in range(2, len(self.grid)):
            if self.grid[number][0] != self.grid[number - 1][0]:
                self._sheet.row_breaks.append(Break(id=number))

    def fill(self, advice: str | None = None, looks: Sequence[Look] = ()) -> None:
        """Write the rows. `advice` stands right of the headings of a table that can be filtered."""
        sheet, (headings, *rows) = self._sheet, self.grid
        looks = looks or ["plain"] * len(headings)
        figures = [_holds_figures(self.grid, index) for index in range(len(headings))]
        cells = [self._cell(h, "heading", f) for h, f in zip(headings, figures, strict=True)]
        if advice is not None:
            table = f"A1:{get_column_letter(len(headings))}{len(self.grid)}"
            sheet.auto_filter.ref = sheet.print_area = table
            cells.append(sheet_cell(sheet, advice))
            cells[-1].font = Font(name="Calibri", italic=True, color="B42318")
            cells[-1].alignment = Alignment("left", "center", indent=1)
            sheet.column_dimensions[get_column_letter(len(cells))].width = len(advice) + 4
        for column in (*schema.COUNTING, *schema.DERIVED) if "counts" in looks else ():
            if (name := _heading(column.name)) in headings:
                note = Comment(translate(column.meaning), "portsched", height=70, width=280)
                cells[headings.index(name)].comment = note
        sheet.append(cells)
        for row in rows:
            sheet.append([self._cell(*each) for each in zip(row, looks, figures, strict=False)])

    def _cell(self, value: Any, look: Look, to_the_right: bool) -> Any:
        cell: Any = sheet_cell(self._sheet, value)
        key = look, type(value), to_the_right
        if key not in self._styles:
            formats = _FORMATS | {datetime: say("sheets.plan_date_format")}
            _dress(cell, look, formats.get(type(value), "General"))
            cell.alignment = Alignment(
                horizontal="right" if to_the_right else "left",
                vertical="center",
                indent=2 if to_the_right else 0,
                wrap_text=look == "heading",
            )
            self._styles[key] = cell._style
        cell._style = copy(self._styles[key])  # Setting each part again is five times as slow.
        return cell


def _dress(cell: Any, look: Look, number_format: str) -> None:
    cell.number_format = number_format
    cell.border = Border(bottom=_RULE)
    colour = {"heading": "FFFFFF", "derived": "5D6875"}.get(look, "1D2733")
    cell.font = Font(name="Calibri", size=11, bold=look == "heading", color=colour)
    if look in _FILLS:
        cell.fill = PatternFill("solid", fgColor=_FILLS[look])


def _holds_figures(grid: Grid, index: int) -> bool:
    cells = (row[index] for row in grid[1:] if row and row[index] is not None)
    return all(isinstance(cell, int | float) for cell in cells)


def _width(value: object) -> float:
    if isinstance(value, datetime):
        return _DATE_WIDTH
    text = f"{value:,}0" if isinstance(value, int | float) else str(value or "")
    return len(text) + 3
