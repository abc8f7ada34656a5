"""An instance compiled for the core, and the way back from a sequence to tasks."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from portsched import _core
from portsched.model.arithmetic import micrometres
from portsched.model.instance import Instance
from portsched.model.plan import Figures, Task, balanced
from portsched.solver.compile.layout import ENDLESS, MODE, SHIP, SLOT, SPAN, TASK
from portsched.solver.compile.precedence import Precedence
from portsched.solver.compile.resources import Resources
from portsched.solver.replan.history import History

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
        resources = Resources(instance, self.history)
        self.machines, self.coupled = resources.machines, resources.coupled
        self.modes = self._modes(resources)
        self.tasks = self._tasks()
        self.ships = self._ships()
        self._add_berths(resources)
        self._add_history(resources.number)
        resources.constrain(self.modes)
        self.links, self.resource_count = (
            np.array(resources.links, np.int32),
            resources.resource_count,
        )
        started = self.history.started.values()
        self.past_makespan = max((task.end for task in started), default=0)
        self.past_travel = sum(task.travel for task in started)
        self.graph = _core.Graph(
            self.tasks,
            self.modes,
            self.machines,
            self.ships,
            self.links,
            np.array(resources.calendars.bounds, np.int32),
            np.array(resources.calendars.spans, SPAN),
            self.coupled.ravel(),
            self.resource_count,
            self.past_makespan,
            min(self.past_travel, ENDLESS),
            instance.terminal.early_travel,
        )

    def figures(self, sequence: Choices) -> Figures:
        """The figures of a sequence, with history."""
        return self.as_figures(_core.time_from_scratch(self.graph, sequence, None))

    def rank(self, sequence: Choices, objectives: Sequence[str]) -> tuple[float, ...]:
        """A sequence's values of these objectives. The lower tuple is the better plan."""
        figures = self.figures(sequence)
        return tuple(figures[name] for name in objectives)

    def as_figures(self, raw: _core._Figures) -> Figures:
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
        _core.time_from_scratch(self.graph, sequence, slots.view(np.uint8))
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
                pile=node.pile,
                delivery=node.delivery,
                reclaimer=ids[machine],
                start=start,
                end=end,
                travel=travel,
                under_way=start - travel < now if replanned else None,
            )
            for node, machine, start, end, travel in zip(
                self.pending, machines, *columns, strict=True
            )
        ]

    def _modes(self, resources: Resources) -> NDArray[np.void]:
        instance = self.instance
        counts, machines, minutes, lows, highs = (array("q") for _ in range(5))
        for node in self.pending:
            if node.delivery is None:
                choices = instance.reclaim_options(node.pile)
            else:
                choices = instance.stack_options(node.delivery)
            pile = instance.pile(node.pile)
            counts.append(len(choices))
            machines.extend(map(resources.number.__getitem__, choices))
            minutes.extend(choices.values())
            lows.append(micrometres(pile.from_m))
            highs.append(micrometres(pile.to_m))
        modes = np.zeros(len(machines), MODE)
        task = modes["task"] = np.repeat(np.arange(len(counts)), counts)
        low, high = np.asarray(lows)[task], np.asarray(highs)[task]
        modes["machine"], modes["minutes"] = machines, minutes
        modes["place"], modes["left"], modes["right"] = low + high, 2 * low, 2 * high
        modes["reclaims"] = np.array([node.delivery is None for node in self.pending])[task]
        return modes

    def _tasks(self) -> NDArray[np.void]:
        bounds = np.searchsorted(self.modes["task"], np.arange(len(self.pending) + 1)).tolist()
        rows = (
            (
                node.release,
                node.lag,
                node.before.start,
                node.before.stop,
                node.supply,
                node.after.start,
                node.after.stop,
                bounds[number],
                bounds[number + 1],
                node.ship,
            )
            for number, node in enumerate(self.pending)
        )
        return np.fromiter(rows, TASK, len(self.pending))

    def _ships(self) -> NDArray[np.void]:
        least = self.least_by_task(self.modes["minutes"] * self.modes["reclaims"]).tolist()
        closes = np.zeros(len(self.pending), np.uint8)
        rows = []
        for call in self.pending_ships:
            ship, last = call.ship, call.steps[-1] if call.steps else range(0)
            closes[last.start : last.stop] = 1
            work = sum(least[number] for step in call.steps for number in step)
            due = ENDLESS if ship.due is None else ship.due
            rate = ship.demurrage_per_day
            rows.append((ship.berthing, due, call.finish, work, rate, last.start, last.stop))
        self.modes["closes"] = closes[self.modes["task"]]
        return np.array(rows, SHIP)

    def least_by_task(self, by_mode: NDArray[_Number]) -> NDArray[_Number]:
        """For each task, the least of its modes' values."""
        return np.minimum.reduceat(by_mode, self.tasks["mode_lo"])

    def _add_berths(self, resources: Resources) -> None:
        berths: Sequence[str | None] = [ship.berth for ship in self.instance.ships]
        numbers = {id: resources.calendars.add([id]) for id in dict.fromkeys(berths) if id}
        by_ship = np.array([*(numbers.get(id or "", -1) for id in berths), -1])
        ships = self.tasks["ship"][self.modes["task"]]
        self.modes["calendar"] = by_ship[np.where(self.modes["reclaims"], ships, -1)]

    def _add_history(self, machines: dict[str, int]) -> None:
        history, modes = self.history, self.modes
        modes["earliest"] = modes["set_off"] = max(0, history.now)
        if not history.reclaimers:
            return
        keys = [node.key for node in self.pending]
        known = np.array([key in history.reclaimers for key in keys], bool)
        before = np.array([machines.get(history.reclaimers.get(key, ""), -1) for key in keys])
        kept = before[modes["task"]] == modes["machine"]
        modes["changed"] = known[modes["task"]] & ~kept
        for index in np.flatnonzero(kept).tolist():
            key = keys[modes["task"][index]]
            if (set_off := history.set_off.get((key, history.reclaimers[key]))) is not None:
                modes["set_off"][index] = set_off
