"""Replaces a file in one step, so that a failure leaves the old one as it was."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from portsched.language import Message
from portsched.model.errors import InputError, Problem

_REASONS = {errno.EACCES: "outputs.denied", errno.ENOSPC: "outputs.disk_full"}


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a temporary path of the same name, which becomes `path` if the block ends well.

    A link is written through, and a file that exists keeps its permissions. A failure of the file
    system is an InputError that names `path`.
    """
    with _staged(Path(path)) as (temporary, target):
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        with suppress(OSError):  # There is no old file, or the file system has no modes.
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        temporary.replace(target)


def require_writable(path: Path) -> None:
    """Raise the InputError that `replacing` would, as far as it can be foreseen."""
    with _staged(path) as (temporary, _):
        temporary.touch()


@contextmanager
def _staged(path: Path) -> Iterator[tuple[Path, Path]]:
    """A path in a new folder beside the real file, and the real file."""
    import tempfile

    try:
        target = Path(os.path.realpath(path))
        _refuse_unfit(path, target)
        with tempfile.TemporaryDirectory(prefix=".portsched-", dir=target.parent) as folder:
            yield Path(folder, path.name), target
    except OSError as error:
        code = _REASONS.get(error.errno or 0, "outputs.unwritable")
        raise _unwritable(path, code, reason=error.strerror or str(error)) from error


def _refuse_unfit(path: Path, target: Path) -> None:
    if not target.parent.is_dir():
        raise _unwritable(path, "outputs.no_folder", folder=str(path.parent))
    if target.is_dir():
        raise _unwritable(path, "outputs.is_a_folder")
    if target.exists():
        if not target.is_file():
            raise _unwritable(path, "outputs.not_ordinary")
        target.open("rb+").close()  # Fails if it is read-only or, on Windows, open in Excel.


def _unwritable(path: Path, code: str, **values: str) -> InputError:
    return InputError(Problem(file=str(path), message=Message(code, **values)))
