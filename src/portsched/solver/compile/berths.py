"""Ships, the berths that each may use, and the queues there (rules 19 to 22)."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from heapq import nlargest
from math import inf
from typing import NamedTuple

from portsched.model.instance import Instance, queued, ways_of
from portsched.model.records import Ship
from portsched.solver.compile._precedence import Precedence
from portsched.solver.compile._table import Table
from portsched.solver.compile.calendars import Calendars
from portsched.solver.compile.history import History, way_of
from portsched.solver.compile.layout import ENDLESS, MOORING, NEVER, RUNNING, SHIP, filled

_LEEWAY = 1 + 1e-12  # rates that add up to the limit exactly may not do so as floats


class Queues(NamedTuple):
    """By ship: its mooring, and the ship before it there. -1 is open, or none."""

    moorings: array[int]
    ahead: array[int]


class _Berth(NamedTuple):
    number: int
    changeover: int
    rate: float
    downtime: int


class Berths:
    """`ships` and `moorings` for the core. Mooring m is at the berth `at[m]`, or at none."""

    def __init__(
        self, instance: Instance, history: History, pending: Precedence, calendars: Calendars
    ) -> None:
        self._instance, self._history, self._calendars = instance, history, calendars
        self._ends = pending.ends
        self._offered = list(map(self._offer, instance.ships))
        self.at = [berth for berths in self._offered for berth in berths]
        self.ids = [berth for berth in dict.fromkeys(self.at) if berth is not None]
        """The berths in use, by number."""
        self._berths: dict[str | None, _Berth] = {None: _Berth(-1, 0, inf, -1)}
        for number, row in enumerate(map(instance.berth, self.ids)):
            rate, downtime = row.rate_t_h or inf, calendars.downtime(row.id)
            self._berths[row.id] = _Berth(number, row.changeover_min, rate, downtime)
        self._rank_ships()
        self._look_back()
        self.limits: list[float] = []
        """By mooring: rule 16."""
        self._moorings: list[tuple[float, ...]] = []
        self._running: list[tuple[int, float]] = []
        self.ships = Table.of(SHIP, map(self._add_ship, range(len(instance.ships))))
        self.moorings = Table.of(MOORING, self._moorings)
        self.running = Table.of(RUNNING, self._running)

    def may_overtake(self, ship: int, other: int) -> bool:
        """As in the core, for ships by number."""
        (rank, passes, firm), (its_rank, _, its_firm) = self._turns[ship], self._turns[other]
        return rank < its_rank or (passes <= its_rank and not (firm or its_firm))

    def forced(self) -> tuple[Queues, bool]:
        """What all plans' queues have in common, and whether that is all of them."""
        moorings, ahead = array("i", self.ships["mooring_lo"]), filled("i", len(self.ships), -1)
        last: dict[str, int] = {}
        whole = True
        for ship in self.in_rank:
            berths, (first_lo, first_hi, _, _) = self._offered[ship], self._ends[ship]
            if len(berths) > 1:
                moorings[ship], whole = -1, False
            elif berths[0] is not None and first_lo < first_hi:
                before, last[berths[0]] = last.get(berths[0], -1), ship
                if before >= 0 and self.may_overtake(ship, before):
                    before, whole = -1, False
                ahead[ship] = before
        return Queues(moorings, ahead), whole

    def first_come(self, kept: Mapping[str, str]) -> Queues:
        """Each ship in turn gets the berth that is expected to be free first for it.

        A ship is expected to load its piles one after another, each as fast as the berth allows.
        One that may use its berth in `kept` takes that.
        """
        instance, moorings = self._instance, self.moorings
        ready, work, changeover = (moorings[n].tolist() for n in ("ready", "work", "changeover"))
        columns = "mooring_lo", "mooring_hi", "pre_load", "first_lo", "first_hi"
        rows = list(zip(*(self.ships[name] for name in columns), strict=True))
        chosen, ahead = array("i", self.ships["mooring_lo"]), filled("i", len(rows), -1)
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
        return Queues(chosen, ahead)

    def _offer(self, ship: Ship) -> Sequence[str | None]:
        if ship.id in self._history.berths or ship.sailed is not None:
            return (self._history.berths.get(ship.id),)
        return ways_of(self._instance).berths_for(ship) or (None,)

    def _rank_ships(self) -> None:
        """Rule 20. Ships that have moored come first, in the order in which they did."""
        ships, overtake = self._instance.ships, self._instance.terminal.overtake_min
        keys = [(self._moored(ship), queued(ship)) for ship in ships]
        self.in_rank = sorted(range(len(ships)), key=keys.__getitem__)
        self._turns = [(0, 0, False)] * len(ships)  # `rank`, `passes` and `firm` of a Ship
        for rank, number in enumerate(self.in_rank):
            moored, time = keys[number]
            passes = rank
            if overtake and moored == ENDLESS:
                since = ENDLESS, time - overtake
                passes = bisect_right(self.in_rank, since, hi=rank, key=keys.__getitem__)
            self._turns[number] = rank, passes, ships[number].firm or moored < ENDLESS

    def _moored(self, ship: Ship) -> int:
        """When a ship was at its berth; ENDLESS if it is still to moor."""
        stay = self._history.stays.get(ship.id)
        if ship.moored is not None or stay is None:
            return ENDLESS if ship.moored is None else ship.moored
        return stay.sails if stay.first is None else stay.first.start

    def _look_back(self) -> None:
        """By berth, history's last sailing and two last finishes; by ship, what still flows."""
        instance, history = self._instance, self._history
        self._sailed: dict[str | None, int] = defaultdict(lambda: NEVER)
        self._loaded: dict[str | None, list[int]] = defaultdict(lambda: [NEVER, NEVER])
        for id, stay in history.stays.items():
            if (berth := history.berths.get(id)) is not None:
                self._sailed[berth] = max(self._sailed[berth], stay.sails)
                self._loaded[berth] = nlargest(2, [*self._loaded[berth], stay.loaded])
        self._flowing: dict[str, list[tuple[int, float]]] = {}
        for spell in history.spells:
            if spell.end > history.begins and spell.delivery is None:
                ship = instance.ship_of(spell.pile)
                if ship and spell.pile not in ways_of(instance).listed:
                    flow = spell.end, way_of(instance, spell).rate
                    self._flowing.setdefault(ship.id, []).append(flow)

    def _add_ship(self, number: int) -> tuple[int, ...]:
        """Add a ship's moorings, and give its row. Modes fill in the work of both."""
        ship, lo = self._instance.ships[number], len(self._moorings)
        stay = self._history.stays.get(ship.id)
        finish, pre_load = (NEVER, ship.pre_load_min) if stay is None else (stay.loaded, 0)
        post_load = ship.post_load_min if ship.sailed is None else ship.sailed - finish
        tides = {self._add_mooring(number, id, finish, pre_load) for id in self._offered[number]}
        due = self._instance.due(ship.id) if ship.laytime_t_day else ship.due
        return (
            *(ship.berthing, ENDLESS if due is None else due, finish, 0, pre_load, post_load),
            *self._ends[number],
            *(lo, len(self._moorings), -1, tides.pop() if len(tides) == 1 else -1),
            *self._turns[number],
        )

    def _add_mooring(self, number: int, id: str | None, finish: int, pre_load: int) -> int:
        """Gives its tide. A ship waits until all of history has sailed, unless it has moored."""
        ship, berth, lo = self._instance.ships[number], self._berths[id], len(self._running)
        ready = (ship.berthing if ship.moored is None else ship.moored) + pre_load
        if ship.moored is None and finish == NEVER:
            ready = max(ready, self._sailed[id] + berth.changeover + pre_load)
        else:
            last, second = self._loaded[id]
            ready = max(ready, second if finish == last else last)
        tide, limit = -1, min(berth.rate, ship.rate_t_h or inf)
        if self._instance.tides and ship.sailed is None:
            tide = self._calendars.number(self._instance.no_sailing(ship.id, id))
        if ship.id in self._flowing:
            self._running += ((end, min(rate, limit)) for end, rate in self._flowing[ship.id])
        self.limits.append(limit)
        where = number, berth.number, tide, berth.downtime, lo, len(self._running)
        self._moorings.append((ready, berth.changeover, 0, limit * _LEEWAY, *where))
        return tide
