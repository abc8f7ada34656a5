"""Finds the table of tasks in a JSON, CSV or Excel file."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from portsched.formats import names
from portsched.formats.fingerprints import ROW_MARK, row_mark
from portsched.formats.headings import is_sheet
from portsched.formats.plan_schema import STAY, TASKS
from portsched.formats.schema import ACTUALS, PILES
from portsched.formats.settings import Settings
from portsched.language import Message
from portsched.model.errors import Problem
from portsched.model.spelling import did_you_mean
from portsched.model.values import shown
from portsched.readers.sources import csv_files
from portsched.readers.sources.documents import check_format, read_json, sheet_of
from portsched.readers.sources.files import refusal
from portsched.readers.sources.sheet import Findings, Sheet
from portsched.readers.tables.header import find_header

_FRAME_KEYS = {"start": "minute_0"} | {k: k for k in ("now", "timezone", "objective", "format")}
_OTHER_KEYS = (
    "calls",
    "tasks",
    "figures",
    "lower_bound",
    "violations",
    "remarks",
    "changes",
    "preparers",
)
_WORKBOOKS = (".xlsx", ".xlsm")


def plan_sheets(path: Path, settings: Settings, findings: Findings) -> list[Sheet]:
    """The tasks and, for JSON, which holds them apart, the calls and the whole plan's facts."""
    extension = path.suffix.lower()
    if extension == ".json":
        return _from_json(path, findings)
    if extension in names.CSV_EXTENSIONS:
        return [csv_files.read_csv(path)]
    if extension in _WORKBOOKS:
        from portsched.readers.sources.workbook import read_workbook

        sheets = read_workbook(path)
        tasks = _tasks_sheet(path, sheets, settings, findings)
        _warn_of_other_edits(sheets, tasks, findings)
        return [tasks]
    raise refusal(path, "plan_files.other_format")


def _from_json(path: Path, findings: Findings) -> list[Sheet]:
    file, content = str(path), read_json(path)
    check_format(content.get("format"), Problem(file=file, message=""))
    if content.get("tasks") is None:
        is_instance = "piles" in content
        raise refusal(path, "plan_files.an_instance" if is_instance else "plan_files.no_tasks")
    known = [*_FRAME_KEYS, *_OTHER_KEYS]
    for key in content:
        if key not in known:
            message = Message("tables.unknown_key", key=shown(key), hint=did_you_mean(key, known))
            findings.warn(Problem(file=file, message=message), "key")
    tasks = _without(content["tasks"], ["waits"])
    calls = _without(content.get("calls") or [], [column.name for column in STAY])
    frame = {column: content.get(key) for key, column in _FRAME_KEYS.items()}
    names = content.get("preparers")
    frame["preparers"] = ", ".join(map(str, names)) if isinstance(names, list) else names
    tables = {"tasks": tasks, "calls": calls, "": [frame]}
    return [sheet_of(file, name, records) for name, records in tables.items()]


def _without(records: object, derived: Sequence[str]) -> object:
    for record in records if isinstance(records, list) else ():
        for key in derived if isinstance(record, dict) else ():
            record.pop(key, None)
    return records


def has_tasks(sheet: Sheet, settings: Settings) -> bool:
    """Whether a sheet has the headings that a plan needs."""
    header = find_header(sheet, TASKS, settings.columns.get(TASKS.name, {}))
    return bool(header and header.is_complete(TASKS) and header.columns & {"pile", "delivery"})


def _tasks_sheet(
    path: Path, sheets: Sequence[Sheet], settings: Settings, findings: Findings
) -> Sheet:
    """The sheet called Tasks or, in a workbook made by hand, the one that has tasks."""
    fitting = [sheet for sheet in sheets if has_tasks(sheet, settings)]
    fitting = [sheet for sheet in fitting if not is_sheet(sheet.name, "work_list")] or fitting
    if any(names.table_named(sheet.name, settings) is PILES for sheet in sheets):
        # An instance's actuals have the columns of a plan.
        fitting = [s for s in fitting if names.table_named(s.name, settings) is not ACTUALS]
    synonyms = names.folded(TASKS.synonyms)
    is_ours = any(is_sheet(sheet.name, "marks") for sheet in sheets)
    chosen = (
        [sheet for sheet in sheets if names.fold(sheet.name) == TASKS.name]
        or [sheet for sheet in sheets if is_ours and is_sheet(sheet.name, "tasks")]
        or [sheet for sheet in fitting if names.fold(sheet.name) in synonyms]
        or fitting
    )
    if len(chosen) > 1:
        rivals = [shown(sheet.name) for sheet in chosen[:5]]
        raise refusal(path, "plan_files.two_sheets", sheets=rivals, name=Message("sheets.tasks"))
    if not chosen:
        raise refusal(path, "plan_files.no_sheet")
    for sheet in fitting:
        if sheet is not chosen[0]:
            findings.warn(sheet.at(Message("plan_files.second_sheet", used=shown(chosen[0].name))))
    return chosen[0]


def _warn_of_other_edits(sheets: Sequence[Sheet], tasks: Sheet, findings: Findings) -> None:
    """Compare the sheets that are only for reading with their fingerprints."""
    by_name = {sheet.name: sheet for sheet in sheets}
    marks: dict[tuple[str, int], list[str]] = {}
    for _, cells in (row for s in sheets if is_sheet(s.name, "marks") for row in s.rows):
        match cells:
            case [str(name), int(width), str(text)] if width < 100:
                rows = (text[at : at + ROW_MARK] for at in range(0, len(text), ROW_MARK))
                marks.setdefault((name, width), []).extend(rows)
    used = shown(tasks.name)
    for (name, width), written in marks.items():
        if (sheet := by_name.get(name)) is not None and sheet is not tasks:
            edited, gone = _compared(sheet, width, written)
            for number in edited:
                findings.warn(sheet.at(Message("plan_files.row_edited", used=used), number), name)
            if gone > len(edited):
                findings.warn(sheet.at(Message("plan_files.rows_deleted", used=used)))


def _compared(sheet: Sheet, width: int, written: list[str]) -> tuple[list[int], int]:
    """The rows that were not written so, and how many of those written are no longer there."""
    left, edited = Counter(written), []
    for number, cells in sheet.rows:
        if left[mark := row_mark(cells, width)]:
            left[mark] -= 1
            cells = [] if mark == written[0] else cells[width:]  # Our advice follows the headings.
        if any(cell is not None for cell in cells):
            edited.append(number)
    return edited, left.total()
