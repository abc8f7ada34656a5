"""An instance compiled for the core, and the way back from a sequence to tasks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph, time_from_scratch
from portsched.model.instance import Instance
from portsched.model.plan import Figures, Task, balanced
from portsched.solver.compile.history import History
from portsched.solver.compile.layout import ENDLESS, SHIP, SLOT, SPAN, TASK
from portsched.solver.compile.modes import Modes
from portsched.solver.compile.precedence import Precedence
from portsched.solver.compile.resources import Resources

Choices = NDArray[np.int32]
"""A sequence: one mode for each task, predecessors first."""

_Number = TypeVar("_Number", bound=np.generic)


class Arrays:
    """The task graph of all that is still to be planned."""

    def __init__(self, instance: Instance, history: History | None = None) -> None:
        self.instance = instance
        self.history = history or History()
        precedence = Precedence(instance, self.history)
        self.pending, self.pending_ships = precedence.pending, precedence.pending_ships
        modes = Modes(instance, self.pending)
        resources = Resources(instance, self.history, modes)
        self.modes, self.machines = modes.rows, resources.machines
        resources.constrain(self.modes)
        self.tasks = self._tasks()
        self.ships = self._ships()
        self._add_history(resources.number)
        self.links, self.resource_count = (
            np.array(resources.links, np.int32),
            resources.resource_count,
        )
        started = self.history.started.values()
        self.past_makespan = max((task.end for task in started), default=0)
        self.past_travel = sum(task.travel for task in started)
        self.graph = Graph(
            self.tasks,
            self.modes,
            self.machines,
            self.ships,
            self.links,
            np.array(resources.calendars.bounds, np.int32),
            np.array(resources.calendars.spans, SPAN),
            resources.coupled.ravel(),
            self.resource_count,
            self.past_makespan,
            min(self.past_travel, ENDLESS),
            instance.terminal.early_travel,
        )

    def figures(self, sequence: Choices) -> Figures:
        """The figures of a sequence, with history."""
        return self.as_figures(time_from_scratch(self.graph, sequence, None))

    def rank(self, sequence: Choices, objectives: Sequence[str]) -> tuple[float, ...]:
        """A sequence's values of these objectives. The lower tuple is the better plan."""
        figures = self.figures(sequence)
        return tuple(figures[name] for name in objectives)

    def as_figures(self, raw: dict[str, float]) -> Figures:
        """The core's figures as a plan has them."""
        return Figures(
            balanced=balanced(int(raw["makespan"]), int(raw["ship_time"]), len(self.ships)),
            makespan=int(raw["makespan"]),
            ship_time=int(raw["ship_time"]),
            demurrage=raw["demurrage"] / 1440,
            travel=int(raw["travel"]),
            changes=int(raw["changes"]) if self.history.reclaimers else None,
        )

    def slots(self, sequence: Choices) -> NDArray[np.void]:
        """The mode and times of each task, by task number."""
        slots = np.empty(len(self.tasks), SLOT)
        time_from_scratch(self.graph, sequence, slots.view(np.uint8))
        return slots

    def by_start(self, sequence: Choices) -> Choices:
        """The same plan with its tasks in order of start."""
        slots = self.slots(sequence)
        return np.ascontiguousarray(slots["mode"][np.argsort(slots["start"], kind="stable")])

    def finishes(self, ends: NDArray[np.int64]) -> NDArray[np.int64]:
        """When each ship is done, given each task's end."""
        closing = np.flatnonzero(self.modes["closes"][self.tasks["mode_lo"]])
        finishes: NDArray[np.int64] = self.ships["finish"].copy()
        np.maximum.at(finishes, self.tasks["ship"][closing], ends[closing])
        return finishes

    def planned(self, sequence: Choices, replanned: bool) -> list[Task]:
        """History, and the tasks of a sequence with their times."""
        slots = self.slots(sequence)
        machines = self.modes["machine"][slots["mode"]].tolist()
        columns = (slots[name].tolist() for name in ("start", "end", "travel"))
        ids, now = [machine.id for machine in self.instance.reclaimers], self.history.now
        return [*self.history.started.values()] + [
            Task(
                pile=task.pile,
                delivery=task.delivery,
                reclaimer=ids[machine],
                start=start,
                end=end,
                travel=travel,
                under_way=start - travel < now if replanned else None,
            )
            for task, machine, start, end, travel in zip(
                self.pending, machines, *columns, strict=True
            )
        ]

    def _tasks(self) -> NDArray[np.void]:
        bounds = np.searchsorted(self.modes["task"], np.arange(len(self.pending) + 1)).tolist()
        rows = (
            (
                task.release,
                task.lag,
                task.before.start,
                task.before.stop,
                task.supply,
                task.after.start,
                task.after.stop,
                bounds[number],
                bounds[number + 1],
                task.ship,
            )
            for number, task in enumerate(self.pending)
        )
        return np.fromiter(rows, TASK, len(self.pending))

    def _ships(self) -> NDArray[np.void]:
        least = self.least_by_task(self.modes["minutes"] * self.modes["reclaims"]).tolist()
        closes = np.zeros(len(self.pending), np.uint8)
        rows = []
        for left in self.pending_ships:
            ship, last = left.ship, left.steps[-1] if left.steps else range(0)
            closes[last.start : last.stop] = 1
            work = sum(least[number] for step in left.steps for number in step)
            due = ENDLESS if ship.due is None else ship.due
            rate = ship.demurrage_per_day
            rows.append((ship.berthing, due, left.finish, work, rate, last.start, last.stop))
        self.modes["closes"] = closes[self.modes["task"]]
        return np.array(rows, SHIP)

    def least_by_task(self, by_mode: NDArray[_Number]) -> NDArray[_Number]:
        """For each task, the least of its modes' values."""
        return np.minimum.reduceat(by_mode, self.tasks["mode_lo"])

    def _add_history(self, machines: dict[str, int]) -> None:
        history, modes = self.history, self.modes
        modes["set_off"] = max(0, history.now)
        if not history.reclaimers:
            return
        keys = [task.key for task in self.pending]
        known = np.array([key in history.reclaimers for key in keys], bool)
        before = np.array([machines.get(history.reclaimers.get(key, ""), -1) for key in keys])
        kept = before[modes["task"]] == modes["machine"]
        modes["changed"] = known[modes["task"]] & ~kept
        for index in np.flatnonzero(kept).tolist():
            key = keys[modes["task"][index]]
            if (set_off := history.set_off.get((key, history.reclaimers[key]))) is not None:
                modes["set_off"][index] = set_off
