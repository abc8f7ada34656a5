"""Which format a file is read in: the one that it states, or else the newest that fits."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from portsched.formats import names
from portsched.formats.schema import FORMAT, TABLES, tables_in
from portsched.formats.settings import Settings
from portsched.language import Message, first_few, notes
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.readers.instance.build import build, find_tables
from portsched.readers.instance.terminal import stated_format
from portsched.readers.sources.sheet import Findings
from portsched.readers.tables.lookup import Keys, Sheets
from portsched.readers.tables.table import Found

_FAULTS_SHOWN = 10


class _Reading(NamedTuple):
    outcome: Instance | InputError
    found: Mapping[str, Found]
    said: list[notes.Note]


def read_instance(source: Sheets | Keys, settings: Settings) -> tuple[Instance, list[str]]:
    """The instance, and the files that its tables came from."""
    with notes.held():
        stated = source.format or stated_format(source.terminal(), settings)
    reading, file = _read(source, stated, settings), source.file
    if stated is None and isinstance(error := reading.outcome, InputError):
        older = _read(source, 1, settings)
        if isinstance(older.outcome, Instance):
            reading, unused = older, list(_not_applied(source, older.found, settings))
            notes.warn(Problem(file=file, message=_fallen_back(error, unused)))
    for said in reading.said:
        notes.tell(said)
    if isinstance(reading.outcome, InputError):
        raise reading.outcome
    if stated == 1 and (unused := list(_not_applied(source, reading.found, settings))):
        notes.note(Problem(file=file, message=Message("instance_files.format_1", names=unused)))
    elif stated is None and (used := list(_applied(reading.found))):
        notes.note(Problem(file=file, message=Message("instance_files.format_2", names=used)))
    return reading.outcome, [table.sheet.file for table in reading.found.values()]


def _read(source: Sheets | Keys, format: int | None, settings: Settings) -> _Reading:
    findings, tables = Findings(), tables_in(format or FORMAT)
    with notes.held() as said:
        try:
            chosen = source.choose(tables, findings)
            found = find_tables(source.file, tables, chosen, settings, findings)
            if format is None:  # A site's plugin may have read these since format 1.
                for table in found.values():
                    table.extras |= table.newer
            return _Reading(build(found, format or FORMAT, settings, findings), found, said)
        except InputError as error:
            return _Reading(error, {}, said)


def _fallen_back(error: InputError, unused: list[Message]) -> Message:
    faults = [str(problem) for problem in error.problems[:_FAULTS_SHOWN]]
    if more := len(error.problems) - len(faults):
        faults.append(Message("common.more_lines", count=more))
    code = "instance_files.fallen_back" if unused else "instance_files.fallen_back_whole"
    lines = [Message("instance_files.fault", fault=fault) for fault in faults]
    return Message(code, names=unused, faults=lines)


def _applied(found: Mapping[str, Found]) -> Iterator[Message]:
    """What a file uses of format 2."""
    for name, table in found.items():
        if table.table.format > 1 and table.rows:
            yield Message("instance_files.whole_table", table=name)
        elif columns := [
            column
            for column, field in table.fields.items()
            if field.column.format > 1 and field.heading and field.is_filled
        ]:
            yield Message("instance_files.some_columns", table=name, columns=columns)


def _not_applied(
    source: Sheets | Keys, found: Mapping[str, Found], settings: Settings
) -> Iterator[Message]:
    """What a file that was read as format 1 would use of format 2."""
    named = [match[0] for title in source.titles if (match := names.match_table(title, settings))]
    for table in TABLES:
        site, unused = settings.columns.get(table.name, {}), found[table.name].unused
        matches = {heading: names.match_heading(heading, table, site) for heading in unused}
        if table.format > 1 and table in named:
            yield Message("instance_files.whole_table", table=table.name)
        elif columns := [
            own for own, match in matches.items() if match and match.column.format > 1
        ]:
            yield Message(
                "instance_files.some_columns", table=table.name, columns=first_few(columns, 30)
            )
