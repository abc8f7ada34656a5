"""Sets each task of a plan beside the things that it has to come after."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from portsched.evaluation.downtime import Outages
from portsched.evaluation.rail import Rail
from portsched.model.plan import Plan, Task
from portsched.model.records import Pile, Reclaimer, Ship

Kind = Literal[
    "berthing",
    "order",
    "step",
    "berth",
    "pile",
    "stacking",
    "arrival",
    "delivery",
    "zero",
    "reclaimer",
    "conveyor",
    "rail",
    "position",
]


class Limit(NamedTuple):
    """A minute that a task has to wait for, with the task and the ship or resource that set it."""

    kind: Kind
    until: int
    task: Task | None = None
    owner: str | None = None


_MINUTE_ZERO = Limit("zero", 0)


@dataclass(slots=True)
class PlacedTask:
    """A task in its place. `pile`, `machine` and `ship` are None where the instance has none."""

    task: Task
    history: bool
    pile: Pile | None
    machine: Reclaimer | None
    ship: Ship | None
    travel: int = 0
    turn: Limit | None = None
    """When its ship could take it: at berthing, or at the end of the entry before."""
    ready: list[Limit] = field(default_factory=list)
    """The other limits on its ready time."""
    free: Limit = _MINUTE_ZERO
    clear: tuple[Limit, ...] = ()
    """When its conveyors and its stretch of rail are clear."""

    def resources(self) -> list[tuple[str, int]]:
        """What must not be down, each with the minutes before the start from which it is used."""
        used = [(self.task.reclaimer, self.travel)]
        if self.machine is not None and self.task.delivery is None:
            used += [(conveyor, 0) for conveyor in self.machine.conveyors]
        if self.ship is not None and self.ship.berth is not None:
            used.append((self.ship.berth, 0))
        return used


class Timeline:
    """All tasks of a plan in order of start, each in its place. The plan may break any rule."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.instance = instance = plan.instance
        self.outages = Outages(instance.downtime)
        self.listed = {row.pile for row in instance.durations}
        """The piles that have rows in `durations`."""
        self._machines = {machine.id: machine for machine in instance.reclaimers}
        self._piles = {("reclaim", pile.id): pile for pile in instance.piles}
        self._piles |= {("stack", row.id): instance.pile(row.pile) for row in instance.deliveries}
        in_order = sorted(plan.tasks, key=lambda task: (task.start, task.end))
        self.tasks = [self._place(task) for task in in_order]
        self.by_key: dict[tuple[str, str], PlacedTask] = {}
        """The first task of each pile and delivery."""
        for placed in self.tasks:
            self.by_key.setdefault(placed.task.key, placed)
        self._follow_machines()
        self._follow_ships()
        self._follow_deliveries()

    def _place(self, task: Task) -> PlacedTask:
        """A task with its records looked up, and no limits yet."""
        now = self.plan.now
        return PlacedTask(
            task,
            now is not None and task.start < now,
            self._piles.get(task.key),
            self._machines.get(task.reclaimer),
            self.instance.ship_of(task.pile) if task.delivery is None else None,
        )

    def _follow_machines(self) -> None:
        """Rules 5, 6, 10 and 13."""
        instance = self.instance
        rails = {name: Rail(instance, ids) for name, ids in instance.rails.items() if len(ids) > 1}
        at: dict[str, str] = {}
        free: dict[str, Limit] = {}
        carrying: dict[str, Limit] = {}
        for placed in self.tasks:
            task, machine, pile = placed.task, placed.machine, placed.pile
            if machine is None or pile is None:
                continue
            placed.travel = instance.travel_minutes(machine.id, at.get(machine.id), pile.id)
            at[machine.id] = pile.id
            placed.free = free.get(machine.id, _MINUTE_ZERO)
            if task.end > placed.free.until:
                free[machine.id] = Limit("reclaimer", task.end, task, machine.id)
            for conveyor in machine.conveyors if task.delivery is None else ():
                last = carrying.get(conveyor)
                if last is not None and last.task is not task:
                    placed.clear += (last,)
                if last is None or task.end > last.until:
                    carrying[conveyor] = Limit("conveyor", task.end, task, conveyor)
            if machine.rail in rails and (
                found := rails[machine.rail].enter(task, pile.from_m, pile.to_m)
            ):
                until, other, blocker = found
                placed.clear += (Limit("rail" if blocker else "position", until, blocker, other),)

    def _follow_ships(self) -> None:
        """Rules 4, 7, 8 and 9."""
        changeovers = {berth.id: berth.changeover_min for berth in self.instance.berths}
        taken: dict[str | None, Limit] = {}
        for ship in sorted(self.instance.ships, key=lambda ship: ship.berthing):
            last = self._follow_steps(ship, taken.get(ship.berth))
            if last is not None and ship.berth is not None:
                until = last.end + changeovers.get(ship.berth, 0)
                taken[ship.berth] = Limit("berth", until, last, ship.id)

    def _follow_steps(self, ship: Ship, berth: Limit | None) -> Task | None:
        """Give a ship's tasks their turn, and return the one that ends last."""
        turn = berthing = Limit("berthing", ship.berthing, None, ship.id)
        ends = []
        for step in ship.steps:
            together = [placed for pile in step if (placed := self.by_key.get(("reclaim", pile)))]
            for placed in together:
                placed.turn = turn
                if berth is not None:
                    placed.ready.append(berth)
                if placed.pile is not None and placed.pile.ready is not None:
                    placed.ready.append(Limit("pile", placed.pile.ready))
            berth = None
            if last := _last_to_end(placed.task for placed in together):
                ends.append(last)
                ended = Limit("step" if len(step) > 1 else "order", last.end, last, ship.id)
                turn = ended if last.end >= ship.berthing else berthing
        return _last_to_end(ends)

    def _follow_deliveries(self) -> None:
        """Rule 12."""
        stacked: dict[str, Task] = {}
        for delivery in sorted(self.instance.deliveries, key=lambda row: row.arrival):
            placed = self.by_key.get(("stack", delivery.id))
            if placed is None:
                continue
            placed.ready.append(Limit("arrival", delivery.arrival))
            last = stacked.get(delivery.pile)
            if last is not None:
                placed.ready.append(Limit("delivery", last.end, last))
            if last is None or placed.task.end > last.end:
                stacked[delivery.pile] = placed.task
        for pile, last in stacked.items():
            if placed := self.by_key.get(("reclaim", pile)):
                placed.ready.append(Limit("stacking", last.end, last))


def _last_to_end(tasks: Iterable[Task]) -> Task | None:
    return max(tasks, key=lambda task: task.end, default=None)
