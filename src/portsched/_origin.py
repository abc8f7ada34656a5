"""Remembers where an instance was read from, so that no output is written over it."""

from __future__ import annotations

import os
from pathlib import Path

from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance

_KEY = "_origin"


def remember(instance: Instance, path: Path) -> Instance:
    """Note the file or CSV folder on the instance. It survives pickling and is never compared."""
    vars(instance)[_KEY] = Path(os.path.realpath(path))
    return instance


def refuse_to_overwrite(instance: Instance, output: Path) -> None:
    """Raise InputError if `output` is the instance's file, or a file in its folder, by any name."""
    origin: Path | None = vars(instance).get(_KEY)
    if origin is not None and is_part_of(output, origin):
        message = "is the instance itself, or part of it; give the output another name"
        raise InputError(Problem(file=str(output), message=message))


def is_part_of(output: Path, origin: Path) -> bool:
    """Whether `output` is the file `origin`, or a file that the folder `origin` holds."""
    held = origin.iterdir() if origin.is_dir() and output.suffix.lower() == ".csv" else ()
    return any(same_file(output, file) for file in (origin, *held))


def same_file(one: Path, other: Path) -> bool:
    """Whether two paths lead to one existing file, through links of either kind."""
    try:
        return one.samefile(other)
    except OSError:
        return False
