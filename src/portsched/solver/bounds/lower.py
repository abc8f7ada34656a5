"""The cheap bounds: from chains of tasks, and from the load on weighted sets of machines."""

from __future__ import annotations

import math
from array import array
from functools import cached_property
from itertools import compress
from operator import lt

from portsched._core import ship_costs
from portsched._numpy import np
from portsched.solver.bounds._paths import Heads, least_travel, tails
from portsched.solver.bounds._workload import Workload
from portsched.solver.compile.arrays import AnyChoices, Arrays
from portsched.solver.compile.layout import Floats
from portsched.solver.compile.weights import IN_PORT, Weights

NOISE = 2.0**-51
"""Four times the relative error of adding or multiplying two doubles."""

_MOST_MODES = 60_000  # to find the scarce machines by; a sample of more does as well
_MOST_SINGLE_MACHINES = 32  # each costs a pass over all modes, and only the scarce ones bind


class Bounds:
    """What no plan can beat. The sequence only gives an order of the tasks.

    `root` has only the berth arcs that every plan has, and `arrays` none. `trips` has each mode's
    least travel, and `heads` the earliest times.
    """

    def __init__(self, root: Arrays, sequence: AnyChoices) -> None:
        self.root, self._sequence = root, sequence
        self.arrays = arrays = root.unbound
        self.trips = least_travel(arrays.graph)
        by_rank, ships = array("i", root.berths.in_rank), root.berths.ships
        self.heads = Heads(arrays.graph, self.trips, by_rank, root.queues.ahead)
        self._waiting = list(map(lt, ships["first_lo"], ships["first_hi"]))  # with tasks left
        self._chains = sorted(compress(self.heads.ship_loaded, self._waiting))

    def __getitem__(self, objective: str) -> float:
        weights = self.arrays.weights(objective)
        return self.least(weights) / weights.divisor

    def least(self, weights: Weights) -> float:
        """Each term of the cost is bounded by itself."""
        terms = [weights.constant, self._queueing(weights)]
        terms.append(weights.makespan and weights.makespan * self.makespan)
        if weights.trains:
            terms.append(weights.trains * sum(self.train_ends))
        costs = terms + self.ship_costs(weights) + self.task_costs(weights)
        total = math.fsum(costs)
        if not min(costs) < 0 < max(costs) or _grain(weights):
            return total
        # The core sums a plan's cost in another order, which shows where fractions cancel.
        return total - NOISE * len(costs) * max(0, math.fsum(map(abs, costs)) - abs(total))

    def ship_costs(self, weights: Weights) -> list[float]:
        """What each ship costs at the least. An open berth's tide may hold it longer."""
        costs, sailed = ship_costs(self.arrays.graph, weights, self.heads.ship_loaded)
        ships = zip(costs, weights.rates[IN_PORT::3], self.heads.ship_sailed, sailed, strict=True)
        return [cost + rate * (least - counted) for cost, rate, least, counted in ships]

    @property
    def train_ends(self) -> list[int]:
        """The earliest end of each delivery."""
        return list(map(self.heads.ends.__getitem__, self.arrays.pending.stacking))

    def mode_costs(self, weights: Weights) -> Floats:
        own = 0.0 if weights.modes is None else weights.modes
        return np.asarray(weights.travel * np.asarray(self.trips) + own, np.float64)

    def task_costs(self, weights: Weights) -> list[float]:
        """What each task costs in its cheapest mode; nothing if no mode has a cost."""
        if not weights.travel and weights.modes is None:
            return []
        costs: list[float] = self.arrays.least_by_task(self.mode_costs(weights)).tolist()
        return costs

    @cached_property
    def scarcity(self) -> array[float]:
        """Weights of the machines under which the least weighted work is greatest."""
        rounds = 200 if 200 <= len(self.trips) <= 50_000 else 40
        return self._workload.scarcity(rounds, 1 + len(self.trips) // _MOST_MODES)

    @cached_property
    def makespan(self) -> int:
        """The longest chain, or the work on some machines between its heads and tails."""
        if not self.heads.ends:
            return self.arrays.past_makespan
        chain = max(max(self.heads.ends), *self._chains[-1:], 0)
        after, scarcity = tails(self.root.graph, self._sequence, self.trips), self.scarcity
        scarcest = sorted(range(len(scarcity)), key=scarcity.__getitem__, reverse=True)
        alone = array("i", scarcest[:_MOST_SINGLE_MACHINES])
        return max(
            self._workload.makespan(scarcity, alone, chain, after), self.arrays.past_makespan
        )

    def _queueing(self, weights: Weights) -> float:
        """What waiting for machines adds, at the lowest rate of any ship."""
        rate = min(compress(weights.rates[IN_PORT::3], self._waiting), default=0)
        if not rate:
            return 0
        post_load = sum(compress(self.root.berths.ships["post_load"], self._waiting))
        sailed = sum(compress(self.heads.ship_sailed, self._waiting))
        loaded = self._workload.pooled(self.scarcity, array("q", self._chains))
        return rate * max(0, loaded + post_load - sailed)

    @cached_property
    def _workload(self) -> Workload:
        return Workload(self.arrays.graph, self.trips, self.heads)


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
