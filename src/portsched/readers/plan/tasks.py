"""From what a plan file states to a Plan: ends, travel and ships follow from the instance."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from portsched.model.instance import Instance
from portsched.model.plan import Task


@dataclass(slots=True, kw_only=True)
class StatedTask:
    """A task as a file gives it, on the file's minutes. It has a pile or a delivery."""

    reclaimer: str
    start: int
    pile: str | None = None
    delivery: str | None = None
    end: int | None = None
    travel: int | None = None
    under_way: bool | None = None
    edited: bool = False
    """Whether its row has another task, reclaimer or start than it was written with."""


def complete(stated: Sequence[StatedTask], instance: Instance, shift: int) -> list[Task]:
    """The tasks in the order given, `shift` minutes later, with all that is left out filled in."""
    piles = [_pile(task, instance) for task in stated]
    travels = _travels(stated, piles, instance)
    tasks = []
    for task, pile, travel in zip(stated, piles, travels, strict=True):
        ship = None if task.delivery else instance.ship_of(pile)
        end = task.start + _duration(task, instance) if task.end is None else task.end
        tasks.append(
            Task(
                pile=pile,
                delivery=task.delivery,
                ship=ship.id if ship else None,
                reclaimer=task.reclaimer,
                start=task.start + shift,
                end=end + shift,
                travel=travel if task.travel is None else task.travel,
                under_way=task.under_way,
            )
        )
    return tasks


def _duration(task: StatedTask, instance: Instance) -> int:
    """A task's minutes. On a machine that cannot take it, which the checker reports, the least."""
    options: dict[str, int] = {}
    with suppress(KeyError):
        if task.delivery is None:
            options = instance.reclaim_options(task.pile or "")
        else:
            options = instance.stack_options(task.delivery)
    return options.get(task.reclaimer) or min(options.values(), default=1)


def _pile(task: StatedTask, instance: Instance) -> str:
    if task.pile is None and task.delivery is not None:
        with suppress(KeyError):
            return instance.delivery(task.delivery).pile
    return task.pile or ""


def _travels(stated: Sequence[StatedTask], piles: list[str], instance: Instance) -> list[int]:
    travels = [0] * len(stated)
    if any(task.travel is None for task in stated):
        last: dict[str, str] = {}
        for index in sorted(range(len(stated)), key=lambda index: stated[index].start):
            machine, pile = stated[index].reclaimer, piles[index]
            with suppress(KeyError):
                travels[index] = instance.travel_minutes(machine, last.get(machine), pile)
                last[machine] = pile
    return travels
