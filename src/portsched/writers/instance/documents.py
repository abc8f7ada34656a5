"""An instance as TOML or JSON."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, time
from functools import lru_cache
from pathlib import Path
from typing import Any

import tomli_w

from portsched.formats.schema import MAIN_TABLES, tables_in
from portsched.language import translate
from portsched.model.instance import Instance
from portsched.writers.escaping import plain
from portsched.writers.instance.tables import columns_of, format_of, rows_of
from portsched.writers.json_layout import json_lines


def _document(instance: Instance, *, dates: bool) -> dict[str, Any]:
    document: dict[str, Any] = {"format": format_of(instance)}
    for table in tables_in(document["format"]):
        rows = rows_of(instance, table, dates=dates)
        if any(rows) or any(table.name == main.name for main in MAIN_TABLES):
            document[table.name] = rows[0] if table.is_terminal else rows
    return document


def write_toml(instance: Instance, path: Path) -> None:
    """A line for each record, below comments on the columns. Times are clock times where known."""
    document = _document(instance, dates=True)
    lines = [f"format = {document['format']}"]
    for table in (table for table in tables_in(document["format"]) if table.name in document):
        lines += ["", *(f"# {c.name}: {translate(c.meaning)}" for c in columns_of(table))]
        if table.is_terminal:
            lines += [f"[{table.name}]", *_pairs(document[table.name])]
        else:
            rows = (f"  {_inline(row)}," for row in document[table.name])
            lines += [f"{table.name} = [", *rows, "]"]
    path.write_bytes("\n".join([*lines, ""]).encode(errors="replace"))


def _pairs(record: Mapping[Any, Any]) -> list[str]:
    return [
        f"{_key(str(k))} = {_inline(value)}" for k, value in record.items() if value is not None
    ]


@lru_cache(maxsize=1024)
def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _inline(value: Any) -> str:
    """A value on one line, where tomli-w would spread a list over many."""
    if isinstance(value, date | time) or type(value) in (str, bool, int, float):
        return tomli_w.dumps({"v": value}).removeprefix("v = ").removesuffix("\n")
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    return _inline(plain(value))


def write_json(instance: Instance, path: Path) -> None:
    """Times are minutes, for programs to read, and each record has a line of its own."""
    path.write_bytes(json_lines(_document(instance, dates=False), plain).encode(errors="replace"))
