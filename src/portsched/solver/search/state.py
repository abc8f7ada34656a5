"""A list of objectives as weights on the core's figures, and the best sequence under it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from portsched.solver.bounds.lower import Bounds
from portsched.solver.compile.arrays import Arrays, Choices

FIGURES = ("makespan", "ship_time", "demurrage", "travel", "changes")
"""The core's figures, in the order in which weights are given to it."""

Rank = tuple[float, ...]
Weights = NDArray[np.float64]


class SearchState:
    """What is minimised, in order, and the best sequence so far, sorted by start."""

    def __init__(self, arrays: Arrays, names: Sequence[str], start: Choices) -> None:
        self.arrays, self.names = arrays, tuple(names)
        self.best, self.rank = arrays.by_start(start), arrays.rank(start, names)
        self.shown = self.rank[0]
        """The best first objective that any job has reported, for the progress line."""
        self.bounds = Bounds(arrays, start)
        self.lower_bounds = tuple(
            min(self.bounds[n], v) for n, v in zip(names, self.rank, strict=True)
        )
        self.minutes = float(arrays.least_by_task(arrays.modes["minutes"]).mean())
        """A typical task's, from which the search's settings scale."""
        self.timing_seconds = 60e-9 - 32e-9 * float(arrays.modes["plain"].mean())
        """What timing one task counts for in a budget of work."""
        self.ranking = np.array([self._row(name) for name in names])

    def rank_of(self, sequence: Choices) -> Rank:
        return self.arrays.rank(sequence, self.names)

    def offer(self, sequence: Choices) -> Rank:
        """Keep a sequence if it is the best yet. Jobs do not call this: order would matter."""
        rank = self.rank_of(sequence)
        if rank < self.rank:
            self.best, self.rank = self.arrays.by_start(sequence), rank
            self.show(rank[0])
        return rank

    def show(self, value: float) -> None:
        self.shown = min(self.shown, value)

    def is_proven(self, level: int) -> bool:
        """Whether an objective has reached its bound."""
        return self.rank[level] <= self.lower_bounds[level] + 1e-12 * abs(self.lower_bounds[level])

    def weights(self, level: int, firmness: float) -> Weights:
        """One sum for working on an objective: earlier ones weigh much, and later ones little.

        It is scaled so that 1 is about what a minute's delay to a ship costs in that objective.
        """
        slight = 0.02 / max(1, len(self.arrays.ships))
        weights = np.zeros(len(FIGURES))
        for other, name in enumerate(self.names):
            if other < level:
                factor = firmness * 30.0 ** (level - other - 1)
            else:
                factor = (slight if self.names[level] == "makespan" else 0.002) ** (other - level)
            weights += factor * self._row(name) / self._unit(name)
        return weights

    def _row(self, name: str) -> Weights:
        if name == "balanced":
            return np.array([max(1, len(self.arrays.ships)), 1.0, 0, 0, 0])
        return np.array([figure == name for figure in FIGURES], float)

    def _unit(self, name: str) -> float:
        if name == "demurrage":
            return float(self.arrays.ships["demurrage"].max(initial=0)) or 1
        return 1 / self.minutes if name == "changes" else 1
