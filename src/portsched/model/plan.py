"""A plan, and the names of its parts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import field, replace
from functools import cached_property
from typing import Literal

from portsched._dataclass import dataclass
from portsched.model.calls import Call, Quay
from portsched.model.clock import Clock
from portsched.model.columns import NO_EXTRA
from portsched.model.figures import Costs, Figures, balanced, figures
from portsched.model.instance import Instance
from portsched.model.task import Cause, Task, Wait, open_ended, remaining

__all__ = ["Call", "Cause", "Costs", "Figures", "Task", "Wait", "balanced", "remaining"]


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
    kept: Plan | None = field(default=None, compare=False, repr=False)
    """`earlier` brought up to date with only the moves that are forced, where a method knows it."""
    dropped: Sequence[Task] = field(default=(), compare=False, repr=False)
    """In an `earlier` plan, the tasks that were left out as the instance has them no more."""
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
    def _quay(self) -> Quay:
        return Quay(self.instance, self.tasks, self.now)

    @property
    def finishes(self) -> Mapping[str, int]:
        """The end of each ship's last task, by ship id."""
        return self._quay.finishes

    @cached_property
    def calls(self) -> tuple[Call, ...]:
        """The stay of each ship that has tasks or has sailed, in the order of the ships."""
        return self._quay.calls()

    @cached_property
    def figures(self) -> Figures:
        earlier = None if self.earlier is None else self.earlier.tasks
        return figures(self.instance, self.tasks, self._quay, self.now, earlier, self.costs)

    @property
    def findings(self) -> tuple[Remark, ...]:
        """Those of the remarks that come from the site's audits."""
        return tuple(remark for remark in self.remarks if remark.kind == "finding")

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


def quay_of(plan: Plan) -> Quay:
    """The stays behind `calls`, with the queue at each berth."""
    return plan._quay


def relative_gap(value: float, bound: float) -> float:
    """How far a value is above its bound, as a share from 0. Rounding alone is no gap."""
    size = max(abs(value), abs(bound))
    return (value - bound) / size if value - bound > 1e-12 * size + 1e-9 else 0.0


def carry_over(plan: Plan, instance: Instance) -> Plan:
    """The same plan on another instance, shifted if minute 0 has moved.

    A task that moved all that was left still does, whatever the pile now holds.
    """
    if plan.instance is instance:
        return plan
    old, new = Clock.of(plan.instance.terminal), Clock.of(instance.terminal)
    shift = old.lead_over(new) if old and new else 0
    tasks = open_ended(plan.instance, plan.tasks)
    return Plan(
        instance=instance,
        tasks=[replace(t, start=t.start + shift, end=t.end + shift) for t in tasks],
        objective=plan.objective,
        now=None if plan.now is None else plan.now + shift,
        costs=plan.costs,
    )
