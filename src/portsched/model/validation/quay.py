"""Faults of routes, berths and tides (rules 17 to 22), in an instance whose references hold."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from portsched.language import Message
from portsched.model.arithmetic import MAX_TASK_MINUTES
from portsched.model.modes import Ways
from portsched.model.records import Ship
from portsched.model.tides import TideTable, height_needed
from portsched.model.validation.links import Fault, named
from portsched.model.values import shown


def quay_faults(instance: Any) -> Iterator[Fault]:
    """`instance` is the Instance that is being built."""
    ways = instance._ways
    yield from _routes(instance, ways)
    for entry, ship in enumerate(instance.ships):
        if ship.sailed is None:
            yield from _berthing(instance, ways, entry, ship)
        elif ship.moored is not None and ship.sailed < ship.moored:
            message = Message("faults.sailed_first", ship=named("ship", ship))
            yield Fault("ships", entry, "sailed", message)
    yield from _slow_work(instance)
    faults = list(_tide_table(instance, instance._tides)) if instance.tides else []
    yield from faults or _sailing(instance)


def _routes(instance: Any, ways: Ways) -> Iterator[Fault]:
    routed = {route.berth for route in instance.routes}
    for entry, berth in enumerate(instance.berths):
        if berth.loaders and berth.id in routed:
            message = Message("faults.loaders_and_routes", berth=named("berth", berth))
            yield Fault("berths", entry, "loaders", message)
    for entry, pile in enumerate(instance.piles):
        if pile.reclaimers and instance.ship_of(pile.id) and not ways.reclaiming(pile, None):
            values = {"pile": named("pile", pile), "yard": shown(pile.yard)}
            yield Fault("piles", entry, "reclaimers", Message("faults.none_allowed", **values))
    for entry, train in enumerate(instance.deliveries):
        if not ways.stacking(yard := instance.pile(train.pile).yard):
            values = {"delivery": named("delivery", train), "yard": shown(yard)}
            yield Fault("deliveries", entry, "pile", Message("faults.no_route_to_stack", **values))


def _berthing(instance: Any, ways: Ways, entry: int, ship: Ship) -> Iterator[Fault]:
    asked = ways.asked_berths(ship)
    if asked and not ways.berths_for(ship):
        reasons = [why_not_at(instance, ways, ship, berth) for berth in asked]
        message = Message("faults.fits_no_berth", ship=named("ship", ship), reasons=reasons[:8])
        size = "dwt" if ship.dwt is not None else "draught_m"
        column = "berth" if ship.berth else "berths" if ship.berths else size
        yield Fault("ships", entry, column, message if len(asked) > 1 else reasons[0])


def why_not_at(instance: Any, ways: Ways, ship: Ship, id: str) -> Message:
    berth, both = instance.berth(id), {"ship": named("ship", ship), "berth": shown(id)}
    if ways.fits(ship, id):
        pile = instance.pile(ways.cut_off(ship, id))
        return Message(
            "faults.no_route_to_berth", pile=shown(pile.id), yard=shown(pile.yard), **both
        )
    if ship.dwt and berth.max_dwt and ship.dwt > berth.max_dwt:
        return Message("faults.too_heavy", size=ship.dwt, most=berth.max_dwt, **both)
    return Message("faults.too_deep", size=ship.draught_m, most=berth.max_draught_m, **both)


def _slow_work(instance: Any) -> Iterator[Fault]:
    """A route, berth or ship may be so slow that a task's minutes pass their limit."""
    rates = (row.rate_t_h for row in (*instance.routes, *instance.berths, *instance.ships))
    if (slowest := min(filter(None, rates), default=None)) is None:
        return
    for table, kind in (("piles", "pile"), ("deliveries", "delivery")):
        for entry, row in enumerate(getattr(instance, table)):
            if row.tonnes * 60 / slowest < MAX_TASK_MINUTES:
                continue
            pile, train = (row.id, None) if kind == "pile" else (row.pile, row.id)
            modes = instance.modes(pile, delivery=train) if train or instance.ship_of(pile) else ()
            if rate := min((m.rate_t_h for m in modes if m.minutes > MAX_TASK_MINUTES), default=0):
                values = {"limit": MAX_TASK_MINUTES, "tonnes": row.tonnes, "rate": rate}
                message = Message("faults.too_long", record=named(kind, row), **values)
                yield Fault(table, entry, "tonnes", message)


def _tide_table(instance: Any, tides: TideTable) -> Iterator[Fault]:
    """The first row that is out of place. The others would only repeat it."""
    rows, unmarked = tides.rows, any(row.kind is None for row in tides.rows)
    by_depth = any(
        height_needed(instance.terminal, s.draught_m) is not None for s in instance.ships
    )
    high, steps = tides.is_high, tides.heights[1:] - tides.heights[:-1]
    in_turn = (high[1:] != high[:-1]) & (steps != 0) & ((steps > 0) == high[1:])
    repeated = tides.times[1:] == tides.times[:-1]
    if repeated.any():
        row, column, code = rows[repeated.argmax() + 1], "time", "faults.same_tide"
    elif unmarked and len(rows) == 1:
        row, column, code = rows[0], "kind", "faults.lone_tide"
    elif (unmarked or by_depth) and not in_turn.all():
        code = "faults.not_in_turn" if unmarked else "faults.depth_needs_lows"
        row, column = rows[in_turn.argmin() + 1], "height_m"
    else:
        return
    entry = next(entry for entry, each in enumerate(instance.tides) if each is row)
    yield Fault("tides", entry, column, Message(code))


def _sailing(instance: Any) -> Iterator[Fault]:
    for entry, berth in enumerate(instance.berths):
        if berth.tidal and not instance._tides.is_high.any():
            message = Message("faults.no_tides", berth=named("berth", berth))
            yield Fault("berths", entry, "tidal", message)
    highest = max((float(tide.height_m) for tide in instance.tides), default=0)
    for entry, ship in enumerate(instance.ships):
        needed = height_needed(instance.terminal, ship.draught_m)
        if needed is not None and needed > highest and ship.sailed is None:
            code = "faults.never_lifted" if instance.tides else "faults.needs_tides"
            values = {"draught": ship.draught_m, "needed": needed, "highest": highest}
            yield Fault(
                "ships", entry, "draught_m", Message(code, ship=named("ship", ship), **values)
            )
