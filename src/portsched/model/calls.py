"""Rules 9 and 21: where each ship lies, in what order, and when it moors and sails."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from operator import attrgetter

from portsched._dataclass import dataclass
from portsched.model.instance import Instance, queued, ships_by_pile, ways_of
from portsched.model.records import Ship
from portsched.model.task import Task

_START, _END = attrgetter("start"), attrgetter("end")


@dataclass(frozen=True, slots=True, kw_only=True)
class Call:
    """A ship's stay. A plan chooses the berth, and the times follow (rule 21)."""

    ship: str
    berth: str | None
    moors: int
    loaded: int
    sails: int


@dataclass(slots=True)
class Stay:
    """A call, with what it follows from."""

    ship: Ship
    chooses: bool
    """Whether it needs a berth, and has none of its own."""
    berth: str | None
    first: Task | None
    """Its first task; None for a ship that has sailed and has no rows."""
    begun: bool
    """Whether that task is history."""
    settled: bool
    """Whether it has taken its berth, so that neither berth nor turn is a choice."""
    moors: int
    loaded: int
    sails: int
    after: str | None = None
    """The ship that it has to wait for at its berth, which is free from `berth_free`."""
    berth_free: int = 0


class Quay:
    """The stays that follow from a plan's tasks, which may break any rule."""

    def __init__(self, instance: Instance, tasks: Sequence[Task], now: int | None) -> None:
        self._instance = instance
        by_ship: dict[str, list[Task]] = {ship.id: [] for ship in instance.ships}
        ships = ships_by_pile(instance)
        for task in tasks:
            if task.delivery is None and (ship := ships.get(task.pile)):
                by_ship[ship.id].append(task)
        self.finishes: dict[str, int] = {}
        self.stays = {
            ship.id: self._stay(ship, own, now)
            for ship, own in zip(instance.ships, by_ship.values(), strict=True)
            if own or ship.sailed is not None
        }
        self.queues: dict[str, list[Stay]] = {}
        """The ships at each berth, in the order in which they use it."""
        self.fixed: set[str] = set()
        """The berths whose order is no choice, but that of rule 9."""
        for stay in self.stays.values():
            if stay.berth is not None:
                self.queues.setdefault(stay.berth, []).append(stay)
        for berth, queue in self.queues.items():
            self._order(berth, queue)
            self._moor(berth, queue)

    def calls(self) -> tuple[Call, ...]:
        return tuple(
            Call(ship=id, berth=stay.berth, moors=stay.moors, loaded=stay.loaded, sails=stay.sails)
            for id, stay in self.stays.items()
        )

    def _stay(self, ship: Ship, tasks: list[Task], now: int | None) -> Stay:
        """As if it had its berth to itself."""
        first, loaded = None, 0
        if tasks:
            first = min(tasks, key=_START)
            loaded = self.finishes[ship.id] = max(map(_END, tasks))
        chooses = ship.berth is None and bool(ways_of(self._instance).asked_berths(ship))
        berth = self._berth(ship, tasks) if chooses else ship.berth
        begun = first is not None and now is not None and first.start < now
        settled = begun or ship.moored is not None or ship.sailed is not None
        stay = Stay(ship, chooses, berth, first, begun, settled, ship.berthing, loaded, 0)
        if ship.sailed is not None:
            stay.sails = ship.sailed
        else:
            stay.sails = self._instance.sails(ship.id, berth, loaded)
        if settled:
            _moor_at(stay, ship.berthing)
        if ship.sailed is not None and not {t.pile for t in tasks}.issuperset(chain(*ship.steps)):
            stay.loaded = max(stay.moors, ship.sailed - ship.post_load_min)
        return stay

    def _berth(self, ship: Ship, tasks: list[Task]) -> str | None:
        """The first that its tasks name, or else the only one that it and their routes allow."""
        for task in sorted(tasks, key=_START):
            if task.berth is not None:
                return task.berth
        possible: Sequence[str] = self._instance.berths_for(ship.id)
        taken = {task.route for task in tasks if task.route is not None}
        if len(possible) > 1 and taken:
            routes = ways_of(self._instance).routes
            possible = [id for id in possible if taken <= {r.id for r in routes.get(id, ())}]
        return possible[0] if len(possible) == 1 else None

    def _order(self, berth: str, queue: list[Stay]) -> None:
        """Those that have moored go first, and the others in the order of their first tasks."""
        fixed = not self._instance.terminal.overtake_min and all(
            stay.ship.berth is not None and stay.ship.queued is None for stay in queue
        )
        if fixed:
            self.fixed.add(berth)

        def turn(stay: Stay) -> tuple[bool, int, int]:
            ship = stay.ship
            begins = stay.sails if stay.first is None else stay.first.start
            if stay.settled:
                return False, begins if ship.moored is None else ship.moored, queued(ship)
            return True, 0 if fixed else begins, queued(ship)

        queue.sort(key=turn)

    def _moor(self, berth: str, queue: list[Stay]) -> None:
        changeover = self._instance.berth(berth).changeover_min
        last = queue[0]
        for stay in queue[1:]:
            stay.after, stay.berth_free = last.ship.id, last.sails + changeover
            if stay.berth_free > stay.ship.berthing:
                _moor_at(stay, stay.berth_free)
            # History may have two ships at a berth, and then the next waits for both.
            if stay.sails >= last.sails or not stay.settled:
                last = stay


def _moor_at(stay: Stay, minute: int) -> None:
    """Actual times stand as given, and a ship had moored by the time its history began."""
    ship = stay.ship
    if ship.moored is not None:
        minute = ship.moored
    elif stay.begun and stay.first is not None:
        minute = min(minute, stay.first.start)
    stay.moors = minute if ship.sailed is None else min(minute, ship.sailed)
