"""Why a ship waits for a pile, worked out from the plan alone.

A task's waits share out the minutes between when its ship could have taken it and its start. The
causes are taken one after the other, and each gets the minutes by which it holds the task up
beyond those before it. The last to do so is the binding cause, and is listed first.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from portsched.evaluation.downtime import pauses
from portsched.evaluation.limits import Limit
from portsched.evaluation.timeline import PlacedTask
from portsched.model.instance import Instance
from portsched.model.plan import Cause, Wait

_CAUSES: dict[str, Cause] = {
    "berth": "berth",
    "pile": "pile",
    "stacking": "stacking",
    "zero": "now",
    "reclaimer": "reclaimer",
    "conveyor": "conveyor",
    "rail": "rail",
    "position": "rail",
    "loading_rate": "loading_rate",
    "route": "conveyor",
    "equipment": "equipment",
    "sailing": "berth",
    "tide": "berth",
    "moored": "berth",
    "pre_load": "pre_load",
}


def waits(instance: Instance, now: int | None, placed: PlacedTask) -> tuple[Wait, ...]:
    """The binding cause, then the other causes from latest to earliest, then travel."""
    if (turn := placed.turn) is None or placed.task.start <= turn.until:
        return ()
    set_off = 0 if instance.terminal.early_travel else placed.travel
    ledger = _Ledger(instance, placed, turn.until, set_off)
    for limit in placed.ready:
        ledger.wait_for(limit, set_off)
    ledger.wait_for(placed.free, placed.travel)
    ledger.sit_out_downtime()
    for limit in sorted(placed.clear, key=lambda limit: limit.until):
        ledger.wait_for(limit, 0)
    ledger.sit_out_downtime()
    if now is not None and not placed.history:
        on_its_way = placed.task.start - placed.travel < now
        ledger.hold("now", None, now, 0 if on_its_way else placed.travel)
        ledger.sit_out_downtime()
    return ledger.close()


def last_minutes(waits: Sequence[Wait], minutes: int) -> Iterator[tuple[Cause, int]]:
    """The causes of only the last `minutes` before a task's start."""
    for wait in sorted(waits, key=lambda wait: (wait.cause != "idle", wait.cause != "travel")):
        if minutes <= 0:
            return
        yield wait.cause, min(wait.minutes, minutes)
        minutes -= wait.minutes


class _Ledger:
    """The minutes shared out so far, and the earliest start that their causes allow."""

    def __init__(self, instance: Instance, placed: PlacedTask, turn: int, lead: int) -> None:
        self._instance = instance
        self._placed = placed
        self._shared_to = turn
        self._earliest = turn + lead
        self._minutes: dict[tuple[Cause, str | None], int] = {}

    def wait_for(self, limit: Limit, lead: int) -> None:
        if limit.until + lead > self._earliest:
            self.hold(_CAUSES[limit.kind], _in_the_way(limit), limit.until, lead)

    def hold(self, cause: Cause, other: str | None, until: int, lead: int) -> None:
        """Something that ends at `until`, and after which `lead` minutes of travel remain."""
        if until + lead > self._earliest:
            self._earliest = until + lead
            if minutes := self._share(until):
                self._minutes[cause, other] = self._minutes.pop((cause, other), 0) + minutes

    def sit_out_downtime(self) -> None:
        """Move on to the first start outside a pause from which the task fits between downtimes."""
        task, path, tried = self._placed.task, self._placed.path, None
        if path is None or not (path.down or path.pauses):
            return
        paused = path.pauses
        work = task.end - task.start - (paused.minutes(task.start, task.end) if paused else 0)
        while tried != self._earliest < task.start:
            tried = self._earliest
            if paused and (period := paused.first(tried, tried + 1)):
                self.hold("pause", self._paused(path.resources, tried), period[1], 0)
            for resource, periods in path.down:
                lead = self._placed.travel if resource == task.reclaimer else 0
                end = paused.finish(self._earliest, work) if paused else self._earliest + work
                if period := periods.first(self._earliest - lead, end):
                    self.hold("downtime", resource, period[1], lead)

    def _paused(self, resources: Sequence[str], minute: int) -> str:
        return next(
            id for id in resources if pauses(self._instance, [id]).first(minute, minute + 1)
        )

    def close(self) -> tuple[Wait, ...]:
        travel = self._share(self._earliest)
        if idle := self._share(self._placed.task.start):
            self._minutes["idle", None] = idle
        found = [
            Wait(cause=cause, minutes=minutes, other=other)
            for (cause, other), minutes in reversed(self._minutes.items())
        ]
        return (*found, Wait(cause="travel", minutes=travel)) if travel else tuple(found)

    def _share(self, until: int) -> int:
        minutes = max(0, min(until, self._placed.task.start) - self._shared_to)
        self._shared_to += minutes
        return minutes


def _in_the_way(limit: Limit) -> str | None:
    """The ship on the berth, the delivery being stacked, or the pile being worked."""
    if limit.task is None:
        return None if limit.kind in ("moored", "pre_load") else limit.owner
    return limit.task.delivery if limit.kind == "stacking" else limit.task.pile
