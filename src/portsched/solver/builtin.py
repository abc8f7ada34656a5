"""The built-in criteria and methods, registered like any plugin's."""

from __future__ import annotations

from portsched.hookspecs import Criterion, Method, hookimpl
from portsched.model.plan import Plan
from portsched.model.request import Request
from portsched.solver.criteria import CRITERIA


@hookimpl
def portsched_criteria() -> list[Criterion]:
    return [Criterion(name, score) for name, score in CRITERIA.items()]


@hookimpl
def portsched_methods() -> list[Method]:
    return [Method("search", _search), Method("drc", _drc)]


def _search(request: Request) -> Plan:
    from portsched.solver.methods import by_search

    return by_search(request)


def _drc(request: Request) -> Plan:
    from portsched.solver.methods import by_drc

    return by_drc(request)
