"""A list of objectives as weights on the core's cost, and the best sequence under it."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from portsched.language import Message
from portsched.model.errors import PluginError
from portsched.solver.bounds.lower import Bounds
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.compile.weights import EARLY, IN_PORT, LATE, Weights, weighted_sum
from portsched.solver.tuning import TUNING

_ROUNDING = 1e-12  # relative; sums of demurrage are not exact
_CANCELLING = 1e-9  # nor is what despatch leaves of them, which may be nothing

Rank = tuple[float, ...]


class SearchState:
    """What is minimised, in order, and the best sequence so far, sorted by start."""

    def __init__(self, arrays: Arrays, names: Sequence[str], start: Choices) -> None:
        self.root = arrays
        """The graph with only the arcs that every plan has."""
        self.arrays = arrays.bound_to(start)
        """The graph under the queues of `best`."""
        self.names = _telling(arrays, names)
        self.ranking = [arrays.weights(name) for name in self.names]
        self.best, self.rank = self.arrays.by_start(start), self.rank_of(start)
        self.first_level, self.is_charged = 0, False
        self._origin: SearchState | None = None
        self.shown = self.rank[0]
        """The best first objective that any job has reported, for the progress line."""
        self.bounds = Bounds(arrays, start)
        self.lower_bounds: Rank = tuple(self.bounds[name] for name in self.names)
        self.shown_bound = self.lower_bounds[0]
        """The first objective's bound as it rises during a round. It counts from the next offer."""
        self._check_bounds(self.rank)
        self.minutes = float(arrays.least_by_task(arrays.modes["minutes"]).mean())
        """A typical task's, from which the search's settings scale."""
        self.timing_seconds = _timing_seconds(arrays)
        """What timing one task counts for in a budget of work."""
        self._units = list(map(self._unit, self.ranking))

    def restart(self, sequence: Choices, level: int) -> None:
        """Go on from another sequence, with nothing charged, and work from this level on."""
        self.arrays, self.first_level = self.arrays.bound_to(sequence), level
        self.ranking = list(map(self.root.weights, self.names))
        self.best, self.rank = self.arrays.by_start(sequence), self.rank_of(sequence)

    def charge(self, level: int, price: Weights) -> None:
        """Add a cost that is never negative to an objective. Bounds stay those without it."""
        own, self.is_charged = self.ranking[level], True
        self.ranking[level] = replace(weighted_sum([(1, own), (1, price)]), divisor=own.divisor)
        self.rank = self.rank_of(self.best)

    def rank_of(self, sequence: Choices) -> Rank:
        return self.arrays.values(sequence, self.ranking)

    def offer(self, sequence: Choices) -> Rank:
        """Keep a sequence if it is the best yet. Jobs do not call this: order would matter."""
        rank = self.rank_of(sequence)
        self._check_bounds(rank)
        if rank < self.rank:
            self.arrays = self.arrays.bound_to(sequence)
            self.best, self.rank = self.arrays.by_start(sequence), rank
            self.show(self.arrays.rank(sequence, self.names[:1])[0] if self.is_charged else rank[0])
        return rank

    def from_plan(self, sequence: Choices) -> SearchState:
        """A copy whose best plan is this one, for a job that is to work on it."""
        other = copy(self)
        other._origin, other.arrays = self, self.arrays.bound_to(sequence)
        other.best, other.rank = sequence, other.rank_of(sequence)
        return other

    def show(self, value: float) -> None:
        owner = self._origin or self
        owner.shown = min(owner.shown, value)

    def is_proven(self, level: int) -> bool:
        """Whether an objective has reached its bound."""
        return _reaches(self.rank[level], self.lower_bounds[level])

    @property
    def is_newly_proven(self) -> bool:
        """Whether the first objective will be proven once the round's plans are offered."""
        return _reaches(self.shown, self.shown_bound) and not self.is_proven(0)

    def weights(self, level: int, firmness: float) -> Weights:
        """One sum for working on an objective: earlier ones weigh much, and later ones little.

        It is scaled so that 1 is about what a minute's delay to a ship costs in that objective.
        """
        tie = TUNING.tie_weight
        if self.ranking[level].is_makespan:
            tie = TUNING.makespan_tie_weight / max(1, len(self.arrays.ships))
        factors = [firmness * TUNING.level_ratio**above for above in reversed(range(level))]
        factors += [tie**below for below in range(len(self.ranking) - level)]
        scaled = (factor / unit for factor, unit in zip(factors, self._units, strict=True))
        return weighted_sum(list(zip(scaled, self.ranking, strict=True)))

    def _check_bounds(self, rank: Rank) -> None:
        """A false bound would read as a proof. Only one that rounding explains is lowered."""
        self.lower_bounds = (max(self.lower_bounds[0], self.shown_bound), *self.lower_bounds[1:])
        for name, bound, value in zip(self.names, self.lower_bounds, rank, strict=True):
            if not _reaches(bound, value):
                values = {"objective": name, "bound": bound, "value": value}
                raise PluginError(Message("solving.bound_above_plan", **values))
        self.lower_bounds = tuple(map(min, self.lower_bounds, rank))

    def _unit(self, weights: Weights) -> float:
        """What a minute costs; where time is free, a choice of mode counts as a typical task."""
        slopes = weights.ships[:, IN_PORT] + weights.ships[:, [LATE, EARLY]].max(axis=1)
        unit = float(slopes.max(initial=0)) or weights.makespan or weights.trains or weights.travel
        if unit or weights.modes is None:
            return unit or 1
        spreads = -self.root.least_by_task(-weights.modes) - self.root.least_by_task(weights.modes)
        return float(np.median(spreads[spreads > 0])) / self.minutes if spreads.any() else 1


def _timing_seconds(arrays: Arrays) -> float:
    """The mean over all modes of what the timing routine has to look at."""
    modes, machines = arrays.modes, arrays.machines
    # A machine that has had no task costs next to nothing.
    neighbours = (machines["rail_hi"] - machines["rail_lo"] - 1).clip(0, len(arrays.tasks))
    by_machine = TUNING.rail_seconds * neighbours + TUNING.link_seconds * (
        machines["calendar"] >= 0
    )
    links = modes["held_hi"] - modes["held_lo"] + modes["calendar_hi"] - modes["calendar_lo"]
    return float(
        TUNING.timing_seconds
        + TUNING.hindered_seconds * (1 - modes["plain"].mean())
        + by_machine[modes["machine"]].mean()
        + TUNING.link_seconds * links.mean()
        + TUNING.pause_seconds * (modes["pause_hi"] - modes["pause_lo"]).mean()
        + TUNING.intake_seconds * len(machines) * modes["limited"].mean()
    )


def _telling(arrays: Arrays, names: Sequence[str]) -> tuple[str, ...]:
    """Without the objectives that only repeat an earlier one, and so can break no tie."""
    kept: list[str] = []
    for name in names:
        if not any(arrays.weights(name).ranks_like(arrays.weights(other)) for other in kept):
            kept.append(name)
    return tuple(kept)


def _reaches(value: float, bound: float) -> bool:
    """Whether a value is at most a bound, give or take rounding."""
    return value <= bound + _ROUNDING * abs(bound) + _CANCELLING
