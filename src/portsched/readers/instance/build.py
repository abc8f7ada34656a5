"""From the chosen sheets to a validated Instance, with every fault at its place in the file."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import MISSING, fields, replace
from datetime import datetime
from itertools import chain
from typing import Any

from portsched.formats.csv_form import csv_form
from portsched.formats.origin import origin_of
from portsched.formats.schema import TABLES, Table
from portsched.formats.settings import Settings
from portsched.language import Message, notes
from portsched.model.instance import Instance, has_wildcard
from portsched.model.periods import EVERY_RECLAIMER
from portsched.model.records import RECORDS
from portsched.model.validation.links import UNREAD
from portsched.model.validation.validate import InvalidInstance
from portsched.model.values import Refused, shown, timezone
from portsched.readers.instance.doubts import warn_of_doubts
from portsched.readers.instance.loading_order import fill_lists, leave_out_idle_ships
from portsched.readers.instance.stand_ins import add_up_stock, place_markers
from portsched.readers.instance.terminal import read_terminal
from portsched.readers.sources.sheet import Findings, Sheet
from portsched.readers.tables.binding import read_table
from portsched.readers.tables.cells import Values, read_cells
from portsched.readers.tables.conventions import Conventions, settle
from portsched.readers.tables.extras import extras_of
from portsched.readers.tables.lookup import Chosen
from portsched.readers.tables.references import Known, References, ids_in
from portsched.readers.tables.table import Found
from portsched.readers.tables.times import clock_for, dates_in, to_minutes

_LISTS = {"reclaimers": [("piles", "yard")], "ships": [("piles", "id"), ("berths", "id")]}
"""The columns to which a table's lists refer. Their ids stay whole, whatever is in them."""


def find_tables(
    file: str, tables: Sequence[Table], chosen: Chosen, settings: Settings, findings: Findings
) -> dict[str, Found]:
    """Every table, as far as the format of `tables` has it."""
    every = {table.name: table for table in (*TABLES, *tables)}
    return {name: _find(file, table, chosen, settings, findings) for name, table in every.items()}


def build(found: dict[str, Found], format: int, settings: Settings, findings: Findings) -> Instance:
    """The instance, or an InputError with the faults of all steps at once."""
    conventions = _conventions(found, settings, findings)
    values = _read_values(found, conventions, findings)
    _set_times(found, values, findings)
    References(found, values, findings).resolve()
    _require_lists(found, values, findings)
    fill_lists(found["piles"], values["piles"], values["ships"], findings)
    place_markers(found, values, findings)
    add_up_stock(found, values, findings)
    if format > 1:
        leave_out_idle_ships(found, values, findings)
    tables: dict[str, Any] = {
        name: _records(found[name], values[name], conventions[name]) for name in found
    }
    try:
        instance = Instance(**tables | {"terminal": tables["terminal"][0]})
    except InvalidInstance as error:
        for problem in error.problems:
            entry = None if problem.row is None else problem.row - 1
            findings.error(found[problem.table or ""].at(problem.message, entry, problem.column))
    else:
        if format == 1:
            _refuse_wildcards(instance, found["downtime"], findings)
    findings.raise_errors()
    warn_of_doubts(instance, found, findings)
    separators = (table.sheet.separator for name, table in found.items() if name != "tides")
    origin_of(instance).csv = csv_form(settings, separators, conventions["ships"].decimal)
    return instance


def _find(file: str, table: Table, chosen: Chosen, settings: Settings, findings: Findings) -> Found:
    """A table that cannot be read becomes one row of UNREAD, which raises no further faults."""
    blank = Sheet(file=file, name=table.name, rows=[], form="document")
    sheet = chosen.get(table, blank)
    if table.is_terminal:
        return read_terminal(sheet or blank, table, settings, findings)
    found = sheet and read_table(sheet, table, settings, findings)
    return found or Found(table, blank, [None])


def _conventions(
    found: dict[str, Found], settings: Settings, findings: Findings
) -> dict[str, Conventions]:
    """A tide table with a separator of its own comes from elsewhere, and speaks only for itself."""
    tides = found["tides"]
    if tides.sheet.separator in (None, found["ships"].sheet.separator):
        return dict.fromkeys(found, settle(list(found.values()), settings, findings))
    ours = settle([table for table in found.values() if table is not tides], settings, findings)
    with notes.held():
        settle([tides], Settings(), unclear := Findings())
    theirs = settle([tides], settings if unclear.problems else Settings(), findings)
    return dict.fromkeys(found, ours) | {"tides": theirs}


def _read_values(
    found: dict[str, Found], conventions: dict[str, Conventions], findings: Findings
) -> dict[str, Values]:
    values: dict[str, Values] = {}
    for name in sorted(found, key=lambda name: name in _LISTS):
        ids = (ids_in(values[table][column]) for table, column in _LISTS.get(name, ()))
        known = Known(chain.from_iterable(ids))
        values[name] = read_cells(found[name], conventions[name], findings, known.__contains__)
    for name, table in found.items():
        if table.rows and not table.fields and not table.table.is_terminal:
            values[name] = {column: [UNREAD] * len(table.rows) for column in values[name]}
    for whole in TABLES:
        absent = (column.name for column in whole.columns if column.name not in values[whole.name])
        values[whole.name] |= {name: [None] * len(found[whole.name].rows) for name in absent}
    return values


def _set_times(found: dict[str, Found], values: dict[str, Values], findings: Findings) -> None:
    terminal = values["terminal"]
    start, zone = terminal["start"][0], None
    if start not in (None, UNREAD) and not isinstance(start, datetime):
        message = Message("instance_files.start_not_date", value=shown(start))
        findings.error(found["terminal"].at(message, 0, "start"))
    if terminal["timezone"][0] is not None:
        with suppress(Refused):  # The validator reports it.
            zone = timezone(terminal["timezone"][0])
    if zone and zone.startswith("Etc/GMT") and zone[-1] in "0123456789":
        offset = f"UTC{-int(zone.removeprefix('Etc/GMT')):+}"  # IANA counts westwards.
        value = shown(terminal["timezone"][0])
        message = Message("instance_files.fixed_offset", value=value, offset=offset)
        findings.note(found["terminal"].at(message, 0, "timezone"))
    # A tide table may begin years before the plan.
    tables = [name for name in found if name != "tides"]
    dates = (date for name in tables for date in dates_in(found[name], values[name]))
    clock = clock_for(start if isinstance(start, datetime) else None, zone, dates)
    if clock is None and (
        clock := clock_for(None, zone, dates_in(found["tides"], values["tides"]))
    ):
        findings.warn(found["tides"].at(Message("instance_files.tides_minute_0", time=clock.start)))
    elif clock and start is None:
        message = Message("instance_files.minute_0", time=clock.start)
        findings.routine(replace(found["ships"].at(message), table=None))
    terminal["start"] = [None]
    for name in found:
        to_minutes(found[name], values[name], clock, findings)
    terminal["start"] = [clock and clock.start.replace(tzinfo=None)]


def _refuse_wildcards(instance: Instance, downtime: Found, findings: Findings) -> None:
    for entry, row in enumerate(instance.downtime):
        if row.resource == EVERY_RECLAIMER and has_wildcard(instance):
            findings.error(downtime.at(Message("instance_files.wildcard"), entry, "resource"))


def _require_lists(found: dict[str, Found], values: dict[str, Values], findings: Findings) -> None:
    """One fault, and not one for each ship or pile, where a whole column or table is missing."""
    ships, piles = found["ships"], found["piles"]
    if not ships.fields or not ships.rows:
        return
    for table in (found["reclaimers"], piles):
        if not table.rows:
            findings.error(table.at(Message("instance_files.no_rows", table=table.table.name)))
            table.rows = [None]
            values[table.table.name] = {column: [UNREAD] for column in values[table.table.name]}
    machines = found["reclaimers"]
    has_rates = {"rate_t_h", "stack_rate_t_h"} & machines.fields.keys() or found["durations"].rows
    if machines.fields and machines.unused and not has_rates:
        findings.error(machines.lacking([machines.table.column("rate_t_h")]))
        values["reclaimers"]["rate_t_h"] = [UNREAD] * len(machines.rows)
    if piles.fields and "piles" not in ships.fields and "ship" not in piles.fields:
        findings.error(ships.at(Message("instance_files.no_lists")))
        values["ships"]["piles"] = [UNREAD] * len(ships.rows)


def _records(found: Found, values: Values, conventions: Conventions) -> list[Any]:
    record = RECORDS[found.table.name]
    columns: dict[str, list[Any]] = {}
    for field in fields(record):
        if field.name == "extra":
            if found.extras:
                columns[field.name] = extras_of(found, conventions)
        elif field.default is MISSING:
            columns[field.name] = values[field.name]
        elif (cells := values[field.name]).count(None) < len(cells):
            columns[field.name] = [field.default if cell is None else cell for cell in cells]
    rows = zip(*columns.values(), strict=True) if columns else [()]
    return [record(**dict(zip(columns, row, strict=True))) for row in rows]
