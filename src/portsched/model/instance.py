"""The terminal and its work. Times are whole minutes from minute 0."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, Literal

from portsched.model import arithmetic

OBJECTIVES = ("balanced", "makespan", "ship_time", "demurrage", "travel", "changes")


class _Extra(Mapping[str, Any]):
    """A site's own columns: a read-only mapping that can be hashed and pickled."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._values = dict(values)

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values))

    def __repr__(self) -> str:
        return repr(self._values)


_NO_EXTRA = _Extra({})


def _freeze(record: object, *names: str) -> None:
    """Swap the lists and dicts that a caller passed for read-only copies."""
    for name in names:
        value = getattr(record, name)
        if isinstance(value, dict):
            object.__setattr__(record, name, _Extra(value) if value else _NO_EXTRA)
        elif isinstance(value, list | tuple):
            items = tuple(tuple(item) if isinstance(item, list) else item for item in value)
            object.__setattr__(record, name, items)


@dataclass(frozen=True, slots=True, kw_only=True)
class Reclaimer:
    """A yard machine. With no `rate_t_h` it only stacks."""

    id: str
    speed_m_min: float
    yards: Sequence[str]
    rate_t_h: float | None = None
    position_m: float = 0
    rail: str | None = None
    conveyors: Sequence[str] = ()
    stack_rate_t_h: float | None = None
    extra: Mapping[str, Any] = _NO_EXTRA

    def __post_init__(self) -> None:
        _freeze(self, "yards", "conveyors", "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Pile:
    """A heap of ore or coal. `reclaimer` pins it to one machine."""

    id: str
    yard: str
    from_m: float
    to_m: float
    tonnes: float
    ready: int | None = None
    reclaimer: str | None = None
    extra: Mapping[str, Any] = _NO_EXTRA

    def __post_init__(self) -> None:
        _freeze(self, "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Ship:
    """`piles` is in loading order; a nested sequence is a step, loaded in any order."""

    id: str
    berthing: int
    piles: Sequence[str | Sequence[str]]
    berth: str | None = None
    due: int | None = None
    demurrage_per_day: float = 0
    extra: Mapping[str, Any] = _NO_EXTRA

    def __post_init__(self) -> None:
        _freeze(self, "piles", "extra")

    @property
    def steps(self) -> tuple[tuple[str, ...], ...]:
        """`piles` with every entry as a step."""
        return tuple((entry,) if isinstance(entry, str) else tuple(entry) for entry in self.piles)


@dataclass(frozen=True, slots=True, kw_only=True)
class Berth:
    """The minutes that a berth needs between two ships."""

    id: str
    changeover_min: int = 0
    extra: Mapping[str, Any] = _NO_EXTRA

    def __post_init__(self) -> None:
        _freeze(self, "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Downtime:
    """A reclaimer, conveyor or berth is out of use in [start, end)."""

    resource: str
    start: int
    end: int
    extra: Mapping[str, Any] = _NO_EXTRA

    def __post_init__(self) -> None:
        _freeze(self, "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Delivery:
    """A train whose load is stacked on a pile."""

    id: str
    pile: str
    arrival: int
    tonnes: float
    extra: Mapping[str, Any] = _NO_EXTRA

    def __post_init__(self) -> None:
        _freeze(self, "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Duration:
    """A reclaimer that may take a pile, and for how long, in place of reach and rate."""

    pile: str
    reclaimer: str
    minutes: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Terminal:
    """Settings of an instance. `start` is the local clock time of minute 0."""

    name: str | None = None
    start: datetime | None = None
    timezone: str | None = None
    rounding: Literal["up", "down"] = "up"
    early_travel: bool = False
    rail_gap_m: float = 0
    objective: Sequence[str] = ("balanced",)

    def __post_init__(self) -> None:
        _freeze(self, "objective")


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

    def __post_init__(self) -> None:
        from portsched.model.validation.validate import validate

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
