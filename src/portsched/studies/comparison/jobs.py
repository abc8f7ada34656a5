"""What a worker does for one case: search from an order, or try the orders of others."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import cached_property, partial
from operator import attrgetter
from typing import Any

from portsched._dataclass import dataclass
from portsched.evaluation.history import has_actuals
from portsched.language import notes
from portsched.model.clock import Clock
from portsched.model.errors import InputError
from portsched.model.instance import Instance
from portsched.model.plan import Plan, Task
from portsched.model.task import open_ended
from portsched.site.costs import site_costs
from portsched.solver.compile.arrays import Arrays
from portsched.solver.compile.history import History
from portsched.solver.dispatch import dispatch
from portsched.solver.replan.past import settled_history, still_relevant, time_now
from portsched.solver.replan.warm import warm_start
from portsched.solver.solve import objectives, solve

_FIELDS = "pile reclaimer start end delivery travel under_way berth route tonnes".split()  # noqa: SIM905
_TIES = ("ship_time", "train_time")
"""Not `changes`: being close to the plan that it started from is no merit of a case."""


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, default=repr).encode()).hexdigest()


@dataclass(frozen=True)
class Order:
    """A plan without its instance, as plain data: small enough to send round and to keep."""

    tasks: str
    """Rows of JSON."""
    objective: Sequence[str]
    rank: list[float]
    """On the instance that it was timed for. The lower list is the better plan."""
    now: int | None
    start: str | None
    zone: str | None

    @classmethod
    def of(cls, plan: Plan) -> Order:
        tasks, terminal = open_ended(plan.instance, plan.tasks), plan.instance.terminal
        tasks.sort(key=attrgetter("start", "end", "reclaimer"))
        rows = json.dumps([[getattr(task, name) for name in _FIELDS] for task in tasks])
        rank = _rounded(plan.figures[name] for name in (*plan.objective, *_TIES))
        start = terminal.start.isoformat() if terminal.start else None
        return cls(rows, list(plan.objective), rank, plan.now, start, terminal.timezone)

    @cached_property
    def key(self) -> str:
        return digest([self.tasks, self.start, self.zone])

    def planned(self) -> list[Task]:
        return [Task(**dict(zip(_FIELDS, row, strict=True))) for row in json.loads(self.tasks)]

    def on(self, instance: Instance) -> Plan:
        """An earlier plan for another instance, of which nothing is taken for history."""
        tasks, clock, now, shift = self.planned(), Clock.of(instance.terminal), None, 0
        if self.start and clock:
            shift = Clock(datetime.fromisoformat(self.start), self.zone).lead_over(clock)
        if not has_actuals(instance) and (now := instance.terminal.now) is not None:
            shift = max([shift, *(now - task.start + task.travel for task in tasks)])
        if shift:
            tasks = [replace(t, start=t.start + shift, end=t.end + shift) for t in tasks]
        return Plan(instance=instance, tasks=tasks)


@dataclass(frozen=True)
class Job:
    """With `search`, solve from the first of `orders`, if any. Else only time each of them."""

    instance: Instance
    options: Mapping[str, Any]
    orders: Sequence[Order]
    search: bool
    threads: int = 1

    def run(self, stopped: Callable[[], bool]) -> list[Order | None]:
        """For a search its plan. Otherwise one for each order, or None where it does not fit."""
        with notes.held():
            if self.search:
                return [self._searched(stopped)]
            with suppress(InputError):
                return [*self._timed()]
        return [None] * len(self.orders)

    def _searched(self, stopped: Callable[[], bool]) -> Order:
        options = {**self.options, "objective": self._objective, "threads": self.threads}
        run = partial(solve, self.instance, min_gain=0, progress=lambda _: stopped(), **options)
        for order in self.orders:
            with suppress(InputError):  # If the fault is the case's own, it comes again below.
                return Order.of(run(earlier=order.on(self.instance)))
        return Order.of(run())

    @property
    def _objective(self) -> tuple[str, ...]:
        return objective_of(self.instance, self.options["objective"])

    def _timed(self) -> list[Order]:
        """Only the best has its tasks, and the first wins a tie. All share one compiled graph."""
        instance, objective = self.instance, self._objective
        plans = [still_relevant(order.on(instance), instance) for order in self.orders]
        now = time_now(None, instance, None)
        history = settled_history(instance, plans[0], now)
        costs = site_costs(instance, objective, history)
        arrays = Arrays(instance, History.at(now, instance, history, plans[0]), costs)
        drc = dispatch(arrays, "earliest_end")
        sequences = [warm_start(arrays, plan, drc) if len(drc) else drc for plan in plans]
        ranks = [_rounded(arrays.rank(each, (*objective, *_TIES))) for each in sequences]
        first = ranks.index(min(ranks))
        tasks = arrays.planned(sequences[first])
        plan = Plan(instance=instance, tasks=tasks, objective=objective, now=now, costs=costs)
        best = Order.of(plan)
        return [
            best if n == first else replace(best, tasks="", rank=r) for n, r in enumerate(ranks)
        ]


def objective_of(instance: Instance, given: str | Sequence[str] | None) -> tuple[str, ...]:
    """Without `changes`, which would count the moves away from whatever a case started from."""
    names = objectives(instance.terminal.objective if given is None else given)
    return tuple(name for name in names if name != "changes") or ("balanced",)


def _rounded(values: Iterable[float]) -> list[float]:
    """Sums of money are not exact, and rounding is no difference."""
    return [round(float(f"{value:.12g}"), 6) for value in values]
