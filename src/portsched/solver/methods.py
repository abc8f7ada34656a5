"""The two built-in methods: each wires the solver's parts together."""

from __future__ import annotations

from time import perf_counter
from typing import TYPE_CHECKING

from portsched.model.plan import Figures, Plan
from portsched.model.request import Request
from portsched.solver.bounds.lower import Bounds
from portsched.solver.compile.arrays import AnyChoices, Arrays, Choices
from portsched.solver.compile.history import History
from portsched.solver.dispatch import dispatch, dispatched

if TYPE_CHECKING:
    from portsched.solver.replan.steady import Steady


def by_drc(request: Request) -> Plan:
    """DRC's plan, or the earlier plan brought up to date where that is no worse."""
    arrays = Arrays(request.instance, History.of(request), request.costs)
    start: AnyChoices
    if request.earlier is None:
        start, steady = dispatched(arrays, request.criterion), None
    else:
        _, start, steady = _begin(request, arrays)
    return _plan(request, arrays, start, steady, Bounds(arrays, start)[request.objective[0]])


def by_search(request: Request) -> Plan:
    """The best plan that the search finds from there."""
    began = perf_counter()
    from portsched.solver.search.run import search
    from portsched.solver.search.state import SearchState

    imported = perf_counter()
    arrays = Arrays(request.instance, History.of(request), request.costs)
    drc, start, steady = _begin(request, arrays)
    if not len(start):
        return _plan(request, arrays, start, None, arrays.figures(start)[request.objective[0]])
    state = SearchState(arrays, request.priorities, start)
    search(state, request, began, imported, steady.search if steady else None)
    best = state.best if steady is None else steady.best
    return _plan(request, arrays, best, steady, state.lower_bounds[0], arrays.figures(drc))


def _begin(request: Request, arrays: Arrays) -> tuple[Choices, Choices, Steady | None]:
    """DRC's sequence, the one to start from, and who prices moves."""
    drc = dispatch(arrays, request.criterion)
    if request.earlier is None or not len(drc):
        return drc, drc, None
    from portsched.solver.replan.steady import Steady
    from portsched.solver.replan.warm import warm_start

    warm = warm_start(arrays, request.earlier, drc)
    steady = Steady(arrays, request, request.earlier, warm)
    steady.offer(drc)
    return drc, steady.best, steady


def _plan(
    request: Request,
    arrays: Arrays,
    sequence: AnyChoices,
    steady: Steady | None,
    bound: float,
    drc: Figures | None = None,
) -> Plan:
    tasks = arrays.planned(sequence)
    plan = Plan(instance=request.instance, tasks=tasks, lower_bound=bound, drc=drc)
    return plan if steady is None else steady.completed(plan)
