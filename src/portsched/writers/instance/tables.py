"""An instance as the plain tables that every saved form is made from."""

from __future__ import annotations

from dataclasses import fields
from datetime import datetime, timezone
from functools import lru_cache
from typing import Any

from portsched.formats import names
from portsched.formats.schema import TERMINAL, Column, Table
from portsched.model.clock import Clock
from portsched.model.instance import Instance
from portsched.model.records import RECORDS
from portsched.model.values import YEARS


def columns_of(table: Table) -> list[Column]:
    """The columns that are fields of the table's records."""
    stored = {field.name for field in fields(RECORDS[table.name])}
    return [column for column in table.columns if column.name in stored]


def rows_of(instance: Instance, table: Table, *, dates: bool = True) -> list[dict[str, Any]]:
    """Each record's values by heading, without those that are the default."""
    clock = Clock.of(instance.terminal) if dates else None
    defaults = {field.name: field.default for field in fields(RECORDS[table.name])}
    columns, rows = columns_of(table), []
    for record in [instance.terminal] if table is TERMINAL else getattr(instance, table.name):
        row = {}
        for column in columns:
            value = getattr(record, column.name)
            if column.required or value != defaults[column.name]:
                row[column.name] = _time(value, clock, instance) if column.kind == "time" else value
        for key, value in getattr(record, "extra", {}).items():
            if value is not None:
                row[_heading(key, table)] = value
        rows.append(row)
    return rows


def _time(value: int | datetime, clock: Clock | None, instance: Instance) -> int | datetime:
    """A clock time where that is known, with its UTC offset if the hour occurs twice."""
    if isinstance(value, datetime):
        time = value
    elif clock is None or (time := clock.time(value)).year not in YEARS or time.second:
        return value
    if instance.terminal.timezone is None:
        return time
    from zoneinfo import ZoneInfo

    local = time.replace(tzinfo=ZoneInfo(instance.terminal.timezone))
    first, second = (local.replace(fold=fold).utcoffset() for fold in (0, 1))
    if first is None or second is None or first <= second:
        return time
    return time.replace(tzinfo=timezone(second if time.fold else first), fold=0)


@lru_cache(maxsize=1024)
def _heading(key: str, table: Table) -> str:
    """A site's column is marked as such where a reader could take it for one of ours."""
    is_plain = key and key != names.EXTRA and not names.is_marked_extra(key, {})
    if is_plain and not names.match_heading(key, table, {}) and not names.resembled(key, table):
        return key
    return f"{names.EXTRA}.{key}"
