"""An instance compiled for the core, and the way back from a sequence to tasks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph, time_from_scratch
from portsched.model.columns import NO_EXTRA
from portsched.model.instance import Instance
from portsched.model.plan import Costs, Figures, Task
from portsched.model.task import new_task
from portsched.solver.compile._precedence import Precedence
from portsched.solver.compile.berths import Berths, Queues
from portsched.solver.compile.calendars import Calendars
from portsched.solver.compile.history import History, Key
from portsched.solver.compile.layout import SHIP, SLOT, TASK, Ints
from portsched.solver.compile.modes import Modes
from portsched.solver.compile.resources import Resources
from portsched.solver.compile.weights import Objectives, Weights

Choices = NDArray[np.int32]
"""A sequence: one mode for each task, predecessors first. It also says what its queues are."""

_Number = TypeVar("_Number", bound=np.generic)


class Arrays:
    """The task graph of all that is still to be planned, under some `queues`.

    At first those are only what every plan has in common. The methods that take a sequence take
    one with any queues.
    """

    def __init__(
        self,
        instance: Instance,
        history: History | None = None,
        costs: Mapping[str, Costs] = NO_EXTRA,
    ) -> None:
        self.instance = instance
        self.history = history = history or History()
        calendars = Calendars(instance)
        self.pending = pending = Precedence(instance, history)
        self.berths = berths = Berths(instance, history, pending, calendars)
        modes = Modes(instance, pending, berths)
        resources = Resources(instance, history, pending, modes, calendars)
        self._objectives = Objectives(instance, history, costs, pending, berths, modes)
        self.modes, self.needs, self.needs_of = modes.rows, modes.needs, modes.needs_of
        self.moorings, self.mode_bounds = berths.moorings, modes.bounds
        self.machines, self.resource_count = resources.machines, resources.resource_count
        self.links = np.array(resources.links, np.int32)
        self.calendars, self.spans = np.array(calendars.bounds, np.int32), calendars.spans
        self.past_makespan = max((spell.end for spell in history.spells), default=0)
        self._unbound = Graph(
            pending.tasks,
            self.modes,
            self.machines,
            berths.ships,
            self.moorings,
            berths.running,
            self.mode_bounds,
            self.links,
            self.calendars,
            self.spans,
            resources.coupled.ravel(),
            self.resource_count,
            self.past_makespan,
            instance.terminal.early_travel,
        )
        forced, self.has_fixed_queues = berths.forced()
        self._bind(forced, self.has_fixed_queues)

    def _bind(self, queues: Queues, whole: bool) -> None:
        self.queues, self.is_bound = queues, whole
        self.graph, tasks, ships = self._unbound.bind(*queues)
        self.tasks, self.ships = np.frombuffer(tasks, TASK), np.frombuffer(ships, SHIP)

    def bind(self, queues: Queues, *, whole: bool = True) -> Arrays:
        """The same graph under other queues, which must keep rule 20 and leave nothing open."""
        if queues.equals(self.queues) and whole == self.is_bound:
            return self
        bound = object.__new__(Arrays)  # `copy` is slow enough to show in a small instance
        vars(bound).update(vars(self))
        bound._bind(queues, whole)
        return bound

    def bound_to(self, sequence: Choices) -> Arrays:
        """The same graph under the queues of this sequence."""
        if self.has_fixed_queues and self.is_bound:
            return self
        return self.bind(Queues(*self._unbound.queues_of(sequence)))

    @property
    def unbound(self) -> Arrays:
        """The same graph with no berth arcs at all."""
        undecided = np.full(len(self.ships), -1, np.int32)
        return self.bind(Queues(undecided, undecided), whole=False)

    @property
    def keys(self) -> list[Key]:
        """Each task's `Task.key`."""
        return self.pending.keys

    @property
    def open_modes(self) -> NDArray[np.bool_]:
        """Which modes these queues leave."""
        mooring = self.modes["mooring"]
        bound = np.append(self.queues.moorings[self.moorings["ship"]], -1)[mooring]
        return (bound < 0) | (bound == mooring)  # type: ignore[no-any-return]

    @property
    def is_plain(self) -> bool:
        """Whether timing a plan is a longest-path problem."""
        return bool(self.modes["plain"][self.open_modes].all() and (self.tasks["tide"] < 0).all())

    def weights(self, objective: str) -> Weights:
        return self._objectives[objective]

    def figures(self, sequence: Choices) -> Figures:
        """The figures of a sequence, with history."""
        whole = ["makespan", "ship_time", "train_time", "travel"]
        whole += [] if self.history.earlier is None else ["changes"]
        names = [*whole, "balanced", "demurrage", "cost", *self._objectives.costs]
        values = dict(zip(names, self.rank(sequence, names), strict=True))
        counts = {name: int(values.pop(name)) for name in whole}
        site = {name: values.pop(name) for name in self._objectives.costs}
        return Figures(**counts, **values, site=site)  # type: ignore[arg-type]

    def rank(self, sequence: Choices, objectives: Sequence[str]) -> tuple[float, ...]:
        """A sequence's values of these objectives. The lower tuple is the better plan."""
        return self.values(sequence, list(map(self.weights, objectives)))

    def values(self, sequence: Choices, ranking: Sequence[Weights]) -> tuple[float, ...]:
        """`rank` for objectives given as weights."""
        costs = time_from_scratch(self.bound_to(sequence).graph, sequence, ranking, None)
        return tuple(cost / each.divisor for cost, each in zip(costs, ranking, strict=True))

    def slots(self, sequence: Choices) -> NDArray[np.void]:
        """The mode and times of each task, by task number."""
        slots = np.empty(len(self.tasks), SLOT)
        time_from_scratch(self.bound_to(sequence).graph, sequence, (), slots.view(np.uint8))
        return slots

    def by_start(self, sequence: Choices) -> Choices:
        """The same plan with its tasks in order of start."""
        slots = self.slots(sequence)
        return np.ascontiguousarray(slots["mode"][np.argsort(slots["start"], kind="stable")])

    def finishes(self, ends: Ints) -> Ints:
        """When each ship is loaded, given each task's end."""
        closing = np.flatnonzero(self.modes["closes"][self.tasks["mode_lo"]])
        finishes: Ints = self.ships["finish"].copy()
        np.maximum.at(finishes, self.tasks["ship"][closing], ends[closing])
        return finishes

    def least_by_task(self, by_mode: NDArray[_Number]) -> NDArray[_Number]:
        """For each task, the least value among its open modes."""
        if len(self.moorings) == len(self.ships):
            return np.minimum.reduceat(by_mode, self.tasks["mode_lo"])
        ranges = np.column_stack([self.tasks["mode_lo"], self.tasks["mode_hi"]]).ravel()
        return np.minimum.reduceat(np.append(by_mode, by_mode[:1]), ranges)[::2]

    def planned(self, sequence: Choices) -> list[Task]:
        """History, and the tasks of a sequence with their times."""
        slots, now, pending = self.slots(sequence), self.history.now, self.pending
        chosen = map(self.needs.__getitem__, self.needs_of[slots["mode"]].tolist())
        columns = (slots[name].tolist() for name in ("start", "end", "travel"))
        tasks = list(self.history.spells)
        for pile, load, tonnes, (machine, route, _, berth), start, end, travel in zip(
            pending.piles, pending.loads, pending.tonnes, chosen, *columns, strict=True
        ):
            train = None if load is pile else load.id
            under_way = None if now is None else start - travel < now
            facts = train, None, travel, (), under_way, berth, route, tonnes
            tasks.append(new_task(pile.id, machine, start, end, *facts))
        return tasks
