"""The site's own columns. They come the same way from the export, a workbook or a TOML file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import portsched

USUAL_PRIORITY = 5


def priority(ship: portsched.Ship | None) -> int:
    """From 1, the most urgent, to 9. A delivery to stock has no ship."""
    if ship is None or (value := _own(ship.extra, "priority")) is None:
        return USUAL_PRIORITY
    for level in range(1, 10):
        if value in (level, str(level)):
            return level
    raise portsched.InputError(f"ship {ship.id}: priority must be from 1 to 9, not {value!r}")


def product(pile: portsched.Pile) -> str:
    return str(_own(pile.extra, "product") or "")


def is_gentle(machine: portsched.Reclaimer) -> bool:
    return str(_own(machine.extra, "gentle")).casefold() in ("y", "yes", "true")


def crew(machine: portsched.Reclaimer) -> str:
    return str(_own(machine.extra, "crew") or "")


def kwh_t(machine: portsched.Reclaimer) -> float:
    """The energy that it takes to reclaim a tonne."""
    value = _own(machine.extra, "kwh_t")
    try:
        return float(value)
    except (TypeError, ValueError):
        message = f"reclaimer {machine.id}: kwh_t must be a number, not {value!r}"
        raise portsched.InputError(message) from None


def _own(extra: Mapping[str, Any], name: str) -> Any:
    """`extra` has the headings as they were typed, and nothing for a blank cell."""
    return next((value for heading, value in extra.items() if heading.casefold() == name), None)
