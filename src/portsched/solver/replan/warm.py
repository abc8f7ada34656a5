"""An earlier plan as a sequence to start from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from heapq import heapify, heappop, heappush

import numpy as np
from numpy.typing import NDArray

from portsched.evaluation.history import berths_of
from portsched.model.plan import Plan, Task
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.compile.berths import Queues
from portsched.solver.dispatch import dispatch


def warm_start(arrays: Arrays, earlier: Plan, fallback: Choices) -> Choices:
    """The earlier plan's berths, reclaimers, routes and order as far as they hold, else DRC's.

    Where the earlier plan is still valid, no task of this sequence starts later than it did there.
    """
    last = {task.key: task for task in earlier.tasks}
    old = [last.get(key) for key in arrays.keys]
    slots = arrays.slots(fallback)
    if not arrays.has_fixed_queues:
        arrays = arrays.bind(_queues(arrays, earlier, _starts(old, slots)))
        slots = arrays.slots(dispatch(arrays, "earliest_end"))
    modes = slots["mode"].tolist()
    ranges = arrays.tasks[["mode_lo", "mode_hi"]].tolist()
    needs = [arrays.needs[number] for number in arrays.needs_of.tolist()]
    for number, task in enumerate(old):
        if task is not None:
            # Of a machine's other routes, DRC's choice is the best guess.
            own = (modes[number], *range(*ranges[number]))
            on_machine = [mode for mode in own if needs[mode].machine == task.reclaimer]
            on_route = [mode for mode in on_machine if needs[mode].route == task.route]
            modes[number] = (on_route or on_machine or own)[0]
    return np.array(modes, np.int32)[_in_order(arrays.tasks, _starts(old, slots))]


def _starts(old: Sequence[Task | None], slots: NDArray[np.void]) -> list[int]:
    pairs = zip(old, slots["start"].tolist(), strict=True)
    return [new if task is None else task.start for task, new in pairs]


def _queues(arrays: Arrays, earlier: Plan, starts: list[int]) -> Queues:
    """Each ship, in turn, moves up past those that began after it, as far as rule 20 allows."""
    moorings = arrays.berths.first_come(berths_of(earlier)).moorings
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
    ahead = np.full_like(moorings, -1)
    for queue in queues.values():
        ahead[queue[1:]] = queue[:-1]
    return Queues(moorings, ahead)


def _in_order(tasks: NDArray[np.void], starts: list[int]) -> list[int]:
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
