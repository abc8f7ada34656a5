"""Ships, the berths that each may use, and the queues there (rules 19 to 22)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from heapq import nlargest
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from portsched.model.instance import Instance, queued, ways_of
from portsched.model.records import Ship
from portsched.solver.compile.calendars import Calendars
from portsched.solver.compile.history import History
from portsched.solver.compile.layout import ENDLESS, MOORING, NEVER, SHIP, integers, numbers
from portsched.solver.compile.precedence import Precedence, arrives

_LEEWAY = 1 + 1e-12  # rates that add up to the limit exactly may not do so as floats


class Queues(NamedTuple):
    """By ship: its mooring, and the ship before it there. -1 is open, or none."""

    moorings: NDArray[np.int32]
    ahead: NDArray[np.int32]

    def equals(self, other: Queues) -> bool:
        return all(map(np.array_equal, self, other))


class Berths:
    """`ships` and `moorings` for the core. Mooring m is at the berth `at[m]`, or at none."""

    def __init__(
        self, instance: Instance, history: History, pending: Precedence, calendars: Calendars
    ) -> None:
        self._instance, self._history, self._calendars = instance, history, calendars
        offered = list(map(self._offered, instance.ships))
        self.at = [berth for berths in offered for berth in berths]
        self.ids = [berth for berth in dict.fromkeys(self.at) if berth is not None]
        """The berths in use, by number."""
        ships = self.ships = np.zeros(len(offered), SHIP)
        counts = integers(list(map(len, offered)))
        ships["mooring_hi"] = counts.cumsum()
        ships["mooring_lo"] = ships["mooring_hi"] - counts
        ships["first_lo"], ships["first_hi"] = pending.first
        ships["last_lo"], ships["last_hi"] = pending.last
        self._describe_ships()
        self._rank_ships()
        self.moorings = np.zeros(len(self.at), MOORING)
        self.moorings["ship"] = numbers(len(ships)).repeat(counts)
        self._describe_moorings()
        if history.now is not None:
            self._add_history()
        tides, firsts = self.moorings["tide"], ships["mooring_lo"]
        common = np.minimum.reduceat(tides, firsts) == np.maximum.reduceat(tides, firsts)
        ships["mooring"], ships["tide"] = -1, np.where(common, tides[firsts], -1)
        self._release_first_steps(pending)

    def forced(self) -> tuple[Queues, bool]:
        """What all plans' queues have in common, and whether that is all of them."""
        ships = self.ships
        pinned = ships["mooring_hi"] - ships["mooring_lo"] == 1
        berth = self.moorings["berth"][ships["mooring_lo"]]
        waiting = np.flatnonzero(pinned & (berth >= 0) & (ships["first_hi"] > ships["first_lo"]))
        waiting = waiting[np.lexsort((ships["rank"][waiting], berth[waiting]))]
        first, second = waiting[:-1], waiting[1:]
        follows = berth[first] == berth[second]
        free = ships["passes"][second] <= ships["rank"][first]
        free &= follows & (ships["firm"][first] == 0) & (ships["firm"][second] == 0)
        ahead = np.full(len(ships), -1, np.int32)
        ahead[second[follows & ~free]] = first[follows & ~free]
        moorings = np.where(pinned, ships["mooring_lo"], -1).astype(np.int32)
        return Queues(moorings, ahead), bool(pinned.all() and not free.any())

    def first_come(self, kept: Mapping[str, str]) -> Queues:
        """Each ship in turn gets the berth that is expected to be free first for it.

        A ship is expected to load its piles one after another, each as fast as the berth allows.
        One that may use its berth in `kept` takes that.
        """
        instance, moorings = self._instance, self.moorings
        ready, work, changeover = (moorings[n].tolist() for n in ("ready", "work", "changeover"))
        columns = self.ships[["mooring_lo", "mooring_hi", "pre_load", "first_lo", "first_hi"]]
        rows = columns.tolist()
        chosen, ahead = [row[0] for row in rows], [-1] * len(rows)
        free: dict[str | None, int] = {}
        last: dict[str | None, int] = {}
        begins = self._history.begins
        for number in self.in_rank:
            ship, (lo, hi, pre_load, first_lo, first_hi) = instance.ships[number], rows[number]
            if first_lo == first_hi or self.at[lo] is None:
                continue
            own = [m for m in range(lo, hi) if self.at[m] == kept.get(ship.id)] or range(lo, hi)
            start, mooring = min(
                (max(ready[m], free.get(self.at[m], NEVER) + pre_load), m) for m in own
            )
            berth, loaded = self.at[mooring], max(start, begins) + work[mooring]
            free[berth] = instance.sails(ship.id, berth, loaded) + changeover[mooring]
            chosen[number], ahead[number], last[berth] = mooring, last.get(berth, -1), number
        return Queues(np.array(chosen, np.int32), np.array(ahead, np.int32))

    def _offered(self, ship: Ship) -> Sequence[str | None]:
        if ship.id in self._history.berths or ship.sailed is not None:
            return (self._history.berths.get(ship.id),)
        return ways_of(self._instance).berths_for(ship) or (None,)

    def _describe_ships(self) -> None:
        records, ships, due = self._instance.ships, self.ships, self._instance.due
        dues = (
            due(ship.id) if ship.due is None and ship.laytime_t_day else ship.due
            for ship in records
        )
        ships["due"] = [ENDLESS if time is None else time for time in dues]
        ships["berthing"] = [ship.berthing for ship in records]
        ships["pre_load"] = [ship.pre_load_min for ship in records]
        ships["post_load"] = [ship.post_load_min for ship in records]
        ships["firm"] = [ship.firm for ship in records]
        ships["finish"] = NEVER

    def _rank_ships(self) -> None:
        """Rule 20. Ships that have moored come first, in the order in which they did."""
        records, ships = self._instance.ships, self.ships
        times = integers(list(map(queued, records)))
        moored = np.full(len(records), ENDLESS, np.int64)
        if self._history.now is not None:
            moored[:] = list(map(self._moored, records))
        order = np.lexsort((times, moored))
        self.in_rank: list[int] = order.tolist()
        ships["rank"][order] = numbers(len(order))
        ships["firm"] |= moored < ENDLESS
        ranked = np.where(moored < ENDLESS, NEVER, times)[order]
        passes = ranked.searchsorted(times - self._instance.terminal.overtake_min, "right")
        ships["passes"] = np.minimum(passes, ships["rank"])

    def _moored(self, ship: Ship) -> int:
        stay = self._history.stays.get(ship.id)
        if ship.moored is not None or stay is None:
            return ENDLESS if ship.moored is None else ship.moored
        return stay.sails if stay.first is None else stay.first.start

    def _describe_moorings(self) -> None:
        instance, moorings, calendars = self._instance, self.moorings, self._calendars
        ship, berths = moorings["ship"], list(map(instance.berth, self.ids))
        number = {id: n for n, id in enumerate(self.ids)}
        # Each list by berth ends with the value for no berth, which has the number -1.
        berth = moorings["berth"] = integers([number.get(id or "", -1) for id in self.at])
        moorings["changeover"] = integers([row.changeover_min for row in berths] + [0])[berth]
        down = [calendars.number(instance.outages([id])) for id in self.ids]
        moorings["downtime"] = integers([*down, -1])[berth]
        by_berth = np.array([row.rate_t_h or inf for row in berths] + [inf], np.float64)
        by_ship = np.array([row.rate_t_h or inf for row in instance.ships], np.float64)
        self.limits = np.minimum(by_berth[berth], by_ship[ship])
        moorings["limit"] = self.limits * _LEEWAY
        arrivals = integers(list(map(arrives, instance.ships)))
        moorings["ready"] = (arrivals + self.ships["pre_load"])[ship]
        moorings["tide"] = -1
        if instance.tides:
            records = map(instance.ships.__getitem__, ship.tolist())
            moorings["tide"] = [
                calendars.number(instance.no_sailing(record.id, id))
                if record.sailed is None
                else -1
                for record, id in zip(records, self.at, strict=True)
            ]

    def _add_history(self) -> None:
        """The next ship waits until all of history has sailed. One that has moored does not."""
        ships, moorings, stays = self.ships, self.moorings, self._history.stays
        sailed: dict[str | None, int] = defaultdict(lambda: NEVER)
        loaded: dict[str | None, list[int]] = defaultdict(lambda: [NEVER, NEVER])
        for number, ship in enumerate(self._instance.ships):
            if (stay := stays.get(ship.id)) is None:
                continue
            row = ships[number]
            row["finish"], row["pre_load"] = stay.loaded, 0
            moorings["ready"][row["mooring_lo"] : row["mooring_hi"]] = arrives(ship)
            if ship.sailed is not None:
                row["post_load"] = stay.sails - stay.loaded
            if (berth := self.at[row["mooring_lo"]]) is not None:
                sailed[berth] = max(sailed[berth], stay.sails)
                loaded[berth] = nlargest(2, [*loaded[berth], stay.loaded])
        moored = np.array([self._moored(ship) < ENDLESS for ship in self._instance.ships], bool)
        ship = moorings["ship"]
        vacated = integers([sailed[id] for id in self.at]) + moorings["changeover"]
        last, second = integers([loaded[id] for id in self.at]).reshape(-1, 2).T
        others = np.where(ships["finish"][ship] == last, second, last)
        free = np.where(moored[ship], others, vacated + ships["pre_load"][ship])
        moorings["ready"] = np.maximum(moorings["ready"], free)

    def _release_first_steps(self, pending: Precedence) -> None:
        """While its berth is open, a ship is ready when it would be at the best of them."""
        tasks, ships = pending.tasks, self.ships
        ready = np.minimum.reduceat(self.moorings["ready"], ships["mooring_lo"])
        first = np.flatnonzero(pending.reclaims & (tasks["before_hi"] == tasks["before_lo"]))
        tasks["release"][first] = np.maximum(tasks["release"][first], ready[tasks["ship"][first]])
