"""Gives the Lagrangian bound its small share of the budget, beside the search."""

from __future__ import annotations

from collections.abc import Iterator

from portsched.solver.bounds.ascent import Ascent, pays_off
from portsched.solver.search.budget import Allowance, Budget
from portsched.solver.search.state import SearchState
from portsched.solver.tuning import TUNING


class Bounding:
    """Raises the first objective's bound, until it stalls or its share is spent."""

    def __init__(self, state: SearchState, budget: Budget) -> None:
        self._state, self._rounds = state, 0
        self.share = min(
            TUNING.bound_lane_share, TUNING.bound_haste * TUNING.bound_share * budget.lanes
        )
        self._seconds = budget.left * self.share / TUNING.bound_haste
        self._allowance = Allowance(budget, 0, timed=False)
        self._slices = self._ascend()

    @property
    def is_met(self) -> bool:
        return self._state.is_newly_proven

    def run(self, allowance: Allowance) -> None:
        self._allowance, self._rounds = allowance, self._rounds + 1
        if self._rounds == 1 and allowance.seconds < TUNING.longest_idle:
            return  # the first round's plan is a far better guide than DRC's
        while not (allowance.over or self._state.is_proven(0)) and next(self._slices, False):
            pass
        self._seconds -= allowance.spent

    def _ascend(self) -> Iterator[bool]:
        state, charged = self._state, 0.0
        weights = state.root.weights(state.names[0])  # without the price of moves
        if not pays_off(state.root, weights, self._seconds):
            return
        ends = state.arrays.slots(state.best)["end"]
        target = state.rank[0] * weights.divisor
        ascent = Ascent(
            state.bounds, weights, target, ends, lambda: self._seconds - self._allowance.spent
        )
        for _ in ascent.steps():
            self._allowance.charge(ascent.work - charged)
            state.shown_bound, charged = ascent.bound / weights.divisor, ascent.work
            yield True
            ascent.target = state.rank[0] * weights.divisor
