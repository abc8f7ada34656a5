"""The text of a berth allocation case to its ships and berths."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import islice

import portsched

_FORBIDDEN = 99_999
_WHOLE = re.compile(r"[0-9]{1,9}")


@dataclass(frozen=True)
class Case:
    """Ships and berths count from 0."""

    arrivals: list[int]
    openings: list[int]
    minutes: list[dict[int, int]]
    """For each ship, its time at each berth that takes it."""
    closings: list[int]
    deadlines: list[int]
    weights: list[int]


def parse(text: str, file: str) -> Case:
    """The case in `text`. Only the order of its numbers counts, not the lines that they are on."""
    numbers = _numbers(text, file)
    if len(numbers) < 2 or 0 in numbers[:2]:
        raise _error(file, "the file must begin with the numbers of ships and berths, from 1")
    ships, berths, *rest = numbers
    wanted = ships * berths + 2 * ships + 2 * berths
    if len(rest) not in (wanted, wanted + ships):
        message = f"{ships:,} ships and {berths:,} berths need {wanted:,} more numbers, "
        raise _error(file, message + f"or {wanted + ships:,} with weights, not {len(rest):,}")
    stream = iter(rest)

    def take(count: int) -> list[int]:
        return list(islice(stream, count))

    return Case(
        arrivals=take(ships),
        openings=take(berths),
        minutes=[_allowed(take(berths), number, file) for number in range(1, ships + 1)],
        closings=take(berths),
        deadlines=take(ships),
        weights=take(ships) or [1] * ships,
    )


def _numbers(text: str, file: str) -> list[int]:
    numbers = []
    for number, line in enumerate(text.split("\n"), 1):
        for word in line.split():
            if not _WHOLE.fullmatch(word):
                raise _error(file, f"line {number}: {word[:20]!r} is not a whole number from 0")
            numbers.append(int(word))
    return numbers


def _allowed(row: list[int], ship: int, file: str) -> dict[int, int]:
    if 0 in row:
        raise _error(file, f"ship {ship} takes no time at berth {row.index(0) + 1}")
    if min(row) >= _FORBIDDEN:
        raise _error(file, f"ship {ship} may use no berth: all its times are {_FORBIDDEN} or more")
    return {berth: minutes for berth, minutes in enumerate(row) if minutes < _FORBIDDEN}


def _error(file: str, message: str) -> portsched.InputError:
    return portsched.InputError(portsched.Problem(file=file, message=message))
