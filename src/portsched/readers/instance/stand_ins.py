"""Values for which a file has another column: markers for metres, stock for tonnes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

from portsched.formats.schema import IN_MARKERS
from portsched.language import Message
from portsched.model.arithmetic import exact, plain
from portsched.model.validation.links import UNREAD
from portsched.model.values import Refused, shown
from portsched.readers.sources.sheet import Findings
from portsched.readers.tables.cells import Values
from portsched.readers.tables.table import Found


def place_markers(
    found: Mapping[str, Found], values: Mapping[str, Values], findings: Findings
) -> None:
    """Fill the positions that are given in yard markers only."""
    spacing, is_asked = (
        _sound(found["terminal"], "marker_m", values["terminal"]["marker_m"][0]),
        False,
    )
    for table in (found["piles"], found["reclaimers"]):
        own = values[table.table.name]
        for metres, markers in IN_MARKERS.items():
            for entry, marker in _stand_ins(table, own, markers, metres, findings):
                if own[metres][entry] is not None:
                    continue
                if spacing is None and not is_asked:
                    findings.error(table.at(Message("instance_files.no_marker_m"), None, markers))
                    is_asked = True
                is_known = spacing not in (None, UNREAD) and marker is not UNREAD
                own[metres][entry] = plain(exact(marker) * exact(spacing)) if is_known else UNREAD


def add_up_stock(
    found: Mapping[str, Found], values: Mapping[str, Values], findings: Findings
) -> None:
    """A pile that is given by its stock is that and its deliveries."""
    table, piles, trains = found["piles"], values["piles"], values["deliveries"]
    if "stock_t" not in table.fields:
        return
    loads: dict[Any, list[Any]] = {}
    for pile, tonnes in zip(trains["pile"], trains["tonnes"], strict=True):
        loads.setdefault(pile, []).append(_sound(found["deliveries"], "tonnes", tonnes))
    done = values["actuals"]
    pile_of = dict(zip(trains["id"], trains["pile"], strict=True))
    worked = {*done["pile"], *map(pile_of.get, done["delivery"])}
    for entry, stock in _stand_ins(table, piles, "stock_t", "tonnes", findings):
        id, given = piles["id"][entry], piles["tonnes"][entry]
        parts = [stock, *loads.get(id, ())]
        total = UNREAD if UNREAD in parts else plain(sum(map(exact, parts), exact(0)))
        if given is not None:
            if UNREAD not in (given, total) and not math.isclose(given, total, abs_tol=0.5):
                message = Message("instance_files.stock_differs", tonnes=given, total=total)
                findings.warn(table.at(message, entry, "stock_t"), "stock")
            continue
        if total == 0 and UNREAD not in loads:
            findings.error(table.at(Message("instance_files.no_stock"), entry, "stock_t"))
        elif id in worked:
            message = Message("instance_files.stock_and_actuals", pile=shown(id))
            findings.warn(table.at(message, entry, "stock_t"), "worked")
        piles["tonnes"][entry] = total or UNREAD


def _stand_ins(
    table: Found, values: Values, name: str, ours: str, findings: Findings
) -> Iterator[tuple[int, Any]]:
    """Each entry that has a value under `name`. One that needs this or `ours` must have one."""
    for entry, value in enumerate(values[name] if name in table.fields else ()):
        try:
            if value is not None:
                yield entry, value if value is UNREAD else table.table.column(name).rule(value)
            elif values[ours][entry] is None and table.table.column(ours).required:
                raise Refused("cells.empty")
        except Refused as cause:
            findings.error(table.at(cause.about(subject=name, value=shown(value)), entry, name))
            values[ours][entry] = UNREAD


def _sound(table: Found, name: str, value: Any) -> Any:
    """UNREAD for a value that the validator is going to refuse."""
    try:
        return value if value is None else table.table.column(name).rule(value)
    except Refused:
        return UNREAD
