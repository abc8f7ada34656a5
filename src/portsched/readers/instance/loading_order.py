"""Each ship's list of piles, from the columns `ship` and `order` of the piles table."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import compress, groupby, pairwise
from typing import Any

from portsched.language import Message, first_few
from portsched.model.spelling import did_you_mean
from portsched.model.validation.links import UNREAD
from portsched.model.values import shown
from portsched.readers.sources.sheet import Findings
from portsched.readers.tables.cells import Values
from portsched.readers.tables.references import ids_in
from portsched.readers.tables.table import Found

_SUGGESTIONS = 10


def fill_lists(found: Found, piles: Values, ships: Values, findings: Findings) -> None:
    """Set `ships["piles"]`. A ship that has a list of its own must agree with the piles table."""
    claims = _claims(found, piles, set(ships["id"]), findings)
    for entry, (ship, listed) in enumerate(zip(ships["id"], ships["piles"], strict=True)):
        entries = claims.get(ship, [])
        if listed and entries:
            _compare(found, piles, entries, listed, findings)
        elif entries:
            ships["piles"][entry] = _steps(found, piles, entries, findings)
        elif listed is None:
            ships["piles"][entry] = UNREAD if UNREAD in claims else ()
    if claims and not findings.problems:
        reserved = set(ids_in(ships["piles"]))
        if stock := sum(id not in reserved for id in piles["id"]):
            findings.note(found.at(Message("instance_files.stock", count=stock), None, "ship"))


def leave_out_idle_ships(
    found: Mapping[str, Found], values: Mapping[str, Values], findings: Findings
) -> None:
    """A line-up runs further ahead than the yard. If no ship has piles, that stays a fault."""
    ships = values["ships"]
    kept = [
        piles != () or id is UNREAD for id, piles in zip(ships["id"], ships["piles"], strict=True)
    ]
    if all(kept) or not any(kept):
        return
    idle = [shown(id) for id, stays in zip(ships["id"], kept, strict=True) if not stays]
    message = Message("instance_files.idle_ships", ships=first_few(idle, 30), count=len(idle))
    findings.warn(found["ships"].at(message, kept.index(False), "piles"))
    gone = set(ids_in([*ships["berth"], *ships["berths"]]))
    _keep_rows(found["ships"], ships, kept)
    # A berth that only they named goes with them, and so does all that is said of it.
    gone -= set(ids_in([*ships["berth"], *ships["berths"], *values["berths"]["id"]]))
    for table, column in (("downtime", "resource"), ("routes", "berth")):
        _keep_rows(found[table], values[table], [id not in gone for id in values[table][column]])


def _keep_rows(found: Found, values: Values, kept: list[bool]) -> None:
    found.rows = list(compress(found.rows, kept))
    for columns in (values, found.extras, found.unused):
        columns.update({name: list(compress(cells, kept)) for name, cells in columns.items()})


def _claims(
    found: Found, piles: Values, ships: set[Any], findings: Findings
) -> dict[Any, list[int]]:
    """The entries of the piles table that name each ship. UNREAD gets those that are in doubt."""
    claims: dict[Any, list[int]] = {}
    if "ship" not in found.fields:
        if "order" in found.fields and any(order is not None for order in piles["order"]):
            findings.warn(found.at(Message("instance_files.order_alone"), None, "order"))
        return claims
    for entry, (ship, order) in enumerate(zip(piles["ship"], piles["order"], strict=True)):
        fault = None
        if ship is None and order is not None:
            fault = Message("instance_files.order_without_ship")
        elif ship is not None and ship not in ships and ship is not UNREAD and UNREAD not in ships:
            hint = did_you_mean(ship, ships) if len(claims.get(UNREAD, ())) < _SUGGESTIONS else ""
            fault = Message("instance_files.no_such_ship", ship=shown(ship), hint=hint)
        if fault:
            findings.error(found.at(fault, entry, "ship"))
        if fault or ship is not None:
            claims.setdefault(UNREAD if fault else ship, []).append(entry)
    return claims


def _steps(found: Found, piles: Values, entries: list[int], findings: Findings) -> Any:
    ids, orders, ship = piles["id"], piles["order"], shown(piles["ship"][entries[0]])
    entries = [entry for entry in entries if ids[entry] is not UNREAD]
    in_rows = tuple((id,) for id in dict.fromkeys(ids[entry] for entry in entries))
    if all(orders[entry] is None for entry in entries) or len(in_rows) < len(entries):
        return in_rows or UNREAD
    if bad := [entry for entry in entries if not _is_order(orders[entry])]:
        for entry in bad:
            if orders[entry] is not UNREAD:
                message = Message("instance_files.order_not_number", ship=ship)
                findings.error(found.at(message, entry, "order"))
        return in_rows
    by_order = sorted(entries, key=orders.__getitem__)
    steps = [list(step) for _, step in groupby(by_order, orders.__getitem__)]
    for step in steps:
        if len(step) > 1:
            together = [ids[entry] for entry in step[:10]]
            message = Message("instance_files.step", piles=together, ship=ship)
            findings.note(found.at(message, step[0], "order"), "step")
    return tuple(tuple(ids[entry] for entry in step) for step in steps)


def _is_order(order: Any) -> bool:
    return order is not None and order is not UNREAD and -math.inf < order < math.inf


def _compare(
    found: Found, piles: Values, entries: list[int], listed: Any, findings: Findings
) -> None:
    if listed is UNREAD:
        return
    places = {id: place for place, step in enumerate(listed) for id in step}
    ship, ordered = shown(piles["ship"][entries[0]]), []
    for entry in entries:
        id, order = piles["id"][entry], piles["order"][entry]
        if id not in places and id is not UNREAD:
            message = Message("instance_files.not_listed", pile=shown(id), ship=ship)
            findings.error(found.at(message, entry, "ship"))
        elif id in places and _is_order(order):
            ordered.append((order, places[id], entry))
    ordered.sort()
    for (order, place, _), (next_order, next_place, entry) in pairwise(ordered):
        if next_place < place or (order == next_order) != (place == next_place):
            message = Message("instance_files.orders_differ", ship=ship)
            findings.error(found.at(message, entry, "order"))
            return
