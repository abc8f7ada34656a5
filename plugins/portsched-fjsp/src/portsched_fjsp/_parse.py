"""The text of a .fjs file to jobs, operations and options."""

from __future__ import annotations

import re
from dataclasses import dataclass

import portsched

_MOST_MACHINES = 1_000
_WHOLE = re.compile(r"[0-9]{1,9}")
_DECIMAL = re.compile(r"[0-9]+([.,][0-9]*)?")

Job = list[dict[int, int]]
"""For each operation, the minutes that it takes on each machine."""


@dataclass(frozen=True)
class Shop:
    """Machines count from 0 here, however the file counts them."""

    machines: int
    jobs: list[Job]


class _Line:
    """The words of one line, taken from the left."""

    def __init__(self, file: str, number: int, text: str) -> None:
        self.file, self.number = file, number
        self.words = iter(text.split())

    def error(self, message: str) -> portsched.InputError:
        problem = portsched.Problem(file=self.file, message=f"line {self.number}: {message}")
        return portsched.InputError(problem)

    def take(self, what: str, least: int) -> int:
        word = next(self.words, None)
        if word is None:
            raise self.error(f"the line ends before {what}")
        if not _WHOLE.fullmatch(word) or int(word) < least:
            raise self.error(f"{what} must be a whole number from {least}, not {word[:20]!r}")
        return int(word)

    def finish(self, after: str) -> None:
        if (word := next(self.words, None)) is not None:
            raise self.error(f"{word[:20]!r} is left over after {after}")


def parse(text: str, file: str) -> Shop:
    """The shop in `text`. InputError names every line that is wrong."""
    lines = [_Line(file, n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not lines:
        raise portsched.InputError(portsched.Problem(file=file, message="the file is empty"))
    head, *rest = lines
    count, machines, has_third = _head(head)
    problems: list[portsched.Problem] = []
    if count != len(rest):
        message = f"the number of jobs is {count}, but the number of job lines is {len(rest)}"
        problems += head.error(message).problems
    jobs = {}
    for line in rest:
        try:
            jobs[line] = _job(line, machines)
        except portsched.InputError as error:
            problems += error.problems
    if problems:
        raise portsched.InputError(problems)
    first = _first_machine(jobs, machines, has_third)
    return Shop(machines, [_renumbered(job, first) for job in jobs.values()])


def _head(line: _Line) -> tuple[int, int, bool]:
    """The numbers of jobs and of machines, and whether a third number follows."""
    jobs = line.take("the number of jobs", 0)
    machines = line.take("the number of machines", 1)
    if machines > _MOST_MACHINES:
        raise line.error(f"there may be at most {_MOST_MACHINES:,} machines, not {machines:,}")
    third = next(line.words, None)
    if third is not None and not _DECIMAL.fullmatch(third):
        raise line.error(f"the mean number of options must be a number, not {third[:20]!r}")
    line.finish("the mean number of options")
    return jobs, machines, third is not None


def _job(line: _Line, machines: int) -> Job:
    count = line.take("the number of operations", 1)
    job = [_operation(line, f"operation {n}", machines) for n in range(1, count + 1)]
    line.finish(f"operation {count}, the last")
    return job


def _operation(line: _Line, name: str, machines: int) -> dict[int, int]:
    options: dict[int, int] = {}
    for _ in range(line.take(f"the number of options of {name}", 1)):
        machine = line.take(f"a machine of {name}", 0)
        if machine > machines:
            raise line.error(f"{name} names machine {machine}, but there are only {machines}")
        if machine in options:
            raise line.error(f"{name} names machine {machine} twice")
        options[machine] = line.take(f"the minutes of {name} on machine {machine}", 1)
    return options


def _first_machine(jobs: dict[_Line, Job], machines: int, has_third: bool) -> int:
    """0 or 1. The machines that are named decide; where both fit, the first line does."""
    zero, top = (
        next((line for line, job in jobs.items() if any(machine in op for op in job)), None)
        for machine in (0, machines)
    )
    if zero and top:
        raise top.error(
            f"machine {machines} is named here and machine 0 on line {zero.number}, "
            f"but there are only {machines}: count them either from 0 or from 1"
        )
    return 0 if zero else int(top is not None or has_third)


def _renumbered(job: Job, first: int) -> Job:
    return [{machine - first: minutes for machine, minutes in op.items()} for op in job]
