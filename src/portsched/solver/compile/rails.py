"""Machines that share a rail (rule 13), and how fast machines move."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from portsched._numpy import np
from portsched.model.arithmetic import MICROMETRES, micrometres, ratio
from portsched.model.instance import Instance
from portsched.model.plan import Task
from portsched.solver.compile.layout import Ints, Rows


class Pace(NamedTuple):
    """The struct of this name in _core.pxd."""

    unit: int
    bias: int
    divisor: int
    inverse: float

    def minutes(self, distance: Ints) -> Ints:
        """As `minutes_for` in the core has them."""
        return (distance * self.unit + self.bias) // self.divisor


def pace(speed_m_min: float, up: bool) -> Pace:
    """In whole numbers, so that rounding is exact."""
    speed, unit = ratio(speed_m_min)
    divisor = 2 * MICROMETRES * speed
    return Pace(unit, divisor - 1 if up else 0, divisor, 1 / divisor)


class Rail:
    """`machines` are by number, from left to right."""

    def __init__(self, instance: Instance, machines: list[int]) -> None:
        self._instance, self.machines = instance, machines
        self.pace = pace(min(instance.reclaimers[n].speed_m_min for n in machines), up=True)
        gap = 2 * micrometres(instance.terminal.rail_gap_m)
        # Less one gap for each machine to its left, tasks collide just where they overlap.
        self.shifts = {number: gap * place for place, number in enumerate(machines)}

    def clear_past(self, done: Sequence[Sequence[Task]], machines: Rows, modes: Rows) -> None:
        """Keep the rail's modes clear of the other machines' starting positions and history."""
        ranks, minutes = np.full(len(machines), -1), self.pace.minutes
        ranks[self.machines] = range(len(self.machines))
        rows = np.flatnonzero(ranks[modes["machine"]] >= 0)
        if not len(rows):
            return
        rank, earliest = ranks[modes["machine"][rows]], modes["earliest"][rows]
        left, right = modes["left"][rows], modes["right"][rows]
        leftmost, rightmost, soonest = left.min(), right.max(), earliest.min()
        machines["longest_clearing"][self.machines] = minutes(rightmost - leftmost)
        for other, number in enumerate(self.machines):
            for low, high, end in self._occupied(number, done[number]):
                if end + minutes(max(high - leftmost, rightmost - low)) <= soonest:
                    continue
                overlap = np.where(rank > other, high - left, right - low) * (rank != other)
                earliest = np.maximum(earliest, np.where(overlap > 0, end + minutes(overlap), 0))
        modes["earliest"][rows] = earliest

    def _occupied(self, number: int, done: Sequence[Task]) -> Iterable[tuple[int, int, int]]:
        """Where a machine has stood, and until when."""
        shift = self.shifts[number]
        position = 2 * micrometres(self._instance.reclaimers[number].position_m) - shift
        yield position, position, 0
        for task in done:
            pile = self._instance.pile(task.pile)
            yield 2 * micrometres(pile.from_m) - shift, 2 * micrometres(pile.to_m) - shift, task.end
