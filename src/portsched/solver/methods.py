"""The two built-in methods: each wires the solver's parts together."""

from __future__ import annotations

from time import perf_counter

from portsched.model.plan import Figures, Plan
from portsched.model.request import Request
from portsched.model.task import in_bulk
from portsched.solver.bounds.lower import Bounds
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.compile.history import History
from portsched.solver.dispatch import dispatch
from portsched.solver.replan.warm import warm_start


def by_drc(request: Request) -> Plan:
    """DRC's plan, or the earlier plan brought up to date where that is no worse."""
    with in_bulk(len(request.instance.piles)):
        arrays, _, start = _begin(request)
        return _plan(request, arrays, start, Bounds(arrays, start)[request.objective[0]])


def by_search(request: Request) -> Plan:
    """The best plan that the search finds from there."""
    began = perf_counter()
    from portsched.solver.search.run import search
    from portsched.solver.search.state import SearchState

    arrays, drc, start = _begin(request)
    if not len(start):
        return _plan(request, arrays, start, arrays.figures(start)[request.objective[0]])
    state = SearchState(arrays, request.priorities, start)
    search(state, request, began)
    return _plan(request, arrays, state.best, state.lower_bounds[0], arrays.figures(drc))


def _begin(request: Request) -> tuple[Arrays, Choices, Choices]:
    """The compiled instance, DRC's sequence, and the better of that and the earlier plan."""
    arrays = Arrays(request.instance, History.of(request), request.costs)
    drc = dispatch(arrays, request.criterion)
    if request.earlier is None:
        return arrays, drc, drc
    warm = warm_start(arrays, request.earlier, drc)
    return (
        arrays,
        drc,
        min(warm, drc, key=lambda sequence: arrays.rank(sequence, request.priorities)),
    )


def _plan(
    request: Request, arrays: Arrays, sequence: Choices, bound: float, drc: Figures | None = None
) -> Plan:
    tasks = arrays.planned(sequence)
    return Plan(instance=request.instance, tasks=tasks, lower_bound=bound, drc=drc)
