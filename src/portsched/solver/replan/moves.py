"""The moves by which a sequence leaves the earlier plan: counted exactly, and priced."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from portsched.evaluation.changes import last_spells, out_of_order
from portsched.evaluation.history import berths_of
from portsched.model.plan import Plan
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.compile.layout import Ints, integers, numbers
from portsched.solver.compile.weights import Weights
from portsched.solver.tuning import TUNING


class Moved(NamedTuple):
    """The numbers of the tasks and of the ships that are moved."""

    tasks: list[int]
    ships: list[int]

    @property
    def moves(self) -> int:
        return len(self.tasks) + len(self.ships)


class Moves:
    """A *turn* is a place in the earlier plan's order. It is -1 on another machine or berth."""

    def __init__(self, arrays: Arrays, earlier: Plan) -> None:
        self._arrays = arrays
        last = last_spells(earlier)
        old = [last.get(key) for key in arrays.keys]
        self.is_new = np.array([task is None for task in old], bool)
        """By task: whether the earlier plan lacks it."""
        places = {key: place for place, key in enumerate(last)}
        turns = integers([places.get(key, -1) for key in arrays.keys])
        machines = [task.reclaimer if task else None for task in old]
        routes = [task.route if task else None for task in old]
        stays = self._agree(machines, [needs.machine for needs in arrays.needs])
        self._turns = np.where(stays, turns[arrays.modes["task"]], -1)
        named = np.array([route is not None for route in routes], bool)[arrays.modes["task"]]
        self._rerouted = stays & named & ~self._agree(routes, [n.route for n in arrays.needs])
        self._elsewhere, self._ship_turns = self._at_berths(earlier)

    def _agree(self, by_task: list[str | None], by_needs: list[str | None]) -> NDArray[np.bool_]:
        """By mode: whether the name that its task has is the name that it has itself."""
        codes = {name: code for code, name in enumerate(by_needs)}
        had = integers([codes.get(name, -1) for name in by_task])[self._arrays.modes["task"]]
        has = integers([codes[name] for name in by_needs])[self._arrays.needs_of]
        return np.array(had == has, bool)

    def _at_berths(self, earlier: Plan) -> tuple[list[bool], Ints]:
        """By mooring: whether it is another berth than its ship had, and the ship's turn there."""
        arrays, berths = self._arrays, berths_of(earlier)
        instance, turns = arrays.instance, {}
        for turn, task in reversed(list(enumerate(earlier.tasks))):
            if task.delivery is None and (ship := instance.ship_of(task.pile)):
                turns[ship.id] = turn
        elsewhere, own = [], []
        for number, at in zip(arrays.moorings["ship"].tolist(), arrays.berths.at, strict=True):
            ship = instance.ships[number]
            choice = at is not None and ship.id not in arrays.history.berths
            elsewhere.append(choice and berths.get(ship.id, at) != at)
            own.append(turns.get(ship.id, -1) if choice and not elsewhere[-1] else -1)
        return elsewhere, integers(own)

    def of(self, sequence: Choices) -> Moved:
        """As `portsched.changes` counts them."""
        arrays = self._arrays
        tasks, turns = arrays.modes["task"][sequence], self._turns[sequence]
        moved = tasks[(turns < 0) & ~self.is_new[tasks]].tolist()
        moved += _jumped(tasks, arrays.modes["machine"][sequence], turns)
        moorings = arrays.modes["mooring"][sequence]
        moorings = integers(list(dict.fromkeys(moorings[moorings >= 0].tolist())))
        ships, berths = arrays.moorings["ship"][moorings], arrays.moorings["berth"][moorings]
        shifted = [
            int(ship) for ship, at in zip(ships, moorings, strict=True) if self._elsewhere[at]
        ]
        return Moved(moved, shifted + _jumped(ships, berths, self._ship_turns[moorings]))

    def priced(self, price: float) -> Weights:
        """What the search pays. It sees a move in the order only between two neighbours.

        Another route is no move, but costs a little, so that routes do not change for nothing.
        """
        changes = self._arrays.weights("changes")
        modes = TUNING.route_share * self._rerouted + (
            0 if changes.modes is None else changes.modes
        )
        turns = np.concatenate([self._turns, self._ship_turns]).astype(np.int32)
        return replace(changes, modes=price * modes, order=price, turns=turns)


def _jumped(items: Ints, queues: Ints, turns: Ints) -> list[int]:
    """Those that are out of order in their queue, among those that have a turn."""
    places = numbers(len(items))[turns >= 0]
    places = places[np.argsort(queues[places], kind="stable")]
    # With the queue before the turn, one pass does for all the queues.
    ranks = queues[places].astype(np.int64) * (int(turns.max(initial=0)) + 1) + turns[places]
    return out_of_order(list(zip(items[places].tolist(), ranks.tolist(), strict=True)))
