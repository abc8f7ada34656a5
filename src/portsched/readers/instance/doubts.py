"""Warns of values that are legal but more likely a slip: a thousandfold quantity, a wrong year."""

from __future__ import annotations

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


def warn_of_doubts(instance: Instance, found: Mapping[str, Found], findings: Findings) -> None:
    _doubt_tonnes(instance, found, findings)
    _doubt_rates(instance, found["reclaimers"], findings)
    _doubt_berthings(instance, found["ships"], findings)
    _doubt_the_past(instance, found, findings)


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
