"""A shift's report: filled in from the plan, corrected by the planner, and turned into edits.

Its cells are text, as the planner reads and types them.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import field, replace
from datetime import datetime
from typing import Any

from portsched._dataclass import dataclass
from portsched.evaluation.spells import Spell
from portsched.formats import numbers
from portsched.formats.settings import Settings
from portsched.language import Message, say
from portsched.model.clock import Clock
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance, ways_of
from portsched.model.plan import Plan, Task
from portsched.readers.tables.times import parse_time
from portsched.session.desk.edits import Cells, Edit
from portsched.writers.summary import number_words, time_words

Row = Mapping[str, str]
_NO_YEAR = re.compile(r"(\d\d?)/(\d\d?) +(\S+)")


@dataclass(frozen=True)
class Shift:
    """What has happened by `now`, and what has gone wrong."""

    now: str
    spells: Sequence[Row] = field(default_factory=list)
    """task (its kind, a colon and its id), reclaimer, start, end, tonnes, route."""
    calls: Sequence[Row] = field(default_factory=list)
    """ship, berth, moored, sailed."""
    late: Sequence[Row] = field(default_factory=list)
    """ship, berthing."""
    down: Sequence[Row] = field(default_factory=list)
    """resource, start, end."""


class Typing:
    """Times and tonnes to and from text, in the reader's local form."""

    def __init__(self, instance: Instance, settings: Settings) -> None:
        self._instance, self._clock = instance, Clock.of(instance.terminal)
        # The catalogue's own formats say how its readers write.
        first = say("summary.time", time=datetime(2001, 2, 3))[:2]
        order = {"03": "dmy", "02": "mdy"}.get(first, settings.date_order)
        self._mark = number_words(0.5)[1]
        self._settings = replace(settings, date_order=order, decimal=self._mark)

    def text(self, minute: int | None) -> str:
        if minute is None:
            return ""
        return time_words(minute, self._clock) if self._clock else str(minute)

    def minute(self, text: str) -> int:
        if not text.strip():
            raise InputError(Message("board.time_needed", example=self.text(840)))
        try:
            return parse_time(self._with_year(text), self._instance, self._settings)
        except InputError as error:
            message = Message("board.bad_time", text=text, example=self.text(840))
            raise InputError(message) from error

    def _with_year(self, text: str) -> str:
        """The charts give dates without a year, so the nearest is meant by one typed like them."""
        if self._clock is None or not (short := _NO_YEAR.fullmatch(text.strip())):
            return text
        month = int(short[1] if self._settings.date_order == "mdy" else short[2])
        year = self._clock.start.year + round((self._clock.start.month - month) / 12)
        return f"{short[1]}/{short[2]}/{year} {short[3]}"

    def tonnes(self, text: str) -> float:
        if (tonnes := numbers.readings(text.strip()).get(self._mark)) is None or tonnes < 0:
            raise InputError(Message("board.bad_tonnes", text=text, example=12500))
        return tonnes


def suggested_now(plan: Plan) -> int:
    """The time by the clock if the plan covers it, and else the time that the plan has reached."""
    clock, reached = Clock.of(plan.instance.terminal), plan.now or 0
    minute = clock.minute(datetime.now().astimezone()) if clock else reached
    return minute if reached < minute < plan.makespan else reached


def as_planned(plan: Plan, now: int, typing: Typing) -> Shift:
    """The report of a shift that went to plan."""
    begun = sorted((task for task in plan.tasks if task.start < now), key=lambda task: task.start)
    calls = [
        {
            "ship": call.ship,
            "berth": call.berth or "",
            "moored": typing.text(call.moors),
            "sailed": typing.text(call.sails if call.sails <= now else None),
        }
        for call in plan.calls
        if call.moors < now or call.moors == plan.instance.ship(call.ship).moored == now
    ]
    return Shift(typing.text(now), [_spell(plan, task, now, typing) for task in begun], calls)


def _spell(plan: Plan, task: Task, now: int, typing: Typing) -> Row:
    """Tonnes under way are left to the rate, which knows of breakdowns, unless some were stated."""
    tonnes, is_over = task.tonnes or 0, task.end <= now
    if not is_over:
        spell = Spell(plan.instance, task)
        tonnes = max(0, round(tonnes - spell.rate * spell.working(now, task.end) / 60))
    is_stated = is_over or any(
        (row.reclaimer, row.start) == (task.reclaimer, task.start) and row.tonnes is not None
        for row in plan.instance.actuals
    )
    return {
        "task": ":".join(task.key),
        "ship": task.ship if task.ship and not task.delivery else "",
        "reclaimer": task.reclaimer,
        "start": typing.text(task.start),
        "end": typing.text(task.end if is_over else None),
        "tonnes": number_words(tonnes) if is_stated else "",
        "expected": number_words(tonnes),
        "route": task.route or "",
    }


def berths(instance: Instance) -> list[str]:
    """Those in the table, and those that only ships name."""
    named = (id for ship in instance.ships for id in instance.berths_for(ship.id))
    return list(dict.fromkeys([*(berth.id for berth in instance.berths), *named]))


def resources(instance: Instance) -> list[str]:
    """All that can break down, the reclaimers first."""
    routes = (route for some in ways_of(instance).routes.values() for route in some)
    names = [
        *(machine.id for machine in instance.reclaimers),
        *berths(instance),
        *(id for machine in instance.reclaimers for id in machine.conveyors),
        *(id for route in routes for id in route.conveyors),
        *(id for pile in instance.piles for id in pile.uses),
        *(id for train in instance.deliveries for id in train.uses),
    ]
    return list(dict.fromkeys(names))


def edits_of(shift: Shift, plan: Plan, typing: Typing) -> list[Edit]:
    """The edits of a report, or one InputError for all the cells that cannot be read."""
    form = _Form(typing, typing.minute(shift.now))
    actuals = [form.actual(row, plan) for row in shift.spells]
    # A ship that was recorded before and is no longer in the report has not moored after all.
    ships: dict[str, Cells] = {
        ship.id: {"moored": None, "sailed": None}
        for ship in plan.instance.ships
        if ship.moored is not None and ship.sailed is None
    }
    loading = {plan.instance.ship_of(row["pile"]) for row in actuals if row.get("pile")}
    begun = {ship.id for ship in loading if ship}
    ships |= {c.ship: {"berth": c.berth} for c in plan.calls if c.ship in begun and c.berth}
    for row in shift.calls:
        ships[row["ship"]] = {**ships.get(row["ship"], {}), **form.call(row)}
    edits = [Edit("record", ships=ships, actuals=actuals, now=form.now)]
    for row in (row for row in shift.late if row["ship"]):
        cells = form.arrival(row, ships.get(row["ship"], {}).get("moored"))
        edits.append(Edit("late", row["ship"], ships={row["ship"]: cells}))
    for row in (row for row in shift.down if row["resource"]):
        edits.append(Edit("down", row["resource"], downtime=[form.stop(row)]))
    if any(row["berthing"] and not row["ship"] for row in shift.late) or any(
        row["end"] and not row["resource"] for row in shift.down
    ):
        form.problems.append(Problem(message=Message("board.nothing_chosen")))
    if form.problems:
        raise InputError(form.problems)
    return edits


class _Form:
    """Reads rows, and gathers their faults."""

    def __init__(self, typing: Typing, now: int) -> None:
        self._typing, self.now = typing, now
        self.problems: list[Problem] = []

    def read(self, parse: Callable[[str], Any], row: Row, column: str, name: str) -> Any:
        try:
            return parse(row[column])
        except InputError as error:
            self._refuse(name, column, error.problems[0].message)
            return None

    def actual(self, row: Row, plan: Plan) -> dict[str, Any]:
        kind, _, name = row["task"].partition(":")
        planned = [task for task in plan.tasks if task.key == (kind, name)]
        if not planned:
            raise InputError(Message("board.not_in_file", name=name))
        ways = {(task.reclaimer, task.route) for task in planned}
        cells = {
            "delivery" if kind == "stack" else "pile": name,
            "reclaimer": row["reclaimer"],
            "start": self.read(self._past, row, "start", name),
            "end": self.read(self._past, row, "end", name) if row["end"] else None,
            "tonnes": self.read(self._typing.tonnes, row, "tonnes", name)
            if row["tonnes"]
            else None,
            "route": row["route"] if (row["reclaimer"], row["route"]) in ways else None,
        }
        self._in_order(name, cells)
        return cells

    def call(self, row: Row) -> Cells:
        cells = {
            column: self.read(self._past, row, column, row["ship"]) if row[column] else None
            for column in ("moored", "sailed")
        }
        has_come = row["moored"] or row["sailed"]
        return cells | ({"berth": row["berth"]} if has_come and row["berth"] else {})

    def arrival(self, row: Row, moored: int | None) -> Cells:
        berthing = self.read(self._typing.minute, row, "berthing", row["ship"])
        if None not in (berthing, moored) and moored < berthing:
            self._refuse(row["ship"], "berthing", Message("board.moored_before"))
        return {"berthing": berthing}

    def stop(self, row: Row) -> Cells:
        name, minute = row["resource"], self._typing.minute
        start = self.read(minute, row, "start", name) if row["start"] else self.now
        cells = {"resource": name, "start": start, "end": self.read(minute, row, "end", name)}
        self._in_order(name, cells, 1)
        return cells

    def _past(self, text: str) -> int:
        if (minute := self._typing.minute(text)) > self.now:
            raise InputError(Message("board.after_now", text=text))
        return minute

    def _in_order(self, name: str, cells: Cells, least: int = 0) -> None:
        if None not in (cells["start"], cells["end"]) and cells["end"] < cells["start"] + least:
            self._refuse(name, "end", Message("board.ends_first"))

    def _refuse(self, name: str, column: str, message: str) -> None:
        place = [name, Message(f"board.column_{column}")]
        self.problems.append(Problem(message=Message("common.at", place=place, message=message)))
