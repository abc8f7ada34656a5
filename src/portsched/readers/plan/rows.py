"""From the rows of a plan's table to the tasks that they state. No edit passes in silence."""

from __future__ import annotations

from functools import cached_property

from portsched._dataclass import dataclass
from portsched.formats.fingerprints import AsWritten
from portsched.formats.plan_schema import STAY
from portsched.formats.text import NOTHING
from portsched.language import Message
from portsched.model.arithmetic import MAX_QUANTITY
from portsched.model.instance import Instance
from portsched.model.values import shown
from portsched.readers.plan.tasks import StatedTask, whole_tonnes
from portsched.readers.plan.ways import berth_ids, route_ids
from portsched.readers.sources.sheet import Findings
from portsched.readers.tables.cells import Values
from portsched.readers.tables.references import Known
from portsched.readers.tables.table import Found

_CHOICES = ("reclaimer", "pile", "delivery", "berth", "route", "tonnes")
"""The columns from which a task's minutes follow."""
_LONGEST_TRAVEL = 10**9
_DAY, _FAR_DAYS = 1440, 180


def respell(found: Found, values: Values, instance: Instance, findings: Findings) -> None:
    """Spell ids as the instance does, forgiving case, spaces and zeros that a spreadsheet took."""
    tables = {
        "pile": {pile.id for pile in instance.piles},
        "delivery": {delivery.id for delivery in instance.deliveries},
        "reclaimer": {machine.id for machine in instance.reclaimers},
        "berth": berth_ids(instance),
        "route": route_ids(instance),
    }
    for name in filter(found.fields.__contains__, tables):
        ids = tables[name]
        known, unpadded = Known(ids), _unpadded(ids) if not found.sheet.keyed else {}
        cells = found.fields[name].cells
        for entry, id in enumerate(values[name]):
            if id is None and cells[entry] in NOTHING & ids:
                values[name][entry] = cells[entry]
            elif id is not None and id not in ids:
                values[name][entry] = meant = unpadded.get(id) or known.spelling(id)
                if meant != id:
                    message = Message("tables.respelt", id=shown(id), meant=shown(meant))
                    findings.routine(found.at(message, entry, name), "spelling")


def _unpadded(ids: set[str]) -> dict[str, str | None]:
    """For an id such as 007, the 7 that Excel makes of it, unless two ids would give that."""
    unpadded: dict[str, str | None] = {}
    for id in filter(str.isdecimal, ids):
        number = id.lstrip("0") or "0"
        unpadded[number] = None if number in unpadded else id
    return unpadded


@dataclass
class Rows:
    """Reads the rows, on the file's own minutes. `derived` has the raw cells of those columns."""

    found: Found
    values: Values
    derived: Values
    instance: Instance
    now: int | None
    format: int
    findings: Findings

    def tasks(self) -> list[StatedTask]:
        """Once a task is moved, the travel that is stated for those to come may be out of date."""
        tasks = [self._task(entry) for entry in range(len(self.found.rows))]
        for task in tasks if any(task.edits - {"end"} for task in tasks) else ():
            if not self._is_history(task):
                task.travel = None
        return tasks

    def _is_history(self, task: StatedTask) -> bool:
        return self.now is not None and task.start < self.now

    def _task(self, entry: int) -> StatedTask:
        values, written = self.values, self._as_written(entry)
        start = self._time(entry, "start", written)
        task = StatedTask(
            pile=values["pile"][entry],
            delivery=values["delivery"][entry],
            reclaimer=values["reclaimer"][entry],
            start=start or 0,
            end=self._time(entry, "end", written),
            berth=values["berth"][entry],
            route=values["route"][entry],
            tonnes=values["tonnes"][entry],
            travel=values["travel"][entry],
            under_way=values["under_way"][entry],
        )
        if written is None:
            self._doubt_ship(entry, task)
            self._pass_over_own_columns(entry, task)
        else:
            self._warn_of_derived_edits(entry, task, written)
            self._follow_edits(entry, task, written)
        self._validate(entry, task)
        if task.tonnes == values["outstanding"][entry]:
            task.tonnes = None
        return task

    def _as_written(self, entry: int) -> AsWritten | None:
        if (text := self.values["as_written"][entry]) is None:
            return None
        if (written := AsWritten.parse(text, self.values["fingerprint"][entry])) is None:
            message = Message("plan_files.damaged")
            self.findings.warn(self.found.at(message, entry, "as_written"), "damaged")
        return written

    def _time(self, entry: int, name: str, written: AsWritten | None) -> int | None:
        """A time that is given in minutes and by the clock: whichever of the two was edited."""
        other = f"{name}_clock"
        minutes: int | None = self.values[name][entry]
        clock: int | None = self.values[other][entry]
        if minutes is None or clock is None or minutes == clock:
            return clock if minutes is None else minutes
        if (old := written and getattr(written, name)) in (minutes, clock):
            edited, stale = (other, name) if minutes == old else (name, other)
            message = Message("plan_files.one_time_edited", edited=edited, stale=stale)
            self.findings.note(self.found.at(message, entry, edited), "two times")
            return clock if minutes == old else minutes
        times = {"column": name, "minutes": minutes, "other": other, "clock": clock}
        message = Message("plan_files.times_differ", **times)
        self.findings.error(self.found.at(message, entry, name))
        return minutes

    def _follow_edits(self, entry: int, task: StatedTask, written: AsWritten) -> None:
        """Bring the end and the travel into line with the cells that were changed."""
        present = filter(self.found.fields.__contains__, _CHOICES)
        changed = [name for name in present if written.differs(name, getattr(task, name))]
        times = [name for name in ("start", "end") if getattr(task, name) != getattr(written, name)]
        task.edits, task.stale_end = frozenset(changed + times), "end" not in times
        if task.edits & {"reclaimer", "pile", "delivery"}:
            task.travel, task.under_way = None, None if self.now is None else False
        elif self.now is not None and written.end <= self.now:
            changed = []  # Work that was over keeps its times when its tonnes are put right.
        if task.edits & {"pile", "delivery"} and "tonnes" not in changed:
            task.tonnes = None
        if task.edits & {"pile", "delivery"} and "berth" not in changed:
            task.berth = None
        self._doubt_start(entry, task, written)
        if task.stale_end and (changed or times):
            task.end, task.moved_from = None, None if changed else (written.start, written.end)
            name = changed[0] if changed else "start"
            message = Message("plan_files.end_follows", column=name)
            self.findings.note(self.found.at(message, entry, name), "end follows")

    def _doubt_start(self, entry: int, task: StatedTask, written: AsWritten) -> None:
        if (days := abs(task.start - written.start) // _DAY) > _FAR_DAYS:
            message = Message("plan_files.moved_far", days=days)
            self.findings.warn(self.found.at(message, entry, "start"), "far")
        if self.now is not None and task.start < self.now <= written.start:
            message = Message("plan_files.moved_to_history")
            self.findings.warn(self.found.at(message, entry, "start"), "history")

    def _warn_of_derived_edits(self, entry: int, task: StatedTask, written: AsWritten) -> None:
        for name in self.derived:
            if written.differs(name, self.derived[name][entry]):
                task.travel = None if name == "travel" else task.travel
                message = Message("plan_files.derived_edited", column=name)
                self.findings.warn(self.found.at(message, entry, name), name)

    def _doubt_ship(self, entry: int, task: StatedTask) -> None:
        stated = self.values["ship"][entry]
        ship = self.instance.ship_of(task.pile or "")
        if stated is not None and ship and stated != ship.id and stated not in Known([ship.id]):
            message = Message("plan_files.other_ship", stated=shown(stated), ship=ship.id)
            self.findings.warn(self.found.at(message, entry, "ship"), "ship")

    def _pass_over_own_columns(self, entry: int, task: StatedTask) -> None:
        """In a site's own list, columns with the names of format 2 may mean something else."""
        whole = whole_tonnes(task, self.instance)
        if whole is not None and task.tonnes == round(whole):
            task.tonnes = whole
        unused = [c.name for c in STAY if c.name in self.derived and self.derived[c.name][entry]]
        for name, known in self._left_to_instance.items():
            if (id := getattr(task, name)) is not None and id not in known:
                setattr(task, name, None)
                unused.append(name)
        for name in unused:
            message = Message("plan_files.not_read", column=name)
            self.findings.warn(self.found.at(message, entry, name), name)

    @cached_property
    def _left_to_instance(self) -> dict[str, set[str]]:
        """The columns in which a plan of format 1 has no choice here, and the ids that exist."""
        instance, known = self.instance, {}
        if self.format == 1 and all(len(instance.berths_for(s.id)) < 2 for s in instance.ships):
            known["berth"] = berth_ids(instance)
        if self.format == 1 and not route_ids(instance):
            known["route"] = set()
        return known

    def _validate(self, entry: int, task: StatedTask) -> None:
        def fault(column: str, code: str, **values: object) -> None:
            self.findings.error(self.found.at(Message(code, **values), entry, column))

        kind = self.values["kind"][entry]
        if task.pile is None and task.delivery is None:
            fault("pile", "plan_files.no_work")
        elif kind == "stack" and task.delivery is None:
            fault("kind", "plan_files.stack_without_delivery")
        elif kind == "reclaim" and task.delivery is not None:
            fault("kind", "plan_files.reclaim_with_delivery")
        if task.delivery is not None and task.berth is not None:
            task.berth = None
            message = Message("plan_files.berth_of_delivery")
            self.findings.warn(self.found.at(message, entry, "berth"), "berth")
        if task.tonnes is not None and not 0 <= task.tonnes <= MAX_QUANTITY:
            fault("tonnes", "plan_files.bad_tonnes", value=shown(task.tonnes), most=MAX_QUANTITY)
        if task.travel is not None:
            if 0 <= task.travel <= _LONGEST_TRAVEL and task.travel % 1 == 0:
                task.travel = int(task.travel)
            else:
                fault("travel", "plan_files.bad_travel", value=shown(task.travel))
        if self._is_history(task) and task.end is not None and task.end < task.start:
            fault("end", "plan_files.ends_before_start")
