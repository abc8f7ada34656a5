"""A task of a plan, why it waited, and what history leaves of it."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from math import isfinite
from typing import Any, Literal

from portsched._dataclass import dataclass
from portsched.model.arithmetic import exact, plain
from portsched.model.instance import Instance

_CRUMB = Fraction(1, 1000)
"""Tonnes. Less than this is what rounding leaves of a pile, and no task."""
_BULK = 5000
"""Tasks. For fewer, the collector costs too little to touch a setting of the whole process."""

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


_stored_waits = vars(Task)["waits"]


def _waits(task: Task) -> object:
    """Waits cost as much as the rest of `evaluate`, so they are worked out when first read."""
    waits = _stored_waits.__get__(task)
    if callable(waits):
        _stored_waits.__set__(task, waits := waits())
    return waits


setattr(Task, "waits", property(_waits, _stored_waits.__set__))  # noqa: B010


class _Unfrozen:
    __slots__ = vars(Task)["__slots__"]


def new_task(
    pile: str,
    reclaimer: str,
    start: int,
    end: int,
    delivery: str | None,
    ship: str | None,
    travel: int,
    waits: tuple[Wait, ...] | Callable[[], tuple[Wait, ...]],
    under_way: bool | None,
    berth: str | None,
    route: str | None,
    tonnes: float | None,
) -> Task:
    """A Task in a fraction of the time that a frozen dataclass takes. `waits` may come later."""
    task: Any = _Unfrozen()
    task.pile, task.reclaimer, task.delivery = pile, reclaimer, delivery
    task.start, task.end, task.travel = start, end, travel
    task.ship, task.berth, task.route = ship, berth, route
    task.waits, task.under_way, task.tonnes = waits, under_way, tonnes
    task.__class__ = Task
    return task  # type: ignore[no-any-return]


@contextmanager
def in_bulk(tasks: int) -> Iterator[None]:
    """Hold back the cycle collector while objects are made for this many tasks.

    They all stay alive, so its passes over them free nothing, and take as long as the work.
    """
    if tasks < _BULK or not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def unmoved(instance: Instance, spells: Iterable[Task]) -> dict[tuple[str, str], float]:
    """The tonnes that these spells leave of each task they touch, by key. 0 is done."""
    left: dict[tuple[str, str], Fraction] = {}
    for task in spells:
        before = left.get(task.key, whole_tonnes(instance, task))
        left[task.key] = Fraction(0) if task.tonnes is None else before - exact(task.tonnes)
    return {key: plain(tonnes) if tonnes >= _CRUMB else 0 for key, tonnes in left.items()}


def whole_tonnes(instance: Instance, task: Task) -> Fraction:
    """The tonnes of a task's pile or delivery, in all its spells; KeyError if there is none."""
    whole = instance.delivery(task.delivery) if task.delivery else instance.pile(task.pile)
    return exact(whole.tonnes)


def open_ended(instance: Instance, given: Iterable[Task]) -> list[Task]:
    """The same tasks, without the tonnes of those that move exactly what is left."""
    tasks = list(given)
    left: dict[tuple[str, str], Fraction] = {}
    for index, task in sorted(enumerate(tasks), key=lambda pair: pair[1].start):
        with suppress(KeyError):
            if task.tonnes is not None and isfinite(task.tonnes):
                before = left.get(task.key, whole_tonnes(instance, task))
                left[task.key] = before - exact(task.tonnes)
                if abs(left[task.key]) < _CRUMB <= before:
                    tasks[index] = replace(task, tonnes=None)
    return tasks


def remaining(instance: Instance, history: Iterable[Task]) -> dict[tuple[str, str], float]:
    """The tonnes that history leaves of each task it touches, by key. 0 is done.

    A ship that has sailed needs no rows: its piles, and the deliveries to them, are done.
    """
    sailed = [ship for ship in instance.ships if ship.sailed is not None]
    gone = {pile for ship in sailed for step in ship.steps for pile in step}
    done = [("reclaim", pile) for pile in gone]
    done += [("stack", row.id) for row in instance.deliveries if row.pile in gone]
    return unmoved(instance, history) | dict.fromkeys(done, 0)
