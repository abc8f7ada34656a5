"""A site's settings: how its files are written, its default options and its plugin files."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from portsched.model.errors import InputError, Problem
from portsched.model.spelling import did_you_mean

_DECIMALS = {".": ".", "point": ".", "dot": ".", "period": ".", ",": ",", "comma": ","}
_DATE_ORDERS = {"dmy": "dmy", "dayfirst": "dmy", "mdy": "mdy", "monthfirst": "mdy", "ymd": "ymd"}
DEFAULTS: Mapping[str, tuple[tuple[type, ...], str]] = {
    "method": ((str,), "a name in quotes"),
    "criterion": ((str,), "a name in quotes"),
    "objective": ((str, list, tuple), "a list of names"),
    "time_limit": ((int, float), "a number of seconds"),
    "seed": ((int,), "a whole number"),
    "threads": ((int,), "a whole number"),
}
_PLAN_TABLE = "tasks"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a settings file holds. `load` and `load_plan` use the first four."""

    decimal: str | None = None
    """The decimal mark, "." or ",". None leaves it to the evidence in the file."""
    date_order: str | None = None
    """How to read 01/02/2024: "dmy", "mdy" or "ymd". None leaves it to the evidence."""
    sheets: Mapping[str, str] = field(default_factory=dict)
    """The site's name for a sheet or CSV file, mapped to our table."""
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """For each of our tables, the site's headings mapped to our columns, or to "extra"."""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """Default options of the command, under the names of the keywords of `solve`."""
    plugins: Sequence[Path] = ()
    """One-file plugins, for the command or the caller to pass to `load_plugin`."""

    def __post_init__(self) -> None:
        faults = [
            *self._settle("decimal", _DECIMALS, '"." or ","'),
            *self._settle("date_order", _DATE_ORDERS, '"dmy", "mdy" or "ymd"'),
        ]
        faults += [*_bad_names(self.sheets, self.columns), *_bad_defaults(self.defaults)]
        if faults:
            raise InputError(Problem(message=fault) for fault in faults)

    def _settle(self, name: str, spellings: Mapping[str, str], choices: str) -> Iterator[str]:
        value = getattr(self, name)
        if value is not None:
            word = str(value).strip().lower().replace("-", "").replace("_", "")
            if word not in spellings:
                yield f"{name} is {value!r}, but must be {choices}"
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
    yield from _bad_mapping("sheets", sheets, list(tables))
    if not isinstance(columns, Mapping):
        yield "columns must have a part for each table, such as [columns.piles]"
        return
    for table, headings in columns.items():
        if table in tables:
            yield from _bad_mapping(f"columns.{table}", headings, [*tables[table], "extra"])
        elif table == _PLAN_TABLE:
            known = ["pile", "delivery", "reclaimer", "start", "end", "travel", "extra"]
            yield from _bad_mapping(f"columns.{table}", headings, known)
        else:
            hint = did_you_mean(str(table), tables) or "; use a part such as [columns.piles]"
            yield f"columns: there is no table {table!r}{hint}"


def _bad_mapping(part: str, mapping: Any, known: list[str]) -> Iterator[str]:
    form = '"the site\'s name" = "ours"'
    if not _is_names(mapping):
        yield f"{part}: each line must have the form {form}"
        return
    for own, ours in mapping.items():
        if ours not in known:
            hint = did_you_mean(ours, known) or f"; ours are {', '.join(known)}"
            hint = f"; turn the line round, to {form}" if own in known else hint
            yield f"{part}: {own!r} is mapped to {ours!r}, which is not one of our names{hint}"


def _bad_defaults(defaults: Any) -> Iterator[str]:
    if not isinstance(defaults, Mapping):
        yield "defaults must be a part of its own, [defaults]"
        return
    for name, value in defaults.items():
        if name not in DEFAULTS:
            hint = did_you_mean(str(name), DEFAULTS) or f"; there are {', '.join(DEFAULTS)}"
            yield f"defaults: unknown option {name!r}{hint}"
        elif isinstance(value, bool) or not isinstance(value, DEFAULTS[name][0]):
            yield f"defaults: {name} is {value!r}, but must be {DEFAULTS[name][1]}"
