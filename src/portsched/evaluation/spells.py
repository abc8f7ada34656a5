"""One spell of history beside its rate and its downtime: what it could move, and until when."""

from __future__ import annotations

from fractions import Fraction

from portsched.model.arithmetic import exact, plain, work_minutes
from portsched.model.instance import Instance
from portsched.model.periods import within, worked_until
from portsched.model.plan import Task
from portsched.model.task import whole_tonnes


class Spell:
    """`task` may be on a machine or a route that the rules would not allow it."""

    def __init__(self, instance: Instance, task: Task) -> None:
        self._instance, self._task = instance, task
        whole = whole_tonnes(instance, task)
        modes = instance.modes(task.pile, delivery=task.delivery, berth=task.berth)
        own = [mode for mode in modes if mode.reclaimer == task.reclaimer]
        taken = [mode for mode in own if mode.route == task.route] or own
        self.routes = [mode.route for mode in own]
        """Those that the machine may take for it. None are where it may not take the task."""
        machine = instance.reclaimer(task.reclaimer)
        rate = machine.stack_rate_t_h if task.delivery else machine.rate_t_h
        if mode := min(taken or (() if rate else modes), key=lambda m: m.minutes, default=None):
            rate = mode.rate_t_h
        self.rate = exact(rate) if rate else whole * 60 / (mode.minutes if mode else 1)
        """Tonnes an hour."""
        # Where the route is not known, only what every route holds was surely held.
        first, *others = [mode.holds for mode in taken] or [
            () if task.delivery else tuple(machine.conveyors)
        ]
        self.holds = tuple(id for id in first if all(id in holds for holds in others))
        self.resources = (task.reclaimer, *self.holds, *filter(None, [task.berth]))
        self.down = instance.outages(self.resources)
        self.pauses = instance.outages(self.resources, pause=True)

    def minutes_for(self, tonnes: Fraction) -> int:
        """The minutes of work that these tonnes take."""
        up = self._instance.terminal.rounding == "up"
        return work_minutes(plain(tonnes), plain(self.rate), up) if tonnes > 0 else 0

    def working(self, start: int, end: int) -> int:
        """The minutes of [start, end) in which nothing was down or paused."""
        minutes, reached = max(0, end - start), start
        for first, last in sorted(within(self.down, start, end) + within(self.pauses, start, end)):
            minutes -= max(0, last - max(first, reached))
            reached = max(reached, last)
        return minutes

    def carried_on(self, now: int, left: Fraction) -> tuple[int, Fraction]:
        """The end and the tonnes of a spell that is under way at `now`, and began with `left`."""
        task = self._task
        if task.tonnes is None:
            moved = min(left, self.rate * self.working(task.start, now) / 60)
        else:
            moved = exact(task.tonnes)
        end = worked_until(self.pauses, now, self.minutes_for(left - moved))
        next_down = self.down[self.down[:, 1].searchsorted(now, "right") :][:1, 0].tolist()
        if next_down and next_down[0] < end:
            # What is down already stopped it when that began.
            end = max(task.start, next_down[0])
            return end, moved + self.rate * self.working(now, max(now, end)) / 60
        return end, max(left, moved)
