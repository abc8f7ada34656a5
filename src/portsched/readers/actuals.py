"""Actuals in a file of their own, such as a control system exports."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path

from portsched.formats import names
from portsched.formats.origin import remember_too
from portsched.formats.schema import ACTUALS
from portsched.formats.settings import Settings
from portsched.language import Message, first_few
from portsched.model.clock import Clock
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.model.records import Actual
from portsched.model.validation.validate import InvalidInstance
from portsched.model.values import shown
from portsched.readers.plan.rows import respell
from portsched.readers.sources.csv_files import read_csv
from portsched.readers.sources.documents import check_format, read_json, read_toml, sheet_of
from portsched.readers.sources.files import refusal
from portsched.readers.sources.sheet import Findings, Sheet
from portsched.readers.tables.binding import read_table
from portsched.readers.tables.cells import read_cells
from portsched.readers.tables.conventions import settle
from portsched.readers.tables.extras import extras_of
from portsched.readers.tables.header import find_header
from portsched.readers.tables.table import Found
from portsched.readers.tables.times import span_of, to_minutes

_DOCUMENTS = {".toml": read_toml, ".json": read_json}


def load_actuals(
    path: str | os.PathLike[str], instance: Instance, *, settings: Settings | None = None
) -> Instance:
    """The instance with the actuals of a CSV, Excel, TOML or JSON file added to its own.

    A row for the same task, reclaimer and start takes the place of the instance's.
    """
    if not isinstance(instance, Instance):
        raise InputError(Message("actuals_file.needs_instance"))
    path, settings, findings = Path(path), settings or Settings(), Findings()
    found = read_table(_sheet(path, settings, findings), ACTUALS, settings, findings)
    if found is None or findings.problems:
        raise InputError(findings.problems)
    rows = _records(found, instance, settings, findings)
    if not rows:
        findings.warn(Problem(file=str(path), message=Message("actuals_file.no_rows")))
    given = set(map(_spell, rows))
    own = [row for row in instance.actuals if _spell(row) not in given]
    try:
        updated = replace(instance, actuals=[*own, *rows])
    except InvalidInstance as error:
        raise InputError(
            found.at(problem.message, (problem.row or 0) - 1 - len(own), problem.column)
            for problem in error.problems
        ) from None
    return remember_too(updated, instance, path)


def _spell(row: Actual) -> tuple[object, ...]:
    return row.delivery, None if row.delivery else row.pile, row.reclaimer, row.start


def _records(
    found: Found, instance: Instance, settings: Settings, findings: Findings
) -> list[Actual]:
    conventions = settle([found], settings, findings, span_of(instance))
    values = read_cells(found, conventions, findings)
    findings.raise_errors()
    to_minutes(found, values, Clock.of(instance.terminal), findings)
    respell(found, values, instance, findings)
    findings.raise_errors()
    columns = {field.name: values[field.name] for field in fields(Actual) if field.name in values}
    if found.extras:
        columns["extra"] = extras_of(found, conventions)
    rows = zip(*columns.values(), strict=True)
    return [Actual(**dict(zip(columns, row, strict=True))) for row in rows]


def _sheet(path: Path, settings: Settings, findings: Findings) -> Sheet:
    extension = path.suffix.lower()
    if extension in names.CSV_EXTENSIONS:
        return read_csv(path)
    if extension in (".xlsx", ".xlsm"):
        from portsched.readers.sources.workbook import read_workbook

        return _chosen(path, read_workbook(path), settings, findings)
    if extension not in _DOCUMENTS:
        raise refusal(path, "actuals_file.other_format")
    content = _DOCUMENTS[extension](path)
    check_format(content.pop("format", None), Problem(file=str(path), message=""))
    keys = [key for key in content if names.table_named(key, settings) is ACTUALS]
    if len(keys) != 1:
        raise refusal(path, "actuals_file.no_key")
    _name_the_rest(path, [key for key in content if key not in keys], findings)
    return sheet_of(str(path), keys[0], content[keys[0]])


def _chosen(path: Path, sheets: Sequence[Sheet], settings: Settings, findings: Findings) -> Sheet:
    """The sheet that is named for it, or else the only one that has its columns."""
    site = settings.columns.get(ACTUALS.name, {})
    named = [sheet for sheet in sheets if names.table_named(sheet.name, settings) is ACTUALS]
    filled = [sheet for sheet in sheets if sheet.rows or sheet.fault]
    headers = ((sheet, find_header(sheet, ACTUALS, site)) for sheet in filled)
    fitting = (sheet for sheet, header in headers if header and header.is_complete(ACTUALS))
    chosen = named or (filled if len(filled) == 1 else list(fitting))
    if len(chosen) != 1:
        raise refusal(path, "actuals_file.no_sheet")
    _name_the_rest(path, [sheet.name for sheet in filled if sheet is not chosen[0]], findings)
    return chosen[0]


def _name_the_rest(path: Path, tables: Sequence[str], findings: Findings) -> None:
    if tables:
        message = Message("actuals_file.others", tables=first_few([shown(t) for t in tables]))
        findings.warn(Problem(file=str(path), message=message))
