"""Saves an instance as TOML, JSON, a workbook or a folder of CSV files."""

from __future__ import annotations

import os
from pathlib import Path

from portsched.formats.origin import protect
from portsched.formats.settings import Settings
from portsched.language import Message, current, speaking
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance


def write_instance(
    instance: Instance, path: str | os.PathLike[str], *, settings: Settings | None = None
) -> None:
    """Save an instance in the form that the extension names, so that `load` gives it back.

    A path with no extension, or that is a folder, gets CSV files, with the decimal mark of
    `settings`, whose language is that of headings and notes. Each file is replaced in one step,
    also the one that the instance came from.
    """
    settings = settings or Settings()
    with speaking(settings.language or current()):
        _write(instance, path, settings)


def _write(instance: Instance, path: str | os.PathLike[str], settings: Settings) -> None:
    from portsched.writers.atomic import replacing
    from portsched.writers.instance import documents, sheets

    writers = {
        ".toml": documents.write_toml,
        ".json": documents.write_json,
        ".xlsx": sheets.write_workbook,
    }
    is_folder, path = os.fspath(path).endswith(("/", os.sep)), Path(path)
    extension = path.suffix.lower()
    if extension in writers and not is_folder:
        with replacing(path) as temporary:
            writers[extension](instance, temporary)
        protect(instance, path)
    elif is_folder or not extension[1:2].isalpha() or path.is_dir():
        sheets.write_folder(instance, path, settings)
    else:
        raise InputError(Problem(file=str(path), message=Message("sheets.unknown_form")))
