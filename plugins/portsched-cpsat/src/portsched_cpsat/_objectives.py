"""The objectives as whole numbers, which is what CP-SAT minimises."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from ortools.sat.python.cp_model import IntVar, LinearExpr, LinearExprT

import portsched
from portsched_cpsat._model import Model

_LARGEST = 2**52
"""CP-SAT reports its bound as a float, which is exact up to here."""


@dataclass(frozen=True)
class Objective:
    """The figure is `expression × unit`."""

    expression: LinearExprT
    unit: Fraction = Fraction(1)

    def figure(self, value: float) -> float:
        return float(round(value) * self.unit)


def objectives(
    model: Model, start: portsched.Plan, earlier: portsched.Plan | None
) -> dict[str, Objective]:
    """Every objective, by name."""
    finishes, makespan = _ends(model, start)
    ships = model.instance.ships
    ship_time = LinearExpr.sum([finishes[ship.id] - ship.berthing for ship in ships])
    count = len(ships) or 1
    return {
        "balanced": Objective(count * makespan + ship_time, Fraction(1, count)),
        "makespan": Objective(makespan),
        "ship_time": Objective(ship_time),
        "demurrage": _demurrage(model, start, finishes),
        "travel": _travel(model),
        "changes": _changes(model, earlier),
    }


def _ends(model: Model, start: portsched.Plan) -> tuple[dict[str, IntVar], IntVar]:
    """When each ship finishes, and when the last task does."""
    ends: dict[tuple[str, str], LinearExprT] = {task.key: task.end for task in model.work.history}
    ends |= {job.task.key: times.end for job, times in model.times.items()}
    first = min([0, *(task.end for task in model.work.history)])

    def latest(these: list[LinearExprT], hint: int) -> IntVar:
        variable = model.integer(first, model.horizon, hint)
        model.cp.add_max_equality(variable, these or [0])
        return variable

    finishes = {
        ship.id: latest(
            [ends["reclaim", pile] for step in ship.steps for pile in step], start.finishes[ship.id]
        )
        for ship in model.instance.ships
    }
    return finishes, latest(list(ends.values()), start.makespan)


def _demurrage(model: Model, start: portsched.Plan, finishes: dict[str, IntVar]) -> Objective:
    """Rates are made whole. Any that are too fine for that are rounded down, so the bound holds."""
    owed: list[tuple[Fraction, IntVar]] = []
    worst = Fraction(1)
    for ship in model.instance.ships:
        if ship.due is not None and ship.demurrage_per_day:
            rate = Fraction(str(ship.demurrage_per_day)).limit_denominator(1_000_000)
            most = max(0, model.horizon - ship.due)
            late = model.integer(0, most, max(0, start.finishes[ship.id] - ship.due))
            model.cp.add_max_equality(late, [0, finishes[ship.id] - ship.due])
            owed.append((rate, late))
            worst += rate * max(1, most)
    scale = min(Fraction(math.lcm(*(rate.denominator for rate, _ in owed))), _LARGEST / worst)
    total = LinearExpr.sum([int(rate * scale) * late for rate, late in owed])
    return Objective(total, 1 / (1440 * scale))


def _travel(model: Model) -> Objective:
    past = sum(task.travel for task in model.work.history)
    return Objective(LinearExpr.sum([times.travel for times in model.times.values()]) + past)


def _changes(model: Model, earlier: portsched.Plan | None) -> Objective:
    before = {task.key: task.reclaimer for task in earlier.tasks} if earlier else {}
    moved = [
        1 - times.on.get(before[job.task.key], 0)
        for job, times in model.times.items()
        if job.task.key in before
    ]
    return Objective(LinearExpr.sum(moved))
