"""What a beam pass expects, taken from the best plan so far: costs of delay, crowding, a grid."""

from __future__ import annotations

from random import Random

import numpy as np
from numpy.typing import NDArray

from portsched._dataclass import dataclass
from portsched.solver.compile.weights import EARLY, IN_PORT, LATE
from portsched.solver.search.beam.decomposition import Decomposition
from portsched.solver.search.state import SearchState
from portsched.solver.tuning import TUNING

_NEVER_DUE = 10**15  # later than any plan, and still exact as a float


@dataclass(frozen=True)
class Variant:
    """How a pass looks ahead. Different variants make different mistakes."""

    step_size: float = 0.08
    """The size of a price step."""
    stretch: float = 1.02
    """How much longer than its minutes a task is expected to hold its chain."""
    patience: float = 1.5
    """How long a machine may wait for a better task, in typical travels."""
    span: float = 1.0
    """How far the grid reaches, against the usual."""
    spread: float = 2.0
    """Ships that end within this many typical tasks of the last share the cost of makespan."""

    def varied(self, random: Random) -> Variant:
        def scaled(value: float, factor: float, low: float, high: float) -> float:
            return min(high, max(low, float(value * factor ** random.uniform(-1, 1))))

        return Variant(
            step_size=scaled(self.step_size, 2, 0.01, 0.4),
            stretch=min(1.2, max(1.0, self.stretch + random.uniform(-0.07, 0.07))),
            patience=random.choice((0, 1.5, 3)),
            span=scaled(self.span, 1.4, 0.7, 2),
            spread=scaled(self.spread, 2, 0.5, 16),
        )


class Estimates:
    """The settings of one pass on the objective at `level`."""

    def __init__(
        self, state: SearchState, decomposition: Decomposition, level: int, variant: Variant
    ) -> None:
        arrays, slots = state.arrays, state.arrays.slots(state.best)
        self.decomposition, self.variant, self._state = decomposition, variant, state
        self.weights = state.weights(level, TUNING.beam_firmness)
        self.travel = int(slots["travel"].mean())

        # Makespan is not a sum over ships. It is spread over those that end after the knee.
        finishes = arrays.finishes(slots["end"])
        self.knee = float(finishes.max(initial=0) - variant.spread * state.minutes)
        beyond = np.maximum(0, finishes - self.knee)
        # Its cost is curvature × (finish − knee)², with slopes that add up to its weight.
        self.curvature = float(self.weights.makespan / (2 * beyond.sum() or 1))

        self.steps = decomposition.steps.copy()
        by_ship = self._delay_costs(finishes, 2 * self.curvature * beyond)
        shares = np.where(self.steps["reclaims"], 1, TUNING.train_share)
        self.steps["weight"] = by_ship[arrays.tasks["ship"]] * shares

        self.chains, self.room = self._crowding(slots)
        self.crowd = max(1.0, self.chains / len(arrays.machines))
        # A longer queue needs a grid that reaches further, with more and wider cells.
        self.cells = int(TUNING.cells * min(self.crowd, 3) ** 0.7)
        span = (
            variant.span
            * state.minutes
            * TUNING.span
            * min(self.crowd, 8)
            * min(self.crowd, TUNING.queue_span)
        )
        self.cell_minutes = max(1, round(span / self.cells))
        self.rows = min(2 * decomposition.mode_count, TUNING.most_rows)

    def _delay_costs(
        self, finishes: NDArray[np.int64], of_makespan: NDArray[np.float64]
    ) -> NDArray[np.float64]:
        """What a minute costs each ship and those that follow at its berth; then 0 for stock."""
        ships, tasks = self._state.arrays.ships, self._state.arrays.tasks
        # The slope steps up at the due time. Blur the step, as the finish is only a guess.
        due, rates = np.minimum(ships["due"], _NEVER_DUE), self.weights.ships
        early, late = (rates[:, IN_PORT] + rates[:, side] for side in (EARLY, LATE))
        blurred = (late - early) * self._passed_on(finishes - due)
        costs = [*(early + of_makespan + blurred).tolist(), 0.0]
        unfinished = np.flatnonzero(ships["last_hi"] > ships["last_lo"])
        followed = unfinished[self.steps["next"][ships["last_lo"][unfinished]] >= 0]
        followed = followed[np.argsort(-finishes[followed], kind="stable")]
        children = tasks[self.steps["next"][ships["last_lo"][followed]]]
        shares = self._passed_on(finishes[followed] + children["lag"] - children["release"])
        for ship, child, share in zip(followed, children["ship"], shares.tolist(), strict=True):
            costs[ship] += share * costs[child]
        return np.array(costs)

    def _passed_on(self, overrun: NDArray[np.int64]) -> NDArray[np.float64]:
        """The share of a delay that counts, where the best plan overruns a time by this much."""
        scaled = np.clip(overrun / (TUNING.absorption * self._state.minutes), -30, 30)
        return np.asarray(1 / (1 + np.exp(-scaled)))

    def _crowding(self, slots: NDArray[np.void]) -> tuple[float, int]:
        """The mean number of open chains, and room for the most tasks in reach at once."""
        tasks, steps, roots = self._state.arrays.tasks, self.steps, self.decomposition.roots
        begins, ends = tasks["release"][roots], np.zeros(len(roots), np.int64)
        np.maximum.at(ends, steps["chain"], slots["end"])
        mean = (ends - begins).sum(dtype=float) / max(1, ends.max() - begins.min())
        supplied = np.flatnonzero((tasks["supply"] >= 0) & (steps["reclaims"] > 0))
        stacked = _most_open(slots["end"][tasks["supply"][supplied]], slots["start"][supplied])
        reached = int((steps["hi"] - steps["lo"]).max()) * _most_open(begins, ends)
        return float(mean), min(len(steps), 32 + 2 * max(reached, stacked))


def _most_open(begins: NDArray[np.int64], ends: NDArray[np.int64]) -> int:
    """The most intervals that are open at once."""
    closed = np.searchsorted(np.sort(ends), np.sort(begins))
    return int((np.arange(1, len(begins) + 1) - closed).max(initial=0))
