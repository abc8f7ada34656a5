"""Downtime, pauses and closed tides as the core's calendars."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from portsched.model.instance import Instance
from portsched.model.periods import Periods
from portsched.solver.compile._table import Table
from portsched.solver.compile.layout import ENDLESS, SPAN

_LONG = 512  # spans; longer calendars are not merged, or each route would get its own copy
_END = SPAN.pack(ENDLESS, ENDLESS)


class Calendars:
    """Sorted lists of spans that do not touch. Those that have the same rows share one."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.bounds = array("i", [0])
        self._parts: list[Periods] = []  # which also keeps their ids from being reused
        self._numbers: dict[int, int] = {}

    @property
    def spans(self) -> Table:
        return Table(SPAN, bytearray().join(periods.tobytes() + _END for periods in self._parts))

    def number(self, periods: Periods) -> int:
        """The calendar of periods that the instance gave; -1 if there are none."""
        if not len(periods):
            return -1
        if id(periods) not in self._numbers:
            self._numbers[id(periods)] = len(self.bounds) - 1
            self._parts.append(periods)
            self.bounds.append(self.bounds[-1] + len(periods) + 1)
        return self._numbers[id(periods)]

    def downtime(self, resource: str) -> int:
        """The calendar of one resource's downtime, without pauses; or -1."""
        return self.number(self._instance.outages([resource])) if self._instance.downtime else -1

    def of(self, resources: Sequence[str], *, pause: bool = False) -> list[int]:
        """The calendars that together say when any of these is down, or else paused."""
        outages = self._instance.outages
        own = {id: outages([id], pause=pause) for id in resources}
        short = outages([id for id in own if len(own[id]) <= _LONG], pause=pause)
        long = [periods for periods in own.values() if len(periods) > _LONG]
        return [self.number(periods) for periods in (short, *long) if len(periods)]
