"""From a path to an Instance."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from portsched._registry import registry
from portsched.formats.csv_form import csv_form
from portsched.formats.origin import origin_of, remember
from portsched.formats.settings import Settings
from portsched.hookspecs import Loader
from portsched.language import Message
from portsched.model.errors import InputError
from portsched.model.instance import Instance
from portsched.readers.sources.files import refusal
from portsched.site import preparers

_OTHER_SPREADSHEETS = {".xls": "files.xls", ".xlsb": "files.xlsb", ".ods": "files.ods"}


def load(
    path: str | os.PathLike[str], *, settings: Settings | None = None, prepare: bool = True
) -> Instance:
    """Read an instance from TOML, JSON, Excel, a folder of CSV files, or a plugin's format.

    The site's preparers then run, unless `prepare` is False. Raises InputError with every fault.
    Notes and warnings go to the logger "portsched".
    """
    with preparers.held_back():
        instance = _read(Path(path), settings or Settings())
    return preparers.prepare(instance) if prepare else instance


def _read(path: Path, settings: Settings) -> Instance:
    from portsched.readers.builtin import Book
    from portsched.readers.instance.versions import read_instance
    from portsched.readers.sources.documents import Document
    from portsched.readers.tables.lookup import Keys, Sheets

    if not os.path.exists(path):  # noqa: PTH110  (Path.exists raises for a name that is too long)
        raise refusal(path, "files.no_such_path")
    if (loader := registry().loader_for(path)) is None:
        raise _no_loader(path, settings)
    with loader.blamed():
        content = _run(loader.item, path)
        if isinstance(content, Instance):
            origin_of(content).csv = csv_form(settings)
            return remember(content, path)
        source: Sheets | Keys
        if isinstance(content, Book):
            source = Sheets(str(path), list(content.values()), settings)
        else:
            source = Keys(
                str(path),
                content,
                "document" if isinstance(content, Document) else "plugin",
                settings,
            )
            source.take_rows()
    instance, files = read_instance(source, settings)
    return remember(instance, path, files)


def _run(loader: Loader, path: Path) -> Instance | Mapping[str, Any]:
    try:
        content = loader.load(path)
    except InputError as error:
        placed = (replace(problem, file=problem.file or str(path)) for problem in error.problems)
        raise InputError(placed) from error.__cause__
    if not isinstance(content, Instance | Mapping):
        raise TypeError(Message("files.loader_gave", type=type(content).__name__))
    return content


def _no_loader(path: Path, settings: Settings) -> InputError:
    from portsched.formats.names import CSV_EXTENSIONS, table_named
    from portsched.readers.plan.sources import has_tasks
    from portsched.readers.sources.csv_files import read_csv

    extension = path.suffix.lower()
    if extension in CSV_EXTENSIONS:
        if table_named(path.stem, settings) is None and has_tasks(read_csv(path), settings):
            return refusal(path, "files.a_plan")
        return refusal(path, "files.one_csv", folder=str(path.parent))
    if extension in _OTHER_SPREADSHEETS:
        return refusal(path, _OTHER_SPREADSHEETS[extension])
    known = {end for entry in registry().provided(Loader) for end in entry.item.extensions} - {"/"}
    failure = [str(failure) for failure in registry().failures[:1]]
    code = "files.no_loader_after_failure" if failure else "files.no_loader"
    return refusal(path, code, extensions=sorted(known), failure=failure)
