"""The terminal's settings: a row each in a sheet, read as a table of one record."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from portsched.formats import names
from portsched.formats.schema import TABLES, TERMINAL, Column, Table
from portsched.formats.settings import Settings
from portsched.language import Message
from portsched.model.errors import Problem
from portsched.model.values import shown
from portsched.readers.sources.documents import format_in
from portsched.readers.sources.sheet import Findings, Sheet
from portsched.readers.tables.binding import read_table, unit_factor, unit_names
from portsched.readers.tables.header import find_header
from portsched.readers.tables.table import Field, Found

_PAIRS = Table(
    "terminal",
    "",
    (
        Column("id", name="setting", required=True)(
            "settings, key, parameter, option", "parametro, chave, configuracao"
        ),
        Column("text", name="value")("values", "valor"),
    ),
)
_OF_THE_SITE = ("decimal", "dateorder")

_Setting = tuple[int | None, str, str, Any]
"""The row, the label of the value's column, the setting's name and its value."""


def stated_format(sheet: Sheet | None, settings: Settings) -> int | None:
    """The format among the terminal's settings. It decides how all else is read."""
    for row, label, name, value in _settings(sheet, Findings()) if sheet else ():
        match = names.match_heading(name, TERMINAL, settings.columns.get(TERMINAL.name, {}))
        if sheet and match and match.column.name == "format" and value is not None:
            return format_in(value, sheet.at("", row, label))
    return None


def read_terminal(sheet: Sheet, table: Table, settings: Settings, findings: Findings) -> Found:
    """The settings as one record, each field with the place of its own row."""
    found = Found(table, sheet, [None])
    for row, label, name, value in _settings(sheet, findings):
        match = names.match_heading(name, table, settings.columns.get(table.name, {}))
        if match is None or (sheet.form == "document" and not match.is_exact):
            _report_unknown(sheet.at("", row, label), name, value, found, findings)
        elif match.column.name == "format":
            format_in(value, sheet.at("", row, label))
        elif value is not None and (earlier := found.fields.get(match.column.name)):
            if earlier.cells != [value]:
                message = Message("instance_files.set_twice", setting=match.column.name)
                findings.error(sheet.at(message, row, label))
        elif value is not None:
            if (factor := unit_factor(name, match)) is None:
                message = Message("tables.unknown_unit", **unit_names(match))
                findings.error(sheet.at(message, row, label))
            field = Field(match.column, name, label, [value], factor or Fraction(1), row)
            found.fields[match.column.name] = field
    for name, value in settings.terminal.items():
        if name not in found.fields:
            found.fields[name] = Field(TERMINAL.column(name), "", "", [value])
            findings.routine(sheet.at(Message("instance_files.from_site", setting=name)))
    found.table = TERMINAL  # The site's settings hold for a file of any format.
    return found


def _report_unknown(
    place: Problem, name: str, value: Any, found: Found, findings: Findings
) -> None:
    is_document = found.sheet.form == "document"
    if meant := names.resembled(name, found.table):
        code = "instance_files.misspelt_setting"
    elif names.fold(name) in _OF_THE_SITE:
        code = "instance_files.site_setting"
    elif is_document and any(name == column.name for column in TERMINAL.columns):
        code = "instance_files.newer_setting"
    elif is_document and any(name == table.name for table in TABLES):
        code = "instance_files.table_in_terminal"
    else:
        code = "instance_files.unknown_setting" if is_document else "instance_files.ignored_setting"
    if value is not None or is_document:
        found.unused[name] = [value]
        known = [column.name for column in found.table.columns]
        message = Message(code, name=shown(name), meant=meant and meant.name, known=known)
        say = findings.warn if code == "instance_files.ignored_setting" else findings.error
        say(replace(place, message=message))


def _settings(sheet: Sheet, findings: Findings) -> Iterator[_Setting]:
    if sheet.rows and not sheet.keyed and find_header(sheet, _PAIRS, {}) is None:
        if (across := _across(sheet)) is not None:
            yield from across
            return
        sheet = _with_headings(sheet)
    elif sheet.keyed and sheet.rows and "setting" not in map(names.fold, sheet.rows[0][1]):
        for _, cells in sheet.rows[1:]:
            yield from ((None, key, key, v) for key, v in zip(sheet.rows[0][1], cells, strict=True))
        return
    found = read_table(sheet, _PAIRS, Settings(), findings)
    if found is not None and len(found.fields) == len(_PAIRS.columns):
        keys, values = found.fields["setting"], found.fields["value"]
        for row, name, value in zip(found.rows, keys.cells, values.cells, strict=True):
            yield row, values.label, "" if name is None else str(name), value


def _is_setting(cell: Any) -> bool:
    return isinstance(cell, str) and names.match_heading(cell, TERMINAL, {}) is not None


def _across(sheet: Sheet) -> list[_Setting] | None:
    """The settings, if they are laid out as headings above one row of values."""
    if len(sheet.rows) < 2 or sum(map(_is_setting, sheet.rows[-2][1])) < 2:
        return None
    (_, keys), (row, values) = sheet.rows[-2:]
    pairs = enumerate(zip_longest(keys, values))
    return [(row, sheet.label(index), str(key or ""), value) for index, (key, value) in pairs]


def _with_headings(sheet: Sheet) -> Sheet:
    """The sheet with the row of headings that its author left out."""
    places = (i for _, cells in sheet.rows for i, cell in enumerate(cells) if _is_setting(cell))
    headings = [*[None] * next(places, 0), "setting", "value"]
    width = min(len(cells) for _, cells in sheet.rows)
    return replace(sheet, rows=[(0, headings + [None] * (width - len(headings))), *sheet.rows])
