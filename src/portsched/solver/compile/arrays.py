"""An instance compiled for the core, and the way back from a sequence to tasks."""

from __future__ import annotations

from array import array
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from portsched._core import Graph, time_from_scratch
from portsched._numpy import np
from portsched.model.columns import NO_EXTRA
from portsched.model.instance import Instance
from portsched.model.plan import Costs, Figures, Task
from portsched.model.task import new_task
from portsched.solver.compile._precedence import Precedence
from portsched.solver.compile._table import Table
from portsched.solver.compile.berths import Berths, Queues
from portsched.solver.compile.calendars import Calendars
from portsched.solver.compile.history import History, Key
from portsched.solver.compile.layout import SHIP, SLOT, TASK, Ints, Rows, filled
from portsched.solver.compile.modes import Modes
from portsched.solver.compile.resources import Resources
from portsched.solver.compile.weights import Objectives, Weights

if TYPE_CHECKING:
    from numpy.typing import NDArray

Choices: TypeAlias = "NDArray[np.int32]"
"""A sequence: one mode for each task, predecessors first. It also says what its queues are."""
AnyChoices: TypeAlias = "Choices | array[int]"
"""Or the same as DRC gives it, without NumPy."""

_Number = TypeVar("_Number", bound="np.generic")


class Arrays:
    """The task graph of all that is still to be planned, under some `queues`.

    At first those are only what every plan has in common. The methods that take a sequence take
    one with any queues. `tasks`, `modes` and their like are NumPy's views, made when asked for.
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
        self._modes, self._machines = modes.rows, resources.machines
        self.needs, self.needs_of, self.mode_bounds = modes.needs, modes.needs_of, modes.bounds
        self.links, self.resource_count = resources.links, resources.resource_count
        self.past_makespan = max((spell.end for spell in history.spells), default=0)
        self._unbound = Graph(
            pending.tasks,
            modes.rows,
            resources.machines,
            berths.ships,
            berths.moorings,
            berths.running,
            modes.bounds,
            resources.links,
            calendars.bounds,
            calendars.spans,
            resources.coupled,
            resources.resource_count,
            self.past_makespan,
            instance.terminal.early_travel,
        )
        forced, self.has_fixed_queues = berths.forced()
        self._bind(forced, self.has_fixed_queues)

    def _bind(self, queues: Queues, whole: bool) -> None:
        self.queues, self.is_bound = queues, whole
        self.graph, tasks, ships = self._unbound.bind(*queues)
        self._tasks, self._ships = Table(TASK, tasks), Table(SHIP, ships)

    @property
    def tasks(self) -> Rows:
        return self._tasks.view

    @property
    def modes(self) -> Rows:
        return self._modes.view

    @property
    def machines(self) -> Rows:
        return self._machines.view

    @property
    def ships(self) -> Rows:
        return self._ships.view

    @property
    def moorings(self) -> Rows:
        return self.berths.moorings.view

    def bind(self, queues: Queues, *, whole: bool = True) -> Arrays:
        """The same graph under other queues, which must keep rule 20 and leave nothing open."""
        if queues == self.queues and whole == self.is_bound:
            return self
        bound = object.__new__(Arrays)  # `copy` is slow enough to show in a small instance
        vars(bound).update(vars(self))
        bound._bind(queues, whole)
        return bound

    def bound_to(self, sequence: AnyChoices) -> Arrays:
        """The same graph under the queues of this sequence."""
        if self.has_fixed_queues and self.is_bound:
            return self
        return self.bind(Queues(*self._unbound.queues_of(sequence)))

    @property
    def unbound(self) -> Arrays:
        """The same graph with no berth arcs at all."""
        undecided = filled("i", len(self._ships), -1)
        return self.bind(Queues(undecided, undecided), whole=False)

    @property
    def keys(self) -> list[Key]:
        """Each task's `Task.key`."""
        return self.pending.keys

    @property
    def open_modes(self) -> NDArray[np.bool_]:
        """Which modes these queues leave."""
        mooring = self.modes["mooring"]
        bound = np.append(np.take(self.queues.moorings, self.moorings["ship"]), -1)[mooring]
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

    def slots(self, sequence: Choices) -> Rows:
        """The mode and times of each task, by task number."""
        return self._slots(sequence).view

    def _slots(self, sequence: AnyChoices) -> Table:
        slots = Table.zeros(SLOT, len(self._tasks))
        time_from_scratch(self.bound_to(sequence).graph, sequence, (), slots)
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

    def planned(self, sequence: AnyChoices) -> list[Task]:
        """History, and the tasks of a sequence with their times."""
        slots, now, pending = self._slots(sequence), self.history.now, self.pending
        chosen = map(self.needs.__getitem__, map(self.needs_of.__getitem__, slots["mode"]))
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
