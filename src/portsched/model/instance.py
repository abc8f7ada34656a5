"""Everything there is to plan, and what follows from it alone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import InitVar
from functools import cached_property
from itertools import chain
from math import ceil

from portsched._dataclass import dataclass
from portsched.model import arithmetic
from portsched.model.modes import Mode, Ways
from portsched.model.periods import EVERY_RECLAIMER, Outages, Periods, first_outside
from portsched.model.records import (
    Actual,
    Berth,
    Delivery,
    Downtime,
    Duration,
    Pile,
    Reclaimer,
    Route,
    Ship,
    Terminal,
    Tide,
)
from portsched.model.tides import TideTable
from portsched.model.validation.validate import validate


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Everything there is to plan. Building one validates it, so every Instance can be solved."""

    reclaimers: Sequence[Reclaimer] = ()
    piles: Sequence[Pile] = ()
    ships: Sequence[Ship] = ()
    berths: Sequence[Berth] = ()
    downtime: Sequence[Downtime] = ()
    deliveries: Sequence[Delivery] = ()
    durations: Sequence[Duration] = ()
    routes: Sequence[Route] = ()
    tides: Sequence[Tide] = ()
    actuals: Sequence[Actual] = ()
    terminal: Terminal = Terminal()
    # No fields, and never compared, but `dataclasses.replace` hands them on: see formats/origin.py.
    _origin: InitVar[object] = None
    _preparers: InitVar[tuple[str, ...]] = ()

    def __post_init__(self, _origin: object, _preparers: tuple[str, ...]) -> None:
        vars(self).update(_origin=_origin, _preparers=_preparers)
        validate(self)

    @property
    def preparers(self) -> tuple[str, ...]:
        """The names of the site's preparers that made this instance, in the order that they ran."""
        return tuple(vars(self).get("_preparers", ()))

    def reclaimer(self, id: str) -> Reclaimer:
        """The reclaimer with this id; KeyError if there is none."""
        return self._reclaimers[id]

    def pile(self, id: str) -> Pile:
        """The pile with this id; KeyError if there is none."""
        return self._piles[id]

    def ship(self, id: str) -> Ship:
        """The ship with this id; KeyError if there is none."""
        return self._ships[id]

    def delivery(self, id: str) -> Delivery:
        """The delivery with this id; KeyError if there is none."""
        return self._deliveries[id]

    def ship_of(self, pile: str) -> Ship | None:
        """The ship that has reserved a pile, or None for stock."""
        return self._ship_of.get(pile)

    def berth(self, id: str) -> Berth:
        """The berth with this id. One with no row in `berths` has no limits."""
        return self._berths.get(id) or Berth(id=id)

    def berths_for(self, ship: str) -> tuple[str, ...]:
        """The berths at which a ship may lie (rule 19); none if it needs none."""
        return self._ways.berths_for(self._ships[ship])

    def rate_limit(self, ship: str, berth: str | None) -> float | None:
        """The most tonnes an hour that a ship takes at a berth (rule 16), if there is a limit."""
        return self._ways.limit(self._ships[ship], berth)

    def may_overtake(self, ship: str, other: str) -> bool:
        """Whether a ship may use a berth before another (rule 20)."""
        (queued, place), (other_queued, other_place) = self._ranks[ship], self._ranks[other]
        if (queued, place) < (other_queued, other_place):
            return True
        firm = self._ships[ship].firm or self._ships[other].firm
        return not firm and queued - other_queued < self.terminal.overtake_min

    def laytime(self, ship: str) -> tuple[int, int] | None:
        """When a ship's laytime begins and ends, or None if it has no due time."""
        record = self._ships[ship]
        if record.due is None and record.laytime_t_day is None:
            return None
        notice = record.berthing if record.notice is None else record.notice
        begins = notice if record.laycan_start is None else max(notice, record.laycan_start)
        begins += record.turn_time_min
        if record.due is not None:
            return min(begins, record.due), record.due
        piles = (self._piles[pile] for step in record.steps for pile in step)
        tonnes = sum(arithmetic.exact(pile.tonnes) for pile in piles)
        return begins, begins + ceil(tonnes * 1440 / arithmetic.exact(record.laytime_t_day or 1))

    def due(self, ship: str) -> int | None:
        """A ship's `due`, as given or worked out from its laytime."""
        if (due := self._ships[ship].due) is not None:
            return due
        laytime = self.laytime(ship)
        return None if laytime is None else laytime[1]

    def sails(self, ship: str, berth: str | None, loaded: int) -> int:
        """When a ship sails that is loaded at this minute (rules 21 and 22)."""
        ready = loaded + self._ships[ship].post_load_min
        return first_outside(self.no_sailing(ship, berth), ready) if self.tides else ready

    def no_sailing(self, ship: str, berth: str | None) -> Periods:
        """When the tide holds a ship at a berth: rows of start and end, in order."""
        tidal = berth is not None and self.berth(berth).tidal
        return self._tides.closed(self._ships[ship].draught_m, tidal)

    def outages(self, resources: Iterable[str], *, pause: bool = False) -> Periods:
        """When any of these is down, or else paused: rows of start and end, merged and in order."""
        return self._outages.of(resources, pause)

    def modes(
        self,
        pile: str,
        *,
        delivery: str | None = None,
        berth: str | None = None,
        tonnes: float | None = None,
    ) -> list[Mode]:
        """Every way to reclaim a pile or, with `delivery`, to stack that on it.

        They are for `berth`, or for each that the ship may use. `tonnes` is for a part of the task.
        """
        record = self._piles[pile]
        if delivery is not None:
            return self._ways.stack_modes(record, self._deliveries[delivery], tonnes)
        ship = self._ship_of.get(pile)
        berths = (berth,) if berth or ship is None else self._ways.berths_for(ship) or (None,)
        modes = (self._ways.reclaim_modes(record, ship, each, tonnes) for each in berths)
        return list(chain.from_iterable(modes))

    def reclaim_options(self, pile: str) -> dict[str, int]:
        """The reclaimers that may take a pile, each with its least minutes."""
        return _quickest(self.modes(pile))

    def stack_options(self, delivery: str) -> dict[str, int]:
        """The machines that may stack a delivery, each with its least minutes."""
        return _quickest(self.modes(self._deliveries[delivery].pile, delivery=delivery))

    def travel_minutes(self, reclaimer: str, origin: str | None, pile: str) -> int:
        """A reclaimer's travel to `pile` from the pile `origin`, or from where it starts."""
        machine, there = self._reclaimers[reclaimer], self._piles[pile]
        if origin is None:
            here = 2 * arithmetic.micrometres(machine.position_m)
        else:
            here = arithmetic.twice_midpoint(self._piles[origin].from_m, self._piles[origin].to_m)
        twice = abs(arithmetic.twice_midpoint(there.from_m, there.to_m) - here)
        return arithmetic.move_minutes(twice, machine.speed_m_min, self._up)

    def clearance_minutes(self, left: str, to_m: float, right: str, from_m: float) -> int | None:
        """The pause that rule 13 asks between two tasks on one rail, or None if they keep clear.

        Machine `left` works up to `to_m`, and machine `right`, further along, from `from_m`.
        """
        rail = self.rails[self._reclaimers[left].rail or ""]
        places = rail.index(right) - rail.index(left)
        gap = places * arithmetic.micrometres(self.terminal.rail_gap_m)
        overlap = arithmetic.micrometres(to_m) + gap - arithmetic.micrometres(from_m)
        slowest = min(self._reclaimers[id].speed_m_min for id in rail)
        return arithmetic.move_minutes(2 * overlap, slowest, True) if overlap > 0 else None

    @cached_property
    def rails(self) -> Mapping[str, tuple[str, ...]]:
        """The machines on each rail, from left to right."""
        rails: dict[str, tuple[str, ...]] = {}
        for machine in sorted(self.reclaimers, key=lambda machine: machine.position_m):
            if machine.rail is not None:
                rails[machine.rail] = (*rails.get(machine.rail, ()), machine.id)
        return rails

    @property
    def _up(self) -> bool:
        return self.terminal.rounding == "up"

    @cached_property
    def _reclaimers(self) -> dict[str, Reclaimer]:
        return {machine.id: machine for machine in self.reclaimers}

    @cached_property
    def _piles(self) -> dict[str, Pile]:
        return {pile.id: pile for pile in self.piles}

    @cached_property
    def _ships(self) -> dict[str, Ship]:
        return {ship.id: ship for ship in self.ships}

    @cached_property
    def _deliveries(self) -> dict[str, Delivery]:
        return {delivery.id: delivery for delivery in self.deliveries}

    @cached_property
    def _ship_of(self) -> dict[str, Ship]:
        return {pile: ship for ship in self.ships for step in ship.steps for pile in step}

    @cached_property
    def _berths(self) -> dict[str, Berth]:
        return {berth.id: berth for berth in self.berths}

    @cached_property
    def _ranks(self) -> dict[str, tuple[int, int]]:
        return {ship.id: (queued(ship), place) for place, ship in enumerate(self.ships)}

    @cached_property
    def _ways(self) -> Ways:
        tables = self.reclaimers, self._piles, self._berths, self.routes, self.durations
        return Ways(*tables, up=self._up)

    @cached_property
    def _tides(self) -> TideTable:
        return TideTable(self.tides, self.terminal)

    @cached_property
    def _outages(self) -> Outages:
        return Outages(self.downtime, set(self._reclaimers) if has_wildcard(self) else ())


def queued(ship: Ship) -> int:
    """The minute by which rule 20 ranks a ship."""
    return ship.berthing if ship.queued is None else ship.queued


def has_wildcard(instance: Instance) -> bool:
    """Whether some downtime is for every reclaimer. Format 1 let a resource be called "*"."""
    if not any(row.resource == EVERY_RECLAIMER for row in instance.downtime):
        return False
    names = chain(
        (name for machine in instance.reclaimers for name in (machine.id, *machine.conveyors)),
        (berth.id for berth in instance.berths),
        (ship.berth for ship in instance.ships),
    )
    return EVERY_RECLAIMER not in names


def piles_by_id(instance: Instance) -> Mapping[str, Pile]:
    """`pile` for every id at once."""
    return instance._piles


def ships_by_pile(instance: Instance) -> Mapping[str, Ship]:
    """`ship_of` for every reserved pile at once."""
    return instance._ship_of


def ways_of(instance: Instance) -> Ways:
    """The ways that tasks share, for code that cannot afford a Mode for each."""
    return instance._ways


def tides_of(instance: Instance) -> TideTable:
    """The high and low waters in order of time."""
    return instance._tides


def _quickest(modes: list[Mode]) -> dict[str, int]:
    least: dict[str, int] = {}
    for mode in modes:
        least[mode.reclaimer] = min(mode.minutes, least.get(mode.reclaimer, mode.minutes))
    return least
