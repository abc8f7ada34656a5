"""Faults that lie between fields and between records. A field already found bad raises no more."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from portsched.language import Message
from portsched.model.arithmetic import MAX_TASK_MINUTES, micrometres, work_minutes
from portsched.model.periods import EVERY_RECLAIMER
from portsched.model.spelling import did_you_mean
from portsched.model.values import shown

_NAMES_SEARCHED = 200_000
"""How many names may be compared for suggestions in one validation."""

EQUIPMENT = (
    ("reclaimers", "conveyors"),
    ("routes", "conveyors"),
    ("berths", "loaders"),
    ("piles", "uses"),
    ("deliveries", "uses"),
)
"""The tables and columns that name what a task can hold."""


class _Unread:
    def __iter__(self) -> Iterator[Any]:
        yield self


UNREAD: Any = _Unread()
"""Stands for a value whose fault has been reported. As a list, it holds only itself."""


class Fault(NamedTuple):
    """What is wrong with a field. The message is empty where a reader has reported it."""

    table: str
    entry: int | None
    column: str | None
    message: str


class Links:
    """The references of an instance's tables, and all that can be wrong with them."""

    def __init__(self, tables: Mapping[str, list[Any]]) -> None:
        self._tables = tables
        self._machines = {machine.id: machine for machine in reversed(tables["reclaimers"])}
        self._piles = {pile.id: pile for pile in reversed(tables["piles"])}
        self._reserved: dict[str, Any] = {}
        self._listed: dict[str, set[str]] = {}
        self._searched = 0

    def faults(self) -> Iterator[Fault]:
        for table in ("reclaimers", "piles", "ships", "berths", "deliveries", "routes"):
            yield from self._repeated(table)
        yield from self._ships()
        yield from self._durations()
        yield from self._idle_machines()
        yield from self._pile_faults()
        yield from self._deliveries()
        yield from self._rails()
        yield from self._resources()
        yield from self._references()
        yield from self._windows()

    def _windows(self) -> Iterator[Fault]:
        terminal = self._tables["terminal"][0]
        for entry, berth in enumerate(self._tables["berths"]):
            if berth.tidal is True and terminal.tide_before_min is terminal.tide_after_min is None:
                message = Message("faults.no_window", berth=named("berth", berth))
                yield Fault("berths", entry, "tidal", message)

    def _hint(self, name: str, known: Collection[Any]) -> str:
        if self._searched > _NAMES_SEARCHED:
            return ""
        self._searched += len(known) + 1000
        names = [other for other in known if other is not UNREAD]
        for other in names:
            if other.lstrip("0") == name.lstrip("0"):
                return Message("faults.keeps_zeros", name=shown(other))
        return did_you_mean(name[:100], names)

    def _unknown(
        self, kind: str, name: Any, known: Collection[Any], **values: object
    ) -> str | None:
        """The message for a reference to nothing, unless an unread id may be the one meant."""
        if name in known or name is UNREAD or UNREAD in known:
            return None
        return Message(
            f"faults.no_{kind}", name=shown(name), hint=self._hint(name, known), **values
        )

    def _repeated(self, table: str) -> Iterator[Fault]:
        seen = set()
        for entry, record in enumerate(self._tables[table]):
            if record.id in seen and record.id is not UNREAD:
                message = Message("faults.repeated_id", id=shown(record.id))
                yield Fault(table, entry, "id", message)
            seen.add(record.id)

    def _ships(self) -> Iterator[Fault]:
        for entry, ship in enumerate(self._tables["ships"]):
            if not ship.piles:
                message = Message("faults.no_piles", ship=named("ship", ship))
                yield Fault("ships", entry, "piles", message)
            for step in ship.piles:
                for pile in step if isinstance(step, tuple) else (step,):
                    if fault := self._reserve(pile, ship):
                        yield Fault("ships", entry, "piles", fault)

    def _reserve(self, pile: Any, ship: Any) -> str | None:
        if pile not in self._piles or pile is UNREAD:
            return self._unknown("pile_for", pile, self._piles, ship=named("ship", ship))
        other, self._reserved[pile] = self._reserved.get(pile), ship
        if other is None:
            return None
        if other is ship:
            return Message("faults.listed_twice", pile=shown(pile), ship=named("ship", ship))
        ships = [named("ship", other), named("ship", ship)]
        return Message("faults.on_two_ships", pile=shown(pile), ships=ships)

    def _durations(self) -> Iterator[Fault]:
        for entry, row in enumerate(self._tables["durations"]):
            if message := self._unknown("pile", row.pile, self._piles):
                yield Fault("durations", entry, "pile", message)
            listed = self._listed.setdefault(row.pile, set())
            message = self._unknown("reclaimer", row.reclaimer, self._machines)
            machine = self._machines.get(row.reclaimer)
            if row.reclaimer in listed and UNREAD not in (row.pile, row.reclaimer):
                message = Message(
                    "faults.second_row", pile=shown(row.pile), reclaimer=shown(row.reclaimer)
                )
            elif machine and machine.rate_t_h is None and machine.stack_rate_t_h is not None:
                message = Message("faults.only_stacks", machine=named("machine", machine))
            if message:
                yield Fault("durations", entry, "reclaimer", message)
            listed.add(row.reclaimer)

    def _idle_machines(self) -> Iterator[Fault]:
        """A machine needs a rate, unless `durations` gives its minutes or those of every pile."""
        timed = set().union(*self._listed.values())
        if timed and (UNREAD in timed or self._reserved.keys() <= self._listed.keys()):
            return
        for entry, machine in enumerate(self._tables["reclaimers"]):
            if _has_no_rate(machine) and machine.id not in timed:
                message = Message("faults.no_rate", machine=named("reclaimer", machine))
                yield Fault("reclaimers", entry, "rate_t_h", message)

    def _slowest(self, rate: str) -> dict[Any, Any]:
        """For each yard, the lowest rate of this name among the machines that reach it."""
        slowest: dict[Any, Any] = {}
        for machine in self._tables["reclaimers"]:
            value = getattr(machine, rate)
            if value is UNREAD or (_has_no_rate(machine) and not self._listed):
                value = float("inf")
            for yard in () if value is None else machine.yards:
                slowest[yard] = min(value, slowest.get(yard, value))
        return slowest

    def _pile_faults(self) -> Iterator[Fault]:
        slowest = self._slowest("rate_t_h")
        for entry, pile in enumerate(self._tables["piles"]):
            if UNREAD not in (pile.from_m, pile.to_m) and pile.to_m < pile.from_m:
                ends = {"to_m": pile.to_m, "from_m": pile.from_m}
                message = Message("faults.ends_swapped", pile=named("pile", pile), **ends)
                yield Fault("piles", entry, "to_m", message)
            if pile.reclaimer is not None and (fault := self._bad_pin(pile)):
                yield Fault("piles", entry, "reclaimer", fault)
            if pile.id not in self._reserved or pile.id in self._listed or pile.yard is UNREAD:
                continue
            if pile.yard in slowest:
                pinned = self._machines.get(pile.reclaimer)
                rate = pinned.rate_t_h if pinned else slowest[pile.yard]
                if fault := self._too_long("pile", pile, rate):
                    yield Fault("piles", entry, "tonnes", fault)
            elif UNREAD not in slowest and UNREAD not in self._listed and pile.reclaimer is None:
                message = Message(
                    "faults.out_of_reach",
                    yard=shown(pile.yard),
                    hint=self._hint(pile.yard, slowest),
                    pile=named("pile", pile),
                )
                yield Fault("piles", entry, "yard", message)

    def _bad_pin(self, pile: Any) -> str | None:
        machine = self._machines.get(pile.reclaimer)
        if machine is None or pile.reclaimer is UNREAD:
            return self._unknown("reclaimer", pile.reclaimer, self._machines)
        if (listed := self._listed.get(pile.id)) is not None:
            cause = None if {machine.id, UNREAD} & listed else "faults.pin_not_listed"
        elif machine.rate_t_h is None:
            cause = "faults.pin_only_stacks"
        elif pile.yard in machine.yards or UNREAD in (pile.yard, machine.yards):
            cause = None
        else:
            cause = "faults.pin_out_of_reach"
        return cause and Message(
            cause, pile=named("pile", pile), machine=shown(machine.id), yard=shown(pile.yard)
        )

    def _too_long(self, kind: str, record: Any, rate: Any) -> str | None:
        tonnes = record.tonnes
        if rate is None or UNREAD in (tonnes, rate) or tonnes * 60 / rate < MAX_TASK_MINUTES - 1:
            return None
        if (
            work_minutes(tonnes, rate, self._tables["terminal"][0].rounding != "down")
            <= MAX_TASK_MINUTES
        ):
            return None
        return Message(
            "faults.too_long",
            record=named(kind, record),
            limit=MAX_TASK_MINUTES,
            tonnes=tonnes,
            rate=rate,
        )

    def _deliveries(self) -> Iterator[Fault]:
        slowest = self._slowest("stack_rate_t_h")
        for entry, delivery in enumerate(self._tables["deliveries"]):
            pile = self._piles.get(delivery.pile)
            if message := self._unknown("pile", delivery.pile, self._piles):
                yield Fault("deliveries", entry, "pile", message)
            if pile is None or UNREAD in (pile.id, pile.yard) or UNREAD in slowest:
                continue
            if pile.yard not in slowest:
                message = Message(
                    "faults.cannot_stack",
                    delivery=named("delivery", delivery),
                    pile=shown(pile.id),
                    yard=shown(pile.yard),
                )
                yield Fault("deliveries", entry, "pile", message)
                slowest[pile.yard] = None  # Once for a yard is enough.
            elif message := self._too_long("delivery", delivery, slowest[pile.yard]):
                yield Fault("deliveries", entry, "tonnes", message)

    def _rails(self) -> Iterator[Fault]:
        gap = self._tables["terminal"][0].rail_gap_m
        placed = sorted(
            (machine.rail, machine.position_m, entry, machine)
            for entry, machine in enumerate(self._tables["reclaimers"])
            if machine.rail is not None and UNREAD not in (machine.rail, machine.position_m, gap)
        )
        for (rail, here, _, left), (other_rail, there, entry, right) in pairwise(placed):
            if rail == other_rail and micrometres(there) - micrometres(here) < micrometres(gap):
                message = Message(
                    "faults.too_close",
                    machines=[named("machine", left), named("machine", right)],
                    apart=there - here,
                    rail=shown(rail),
                    gap=gap,
                )
                yield Fault("reclaimers", entry, "position_m", message)

    def _resource_names(self) -> Iterator[tuple[Any, str, str, int, str]]:
        """Each mention of a resource: its id, its kind, and the table, entry and column."""
        for entry, machine in enumerate(self._tables["reclaimers"]):
            yield machine.id, "reclaimer", "reclaimers", entry, "id"
        for table, column in EQUIPMENT:
            for entry, record in enumerate(self._tables[table]):
                for conveyor in getattr(record, column):
                    yield conveyor, "conveyor", table, entry, column
        for entry, berth in enumerate(self._tables["berths"]):
            yield berth.id, "berth", "berths", entry, "id"
        for entry, ship in enumerate(self._tables["ships"]):
            if ship.berth is not None:
                yield ship.berth, "berth", "ships", entry, "berth"
            for berth in ship.berths:
                yield berth, "berth", "ships", entry, "berths"

    def _references(self) -> Iterator[Fault]:
        """Columns that name a row of another table, and need no other check here."""
        ids = {table: {row.id for row in self._tables[table]} for table in ("deliveries", "routes")}
        berths = {id for id, kind, *_ in self._resource_names() if kind == "berth"}
        loaders = {loader for berth in self._tables["berths"] for loader in berth.loaders}
        references: tuple[tuple[str, str, str, Collection[Any]], ...] = (
            ("piles", "reclaimers", "reclaimer", self._machines),
            ("routes", "reclaimer", "reclaimer", self._machines),
            ("routes", "berth", "berth", berths),
            ("actuals", "pile", "pile", self._piles),
            ("actuals", "delivery", "delivery", ids["deliveries"]),
            ("actuals", "reclaimer", "reclaimer", self._machines),
            ("actuals", "route", "route", ids["routes"] | loaders),
        )
        for table, column, kind, known in references:
            for entry, record in enumerate(self._tables[table]):
                value = getattr(record, column)
                for name in value if isinstance(value, tuple) else filter(None, [value]):
                    if unknown := self._unknown(kind, name, known):
                        yield Fault(table, entry, column, unknown)

    def _resources(self) -> Iterator[Fault]:
        kinds: dict[Any, list[str]] = {}
        for id, kind, table, entry, column in self._resource_names():
            if kind not in (known := kinds.setdefault(id, [])):
                known.append(kind)
                if len(known) > 1 and id is not UNREAD:
                    message = Message(
                        f"faults.both_{'_'.join(sorted((known[0], kind)))}", name=shown(id)
                    )
                    yield Fault(table, entry, column, message)
        kinds[EVERY_RECLAIMER] = []
        for entry, stop in enumerate(self._tables["downtime"]):
            if unknown := self._unknown("resource", stop.resource, kinds):
                yield Fault("downtime", entry, "resource", unknown)
            if UNREAD not in (stop.start, stop.end) and stop.end <= stop.start:
                stopped = (
                    Message("faults.downtime")
                    if stop.resource is UNREAD
                    else Message("faults.downtime_of", resource=shown(stop.resource))
                )
                code = "faults.no_length" if stop.end == stop.start else "faults.ends_first"
                message = Message(code, what=stopped)
                yield Fault("downtime", entry, "end", message)


def _has_no_rate(machine: Any) -> bool:
    return machine.rate_t_h is None and machine.stack_rate_t_h is None


def named(kind: str, record: Any) -> str:
    """A record as a message names it."""
    if record.id is UNREAD:
        return Message(f"faults.this_{kind}")
    return Message(f"faults.named_{kind}", id=shown(record.id))
