"""A plan, its tasks and its figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal

from portsched.model.arithmetic import ratio
from portsched.model.clock import Clock
from portsched.model.instance import Instance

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

    `ship`, `travel` and `waits` follow from the rest; `solve` and `evaluate` fill them in.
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
class Figures:
    """The value of every objective. `changes` is None where there is no earlier plan."""

    balanced: float
    makespan: int
    ship_time: int
    demurrage: float
    travel: int
    changes: int | None = None

    def __getitem__(self, objective: str) -> float:
        return getattr(self, objective) or 0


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
    def figures(self) -> Figures:
        ships = [(self.instance.ship(id), finish) for id, finish in self.finishes.items()]
        makespan = max((task.end for task in self.tasks), default=0)
        ship_time = sum(finish - ship.berthing for ship, finish in ships)
        owed = sum(
            (finish - ship.due) * Fraction(*ratio(ship.demurrage_per_day))
            for ship, finish in ships
            if ship.due is not None and finish > ship.due
        )
        changes = None
        if self.earlier is not None:
            before = {task.key: task.reclaimer for task in self.earlier.tasks}
            changes = sum(before.get(t.key, t.reclaimer) != t.reclaimer for t in self.tasks)
        return Figures(
            balanced=balanced(makespan, ship_time, len(self.instance.ships)),
            makespan=makespan,
            ship_time=ship_time,
            demurrage=float(owed / 1440),
            travel=sum(task.travel for task in self.tasks),
            changes=changes,
        )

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
    def travel(self) -> int:
        return self.figures.travel

    @property
    def gap(self) -> float | None:
        """The share of the first objective that a better plan could save at most."""
        if self.lower_bound is None:
            return None
        return relative_gap(self.figures[self.objective[0]], self.lower_bound)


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
    )
