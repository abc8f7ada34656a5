"""A list of objectives as weights on the core's figures, and the best sequence under it."""

from __future__ import annotations

from collections.abc import Sequence

from portsched._core import FIGURES
from portsched.language import Message
from portsched.model.errors import PluginError
from portsched.solver.bounds.lower import Bounds
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.tuning import TUNING

_ROUNDING = 1e-12  # relative; sums of demurrage are not exact

Rank = tuple[float, ...]
Weights = dict[str, float]
"""A weight on each of the core's figures, by name."""


class SearchState:
    """What is minimised, in order, and the best sequence so far, sorted by start."""

    def __init__(self, arrays: Arrays, names: Sequence[str], start: Choices) -> None:
        self.arrays, self.names = arrays, tuple(names)
        self.best, self.rank = arrays.by_start(start), arrays.rank(start, names)
        self.shown = self.rank[0]
        """The best first objective that any job has reported, for the progress line."""
        self.bounds = Bounds(arrays, start)
        self.lower_bounds: Rank = tuple(self.bounds[name] for name in names)
        self._check_bounds(self.rank)
        self.minutes = float(arrays.least_by_task(arrays.modes["minutes"]).mean())
        """A typical task's, from which the search's settings scale."""
        plain = float(arrays.modes["plain"].mean())
        self.timing_seconds = TUNING.timing_seconds - TUNING.plain_saving * plain
        """What timing one task counts for in a budget of work."""
        self.ranking = [self._weights_of(name) for name in names]

    def rank_of(self, sequence: Choices) -> Rank:
        return self.arrays.rank(sequence, self.names)

    def offer(self, sequence: Choices) -> Rank:
        """Keep a sequence if it is the best yet. Jobs do not call this: order would matter."""
        rank = self.rank_of(sequence)
        self._check_bounds(rank)
        if rank < self.rank:
            self.best, self.rank = self.arrays.by_start(sequence), rank
            self.show(rank[0])
        return rank

    def show(self, value: float) -> None:
        self.shown = min(self.shown, value)

    def is_proven(self, level: int) -> bool:
        """Whether an objective has reached its bound."""
        return self.rank[level] <= self.lower_bounds[level] + _ROUNDING * abs(
            self.lower_bounds[level]
        )

    def weights(self, level: int, firmness: float) -> Weights:
        """One sum for working on an objective: earlier ones weigh much, and later ones little.

        It is scaled so that 1 is about what a minute's delay to a ship costs in that objective.
        """
        tie = TUNING.tie_weight
        if self.names[level] == "makespan":
            tie = TUNING.makespan_tie_weight / max(1, len(self.arrays.ships))
        total = dict.fromkeys(FIGURES, 0.0)
        for other, name in enumerate(self.names):
            if other < level:
                factor = firmness * TUNING.level_ratio ** (level - other - 1)
            else:
                factor = tie ** (other - level)
            for figure, weight in self.ranking[other].items():
                total[figure] += factor * weight / self._unit(name)
        return total

    def _check_bounds(self, rank: Rank) -> None:
        """A false bound would read as a proof. Only one that rounding explains is lowered."""
        for name, bound, value in zip(self.names, self.lower_bounds, rank, strict=True):
            if bound > value + _ROUNDING * abs(value):
                values = {"objective": name, "bound": bound, "value": value}
                raise PluginError(Message("solving.bound_above_plan", **values))
        self.lower_bounds = tuple(map(min, self.lower_bounds, rank))

    def _weights_of(self, name: str) -> Weights:
        """`balanced` is taken times the number of ships, which keeps it whole."""
        own = {name: 1}
        if name == "balanced":
            own = {"makespan": max(1, len(self.arrays.ships)), "ship_time": 1}
        return {**dict.fromkeys(FIGURES, 0.0), **own}

    def _unit(self, name: str) -> float:
        if name == "demurrage":
            return float(self.arrays.ships["demurrage"].max(initial=0)) or 1
        return 1 / self.minutes if name == "changes" else 1
