"""The work that is left, and what each piece of it waits for: rules 4, 7, 8, 12, 14 and 23."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import portsched

Key = tuple[str, str]


@dataclass(eq=False)
class Job:
    """A task that is still to be planned. `task` is where the starting plan has it."""

    task: portsched.Task
    pile: portsched.Pile
    modes: list[portsched.Mode]
    ready: int
    options: dict[str, int] = field(default_factory=dict)
    """The machines that may take it, each with its least minutes."""
    after: list[tuple[Job, int]] = field(default_factory=list)
    """The jobs that end first, each with the minutes that must then pass."""
    ancestors: set[Job] = field(default_factory=set)
    """Every job that must end first, directly or not."""

    def __post_init__(self) -> None:
        for mode in self.modes:
            least = self.options.get(mode.reclaimer, mode.minutes)
            self.options[mode.reclaimer] = min(least, mode.minutes)


@dataclass(eq=False)
class Visit:
    """What is left of a ship's stay. `call` is that of the starting plan."""

    ship: portsched.Ship
    call: portsched.Call
    history: list[portsched.Task]
    steps: list[list[Job]] = field(default_factory=list)

    @property
    def settled(self) -> bool:
        """Whether it has taken its berth, so that neither berth nor turn is a choice."""
        return bool(self.history) or (self.ship.moored, self.ship.sailed) != (None, None)

    @property
    def jobs(self) -> list[Job]:
        return [job for step in self.steps for job in step]

    @property
    def berths(self) -> list[str | None]:
        """Where it may lie. None is no berth at all."""
        if not self.steps:
            return [self.call.berth]
        return list(dict.fromkeys(mode.berth for mode in self.steps[0][0].modes))


class Work:
    """A valid plan, split into its history and its jobs. Jobs come in order of start."""

    def __init__(self, request: portsched.Request, plan: portsched.Plan) -> None:
        self.instance, self.now = instance, now = plan.instance, request.now
        tasks = sorted(plan.tasks, key=lambda task: (task.start, task.end))
        self.history = [task for task in tasks if now is not None and task.start < now]
        self._ended = {t.key: t.end for t in sorted(self.history, key=lambda task: task.end)}
        self.visits = {c.ship: Visit(instance.ship(c.ship), c, []) for c in plan.calls}
        for task in self.history:
            if task.delivery is None and task.ship is not None:
                self.visits[task.ship].history.append(task)
        ahead = tasks[len(self.history) :]
        self._jobs = {t.key: self._job(t, request.remaining.get(t.key)) for t in ahead}
        self.jobs = list(self._jobs.values())
        ids = [machine.id for machine in instance.reclaimers]
        self.jobs_of = {id: [job for job in self.jobs if id in job.options] for id in ids}
        """The jobs that each machine may take."""
        self.history_of = {id: [t for t in self.history if t.reclaimer == id] for id in ids}
        for visit in self.visits.values():
            self._order_piles(visit)
        self._order_ships()
        self._order_deliveries()
        for job in self.jobs:
            for before, _ in job.after:
                job.ancestors |= {before, *before.ancestors}

    def _job(self, task: portsched.Task, left: float | None) -> Job:
        instance, pile = self.instance, self.instance.pile(task.pile)
        if task.delivery is not None:
            berth, ready = None, instance.delivery(task.delivery).arrival
        else:
            visit = self.visits[task.ship or ""]
            ship, berth = visit.ship, visit.call.berth if visit.settled else None
            ready = ship.berthing if ship.moored is None else ship.moored
            ready = max(pile.ready or 0, ready + (0 if visit.history else ship.pre_load_min))
        modes = instance.modes(pile.id, delivery=task.delivery, berth=berth, tonnes=left)
        return Job(task, pile, modes, max(0, ready, self._ended.get(task.key, 0)))

    def _jobs_among(self, keys: Iterable[Key]) -> list[Job]:
        return [self._jobs[key] for key in keys if key in self._jobs]

    def _order_piles(self, visit: Visit) -> None:
        """History may have broken the order, so a step also waits for all history outside it."""
        for step in visit.ship.steps:
            if jobs := self._jobs_among(("reclaim", pile) for pile in step):
                _wait_until(jobs, [task.end for task in visit.history if task.pile not in step])
                _wait_for(jobs, visit.steps[-1] if visit.steps else [])
                visit.steps.append(jobs)

    def _order_ships(self) -> None:
        """The quay's constraints imply this, but known ancestors spare the model many legs."""
        previous: dict[str, Visit] = {}
        visits = (visit for visit in self.visits.values() if visit.steps)
        for visit in sorted(visits, key=lambda visit: visit.steps[0][0].task.start):
            berth, *others = visit.berths
            if berth is not None and not others:
                if (before := previous.get(berth)) and self.must_follow(visit, before):
                    lag = before.ship.post_load_min + visit.ship.pre_load_min
                    lag += self.instance.berth(berth).changeover_min
                    _wait_for(visit.steps[0], before.steps[-1], lag)
                previous[berth] = visit

    def must_follow(self, visit: Visit, other: Visit) -> bool:
        """Whether a ship waits for another if both use one berth (rule 20)."""
        if visit is other or visit.settled:
            return False
        return other.settled or not self.instance.may_overtake(visit.ship.id, other.ship.id)

    def _order_deliveries(self) -> None:
        """A delivery waits for the pile's earlier ones, and for any that came out of turn."""
        trains: dict[str, list[Key]] = defaultdict(list)
        for delivery in sorted(self.instance.deliveries, key=lambda delivery: delivery.arrival):
            trains[delivery.pile].append(("stack", delivery.id))
        for pile, keys in trains.items():
            chain = self._jobs_among([*keys, ("reclaim", pile)])
            _wait_until(chain, [self._ended[key] for key in keys if key in self._ended])
            for before, after in pairwise(chain):
                _wait_for([after], [before])

    def held_by(self, task: portsched.Task) -> list[str]:
        """What a task of history holds. It may have been done in a way that no mode allows."""
        route, _ = self._route_of(task)
        if task.delivery is not None:
            return [*route, *self.instance.delivery(task.delivery).uses]
        machine, pile = self.instance.reclaimer(task.reclaimer), self.instance.pile(task.pile)
        return [*machine.conveyors, *route, *pile.uses]

    def rate_of(self, task: portsched.Task) -> float:
        """The tonnes an hour that a task of history sends to its ship, before any limit."""
        if any(row.pile == task.pile for row in self.instance.durations):
            return 0
        rate = self.instance.reclaimer(task.reclaimer).rate_t_h or 0
        return min(rate, self._route_of(task)[1] or rate)

    def _route_of(self, task: portsched.Task) -> tuple[Sequence[str], float | None]:
        for route in self.instance.routes:
            if (route.id, route.berth) == (task.route, task.berth):
                return route.conveyors, route.rate_t_h
        loaders = self.instance.berth(task.berth).loaders if task.berth else ()
        return [loader for loader in loaders if loader == task.route], None


def _wait_until(jobs: Iterable[Job], minutes: Sequence[int]) -> None:
    for job in jobs:
        job.ready = max([job.ready, *minutes])


def _wait_for(jobs: Iterable[Job], before: Sequence[Job], lag: int = 0) -> None:
    for job in jobs:
        job.after += [(other, lag) for other in before]
