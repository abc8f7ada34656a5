"""An earlier plan as a sequence to start from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from portsched.model.plan import Plan
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.compile.berths import Queues
from portsched.solver.compile.layout import filled
from portsched.solver.dispatch import dispatch


class Wish(NamedTuple):
    """How a task should be done, if the instance allows it. Its start only says in what order."""

    machine: str
    route: str | None
    berth: str | None
    start: float


def warm_start(arrays: Arrays, earlier: Plan, fallback: Choices) -> Choices:
    """The earlier plan's berths, reclaimers, routes and order as far as they hold, else DRC's.

    Where the earlier plan is still valid, no task of this sequence starts later than it did there.
    """
    last = {t.key: Wish(t.reclaimer, t.route, t.berth, t.start) for t in earlier.tasks}
    return follow(arrays, [last.get(key) for key in arrays.keys], fallback)


def wishes_of(arrays: Arrays, sequence: Choices) -> list[Wish]:
    """A sequence as wishes, by task."""
    slots = arrays.slots(sequence)
    chosen = map(arrays.needs.__getitem__, np.take(arrays.needs_of, slots["mode"]).tolist())
    pairs = zip(chosen, slots["start"].tolist(), strict=True)
    return [Wish(needs.machine, needs.route, needs.berth, start) for needs, start in pairs]


def follow(arrays: Arrays, wishes: Sequence[Wish | None], fallback: Choices) -> Choices:
    """The sequence that comes closest to each task's wish, or to the fallback where it has none."""
    slots = arrays.slots(fallback)
    if not arrays.has_fixed_queues:
        queues = _queues(arrays, wishes, _starts(wishes, slots))
        arrays = arrays.bind(queues)
        if queues != arrays.bound_to(fallback).queues:
            slots = arrays.slots(dispatch(arrays, "earliest_end"))
    modes = slots["mode"].tolist()
    ranges = arrays.tasks[["mode_lo", "mode_hi"]].tolist()
    needs, needs_of = arrays.needs, arrays.needs_of.tolist()
    for number, wish in enumerate(wishes):
        given = needs[needs_of[modes[number]]]
        if wish is not None and (wish.machine, wish.route) != (given.machine, given.route):
            # Of a machine's other routes, the fallback's choice is the best guess.
            own = (modes[number], *range(*ranges[number]))
            on_machine = [mode for mode in own if needs[needs_of[mode]].machine == wish.machine]
            on_route = [mode for mode in on_machine if needs[needs_of[mode]].route == wish.route]
            modes[number] = (on_route or on_machine or own)[0]
    return np.array(modes, np.int32)[_in_order(arrays.tasks, _starts(wishes, slots))]


def _starts(wishes: Sequence[Wish | None], slots: NDArray[np.void]) -> list[float]:
    pairs = zip(wishes, slots["start"].tolist(), strict=True)
    return [new if wish is None else wish.start for wish, new in pairs]


def _queues(arrays: Arrays, wishes: Sequence[Wish | None], starts: list[float]) -> Queues:
    """Each ship, in turn, moves up past those that began after it, as far as rule 20 allows."""
    ships, pairs = arrays.instance.ships, zip(arrays.tasks["ship"].tolist(), wishes, strict=True)
    berths = {ships[ship].id: wish.berth for ship, wish in pairs if wish and wish.berth}
    moorings = arrays.berths.first_come(berths).moorings
    steps = arrays.ships[["first_lo", "first_hi"]].tolist()
    begins = [min(starts[lo:hi], default=None) for lo, hi in steps]
    rank, passes, firm = (arrays.ships[name].tolist() for name in ("rank", "passes", "firm"))
    queues: dict[str, list[int]] = defaultdict(list)
    for ship in arrays.berths.in_rank:
        berth, begin = arrays.berths.at[moorings[ship]], begins[ship]
        if berth is None or begin is None:
            continue
        queue = queues[berth]
        place = len(queue)
        while place and not firm[ship]:
            other = queue[place - 1]
            if firm[other] or rank[other] < passes[ship] or (begins[other] or 0) <= begin:
                break
            place -= 1
        queue.insert(place, ship)
    ahead = filled("i", len(moorings), -1)
    for queue in queues.values():
        for before, ship in pairwise(queue):
            ahead[ship] = before
    return Queues(moorings, ahead)


def _in_order(tasks: NDArray[np.void], starts: list[float]) -> list[int]:
    """The tasks by start, as far as that keeps predecessors first."""
    unplanned = (tasks["before_hi"] - tasks["before_lo"] + (tasks["supply"] >= 0)).tolist()
    after = tasks[["after_lo", "after_hi"]].tolist()
    heap = [(starts[task], task) for task, count in enumerate(unplanned) if count == 0]
    heapify(heap)
    order = []
    while heap:
        order.append(heappop(heap)[1])
        for task in range(*after[order[-1]]):
            unplanned[task] -= 1
            if unplanned[task] == 0:
                heappush(heap, (starts[task], task))
    return order
