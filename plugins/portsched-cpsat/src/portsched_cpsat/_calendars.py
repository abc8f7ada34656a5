"""When a mode may start and how long it then lasts (rules 11 and 15), and how far to look."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate, pairwise

import numpy as np
from numpy.typing import NDArray

import portsched
from portsched_cpsat._jobs import Work

Periods = NDArray[np.int64]
"""Rows of start and end, in order, that do not touch."""


def between(periods: Periods, since: int, until: int) -> list[list[int]]:
    """The periods that meet [since, until]. Downtime and tides may go on for years after that."""
    edges = periods.reshape(-1)
    first, last = edges.searchsorted([since, until], "right")
    rows: list[list[int]] = periods[first // 2 : (last + 1) // 2].tolist()
    return rows


class Calendar:
    """The pauses and the downtime of all that a mode uses."""

    def __init__(self, pauses: Periods, down: Periods) -> None:
        self._pauses, self._down = pauses, down
        self._pause_starts, self._pause_ends = pauses.T.tolist()
        self._down_starts, self._down_ends = down.T.tolist()
        self._paused = [0, *accumulate((pauses[:, 1] - pauses[:, 0]).tolist())]
        self._stops = [
            at - past for at, past in zip(self._pause_starts, self._paused, strict=False)
        ]
        """When each pause begins, on the clock of `_worked`."""

    def _worked(self, minute: int) -> int:
        """The time on a clock that stands still in pauses."""
        past = bisect_right(self._pause_ends, minute)
        return min([minute - self._paused[past], *self._stops[past : past + 1]])

    def _minute(self, worked: int) -> int:
        """The minute of work that begins at this time on that clock."""
        return worked + self._paused[bisect_right(self._stops, worked)]

    def _end(self, start: int, minutes: int) -> int:
        return self._minute(self._worked(start) + minutes - 1) + 1

    def _down_until(self, start: int, end: int) -> int | None:
        """The end of the first downtime that meets [start, end)."""
        row = bisect_right(self._down_ends, start)
        meets = row < len(self._down) and self._down_starts[row] < end
        return self._down_ends[row] if meets else None

    def first_end(self, ready: int, travel: int, minutes: int) -> int:
        """The soonest end, if nothing may be down during the travel either."""
        while True:
            start = self._minute(self._worked(ready + travel))
            end = self._end(start, minutes)
            if (until := self._down_until(start - travel, end)) is None:
                return end
            ready = until

    def starts(self, minutes: int, since: int, until: int) -> dict[int, list[list[int]]]:
        """For each length that the work may have, the ranges of starts that give it."""

        def first_to_reach(minute: int) -> int:
            return self._minute(self._worked(minute) - minutes + 1)

        cuts = {since, first_to_reach(until), until + 1}
        for begins, ends in between(self._pauses, since, until) + between(self._down, since, until):
            cuts |= {first_to_reach(begins), begins, ends}
        ranges = defaultdict(list)
        for start, stop in pairwise(sorted(cut for cut in cuts if since <= cut <= until + 1)):
            end = self._end(start, minutes)
            is_paused = self._minute(self._worked(start)) > start
            if not is_paused and end <= until and self._down_until(start, end) is None:
                ranges[end - start].append([start, stop - 1])
        return ranges


class Calendars:
    """Modes that meet the same rows of downtime share a calendar."""

    def __init__(self, instance: portsched.Instance) -> None:
        self._instance = instance
        self._found: dict[tuple[int, int], Calendar] = {}

    def of(self, mode: portsched.Mode) -> Calendar:
        used = [mode.reclaimer, *mode.holds, *filter(None, [mode.berth])]
        pauses, down = self._instance.outages(used, pause=True), self._instance.outages(used)
        key = id(pauses), id(down)  # The calendar keeps both alive.
        if key not in self._found:
            self._found[key] = Calendar(pauses, down)
        return self._found[key]


def horizon(work: Work, calendars: Calendars) -> int:
    """A minute by which any plan without needless waiting has ended.

    At worst each job waits for all that start before it, and is then the longest of them all.
    """
    instance, move = work.instance, _longest_move(work.instance)
    longest: dict[Calendar, int] = defaultdict(int)
    for job in work.jobs:
        for mode in job.modes:
            calendar = calendars.of(mode)
            longest[calendar] = max(longest[calendar], mode.minutes)
    pause = max((berth.changeover_min for berth in instance.berths), default=0)
    pause += max((ship.pre_load_min for ship in instance.ships), default=0)
    leaving = {
        (id(instance.no_sailing(ship, berth)), visit.ship.post_load_min): (ship, berth)
        for ship, visit in work.visits.items()
        for berth in visit.berths
    }
    known = [work.now or 0, *(task.end for task in work.history)]
    known += [visit.call.sails for visit in work.visits.values() if not visit.steps]
    minute = max(0, *known, *(job.ready for job in work.jobs))
    for _ in work.jobs:
        ready = pause + max([minute, *(instance.sails(*at, minute) for at in leaving.values())])
        minute = max(each.first_end(ready, move, minutes) for each, minutes in longest.items())
    return max([minute, *(job.task.end for job in work.jobs)])


def _longest_move(instance: portsched.Instance) -> int:
    """No travel takes longer, nor any wait for a rail to clear."""
    places = [machine.position_m for machine in instance.reclaimers]
    places += [edge for pile in instance.piles for edge in (pile.from_m, pile.to_m)]
    length = max(places, default=0) - min(places, default=0)
    length += instance.terminal.rail_gap_m * len(instance.reclaimers)
    return int(length / min((m.speed_m_min for m in instance.reclaimers), default=1)) + 2
