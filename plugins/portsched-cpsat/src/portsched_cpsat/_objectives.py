"""The objectives as whole numbers, which is what CP-SAT minimises."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from ortools.sat.python.cp_model import IntVar, LinearExpr, LinearExprT

import portsched
from portsched_cpsat._jobs import Visit
from portsched_cpsat._model import Model
from portsched_cpsat._quay import Stay
from portsched_cpsat._whole import fraction, scale_for

_LARGEST = 2**52
"""CP-SAT reports its bound as a float, which is exact up to here."""

Term = tuple[Fraction, IntVar]


@dataclass(frozen=True)
class Objective:
    """The figure is `expression × unit + constant`."""

    expression: LinearExprT
    unit: Fraction
    constant: Fraction

    def figure(self, value: float) -> float:
        return float(round(value) * self.unit + self.constant)


class Objectives:
    """Each is a sum of weighted variables. What history adds to it is read off the start."""

    def __init__(
        self,
        request: portsched.Request,
        model: Model,
        stays: dict[Visit, Stay],
        start: portsched.Plan,
    ) -> None:
        self._request, self._model, self._stays, self._start = request, model, stays, start

    def named(self, name: str) -> Objective:
        costs = self._request.costs.get(name)
        return _whole(self._site(costs) if costs else getattr(self, f"_{name}")())

    def _constant(self, weight: Fraction | int, value: int = 1) -> Term:
        return Fraction(weight), self._model.integer(value, value, value)

    def _in_port(self, visit: Visit, weight: Fraction) -> Iterator[Term]:
        yield weight, self._stays[visit].sails
        yield self._constant(-weight, visit.ship.berthing)

    def _ship_time(self, weight: Fraction = Fraction(1)) -> Iterator[Term]:
        for visit in self._stays:
            yield from self._in_port(visit, weight)

    def _makespan(self) -> Iterator[Term]:
        model = self._model
        past = [task.end for task in model.work.history]
        latest = model.integer(min([0, *past]), model.horizon, self._start.makespan)
        ends = [times.end for times in model.times.values()]
        model.cp.add_max_equality(latest, [*past, *ends] or [0])
        yield Fraction(1), latest

    def _balanced(self) -> Iterator[Term]:
        yield from self._makespan()
        yield from self._ship_time(Fraction(1, len(self._model.instance.ships) or 1))

    def _demurrage(self) -> Iterator[Term]:
        for visit in self._stays:
            yield from self._beyond_due(visit, 1, visit.ship.demurrage_per_day)

    def _cost(self) -> Iterator[Term]:
        yield from self._demurrage()
        for visit in self._stays:
            yield from self._beyond_due(visit, -1, visit.ship.despatch_per_day)

    def _beyond_due(self, visit: Visit, sign: int, per_day: float) -> Iterator[Term]:
        """The minutes that a ship is late or, with a sign of -1, early."""
        model, loaded = self._model, self._stays[visit].loaded
        if per_day and (due := model.instance.due(visit.ship.id)) is not None:
            most = max(0, *(sign * (minute - due) for minute in _limits(loaded)))
            minutes = model.integer(0, most, max(0, sign * (visit.call.loaded - due)))
            model.cp.add_max_equality(minutes, [0, sign * (loaded - due)])
            yield sign * fraction(per_day) / 1440, minutes

    def _train_time(self) -> Iterator[Term]:
        trains = {job: times for job, times in self._model.times.items() if job.task.delivery}
        yield from ((Fraction(1), times.end) for times in trains.values())
        yield self._constant(self._start.train_time - sum(job.task.end for job in trains))

    def _travel(self) -> Iterator[Term]:
        yield from ((Fraction(1), times.travel) for times in self._model.times.values())
        yield self._constant(sum(task.travel for task in self._model.work.history))

    def _changes(self) -> Iterator[Term]:
        earlier = self._request.earlier
        tasks = sorted(earlier.tasks if earlier else (), key=lambda task: task.start)
        machines = {task.key: task.reclaimer for task in tasks}
        berths = {task.pile: task.berth for task in tasks if task.berth is not None}
        for job, times in self._model.times.items():
            for id, on in times.on.items():
                if machines.get(job.task.key, id) != id:
                    yield Fraction(1), on
        for visit, stay in self._stays.items():
            for berth, there in stay.at.items():
                if visit.steps and berths.get(visit.ship.steps[-1][0], berth) != berth:
                    yield Fraction(1), there

    def _site(self, costs: portsched.Costs) -> Iterator[Term]:
        def share(task: portsched.Task, machine: str) -> Fraction:
            whole = self._model.instance.pile(task.pile).tonnes
            moved = whole if task.tonnes is None else task.tonnes
            cost = 0 if task.delivery else costs.tasks.get((task.pile, machine), 0)
            return fraction(cost) * fraction(moved) / fraction(whole)

        for visit in self._stays:
            yield from self._in_port(visit, fraction(costs.ships.get(visit.ship.id, 0)))
        for job, times in self._model.times.items():
            yield from ((share(job.task, id), on) for id, on in times.on.items())
        for task in self._model.work.history:
            yield self._constant(share(task, task.reclaimer))


def _whole(terms: Iterable[Term]) -> Objective:
    """Weights that are too fine to be made whole are rounded down, so the bound holds."""
    constant, worst, free = Fraction(0), Fraction(1), []
    for weight, variable in terms:
        least, most = _limits(variable)
        constant += weight * least
        if least < most:
            free.append((weight, variable - least))
            worst += abs(weight) * (most - least + abs(least))
    scale = scale_for((weight for weight, _ in free), _LARGEST / worst)
    total = LinearExpr.sum([math.floor(weight * scale) * excess for weight, excess in free])
    return Objective(total, 1 / scale, constant)


def _limits(variable: IntVar) -> tuple[int, int]:
    edges = list(variable.proto.domain)
    return edges[0], edges[-1]
