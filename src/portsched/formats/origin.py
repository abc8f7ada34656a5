"""Remembers the files that an instance came from: outputs take their form, and spare them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import field, fields
from pathlib import Path

from portsched._dataclass import dataclass
from portsched.formats.csv_form import CsvForm
from portsched.language import Message
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance

_KEY = "_sources"


@dataclass
class Origin:
    """What an instance shares with the edits of it that `dataclasses.replace` makes."""

    files: set[tuple[int, ...]] = field(default_factory=set)
    """The state of each file that one of them was read from or saved to."""
    csv: CsvForm = field(default_factory=CsvForm)
    """How the site writes CSV files, and so how the plans of this instance are written."""


def origin_of(instance: Instance) -> Origin:
    """The instance's origin, which is empty if it was built in code."""
    origin = vars(instance)["_origin"] = vars(instance).get("_origin") or Origin()
    return origin


def remember(instance: Instance, path: Path, tables: Iterable[str] = ()) -> Instance:
    """Note the file or folder on the instance. The note survives pickling and is never compared.

    `tables` are the files of a folder that were read. Where that is not known, all of them count.
    """
    files = {Path(name) for name in tables}
    if path.is_dir():
        files = files - {path} or set(path.iterdir())
        files |= {path / f"{table.name}.csv" for table in fields(Instance)}
    vars(instance)[_KEY] = [Path(os.path.realpath(file)) for file in (path, *files)]
    protect(instance, path, *files)
    return instance


def remember_too(updated: Instance, instance: Instance, path: Path) -> Instance:
    """Note that `updated` was read from the files of `instance`, and from one more."""
    vars(updated)[_KEY] = [*vars(instance).get(_KEY, ()), Path(os.path.realpath(path))]
    vars(updated)["_origin"] = origin_of(instance)
    protect(updated, path)
    return updated


def inherit(edited: Instance, instance: Instance) -> Instance:
    """Have an instance that was made from another, in any way, come from the same files."""
    vars(edited).update({"_origin": origin_of(instance), _KEY: vars(instance).get(_KEY, ())})
    return edited


def protect(instance: Instance, *files: Path) -> None:
    """Note that these files hold the instance, for as long as they stay as they are."""
    origin_of(instance).files.update(filter(None, map(_state, files)))


def _state(file: Path) -> tuple[int, ...] | None:
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_dev, status.st_ino, status.st_mtime_ns, status.st_size


def refuse_to_overwrite(instance: Instance, output: Path) -> None:
    """Raise InputError if `output` is, or would be read as, one of the instance's files."""
    if any(same_file(output, file) for file in vars(instance).get(_KEY, ())):
        message = Message("outputs.is_the_instance")
        raise InputError(Problem(file=str(output), message=message))


def refuse_for_a_plan(instance: Instance, output: Path) -> None:
    """Raise InputError if a plan written to `output` would replace any version of the instance."""
    refuse_to_overwrite(instance, output)
    if _state(output) in origin_of(instance).files:
        message = Message("outputs.holds_an_instance")
        raise InputError(Problem(file=str(output), message=message))


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one file, through links of either kind."""
    try:
        return one.samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)
