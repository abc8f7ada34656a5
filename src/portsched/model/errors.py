"""The errors that portsched raises on purpose."""

from __future__ import annotations

from collections.abc import Iterable

from portsched._dataclass import dataclass
from portsched.language import Message

_MOST_SHOWN = 50


class PortschedError(Exception):
    """Base of all portsched errors. Its text is written for the user."""


@dataclass(frozen=True, kw_only=True)
class Problem:
    """One fault in the input and where it is. Parts of the place that do not apply are None."""

    message: str
    file: str | None = None
    table: str | None = None
    """The sheet or table, under the name it has in the file."""
    row: int | None = None
    """The row as the user's editor counts it; for TOML, JSON and code, the entry, from 1."""
    column: str | None = None

    def __str__(self) -> str:
        row = None if self.row is None else Message("common.row", row=self.row)
        column = None if self.column is None else Message("common.column", column=self.column)
        place = [part for part in (self.file, self.table, row, column) if part]
        return Message("common.at", place=place, message=self.message) if place else self.message


class InputError(PortschedError, ValueError):
    """Bad input or usage. `problems` holds every fault that was found."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(message=problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:_MOST_SHOWN]]
        if len(self.problems) > _MOST_SHOWN:
            lines.append(Message("common.more_lines", count=len(self.problems) - _MOST_SHOWN))
        return Message("common.lines", lines=lines)


class PlanError(PortschedError):
    """A plan that breaks a rule was about to be written."""


class PluginError(PortschedError):
    """A plugin, or a built-in part, failed. The text names it."""


def from_a_signal(error: BaseException) -> bool:
    """Whether a signal handler raised this. It is the caller's own, wherever it broke in."""
    import signal
    from traceback import walk_tb

    handlers = (signal.getsignal(number) for number in signal.valid_signals())
    codes = {getattr(handler, "__code__", None) for handler in handlers}
    for frame, _ in walk_tb(error.__traceback__):
        # A handler that is wrapped, or has stood down, shows by the frame that it was handed.
        given = (v for x in frame.f_locals.values() for v in (x[-2:] if type(x) is tuple else [x]))
        if frame.f_code in codes or (frame.f_back and any(v is frame.f_back for v in given)):
            return True
    return False
