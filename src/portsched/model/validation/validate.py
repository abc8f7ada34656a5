"""The one validator. Every Instance passes through it, read from a file or built in code."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from operator import attrgetter
from typing import Any

from portsched.language import Message
from portsched.model import arithmetic, values
from portsched.model.columns import columns_of
from portsched.model.errors import InputError, Problem
from portsched.model.records import RECORDS
from portsched.model.validation.links import UNREAD, Fault, Links, named
from portsched.model.validation.quay import quay_faults
from portsched.model.validation.work import actuals_faults, downtime_faults
from portsched.model.values import Refused, as_tuple, shown


class InvalidInstance(InputError):
    """An InputError whose places are tables, entries from 1 and fields, for a reader to map."""


def validate(instance: Any) -> None:
    """Raise InvalidInstance with every fault. Values such as NumPy scalars become plain ones."""
    faults: list[Fault] = []
    tables = {name: _records(instance, name, faults) for name in RECORDS}
    faults += _too_large(tables)
    if faults:
        raise InvalidInstance(map(_problem, faults))
    for name, records in tables.items():
        _check_values(name, records, faults)
    faults += _skipped_start(tables["terminal"][0])
    faults += Links(tables).faults()
    if not faults:  # These look records up through the instance, so they need sound ones.
        faults += (*quay_faults(instance), *downtime_faults(instance), *actuals_faults(instance))
    if faults:
        order = list(RECORDS)
        faults.sort(key=lambda fault: (order.index(fault.table), fault.entry or 0))
        raise InvalidInstance(_problem(fault) for fault in faults if fault.message)
    _localise_start(instance)


def _problem(fault: Fault) -> Problem:
    row = None if fault.entry is None or fault.table == "terminal" else fault.entry + 1
    return Problem(table=fault.table, row=row, column=fault.column, message=fault.message)


def _records(instance: Any, table: str, faults: list[Fault]) -> list[Any]:
    value, kind = getattr(instance, table), RECORDS[table]
    try:
        records = (value,) if table == "terminal" else as_tuple(value)
    except Refused:
        faults.append(Fault(table, None, None, Message("faults.not_records", record=kind.__name__)))
        return []
    if table != "terminal":
        object.__setattr__(instance, table, records)
    for entry, record in enumerate(records):
        if not isinstance(record, kind):
            faults.append(
                Fault(
                    table,
                    entry,
                    None,
                    Message("faults.not_record", value=shown(record), record=kind.__name__),
                )
            )
    return list(records)


def _too_large(tables: Mapping[str, list[Any]]) -> Iterator[Fault]:
    if len(tables["reclaimers"]) > arithmetic.MAX_RECLAIMERS:
        yield Fault(
            "reclaimers",
            None,
            None,
            Message("faults.too_many_rows", limit=arithmetic.MAX_RECLAIMERS),
        )
    if len(tables["piles"]) + len(tables["deliveries"]) > arithmetic.MAX_TASKS:
        message = Message("faults.too_many_tasks", limit=arithmetic.MAX_TASKS)
        yield Fault("piles", None, None, message)


def _check_values(table: str, records: list[Any], faults: list[Fault]) -> None:
    """Check each field alone. A record with a bad one gives way to a copy that has UNREAD there."""
    rules = {column.name: column.rule for column in columns_of(RECORDS[table], table)}
    for field in fields(RECORDS[table]):
        name, rule = field.name, rules.get(field.name, values.extra)
        default = field.default
        for entry, value in enumerate(map(attrgetter(name), records)):
            if value is default:
                continue
            record = records[entry]
            try:
                plain = rule(value)
            except Refused as cause:
                message = cause.about(subject=_subject(record, name), value=shown(value))
                faults.append(Fault(table, entry, name, "" if value is UNREAD else message))
                records[entry] = replace(record, **{name: UNREAD})
            else:
                if plain is not value:
                    object.__setattr__(record, name, plain)


def _subject(record: Any, name: str) -> str:
    id = getattr(record, "id", None)
    if name == "id" or not isinstance(id, str):
        return name
    return Message(
        "faults.column_of", column=name, record=named(type(record).__name__.lower(), record)
    )


def _skipped_start(terminal: Any) -> Iterator[Fault]:
    start, zone = terminal.start, terminal.timezone
    if start not in (None, UNREAD) and isinstance(zone, str) and values.is_skipped(start, zone):
        message = Message("values.skipped", subject="start", value=shown(start), zone=zone)
        yield Fault("terminal", 0, "start", message)


def _localise_start(instance: Any) -> None:
    terminal = instance.terminal
    if (start := terminal.start) is not None and start.tzinfo is not None:
        if terminal.timezone is not None:
            from zoneinfo import ZoneInfo

            start = start.astimezone(ZoneInfo(terminal.timezone))
        local = replace(terminal, start=start.replace(tzinfo=None))
        object.__setattr__(instance, "terminal", local)
