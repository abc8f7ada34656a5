"""Decides which sheet, or which key of a document, is which table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from portsched.formats import names
from portsched.formats.headings import is_sheet, label
from portsched.formats.names import Rank
from portsched.formats.schema import MAIN_TABLES, RECLAIMERS, TABLES, TERMINAL, TIDES, Table
from portsched.formats.settings import Settings
from portsched.language import Message
from portsched.model.errors import Problem
from portsched.model.spelling import closest
from portsched.model.values import shown
from portsched.readers.sources.documents import format_in, sheet_of
from portsched.readers.sources.files import refusal
from portsched.readers.sources.sheet import Findings, Sheet
from portsched.readers.tables.header import find_header

Chosen = dict[Table, Sheet | None]
"""None for a table that is there, or must be, but has a fault. An absent table has no entry."""

_FOR_PEOPLE = ("notes", "notas", "readme", "leiame", "help", "instructions", "instrucoes")
_OUTDATED = frozenset(("old", "backup", "bak", "copy", "copia", "antigo", "antiga", "antigas"))
_MAIN = frozenset(table.name for table in MAIN_TABLES)


def _resembled(name: str, tables: Sequence[Table]) -> Table | None:
    known = {word: t for t in tables for word in (t.name, *names.folded(t.synonyms))}
    return known.get(closest(names.fold(name), known) or "")


class Sheets:
    """A workbook, or a folder of CSV files."""

    format: int | None = None
    """Only the terminal's sheet can state one."""

    def __init__(self, file: str, sheets: Sequence[Sheet], settings: Settings) -> None:
        self.file, self._settings = file, settings
        titles = [sheet.name for sheet in sheets]
        tables = (names.table_named(title, settings) for title in titles)
        if RECLAIMERS not in tables and any(is_sheet(title, "marks") for title in titles):
            raise refusal(file, "files.a_plan")
        self._sheets = [sheet for sheet in sheets if self._may_matter(sheet)]
        self.titles = [sheet.name for sheet in self._sheets]

    def _may_matter(self, sheet: Sheet) -> bool:
        if names.is_extra_sheet(sheet.name, self._settings):
            return False
        table = names.table_named(sheet.name, self._settings)
        if _is_text(sheet):
            return table is TIDES or _fits(sheet, TIDES, self._settings)
        # The headings that `init` leaves must not stand in the way of a published table.
        return not (table is TIDES and len(sheet.rows) == 1 and _fits(sheet, TIDES, self._settings))

    def terminal(self) -> Sheet | None:
        chooser = _Chooser(self._sheets, TABLES, self._settings, Findings())
        chooser.by_name(TERMINAL)
        if TERMINAL not in chooser.chosen:
            chooser.by_headings(TERMINAL)
        return chooser.chosen.get(TERMINAL)

    def choose(self, tables: Sequence[Table], findings: Findings) -> Chosen:
        """The sheet for each table. Each sheet that is left over is named."""
        sheets = [sheet for sheet in self._sheets if TIDES in tables or not _is_text(sheet)]
        chooser = _Chooser(sheets, tables, self._settings, findings)
        for table in tables:
            chooser.by_name(table)
        for table in tables:
            if table not in chooser.chosen:
                chooser.by_headings(table)
        for table in tables:
            if table.name in _MAIN and table not in chooser.chosen:
                chooser.report_missing(self.file, table)
        chooser.report_left_over(self.file)
        return chooser.chosen


def _is_text(sheet: Sheet) -> bool:
    return sheet.form == "csv" and sheet.file.lower().endswith(names.TEXT_EXTENSION)


def _fits(sheet: Sheet, table: Table, settings: Settings) -> bool:
    header = find_header(sheet, table, settings.columns.get(table.name, {}))
    return header is not None and header.is_complete(table)


class _Chooser:
    def __init__(
        self,
        sheets: Sequence[Sheet],
        tables: Sequence[Table],
        settings: Settings,
        findings: Findings,
    ) -> None:
        self.chosen: Chosen = {}
        self._sheets, self._tables = sheets, tables
        self._settings, self._findings = settings, findings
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
        if table.is_terminal:
            fitting = [s for s in self._free.values() if _lists_settings(s, table)]
        else:
            fitting = [s for s in self._free.values() if _fits(s, table, self._settings)]
        fitting = [s for s in fitting if not _OUTDATED & set(names.words(s.name))]
        hinted = [s for s in fitting if self._rank(s, table) or self._like(s) is table]
        nameless = [s for s in fitting if self._named(s) is None and not s.hidden]
        if table.name not in _MAIN:
            nameless = [s for s in nameless if table is TIDES and _is_text(s)]
        self._take(table, hinted or nameless)
        if sheet := self.chosen.get(table):
            self._findings.routine(
                sheet.at(Message("tables.read_as_table", table=label(table.name)))
            )

    def _named(self, sheet: Sheet) -> tuple[Table, Rank] | None:
        return names.match_table(sheet.name, self._settings, self._tables)

    def _like(self, sheet: Sheet) -> Table | None:
        return _resembled(sheet.name, self._tables)

    def _rank(self, sheet: Sheet, table: Table) -> Rank | None:
        named = self._named(sheet)
        return named[1] if named and named[0] is table else None

    def _may_be(self, sheet: Sheet, table: Table) -> bool:
        if table.is_terminal or sheet.fault:
            return True
        return find_header(sheet, table, self._settings.columns.get(table.name, {})) is not None

    def _take(self, table: Table, sheets: list[Sheet]) -> None:
        sheets = [sheet for sheet in sheets if not sheet.hidden] or sheets
        for sheet in sheets:
            del self._free[sheet.name + sheet.file]
        for other in sheets[1:]:
            message = Message(
                "tables.two_sheets", other=shown(sheets[0].name), table=label(table.name)
            )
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
        message = Message(code, table=label(table.name), found=found)
        self._findings.error(Problem(file=file, message=message))

    def report_left_over(self, file: str) -> None:
        others = []
        for sheet in self._free.values():
            is_for_people = names.fold(sheet.name) in _FOR_PEOPLE or is_sheet(sheet.name, "notes")
            if is_for_people or not (sheet.rows or sheet.fault):
                continue
            named = self._named(sheet)
            table = (named and named[0]) or self._like(sheet) or self._absent_fit(sheet)
            if table is None:
                others.append(shown(sheet.name))
            elif used := self.chosen.get(table):
                message = Message(
                    "tables.second_sheet", table=label(table.name), used=shown(used.name)
                )
                self._findings.warn(sheet.at(message))
            else:
                self._findings.warn(
                    sheet.at(Message("tables.misnamed_sheet", table=label(table.name)))
                )
        if others:
            message = Message("tables.other_sheets", sheets=others, count=len(others))
            self._findings.note(Problem(file=file, message=message))

    def _absent_fit(self, sheet: Sheet) -> Table | None:
        absent = (t for t in self._tables if t not in self.chosen and not t.is_terminal)
        return next((table for table in absent if _fits(sheet, table, self._settings)), None)


def _lists_settings(sheet: Sheet, table: Table) -> bool:
    keys = {column.name for column in table.columns} - {"name", "start", "format"}
    return any(cells[0] in keys for _, cells in sheet.rows[:20])


class Keys:
    """A TOML or JSON file, or what a site's loader hands back."""

    def __init__(
        self,
        file: str,
        content: Mapping[Any, Any],
        form: Literal["document", "plugin"],
        settings: Settings,
    ) -> None:
        self.file, self._form, self._settings = file, form, settings
        self._content = {str(key): value for key, value in content.items()}
        self._sheets: dict[str, Sheet] = {}
        self.format: int | None = None
        for key in [key for key in self._content if names.fold(key) == "format"]:
            self.format = format_in(self._content.pop(key), Problem(file=file, message=""))
        self.titles = [key for key in self._content if not names.is_extra_sheet(key, settings)]
        if "tasks" in content and not any(names.match_table(k, settings) for k in self._content):
            raise refusal(file, "files.a_plan")

    def take_rows(self) -> None:
        """Run a loader's iterators now, while a failure in them is still put down to it."""
        for key in self.titles:
            if table := names.table_named(key, self._settings) or _resembled(key, TABLES):
                self._sheet(key, table)

    def terminal(self) -> Sheet | None:
        keys = (key for key in self.titles if names.table_named(key, self._settings) is TERMINAL)
        return next((self._sheet(key, TERMINAL) for key in keys), None)

    def choose(self, tables: Sequence[Table], findings: Findings) -> Chosen:
        chosen: Chosen = {}
        for key in self.titles:
            if (table := self._table_of(key, tables, findings)) is None:
                continue
            if table in chosen:
                message = Message("tables.given_twice", table=table.name)
                findings.error(Problem(file=self.file, table=key, message=message))
            else:
                chosen[table] = self._sheet(key, table)
        if not chosen and not findings.problems:
            raise refusal(self.file, "tables.no_tables")
        return chosen

    def _sheet(self, key: str, table: Table) -> Sheet:
        """It is kept, because a loader's rows may come from an iterator."""
        if key not in self._sheets:
            value = self._content[key]
            rows = [value] if table.is_terminal and isinstance(value, Mapping) else value
            self._sheets[key] = sheet_of(self.file, key, rows, self._form)
        return self._sheets[key]

    def _table_of(self, key: str, tables: Sequence[Table], findings: Findings) -> Table | None:
        table, rank = names.match_table(key, self._settings, tables) or (None, Rank.LOOSE)
        if rank <= (Rank.OURS if self._form == "document" else Rank.SYNONYM):
            return table
        meant = _resembled(key, tables)
        if like := meant or names.resembled(key, tables[-1]):
            is_top = meant or like.name == "format"
            code = "tables.misspelt_table" if is_top else "tables.misplaced_setting"
            say, message = findings.error, Message(code, key=shown(key), name=like.name)
        else:
            say, message = findings.warn, Message("tables.unknown_key", key=shown(key), hint="")
        say(Problem(file=self.file, message=message))
        return meant
