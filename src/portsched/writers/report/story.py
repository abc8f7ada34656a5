"""A plan as the report tells it: tasks numbered, coloured and put into words."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass

from portsched.evaluation.totals import ship_totals, task_tonnes
from portsched.language import say
from portsched.model.clock import Clock
from portsched.model.plan import Plan, Task, Violation
from portsched.model.records import Pile
from portsched.writers.report.colours import Colour, Colours
from portsched.writers.report.scale import Scale
from portsched.writers.summary import span_words, time_words, wait_words

DAY = 1440
_SHORT_PLAN = 180


@dataclass(frozen=True, slots=True)
class Entry:
    """A task. `number` and `ship` tie its bars to the tables, so no id has to be a name in HTML."""

    number: int
    task: Task
    ship: int | None
    pile: Pile | None
    tonnes: float | None
    colour: Colour
    history: bool
    violations: list[Violation]
    title: str

    @property
    def name(self) -> str:
        return self.task.key[1]


class Story:
    """What the charts and the tables both need to know."""

    def __init__(self, plan: Plan, scale: Scale) -> None:
        self.plan, self.scale = plan, scale
        self.clock = _clock(plan, scale)
        self.in_minutes = self.clock is None and scale.end < _SHORT_PLAN
        """Whether the plan is too short for days and hours."""
        self.colours = Colours(plan.instance)
        self.ships = ship_totals(plan)
        self.ship_numbers = {total.ship.id: number for number, total in enumerate(self.ships)}
        self._piles = {pile.id: pile for pile in plan.instance.piles}
        self._tonnes = task_tonnes(plan.instance)
        self._violations: defaultdict[tuple[str, str], list[Violation]] = defaultdict(list)
        for violation in plan.violations or ():
            self._violations[task_key(violation)].append(violation)
        in_order = sorted(plan.tasks, key=lambda task: (task.start, task.end))
        self.entries = [self._entry(number, task) for number, task in enumerate(in_order)]

    def time(self, minute: int) -> str:
        """A moment: its clock time where that is known, and otherwise its minute."""
        return time_words(minute, self.clock, "report.time")

    def axis_time(self, minute: int) -> str:
        """Where `time` gives a minute and the axis counts days, the moment as the axis has it."""
        if self.clock is not None or self.in_minutes:
            return ""
        return say("report.day_and_hour", day=minute // DAY + 1, hour=hour_words(minute))

    def marks(self) -> list[str]:
        """The keys of the marks that the charts use, for their legend."""
        plan, ships = self.plan, self.ships
        used = {
            "reclaiming": True,
            "stacking": any(task.delivery is not None for task in plan.tasks),
            "travel": True,
            "downtime": bool(plan.instance.downtime),
            "berthing": True,
            "in_port": True,
            "due": any(total.ship.due is not None and not total.late for total in ships),
            "late": any(total.late for total in ships),
            "history": any(entry.history for entry in self.entries),
            "now": plan.now is not None,
            "broken": any(entry.violations for entry in self.entries),
        }
        return [mark for mark, is_used in used.items() if is_used]

    def _entry(self, number: int, task: Task) -> Entry:
        violations = self._violations.get(task.key, [])
        code = "report.pile_for_ship" if task.delivery is None else "report.stacked_on"
        what = say(code, pile=task.pile, ship=task.ship, delivery=task.delivery)
        start, end = self.time(task.start), self.time(task.end)
        lines = [
            what if task.ship or task.delivery is not None else task.pile,
            say("report.worked", reclaimer=task.reclaimer, start=start, end=end),
            *wait_lines(task, "report.waited"),
            *(rule_words(violation) for violation in violations),
        ]
        return Entry(
            number=number,
            task=task,
            ship=self.ship_numbers.get(task.ship or ""),
            pile=self._piles.get(task.pile),
            tonnes=self._tonnes.get(task.key),
            colour=self.colours.pile(task.pile),
            history=self.plan.now is not None and task.start < self.plan.now,
            violations=violations,
            title="\n".join(lines),
        )


def task_key(violation: Violation) -> tuple[str, str]:
    """The key of the task that a violation is about."""
    delivery = violation.delivery
    return ("reclaim", violation.pile) if delivery is None else ("stack", delivery)


def hour_words(minutes: int) -> str:
    """The time of day, this many minutes after some midnight."""
    return say("report.hour", hours=minutes % DAY // 60, minutes=minutes % 60)


def rule_words(violation: Violation) -> str:
    return say("report.violation", rule=violation.rule, message=violation.message)


def wait_lines(task: Task, code: str) -> list[str]:
    """Why a task waited, the binding cause first."""
    return [say(code, span=span_words(w.minutes), cause=wait_words(w)) for w in task.waits]


def _clock(plan: Plan, scale: Scale) -> Clock | None:
    """The terminal's clock, unless the plan runs off the calendar."""
    clock = Clock.of(plan.instance.terminal)
    try:
        if clock is not None:
            clock.time(math.floor(scale.start) - DAY)
            clock.time(math.ceil(scale.end) + DAY)
    except OverflowError:
        return None
    return clock
