"""Finished jobs on disk, so that a study that was stopped goes on from there."""

from __future__ import annotations

import json
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from portsched.language import Message
from portsched.language.notes import warn
from portsched.studies.comparison.jobs import Order, digest

_SUFFIX = ".portsched-case.json"
_KEPT_SECONDS = 30 * 24 * 3600


def usual_folder() -> Path:
    """In the user's own cache."""
    cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(cache or os.path.expanduser("~/.cache")) / "portsched" / "compare"  # noqa: PTH111


class Kept:
    """A file of plain JSON for each job, with a checksum. Without a folder nothing is kept."""

    def __init__(self, folder: Path | None) -> None:
        self._folder, self._writable = folder, True
        with suppress(OSError):
            for file in folder.glob(f"*{_SUFFIX}") if folder else ():
                if file.stat().st_mtime < time.time() - _KEPT_SECONDS:
                    file.unlink()

    def get(self, key: str) -> list[Order | None] | None:
        """None if the file is missing or damaged."""
        if self._folder is None:
            return None
        file = self._folder / f"{key}{_SUFFIX}"
        with suppress(OSError, ValueError, TypeError, RecursionError):
            checksum, orders = json.loads(file.read_bytes())
            if checksum == digest([key, orders]):
                with suppress(OSError):
                    file.touch()
                return [order and Order(**order) for order in orders]
        return None

    def put(self, key: str, orders: Sequence[Order | None]) -> None:
        """A file that is cut short fails its checksum, so it needs no staging."""
        if self._folder is None or not self._writable:
            return
        plain = [order and asdict(order) for order in orders]
        try:
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
            text = json.dumps([digest([key, plain]), plain])
            (self._folder / f"{key}{_SUFFIX}").write_text(text, encoding="ascii")
        except OSError as error:
            self._writable = False
            warn(Message("compare.not_kept", folder=str(self._folder), reason=error.strerror))
