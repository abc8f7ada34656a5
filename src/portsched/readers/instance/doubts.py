"""Warns of what is legal but more likely a slip: a thousandfold quantity, a wrong year."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import pairwise

from portsched.language import Message
from portsched.model.instance import Instance
from portsched.model.records import Delivery, Pile
from portsched.model.values import shown
from portsched.readers.sources.sheet import Findings
from portsched.readers.tables.table import Found

_SLOW_T_H = 20
_WEEK = 7 * 1440
_MONTH = 30 * 1440
_LONG_PAUSE = 180 * 1440
_STATUS = {
    "piles": r"blocked|on hold|quarantined?|bloquead[ao]|interditad[ao]|retid[ao]|quarentena",
    "ships": r"berthed|moored|alongside|sailed|cancell?ed|(des)?atracad[ao]|cancelad[ao]",
    "reclaimers": r"down|broken|out of service|(em )?manuten..o|parad[ao]|inoperante|quebrad[ao]",
}
"""How a cell of the site's own may begin that says something the plan should heed."""


def warn_of_doubts(instance: Instance, found: Mapping[str, Found], findings: Findings) -> None:
    _doubt_tonnes(instance, found, findings)
    _doubt_rates(instance, found["reclaimers"], findings)
    _doubt_berthings(instance, found["ships"], findings)
    _doubt_the_past(instance, found, findings)
    _doubt_shares(instance, found, findings)
    _doubt_tides(instance, found["tides"], findings)
    for table in (table for table in _STATUS if found[table].unused):
        _doubt_status(found[table], _heeded(instance, table), findings)


def _heeded(instance: Instance, table: str) -> set[int]:
    """The entries whose state the instance has in its own terms."""
    if table == "piles":
        piles = enumerate(instance.piles)
        return {n for n, pile in piles if pile.ready is not None or not instance.ship_of(pile.id)}
    if table == "ships":
        return {
            n for n, ship in enumerate(instance.ships) if (ship.moored, ship.sailed) != (None, None)
        }
    down = {row.resource for row in instance.downtime}
    return {n for n, machine in enumerate(instance.reclaimers) if machine.id in down}


def _doubt_status(found: Found, heeded: set[int], findings: Findings) -> None:
    table = found.table.name
    for heading, cells in found.unused.items():
        texts = {cell for cell in cells if type(cell) is str}
        telling = set(filter(re.compile(rf"({_STATUS[table]})\b", re.IGNORECASE).match, texts))
        for entry, cell in enumerate(cells if telling else ()):
            if type(cell) is str and cell in telling and entry not in heeded:
                values = {"heading": shown(heading), "value": shown(cell)}
                message = Message(f"instance_files.status_of_{table}", **values)
                findings.warn(found.at(message, entry), f"status {table}")


def _doubt_shares(instance: Instance, found: Mapping[str, Found], findings: Findings) -> None:
    """A cell formatted as 10 % holds 0.1, which a heading in per cent divides again."""
    machines = [machine.rate_cv for machine in instance.reclaimers]
    for table, shares in (("reclaimers", machines), ("terminal", [instance.terminal.rate_cv])):
        for entry, share in enumerate(shares):
            if share and share < 0.01:
                message = Message("instance_files.small_share", share=share)
                findings.warn(found[table].at(message, entry, "rate_cv"), "share")


def _doubt_tides(instance: Instance, found: Found, findings: Findings) -> None:
    by_depth = instance.terminal.channel_depth_m is not None and any(
        ship.draught_m is not None for ship in instance.ships
    )
    if instance.tides and not by_depth and not any(berth.tidal for berth in instance.berths):
        findings.warn(found.at(Message("instance_files.idle_tides")))


def _doubt_tonnes(instance: Instance, found: Mapping[str, Found], findings: Findings) -> None:
    timed = {row.pile for row in instance.durations}
    reclaiming, stacking = _rates(instance, "rate_t_h"), _rates(instance, "stack_rate_t_h")
    for entry, pile in enumerate(instance.piles):
        doubt = _doubt(pile, reclaiming.get(pile.yard), "pile")
        if doubt and pile.id not in timed and instance.ship_of(pile.id):
            findings.warn(found["piles"].at(doubt, entry, "tonnes"), "tonnes")
    for entry, train in enumerate(instance.deliveries):
        if doubt := _doubt(train, stacking[instance.pile(train.pile).yard], "delivery"):
            findings.warn(found["deliveries"].at(doubt, entry, "tonnes"), "tonnes")


def _doubt_rates(instance: Instance, found: Found, findings: Findings) -> None:
    """An English Excel that opens a Brazilian file shrinks tonnes and rates alike."""
    for entry, machine in enumerate(instance.reclaimers):
        if not found.sheet.keyed and machine.rate_t_h is not None and machine.rate_t_h < _SLOW_T_H:
            message = Message("instance_files.slow_rate", rate=machine.rate_t_h)
            findings.warn(found.at(message, entry, "rate_t_h"), "rate")


def _doubt_berthings(instance: Instance, found: Found, findings: Findings) -> None:
    berthings = sorted((ship.berthing, entry) for entry, ship in enumerate(instance.ships))
    for (before, _), (after, entry) in pairwise(berthings):
        if after - before > _LONG_PAUSE:
            message = Message("instance_files.late_ship", days=(after - before) // 1440)
            findings.warn(found.at(message, entry, "berthing"), "pause")


def _doubt_the_past(instance: Instance, found: Mapping[str, Found], findings: Findings) -> None:
    for entry, ship in enumerate(instance.ships):
        if ship.berthing < -_MONTH:
            message = Message("instance_files.early_ship", days=-ship.berthing // 1440)
            findings.warn(found["ships"].at(message, entry, "berthing"), "past")
    for entry, row in enumerate(instance.downtime):
        if row.end < -_LONG_PAUSE:
            message = Message("instance_files.early_downtime", days=-row.end // 1440)
            findings.warn(found["downtime"].at(message, entry, "end"), "past")


def _rates(instance: Instance, name: str) -> dict[str, tuple[float, float]]:
    """The lowest and the highest rate of this name in each yard."""
    rates: dict[str, tuple[float, float]] = {}
    for machine in instance.reclaimers:
        if (rate := getattr(machine, name)) is not None:
            for yard in machine.yards:
                low, high = rates.get(yard, (rate, rate))
                rates[yard] = min(low, rate), max(high, rate)
    return rates


def _doubt(work: Pile | Delivery, rates: tuple[float, float] | None, kind: str) -> Message | None:
    if rates and work.tonnes * 60 / rates[0] > _WEEK:
        code, rate = f"instance_files.slow_{kind}", rates[0]
    elif rates and work.tonnes * 60 / rates[1] < 1:
        code, rate = f"instance_files.fast_{kind}", rates[1]
    else:
        return None
    return Message(code, id=shown(work.id), tonnes=work.tonnes, rate=rate)
