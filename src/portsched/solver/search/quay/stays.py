"""The instance as queues of stays, which all passes over it share."""

from __future__ import annotations

from heapq import heappush, heapreplace

import numpy as np
from numpy.typing import NDArray

from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.compile.layout import Ints, fields, integers, numbers
from portsched.solver.search.quay._stays import Stopwatch
from portsched.solver.tuning import TUNING

# The structs of _stays.pxd and _growth.pxd, which document the fields.
CALL = np.dtype(fields("i4", "first stay_lo stay_hi rank overtakes yields"))
STAY = np.dtype(
    fields("i8", "opens lead minutes soonest")
    + fields("f8", "cost")
    + fields("i4", "ship call queue legs tide"),
    align=True,
)
LEG = np.dtype(
    fields("i8", "minutes rest") + fields("f8", "cost") + fields("i4", "mode_lo mode_hi")
)
QUEUE = np.dtype(
    fields("i8", "changeover") + fields("f8", "stretch") + fields("i4", "calendar is_berth")
)
SIGHTING = np.dtype(fields("i8", "entry") + fields("i4", "number"), align=True)

Rows = NDArray[np.void]

_ANY_RANK = 2**31 - 1


def has_queues(arrays: Arrays) -> bool:
    """Whether ships have berths or an order to choose, or else queue for machines."""
    return not arrays.has_fixed_queues or queues_for_machines(arrays)


def queues_for_machines(arrays: Arrays) -> bool:
    """Whether each ship is one task at no berth, so that a machine is to it what a berth is."""
    ships = arrays.ships[arrays.ships["first_hi"] > arrays.ships["first_lo"]]
    berths = arrays.moorings["berth"][ships["mooring_lo"]]
    return len(ships) > 1 and bool(
        ((ships["last_hi"] == ships["first_lo"] + 1) & (berths < 0)).all()
    )


class Stays:
    """Call c is the ship `ships[c]`, and `stay_of[mode]` the stay that a mode is part of, or -1.

    A queue is a berth or a machine. Among ships at berths, those that need none get queues of
    their own in which they seldom meet.
    """

    def __init__(self, root: Arrays, start: Choices) -> None:
        arrays = self.arrays = root.unbound
        self.ships = np.flatnonzero(arrays.ships["first_hi"] > arrays.ships["first_lo"])
        self.by_machine = queues_for_machines(arrays)
        self._find_stays(start)
        self._describe_calls()
        self._find_legs()
        self._find_trains()
        Stopwatch(arrays.graph).measure(self.calls, self.rows, self.legs, self.step_ends)
        self.typical = int(np.minimum.reduceat(self.rows["minutes"], self.calls["stay_lo"]).mean())
        """The minutes of a typical stay, from which the settings scale."""
        self.is_direct = len(self.rows) == len(arrays.modes)
        """Whether each stay is one mode, so that queues are a whole plan."""

    def _find_stays(self, start: Choices) -> None:
        arrays, modes = self.arrays, self.arrays.modes
        reclaiming = np.flatnonzero(modes["reclaims"])
        count = len(arrays.machines) if self.by_machine else 1
        keys = modes["mooring"].astype(np.int64) * count + modes["machine"] % count
        _, firsts, stay_of = np.unique(keys[reclaiming], return_index=True, return_inverse=True)
        self.stay_of = np.full(len(modes), -1, np.int64)
        self.stay_of[reclaiming] = stay_of
        self.first_modes = reclaiming[firsts]
        samples = modes[self.first_modes]
        moorings = arrays.moorings[samples["mooring"]]
        rows = self.rows = np.zeros(len(samples), STAY)
        rows["ship"], rows["tide"] = moorings["ship"], moorings["tide"]
        rows["call"] = self.ships.searchsorted(rows["ship"])
        if self.by_machine:
            queues, calendars = samples["machine"], arrays.machines["calendar"][samples["machine"]]
            ready = np.maximum(arrays.tasks["release"][samples["task"]], samples["earliest"])
            rows["opens"] = np.maximum(ready, arrays.machines["free"][queues])
        else:
            queues, calendars = self._berths(moorings["berth"], start), moorings["downtime"]
            rows["lead"] = arrays.ships["pre_load"][rows["ship"]]
            rows["opens"] = np.maximum(moorings["ready"], arrays.history.begins) - rows["lead"]
        _, firsts, rows["queue"] = np.unique(queues, return_index=True, return_inverse=True)
        self.queues = np.zeros(len(firsts), QUEUE)
        self.queues["changeover"] = moorings["changeover"][firsts]
        self.queues["calendar"] = calendars[firsts]
        self.queues["is_berth"] = moorings["berth"][firsts] >= 0
        self.table = np.full((len(self.ships), len(firsts)), -1, np.int32)
        self.table[rows["call"], rows["queue"]] = numbers(len(rows))

    def _berths(self, berths: Ints, start: Choices) -> Ints:
        """Each stay's berth, or a negative number that it shares with ships at other times."""
        arrays, berths = self.arrays, berths.astype(np.int64)
        free = np.flatnonzero(berths < 0)
        if len(free):
            ships = self.rows["ship"][free]
            begins = arrays.ships["berthing"][ships]
            ends = arrays.finishes(arrays.slots(start)["end"])[ships]
            heap: list[tuple[int, int]] = []
            for index in np.argsort(begins, kind="stable").tolist():
                fresh = not heap or (heap[0][0] > begins[index] and len(heap) < TUNING.open_queues)
                berths[free[index]] = number = ~len(heap) if fresh else heap[0][1]
                (heappush if fresh else heapreplace)(heap, (ends[index], number))
        return berths

    def _describe_calls(self) -> None:
        ships = self.arrays.ships[self.ships]
        calls = self.calls = np.zeros(len(ships), CALL)
        bounds = self.rows["call"].searchsorted(numbers(len(ships) + 1))
        calls["stay_lo"], calls["stay_hi"] = bounds[:-1], bounds[1:]
        calls["first"] = ships["first_lo"]
        ranked = self.arrays.moorings["berth"][ships["mooring_lo"]] >= 0
        firm = ranked & (ships["firm"] > 0)
        calls["rank"] = ships["rank"]
        calls["overtakes"] = np.where(firm, ships["rank"], ships["passes"] * ranked)
        calls["yields"] = np.where(firm, ships["rank"], _ANY_RANK)
        self.gated = bool(firm.any() or calls["overtakes"].max() > calls["rank"].min())

    def _find_legs(self) -> None:
        """A stay has a leg for every task from its ship's first to last, deliveries among them."""
        arrays, rows = self.arrays, self.rows
        ships = arrays.ships[rows["ship"]]
        spans = ships["last_hi"] - ships["first_lo"]
        self.leg_starts = spans.cumsum() - spans
        rows["legs"] = self.leg_starts - ships["first_lo"]
        self.legs = np.zeros(int(spans.sum()), LEG)
        modes = np.flatnonzero(self.stay_of >= 0)
        legs = rows["legs"][self.stay_of[modes]] + arrays.modes["task"][modes]
        firsts = np.flatnonzero(np.diff(legs, prepend=-1))
        counts = np.diff(firsts, append=len(legs))
        self.legs["mode_lo"][legs[firsts]] = modes[firsts]
        self.legs["mode_hi"][legs[firsts]] = modes[firsts] + counts
        tasks = arrays.tasks
        self.most_modes = int((tasks["mode_hi"] - tasks["mode_lo"]).max())

        # A step ends where the next one's predecessors do, or with its ship.
        ends = np.append(arrays.ships["last_hi"], 0)[tasks["ship"]]
        followed = np.flatnonzero(tasks["after_hi"] > tasks["after_lo"])
        ends[followed] = tasks["before_hi"][tasks["after_lo"][followed]]
        self.step_ends = ends.astype(np.int32)
        reclaims = np.flatnonzero(arrays.modes["reclaims"][tasks["mode_lo"]])
        longest = int((ends[reclaims] - reclaims).max())
        self.most_open = min(len(reclaims), longest * len(self.queues))

    def _find_trains(self) -> None:
        tasks = self.arrays.tasks
        stacks = self.arrays.modes["reclaims"][tasks["mode_lo"]] == 0
        firsts = np.flatnonzero(stacks & (tasks["supply"] < 0))
        self.trains_due = sightings(tasks["release"][firsts], firsts, firsts)
        self.most_trains = min(len(firsts), TUNING.most_trains)
        places = np.full(len(tasks), -1, np.int64)
        places[self.trains_due["number"]] = numbers(len(firsts))
        train_of, supplied = places.tolist(), np.flatnonzero(tasks["supply"] >= 0)
        for task, supply in zip(supplied.tolist(), tasks["supply"][supplied].tolist(), strict=True):
            train_of[task] = train_of[supply]
        self.train_of = integers(train_of).astype(np.int32)


def sightings(entries: Ints, ties: Ints, items: Ints) -> Rows:
    """The items in the order in which a partial plan takes them up."""
    order = np.lexsort((ties, entries))
    rows = np.zeros(len(order), SIGHTING)
    rows["entry"], rows["number"] = entries[order], items[order]
    return rows
