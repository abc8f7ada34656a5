"""Runs the annealer through one cooling."""

from __future__ import annotations

from portsched._dataclass import dataclass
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
        queueing = bool((arrays.moorings["berth"][arrays.moorings["work"] > 0] < 0).any())
        window = TUNING.window * max(1, len(arrays.machines) // 8) * (3 if queueing else 1)
        if tasks <= 2 * window or (self.level and tasks <= TUNING.longest_exact):
            window = tasks
        weights = state.weights(self.level, TUNING.anneal_firmness)
        # An objective that is settled must be kept as it really is.
        settings = window, TUNING.ship_moves * queueing, 1 if self.level else TUNING.tide_share
        annealer = Annealer(arrays.graph, state.best, state.ranking, weights, *settings, self.seed)
        unit = TUNING.move_seconds + state.timing_seconds
        # Where delay is what costs, a busy stretch needs a higher temperature than a calm one.
        by_flow = self.level == 0 and not state.ranking[0].is_timeless
        while not allowance.over:
            cooled = (TUNING.cold / self.temperature) ** (allowance.spent / allowance.seconds)
            temperature = state.minutes * self.temperature * cooled
            fixed, per_flow = (0.0, temperature) if by_flow else (temperature, 0.0)
            allowance.charge(unit * annealer.run(allowance.slice(unit), fixed, per_flow))
            state.show(annealer.best[0] / state.ranking[0].divisor)
        return arrays.by_start(annealer.result())
