"""The ways to do each task: on which machine, for how long, at what rate and holding what."""

from __future__ import annotations

from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from portsched.model.arithmetic import micrometres
from portsched.model.instance import Instance
from portsched.model.records import Reclaimer
from portsched.solver.compile.layout import MODE
from portsched.solver.compile.precedence import PendingTask


class Needs(NamedTuple):
    """What a mode takes, by id. Many modes have the same needs."""

    machine: str
    held: tuple[str, ...]
    """Equipment that no other task can use meanwhile, and whose downtime it avoids."""
    berth: str | None
    """Only its downtime counts here: the order at a berth is a matter of precedence."""


def held_by(machine: Reclaimer, reclaims: bool) -> tuple[str, ...]:
    """The equipment that a task holds, whether it is planned or history."""
    return tuple(machine.conveyors) if reclaims else ()


class Modes:
    """`rows` has the modes in order of task. Mode m has the needs `needs[needs_of[m]]`."""

    def __init__(self, instance: Instance, pending: Sequence[PendingTask]) -> None:
        self._instance, self._listed = instance, {row.pile for row in instance.durations}
        # The machines' own come first: history may hold what no pending task needs.
        known: dict[tuple[str, tuple[str, ...], str | None], int] = {
            (machine.id, held_by(machine, True), None): number
            for number, machine in enumerate(instance.reclaimers)
        }
        tasks, minutes, needs_of, rates = array("q"), array("q"), array("q"), array("d")
        for number, task in enumerate(pending):
            berth = instance.ships[task.ship].berth if task.delivery is None else None
            for machine, lasts, rate, held in self._ways(task):
                tasks.append(number)
                minutes.append(lasts)
                rates.append(rate)
                needs_of.append(known.setdefault((machine, held, berth), len(known)))
        self.needs, self.needs_of = [Needs(*key) for key in known], np.asarray(needs_of)
        rows = self.rows = np.zeros(len(tasks), MODE)
        rows["task"], rows["minutes"], rows["rate"] = tasks, minutes, rates
        piles = [instance.pile(task.pile) for task in pending]
        low = np.array([micrometres(pile.from_m) for pile in piles], np.int64)[rows["task"]]
        high = np.array([micrometres(pile.to_m) for pile in piles], np.int64)[rows["task"]]
        rows["place"], rows["left"], rows["right"] = low + high, 2 * low, 2 * high
        rows["reclaims"] = np.array([task.delivery is None for task in pending])[rows["task"]]

    def _ways(self, task: PendingTask) -> Iterator[tuple[str, int, float, tuple[str, ...]]]:
        """Each mode's machine, minutes, rate and equipment. One machine's must come together."""
        instance = self._instance
        if task.delivery is None:
            for id, minutes in instance.reclaim_options(task.pile).items():
                machine = instance.reclaimer(id)
                rate = 0 if task.pile in self._listed else machine.rate_t_h
                yield id, minutes, rate or 0, held_by(machine, True)
        else:
            for id, minutes in instance.stack_options(task.delivery).items():
                machine = instance.reclaimer(id)
                yield id, minutes, machine.stack_rate_t_h or 0, held_by(machine, False)
