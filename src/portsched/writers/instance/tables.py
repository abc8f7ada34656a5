"""An instance as the plain tables that every saved form is made from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from datetime import datetime, timezone
from functools import lru_cache
from typing import Any

from portsched.formats import names
from portsched.formats.schema import FORMAT, TABLES, Column, Table
from portsched.model.clock import Clock
from portsched.model.instance import Instance, has_wildcard
from portsched.model.records import RECORDS
from portsched.model.values import YEARS

_OBJECTIVES_OF_FORMAT_1 = {"balanced", "makespan", "ship_time", "demurrage", "travel", "changes"}


def format_of(instance: Instance) -> int:
    """The oldest format that can hold an instance, so that older releases open it if they can."""
    needs_more = (
        any(table.format > 1 and _records(instance, table) for table in TABLES)
        or any(_uses_newer_columns(instance, table) for table in TABLES)
        or not _OBJECTIVES_OF_FORMAT_1.issuperset(instance.terminal.objective)
        or has_wildcard(instance)
    )
    return FORMAT if needs_more else 1


def _uses_newer_columns(instance: Instance, table: Table) -> bool:
    newer = [column.name for column in columns_of(table) if column.format > 1]
    defaults, records = _defaults(table), _records(instance, table)
    return any(getattr(record, name) != defaults[name] for name in newer for record in records)


def _records(instance: Instance, table: Table) -> Sequence[Any]:
    return [instance.terminal] if table.is_terminal else getattr(instance, table.name)


def _defaults(table: Table) -> dict[str, Any]:
    return {field.name: field.default for field in fields(RECORDS[table.name])}


def columns_of(table: Table) -> list[Column]:
    """The columns that are fields of the table's records."""
    stored = {field.name for field in fields(RECORDS[table.name])}
    return [column for column in table.columns if column.name in stored]


def rows_of(instance: Instance, table: Table, *, dates: bool = True) -> list[dict[str, Any]]:
    """Each record's values by heading, without those that are the default."""
    clock = Clock.of(instance.terminal) if dates else None
    defaults, columns, rows = _defaults(table), columns_of(table), []
    for record in _records(instance, table):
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
    is_plain = is_plain and not names.is_bare_time(key)
    if is_plain and not names.match_heading(key, table, {}) and not names.resembled(key, table):
        return key
    return f"{names.EXTRA}.{key}"
