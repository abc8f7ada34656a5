"""The tables of the terminal summary."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from portsched.evaluation.totals import ShipTotal, cause_totals, moved_tasks
from portsched.model.clock import Clock
from portsched.model.plan import Plan, Task
from portsched.writers.console.text import heading, table
from portsched.writers.summary import (
    CAUSE_WORDS,
    figure_words,
    span_words,
    time_words,
)

_MOST_TASKS = 100
_MOST_SHIPS = 200
_SHIPS_OF_A_HUGE_PLAN = 25
_MOST_OF_A_YEAR = 300 * 1440


class Tables:
    """Each method gives the lines of one table, or none where there is nothing to show."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._clock = Clock.of(plan.instance.terminal)
        first = min((ship.berthing for ship in plan.instance.ships), default=0)
        needs_year = plan.makespan - min(first, 0) > _MOST_OF_A_YEAR
        self._form = "%Y-%m-%d %H:%M" if needs_year else "%d %b %H:%M"

    def ships(self, totals: Sequence[ShipTotal]) -> Iterator[str]:
        if not totals:
            return
        shown, which = _most(totals, lambda total: total.in_port, "longest in port")
        yield heading(f"Ships{which}")
        yield from table(
            {
                "ship": [total.ship.id for total in shown],
                "berth": [total.ship.berth or "" for total in shown],
                "berthing": [self._time(total.ship.berthing) for total in shown],
                "finish": [self._time(total.finish) for total in shown],
                "min in port": [f"{total.in_port:,}" for total in shown],
                "waiting": [f"{total.waiting:,}" for total in shown],
                "late": [_unless_zero(total.late) for total in shown],
                "demurrage": [_money(total.demurrage) for total in shown],
            },
            text=["ship", "berth"],
        )

    def waits(self, totals: Sequence[ShipTotal]) -> Iterator[str]:
        causes = cause_totals(totals)
        if not causes:
            return
        waiting = [total for total in totals if total.waits]
        shown, which = _most(waiting, lambda total: total.waiting, "that wait longest")
        yield heading(f"Why ships wait, in minutes{which}")
        columns = {"ship": [*(total.ship.id for total in shown), "all ships"]}
        for cause, minutes in causes.items():
            cells = [f"{total.waits[cause]:,}" if cause in total.waits else "-" for total in shown]
            columns[cause] = [*cells, f"{minutes:,}"]
        yield from table(columns, text=["ship"])
        main, minutes = next(iter(causes.items()))
        everything = sum(causes.values())
        share = f"{CAUSE_WORDS[main]} ({minutes / everything:.0%})"
        yield f"Ships wait {span_words(everything)} in all. Main cause: {share}."

    def tasks(self) -> Iterator[str]:
        """The paper's table. A task's release is its ship's berthing, or its train's arrival."""
        tasks = self._plan.tasks
        if len(tasks) > _MOST_TASKS:
            yield f"For the {len(tasks):,} tasks, add -o plan.html, -o plan.xlsx or -o plan.csv."
        elif tasks:
            yield heading("Tasks")
            owner = "ship/train" if any(task.delivery for task in tasks) else "ship"
            yield from table(
                {
                    "pile": [task.pile for task in tasks],
                    owner: [task.delivery or task.ship or "" for task in tasks],
                    "reclaimer": [task.reclaimer for task in tasks],
                    "travel": [f"{task.travel:,}" for task in tasks],
                    "release": [self._time(self._release(task)) for task in tasks],
                    "start": [self._time(task.start) for task in tasks],
                    "duration": [f"{task.end - task.start:,}" for task in tasks],
                    "end": [self._time(task.end) for task in tasks],
                },
                text=["pile", owner, "reclaimer"],
            )

    def moves(self) -> Iterator[str]:
        if self._plan.earlier is None:
            return
        moved = moved_tasks(self._plan)
        if not moved:
            yield "No task has moved to another reclaimer."
            return
        shown = moved[:_MOST_TASKS]
        which = "" if shown == moved else f" (the first {len(shown)} of {len(moved):,})"
        yield heading(f"Tasks moved to another reclaimer{which}")
        yield from table(
            {
                "pile": [task.pile for task, _ in shown],
                "ship": [task.ship or "" for task, _ in shown],
                "train": [task.delivery or "" for task, _ in shown],
                "before": [old for _, old in shown],
                "after": [task.reclaimer for task, _ in shown],
                "start": [self._time(task.start) for task, _ in shown],
            },
            text=["pile", "ship", "train", "before", "after"],
        )

    def finishes(self, totals: Sequence[ShipTotal]) -> Iterator[str]:
        if self._plan.earlier is None or not totals:
            return
        before = self._plan.earlier.finishes

        def delay(total: ShipTotal) -> int:
            return total.finish - before.get(total.ship.id, total.finish)

        shown, which = _most(totals, lambda total: abs(delay(total)), "that change most")
        yield heading(f"Each ship's finish, before and after{which}")
        yield from table(
            {
                "ship": [total.ship.id for total in shown],
                "before": [self._time(before.get(total.ship.id)) for total in shown],
                "after": [self._time(total.finish) for total in shown],
                "change": [
                    _change(delay(total)) if total.ship.id in before else "new" for total in shown
                ],
            },
            text=["ship", "change"],
        )

    def _time(self, minute: int | None) -> str:
        return "-" if minute is None else time_words(minute, self._clock, self._form)

    def _release(self, task: Task) -> int | None:
        instance = self._plan.instance
        if task.delivery is not None:
            return instance.delivery(task.delivery).arrival
        return None if task.ship is None else instance.ship(task.ship).berthing


def _most(
    totals: Sequence[ShipTotal], measure: Callable[[ShipTotal], int], words: str
) -> tuple[Sequence[ShipTotal], str]:
    """All the ships or, of very many, those that measure most, with words for the heading."""
    if len(totals) <= _MOST_SHIPS:
        return totals, ""
    shown = sorted(totals, key=measure, reverse=True)[:_SHIPS_OF_A_HUGE_PLAN]
    return shown, f" (the {len(shown)} {words}, of {len(totals):,})"


def _unless_zero(minutes: int) -> str:
    return f"{minutes:,}" if minutes else ""


def _money(amount: float) -> str:
    return figure_words("demurrage", amount) if amount else ""


def _change(delay: int) -> str:
    if not delay:
        return "same"
    return f"{span_words(abs(delay))} {'later' if delay > 0 else 'earlier'}"
