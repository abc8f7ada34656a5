"""An earlier plan as a sequence to start from."""

from __future__ import annotations

from heapq import heapify, heappop, heappush

import numpy as np

from portsched.model.plan import Plan
from portsched.solver.compile.arrays import Arrays, Choices


def warm_start(arrays: Arrays, earlier: Plan, fallback: Choices) -> Choices:
    """The earlier plan's reclaimers and order as far as they still hold, else the fallback's.

    Where the earlier plan is still valid, no task of this sequence starts later than it did there.
    """
    slots, modes, pending = arrays.slots(fallback), arrays.modes, arrays.pending
    old_starts = {task.key: task.start for task in earlier.tasks}
    known = np.array([todo.key in old_starts for todo in pending], bool)
    kept = np.flatnonzero(known[modes["task"]] & (modes["changed"] == 0))
    slots["mode"][modes["task"][kept]] = kept
    starts = [
        old_starts.get(n.key, new) for n, new in zip(pending, slots["start"].tolist(), strict=True)
    ]

    unplanned = [len(todo.before) + (todo.supply >= 0) for todo in pending]
    heap = [(starts[task], task) for task, count in enumerate(unplanned) if count == 0]
    heapify(heap)
    order = []
    while heap:
        order.append(heappop(heap)[1])
        for task in pending[order[-1]].after:
            unplanned[task] -= 1
            if unplanned[task] == 0:
                heappush(heap, (starts[task], task))
    return np.ascontiguousarray(slots["mode"][order], np.int32)
