"""The ways to do each task: on which machine and route, to which berth, and for how long."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from portsched.model.arithmetic import MICROMETRES, share_of_minutes, work_minutes
from portsched.model.instance import Instance, ways_of
from portsched.model.modes import Way
from portsched.model.plan import Task
from portsched.model.records import Delivery
from portsched.solver.compile.berths import Berths
from portsched.solver.compile.history import History
from portsched.solver.compile.layout import MODE, RUNNING, Floats, Ints, integers, numbers
from portsched.solver.compile.precedence import Precedence


class Needs(NamedTuple):
    """What a mode takes, by id. Many modes have the same needs."""

    machine: str
    route: str | None
    held: tuple[str, ...]
    """Equipment that no other task can use meanwhile, and whose calendars it keeps to."""
    berth: str | None
    """Only its calendars count here: the order at a berth is a matter of precedence."""


def way_of(instance: Instance, spell: Task) -> Way:
    """The rate of a spell of history and all that it holds. It may break rules, and be no mode."""
    machine, stacks = instance.reclaimer(spell.reclaimer), spell.delivery is not None
    load = instance.delivery(spell.delivery) if spell.delivery else instance.pile(spell.pile)
    rate = (machine.stack_rate_t_h if stacks else machine.rate_t_h) or 0
    held = (*(() if stacks else machine.conveyors), *load.uses)
    for route in ways_of(instance).routes.get(spell.berth, ()) if stacks or spell.berth else ():
        if route.id == spell.route:
            rate, held = min(rate, route.rate_t_h or rate), (*held, *route.conveyors)
    return Way(machine.id, spell.route, rate, held)


class Modes:
    """`rows` has the modes in order of task. Mode m has the needs `needs[needs_of[m]]`.

    A *group* is a task at one mooring. The modes of group g begin at `bounds[g]`.
    """

    def __init__(
        self, instance: Instance, history: History, pending: Precedence, berths: Berths
    ) -> None:
        self._instance, self._pending, self._berths = instance, pending, berths
        self._up = instance.terminal.rounding == "up"
        task, mooring = self._groups()
        group, way, table = self._expand(task, mooring)
        rows = self.rows = np.zeros(len(group), MODE)
        self.needs_of = table[:, 0].astype(np.int64)[way]
        rows["task"], rows["mooring"] = of_task, of_mooring = task[group], mooring[group]
        rows["reclaims"] = of_mooring >= 0
        rows["rate"] = rate = np.minimum(
            table[way, 1], np.append(berths.limits, np.inf)[of_mooring]
        )
        rows["minutes"] = minutes = self._minutes(of_task, rate, table[way, 2])
        self._place(of_task)
        tasks, reclaiming = pending.tasks, mooring >= 0
        tasks["mode_lo"] = self.bounds[tasks["groups"]]
        tasks["mode_hi"] = np.append(tasks["mode_lo"], len(rows))[1:]
        least = np.minimum.reduceat(minutes, self.bounds[:-1])[reclaiming]
        berths.moorings["work"] = np.bincount(mooring[reclaiming], least, len(berths.moorings))
        self.running = self._running(history)
        if np.isfinite(berths.limits).any():
            rows["limited"] = self._limited(task, mooring)[group] & (rate > 0)

    def _groups(self) -> tuple[Ints, Ints]:
        """The task and the mooring of each group."""
        tasks, ships = self._pending.tasks, self._berths.ships
        ship = np.where(self._pending.reclaims, tasks["ship"], -1)
        lo, hi = np.append(ships["mooring_lo"], -1)[ship], np.append(ships["mooring_hi"], 0)[ship]
        task, place, bounds = _ragged(hi - lo)
        tasks["groups"] = bounds[:-1]
        return task, lo[task] + place

    def _expand(self, task: Ints, mooring: Ints) -> tuple[Ints, Ints, Floats]:
        """Each mode's group and its row in a table of `_ways`, which alike groups share."""
        berth = np.append(self._berths.moorings["berth"], -1)[mooring]
        alike = self._kinds()[task] * (len(self._berths.ids) + 1) + berth
        _, samples, kind = np.unique(alike, return_index=True, return_inverse=True)
        known: dict[Needs, int] = {}
        ids = [*self._berths.ids, None]
        by_kind = [
            [
                (known.setdefault(needs, len(known)), *rest)
                for needs, *rest in self._ways(n, ids[at])
            ]
            for n, at in zip(task[samples].tolist(), berth[samples].tolist(), strict=True)
        ]
        self.needs = list(known)
        sizes = integers(list(map(len, by_kind)))
        group, place, self.bounds = _ragged(sizes[kind])
        table = np.array(list(chain.from_iterable(by_kind)), np.float64).reshape(-1, 3)
        return group, (sizes.cumsum() - sizes)[kind][group] + place, table

    def _kinds(self) -> Ints:
        """A number for each task. Those with the same number have the same ways to a berth."""
        listed, of_pile = (
            ways_of(self._instance).listed,
            attrgetter("yard", "reclaimer", "reclaimers", "uses"),
        )
        keys = (
            (pile.yard, load.uses)
            if load is not pile
            else pile.id
            if pile.id in listed
            else of_pile(pile)
            for load, pile in zip(self._pending.loads, self._pending.piles, strict=True)
        )
        known: dict[object, int] = {}
        return integers([known.setdefault(key, len(known)) for key in keys])

    def _ways(self, task: int, berth: str | None) -> Iterator[tuple[Needs, float, int]]:
        """Each mode's needs, and its rate or else its minutes. One machine's come together."""
        ways, load, pile = (
            ways_of(self._instance),
            self._pending.loads[task],
            self._pending.piles[task],
        )
        stacks = isinstance(load, Delivery)
        listed = None if stacks else ways.listed.get(pile.id)
        for way in ways.stacking(pile.yard) if stacks else ways.reclaiming(pile, berth):
            needs = Needs(way.reclaimer, way.route, (*way.holds, *load.uses), berth)
            if listed is None:
                yield needs, way.rate, 0
            else:
                left = self._pending.tonnes[task]
                yield needs, 0, share_of_minutes(listed[way.reclaimer], left, pile.tonnes, self._up)

    def _minutes(self, task: Ints, rate: Floats, listed: Floats) -> Ints:
        """`work_minutes`, which is only needed where tonnes or rate are not whole."""
        tonnes = np.array(self._pending.tonnes, np.float64)[task]
        load, divisor = tonnes.astype(np.int64), np.maximum(rate.astype(np.int64), 1)
        worked = (60 * load + (divisor - 1 if self._up else 0)) // divisor
        minutes: Ints = np.where(rate > 0, np.maximum(worked, 1), listed.astype(np.int64))
        odd = np.flatnonzero((rate > 0) & ((load != tonnes) | (divisor != rate)))
        pairs = zip(tonnes[odd].tolist(), rate[odd].tolist(), strict=True)
        minutes[odd] = [work_minutes(*pair, self._up) for pair in pairs]
        return minutes

    def _place(self, task: Ints) -> None:
        piles, rows = self._pending.piles, self.rows
        metres = [[pile.from_m for pile in piles], [pile.to_m for pile in piles]]
        low, high = np.rint(np.array(metres, np.float64) * MICROMETRES).astype(np.int64)[:, task]
        rows["place"], rows["left"], rows["right"] = low + high, 2 * low, 2 * high
        pending = self._pending
        closes = np.zeros(len(piles) + 1, bool)
        closes[pending.last[0][pending.last[1] > 0]] = True
        rows["closes"] = closes[pending.step_lo][task]

    def _running(self, history: History) -> NDArray[np.void]:
        """The spells that still load their ships, by mooring."""
        instance, berths = self._instance, self._berths
        spells = [s for s in history.spells if s.end > history.begins and s.delivery is None]
        number = {ship.id: n for n, ship in enumerate(instance.ships)} if spells else {}
        found = []
        for spell in spells:
            ship, rate = instance.ship_of(spell.pile), way_of(instance, spell).rate
            if ship and rate and spell.pile not in ways_of(instance).listed:
                mooring = int(berths.ships["mooring_lo"][number[ship.id]])
                found.append((mooring, spell.end, min(rate, berths.limits[mooring])))
        found.sort()
        bounds = integers([row[0] for row in found]).searchsorted(numbers(len(berths.at) + 1))
        berths.moorings["running_lo"], berths.moorings["running_hi"] = bounds[:-1], bounds[1:]
        return np.array([row[1:] for row in found], RUNNING)

    def _limited(self, task: Ints, mooring: Ints) -> NDArray[np.bool_]:
        """By group: whether its step at full speed, with history, would pass the limit."""
        groups, moorings = self._pending.tasks["groups"], self._berths.moorings
        step = numbers(len(task)) - groups[task] + groups[self._pending.step_lo[task]]
        rates = np.bincount(step, np.maximum.reduceat(self.rows["rate"], self.bounds[:-1]))[step]
        limits = np.where(moorings["running_hi"] > moorings["running_lo"], 0, moorings["limit"])
        return rates > np.append(limits, np.inf)[mooring]  # type: ignore[no-any-return]


def _ragged(sizes: Ints) -> tuple[Ints, Ints, Ints]:
    """For lists of these sizes, end to end: each item's list and place in it, and the bounds."""
    bounds = np.append(0, sizes.cumsum(dtype=np.int64))
    owner = numbers(len(sizes)).repeat(sizes)
    return owner, numbers(len(owner)) - bounds[owner], bounds
