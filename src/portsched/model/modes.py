"""The ways to do a task: which machines, routes and berths, at what rate (rules 16 to 19)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from portsched._dataclass import dataclass
from portsched.model.arithmetic import share_of_minutes, work_minutes
from portsched.model.records import Berth, Delivery, Duration, Pile, Reclaimer, Route, Ship


@dataclass(frozen=True, slots=True, kw_only=True)
class Mode:
    """One way to do a task. `minutes` are those of work, without pauses."""

    reclaimer: str
    route: str | None
    berth: str | None
    minutes: int
    rate_t_h: float
    """0 where the minutes come from `durations`."""
    holds: tuple[str, ...]
    """The conveyors and other equipment that no other task may use meanwhile."""


class Way(NamedTuple):
    """What the modes of many tasks share: a machine on a route, before any ship's limit."""

    reclaimer: str
    route: str | None
    rate: float
    holds: tuple[str, ...]


class Ways:
    """The machines and routes of an instance, looked up once for each yard and berth."""

    def __init__(
        self,
        machines: Sequence[Reclaimer],
        piles: Mapping[str, Pile],
        berths: Mapping[str, Berth],
        routes: Sequence[Route],
        durations: Sequence[Duration],
        *,
        up: bool,
    ) -> None:
        self._piles, self._berths, self._up = piles, berths, up
        self._machines = {machine.id: machine for machine in machines}
        self.listed: dict[str, dict[str, int]] = {}
        """The rows of `durations`, by pile and reclaimer."""
        for row in durations:
            self.listed.setdefault(row.pile, {})[row.reclaimer] = row.minutes
        self.routes: dict[str | None, list[Route]] = {}
        """By berth, with those that `loaders` stands for. Under None are those for stacking."""
        implied = (
            Route(id=loader, conveyors=(loader,), berth=berth.id)
            for berth in berths.values()
            for loader in berth.loaders
        )
        for route in (*routes, *implied):
            self.routes.setdefault(route.berth, []).append(route)
        self._found: dict[object, tuple[Way, ...]] = {}
        self._berths_for: dict[str, tuple[str, ...]] = {}

    def reclaiming(self, pile: Pile, berth: str | None) -> tuple[Way, ...]:
        """The ways from a pile to a berth. Piles that are alike get the same tuple."""
        listed = self.listed.get(pile.id)
        key = tuple(listed) if listed else pile.yard, pile.reclaimer, pile.reclaimers, berth
        if key not in self._found:
            able = (
                map(self._machines.__getitem__, listed)
                if listed
                else (m for m in self._machines.values() if m.rate_t_h and pile.yard in m.yards)
            )
            routes = None if berth is None else self.routes.get(berth)
            self._found[key] = tuple(
                way
                for machine in able
                if pile.reclaimer in (None, machine.id)
                and (machine.id in pile.reclaimers or not pile.reclaimers)
                for way in _over(routes, machine.id, machine.rate_t_h or 0, machine.conveyors)
            )
        return self._found[key]

    def stacking(self, yard: str) -> tuple[Way, ...]:
        """The ways from a train to a yard."""
        if yard not in self._found:
            self._found[yard] = tuple(
                way
                for machine in self._machines.values()
                if machine.stack_rate_t_h and yard in machine.yards
                for way in _over(self.routes.get(None), machine.id, machine.stack_rate_t_h, ())
            )
        return self._found[yard]

    def limit(self, ship: Ship | None, berth: str | None) -> float | None:
        """Rule 16."""
        quay = self._berths.get(berth or "")
        rates = (ship.rate_t_h if ship else None, quay.rate_t_h if quay else None)
        return min(filter(None, rates), default=None)

    def asked_berths(self, ship: Ship) -> Sequence[str]:
        """The berths that rule 19 offers a ship, before size and reach are looked at."""
        if ship.berth is not None:
            return (ship.berth,)
        sized = ship.dwt is not None or ship.draught_m is not None
        return ship.berths or (tuple(self._berths) if sized else ())

    def fits(self, ship: Ship, berth: str) -> bool:
        """Whether a ship is within a berth's size and draught."""
        quay = self._berths.get(berth)
        return quay is None or all(
            size is None or most is None or size <= most
            for size, most in ((ship.dwt, quay.max_dwt), (ship.draught_m, quay.max_draught_m))
        )

    def cut_off(self, ship: Ship, berth: str) -> str | None:
        """The first of a ship's piles that no route takes to a berth."""
        piles = (pile for step in ship.steps for pile in step) if berth in self.routes else ()
        return next((id for id in piles if not self.reclaiming(self._piles[id], berth)), None)

    def berths_for(self, ship: Ship) -> tuple[str, ...]:
        """Rule 19."""
        if ship.id not in self._berths_for:
            self._berths_for[ship.id] = tuple(
                berth
                for berth in self.asked_berths(ship)
                if self.fits(ship, berth) and self.cut_off(ship, berth) is None
            )
        return self._berths_for[ship.id]

    def reclaim_modes(
        self, pile: Pile, ship: Ship | None, berth: str | None, tonnes: float | None
    ) -> list[Mode]:
        ways = self.reclaiming(pile, berth)
        tonnes = pile.tonnes if tonnes is None else tonnes
        if (listed := self.listed.get(pile.id)) is None:
            return self._at_rate(ways, berth, self.limit(ship, berth), tonnes, pile.uses)
        minutes = (
            share_of_minutes(listed[way.reclaimer], tonnes, pile.tonnes, self._up) for way in ways
        )
        return [_mode(way, berth, m, 0, pile.uses) for way, m in zip(ways, minutes, strict=True)]

    def stack_modes(self, pile: Pile, train: Delivery, tonnes: float | None) -> list[Mode]:
        tonnes = train.tonnes if tonnes is None else tonnes
        return self._at_rate(self.stacking(pile.yard), None, None, tonnes, train.uses)

    def _at_rate(
        self,
        ways: Sequence[Way],
        berth: str | None,
        limit: float | None,
        tonnes: float,
        uses: Sequence[str],
    ) -> list[Mode]:
        rates = [min(way.rate, limit or way.rate) for way in ways]
        return [
            _mode(way, berth, work_minutes(tonnes, rate, self._up), rate, uses)
            for way, rate in zip(ways, rates, strict=True)
        ]


def _over(routes: list[Route] | None, machine: str, rate: float, own: Sequence[str]) -> list[Way]:
    """A machine on each route that is open to it, or alone where there are no routes."""
    if routes is None:
        return [Way(machine, None, rate, tuple(own))]
    return [
        Way(machine, route.id, min(rate, route.rate_t_h or rate), _union(own, route.conveyors))
        for route in routes
        if route.reclaimer in (None, machine)
    ]


def _mode(way: Way, berth: str | None, minutes: int, rate: float, uses: Sequence[str]) -> Mode:
    return Mode(
        reclaimer=way.reclaimer,
        route=way.route,
        berth=berth,
        minutes=minutes,
        rate_t_h=rate,
        holds=_union(way.holds, uses) if uses else way.holds,
    )


def _union(some: Iterable[str], more: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys((*some, *more)))
