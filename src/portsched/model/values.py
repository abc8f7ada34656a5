"""What each field of a record may hold. A rule returns the value in its plain type, or raises."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Set
from datetime import date, datetime
from typing import Any

from portsched.model import arithmetic
from portsched.model.instance import OBJECTIVES
from portsched.model.spelling import did_you_mean

YEARS = range(1900, 3000)

Rule = Callable[[Any], Any]


class Refused(Exception):
    """A value cannot be used. The text goes on from "tonnes is -5, "."""


def shown(value: object) -> str:
    """A value as a message quotes it: short, and with no control characters."""
    if isinstance(value, int) and abs(value) >= 10**30:
        return "a huge number"
    try:
        text = repr(value) if isinstance(value, str) else str(value)
    except (ValueError, RecursionError):
        return "a huge value"
    text = text if text.isprintable() else repr(text)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise Refused("but must be text")
    if not value.strip():
        raise Refused("but must not be blank")
    if not value.isascii() and value.encode(errors="ignore").decode() != value:
        raise Refused("which is not valid Unicode")
    return str(value)


def _plain_number(value: Any) -> float:
    """An int or float for any real number: NumPy's, a Decimal or a Fraction."""
    from decimal import Decimal
    from numbers import Integral, Real

    try:
        if isinstance(value, Real | Decimal) and not isinstance(value, bool):
            return int(value) if isinstance(value, Integral) else float(value)
    except (OverflowError, TypeError, ValueError):
        pass
    raise Refused("but must be a number")


def _number(low: float, high: float, *, whole: bool = False) -> Rule:
    def rule(value: Any) -> float:
        number: float = value if type(value) in (int, float) else _plain_number(value)
        if not low <= number <= high:
            raise Refused(_out_of_range(number, low, high))
        if whole and number != int(number):
            raise Refused("but must be whole minutes")
        return int(number) if whole else number

    return rule


def _out_of_range(number: float, low: float, high: float) -> str:
    if number != number or abs(number) == float("inf"):
        return "but must be a finite number"
    if number > high:
        return f"but must be at most {high:,}"
    if low == 0:
        return "but must not be negative"
    return "but must be more than 0" if number <= 0 < low else f"but must be at least {low:,}"


def _time(value: Any) -> Any:
    if isinstance(value, date):
        raise Refused("but must be minutes from minute 0, which Clock.minute gives for a date")
    return _minute(value)


def as_tuple(value: Any) -> tuple[Any, ...]:
    """The items of a list, an array or another iterable that has an order."""
    if type(value) is tuple:
        return value
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set):
        try:
            return tuple(value)
        except TypeError:
            pass
    raise Refused("but must be a list")


def _ids(value: Any) -> tuple[str, ...]:
    items = as_tuple(value)
    try:
        return tuple(map(_text, items))
    except Refused:
        raise Refused("but each entry must be text that is not blank") from None


def _names(value: Any) -> tuple[str, ...]:
    items = sorted(value, key=str) if isinstance(value, Set) else value
    return tuple(dict.fromkeys(_ids(items)))


def _step(entry: Any) -> tuple[str, ...]:
    return _ids((entry,) if isinstance(entry, str) or not hasattr(entry, "__iter__") else entry)


def _loading_order(value: Any) -> tuple[str | tuple[str, ...], ...]:
    steps = list(map(_step, as_tuple(value)))
    if not all(steps):
        raise Refused("but a step must have at least one pile")
    return tuple(step[0] if len(step) == 1 else step for step in steps)


def _one_of(*choices: str) -> Rule:
    def rule(value: Any) -> str:
        if _text(value) not in choices:
            hint = did_you_mean(value, choices)
            raise Refused(f"but must be one of {', '.join(choices)}{hint}")
        return str(value)

    return rule


def _objective(value: Any) -> tuple[str, ...]:
    if not (names := _names(value)):
        raise Refused("but must name at least one objective")
    return tuple(map(_one_of(*OBJECTIVES), names))


def _flag(value: Any) -> bool:
    if type(value).__name__ not in ("bool", "bool_"):  # NumPy's, under its two names
        raise Refused("but must be true or false")
    return bool(value)


def _start(value: Any) -> datetime:
    if not isinstance(value, date) or value != value:
        raise Refused("but must be a date and time")
    if value.year not in YEARS:
        raise Refused(f"but must lie in the years {YEARS[0]} to {YEARS[-1]}")
    if not isinstance(value, datetime):
        return datetime(value.year, value.month, value.day)
    return datetime.combine(value.date(), value.timetz()).replace(second=0, microsecond=0)


def timezone(value: Any) -> str:
    """The IANA name of a time zone, whatever the case it was typed in."""
    from zoneinfo import ZoneInfo, available_timezones

    name = _text(value)
    try:
        return ZoneInfo(name).key
    except (LookupError, ValueError, OSError, ImportError, TypeError):
        known = {zone.casefold(): zone for zone in available_timezones()}
    if found := known.get(name.casefold().replace(" ", "_")):
        return found
    hint = did_you_mean(name, known.values())
    raise Refused(f"but must be an IANA time zone, such as America/Sao_Paulo{hint}")


def _extra(value: Any) -> Any:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise Refused("but must be a dict with text keys")
    return value


_position = _number(0, arithmetic.MAX_POSITION_M)
_quantity = _number(0.000001, arithmetic.MAX_QUANTITY)
_minute = _number(-arithmetic.MAX_TIME, arithmetic.MAX_TIME, whole=True)

RULES: Mapping[str, Mapping[str, Rule]] = {
    "reclaimers": {
        "id": _text,
        "speed_m_min": _number(arithmetic.MIN_SPEED, arithmetic.MAX_SPEED),
        "yards": _names,
        "rate_t_h": _quantity,
        "position_m": _position,
        "rail": _text,
        "conveyors": _names,
        "stack_rate_t_h": _quantity,
        "extra": _extra,
    },
    "piles": {
        "id": _text,
        "yard": _text,
        "from_m": _position,
        "to_m": _position,
        "tonnes": _quantity,
        "ready": _time,
        "reclaimer": _text,
        "extra": _extra,
    },
    "ships": {
        "id": _text,
        "berthing": _time,
        "piles": _loading_order,
        "berth": _text,
        "due": _time,
        "demurrage_per_day": _number(0, arithmetic.MAX_QUANTITY),
        "extra": _extra,
    },
    "berths": {
        "id": _text,
        "changeover_min": _number(0, arithmetic.MAX_TASK_MINUTES, whole=True),
        "extra": _extra,
    },
    "downtime": {"resource": _text, "start": _time, "end": _time, "extra": _extra},
    "deliveries": {
        "id": _text,
        "pile": _text,
        "arrival": _time,
        "tonnes": _quantity,
        "extra": _extra,
    },
    "durations": {
        "pile": _text,
        "reclaimer": _text,
        "minutes": _number(1, arithmetic.MAX_TASK_MINUTES, whole=True),
    },
    "terminal": {
        "name": _text,
        "start": _start,
        "timezone": timezone,
        "rounding": _one_of("up", "down"),
        "early_travel": _flag,
        "rail_gap_m": _position,
        "objective": _objective,
    },
}
