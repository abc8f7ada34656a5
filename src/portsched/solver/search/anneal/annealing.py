"""Runs the annealer through one cooling."""

from __future__ import annotations

from dataclasses import dataclass

from portsched.solver.compile.arrays import Choices
from portsched.solver.search.anneal._anneal import Annealer
from portsched.solver.search.budget import Allowance
from portsched.solver.search.goal import Goal

_FIRM = 1e6
_LONGEST_EXACT = 1500  # tasks that are timed to the end when a better objective must be kept
_WINDOW = 64
_COLD = 0.002
_SHIP_MOVES = 0.1
_TRIES = 8


@dataclass(frozen=True)
class Cooling:
    """One run on the objective at `level`. `heat` is in typical task durations."""

    goal: Goal
    level: int
    heat: float
    seed: int

    def run(self, allowance: Allowance) -> Choices:
        goal, arrays, tasks = self.goal, self.goal.arrays, len(self.goal.best)
        queueing = any(ship.berth is None for ship in arrays.instance.ships)
        window = _WINDOW * max(1, len(arrays.machines) // 8) * (3 if queueing else 1)
        if tasks <= 2 * window or (self.level and tasks <= _LONGEST_EXACT):
            window = tasks
        weights, ship_moves = goal.weights(self.level, _FIRM), _SHIP_MOVES * queueing
        annealer = Annealer(
            arrays.graph, goal.best, goal.ranking, weights, window, ship_moves, self.seed
        )
        unit = 22e-9 + goal.timing_seconds
        by_flow = self.level == 0 and goal.names[0] not in ("travel", "changes")
        while not allowance.over:
            cooled = (_COLD / self.heat) ** (allowance.spent / allowance.seconds)
            heat = goal.minutes * self.heat * cooled
            fixed, per_flow = (0.0, heat) if by_flow else (heat, 0.0)
            allowance.charge(unit * annealer.run(allowance.slice(unit), fixed, per_flow, _TRIES))
            goal.show(arrays.as_figures(annealer.best)[goal.names[0]])
        return arrays.by_start(annealer.result())
