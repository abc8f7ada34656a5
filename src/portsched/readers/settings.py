"""From a site's settings file to Settings."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from portsched.formats.settings import DEFAULTS, Settings, unknown
from portsched.language import Message
from portsched.model.errors import InputError, Problem


def load_settings(path: str | os.PathLike[str]) -> Settings:
    """Read a site's TOML settings. Plugin files are taken relative to it, and are not run."""
    from portsched.readers.sources.documents import check_format, read_toml

    path = Path(path)
    content = _underscored(read_toml(path))
    check_format(content.pop("format", None), Problem(file=str(path), message=""))
    known = [entry.name for entry in fields(Settings)]
    faults = [_unknown_key(key, known) for key in content if key not in known]
    plugins = content.pop("plugins", [])
    if not isinstance(plugins, list) or not all(isinstance(name, str) for name in plugins):
        faults.append(Message("settings.plugins"))
    for part in ("defaults", "terminal"):
        if isinstance(content.get(part), dict):
            content[part] = _underscored(content[part])
    try:
        settings = Settings(**{key: value for key, value in content.items() if key in known})
    except InputError as error:
        faults += [problem.message for problem in error.problems]
    if faults:
        raise InputError(Problem(file=str(path), message=fault) for fault in faults)
    return replace(settings, plugins=tuple(path.absolute().parent / name for name in plugins))


def _underscored(content: Mapping[str, Any]) -> dict[str, Any]:
    """Keys may be written as the command's options are: time-limit."""
    return {key.replace("-", "_"): value for key, value in content.items()}


def _unknown_key(key: str, known: list[str]) -> str:
    from portsched.formats.schema import TERMINAL

    if key in DEFAULTS:
        return Message("settings.a_default", name=key)
    if any(key == column.name for column in TERMINAL.columns):
        return Message("settings.of_terminal", name=key)
    return unknown("settings.unknown", "settings.misspelt", key, known)
