"""Replaces a file in one step, so that a failure leaves the old one as it was."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from portsched.language import Message
from portsched.language.notes import warn
from portsched.model.errors import InputError, Problem, from_a_signal

_REASONS = {errno.EACCES: "outputs.denied", errno.ENOSPC: "outputs.disk_full"}
_ACCESS_LIST = "system.posix_acl_access"


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a temporary path of the same name, which becomes `path` if the block ends well.

    A link is written through, and a file that exists keeps its group and permissions. A failure of
    the file system is an InputError that names `path`.
    """
    with _staged(Path(path)) as (temporary, target):
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists() and not _copy_access(target, temporary):
            warn(Problem(file=str(path), message=Message("outputs.group_lost")))
        temporary.replace(target)


def require_writable(path: Path) -> None:
    """Raise the InputError that `replacing` would, as far as it can be foreseen."""
    with _staged(path) as (temporary, _):
        temporary.touch()


def _copy_access(old: Path, new: Path) -> bool:
    """Copy what the user's rights and the file system allow. Tell whether the group is kept."""
    status = old.stat()
    if hasattr(os, "chown"):
        for owner, group in (-1, status.st_gid), (status.st_uid, -1):  # The second is for root.
            with suppress(OSError):
                os.chown(new, owner, group)
    if hasattr(os, "setxattr"):
        with suppress(OSError):
            os.setxattr(new, _ACCESS_LIST, os.getxattr(old, _ACCESS_LIST))
    with suppress(OSError):
        new.chmod(stat.S_IMODE(status.st_mode))
    return new.stat().st_gid == status.st_gid


@contextmanager
def _staged(path: Path) -> Iterator[tuple[Path, Path]]:
    """A path in a new folder beside the real file, and the real file.

    The folder is not one of tempfile's. On Windows those shut out all but their maker, as do the
    files that come out of them, and without write access tempfile tries new names for ever.
    """
    import shutil

    try:
        target = Path(os.path.realpath(path))
        _refuse_unfit(path, target)
        folder = target.with_name(f".portsched-{os.urandom(6).hex()}")
        # On Windows every file reads as open to all, so the folder inherits its access list.
        private = target.exists() and not target.stat().st_mode & stat.S_IROTH
        folder.mkdir(0o700 if private else 0o777)
        try:
            yield folder / path.name, target
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    except OSError as error:
        if from_a_signal(error):
            raise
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
