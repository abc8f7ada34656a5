"""The two built-in methods: each wires the solver's parts together."""

from __future__ import annotations

from portsched.model.plan import Plan
from portsched.model.request import Request
from portsched.solver.arrays import Arrays, Choices
from portsched.solver.dispatch import dispatch
from portsched.solver.history import history_of
from portsched.solver.warm import warm_start


def by_drc(request: Request) -> Plan:
    """DRC's plan, or the earlier plan brought up to date where that is no worse."""
    arrays = Arrays(request.instance, history_of(request.earlier, request.now))
    start = _start(arrays, request, dispatch(arrays, request.criterion))
    return Plan(instance=request.instance, tasks=arrays.planned(start, request.now is not None))


def by_search(request: Request) -> Plan:
    return by_drc(request)


def _start(arrays: Arrays, request: Request, drc: Choices) -> Choices:
    if request.earlier is None:
        return drc

    def rank(sequence: Choices) -> list[float]:
        figures = arrays.figures(sequence)
        return [figures[name] for name in request.ranking]

    return min(warm_start(arrays, request.earlier, drc), drc, key=rank)
