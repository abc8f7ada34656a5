"""A plan, its tasks and its figures."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import fsum
from typing import Literal

from portsched.model.arithmetic import exact, plain
from portsched.model.clock import Clock
from portsched.model.columns import NO_EXTRA, freeze
from portsched.model.instance import Instance, queued
from portsched.model.records import Ship

_CRUMB = Fraction(1, 1000)
"""Tonnes. Less than this is what rounding leaves of a pile, and no task."""

Cause = Literal[
    "berth",
    "pile",
    "stacking",
    "reclaimer",
    "conveyor",
    "rail",
    "downtime",
    "travel",
    "now",
    "idle",
    "loading_rate",
    "equipment",
    "pause",
    "pre_load",
    "tide",
]


@dataclass(frozen=True, slots=True, kw_only=True)
class Wait:
    """Minutes that a task lost to one cause. `other` is the id of what was in the way."""

    cause: Cause
    minutes: int
    other: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Task:
    """One pile reclaimed or, with `delivery`, one train stacked, in [start, end).

    `ship`, `travel` and `waits` follow from the rest; `solve` and `evaluate` fill them in, and
    also `tonnes`, and `berth` and `route` where only one is possible.
    """

    pile: str
    reclaimer: str
    start: int
    end: int
    delivery: str | None = None
    ship: str | None = None
    travel: int = 0
    waits: tuple[Wait, ...] = ()
    under_way: bool | None = None
    """Whether the reclaimer had set off for this task before `now`. None where it is not known."""
    berth: str | None = None
    route: str | None = None
    tonnes: float | None = None
    """What it moves. Only history may move less than all that is left."""

    @property
    def kind(self) -> Literal["reclaim", "stack"]:
        return "reclaim" if self.delivery is None else "stack"

    @property
    def key(self) -> tuple[str, str]:
        """What tells this task from the others, in any plan: its kind, and pile or delivery."""
        return ("reclaim", self.pile) if self.delivery is None else ("stack", self.delivery)


@dataclass(frozen=True, slots=True, kw_only=True)
class Violation:
    """A broken rule: its number, the task, the other party, and by how many minutes."""

    rule: int
    pile: str
    message: str
    delivery: str | None = None
    other: str | None = None
    minutes: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Remark:
    """What the reader of a plan should know, though it breaks no rule of ours.

    A `doubt` is history that cannot be true. A `finding` is of the site's audit `source`.
    """

    kind: Literal["doubt", "finding"]
    message: str
    pile: str | None = None
    delivery: str | None = None
    ship: str | None = None
    source: str | None = None
    remedy: str | None = None
    """The edit that mends it."""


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


@dataclass(frozen=True, slots=True, kw_only=True)
class Call:
    """A ship's stay. A plan chooses the berth, and the times follow (rule 21)."""

    ship: str
    berth: str | None
    moors: int
    loaded: int
    sails: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Costs:
    """A site's objective as numbers. What is not listed costs nothing."""

    tasks: Mapping[tuple[str, str], float]
    """By pile and reclaimer, for the whole pile. A part of it costs its share."""
    ships: Mapping[str, float]
    """By ship, for each minute of its time in port."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A reclaimer, start and end for every task of `instance`."""

    instance: Instance = field(repr=False)
    tasks: Sequence[Task] = field(repr=False)
    objective: Sequence[str] = ("balanced",)
    lower_bound: float | None = None
    """A proven bound on the first objective."""
    now: int | None = None
    """When it was replanned. Tasks that start earlier are history."""
    method: str | None = field(default=None, compare=False)
    drc: Figures | None = field(default=None, compare=False, repr=False)
    """What the dispatch rule reached, where another method went on from there."""
    earlier: Plan | None = field(default=None, compare=False, repr=False)
    """The plan that this one replaces, on this instance's minutes."""
    costs: Mapping[str, Costs] = field(default=NO_EXTRA, compare=False, repr=False)
    """The site's own objectives among `objective`, by name."""
    remarks: Sequence[Remark] = field(default=(), compare=False, repr=False)
    """Every summary, report and JSON plan shows them."""
    violations: tuple[Violation, ...] | None = field(default=None, init=False, compare=False)
    """What the checker found, or None for a plan that has not been through `evaluate`."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "tasks", tuple(self.tasks))
        object.__setattr__(self, "objective", tuple(self.objective))

    @cached_property
    def finishes(self) -> Mapping[str, int]:
        """The end of each ship's last task, by ship id."""
        finishes: dict[str, int] = {}
        for task in self.tasks:
            if task.delivery is None and (ship := self.instance.ship_of(task.pile)):
                finishes[ship.id] = max(task.end, finishes.get(ship.id, task.end))
        return finishes

    @cached_property
    def calls(self) -> tuple[Call, ...]:
        """The stay of each ship that has tasks or has sailed, in the order of the ships."""
        instance = self.instance
        firsts: dict[str, Task] = {}
        for task in self.tasks:
            if task.delivery is None and (ship := instance.ship_of(task.pile)):
                first = firsts.setdefault(ship.id, task)
                firsts[ship.id] = task if task.start < first.start else first

        def turn(ship: Ship) -> tuple[int, int]:
            begins = firsts[ship.id].start if ship.id in firsts else ship.sailed or 0
            return begins if ship.moored is None else ship.moored, queued(ship)

        ships = [ship for ship in instance.ships if ship.id in firsts or ship.sailed is not None]
        free: dict[str | None, int] = {}
        calls = {}
        for ship in sorted(ships, key=turn):
            call = calls[ship.id] = self._call(ship, firsts.get(ship.id), free)
            if call.berth is not None:
                vacated = call.sails + instance.berth(call.berth).changeover_min
                free[call.berth] = max(vacated, free.get(call.berth, vacated))
        return tuple(calls[ship.id] for ship in ships)

    def _call(self, ship: Ship, first: Task | None, free: Mapping[str | None, int]) -> Call:
        """Actual times stand as given, and a ship had moored by the time its history began."""
        berth = None if first is None else first.berth
        if berth is None and len(possible := self.instance.berths_for(ship.id)) == 1:
            berth = possible[0]
        moors = max(ship.berthing, free.get(berth, ship.berthing))
        if ship.moored is not None:
            moors = ship.moored
        elif first is not None and self.now is not None and first.start < self.now:
            moors = min(moors, first.start)
        if ship.sailed is None:
            loaded = self.finishes[ship.id]
            sails = self.instance.sails(ship.id, berth, loaded)
        else:
            sails = ship.sailed
            moors = min(moors, sails)
            recorded = all(pile in self._reclaimed for step in ship.steps for pile in step)
            loaded = self.finishes[ship.id] if recorded else max(moors, sails - ship.post_load_min)
        return Call(ship=ship.id, berth=berth, moors=moors, loaded=loaded, sails=sails)

    @cached_property
    def _reclaimed(self) -> set[str]:
        return {task.pile for task in self.tasks if task.delivery is None}

    @cached_property
    def figures(self) -> Figures:
        instance = self.instance
        stays = {call.ship: call.sails - instance.ship(call.ship).berthing for call in self.calls}
        makespan = max((task.end for task in self.tasks), default=0)
        owed = earned = Fraction(0)
        for call in self.calls:
            ship, due = instance.ship(call.ship), instance.due(call.ship)
            if due is not None and call.loaded > due:
                owed += (call.loaded - due) * exact(ship.demurrage_per_day)
            elif due is not None and ship.despatch_per_day:
                earned += (due - call.loaded) * exact(ship.despatch_per_day)
        stacked = dict(sorted((task.delivery, task.end) for task in self.tasks if task.delivery))
        trains = (row for row in instance.deliveries if row.id in stacked)
        return Figures(
            balanced=balanced(makespan, sum(stays.values()), len(instance.ships)),
            makespan=makespan,
            ship_time=sum(stays.values()),
            demurrage=float(owed / 1440),
            cost=float((owed - earned) / 1440),
            train_time=sum(stacked[row.id] - row.arrival for row in trains),
            travel=sum(task.travel for task in self.tasks),
            changes=None if self.earlier is None else self._changes(self.earlier),
            site={name: self._site_cost(costs, stays) for name, costs in self.costs.items()},
        )

    def _changes(self, earlier: Plan) -> int:
        """History is no choice, so only what is still to do counts."""
        machines = {task.key: task.reclaimer for task in earlier.tasks}
        berths = {task.pile: task.berth for task in earlier.tasks if task.berth is not None}
        ahead = [task for task in self.tasks if self.now is None or task.start >= self.now]
        at = {call.ship: call.berth for call in self.calls}
        ships = (self.instance.ship_of(task.pile) for task in ahead if task.delivery is None)
        moved = {
            ship.id
            for ship in ships
            if ship and berths.get(ship.steps[-1][0], at[ship.id]) != at[ship.id]
        }
        return len(moved) + sum(machines.get(t.key, t.reclaimer) != t.reclaimer for t in ahead)

    def _site_cost(self, costs: Costs, stays: Mapping[str, int]) -> float:
        terms = [minutes * costs.ships.get(ship, 0) for ship, minutes in stays.items()]
        for task in self.tasks:
            if task.delivery is None and (cost := costs.tasks.get((task.pile, task.reclaimer))):
                whole = self.instance.pile(task.pile).tonnes
                terms.append(cost if task.tonnes is None else cost * task.tonnes / whole)
        return fsum(terms)

    @property
    def balanced(self) -> float:
        return self.figures.balanced

    @property
    def makespan(self) -> int:
        return self.figures.makespan

    @property
    def ship_time(self) -> int:
        return self.figures.ship_time

    @property
    def demurrage(self) -> float:
        return self.figures.demurrage

    @property
    def cost(self) -> float:
        return self.figures.cost

    @property
    def train_time(self) -> int:
        return self.figures.train_time

    @property
    def travel(self) -> int:
        return self.figures.travel

    @property
    def gap(self) -> float | None:
        """The share of the first objective that a better plan could save at most."""
        if self.lower_bound is None:
            return None
        return relative_gap(self.figures[self.objective[0]], self.lower_bound)


def remaining(instance: Instance, history: Iterable[Task]) -> dict[tuple[str, str], float]:
    """The tonnes that history leaves of each task it touches, by key. 0 is done.

    A ship that has sailed needs no rows: its piles, and the deliveries to them, are done.
    """
    left: dict[tuple[str, str], Fraction] = {}
    for task in history:
        whole = instance.delivery(task.delivery) if task.delivery else instance.pile(task.pile)
        before = left.get(task.key, exact(whole.tonnes))
        left[task.key] = Fraction(0) if task.tonnes is None else before - exact(task.tonnes)
    sailed = [ship for ship in instance.ships if ship.sailed is not None]
    gone = {pile for ship in sailed for step in ship.steps for pile in step}
    done = [("reclaim", pile) for pile in gone]
    done += [("stack", row.id) for row in instance.deliveries if row.pile in gone]
    rest = {key: plain(tonnes) if tonnes >= _CRUMB else 0 for key, tonnes in left.items()}
    return rest | dict.fromkeys(done, 0)


def balanced(makespan: int, ship_time: int, ships: int) -> float:
    """Rounded once, so that equal values are equal floats."""
    return (makespan * ships + ship_time) / ships if ships else float(makespan)


def relative_gap(value: float, bound: float) -> float:
    """How far a value is above its bound, as a share from 0."""
    return (value - bound) / max(abs(value), abs(bound)) if value > bound else 0.0


def carry_over(plan: Plan, instance: Instance) -> Plan:
    """The same plan on another instance, shifted if minute 0 has moved."""
    if plan.instance is instance:
        return plan
    old, new = Clock.of(plan.instance.terminal), Clock.of(instance.terminal)
    shift = old.lead_over(new) if old and new else 0
    return Plan(
        instance=instance,
        tasks=[replace(t, start=t.start + shift, end=t.end + shift) for t in plan.tasks],
        objective=plan.objective,
        now=None if plan.now is None else plan.now + shift,
        costs=plan.costs,
    )
