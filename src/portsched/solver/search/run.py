"""Runs the search in the background while the caller's thread reports and listens for Ctrl-C."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import wait
from functools import partial
from time import perf_counter

from portsched.model.request import Progress, Request
from portsched.solver.search.budget import Budget
from portsched.solver.search.state import SearchState
from portsched.solver.search.strategy import Strategy
from portsched.solver.search.threads import Batch

_REPORT_EVERY = 0.1

Lead = Callable[[SearchState, Budget, Callable[[], None]], None]
"""Runs the strategy, which it is given last, as often and on what terms it sees fit."""


def search(
    state: SearchState, request: Request, began: float, imported: float, lead: Lead | None
) -> None:
    """Improve `state.best`. The time limit counts from `began`, and work began at `imported`."""
    deadline = None
    if request.time_limit is not None:
        # Checking the plan afterwards takes about as long as getting here did.
        deadline = began + request.time_limit - 1.5 * (perf_counter() - imported)
    budget = Budget(len(state.arrays.tasks), deadline, request.threads)

    def report() -> None:
        progress = Progress(
            objective=state.names[0],
            best=state.shown,
            lower_bound=min(max(state.lower_bounds[0], state.shown_bound), state.shown),
            seconds=perf_counter() - began,
        )
        if request.progress is not None and not budget.stopped and request.progress(progress):
            budget.stop()

    improve = Strategy(state, budget, request.seed).run
    background = Batch([partial(lead, state, budget, improve) if lead else improve])
    (running,) = background.futures
    try:
        report()
        background.start(threads=1)
        while wait([running], _REPORT_EVERY).not_done:
            report()
        report()
    except KeyboardInterrupt:
        pass
    finally:
        budget.stop()
        if not running.cancel():
            wait([running])
    if not running.cancelled():
        running.result()
