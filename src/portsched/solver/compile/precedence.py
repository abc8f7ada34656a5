"""Ship order, steps, berth order and stacking as one graph of predecessors with lags."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from heapq import nlargest

from portsched.model.instance import Instance
from portsched.model.records import Delivery, Ship
from portsched.solver.compile.history import History

_NEVER = -(2**60)
_NO_TASKS = range(0)


@dataclass(slots=True)
class PendingTask:
    """A task to plan. `before`, `supply` and `after` hold task numbers."""

    pile: str
    delivery: str | None
    ship: int
    release: int
    supply: int = -1
    before: range = _NO_TASKS
    lag: int = 0
    after: range = _NO_TASKS

    @property
    def key(self) -> tuple[str, str]:
        return ("reclaim", self.pile) if self.delivery is None else ("stack", self.delivery)


@dataclass(slots=True)
class PendingShip:
    """What is left of a ship's stay."""

    ship: Ship
    steps: list[range]
    finish: int
    """The last end in its history."""
    holds_berth: bool


class Precedence:
    """The tasks that have not started, numbered by berthing and then as listed.

    History is not in the graph; its ends become release times. Where it broke the loading or
    berth order, a ship's tasks wait for all of its history outside their own step, and a ship
    that has begun loading keeps its berth.
    """

    def __init__(self, instance: Instance, history: History) -> None:
        self.pending: list[PendingTask] = []
        self._instance, self._started = instance, history.started
        self._trains: dict[str, list[Delivery]] = defaultdict(list)
        for train in sorted(instance.deliveries, key=lambda train: train.arrival):
            self._trains[train.pile].append(train)
        ships = sorted(enumerate(instance.ships), key=lambda pair: pair[1].berthing)
        remaining = {index: self._add_ship(index, ship) for index, ship in ships}
        self.pending_ships = [remaining[index] for index in range(len(remaining))]
        for pile in list(self._trains):
            self._add_trains(pile, -1)
        berths: dict[str, list[PendingShip]] = defaultdict(list)
        for left in remaining.values():
            if left.ship.berth is not None:
                berths[left.ship.berth].append(left)
        changeovers = {berth.id: berth.changeover_min for berth in instance.berths}
        for berth, queue in berths.items():
            self._share_berth(queue, changeovers.get(berth, 0))

    def _add_ship(self, index: int, ship: Ship) -> PendingShip:
        steps = ship.steps
        ends = [self._history_end(step) for step in steps] if self._started else [_NEVER]
        last, second, *_ = *nlargest(2, ends), _NEVER
        left = PendingShip(
            ship, [], last, all(("reclaim", pile) in self._started for pile in steps[0])
        )
        for number, step in enumerate(steps):
            others = second if self._started and ends[number] == last else last
            tasks = self._add_step(step, index, max(ship.berthing, others))
            if tasks:
                if left.steps:
                    self._link(left.steps[-1], tasks, 0)
                left.steps.append(tasks)
        return left

    def _history_end(self, step: tuple[str, ...]) -> int:
        tasks = (self._started.get(("reclaim", pile)) for pile in step)
        return max((task.end for task in tasks if task), default=_NEVER)

    def _add_step(self, step: tuple[str, ...], ship: int, release: int) -> range:
        supplies = [self._add_trains(pile, ship) for pile in step]
        first = len(self.pending)
        for pile, (supply, stacked) in zip(step, supplies, strict=True):
            if ("reclaim", pile) in self._started:
                continue
            if supply >= 0:
                self.pending[supply].after = range(len(self.pending), len(self.pending) + 1)
            ready = self._instance.pile(pile).ready or 0
            self.pending.append(
                PendingTask(pile, None, ship, max(0, release, stacked, ready), supply)
            )
        return range(first, len(self.pending))

    def _add_trains(self, pile: str, ship: int) -> tuple[int, int]:
        """Chain a pile's deliveries. Gives the last one's number, and when history's ended."""
        trains = self._trains.pop(pile, None)
        if trains is None:
            return -1, 0
        started = [self._started.get(("stack", train.id)) for train in trains]
        stacked = max([0, *(task.end for task in started if task)])
        supply = -1
        for train, task in zip(trains, started, strict=True):
            if task is None:
                number = len(self.pending)
                if supply >= 0:
                    self.pending[supply].after = range(number, number + 1)
                self.pending.append(
                    PendingTask(pile, train.id, ship, max(train.arrival, stacked), supply)
                )
                supply = number
        return supply, stacked

    def _share_berth(self, queue: list[PendingShip], changeover: int) -> None:
        last, second, *_ = *nlargest(2, (left.finish for left in queue)), _NEVER
        previous = _NO_TASKS
        for left in sorted(queue, key=lambda left: not left.holds_berth):
            if not left.steps:
                continue
            vacated = second if left.finish == last else last
            for number in left.steps[0]:
                task = self.pending[number]
                task.release = max(task.release, vacated + (0 if left.holds_berth else changeover))
            self._link(previous, left.steps[0], changeover)
            previous = left.steps[-1]

    def _link(self, before: range, after: range, lag: int) -> None:
        for number in before:
            self.pending[number].after = after
        for number in after:
            self.pending[number].before, self.pending[number].lag = before, lag
