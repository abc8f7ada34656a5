"""Decides which sheet, or which key of a document, is which table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from portsched.formats import names
from portsched.formats.names import Rank
from portsched.formats.plan_schema import MARKS_SHEET
from portsched.formats.schema import MAIN_TABLES, RECLAIMERS, TABLES, TERMINAL, Table
from portsched.formats.settings import Settings
from portsched.language import Message
from portsched.model.errors import Problem
from portsched.model.spelling import closest
from portsched.model.values import shown
from portsched.readers.sources.documents import check_format, sheet_of
from portsched.readers.sources.files import refusal
from portsched.readers.sources.sheet import Findings, Sheet
from portsched.readers.tables.header import find_header

Chosen = dict[Table, Sheet | None]
"""None for a table that is there, or must be, but has a fault. An absent table has no entry."""

_FOR_PEOPLE = ("notes", "notas", "readme", "leiame", "help", "instructions", "instrucoes")
_OUTDATED = frozenset(("old", "backup", "bak", "copy", "copia", "antigo", "antiga", "antigas"))


def _resembled(name: str) -> Table | None:
    known = {word: t for t in TABLES for word in (t.name, *names.folded(t.synonyms))}
    return known.get(closest(names.fold(name), known) or "")


def choose_sheets(
    file: str, sheets: Sequence[Sheet], settings: Settings, findings: Findings
) -> Chosen:
    """The sheet for each table of a workbook or folder. Each sheet that is left over is named."""
    titles = [sheet.name for sheet in sheets]
    if MARKS_SHEET in titles and RECLAIMERS not in (names.table_named(t, settings) for t in titles):
        raise refusal(file, "files.a_plan")
    sheets = [sheet for sheet in sheets if not names.is_extra_sheet(sheet.name, settings)]
    chooser = _Chooser(sheets, settings, findings)
    for table in TABLES:
        chooser.by_name(table)
    for table in TABLES:
        if table not in chooser.chosen:
            chooser.by_headings(table)
    for table in MAIN_TABLES:
        if table not in chooser.chosen:
            chooser.report_missing(file, table)
    chooser.report_left_over(file)
    return chooser.chosen


class _Chooser:
    def __init__(self, sheets: Sequence[Sheet], settings: Settings, findings: Findings) -> None:
        self.chosen: Chosen = {}
        self._sheets, self._settings, self._findings = sheets, settings, findings
        self._free = {sheet.name + sheet.file: sheet for sheet in sheets}

    def by_name(self, table: Table) -> None:
        ranks = [(self._rank(sheet, table), sheet) for sheet in self._free.values()]
        named = [sheet for rank, sheet in ranks if rank is Rank.SITE] or [
            sheet
            for rank, sheet in ranks
            if rank is Rank.OURS or (rank is Rank.SYNONYM and self._may_be(sheet, table))
        ]
        # A sheet with the right name and the wrong columns is taken too, to be an error.
        self._take(table, named or [sheet for rank, sheet in ranks if rank is Rank.SYNONYM][:1])

    def by_headings(self, table: Table) -> None:
        """Take "Piles week 12" or, for a table that must be there, "Sheet1"."""
        if table is TERMINAL:
            fitting = [s for s in self._free.values() if _lists_settings(s)]
        else:
            fitting = [s for s in self._free.values() if self._fits(s, table)]
        fitting = [s for s in fitting if not _OUTDATED & set(names.words(s.name))]
        hinted = [s for s in fitting if self._rank(s, table) or _resembled(s.name) is table]
        nameless = [
            s for s in fitting if names.match_table(s.name, self._settings) is None and not s.hidden
        ]
        self._take(table, hinted or (nameless if table in MAIN_TABLES else []))
        if sheet := self.chosen.get(table):
            self._findings.routine(sheet.at(Message("tables.read_as_table", table=table.name)))

    def _rank(self, sheet: Sheet, table: Table) -> Rank | None:
        named = names.match_table(sheet.name, self._settings)
        return named[1] if named and named[0] is table else None

    def _may_be(self, sheet: Sheet, table: Table) -> bool:
        if table is TERMINAL or sheet.fault:
            return True
        return find_header(sheet, table, self._settings.columns.get(table.name, {})) is not None

    def _fits(self, sheet: Sheet, table: Table) -> bool:
        header = find_header(sheet, table, self._settings.columns.get(table.name, {}))
        return header is not None and header.is_complete(table)

    def _take(self, table: Table, sheets: list[Sheet]) -> None:
        sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
        for sheet in sheets:
            del self._free[sheet.name + sheet.file]
        for other in sheets[1:]:
            message = Message("tables.two_sheets", other=shown(sheets[0].name), table=table.name)
            self._findings.error(other.at(message))
        if sheets:
            self.chosen[table] = None if sheets[1:] else sheets[0]
            if sheets[0].hidden:
                self._findings.warn(sheets[0].at(Message("tables.hidden_sheet")))

    def report_missing(self, file: str, table: Table) -> None:
        self.chosen[table] = None
        in_folder = any(sheet.form == "csv" for sheet in self._sheets)
        found = [shown(sheet.name) for sheet in self._sheets[:20]] or Message("tables.none")
        code = "tables.no_file" if in_folder else "tables.no_sheet"
        message = Message(code, table=table.name, found=found)
        self._findings.error(Problem(file=file, message=message))

    def report_left_over(self, file: str) -> None:
        others = []
        for sheet in self._free.values():
            if names.fold(sheet.name) in _FOR_PEOPLE or not (sheet.rows or sheet.fault):
                continue
            named = names.match_table(sheet.name, self._settings)
            table = (named and named[0]) or _resembled(sheet.name) or self._absent_fit(sheet)
            if table is None:
                others.append(shown(sheet.name))
            elif used := self.chosen.get(table):
                message = Message("tables.second_sheet", table=table.name, used=shown(used.name))
                self._findings.warn(sheet.at(message))
            else:
                self._findings.warn(sheet.at(Message("tables.misnamed_sheet", table=table.name)))
        if others:
            message = Message("tables.other_sheets", sheets=others, count=len(others))
            self._findings.note(Problem(file=file, message=message))

    def _absent_fit(self, sheet: Sheet) -> Table | None:
        absent = (table for table in TABLES if table not in self.chosen and table is not TERMINAL)
        return next((table for table in absent if self._fits(sheet, table)), None)


def _lists_settings(sheet: Sheet) -> bool:
    keys = {column.name for column in TERMINAL.columns} - {"name", "start", "format"}
    return any(cells[0] in keys for _, cells in sheet.rows[:20])


def choose_keys(
    file: str,
    content: Mapping[Any, Any],
    form: Literal["document", "plugin"],
    settings: Settings,
    findings: Findings,
) -> Chosen:
    """The tables of a TOML or JSON file, or those that a site's loader hands back."""
    content = {str(key): value for key, value in content.items()}
    for key in [key for key in content if names.fold(key) == "format"]:
        check_format(content.pop(key), Problem(file=file, message=""))
    if "tasks" in content and not any(names.match_table(key, settings) for key in content):
        raise refusal(file, "files.a_plan")
    chosen: Chosen = {}
    for key, value in content.items():
        if names.is_extra_sheet(key, settings):
            continue
        if (table := _table_of(file, key, form, settings, findings)) is None:
            continue
        if table in chosen:
            message = Message("tables.given_twice", table=table.name)
            findings.error(Problem(file=file, table=key, message=message))
        else:
            is_one = table is TERMINAL and isinstance(value, Mapping)
            chosen[table] = sheet_of(file, key, [value] if is_one else value, form)
    if not chosen and not findings.problems:
        raise refusal(file, "tables.no_tables")
    return chosen


def _table_of(
    file: str, key: str, form: str, settings: Settings, findings: Findings
) -> Table | None:
    table, rank = names.match_table(key, settings) or (None, Rank.LOOSE)
    if rank <= (Rank.OURS if form == "document" else Rank.SYNONYM):
        return table
    meant = _resembled(key)
    if like := meant or names.resembled(key, TERMINAL):
        is_top = meant or like.name == "format"
        code = "tables.misspelt_table" if is_top else "tables.misplaced_setting"
        findings.error(Problem(file=file, message=Message(code, key=shown(key), name=like.name)))
    else:
        message = Message("tables.unknown_key", key=shown(key), hint="")
        findings.warn(Problem(file=file, message=message))
    return meant
