"""Runs the beam from first task to last, as wide as its allowance lets it be."""

from __future__ import annotations

from dataclasses import dataclass, replace
from random import Random

import numpy as np

from portsched.solver.arrays import Choices
from portsched.solver.search import forecast
from portsched.solver.search._beam import Beam
from portsched.solver.search._outlook import Outlook
from portsched.solver.search.budget import Allowance
from portsched.solver.search.goal import Goal

_FIRM = 30
_MEMORY = 200 * 2**20
_WIDEST = 20_000
_MOST_ROWS = 12_000
PRICING = 0.3
VARIANT = 1
CELLS = 64
SPAN = 11
INTERVAL = 12
MOST_ROUNDS = 14


@dataclass(frozen=True)
class Style:
    """How a pass looks ahead. Passes in different styles make different mistakes."""

    stride: float = 0.08
    stretch: float = 1.02
    patience: float = 1.0
    span: float = 1.0
    spread: float = 2.0

    def varied(self, random: Random) -> Style:
        def scaled(value: float, factor: float, low: float, high: float) -> float:
            return min(high, max(low, value * factor ** random.uniform(-1, 1)))

        return replace(
            self,
            stride=scaled(self.stride, 2, 0.01, 0.4),
            stretch=min(1.2, max(1.0, self.stretch + random.uniform(-0.07, 0.07))),
            patience=random.choice((0, 1, 2)),
            span=scaled(self.span, 1.4, 0.7, 2),
            spread=scaled(self.spread, 2, 0.5, 16),
        )


class Ground:
    """What all passes over one instance share."""

    def __init__(self, goal: Goal) -> None:
        self.steps, self.roots = forecast.chains(goal.arrays)
        self.footprints = forecast.footprints(goal.arrays)


@dataclass(frozen=True)
class Pass:
    """One pass on the objective at `level`, with its expectations taken from the best plan."""

    goal: Goal
    ground: Ground
    level: int
    style: Style
    seed: int

    def run(self, allowance: Allowance) -> Choices:
        goal, arrays, style = self.goal, self.goal.arrays, self.style
        tasks, slots = len(arrays.tasks), arrays.slots(goal.best)
        steps, weights = self.ground.steps.copy(), goal.weights(self.level, _FIRM)
        knee, curvature = forecast.weigh(arrays, steps, slots, weights, style.spread)
        travel = int(slots["travel"].mean())
        chains, room = forecast.crowding(arrays, steps, self.ground.roots, slots)
        crowd = max(1.0, chains / len(arrays.machines))
        span = style.span * goal.minutes * SPAN * min(crowd, 8)
        cells = int(CELLS * min(crowd, 3) ** 0.7)
        outlook = Outlook(
            arrays.graph,
            (steps, self.ground.roots),
            self.ground.footprints,
            (weights, knee, curvature, travel, style.stride, style.stretch),
            (max(1, round(span / cells)), cells, min(2 * len(arrays.options), _MOST_ROWS)),
            self.seed,
        )
        timing = 45e-9 + goal.timing_seconds
        per_plan = timing * (20 + chains * len(arrays.options) / tasks)
        width = max(1.0, (1 - PRICING) * allowance.seconds / tasks / per_plan)
        beam = Beam(arrays.graph, outlook, int(min(_WIDEST, 2 * width)), room, _MEMORY // allowance.lanes)
        beam.variant, beam.margin = VARIANT, int(style.patience * 1.5 * travel)
        interval, rounds = int(INTERVAL * crowd**0.5), 2
        priced = timed = 0
        while beam.level < tasks and not (beam.failed or allowance.cut_off):
            began, level, expanded = allowance.spent, beam.level, beam.expanded
            levels = max(1, min(4 * interval, tasks // 20, int(0.01 / (per_plan * width))))
            pricing = beam.run(levels, int(width), rounds, interval)
            work = 35e-9 * (pricing - priced) + timing * (beam.work - timed)
            allowance.charge(work)
            pace = (allowance.spent - began) / max(work, 1e-9)
            per_plan = (per_plan + pace * timing * (beam.work - timed) / max(1, beam.expanded - expanded)) / 2
            priced, timed = pricing, beam.work
            per_level = max(0.0, allowance.seconds - allowance.spent) / max(1, tasks - beam.level)
            per_round = 35e-9 * pace * priced / max(1, beam.rounds)
            rounds = int(min(MOST_ROUNDS * crowd, max(1, PRICING * per_level * interval / per_round - 1)))
            width = min(beam.most, max(1.0, (per_level - (rounds + 1) * per_round / interval) / per_plan))
        return arrays.by_start(_completed(arrays, beam.result(), goal.best))


def _completed(arrays, beginning: Choices, whole: Choices) -> Choices:
    """The beginning of a sequence, and then the other tasks as a whole sequence has them."""
    task = arrays.options["task"]
    left = np.ones(len(whole), bool)
    left[task[beginning]] = False
    return np.concatenate([beginning, whole[left[task[whole]]]])
