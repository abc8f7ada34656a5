"""The value of each objective for a plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import fsum
from operator import attrgetter

from portsched._dataclass import dataclass
from portsched.model.arithmetic import exact
from portsched.model.calls import Quay
from portsched.model.columns import NO_EXTRA, freeze
from portsched.model.instance import Instance
from portsched.model.task import Task
from portsched.model.values import OBJECTIVES


@dataclass(frozen=True, slots=True, kw_only=True)
class Figures:
    """The value of every objective. `changes` is None where there is no earlier plan."""

    balanced: float
    makespan: int
    ship_time: int
    demurrage: float
    travel: int
    changes: int | None = None
    cost: float = 0
    train_time: int = 0
    site: Mapping[str, float] = NO_EXTRA
    """The site's own objectives that are in use, by name."""

    def __post_init__(self) -> None:
        freeze(self, "site")

    def __getitem__(self, objective: str) -> float:
        return self.site[objective] if objective in self.site else getattr(self, objective) or 0

    def get(self, objective: str) -> float | None:
        """The value of an objective, or None if these figures lack it."""
        return self.site.get(objective) if objective not in OBJECTIVES else getattr(self, objective)


@dataclass(frozen=True, slots=True, kw_only=True)
class Costs:
    """A site's objective as numbers. What is not listed costs nothing."""

    tasks: Mapping[tuple[str, str], float]
    """By pile and reclaimer, for the whole pile. A part of it costs its share."""
    ships: Mapping[str, float]
    """By ship, for each minute of its time in port."""


def figures(
    instance: Instance,
    tasks: Sequence[Task],
    quay: Quay,
    now: int | None,
    earlier: Sequence[Task] | None,
    costs: Mapping[str, Costs],
) -> Figures:
    """The figures of these tasks, whose ships stay as `quay` says."""
    in_port = {id: stay.sails - stay.ship.berthing for id, stay in quay.stays.items()}
    makespan, ship_time = max(map(attrgetter("end"), tasks), default=0), sum(in_port.values())
    owed, earned = _money(instance, quay)
    return Figures(
        balanced=balanced(makespan, ship_time, len(instance.ships)),
        makespan=makespan,
        ship_time=ship_time,
        demurrage=float(owed),
        cost=float(owed - earned),
        train_time=_train_time(instance, tasks) if instance.deliveries else 0,
        travel=sum(map(attrgetter("travel"), tasks)),
        changes=None if earlier is None else _changes(instance, tasks, quay, now, earlier),
        site={name: _site_cost(instance, tasks, in_port, each) for name, each in costs.items()},
    )


def balanced(makespan: int, ship_time: int, ships: int) -> float:
    """Rounded once, so that equal values are equal floats."""
    return (makespan * ships + ship_time) / ships if ships else float(makespan)


def _money(instance: Instance, quay: Quay) -> tuple[Fraction | int, Fraction | int]:
    """Demurrage and despatch. Minutes are summed by daily rate, as fractions are slow."""
    late: defaultdict[float, int] = defaultdict(int)
    early: defaultdict[float, int] = defaultdict(int)
    for id, stay in quay.stays.items():
        ship = stay.ship
        due = instance.due(id) if ship.demurrage_per_day or ship.despatch_per_day else None
        if due is not None and stay.loaded > due:
            late[ship.demurrage_per_day] += stay.loaded - due
        elif due is not None:
            early[ship.despatch_per_day] += due - stay.loaded
    owed, earned = (
        sum(exact(rate) * minutes / 1440 for rate, minutes in each.items())
        for each in (late, early)
    )
    return owed, earned


def _train_time(instance: Instance, tasks: Sequence[Task]) -> int:
    ends: dict[str, int] = {}
    for task in tasks:
        if task.delivery is not None:
            ends[task.delivery] = max(task.end, ends.get(task.delivery, task.end))
    return sum(ends[row.id] - row.arrival for row in instance.deliveries if row.id in ends)


def _changes(
    instance: Instance, tasks: Sequence[Task], quay: Quay, now: int | None, earlier: Sequence[Task]
) -> int:
    """History is no choice, so only what is still to do counts. A pile's last spell speaks."""
    machines = {task.key: task.reclaimer for task in sorted(earlier, key=attrgetter("start"))}
    berths = {task.pile: task.berth for task in earlier if task.berth is not None}
    ahead = [task for task in tasks if now is None or task.start >= now]
    ships = (instance.ship_of(task.pile) for task in ahead if task.delivery is None)
    moved = {
        ship.id
        for ship in ships
        if ship and berths.get(ship.steps[-1][0]) not in (None, quay.stays[ship.id].berth)
    }
    return len(moved) + sum(machines.get(t.key, t.reclaimer) != t.reclaimer for t in ahead)


def _site_cost(
    instance: Instance, tasks: Sequence[Task], in_port: Mapping[str, int], costs: Costs
) -> float:
    terms = [minutes * costs.ships.get(ship, 0) for ship, minutes in in_port.items()]
    for task in tasks:
        if task.delivery is None and (cost := costs.tasks.get((task.pile, task.reclaimer))):
            whole = instance.pile(task.pile).tonnes
            terms.append(cost if task.tonnes is None else cost * task.tonnes / whole)
    return fsum(terms)
