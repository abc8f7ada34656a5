"""Ship order, steps and stacking as one graph of predecessors. Berths add their arcs later."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from heapq import nlargest
from itertools import chain
from operator import attrgetter

import numpy as np

from portsched.model.instance import Instance
from portsched.model.records import Delivery, Pile, Ship
from portsched.solver.compile.history import History, Key
from portsched.solver.compile.layout import NEVER, TASK, Ints, integers, numbers


class Precedence:
    """The tasks that are left, numbered by berthing and then as listed, deliveries first.

    History is not in the graph; its ends become release times. Where it broke the loading order,
    a ship's tasks wait for all of its history outside their own step.
    """

    def __init__(self, instance: Instance, history: History) -> None:
        self._instance = instance
        trains = sorted(instance.deliveries, key=attrgetter("arrival"))
        ids, step, ship = _reserved(instance)
        # A *heap* is a pile's number: the ships' piles in order, then stock that gets deliveries.
        heaps = {id: n for n, id in enumerate(ids)} if trains or history.spells else {}
        heap = integers([heaps.setdefault(train.pile, len(heaps)) for train in trains])
        heap = np.append(heap, numbers(len(ids)))
        stock = numbers(max(0, len(heaps) - len(ids)))
        step, ship = np.append(step, len(ids) + stock), np.append(ship, np.full_like(stock, -1))
        piles = list(map(instance.pile, ids))
        loads: list[Pile | Delivery] = [*trains, *piles]
        release = integers([train.arrival for train in trains] + [p.ready or 0 for p in piles])
        there = integers(list(map(arrives, instance.ships)))[ship[: len(ids)]]
        if history.spells:
            stacked, reclaimed = _ends(history, heaps, step.tolist(), ship.tolist())
            release, there = (
                np.maximum(release, stacked[heap]),
                np.maximum(there, reclaimed[: len(ids)]),
            )
        release[len(trains) :] = np.maximum(release[len(trains) :], there)
        reclaims = numbers(len(loads)) >= len(trains)
        order = np.lexsort((heap, reclaims, step[heap]))
        if history.remaining:
            order = order[[history.remaining.get(_key(loads[n])) != 0 for n in order.tolist()]]

        self.loads = list(map(loads.__getitem__, order.tolist()))
        """By task, its pile or its delivery."""
        self.reclaims, heap = reclaims[order], heap[order]
        self.tasks = np.zeros(len(order), TASK)
        self.tasks["release"], self.tasks["ship"] = np.maximum(release[order], 0), ship[heap]
        self.tasks["tide"] = self.tasks["supply"] = -1
        self.tonnes = [load.tonnes for load in self.loads]
        if history.remaining:
            self.tonnes = list(map(history.remaining.get, self.keys, self.tonnes))
        self._link_steps(step[heap])
        if trains:
            self._link_deliveries(heap, len(heaps))

    @cached_property
    def keys(self) -> list[Key]:
        return list(map(_key, self.loads))

    @cached_property
    def piles(self) -> list[Pile]:
        """By task, where it is done."""
        pile = self._instance.pile
        return [pile(load.pile) if isinstance(load, Delivery) else load for load in self.loads]

    def _link_steps(self, step: Ints) -> None:
        """Each step waits for the one before it in its ship. A delivery is a step of its own."""
        tasks, rows = self.tasks, np.flatnonzero(self.reclaims)
        _, firsts, own, sizes = np.unique(
            step[rows], return_index=True, return_inverse=True, return_counts=True
        )
        lo, hi = rows[firsts], rows[firsts] + sizes
        self.step_lo, self.step_hi = numbers(len(tasks)), numbers(len(tasks)) + 1
        self.step_lo[rows], self.step_hi[rows] = lo[own], hi[own]
        ship = tasks["ship"][lo]
        follows = np.zeros(len(lo) + 1, bool)
        follows[1:-1] = ship[1:] == ship[:-1]
        for side, linked, shift in (("before", follows[own], -1), ("after", follows[own + 1], 1)):
            tasks[f"{side}_lo"][rows[linked]] = lo[own[linked] + shift]
            tasks[f"{side}_hi"][rows[linked]] = hi[own[linked] + shift]
        self.first, self.last = np.zeros((2, 2, len(self._instance.ships)), np.int64)
        """The first step of each ship and its last, as rows of lo and hi."""
        for ends, chosen in ((self.first, ~follows[:-1]), (self.last, ~follows[1:])):
            ends[:, ship[chosen]] = lo[chosen], hi[chosen]

    def _link_deliveries(self, heap: Ints, heaps: int) -> None:
        """A pile's deliveries lie side by side, and the pile waits for the last."""
        tasks, trains = self.tasks, np.flatnonzero(~self.reclaims)
        last = np.full(heaps, -1, np.int64)
        np.maximum.at(last, heap[trains], trains)
        tasks["supply"][self.reclaims] = last[heap[self.reclaims]]
        followed = trains[last[heap[trains]] > trains]
        tasks["supply"][followed + 1] = followed
        waiting = np.flatnonzero(tasks["supply"] >= 0)
        supply = tasks["supply"][waiting]
        tasks["after_lo"][supply], tasks["after_hi"][supply] = waiting, waiting + 1


def arrives(ship: Ship) -> int:
    """The minute before which none of a ship's piles is loaded."""
    return ship.berthing if ship.moored is None else ship.moored


def _key(load: Pile | Delivery) -> Key:
    return "stack" if isinstance(load, Delivery) else "reclaim", load.id


def _reserved(instance: Instance) -> tuple[list[str], Ints, Ints]:
    """The ships' piles in order, with the number of each one's step and ship."""
    order = np.argsort(integers([ship.berthing for ship in instance.ships]), kind="stable")
    by_ship = [instance.ships[number].steps for number in order.tolist()]
    steps = list(chain.from_iterable(by_ship))
    step = numbers(len(steps)).repeat(integers(list(map(len, steps))))
    ship = order.repeat(integers(list(map(len, by_ship))))
    return list(chain.from_iterable(steps)), step, ship[step]


def _ends(
    history: History, heaps: dict[str, int], step: list[int], ship: list[int]
) -> tuple[Ints, Ints]:
    """By heap, when history has stacked it, and when it lets its ship take it."""
    stacked, own = [NEVER] * len(step), [NEVER] * len(step)
    steps: dict[int, dict[int, int]] = defaultdict(dict)
    for spell in history.spells:
        heap, ends = heaps[spell.pile], stacked if spell.delivery else own
        ends[heap] = max(ends[heap], spell.end)
        if spell.delivery is None:
            of_ship = steps[ship[heap]]
            of_ship[step[heap]] = max(of_ship.get(step[heap], NEVER), spell.end)
    latest = {n: nlargest(2, [*of_ship.values(), NEVER]) for n, of_ship in steps.items()}
    for heap, number in enumerate(ship):
        if number in latest:
            last, second = latest[number]
            own[heap] = max(own[heap], second if steps[number].get(step[heap]) == last else last)
    return integers(stacked), integers(own)
