"""Runs the annealer through one cooling."""

from __future__ import annotations

from dataclasses import dataclass

from portsched.solver.compile.arrays import Choices
from portsched.solver.search.anneal._anneal import Annealer
from portsched.solver.search.budget import Allowance
from portsched.solver.search.state import SearchState
from portsched.solver.tuning import TUNING


@dataclass(frozen=True)
class Cooling:
    """One run on the objective at `level`. `temperature` is in typical task durations."""

    state: SearchState
    level: int
    temperature: float
    seed: int

    def run(self, allowance: Allowance) -> Choices:
        state, arrays, tasks = self.state, self.state.arrays, len(self.state.best)
        # Ships without a berth may all wait at once, and a move is then felt further on.
        queueing = any(ship.berth is None for ship in arrays.instance.ships)
        window = TUNING.window * max(1, len(arrays.machines) // 8) * (3 if queueing else 1)
        if tasks <= 2 * window or (self.level and tasks <= TUNING.longest_exact):
            window = tasks
        weights, ship_moves = (
            state.weights(self.level, TUNING.anneal_firmness),
            TUNING.ship_moves * queueing,
        )
        annealer = Annealer(
            arrays.graph, state.best, state.ranking, weights, window, ship_moves, self.seed
        )
        unit = TUNING.move_seconds + state.timing_seconds
        # Where delay is what costs, a busy stretch needs a higher temperature than a calm one.
        by_flow = self.level == 0 and state.names[0] not in ("travel", "changes")
        while not allowance.over:
            cooled = (TUNING.cold / self.temperature) ** (allowance.spent / allowance.seconds)
            temperature = state.minutes * self.temperature * cooled
            fixed, per_flow = (0.0, temperature) if by_flow else (temperature, 0.0)
            allowance.charge(unit * annealer.run(allowance.slice(unit), fixed, per_flow))
            state.show(arrays.as_figures(annealer.best)[state.names[0]])
        return arrays.by_start(annealer.result())
