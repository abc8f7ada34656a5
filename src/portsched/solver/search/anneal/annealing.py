"""Runs the annealer through one cooling."""

from __future__ import annotations

from dataclasses import dataclass

from portsched.solver.compile.arrays import Choices
from portsched.solver.search.anneal._anneal import Annealer
from portsched.solver.search.budget import Allowance
from portsched.solver.search.state import SearchState

_FIRM = 1e6
_LONGEST_EXACT = 1500  # tasks that are timed to the end when a better objective must be kept
_WINDOW = 64
_COLD = 0.002
_SHIP_MOVES = 0.1
_TRIES = 8


@dataclass(frozen=True)
class Cooling:
    """One run on the objective at `level`. `temperature` is in typical task durations."""

    state: SearchState
    level: int
    temperature: float
    seed: int

    def run(self, allowance: Allowance) -> Choices:
        state, arrays, tasks = self.state, self.state.arrays, len(self.state.best)
        queueing = any(ship.berth is None for ship in arrays.instance.ships)
        window = _WINDOW * max(1, len(arrays.machines) // 8) * (3 if queueing else 1)
        if tasks <= 2 * window or (self.level and tasks <= _LONGEST_EXACT):
            window = tasks
        weights, ship_moves = state.weights(self.level, _FIRM), _SHIP_MOVES * queueing
        annealer = Annealer(
            arrays.graph, state.best, state.ranking, weights, window, ship_moves, self.seed
        )
        unit = 22e-9 + state.timing_seconds
        by_flow = self.level == 0 and state.names[0] not in ("travel", "changes")
        while not allowance.over:
            cooled = (_COLD / self.temperature) ** (allowance.spent / allowance.seconds)
            temperature = state.minutes * self.temperature * cooled
            fixed, per_flow = (0.0, temperature) if by_flow else (temperature, 0.0)
            allowance.charge(unit * annealer.run(allowance.slice(unit), fixed, per_flow, _TRIES))
            state.show(arrays.as_figures(annealer.best)[state.names[0]])
        return arrays.by_start(annealer.result())
