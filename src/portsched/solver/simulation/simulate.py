"""Turns a plan back into a sequence, and shares its runs among threads."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import log1p, sqrt
from threading import Event
from typing import NamedTuple

import numpy as np

from portsched.model.instance import Instance, queued
from portsched.model.plan import Plan, Task
from portsched.model.records import Reclaimer, Ship
from portsched.model.request import Request
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.compile.history import History
from portsched.solver.compile.layout import ENDLESS, NEVER, Floats, Ints, fields
from portsched.solver.search.threads import Batch
from portsched.solver.simulation._runs import Runner

_ARRIVAL = np.dtype(fields("f8", "deviation") + fields("i8", "berthing laycan allowed"))
_RELIABILITY = np.dtype(fields("f8", "sigma between_failures repair"))
_TASKS_AT_A_TIME = 20_000
"""A few milliseconds of runs, after which a thread looks for Ctrl-C."""


class Runs(NamedTuple):
    """What happened. The first three have a column for each run."""

    figures: Mapping[str, Floats]
    loaded: Ints
    sails: Ints
    late: Ints
    """By ship: in how many runs."""
    holdups: Ints
    """By machine: the runs in which it held a ship up, and over all runs the ships and minutes."""


class Simulation:
    """A valid, evaluated plan, with the deviation of each ship that is still to moor, by id, and
    the variation of each machine's minutes."""

    def __init__(
        self, plan: Plan, eta_sd: Mapping[str, float], rate_cv: Mapping[str, float]
    ) -> None:
        instance, begins = plan.instance, max(0, plan.now or 0)
        tasks = sorted(plan.tasks, key=lambda task: task.start)
        history = tuple(task for task in tasks if plan.now is not None and task.start < plan.now)
        waiting = _all_there(instance, eta_sd, begins)
        arrays = Arrays(waiting, _history(plan, waiting, history), plan.costs)
        self._sequence = _sequence(arrays, tasks[len(history) :])
        self._arrays, self._begins = arrays.bound_to(self._sequence), begins
        arrivals = [_arrival(instance, ship, eta_sd.get(ship.id, 0)) for ship in instance.ships]
        machines = [_reliability(each, rate_cv[each.id]) for each in instance.reclaimers]
        self._draws = np.array(arrivals, _ARRIVAL), np.array(machines, _RELIABILITY)

    def run(self, figures: Sequence[str], runs: int, seed: int, threads: int) -> Runs:
        """The result does not depend on `threads`."""
        arrays, sequence = self._arrays, self._sequence
        weights = [
            each if each.modes is None else replace(each, modes=each.modes[sequence])
            for each in map(arrays.weights, figures)
        ]
        costs = np.empty((len(figures), runs), np.float64)
        loaded, sails = np.empty((2, len(arrays.ships), runs), np.int64)
        size = max(1, _TASKS_AT_A_TIME // (1 + len(sequence) + len(arrays.ships)))
        firsts = range(0, runs, size)
        runners = [
            Runner(arrays.graph, sequence, *self._draws, self._begins, weights)
            for _ in firsts[:threads]
        ]

        def run_from(runner: Runner, first: int) -> None:
            runner.run(seed % 2**64, first, min(first + size, runs), costs, loaded, sails)

        _share(firsts, [partial(run_from, runner) for runner in runners])
        costs /= [[each.divisor] for each in weights]
        late = np.sum([np.asarray(runner.late) for runner in runners], axis=0)
        holdups = np.sum([np.asarray(runner.holdups) for runner in runners], axis=0)
        return Runs(dict(zip(figures, costs, strict=True)), loaded, sails, late, holdups)


def _share(jobs: range, workers: Sequence[Callable[[int], None]]) -> None:
    """The first worker has this thread, so that Ctrl-C breaks in between two jobs."""
    left, stopped = iter(jobs), Event()

    def work(worker: Callable[[int], None]) -> None:
        while not stopped.is_set() and (job := next(left, None)) is not None:
            worker(job)

    others = Batch([partial(work, worker) for worker in workers[1:]])
    try:
        others.start(len(workers) - 1)
        work(workers[0])
    finally:
        stopped.set()
    others.results()


def _all_there(instance: Instance, eta_sd: Mapping[str, float], begins: int) -> Instance:
    """Compiling makes a ship's berthing part of its release times, which a run can only put off."""
    ships = [
        replace(ship, berthing=begins, queued=queued(ship))
        if eta_sd.get(ship.id) and ship.berthing > begins
        else ship
        for ship in instance.ships
    ]
    return replace(instance, ships=ships)


def _history(plan: Plan, instance: Instance, spells: tuple[Task, ...]) -> History:
    """As if the plan were made again at its own `now`, from itself."""
    request = Request(
        instance=instance,
        objective=tuple(plan.objective),
        criterion="earliest_end",
        time_limit=None,
        seed=1,
        threads=1,
        earlier=plan,
        now=plan.now,
        progress=None,
        history=spells,
    )
    return History.of(request)


def _sequence(arrays: Arrays, tasks: Sequence[Task]) -> Choices:
    """The modes of these tasks. In order of start, they keep the order on all that they hold."""
    ranges = dict(zip(arrays.keys, arrays.tasks[["mode_lo", "mode_hi"]].tolist(), strict=True))
    ways = [(needs.machine, needs.route, needs.berth) for needs in arrays.needs]

    def mode(task: Task) -> int:
        way = task.reclaimer, task.route, task.berth
        return next(m for m in range(*ranges[task.key]) if ways[arrays.needs_of[m]] == way)

    if len(tasks) != len(ranges):
        raise ValueError("a sequence has one mode for each task")
    return np.array([mode(task) for task in tasks], np.int32)


def _arrival(instance: Instance, ship: Ship, deviation: float) -> tuple[float, int, int, int]:
    """A due time that does not move is a laycan that no arrival passes."""
    due = instance.due(ship.id)
    if due is None:
        return deviation, ship.berthing, ENDLESS, 0
    laycan = NEVER if ship.laycan_start is None else ship.laycan_start
    if ship.due is not None or ship.notice is not None:
        laycan = ENDLESS
    return deviation, ship.berthing, laycan, due - max(ship.berthing, laycan)


def _reliability(machine: Reclaimer, variation: float) -> tuple[float, float, float]:
    return sqrt(log1p(variation**2)), 60 * (machine.mtbf_h or 0), 60 * (machine.mttr_h or 0)
