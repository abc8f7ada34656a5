"""From what a plan file states to a Plan: ends, travel and ships follow from the instance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from portsched._dataclass import dataclass
from portsched.model.arithmetic import exact, plain
from portsched.model.instance import Instance
from portsched.model.modes import Mode
from portsched.model.periods import within, worked_until
from portsched.model.plan import Plan, Task, remaining


@dataclass(slots=True, kw_only=True)
class StatedTask:
    """A task as a file gives it, on the file's minutes. It has a pile or a delivery."""

    reclaimer: str
    start: int
    pile: str | None = None
    delivery: str | None = None
    end: int | None = None
    berth: str | None = None
    route: str | None = None
    tonnes: float | None = None
    travel: int | None = None
    under_way: bool | None = None
    edits: frozenset[str] = frozenset()
    """The columns that count and that hold something else than they were written with."""
    moved_from: tuple[int, int] | None = None
    """Its start and end as written, where it is to work as long from a new start."""
    stale_end: bool = False
    """Whether `end` is still as it was written, so that it gives way to any other edit."""

    @property
    def key(self) -> tuple[str, str]:
        return ("reclaim", self.pile or "") if self.delivery is None else ("stack", self.delivery)

    def modes(self, instance: Instance, tonnes: float | None = None) -> list[Mode]:
        """The ways to do it at its berth, on any machine. There are none for an unknown id."""
        try:
            pile = self.pile if self.delivery is None else instance.delivery(self.delivery).pile
            berth = self.berth if self.delivery is None else None
            return instance.modes(pile or "", delivery=self.delivery, berth=berth, tonnes=tonnes)
        except KeyError:
            return []


def complete(stated: Sequence[StatedTask], record: Plan, shift: int) -> list[Task]:
    """The tasks in the order given, `shift` minutes later, with all that is left out filled in.

    `record` holds the instance's actuals, which a plan need not list again.
    """
    instance, left = record.instance, remaining(record.instance, record.tasks)
    piles = [_pile(task, instance) for task in stated]
    travels, rests = _travels(stated, piles, instance), dict(_rests(stated, instance))
    tasks = []
    for index, (task, pile, travel) in enumerate(zip(stated, piles, travels, strict=True)):
        ship = None if task.delivery else instance.ship_of(pile)
        tonnes = rests.get(index) if task.tonnes is None else task.tonnes
        if task.tonnes is None and record.now is not None and task.start + shift >= record.now:
            tonnes = left.get(task.key) or tonnes
        tasks.append(
            Task(
                pile=pile,
                delivery=task.delivery,
                ship=ship.id if ship else None,
                reclaimer=task.reclaimer,
                start=task.start + shift,
                end=_end(task, tonnes, instance, shift) if task.end is None else task.end + shift,
                travel=travel if task.travel is None else task.travel,
                under_way=task.under_way,
                berth=task.berth,
                route=task.route,
                tonnes=task.tonnes,
            )
        )
    return tasks


def whole_tonnes(task: StatedTask, instance: Instance) -> float | None:
    """The tonnes of a task's pile or delivery, if the instance has that."""
    with suppress(KeyError):
        if task.delivery is None:
            return instance.pile(task.pile or "").tonnes
        return instance.delivery(task.delivery).tonnes
    return None


def _rests(stated: Sequence[StatedTask], instance: Instance) -> Iterator[tuple[int, float]]:
    """What earlier spells leave to each later one, by its index."""
    left: dict[object, float] = {}
    for index, task in sorted(enumerate(stated), key=lambda pair: pair[1].start):
        if (before := left.get(task.key)) is not None and before > 0:
            yield index, before
        whole = whole_tonnes(task, instance) if before is None else before
        if task.tonnes is not None and whole is not None and task.tonnes != whole:
            left[task.key] = plain(exact(whole) - exact(task.tonnes))


def _end(task: StatedTask, tonnes: float | None, instance: Instance, shift: int) -> int:
    """In a way that is not open to it, which the checker reports, a task takes the least time."""
    start, modes = task.start + shift, task.modes(instance, tonnes)
    modes = [mode for mode in modes if mode.reclaimer == task.reclaimer] or modes
    modes = [mode for mode in modes if mode.route == task.route] or modes
    mode = min(modes, key=lambda mode: mode.minutes, default=None)
    held = () if mode is None else (mode.berth, *mode.holds)
    pauses = instance.outages([task.reclaimer, *filter(None, held)], pause=True)
    if task.moved_from is None:
        return worked_until(pauses, start, 1 if mode is None else mode.minutes)
    old_start, old_end = (minute + shift for minute in task.moved_from)
    paused = sum(end - begin for begin, end in within(pauses, old_start, old_end))
    return worked_until(pauses, start, old_end - old_start - paused)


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
