"""The work that is left, and what each piece of it waits for: rules 4, 7 to 9, 12 and 14."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import pairwise

import portsched

Key = tuple[str, str]


@dataclass(eq=False)
class Job:
    """A task that is still to be planned. `task` is where the starting plan has it."""

    task: portsched.Task
    pile: portsched.Pile
    options: dict[str, int]
    ready: int = 0
    after: list[tuple[Job, int]] = field(default_factory=list)
    """The jobs that end first, each with the minutes that must then pass."""
    ancestors: set[Job] = field(default_factory=set)
    """Every job that must end first, directly or not."""


class Work:
    """A valid plan, split into its history and its jobs. Jobs come in order of start."""

    def __init__(self, plan: portsched.Plan, now: int | None) -> None:
        self.instance, self.now = plan.instance, now
        tasks = sorted(plan.tasks, key=lambda task: (task.start, task.end))
        self.history = [task for task in tasks if now is not None and task.start < now]
        self._ended = {task.key: task.end for task in self.history}
        self._jobs = {task.key: self._job(task) for task in tasks[len(self.history) :]}
        self.jobs = list(self._jobs.values())
        ids = [machine.id for machine in self.instance.reclaimers]
        self.jobs_of = {id: [job for job in self.jobs if id in job.options] for id in ids}
        """The jobs that each machine may take."""
        self.history_of = {id: [t for t in self.history if t.reclaimer == id] for id in ids}
        self._order_ships()
        self._order_deliveries()
        for job in self.jobs:
            for before, _ in job.after:
                job.ancestors |= {before, *before.ancestors}

    def _job(self, task: portsched.Task) -> Job:
        instance, pile = self.instance, self.instance.pile(task.pile)
        if task.delivery is not None:
            arrival = instance.delivery(task.delivery).arrival
            return Job(task, pile, instance.stack_options(task.delivery), max(0, arrival))
        ship = instance.ship_of(pile.id)
        ready = max(0, pile.ready or 0, ship.berthing if ship else 0)
        return Job(task, pile, instance.reclaim_options(pile.id), ready)

    def _wait(self, waiting: Iterable[Key], before: Collection[Key], lag: int = 0) -> None:
        """Make the jobs among `waiting` wait for all of `before`, be they jobs or history."""
        for job in (self._jobs[key] for key in waiting if key in self._jobs):
            for key in before:
                if key in self._jobs:
                    job.after.append((self._jobs[key], lag))
                else:
                    job.ready = max(job.ready, self._ended[key] + lag)

    def _order_piles(self, ship: portsched.Ship) -> list[list[Key]]:
        """Chain the steps that are left, and return them.

        History may have broken the order, so a step also waits for all history outside it.
        """
        history = self._history_on(ship)
        left: list[list[Key]] = []
        for step in map(_keys, ship.steps):
            if jobs := [key for key in step if key in self._jobs]:
                self._wait(jobs, [key for key in history if key not in step])
                self._wait(jobs, left[-1] if left else [])
                left.append(jobs)
        return left

    def _order_ships(self) -> None:
        """A ship whose first entry is history keeps its berth, whoever was due there first."""
        changeovers = {berth.id: berth.changeover_min for berth in self.instance.berths}
        history: dict[str | None, set[Key]] = defaultdict(set)
        for ship in self.instance.ships:
            history[ship.berth].update(self._history_on(ship))
        previous: dict[str, list[Key]] = {}
        for ship in sorted(self.instance.ships, key=lambda s: (not self._begun(s), s.berthing)):
            steps = self._order_piles(ship)
            if steps and ship.berth is not None:
                changeover = changeovers.get(ship.berth, 0)
                others = history[ship.berth].difference(self._history_on(ship))
                self._wait(steps[0], others, 0 if self._begun(ship) else changeover)
                self._wait(steps[0], previous.get(ship.berth, []), changeover)
                previous[ship.berth] = steps[-1]

    def _history_on(self, ship: portsched.Ship) -> list[Key]:
        return [key for step in ship.steps for key in _keys(step) if key in self._ended]

    def _begun(self, ship: portsched.Ship) -> bool:
        return all(key in self._ended for key in _keys(ship.steps[0]))

    def _order_deliveries(self) -> None:
        """A delivery waits for the pile's earlier ones, and for any that came out of turn."""
        trains: dict[str, list[Key]] = defaultdict(list)
        for delivery in sorted(self.instance.deliveries, key=lambda delivery: delivery.arrival):
            trains[delivery.pile].append(("stack", delivery.id))
        for pile, keys in trains.items():
            chain = [key for key in keys if key in self._jobs] + _keys([pile])
            self._wait(chain, [key for key in keys if key in self._ended])
            for before, after in pairwise(chain):
                self._wait([after], [before])


def _keys(piles: Iterable[str]) -> list[Key]:
    return [("reclaim", pile) for pile in piles]
