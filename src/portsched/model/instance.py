"""Everything there is to plan, and what follows from it alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import InitVar, dataclass
from functools import cached_property

from portsched.model import arithmetic
from portsched.model.records import (
    Berth,
    Delivery,
    Downtime,
    Duration,
    Pile,
    Reclaimer,
    Ship,
    Terminal,
)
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
    terminal: Terminal = Terminal()
    # Not a field, and never compared, but `dataclasses.replace` hands it on: see formats/origin.py.
    _origin: InitVar[object] = None

    def __post_init__(self, _origin: object) -> None:
        vars(self)["_origin"] = _origin
        validate(self)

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

    def reclaim_options(self, pile: str) -> dict[str, int]:
        """The reclaimers that may take a pile, each with its minutes."""
        record = self._piles[pile]
        options = self._listed.get(pile) or {
            machine.id: arithmetic.work_minutes(record.tonnes, machine.rate_t_h, self._up)
            for machine in self._reaching.get(record.yard, ())
            if machine.rate_t_h is not None
        }
        return {id: minutes for id, minutes in options.items() if record.reclaimer in (None, id)}

    def stack_options(self, delivery: str) -> dict[str, int]:
        """The machines that may stack a delivery, each with its minutes."""
        record = self._deliveries[delivery]
        return {
            machine.id: arithmetic.work_minutes(record.tonnes, machine.stack_rate_t_h, self._up)
            for machine in self._reaching.get(self._piles[record.pile].yard, ())
            if machine.stack_rate_t_h is not None
        }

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
    def _reaching(self) -> dict[str, list[Reclaimer]]:
        reaching: dict[str, list[Reclaimer]] = {}
        for machine in self.reclaimers:
            for yard in machine.yards:
                reaching.setdefault(yard, []).append(machine)
        return reaching

    @cached_property
    def _listed(self) -> dict[str, dict[str, int]]:
        listed: dict[str, dict[str, int]] = {}
        for row in self.durations:
            listed.setdefault(row.pile, {})[row.reclaimer] = row.minutes
        return listed
