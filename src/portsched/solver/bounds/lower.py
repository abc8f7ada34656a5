"""Lower bounds: from chains of tasks, and from the load on weighted sets of machines."""

from __future__ import annotations

import math
from functools import cached_property
from heapq import heappop, heappush, heapreplace

import numpy as np
from numpy.typing import NDArray

from portsched._core import ship_costs
from portsched.solver.bounds._paths import heads_and_tails
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.compile.resources import minutes_at
from portsched.solver.compile.weights import IN_PORT, Weights

Floats = NDArray[np.float64]

_MOST_SINGLE_MACHINES = 32  # each costs a pass over all modes, and only the scarce ones bind


class Bounds:
    """What no plan of these arrays can beat. The sequence only gives an order of the tasks."""

    def __init__(self, arrays: Arrays, sequence: Choices) -> None:
        self._arrays, modes = arrays, arrays.modes
        self._machine = modes["machine"].astype(np.intp)
        self._trips = _least_travel(arrays)
        starts, self._ends, self._tails = heads_and_tails(arrays.graph, sequence, self._trips)
        self._work = modes["minutes"] + self._trips
        self._set_offs = starts - self._trips
        self._heads = arrays.least_by_task(self._set_offs)

    def __getitem__(self, objective: str) -> float:
        """Each term of the objective's weights is bounded by itself."""
        arrays, weights = self._arrays, self._arrays.weights(objective)
        cost = weights.constant + self._of_ships(weights)
        cost += weights.trains * float(self._ends[~arrays.pending.reclaims].sum())
        if weights.makespan:
            cost += weights.makespan * self._makespan
        if weights.travel or weights.modes is not None:
            own = 0 if weights.modes is None else weights.modes
            cost += float(arrays.least_by_task(weights.travel * self._trips + own).sum())
        return cost / weights.divisor

    def _of_ships(self, weights: Weights) -> float:
        """Each at the end of its chain, and what queueing adds at the lowest rate of any."""
        ships = self._arrays.ships
        costs, sailed = ship_costs(self._arrays.graph, weights, self._finishes)
        rates = weights.ships[ships["first_hi"] > ships["first_lo"], IN_PORT]
        if not len(rates) or not rates.min():
            return float(costs.sum())
        queueing = self._loaded + sum((ships["post_load"] - sailed).tolist())
        return float(costs.sum() + rates.min() * max(0, queueing))

    @cached_property
    def scarcity(self) -> Floats:
        """Weights of the machines under which the least weighted work is greatest.

        They are the dual of spreading the work evenly, found by multiplicative updates.
        """
        modes, count = self._arrays.modes, len(self._arrays.machines)
        task = modes["task"].astype(np.intp)
        weights = best = np.ones(count)
        most, rounds = 0.0, 40 if len(modes) < 200 or len(modes) > 50_000 else 200
        for number in range(rounds):
            cost = weights[self._machine] * self._work
            least = self._arrays.least_by_task(cost)
            if (total := least.sum()) > most:
                best, most = weights, total
            cheapest = cost <= least[task]
            shares = cheapest / np.bincount(task, cheapest)[task]
            loads = np.bincount(self._machine, shares * self._work, count)
            # Machines with less than the greatest load get cheaper, by ever smaller steps.
            weights = weights * (1 + 0.4 * (1 - number / rounds) ** 3 * (loads / loads.max() - 1))
            weights *= count / weights.sum()
        return best

    @cached_property
    def _finishes(self) -> NDArray[np.int64]:
        return self._arrays.finishes(self._ends)

    @cached_property
    def _makespan(self) -> int:
        if not len(self._ends):
            return self._arrays.past_makespan
        bound = int(self._ends.max())
        count = len(self._arrays.machines)
        sets = [self.scarcity, np.ones(count), 1.0 * (self.scarcity > self.scarcity.max() / 2)]
        busiest = np.argsort(-self.scarcity, kind="stable")[:_MOST_SINGLE_MACHINES]
        for weights in [*sets, *(1.0 * (np.arange(count) == machine) for machine in busiest)]:
            bound = max(bound, _ceiling(self._load_bound(weights / weights.sum(), bound)))
        return max(bound, self._arrays.past_makespan)

    def _least_load(self, shares: Floats) -> Floats:
        return self._arrays.least_by_task(shares[self._machine] * self._work)

    def _load_bound(self, shares: Floats, known: int) -> float:
        """Work fits between its heads and tails: all of it, all that is late, all that is early."""
        loads = self._least_load(shares)
        tasks = np.flatnonzero(loads)
        if not len(tasks):
            return 0
        first, last = np.full((2, len(shares)), known, np.int64)
        np.minimum.at(first, self._machine, self._set_offs)
        np.minimum.at(last, self._machine, self._tails[self._arrays.modes["task"]])
        bound = float(loads.sum() + (shares * np.minimum(first + last, known)).sum())
        for outer, inner in ((self._heads, self._tails), (self._tails, self._heads)):
            order = tasks[np.argsort(-outer[tasks], kind="stable")]
            spans = outer[order] + np.cumsum(loads[order]) + np.minimum.accumulate(inner[order])
            bound = max(bound, spans.max())
        return bound

    @cached_property
    def _loaded(self) -> int:
        """The sum of the ships' finishes. The k-th comes no sooner than the k-th chain ends, or
        than one pooled machine that may break off its work can be done with k ships."""
        arrays = self._arrays
        finishes, ships = self._finishes.tolist(), len(arrays.ships)
        bound, reclaims = sum(finishes), np.flatnonzero(arrays.pending.reclaims)
        ship = arrays.tasks["ship"][reclaims]
        releases = self._finishes.copy()
        np.minimum.at(releases, ship, self._heads[reclaims])
        for weights in (self.scarcity, np.ones(len(arrays.machines))):
            work = np.bincount(ship, self._least_load(weights / weights.sum())[reclaims], ships)
            pooled = _shortest_first(sorted(zip(releases.tolist(), work.tolist(), strict=True)))
            bound = max(bound, sum(map(max, sorted(finishes), map(_ceiling, pooled))))
        return int(bound)


def _least_travel(arrays: Arrays) -> NDArray[np.int64]:
    """For each mode, the travel from the nearest other place where its machine can be."""
    modes, machines = arrays.modes, arrays.machines
    order = np.lexsort((modes["place"], modes["machine"]))
    machine, place = modes["machine"][order], modes["place"][order]
    distance = np.abs(place - machines["place"][machine])
    gaps = np.where(machine[1:] == machine[:-1], np.diff(place), np.iinfo(np.int64).max)
    distance[1:] = np.minimum(distance[1:], gaps)
    distance[:-1] = np.minimum(distance[:-1], gaps)
    travel = np.empty(len(modes), np.int64)
    travel[order] = minutes_at(machines["travel"][machine], distance)
    return travel


def _shortest_first(jobs: list[tuple[int, float]]) -> list[float]:
    """Completion times, in order, of (release, work) jobs under shortest remaining work first."""
    completions: list[float] = []
    remaining: list[float] = []
    time = -math.inf
    for release, work in [*jobs, (math.inf, 0.0)]:
        while remaining and time + remaining[0] <= release:
            time += heappop(remaining)
            completions.append(time)
        if remaining:
            heapreplace(remaining, remaining[0] - (release - time))
        time = release
        heappush(remaining, work)
    return completions


def _ceiling(value: float) -> int:
    """Rounded up to a whole minute, with room for floating-point error."""
    return math.ceil(value - 1e-9 * abs(value) - 1e-6)
