"""A site's settings: how its files are written, its default options and its plugin files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import field
from datetime import date
from pathlib import Path
from typing import Any

from portsched._dataclass import dataclass
from portsched.language import Message, languages
from portsched.model.errors import InputError, Problem
from portsched.model.spelling import did_you_mean
from portsched.model.values import Refused, shown

_DECIMALS = {".": ".", "point": ".", "dot": ".", "period": ".", ",": ",", "comma": ","}
_SEPARATORS = {",": ",", "comma": ",", ";": ";", "semicolon": ";"}
_DATE_ORDERS = {"dmy": "dmy", "dayfirst": "dmy", "mdy": "mdy", "monthfirst": "mdy", "ymd": "ymd"}
DEFAULTS: Mapping[str, tuple[tuple[type, ...], str]] = {
    "method": ((str,), "settings.not_name"),
    "criterion": ((str,), "settings.not_name"),
    "objective": ((str, list, tuple), "settings.not_list"),
    "time_limit": ((int, float), "settings.not_seconds"),
    "min_gain": ((int, float), "settings.not_minutes"),
    "seed": ((int,), "settings.not_whole"),
    "threads": ((int,), "settings.not_whole"),
}
"""For each option, its types and the message for another."""
_PLAN_TABLE = "tasks"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a settings file holds. `load` and `load_plan` use all but the last two."""

    decimal: str | None = None
    """The decimal mark, "." or ",". None leaves it to the evidence in the file."""
    separator: str | None = None
    """Of the CSV files that are written, "," or ";". None follows the instance, or `decimal`."""
    date_order: str | None = None
    """How to read 01/02/2024: "dmy", "mdy" or "ymd". None leaves it to the evidence."""
    language: str | None = None
    """Of all that a person reads. None is English, or on the board the browser's."""
    sheets: Mapping[str, str] = field(default_factory=dict)
    """The site's name for a sheet or CSV file, mapped to our table, or to "extra"."""
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For each of our tables, the site's headings mapped to our columns, or to "extra"."""
    terminal: Mapping[str, Any] = field(default_factory=dict)
    """Settings of the table `terminal`, for instances that leave them out."""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """Default options of the command, under the names of the keywords of `solve`."""
    plugins: Sequence[Path] = ()
    """One-file plugins, for the command or the caller to pass to `load_plugin`."""

    def __post_init__(self) -> None:
        faults = [*self._settle("decimal", _DECIMALS), *self._settle("date_order", _DATE_ORDERS)]
        faults += self._settle("separator", _SEPARATORS)
        if self.language is not None:
            # A browser or a system adds a region, as in pt-BR.
            object.__setattr__(self, "language", re.split("[-_]", str(self.language))[0])
            faults += self._settle("language", {name: name for name in languages()})
        faults += [*_bad_names(self.sheets, self.columns), *_bad_defaults(self.defaults)]
        faults += _bad_terminal(self.terminal)
        if faults:
            raise InputError(Problem(message=fault) for fault in faults)

    def _settle(self, name: str, spellings: Mapping[str, str]) -> Iterator[str]:
        value = getattr(self, name)
        if value is not None:
            word = str(value).strip().lower().replace("-", "").replace("_", "")
            if word not in spellings:
                choices = [f'"{choice}"' for choice in dict.fromkeys(spellings.values())]
                yield Message("settings.bad_choice", name=name, value=repr(value), choices=choices)
            object.__setattr__(self, name, spellings.get(word))


def _is_names(value: object) -> bool:
    return isinstance(value, Mapping) and all(
        isinstance(name, str) for pair in value.items() for name in pair
    )


def _bad_names(sheets: Any, columns: Any) -> Iterator[str]:
    if sheets == columns == {}:
        return
    from portsched.formats.schema import TABLES

    tables = {table.name: [column.name for column in table.columns] for table in TABLES}
    tables["downtime"].append("duration")
    yield from _bad_mapping("sheets", sheets, [*tables, "extra"])
    if not isinstance(columns, Mapping):
        yield Message("settings.columns")
        return
    for table, headings in columns.items():
        if table in tables:
            yield from _bad_mapping(f"columns.{table}", headings, [*tables[table], "extra"])
        elif table == _PLAN_TABLE:
            known = ["pile", "delivery", "reclaimer", "start", "end", "travel"]
            known += ["berth", "route", "tonnes", "extra"]
            yield from _bad_mapping(f"columns.{table}", headings, known)
        else:
            yield unknown("settings.unknown_table", "settings.misspelt_table", table, tables)


def unknown(code: str, misspelt: str, name: object, known: Iterable[str], **more: str) -> Message:
    """The message `misspelt` if a name is close to a known one, and else `code`."""
    hint = did_you_mean(str(name), known)
    return Message(misspelt if hint else code, name=repr(name), known=[*known], hint=hint, **more)


def _bad_mapping(part: str, mapping: Any, known: list[str]) -> Iterator[str]:
    if not _is_names(mapping):
        yield Message("settings.not_names", part=part)
        return
    for own, ours in mapping.items():
        line = {"part": part, "own": repr(own)}
        if ours not in known and own in known:
            yield Message("settings.reversed", name=repr(ours), **line)
        elif ours not in known:
            yield unknown("settings.unknown_name", "settings.misspelt_name", ours, known, **line)


def _bad_terminal(terminal: Any) -> Iterator[str]:
    if not isinstance(terminal, Mapping):
        yield Message("settings.terminal")
        return
    for name, value in terminal.items():
        from portsched.formats.schema import TERMINAL

        known = [column.name for column in TERMINAL.columns if column.name != "format"]
        if name not in known:
            yield unknown("settings.unknown_terminal", "settings.misspelt_terminal", name, known)
        elif not (name == "now" and isinstance(value, date)):
            column = TERMINAL.column(name)
            try:
                column.rule([value] if column.kind == "words" and type(value) is str else value)
            except Refused as cause:
                yield cause.about(subject=f"terminal.{name}", value=shown(value))


def _bad_defaults(defaults: Any) -> Iterator[str]:
    if not isinstance(defaults, Mapping):
        yield Message("settings.defaults")
        return
    for name, value in defaults.items():
        if name not in DEFAULTS:
            yield unknown("settings.unknown_option", "settings.misspelt_option", name, DEFAULTS)
        elif isinstance(value, bool) or not isinstance(value, DEFAULTS[name][0]):
            yield Message(DEFAULTS[name][1], name=name, value=repr(value))
