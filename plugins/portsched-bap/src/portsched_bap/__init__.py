"""Reads a berth allocation case, with its berths as machines or as real berths."""

from __future__ import annotations

import logging
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import portsched
from portsched_bap._parse import Case, parse

__all__ = ["FORMS", "load"]

FORMS = ("machines", "berths")
_VARIABLE = "PORTSCHED_BAP"
_YARD = "quay"
_OPENING = re.compile(rb"(\xef\xbb\xbf)?\s*(\d+[ \t]*[\r\n]\s*){2}\d[\d\s]*")


@portsched.hookimpl
def portsched_loaders() -> Iterator[portsched.Loader]:
    yield portsched.Loader("bap", [".bap", ".txt"], load, _accepts)


@portsched.hookimpl
def portsched_audits() -> Iterator[portsched.Audit]:
    yield portsched.Audit("bap_limits", _beyond_the_limits)


def _beyond_the_limits(plan: portsched.Plan) -> Iterator[portsched.Finding]:
    """Closing times and deadlines cannot be planned for, but a plan can be held to them."""
    machines = plan.instance.reclaimers
    closings = {m.id: m.extra["bap_closing"] for m in machines if "bap_closing" in m.extra}
    for task in plan.tasks if closings else ():
        ship = plan.instance.ship_of(task.pile)
        limits = {
            "its berth closes": closings.get(task.reclaimer),
            "its deadline": ship.extra.get("bap_deadline") if ship else None,
        }
        for words, minute in limits.items():
            if minute is not None and task.end > int(minute):
                yield portsched.Finding(f"it ends at {task.end}, after {words} at {minute}", task)


def _accepts(path: Path) -> bool:
    """The cases are published as .txt, which many other files are too."""
    if path.suffix.lower() == ".bap":
        return True
    try:
        with path.open("rb") as file:
            return _OPENING.fullmatch(file.read(200)) is not None
    except OSError:
        return False


def load(path: str | os.PathLike[str], form: str | None = None) -> portsched.Instance:
    """The instance in a file. `form` is one of FORMS, by default that in $PORTSCHED_BAP."""
    form = form or os.environ.get(_VARIABLE) or FORMS[0]
    if form not in FORMS:
        raise portsched.InputError(f"the form ({_VARIABLE}) is machines or berths, not {form!r}")
    file = Path(path)
    case = parse(file.read_text(encoding="utf-8-sig", errors="replace"), str(file))
    logging.getLogger("portsched").info(
        "%s: closing times and deadlines, the first at %d, are audited, but not planned for",
        file,
        min(*case.closings, *case.deadlines),
    )
    tables = _as_machines(case, file.stem)
    return portsched.Instance(**(_with_berths(case, tables) if form == "berths" else tables))


def _as_machines(case: Case, name: str) -> dict[str, Any]:
    """A ship is one pile, which lies where the machines start, so that nothing travels."""
    ships = [
        portsched.Ship(id=f"S{n}", berthing=arrival, piles=[f"S{n}"], extra={"bap_deadline": end})
        for n, (arrival, end) in enumerate(zip(case.arrivals, case.deadlines, strict=True), 1)
    ]
    objective = "ship_time"
    if set(case.weights) != {1}:
        # Due on arrival, a ship owes its weight for each minute in port.
        objective = "demurrage"
        ships = [
            replace(ship, due=ship.berthing, demurrage_per_day=1440 * weight)
            for ship, weight in zip(ships, case.weights, strict=True)
        ]
    return {
        "reclaimers": [
            portsched.Reclaimer(
                id=f"M{n}", speed_m_min=1, rate_t_h=60, yards=[_YARD], extra={"bap_closing": end}
            )
            for n, end in enumerate(case.closings, 1)
        ],
        "piles": [portsched.Pile(id=s.id, yard=_YARD, from_m=0, to_m=0, tonnes=1) for s in ships],
        "ships": ships,
        "durations": [
            portsched.Duration(pile=ship.id, reclaimer=f"M{berth + 1}", minutes=minutes)
            for ship, row in zip(ships, case.minutes, strict=True)
            for berth, minutes in row.items()
        ],
        "downtime": _openings(case, "M"),
        "terminal": portsched.Terminal(name=name, objective=[objective]),
    }


def _with_berths(case: Case, tables: dict[str, Any]) -> dict[str, Any]:
    """Each machine serves one berth, and any ship may overtake any other."""
    numbers = range(1, len(case.openings) + 1)
    return tables | {
        "berths": [portsched.Berth(id=f"B{n}") for n in numbers],
        "routes": [
            portsched.Route(id=f"R{n}", conveyors=[f"L{n}"], reclaimer=f"M{n}", berth=f"B{n}")
            for n in numbers
        ],
        "ships": [
            replace(ship, berths=[f"B{berth + 1}" for berth in row])
            for ship, row in zip(tables["ships"], case.minutes, strict=True)
        ],
        "downtime": _openings(case, "B"),
        "terminal": replace(
            tables["terminal"], overtake_min=max(case.arrivals) - min(case.arrivals) + 1
        ),
    }


def _openings(case: Case, letter: str) -> list[portsched.Downtime]:
    return [
        portsched.Downtime(resource=f"{letter}{n}", start=0, end=opening)
        for n, opening in enumerate(case.openings, 1)
        if opening
    ]
