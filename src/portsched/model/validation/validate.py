"""The one validator. Every Instance passes through it, read from a file or built in code."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from typing import Any

from portsched.model import arithmetic
from portsched.model import instance as model
from portsched.model.errors import InputError, Problem
from portsched.model.validation.links import UNREAD, Fault, Links
from portsched.model.validation.values import RULES, Refused, as_tuple, shown

RECORDS: Mapping[str, type[Any]] = {
    "reclaimers": model.Reclaimer,
    "piles": model.Pile,
    "ships": model.Ship,
    "berths": model.Berth,
    "downtime": model.Downtime,
    "deliveries": model.Delivery,
    "durations": model.Duration,
    "terminal": model.Terminal,
}


class InvalidInstance(InputError):
    """An InputError whose places are tables, entries from 1 and fields, for a reader to map."""


def validate(instance: model.Instance) -> None:
    """Raise InvalidInstance with every fault. Values such as NumPy scalars become plain ones."""
    faults: list[Fault] = []
    tables = {name: _records(instance, name, faults) for name in RECORDS}
    faults += _too_large(tables)
    if faults:
        raise InvalidInstance(map(_problem, faults))
    for name, records in tables.items():
        _check_values(name, records, faults)
    faults += Links(tables).faults()
    if faults:
        order = list(RECORDS)
        faults.sort(key=lambda fault: (order.index(fault.table), fault.entry or 0))
        raise InvalidInstance(_problem(fault) for fault in faults if fault.message)
    _localise_start(instance)


def _problem(fault: Fault) -> Problem:
    row = None if fault.entry is None or fault.table == "terminal" else fault.entry + 1
    return Problem(table=fault.table, row=row, column=fault.column, message=fault.message)


def _records(instance: model.Instance, table: str, faults: list[Fault]) -> list[Any]:
    value, kind = getattr(instance, table), RECORDS[table]
    try:
        records = (value,) if table == "terminal" else as_tuple(value)
    except Refused:
        faults.append(Fault(table, None, None, f"must be a list of {kind.__name__} records"))
        return []
    if table != "terminal":
        object.__setattr__(instance, table, records)
    for entry, record in enumerate(records):
        if not isinstance(record, kind):
            faults.append(Fault(table, entry, None, f"{shown(record)} is not a {kind.__name__}"))
    return list(records)


def _too_large(tables: Mapping[str, list[Any]]) -> Iterator[Fault]:
    if len(tables["reclaimers"]) > arithmetic.MAX_RECLAIMERS:
        yield Fault("reclaimers", None, None, f"the limit is {arithmetic.MAX_RECLAIMERS:,} rows")
    if len(tables["piles"]) + len(tables["deliveries"]) > arithmetic.MAX_TASKS:
        message = f"the limit is {arithmetic.MAX_TASKS:,} piles and deliveries together"
        yield Fault("piles", None, None, message)


def _check_values(table: str, records: list[Any], faults: list[Fault]) -> None:
    """Check each field alone. A record with a bad one gives way to a copy that has UNREAD there."""
    for field in fields(RECORDS[table]):
        name, rule = field.name, RULES[table][field.name]
        for entry, record in enumerate(records):
            value = getattr(record, name)
            if value is field.default:
                continue
            try:
                plain = rule(value)
            except Refused as cause:
                message = f"{_subject(record, name)} is {shown(value)}, {cause}"
                faults.append(Fault(table, entry, name, "" if value is UNREAD else message))
                records[entry] = replace(record, **{name: UNREAD})
            else:
                if plain is not value:
                    object.__setattr__(record, name, plain)


def _subject(record: Any, name: str) -> str:
    id = getattr(record, "id", None)
    if name == "id" or not isinstance(id, str):
        return name
    return f"{name} of {type(record).__name__.lower()} {shown(id)}"


def _localise_start(instance: model.Instance) -> None:
    terminal = instance.terminal
    if (start := terminal.start) is not None and start.tzinfo is not None:
        if terminal.timezone is not None:
            from zoneinfo import ZoneInfo

            start = start.astimezone(ZoneInfo(terminal.timezone))
        local = replace(terminal, start=start.replace(tzinfo=None))
        object.__setattr__(instance, "terminal", local)
