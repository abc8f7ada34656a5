"""The method from end to end: the search first, then CP-SAT from the search's plan."""

from __future__ import annotations

import logging
from dataclasses import replace

import portsched
from portsched_cpsat import _size
from portsched_cpsat._watch import Watch

MOST_PAIRS = 100_000
"""Of tasks that may share a machine or a rail. Each pair costs the model a variable."""

_log = logging.getLogger("portsched")


def solve(request: portsched.Request) -> portsched.Plan:
    """The best plan found, never worse than the search's, with the best bound proven."""
    watch = Watch(request)
    if (pairs := _size.pairs(request)) > MOST_PAIRS:
        _log.warning(
            f"this instance is too large for the exact method ({pairs:,} pairs of tasks may share "
            f"a reclaimer or a rail, and it takes {MOST_PAIRS:,}); the plan is the search's"
        )
        return _search(request, watch, request.time_limit)
    if request.min_gain:
        _log.info(
            "the exact method seeks the best plan however little a move earns: it has no min_gain"
        )
        request = replace(request, min_gain=0)
    with watch.catching_ctrl_c():
        plan, proven = _search(request, watch, None), 0
        if not watch.interrupted and watch.left > 0:
            from portsched_cpsat._optimise import optimise  # OR-Tools takes a while to import.

            plan, proven = optimise(request, plan, watch)
    _log.info(_verdict(request, watch, max(proven, plan.gap == 0)))
    return plan


def _search(request: portsched.Request, watch: Watch, limit: float | None) -> portsched.Plan:
    """The search's plan. Without a limit of its own it stops at half of the user's."""
    share = watch.limit / 2 if limit is None and request.time_limit is not None else float("inf")
    return portsched.solve(
        request.instance,
        method="search",
        criterion=request.criterion,
        objective=request.objective,
        time_limit=limit,
        seed=request.seed,
        threads=request.threads,
        earlier=request.earlier,
        now=request.now,
        min_gain=request.min_gain,
        progress=lambda at: watch.report(at.best, at.lower_bound) or watch.seconds >= share,
    )


def _verdict(request: portsched.Request, watch: Watch, proven: int) -> str:
    best = f"the plan is proven best for {', then '.join(request.priorities[:proven])}"
    if proven == len(request.priorities):
        return best
    verdict = (
        f"the exact method stopped before it had proven the least {request.priorities[proven]}"
    )
    if proven:
        verdict = f"{best}; {verdict} among such plans"
    if request.time_limit is None and not watch.interrupted:
        verdict += f"; it runs for {watch.limit:g} s unless it is given a time limit"
    return verdict
