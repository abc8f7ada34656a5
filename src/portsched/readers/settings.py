"""A site's settings: how its files are written, its default options and its plugin files."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from portsched.model.errors import InputError, Problem
from portsched.model.spelling import did_you_mean

_DECIMALS = {".": ".", "point": ".", "dot": ".", "period": ".", ",": ",", "comma": ","}
_DATE_ORDERS = {"dmy": "dmy", "dayfirst": "dmy", "mdy": "mdy", "monthfirst": "mdy", "ymd": "ymd"}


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
    """For each of our tables, the site's headings mapped to our columns."""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """Default options of the command, under the names of the keywords of `solve`."""
    plugins: Sequence[Path] = ()
    """One-file plugins, for the command or the caller to pass to `load_plugin`."""

    def __post_init__(self) -> None:
        faults = [
            *self._settle("decimal", _DECIMALS, '"." or ","'),
            *self._settle("date_order", _DATE_ORDERS, '"dmy", "mdy" or "ymd"'),
        ]
        if faults:
            raise InputError(Problem(message=fault) for fault in faults)

    def _settle(self, name: str, spellings: Mapping[str, str], choices: str) -> Iterator[str]:
        value = getattr(self, name)
        if value is not None:
            word = str(value).strip().lower().replace("-", "").replace("_", "")
            if word not in spellings:
                yield f"{name} is {value!r}, but must be {choices}"
            object.__setattr__(self, name, spellings.get(word))


def load_settings(path: str | os.PathLike[str]) -> Settings:
    """Read a site's TOML settings. Plugin files are taken relative to it, and are not run."""
    import tomli

    document = tomli.loads(Path(path).read_text(encoding="utf-8-sig"))
    for key in document:
        if key not in Settings.__dataclass_fields__:
            raise InputError(f"unknown setting '{key}'{did_you_mean(key, Settings.__dataclass_fields__)}")
    settings = Settings(**document)
    return replace(settings, plugins=tuple(Path(path).parent / name for name in settings.plugins))
