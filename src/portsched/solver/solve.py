"""`solve`: checks its arguments, runs a method, and has the checker judge the result."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from contextvars import ContextVar
from dataclasses import replace
from datetime import datetime
from functools import partial
from numbers import Integral, Real
from typing import TYPE_CHECKING

from portsched._registry import Provided, registry
from portsched.evaluation.cautions import caution
from portsched.evaluation.evaluate import evaluate
from portsched.hookspecs import Criterion, Method, Objective
from portsched.language import Message
from portsched.language.notes import held, warn
from portsched.model.arithmetic import MAX_TIME
from portsched.model.clock import Clock
from portsched.model.errors import InputError, PluginError
from portsched.model.instance import Instance
from portsched.model.plan import Plan
from portsched.model.request import Candidates, Progress, Request
from portsched.model.task import in_bulk
from portsched.site.audits import audit, warn_of_findings
from portsched.site.costs import as_registered, objective_names, site_costs
from portsched.solver.replan.past import settled_history, still_relevant, time_now

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_MOST_THREADS = 64
_at_work: ContextVar[Request | None] = ContextVar("at_work", default=None)
"""What the method at work was asked. It may call `solve` itself, for a plan to start from."""


def solve(
    instance: Instance,
    *,
    method: str = "search",
    criterion: str | Callable[[Candidates], ArrayLike] = "earliest_end",
    objective: str | Sequence[str] | None = None,
    time_limit: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    earlier: Plan | None = None,
    now: int | datetime | None = None,
    progress: Callable[[Progress], bool | None] | None = None,
    min_gain: float = 15,
) -> Plan:
    """A plan for the instance that has passed the checker.

    Without `time_limit` (seconds), the same arguments always give the same plan. `objective`
    defaults to the instance's. `earlier` is a plan to start from. What has happened by `now` is
    kept: the instance's actuals, or else the started tasks of `earlier`. With both, each move
    away from `earlier` must earn `min_gain` minutes. The search ends early, with its best plan,
    on Ctrl-C or when `progress` returns True.
    """
    if not isinstance(instance, Instance):
        raise InputError(Message("solving.not_an_instance"))
    if not isinstance(earlier, Plan | None):
        raise InputError(Message("solving.earlier_not_a_plan"))
    provided = registry().named(Method, method)
    if not callable(criterion):
        registry().named(Criterion, criterion)
    errors: list[Exception] = []
    earlier = None if earlier is None else still_relevant(earlier, instance)
    now, min_gain = time_now(_minute(now, instance), instance, earlier), _min_gain(min_gain)
    outer = _at_work.get()
    with held() if outer and outer.instance is instance else nullcontext():  # Said already.
        history = settled_history(instance, earlier, now)
    request = Request(
        instance=instance,
        objective=objectives(instance.terminal.objective if objective is None else objective),
        criterion=criterion,
        time_limit=_time_limit(time_limit),
        seed=whole_number("seed", seed),
        threads=usable_threads(threads),
        earlier=earlier,
        now=now,
        progress=None if progress is None else partial(_report, progress, errors),
        history=history,
        min_gain=0 if earlier is None or now is None else min_gain,
    )
    request = _with_costs(request, outer)
    for name in request.objective:
        if name in ("demurrage", "cost") and outer is None:
            _warn_if_lateness_is_free(instance, name)
    plan = _run(provided, request)
    if errors:
        raise errors[0]
    plan = audit(plan)
    if outer is None:
        caution(plan)
        warn_of_findings(plan)
    return plan


def _run(method: Provided[Method], request: Request) -> Plan:
    token = _at_work.set(request)
    # A search may run for hours, which is too long to hold back the collector.
    made = len(request.instance.piles) if method.item.name == "drc" else 0
    try:
        with method.blamed(), in_bulk(made):
            return _judged(method, request, method.item.solve(request))
    finally:
        _at_work.reset(token)


def _with_costs(request: Request, outer: Request | None) -> Request:
    """The earlier plan is valued in the same way, so that the two can be compared."""
    if outer and outer.instance is request.instance and outer.objective == request.objective:
        costs = outer.costs
    else:
        costs = site_costs(request.instance, request.objective, request.history)
    if not costs:
        return request
    earlier = request.earlier and replace(request.earlier, costs=costs)
    return replace(request, costs=costs, earlier=earlier)


def _warn_if_lateness_is_free(instance: Instance, objective: str) -> None:
    """Or a demurrage of 0, "proven optimal", would read as good news."""
    due = [ship for ship in instance.ships if instance.due(ship.id) is not None]
    rates = (s.demurrage_per_day or (objective == "cost" and s.despatch_per_day) for s in due)
    if instance.ships and not any(rates):
        warn(Message("solving.no_demurrage_rate" if due else "solving.no_due", name=objective))


def _report(
    callback: Callable[[Progress], bool | None], errors: list[Exception], progress: Progress
) -> bool:
    """An error in the caller's callback stops the method, which is not to blame for it."""
    try:
        return bool(errors or callback(progress))
    except Exception as error:
        errors.append(error)
        return True


def _judged(method: Provided[Method], request: Request, answer: Plan) -> Plan:
    if not isinstance(answer, Plan):
        raise PluginError(
            Message("solving.not_a_plan", method=str(method), type=type(answer).__name__)
        )
    plan = evaluate(
        Plan(
            instance=request.instance,
            tasks=answer.tasks,
            objective=request.objective,
            lower_bound=None if answer.lower_bound is None else float(answer.lower_bound),
            now=request.now,
            method=method.item.name,
            drc=answer.drc,
            earlier=request.earlier,
            kept=answer.kept,
            costs=request.costs,
        )
    )
    if plan.violations:
        first, more = plan.violations[0], len(plan.violations) - 1
        code = "solving.invalid_plan_and_more" if more else "solving.invalid_plan"
        raise PluginError(
            Message(code, method=str(method), fault=first.message, rule=first.rule, count=more)
        )
    if plan.lower_bound is not None:
        value = plan.figures[plan.objective[0]]
        if not -math.inf < plan.lower_bound <= value + 1e-9 * (1 + abs(value)):
            raise PluginError(
                Message(
                    "solving.false_bound", method=str(method), bound=plan.lower_bound, value=value
                )
            )
    return plan


def objectives(objective: str | Sequence[str]) -> tuple[str, ...]:
    """The names as they are registered, each once."""
    listed = objective.split(",") if isinstance(objective, str) else objective
    names = tuple(dict.fromkeys(as_registered(str(name).strip()) for name in listed))
    known = objective_names()
    for name in names or ("",):
        if name not in known:
            raise registry().unknown(Objective, name, known)
    return names


def _time_limit(seconds: object) -> float | None:
    if seconds is None:
        return None
    if (
        isinstance(seconds, bool)
        or not isinstance(seconds, Real)
        or seconds < 0
        or not seconds < 1e9
    ):
        raise InputError(Message("solving.bad_time_limit", value=repr(seconds)))
    return float(seconds)


def whole_number(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(Message("solving.not_whole", name=name, value=repr(value)))
    return int(value)


def usable_threads(threads: int | None) -> int:
    """As many as are asked for, or else one for each core."""
    if threads is None:
        usable = getattr(os, "sched_getaffinity", None)
        threads = len(usable(0)) if usable else os.cpu_count() or 1
    if whole_number("threads", threads) < 1:
        raise InputError(Message("solving.too_few_threads", value=threads))
    return min(int(threads), _MOST_THREADS)


def _min_gain(minutes: object) -> float:
    if (
        isinstance(minutes, bool)
        or not isinstance(minutes, Real)
        or minutes < 0
        or not minutes <= MAX_TIME
    ):
        raise InputError(Message("history.bad_min_gain", value=repr(minutes), most=MAX_TIME))
    return float(minutes)


def _minute(now: int | datetime | None, instance: Instance) -> int | None:
    if now is None:
        return None
    if isinstance(now, datetime):
        clock = Clock.of(instance.terminal)
        if clock is None:
            raise InputError(Message("solving.now_needs_start"))
        now = clock.minute(now)
    if abs(whole_number("now", now)) > MAX_TIME:
        raise InputError(Message("solving.now_out_of_range", most=MAX_TIME, now=now))
    return int(now)
