"""TOML and JSON files, and the plain tables of a site's loader, as sheets."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from portsched.formats import numbers
from portsched.formats.names import EXTRA
from portsched.formats.schema import FORMAT
from portsched.language import Message
from portsched.model.errors import InputError, Problem
from portsched.model.values import Refused, shown
from portsched.readers.sources.files import read_text, refusal
from portsched.readers.sources.sheet import MAX_CELLS, MAX_ROWS, Findings, Row, Sheet

MAX_NESTING = 20


class Document(dict[str, Any]):
    """The content of a TOML or JSON file."""


def read_toml(path: Path) -> Document:
    import tomli

    return _read(path, "TOML", tomli.loads)


def read_json(path: Path) -> Document:
    import json

    return _read(path, "JSON", lambda text: json.loads(text, object_pairs_hook=_without_repeats))


def _read(path: Path, form: str, parse: Any) -> Document:
    text, note = read_text(path)
    if note:
        Findings().routine(Problem(file=str(path), message=note))
    text = text.replace("\xa0", " ")
    if text.lstrip().startswith("```"):
        text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    try:
        content = parse(text)
    except RecursionError:
        raise refusal(path, "files.too_deep", most=MAX_NESTING) from None
    except Refused as error:
        raise refusal(path, error.code, **error.values) from None
    except ValueError as error:
        line = _line(text, getattr(error, "lineno", 0))
        code = "files.syntax_in_line" if line else "files.syntax"
        raise refusal(path, code, form=form, cause=str(error), line=shown(line)) from error
    if not isinstance(content, dict):
        raise refusal(path, "files.not_one_object")
    if _is_too_deep(content):
        raise refusal(path, "files.too_deep", most=MAX_NESTING)
    return Document(content)


def _line(text: str, number: int) -> str:
    lines = text.split("\n", number)
    return lines[number - 1].strip() if 0 < number <= len(lines) else ""


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        seen = set()
        for key, value in pairs:
            if key in seen:
                raise Refused("files.repeated_key", key=shown(key), value=shown(value))
            seen.add(key)
    return content


def _is_too_deep(content: dict[str, Any]) -> bool:
    level: list[Any] = [content]
    for _ in range(MAX_NESTING):
        level = [
            item
            for holder in level
            for item in (holder.values() if type(holder) is dict else holder)
            if type(item) in (dict, list)
        ]
    return bool(level)


def check_format(version: Any, place: Problem) -> None:
    """Stop at a format that this release cannot read: no other fault would mean anything."""
    number = numbers.readings(version.strip()).get(".") if isinstance(version, str) else version
    if isinstance(number, bool) or not isinstance(number, int | float):
        number = 0
    if version is None or number in range(1, FORMAT + 1):
        return
    message = Message("files.bad_format", value=shown(version), formats=[*range(1, FORMAT + 1)])
    if FORMAT < number < float("inf"):
        message = Message("files.newer_format", value=shown(number), format=FORMAT)
    raise InputError(replace(place, message=message))


def format_in(version: Any, place: Problem) -> int | None:
    """The format that a file states, if it states one."""
    check_format(version, place)
    if isinstance(version, str):
        version = numbers.readings(version.strip())["."]
    return None if version is None else int(version)


def sheet_of(
    file: str, name: str, records: Any, form: Literal["document", "plugin"] = "document"
) -> Sheet:
    """A list of records as a sheet: the keys as row 0, then the entries from 1."""
    try:
        rows = _rows(records)
    except Refused as fault:
        return Sheet(file=file, name=name, rows=[], form=form, fault=fault.about())
    if form == "plugin":
        rows = [(number, list(map(_built_in, cells))) for number, cells in rows]
    return Sheet(file=file, name=name, rows=rows, form=form)


def _built_in(value: Any) -> Any:
    """Python's own type for what a database or a data frame gives: Decimal, or NumPy's."""
    kind = type(value).__name__
    if kind == "datetime64":
        value = value.astype("datetime64[s]")
    elif kind == "Decimal":
        return float(value) if value.is_finite() else float("nan")
    return value.tolist() if hasattr(value, "tolist") else value


def _rows(records: Any) -> list[Row]:
    if isinstance(records, str | bytes | Mapping) or not isinstance(records, Iterable | None):
        raise Refused("files.not_rows", value=shown(records))
    entries = []
    for number, record in enumerate(() if records is None else records, 1):
        if type(record) is not dict and not isinstance(record, Mapping):
            raise Refused("files.not_a_row", entry=number, value=shown(record))
        if number > MAX_ROWS:
            raise Refused("files.table_rows", most=MAX_ROWS)
        entries.append(_flat(record) if EXTRA in record else record)
    keys = list({key: None for entry in entries for key in entry})
    if len(keys) * len(entries) > MAX_CELLS:
        raise Refused("files.table_cells", most=MAX_CELLS)
    rows = [(number, list(map(entry.get, keys))) for number, entry in enumerate(entries, 1)]
    return [(0, [str(key) for key in keys]), *rows] if rows else []


def _flat(record: Mapping[str, Any]) -> Mapping[str, Any]:
    if not isinstance(record[EXTRA], Mapping):
        return record
    own = {f"{EXTRA}.{key}": value for key, value in record[EXTRA].items()}
    return {key: value for key, value in record.items() if key != EXTRA} | own
