"""Rules 5 and 6: the order in which each machine takes its jobs, and the travel between them."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise

from ortools.sat.python.cp_model import IntVar, LinearExpr

from portsched_cpsat._jobs import Job, Work
from portsched_cpsat._model import Model
from portsched_cpsat._size import moves
from portsched_cpsat._watch import Watch

Leg = tuple[Job | None, Job]
"""A move from one job to the next. None is where the machine stands at first."""


def add_routes(model: Model, watch: Watch) -> None:
    travel: dict[Job, list[LinearExpr]] = defaultdict(list)
    for id, jobs in model.work.jobs_of.items():
        piles = [task.pile for task in (*model.work.history_of[id], *(job.task for job in jobs))]
        minutes = _possible_legs(model.work, id, watch) if moves(model.instance, id, piles) else {}
        _bound_travel(model, id, minutes)
        if any(minutes.values()):
            for leg, taken in _route(model, id, list(minutes), watch).items():
                travel[leg[1]].append(minutes[leg] * taken)
        else:
            model.cp.add_no_overlap(
                interval
                for job in jobs
                for mode, intervals in model.times[job].working.items()
                for interval in (intervals if mode.reclaimer == id else ())
            )
    for job, times in model.times.items():
        model.cp.add(times.travel == LinearExpr.sum(travel[job]))


def _possible_legs(work: Work, id: str, watch: Watch) -> dict[Leg, int]:
    """The minutes of each move that the order of the work allows this machine."""
    history, travel = work.history_of[id], work.instance.travel_minutes
    minutes: dict[Leg, int] = {}
    for job in work.jobs_of[id]:
        watch.check()
        # What only this machine can take lies between its own ancestors and this job.
        certain = [before for before in job.ancestors if before.options.keys() == {id}]
        passed = {job}.union(*(before.ancestors for before in certain))
        if not certain:
            minutes[None, job] = travel(id, history[-1].pile if history else None, job.pile.id)
        for before in work.jobs_of[id]:
            if before not in passed and job not in before.ancestors:
                minutes[before, job] = travel(id, before.pile.id, job.pile.id)
    return minutes


def _bound_travel(model: Model, id: str, minutes: dict[Leg, int]) -> None:
    """Implied by the legs, but CP-SAT sees it before it has chosen any."""
    ways: dict[Job, list[int]] = defaultdict(list)
    for (_, job), travel in minutes.items():
        ways[job].append(travel)
    for job, travels in ways.items():
        times = model.times[job]
        within = model.cp.add_linear_constraint(times.travel, min(travels), max(travels))
        within.only_enforce_if(times.on[id])


def _route(model: Model, id: str, legs: list[Leg], watch: Watch) -> dict[Leg, IntVar]:
    """Join the machine's jobs in one round trip. Returns whether each leg is part of it."""
    cp, jobs = model.cp, model.work.jobs_of[id]
    hinted = set(pairwise([None, *(job for job in jobs if job.task.reclaimer == id), None]))
    free = _free_times(model, id, {job: before.task.end for before, job in hinted if before})
    taken = {}
    for before, job in legs:
        watch.check()
        taken[before, job] = model.choice((before, job) in hinted)
        ended = 0 if before is None else model.times[before].end
        cp.add(free[job] == ended).only_enforce_if(taken[before, job])
    node = {job: index for index, job in enumerate([None, *jobs])}
    home = {last: model.choice((last, None) in hinted) for last in node}
    for job in jobs:
        cp.add_implication(home[None], ~model.times[job].on[id])
    cp.add_circuit(
        [(node[before], node[job], literal) for (before, job), literal in taken.items()]
        + [(node[last], node[None], literal) for last, literal in home.items()]
        + [(node[job], node[job], ~model.times[job].on[id]) for job in jobs]
    )
    return taken


def _free_times(model: Model, id: str, hints: dict[Job | None, int]) -> dict[Job, IntVar]:
    """When the machine becomes free for each job. The job holds the machine from then on.

    Holding it from setting off would be as correct. But CP-SAT would then have to try whole routes
    to see that nothing fits between the two ends of a leg, and proofs would take far longer.
    """
    jobs = model.work.jobs_of[id]
    free = {job: model.integer(0, model.horizon, hints.get(job, 0)) for job in jobs}
    for job in jobs:
        model.cp.add(free[job] <= model.times[job].set_off)
    model.cp.add_no_overlap(model.span(job, id, free[job]) for job in jobs)
    return free
