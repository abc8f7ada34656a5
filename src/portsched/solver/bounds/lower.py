"""The cheap bounds: from chains of tasks, and from the load on weighted sets of machines."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TypeVar

import numpy as np

from portsched._core import ship_costs
from portsched.solver.bounds._paths import Heads, least_travel, tails
from portsched.solver.bounds._workload import Workload, longest_span, shortest_first
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.compile.layout import ENDLESS, Floats, Ints
from portsched.solver.compile.weights import IN_PORT, Weights

NOISE = 2.0**-51
"""Four times the relative error of adding or multiplying two doubles."""

_Minutes = TypeVar("_Minutes", float, Floats)
_MOST_SINGLE_MACHINES = 32  # each costs a pass over all modes, and only the scarce ones bind


class Bounds:
    """What no plan can beat. The sequence only gives an order of the tasks.

    `root` has only the berth arcs that every plan has, and `arrays` none. The times are the
    earliest possible: `starts` by mode, `ends` by task, `loaded` and `sailed` by mooring.
    """

    def __init__(self, root: Arrays, sequence: Choices) -> None:
        self.root, self._sequence = root, sequence
        self.arrays = arrays = root.unbound
        by_place = arrays.modes["place"][arrays.tasks["mode_lo"]].argsort().astype(np.int64)
        self.trips = least_travel(arrays.graph, by_place)
        by_rank = arrays.ships["rank"].argsort(kind="stable").astype(np.int32)
        heads = Heads(arrays.graph, self.trips, by_rank, root.queues.ahead)
        self.starts, self.ends, self.loaded, self.sailed = heads.times
        self.set_offs = self.starts - self.trips

    def __getitem__(self, objective: str) -> float:
        weights = self.arrays.weights(objective)
        return self.least(weights) / weights.divisor

    def least(self, weights: Weights) -> float:
        """Each term of the cost is bounded by itself."""
        terms = [weights.constant, self._queueing(weights)]
        terms.append(weights.makespan and weights.makespan * self.makespan)
        terms.append(weights.trains * float(self.ends[~self.arrays.pending.reclaims].sum()))
        costs = np.concatenate([terms, self.ship_costs(weights), self.task_costs(weights)])
        total = math.fsum(costs.tolist())
        if not costs.min() < 0 < costs.max() or _grain(weights):
            return total
        # The core sums a plan's cost in another order, which shows where fractions cancel.
        return total - NOISE * len(costs) * max(0, float(np.abs(costs).sum()) - abs(total))

    def ship_costs(self, weights: Weights) -> Floats:
        """What each ship costs at the least."""
        costs, sailed = ship_costs(self.arrays.graph, weights, self._by_ship(self.loaded))
        return costs + weights.ships[:, IN_PORT] * (self._by_ship(self.sailed) - sailed)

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
        return self._workload.scarcity(200 if 200 <= len(self.trips) <= 50_000 else 40)

    @cached_property
    def makespan(self) -> int:
        """The longest chain; or work that must fit between its heads and tails on some machines:
        all of it, all that is late, or all that is early."""
        arrays, count = self.arrays, len(self.arrays.machines)
        if not len(self.ends):
            return arrays.past_makespan
        bound = int(self._by_ship(self.loaded)[self._waiting].max(initial=self.ends.max()))
        machine, after = arrays.modes["machine"], tails(self.root.graph, self._sequence, self.trips)
        first, last = np.full((2, count), ENDLESS, np.int64)
        np.minimum.at(first, machine, self.set_offs)
        np.minimum.at(last, machine, after[arrays.modes["task"]])
        sides = [
            ((-outer).argsort().astype(np.int64), outer, inner)
            for outer, inner in ((self.heads, after), (after, self.heads))
        ]
        busiest = np.argsort(-self.scarcity, kind="stable")[:_MOST_SINGLE_MACHINES]
        sets = [self.scarcity, np.ones(count), self.scarcity > self.scarcity.max() / 2]
        for weights in [*sets, *(busiest[:, None] == np.arange(count))]:
            shares = weights / weights.sum()
            loads = self._workload.loads(shares)
            # A machine that is left idle takes up no more than the makespan.
            span = float(loads.sum() + (shares * np.minimum(first + last, bound)).sum())
            span = max(span, *(longest_span(loads, *side) for side in sides))
            bound = max(bound, math.ceil(_less_noise(span)))
        return max(bound, arrays.past_makespan)

    def _queueing(self, weights: Weights) -> float:
        """What waiting for machines adds, at the lowest rate of any ship."""
        rates = weights.ships[self._waiting, IN_PORT]
        if not len(rates) or not rates.min():
            return 0
        stays = self.arrays.ships["post_load"] - self._by_ship(self.sailed)
        return float(rates.min() * max(0, self._finishes + int(stays[self._waiting].sum())))

    @cached_property
    def _finishes(self) -> int:
        """The sum of the ships' ends of loading. The k-th comes no sooner than the k-th chain ends,
        or than one pooled machine that may break off its work can be done with k ships."""
        arrays, ships = self.arrays, len(self.arrays.ships)
        reclaims = arrays.pending.reclaims
        ship = arrays.tasks["ship"][reclaims]
        releases = np.full(ships, ENDLESS, np.int64)
        np.minimum.at(releases, ship, self.heads[reclaims])
        order = releases.argsort()[: len(self._waiting)]
        bound = chains = np.sort(self._by_ship(self.loaded)[self._waiting])
        for weights in (self.scarcity, np.ones(len(arrays.machines))):
            work = np.bincount(ship, self._workload.loads(weights / weights.sum())[reclaims], ships)
            pooled = shortest_first(releases[order], work[order].astype(np.float64))
            bound = np.maximum(bound, np.ceil(_less_noise(pooled)).astype(chains.dtype))
        return int(bound.sum())

    @cached_property
    def _workload(self) -> Workload:
        return Workload(self.arrays.graph, self.trips)

    @cached_property
    def heads(self) -> Ints:
        """By task, when a machine may first set off for it."""
        return np.ascontiguousarray(self.arrays.least_by_task(self.set_offs))

    @cached_property
    def _waiting(self) -> Ints:
        """The ships that have tasks left."""
        return np.flatnonzero(self.arrays.ships["first_hi"] > self.arrays.ships["first_lo"])

    def _by_ship(self, by_mooring: Ints) -> Ints:
        return np.minimum.reduceat(by_mooring, self.arrays.ships["mooring_lo"])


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


def _less_noise(minutes: _Minutes) -> _Minutes:
    """With room for the error of a long sum."""
    return minutes - 1e-9 * abs(minutes) - 1e-6
