"""A plan as the report tells it: tasks numbered, coloured and put into words."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, TypeVar

from portsched._dataclass import dataclass
from portsched.evaluation.totals import Period, pause_periods, resource_totals, ship_totals
from portsched.language import say
from portsched.model.clock import Clock
from portsched.model.plan import Call, Plan, Remark, Task, Violation
from portsched.model.records import Pile
from portsched.writers.report.additions import Additions
from portsched.writers.report.colours import Colours
from portsched.writers.report.scale import DAY, Scale
from portsched.writers.report.shapes import Data, Part, Sign, Subject, parts_of
from portsched.writers.summary import (
    has_quay,
    in_order_of_name,
    remark_words,
    span_words,
    time_words,
    wait_words,
)

_About = TypeVar("_About", Violation, Remark)
_OWN_CHART = ("reclaimer", "berth")
_TASK_DATA = ("pile", "delivery", "ship", "reclaimer", "berth", "start", "end")
_SHORT_PLAN = 180


State = Literal["done", "under_way", "planned"]


@dataclass(frozen=True, slots=True)
class Entry:
    """A task. `number` ties its bars to its row in the table. `state` is None without a `now`."""

    number: int
    task: Task
    pile: Pile | None
    holds: Sequence[str]
    paused: int
    state: State | None
    violations: list[Violation]
    remarks: list[Remark]
    subject: Subject

    @property
    def name(self) -> str:
        return self.task.key[1]


class Story:
    """What the charts and the tables both need to know."""

    def __init__(self, plan: Plan, scale: Scale, additions: Additions | None = None) -> None:
        self.plan, self.scale, self.additions = plan, scale, additions or Additions()
        self.clock = _clock(plan, scale)
        self.in_minutes = self.clock is None and scale.end < _SHORT_PLAN
        """Whether the plan is too short for days and hours."""
        self.has_quay = has_quay(plan)
        self.colours = Colours(plan.instance)
        self.calls = {call.ship: call for call in plan.calls}
        self.ships = ship_totals(plan)
        self.ship_numbers = {total.ship.id: number for number, total in enumerate(self.ships)}
        self.resources = {total.id: total for total in in_order_of_name(resource_totals(plan))}
        self.equipment = [
            total for total in self.resources.values() if total.kind not in _OWN_CHART
        ]
        self.remarked_ships = {remark.ship for remark in plan.remarks if task_key(remark) is None}
        self._times: dict[int, str] = {}
        self._piles = {pile.id: pile for pile in plan.instance.piles}
        self._violations = _by_task(plan.violations or ())
        self._remarks = _by_task(plan.remarks)
        self._holds: defaultdict[int, list[str]] = defaultdict(list)
        for total in self.equipment:
            for task in total.tasks:
                self._holds[id(task)].append(total.id)
        paused = zip(plan.tasks, pause_periods(plan), strict=True)
        in_order = sorted(paused, key=lambda pair: (pair[0].start, pair[0].end))
        self.entries = [self._entry(number, *pair) for number, pair in enumerate(in_order)]

    def time(self, minute: int) -> str:
        """A moment: its clock time where that is known, and otherwise its minute."""
        if minute not in self._times:
            self._times[minute] = time_words(minute, self.clock, "report.time")
        return self._times[minute]

    def axis_time(self, minute: int) -> str:
        """Where `time` gives a minute and the axis counts days, the moment as the axis has it."""
        if self.clock is not None or self.in_minutes:
            return ""
        return say("report.day_and_hour", day=minute // DAY + 1, hour=hour_words(minute))

    def tide_wait(self, call: Call) -> list[Part]:
        """The time for which a ship is ready to sail, and the tide keeps it."""
        ready = call.loaded + self.plan.instance.ship(call.ship).post_load_min
        closed = self.plan.instance.no_sailing(call.ship, call.berth)
        return parts_of("tide-wait", closed, ready, call.sails)

    def call_words(self, call: Call) -> str:
        """A ship's stay, for its tooltip."""
        instance = self.plan.instance
        times = {name: self.time(getattr(call, name)) for name in ("moors", "loaded", "sails")}
        times["arrives"] = self.time(instance.ship(call.ship).berthing)
        lines = [say("report.call" if self.has_quay else "report.stay", ship=call.ship, **times)]
        if (due := instance.due(call.ship)) is not None:
            lines.append(say("report.due_at", due=self.time(due)))
        return "\n".join(lines)

    def call_data(self, call: Call, start: int, end: int) -> Data:
        number = self.ship_numbers.get(call.ship)
        row = None if number is None else f"ship-{number}"
        return {"row": row, "ship": call.ship, "berth": call.berth, "start": start, "end": end}

    def _entry(self, number: int, task: Task, pauses: Sequence[Period]) -> Entry:
        holds, state = self._holds.get(id(task), ()), _state(task, self.plan.now)
        parts = [Part("pause", start, end) for start, end in pauses]
        paused = sum(end - start for start, end in pauses)
        if task.delivery is not None:
            parts.insert(0, Part("stacking", task.start, task.end))
        if self.plan.now is not None and state != "planned":
            parts.append(Part("done", task.start, min(task.end, self.plan.now)))
        if state == "under_way":
            parts.append(Part("under-way", task.start, task.end))
        violations, remarks = self._violations.get(task.key, []), self._remarks.get(task.key, [])
        words = [*self._task_words(task), *map(rule_words, violations), *map(remark_words, remarks)]
        data: Data = {
            **{"task": number, "row": f"task-{number}", "state": state},
            **{name: getattr(task, name) for name in _TASK_DATA},
        }
        sign: Sign | None = "broken" if violations else "remark" if remarks else None
        colour, title = self.colours.pile(task.pile), "\n".join(words)
        subject = Subject("task", task.start, task.end, colour, title, data, parts, sign)
        pile = self._piles.get(task.pile)
        return Entry(number, task, pile, holds, paused, state, violations, remarks, subject)

    def _task_words(self, task: Task) -> list[str]:
        code = "report.pile_for_ship" if task.delivery is None else "report.stacked_on"
        what = say(code, pile=task.pile, ship=task.ship, delivery=task.delivery)
        start, end = self.time(task.start), self.time(task.end)
        return [
            what if task.ship or task.delivery is not None else task.pile,
            say("report.worked", reclaimer=task.reclaimer, start=start, end=end),
            *wait_lines(task, "report.waited"),
        ]


def _state(task: Task, now: int | None) -> State | None:
    if now is None:
        return None
    return "planned" if task.start >= now else "under_way" if task.end > now else "done"


def task_key(about: Violation | Remark) -> tuple[str, str] | None:
    """The key of the task that a violation or a remark is about, if it is about one."""
    if about.delivery is not None:
        return "stack", about.delivery
    return None if about.pile is None else ("reclaim", about.pile)


def _by_task(found: Iterable[_About]) -> dict[tuple[str, str] | None, list[_About]]:
    by_task: dict[tuple[str, str] | None, list[_About]] = {}
    for about in found:
        by_task.setdefault(task_key(about), []).append(about)
    return by_task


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
