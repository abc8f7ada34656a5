"""Warns of values that are legal but more likely a slip: a thousandfold quantity, a wrong year."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise

from portsched.model.instance import Instance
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
        doubt = _doubt(pile.tonnes, reclaiming.get(pile.yard))
        if doubt and pile.id not in timed and instance.ship_of(pile.id):
            findings.warn(
                found["piles"].at(f"pile {shown(pile.id)}: {doubt}", entry, "tonnes"), "tonnes"
            )
    for entry, train in enumerate(instance.deliveries):
        if doubt := _doubt(train.tonnes, stacking[instance.pile(train.pile).yard]):
            message = f"delivery {shown(train.id)}: {doubt}"
            findings.warn(found["deliveries"].at(message, entry, "tonnes"), "tonnes")


def _doubt_rates(instance: Instance, found: Found, findings: Findings) -> None:
    """An English Excel that opens a Brazilian file shrinks tonnes and rates alike."""
    for entry, machine in enumerate(instance.reclaimers):
        if not found.sheet.keyed and machine.rate_t_h is not None and machine.rate_t_h < _SLOW_T_H:
            message = f"{machine.rate_t_h} t/h is very slow; was a thousands separator misread?"
            findings.warn(found.at(message, entry, "rate_t_h"), "rate")


def _doubt_berthings(instance: Instance, found: Found, findings: Findings) -> None:
    berthings = sorted((ship.berthing, entry) for entry, ship in enumerate(instance.ships))
    for (before, _), (after, entry) in pairwise(berthings):
        if after - before > _LONG_PAUSE:
            days = (after - before) // 1440
            message = f"this ship berths {days:,} days after the one before it; check the dates"
            findings.warn(found.at(message, entry, "berthing"), "pause")


def _doubt_the_past(instance: Instance, found: Mapping[str, Found], findings: Findings) -> None:
    for entry, ship in enumerate(instance.ships):
        if ship.berthing < -_MONTH:
            message = (
                f"this ship berths {-ship.berthing // 1440:,} days before the plan begins; "
                "check this date, and the setting start in the table terminal"
            )
            findings.warn(found["ships"].at(message, entry, "berthing"), "past")
    for entry, row in enumerate(instance.downtime):
        if row.end < -_LONG_PAUSE:
            message = f"this ends {-row.end // 1440:,} days before the plan begins; check the year"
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


def _doubt(tonnes: float, rates: tuple[float, float] | None) -> str | None:
    if rates is None:
        return None
    advice = "check the unit and the thousands separator of both"
    if tonnes * 60 / rates[0] > _WEEK:
        return f"{tonnes} t at {rates[0]} t/h takes over a week; {advice}"
    if tonnes * 60 / rates[1] < 1:
        return f"{tonnes} t at {rates[1]} t/h takes under a minute; {advice}"
    return None
