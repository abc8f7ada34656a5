"""The cheap bounds: from chains of tasks, and from the load on weighted sets of machines."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from portsched._core import ship_costs
from portsched.solver.bounds._paths import Heads, least_travel, tails
from portsched.solver.bounds._workload import Workload
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.compile.layout import Floats, Ints
from portsched.solver.compile.weights import IN_PORT, Weights

NOISE = 2.0**-51
"""Four times the relative error of adding or multiplying two doubles."""

_MOST_MODES = 60_000  # to find the scarce machines by; a sample of more does as well
_MOST_SINGLE_MACHINES = 32  # each costs a pass over all modes, and only the scarce ones bind


class Bounds:
    """What no plan can beat. The sequence only gives an order of the tasks.

    `root` has only the berth arcs that every plan has, and `arrays` none. The times are the
    earliest possible: `starts` by mode, `ends` by task, `loaded` by mooring.
    """

    def __init__(self, root: Arrays, sequence: Choices) -> None:
        self.root, self._sequence = root, sequence
        self.arrays = arrays = root.unbound
        by_place = _order(arrays.modes["place"][arrays.tasks["mode_lo"]])
        self.trips = least_travel(arrays.graph, by_place)
        by_rank = arrays.ships["rank"].argsort(kind="stable").astype(np.int32)
        heads = Heads(arrays.graph, self.trips, by_rank, root.queues.ahead)
        self.starts, self.ends, self.loaded, sailed = heads.times
        self._loaded = np.minimum.reduceat(self.loaded, arrays.ships["mooring_lo"])
        self._sailed = np.minimum.reduceat(sailed, arrays.ships["mooring_lo"])
        self._waiting = arrays.ships["first_hi"] > arrays.ships["first_lo"]  # with tasks left
        self.set_offs = self.starts - self.trips

    def __getitem__(self, objective: str) -> float:
        weights = self.arrays.weights(objective)
        return self.least(weights) / weights.divisor

    def least(self, weights: Weights) -> float:
        """Each term of the cost is bounded by itself."""
        terms = [weights.constant, self._queueing(weights)]
        terms.append(weights.makespan and weights.makespan * self.makespan)
        if weights.trains:
            terms.append(weights.trains * float(self.ends[~self.arrays.pending.reclaims].sum()))
        costs = terms + self.ship_costs(weights).tolist() + self.task_costs(weights).tolist()
        total = math.fsum(costs)
        if not min(costs) < 0 < max(costs) or _grain(weights):
            return total
        # The core sums a plan's cost in another order, which shows where fractions cancel.
        return total - NOISE * len(costs) * max(0, math.fsum(map(abs, costs)) - abs(total))

    def ship_costs(self, weights: Weights) -> Floats:
        """What each ship costs at the least."""
        costs, sailed = ship_costs(self.arrays.graph, weights, self._loaded)
        return costs + weights.ships[:, IN_PORT] * (self._sailed - sailed)

    def mode_costs(self, weights: Weights) -> Floats:
        own = 0.0 if weights.modes is None else weights.modes
        return np.asarray(weights.travel * self.trips + own, np.float64)

    def task_costs(self, weights: Weights) -> Floats:
        """What each task costs in its cheapest mode; nothing if no mode has a cost."""
        if not weights.travel and weights.modes is None:
            return np.zeros(0)
        return self.arrays.least_by_task(self.mode_costs(weights))

    @cached_property
    def scarcity(self) -> Floats:
        """Weights of the machines under which the least weighted work is greatest."""
        rounds = 200 if 200 <= len(self.trips) <= 50_000 else 40
        return self._workload.scarcity(rounds, 1 + len(self.trips) // _MOST_MODES)

    @cached_property
    def makespan(self) -> int:
        """The longest chain, or the work on some machines between its heads and tails."""
        if not len(self.ends):
            return self.arrays.past_makespan
        chain = max(self._loaded[self._waiting].tolist() + self.ends.tolist())
        after, scarcity = tails(self.root.graph, self._sequence, self.trips), self.scarcity
        alone = (-scarcity).argsort(kind="stable")[:_MOST_SINGLE_MACHINES]
        orders = _order(self.heads), _order(after)
        bound = self._workload.makespan(scarcity, alone, chain, after, *orders)
        return max(bound, self.arrays.past_makespan)

    def _queueing(self, weights: Weights) -> float:
        """What waiting for machines adds, at the lowest rate of any ship."""
        rate: float = min(weights.ships[:, IN_PORT][self._waiting].tolist(), default=0)
        if not rate:
            return 0
        stays = (self.arrays.ships["post_load"] - self._sailed)[self._waiting].tolist()
        chains = self._loaded[self._waiting]
        chains.sort()
        return rate * max(0, self._workload.pooled(self.scarcity, chains) + int(sum(stays)))

    @cached_property
    def _workload(self) -> Workload:
        return Workload(self.arrays.graph, self.trips, self.set_offs, self.heads)

    @cached_property
    def heads(self) -> Ints:
        """By task, when a machine may first set off for it."""
        return np.ascontiguousarray(self.arrays.least_by_task(self.set_offs))


def rounded_up(cost: float, weights: Weights) -> float:
    """The least cost from here up that a plan can have, as far as whole weights tell."""
    grain = _grain(weights)
    return grain * math.ceil(cost / grain) if grain else cost


def _grain(weights: Weights) -> int:
    """A number that divides every plan's cost, or 0."""
    scalars = [weights.constant, weights.makespan, weights.travel, weights.trains]
    modes = np.zeros(0) if weights.modes is None else weights.modes
    terms = np.concatenate([scalars, weights.ships.ravel(), modes])
    if (terms != np.floor(terms)).any() or np.abs(terms).max() >= 2**53:
        return 0
    return int(np.gcd.reduce(terms.astype(np.int64)))


def _order(values: Ints) -> Ints:
    return values.argsort().astype(np.int64, copy=False)
