"""What every format is reduced to: rows of cells, and the findings that point back at them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set
from dataclasses import replace
from typing import Any, Literal

from portsched._dataclass import dataclass
from portsched.language import Message, first_few, notes
from portsched.model.errors import InputError, Problem

MAX_ROWS = 1_000_000
MAX_CELLS = 20_000_000
_NOTES_OF_A_KIND = 5
_ROUTINE_OF_A_KIND = 100
_ERRORS_OF_A_KIND = 10

Row = tuple[int, list[Any]]
"""A row's number, as the user's editor counts, and its cells. An empty cell is None."""


@dataclass(frozen=True)
class Unreadable:
    """A cell that holds no value, such as #REF!. It is a fault only in a column that is used."""

    code: str
    text: str = ""


@dataclass(frozen=True, kw_only=True)
class Sheet:
    """A worksheet, a CSV file or a list of records, without its empty rows."""

    file: str
    name: str
    rows: list[Row]
    form: Literal["workbook", "csv", "document", "plugin"]
    """In the last two, the first row holds the keys. A document's keys must be our own."""
    separator: str | None = None
    hidden: bool = False
    hidden_rows: Set[int] = frozenset()
    merged: Set[tuple[int, int]] = frozenset()
    """The row numbers and column indexes of cells that are merged with the cell above."""
    fault: str | None = None
    """Why it cannot be read, which matters only if it is needed."""
    note: str | None = None

    @property
    def keyed(self) -> bool:
        return self.form in ("document", "plugin")

    def at(self, message: str, row: int | None = None, column: str | None = None) -> Problem:
        """A message with its place in this sheet."""
        table = None if self.form == "csv" else self.name
        return Problem(file=self.file, table=table, row=row, column=column or None, message=message)

    def label(self, index: int, heading: str = "") -> str:
        """A column as the user finds it: its letter and its heading."""
        if self.keyed:
            return heading
        letters = ""
        while index >= 0:
            letters, index = chr(ord("A") + index % 26) + letters, index // 26 - 1
        return f"{letters} ({heading})" if heading else letters


class Findings:
    """The faults of one reading, kept to be raised together, and its notes, told at once."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self._said: dict[str, int] = {}

    def error(self, problem: Problem) -> None:
        self.problems.append(problem)

    def routine(self, problem: Problem, kind: str | None = None) -> None:
        """Say what needs no second look, such as a synonym or a converted unit."""
        self._say("routine", problem, kind, _ROUTINE_OF_A_KIND)

    def note(self, problem: Problem, kind: str | None = None) -> None:
        """Say what was chosen. Of one `kind`, only the first few are said."""
        self._say("note", problem, kind, _NOTES_OF_A_KIND)

    def warn(self, problem: Problem, kind: str | None = None) -> None:
        """Say what may be a mistake. Of one `kind`, only the first few are said."""
        self._say("warning", problem, kind, _NOTES_OF_A_KIND)

    def raise_errors(self) -> None:
        """Raise InputError with every fault so far, table by table and row by row."""
        if self.problems:
            tables = dict.fromkeys((problem.file, problem.table) for problem in self.problems)
            rank = {table: place for place, table in enumerate(tables)}
            unique = _folded(dict.fromkeys(self.problems))
            raise InputError(sorted(unique, key=lambda p: (rank[p.file, p.table], p.row or 0)))

    def _say(self, level: notes.Level, problem: Problem, kind: str | None, most: int) -> None:
        count = 1
        if kind is not None:
            count = self._said[kind] = self._said.get(kind, 0) + 1
        if count == most:
            problem = replace(
                problem, message=Message("files.last_listed", message=problem.message)
            )
        if count <= most:
            notes.tell(notes.Note(level, problem))


def _folded(problems: Iterable[Problem]) -> Iterator[Problem]:
    """The problems, with those that have one cause as one."""
    kinds: dict[object, list[Problem]] = {}
    for problem in problems:
        code = getattr(problem.message, "code", problem.message) if problem.row else problem
        kinds.setdefault((problem.file, problem.table, problem.column, code), []).append(problem)
    for kind in kinds.values():
        for first, *others in _by_cause(kind):
            rows = sorted({other.row or 0 for other in others} - {first.row})
            if len(rows) < 3:
                yield from (first, *others)
            else:
                values = {"count": len(rows), "rows": first_few(list(map(str, rows)), 40)}
                message = Message("files.more_rows", message=first.message, **values)
                yield replace(first, message=message)


def _by_cause(kind: list[Problem]) -> Iterable[list[Problem]]:
    """Among many, the cause is a value that recurs, such as the yard, and not the pile's own id."""
    facts = [getattr(problem.message, "values", {}) for problem in kind]
    is_few = len(kind) <= _ERRORS_OF_A_KIND
    most = len(kind) if is_few else min(len(kind) // 3, _ERRORS_OF_A_KIND)
    recurring = [name for name in facts[0] if len({str(f.get(name)) for f in facts}) <= most]
    causes: dict[object, list[Problem]] = {}
    for problem, fact in zip(kind, facts, strict=True):
        causes.setdefault(tuple(str(fact.get(name)) for name in recurring), []).append(problem)
    return causes.values()
