"""Runs CP-SAT on one objective after the other, each held at its least while the next is sought."""

from __future__ import annotations

import logging
import math
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import replace
from threading import Thread

from ortools.sat.python import cp_model

import portsched
from portsched_cpsat._jobs import Work
from portsched_cpsat._model import Model
from portsched_cpsat._objectives import Objective, Objectives
from portsched_cpsat._quay import add_quay
from portsched_cpsat._resources import Resources
from portsched_cpsat._routes import add_routes
from portsched_cpsat._watch import Stopped, Watch

_POLL_SECONDS = 0.05
_TIDY_SECONDS = 2.0
_PROVERS = ("no_lp", "default_lp", "quick_restart_no_lp", "core")
"""CP-SAT's own first choice, with the linear relaxation, does not prove Tubarão's makespan."""

_log = logging.getLogger("portsched")


def optimise(
    request: portsched.Request, start: portsched.Plan, watch: Watch
) -> tuple[portsched.Plan, int]:
    """The best plan with its bound, and how many objectives of `priorities` are proven.

    The plan is `start` itself unless CP-SAT finds a better one.
    """
    try:
        run = _Run(request, start, watch)
    except Stopped:
        return start, 0
    with suppress(Stopped):
        run.minimise_in_order()
    plan = run.best_plan()
    best = plan.figures[request.objective[0]]
    if run.bound == -math.inf:
        return plan, run.proven
    # A plan's figure is a sum of floats, and the bound one of fractions.
    bound = best if math.isclose(run.bound, best, rel_tol=1e-12) else min(run.bound, best)
    watch.report(best, bound)
    return replace(plan, lower_bound=bound), run.proven


class _Run:
    """The model, its latest solution, and how far the proof has come."""

    def __init__(self, request: portsched.Request, start: portsched.Plan, watch: Watch) -> None:
        self._request, self._start, self._watch = request, start, watch
        self._model = Model(request, Work(request, start), watch)
        self._solved: cp_model.CpSolver | None = None
        self._kept_for_tidying = 0.0
        self.proven = 0
        self.best = start.figures[request.objective[0]]
        self.bound = -math.inf if start.lower_bound is None else start.lower_bound

    def minimise_in_order(self) -> None:
        began = self._watch.seconds
        add_routes(self._model, self._watch)
        Resources(self._model, self._watch).add()
        goals = Objectives(
            self._request, self._model, add_quay(self._model, self._watch), self._start
        )
        in_order = [goals.named(name) for name in self._request.priorities]
        self._kept_for_tidying = min(_TIDY_SECONDS, self._watch.seconds - began)
        for goal in in_order:
            self._minimise(goal, is_first=self.proven == 0)
            self.proven += 1

    def best_plan(self) -> portsched.Plan:
        if self._solved is None or not self._improves(self._plan(self._solved)):
            return self._start
        plan = portsched.evaluate(self._plan(self._tidied(self._solved)))
        if plan.violations:  # Loading rates may have been rounded in its favour.
            _log.warning(f"CP-SAT's plan is not used: {plan.violations[0].message}")
            self.proven = 0
            return self._start
        return plan

    def _minimise(self, goal: Objective, is_first: bool) -> None:
        """Prove an objective's least value and hold it there, or raise Stopped."""
        self._watch.check()
        cp = self._model.cp
        cp.minimize(goal.expression)
        solver = self._solver(self._watch.left - self._kept_for_tidying)
        listener = _Listener(self, goal) if is_first else None
        if listener is not None:
            solver.best_bound_callback = listener.on_bound
            # Where the search has met its own bound, there is nothing to look for.
            solver.parameters.fix_variables_to_their_hinted_value = self.best <= self.bound
        bound = self.bound
        status = self._solve(solver, listener)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT rejects the model: {cp.validate()}")
        if status == cp_model.INFEASIBLE:
            # CP-SAT has been known to say so wrongly, and then its bounds are worth nothing either.
            _log.warning(
                "CP-SAT reports that there is no plan, though one has passed the checker; "
                "that plan is kept, without a proof"
            )
            self.bound, self._watch.interrupted = bound, True
            raise Stopped
        if status != cp_model.UNKNOWN:
            self._keep(solver)
            if listener is not None:
                listener.on_bound(solver.best_objective_bound)
        if status != cp_model.OPTIMAL:
            raise Stopped
        cp.add(goal.expression == solver.value(goal.expression))

    def _solve(
        self, solver: cp_model.CpSolver, listener: _Listener | None
    ) -> cp_model.CpSolverStatus:
        """Solve in another thread, which leaves this one free for Ctrl-C and the callback."""
        solving: Future[cp_model.CpSolverStatus] = Future()

        def work() -> None:
            try:
                solving.set_result(solver.solve(self._model.cp, listener))
            except BaseException as error:
                solving.set_exception(error)

        Thread(target=work).start()  # An executor takes no work once the main thread has ended.
        try:
            while not wait([solving], _POLL_SECONDS).done:
                if self._watch.report(self.best, self.bound):
                    break
        finally:
            while not solving.done():  # A solver that has not yet begun misses the request.
                solver.stop_search()
                wait([solving], _POLL_SECONDS)
        return solving.result()

    def _keep(self, solver: cp_model.CpSolver) -> None:
        """Take a solution as the latest, and as the hint for the next run."""
        self._solved = solver
        cp = self._model.cp
        cp.clear_hints()  # type: ignore[no-untyped-call]
        for index, value in enumerate(solver.response_proto.solution):
            cp.add_hint(cp.get_int_var_from_proto_index(index), value)

    def _tidied(self, solved: cp_model.CpSolver) -> cp_model.CpSolver:
        """The same choices with every task as early as it can be, which no objective demands."""
        model = self._model
        for choice in model.choices:
            model.cp.add(choice == solved.value(choice))
        for times in model.times.values():
            model.cp.add(times.start <= solved.value(times.start))
        model.cp.minimize(sum(times.start for times in model.times.values()))
        solver = self._solver(_TIDY_SECONDS)
        return solver if solver.solve(model.cp) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else solved

    def _solver(self, seconds: float) -> cp_model.CpSolver:
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(0.0, seconds)
        solver.parameters.num_workers = self._request.threads
        solver.parameters.random_seed = self._request.seed % 2**31
        solver.parameters.catch_sigint_signal = False
        solver.parameters.cp_model_probing_level = 0  # It takes seconds, and finds little.
        if self._request.threads == 1:
            solver.parameters.linearization_level = 0
        else:
            provers = _PROVERS[: max(2, self._request.threads // 2)]
            solver.parameters.subsolvers.extend(provers)
            solver.parameters.num_full_subsolvers = len(provers)
        return solver

    def _plan(self, solver: cp_model.CpSolver) -> portsched.Plan:
        return replace(self._start, tasks=self._model.tasks(solver))

    def _improves(self, plan: portsched.Plan) -> bool:
        ranking, start = self._request.priorities, self._start
        return [plan.figures[name] for name in ranking] < [start.figures[name] for name in ranking]


class _Listener(cp_model.CpSolverSolutionCallback):
    """Notes the first objective's value and bound as CP-SAT's threads improve them."""

    def __init__(self, run: _Run, goal: Objective) -> None:
        super().__init__()
        self._run, self._goal = run, goal

    def on_solution_callback(self) -> None:
        self._run.best = min(self._run.best, self._goal.figure(self.objective_value))

    def on_bound(self, bound: float) -> None:
        self._run.bound = max(self._run.bound, self._goal.figure(bound))
