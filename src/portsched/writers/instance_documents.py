"""An instance as TOML or JSON."""

from __future__ import annotations

import json
from collections.abc import Mapping
from datetime import date, time
from pathlib import Path
from typing import Any

from portsched.model.instance import Instance
from portsched.readers.schema import FORMAT, MAIN_TABLES, TABLES, TERMINAL
from portsched.writers.instance_tables import plain, rows_of


def _document(instance: Instance, *, dates: bool) -> dict[str, Any]:
    document: dict[str, Any] = {"format": FORMAT}
    for table in TABLES:
        rows = rows_of(instance, table, dates=dates)
        if any(rows) or table in MAIN_TABLES:
            document[table.name] = rows[0] if table is TERMINAL else rows
    return document


def write_toml(instance: Instance, path: Path) -> None:
    """Times are clock times where those are known."""
    import tomli_w

    path.write_bytes(
        tomli_w.dumps(_for_toml(_document(instance, dates=True))).encode(errors="replace")
    )


def _for_toml(value: Any) -> Any:
    if isinstance(value, str | int | float | date | time):
        return value
    if isinstance(value, Mapping):
        return {str(key): _for_toml(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_for_toml(item) for item in value]
    return _for_toml(plain(value))


def write_json(instance: Instance, path: Path) -> None:
    """Times are minutes, for programs to read, and each record has a line of its own."""
    encode = json.JSONEncoder(ensure_ascii=False, default=plain).encode
    parts = []
    for key, value in _document(instance, dates=False).items():
        if isinstance(value, list) and value:
            rows = ",\n".join(f"    {encode(row)}" for row in value)
            parts.append(f'  "{key}": [\n{rows}\n  ]')
        else:
            parts.append(f'  "{key}": {encode(value)}')
    path.write_bytes(("{\n" + ",\n".join(parts) + "\n}\n").encode(errors="replace"))
