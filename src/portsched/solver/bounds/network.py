"""The relaxed problem: each ship's stay as a small network, and the resources that have a price.

A stay keeps its ship's order of loading, deliveries, calendars and tide, and waits for the stay
before it only where rule 20 leaves no choice. All that it shares with other stays, it pays for.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from portsched.solver.bounds._grid import Kind
from portsched.solver.bounds.lower import Bounds
from portsched.solver.compile.footprints import Footprints
from portsched.solver.compile.layout import fields, integers
from portsched.solver.compile.weights import Weights
from portsched.solver.tuning import TUNING

_NODE = np.dtype(
    fields("i8", "earliest lag")
    + fields("i4", "kind first second mode_lo mode_hi ship berth tide waits"),
    align=True,
)
_STAY = np.dtype(fields("i4", "node_lo node_hi followed"))
_TERMS = np.dtype(
    fields("i8", "head trip") + fields("f8", "cost") + fields("i4", "priced_lo priced_hi")
)
_NONE = -1


class _Task(NamedTuple):
    supply: int
    after_lo: int
    after_hi: int
    groups: int
    mode_lo: int
    mode_hi: int


class Network:
    """The arrays of _grid.pxd. A plan's cost is `constant` and what its stays and makespan cost.

    With a weight on trains the stays are those of trains, and each ship counts at its least.
    """

    def __init__(self, bounds: Bounds, weights: Weights, cuts: int) -> None:
        """Each rail has a price at up to `cuts` points, and at one at least."""
        arrays, self._bounds, self.weights = bounds.arrays, bounds, weights
        self.graph, self.makespan = arrays.graph, bounds.makespan if weights.makespan else 0
        self.origin = min(bounds.heads.set_offs) - int(arrays.ships["pre_load"].max(initial=0))
        self.typical = float(arrays.least_by_task(arrays.modes["minutes"]).mean())
        self._price_modes(cuts)
        self._tasks = [_Task(*row) for row in arrays.tasks[list(_Task._fields)].tolist()]
        self._mode_bounds: list[int] = arrays.mode_bounds.tolist()
        self._least: list[int] = arrays.least_by_task(arrays.modes["minutes"]).tolist()
        self._early_travel = arrays.instance.terminal.early_travel
        self._nodes: list[tuple[int, ...]] = []
        self._stays: list[tuple[int, int, bool]] = []
        ships, tasks = np.array(bounds.ship_costs(weights)), bounds.task_costs(weights)
        trains = [weights.trains * end for end in bounds.train_ends]
        outside = np.ones(len(ships), bool)
        if weights.trains:
            self.last_tasks = integers(arrays.pending.stacking)
            self._add_trains()
        else:
            staying = self._add_ships()
            self.last_tasks, outside[staying] = arrays.ships["last_lo"][staying], False
        self.nodes, self.stays = np.array(self._nodes, _NODE), np.array(self._stays, _STAY)
        self.constant = math.fsum([weights.constant, *ships[outside], *tasks, *trains])
        self.unhindered = self.constant + ships[~outside].sum() + weights.makespan * self.makespan
        self.size = 2 * float(np.abs([weights.constant, *ships, *tasks, *trains]).sum())
        """With the prices and the result, more than any sum on the way to a bound."""
        self.additions = len(self.nodes) * (8 + 2 * self._most_held) + self.priced_count
        self.work = TUNING.network_seconds * len(self.nodes)

    def _price_modes(self, cuts: int) -> None:
        bounds, arrays = self._bounds, self._bounds.arrays
        neighbours = int((arrays.machines["rail_at"] > arrays.machines["rail_lo"]).sum())
        held = Footprints(arrays, max(1, min(cuts, TUNING.most_cuts // max(1, neighbours))))
        self.priced = held.rows
        self.priced_count = self.working_count = held.resource_count
        self._most_held = int(np.diff(held.bounds).max())
        sets = [frozenset(held.rows[lo:hi].tolist()) for lo, hi in pairwise(held.bounds)]
        self._held = [sets[footprint] for footprint in held.of.tolist()]
        self._rates: list[float] = arrays.modes["rate"].tolist()
        terms = self.terms = np.zeros(len(arrays.modes), _TERMS)
        terms["head"], terms["trip"] = bounds.heads.starts, bounds.trips
        terms["priced_lo"], terms["priced_hi"] = held.bounds[held.of] + 1, held.bounds[held.of + 1]
        costs = bounds.mode_costs(self.weights)
        terms["cost"] = costs - arrays.least_by_task(costs)[arrays.modes["task"]]

    def _add_trains(self) -> None:
        """A pile's trains queue for it as ships do for a berth."""
        ends, trains = self._bounds.heads.ends, set(self._bounds.arrays.pending.stacking)
        for number in self.last_tasks.tolist():
            task, lo = self._tasks[number], len(self._nodes)
            ready = _NONE if task.supply < 0 else self._add(Kind.MOOR, lo - 1)
            done = self._add(Kind.TASK, ready, modes=range(task.mode_lo, task.mode_hi))
            self._add(Kind.SAIL, done, earliest=ends[number])
            followed = task.after_hi > task.after_lo and task.after_lo in trains
            self._stays.append((lo, len(self._nodes), followed))

    def _add_ships(self) -> list[int]:
        """Gives the ships that have a stay."""
        arrays, ahead = self._bounds.arrays, np.asarray(self._bounds.root.queues.ahead)
        ships, moorings = arrays.ships, arrays.moorings
        leads = (ships["first_hi"] > ships["first_lo"]) & (ahead < 0)
        # A berth with a single queue needs no price.
        berths = moorings["berth"][leads[moorings["ship"]]]
        shared = np.flatnonzero(np.bincount(berths[berths >= 0]) > 1).tolist()
        priced = {berth: self.working_count + row for row, berth in enumerate(shared)}
        self.priced_count += len(priced)
        behind = {first: second for second, first in enumerate(ahead.tolist())}
        columns = ["mooring_lo", "mooring_hi", "pre_load", "first_lo", "first_hi"]
        rows, order = ships[columns].tolist(), []
        places = moorings[["berth", "changeover", "tide", "limit"]].tolist()
        loaded, heads = self._bounds.heads.loaded, self._bounds.heads.set_offs
        for ship in np.flatnonzero(leads).tolist():
            before = _NONE
            while ship != _NONE:
                (lo, hi, pre_load, *first), began = rows[ship], len(self._nodes)
                steps = [(step, self._supplies(step)) for step in self._steps(range(*first))]
                ready = min(heads[slice(*first)])
                for mooring in range(lo, hi):
                    berth, changeover, tide, limit = places[mooring]
                    berth, node = priced.get(berth, _NONE), _NONE
                    if berth != _NONE or before != _NONE:
                        node = self._add(
                            Kind.MOOR, before, earliest=ready, lag=pre_load, berth=berth
                        )
                    for step, supplies in steps:
                        node = self._add_step(node, step, supplies, mooring - lo, limit)
                    self._add(
                        Kind.SAIL,
                        node,
                        earliest=loaded[mooring],
                        lag=changeover,
                        ship=ship,
                        berth=berth,
                        tide=tide,
                    )
                order.append(ship)
                before, ship = len(self._nodes) - 1, behind.get(ship, _NONE)
                self._stays.append((began, len(self._nodes), ship != _NONE))
        return order

    def _steps(self, step: range) -> Iterator[list[int]]:
        """A ship's steps from this one on, each with its longest task first."""
        while step:
            yield sorted(step, key=self._least.__getitem__, reverse=True)
            step = range(self._tasks[step[0]].after_lo, self._tasks[step[0]].after_hi)

    def _supplies(self, step: list[int]) -> list[int]:
        """For each pile, the node of its last delivery. All of a ship's berths share them."""
        nodes = []
        for pile in step:
            last = first = self._tasks[pile].supply
            while first >= 0 and self._tasks[first].supply >= 0:
                first -= 1
            node = _NONE
            for train in self._tasks[first : last + 1] if last >= 0 else ():
                node = self._add(Kind.TASK, node, modes=range(train.mode_lo, train.mode_hi))
            nodes.append(node)
        return nodes

    def _add_step(
        self, ready: int, step: list[int], supplies: list[int], group: int, limit: float
    ) -> int:
        """The longest task waits for the step before; the next too, if the two can never overlap.

        The others wait only for their heads, since a table follows one line of tasks.
        """
        groups = (self._tasks[task].groups + group for task in step)
        modes = [range(self._mode_bounds[at], self._mode_bounds[at + 1]) for at in groups]

        def add(index: int, after: int) -> int:
            first = self._both(after, supplies[index])
            return self._add(Kind.TASK, first, modes=modes[index], of_step=after != ready)

        in_turn = len(step) > 1 and all(
            self._rates[one] + self._rates[other] > limit or self._held[one] & self._held[other]
            for one, other in product(modes[0], modes[1])
        )
        done = add(0, ready)
        if in_turn:
            done = self._add(Kind.EITHER, add(1, done), add(0, add(1, ready)))
        for index in range(1 + in_turn, len(step)):
            done = self._both(done, add(index, _NONE))
        return done

    def _both(self, first: int, second: int) -> int:
        return (
            max(first, second) if _NONE in (first, second) else self._add(Kind.BOTH, first, second)
        )

    def _add(
        self,
        kind: int,
        first: int,
        second: int = _NONE,
        *,
        modes: range = range(0),
        earliest: int = 0,
        lag: int = 0,
        ship: int = _NONE,
        berth: int = _NONE,
        tide: int = _NONE,
        of_step: bool = False,
    ) -> int:
        """`of_step` says that `first` is of the task's own step, which does not hold its travel."""
        row = earliest, lag, kind, first, second, modes.start, modes.stop, ship, berth, tide
        self._nodes.append((*row, not (self._early_travel or of_step)))
        return len(self._nodes) - 1
