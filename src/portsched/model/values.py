"""What each field of a record may hold. A rule returns the value in its plain type, or raises."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Set
from datetime import date, datetime, timedelta
from typing import Any

from portsched.language import Message
from portsched.language.messages import Named
from portsched.model.arithmetic import MAX_PERIODS, MAX_TIME
from portsched.model.spelling import did_you_mean

OBJECTIVES = (
    "balanced",
    "makespan",
    "ship_time",
    "demurrage",
    "cost",
    "train_time",
    "travel",
    "changes",
)
YEARS = range(1900, 3000)

Rule = Callable[[Any], Any]


class Refused(Exception):
    """A value cannot be used. Whoever catches this knows whose value it is, and completes it."""

    def __init__(self, code: str, /, **values: object) -> None:
        self.code, self.values = code, values

    def about(self, **values: object) -> Message:
        """The message, given the rest of its values: as a rule, `subject` and `value`."""
        return Message(self.code, **self.values | values)


def shown(value: object) -> str:
    """A value as a message quotes it: short, and with no control characters."""
    if isinstance(value, int) and abs(value) >= 10**30:
        return Message("values.huge_number")
    try:
        quoted = repr(value) if isinstance(value, str) else str(value)
    except (ValueError, RecursionError):
        return Message("values.huge_value")
    if isinstance(value, float):
        return Named.also(quoted, value)
    if isinstance(value, datetime) and not (value.second or value.tzinfo):
        return Named.also(quoted, Message("values.time", time=value))
    quoted = quoted if quoted.isprintable() else repr(quoted)
    return quoted if len(quoted) <= 60 else f"{quoted[:57]}..."


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise Refused("values.not_text")
    if not value.strip():
        raise Refused("values.blank")
    if not value.isascii() and value.encode(errors="ignore").decode() != value:
        raise Refused("values.not_unicode")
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
    raise Refused("values.not_number")


def within(low: float, high: float, *, whole: bool = False) -> Rule:
    def rule(value: Any) -> float:
        number: float = value if type(value) in (int, float) else _plain_number(value)
        if not low <= number <= high:
            raise _out_of_range(number, low, high)
        if whole and number != int(number):
            raise Refused("values.not_whole")
        return int(number) if whole else number

    return rule


def _out_of_range(number: float, low: float, high: float) -> Refused:
    if number != number or abs(number) == float("inf"):
        return Refused("values.not_finite")
    if number > high:
        return Refused("values.too_high", limit=high)
    if low == 0:
        return Refused("values.negative")
    return Refused("values.not_positive" if number <= 0 < low else "values.too_low", limit=low)


_minute = within(-MAX_TIME, MAX_TIME, whole=True)


def minute(value: Any) -> Any:
    if isinstance(value, date):
        raise Refused("values.not_minutes")
    return _minute(value)


def count(value: Any) -> int:
    number = within(1, MAX_PERIODS)(value)
    if number != int(number):
        raise Refused("values.not_count")
    return int(number)


def as_tuple(value: Any) -> tuple[Any, ...]:
    """The items of a list, an array or another iterable that has an order."""
    if type(value) is tuple:
        return value
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set):
        try:
            return tuple(value)
        except TypeError:
            pass
    raise Refused("values.not_list")


def _ids(value: Any) -> tuple[str, ...]:
    items = as_tuple(value)
    try:
        return tuple(map(text, items))
    except Refused:
        raise Refused("values.blank_entry") from None


def names(value: Any) -> tuple[str, ...]:
    items = sorted(value, key=str) if isinstance(value, Set) else value
    return tuple(dict.fromkeys(_ids(items)))


def _step(entry: Any) -> tuple[str, ...]:
    return _ids((entry,) if isinstance(entry, str) or not hasattr(entry, "__iter__") else entry)


def loading_order(value: Any) -> tuple[str | tuple[str, ...], ...]:
    entries = tuple(e[0] if type(e) is tuple and len(e) == 1 else e for e in as_tuple(value))
    if all(type(entry) is str and entry.isalnum() for entry in entries):  # as most lists are
        return entries
    steps = list(map(_step, value if type(value) is tuple else entries))
    if not all(steps):
        raise Refused("values.empty_step")
    return tuple(step[0] if len(step) == 1 else step for step in steps)


def one_of(*choices: str) -> Rule:
    def rule(value: Any) -> str:
        if text(value) not in choices:
            raise Refused("values.not_choice", choices=choices, hint=did_you_mean(value, choices))
        return str(value)

    return rule


def objective(value: Any) -> tuple[str, ...]:
    if not (listed := names(value)):
        raise Refused("values.no_objective")
    return tuple(map(one_of(*OBJECTIVES), listed))


def flag(value: Any) -> bool:
    if type(value).__name__ not in ("bool", "bool_"):  # NumPy's, under its two names
        raise Refused("values.not_flag")
    return bool(value)


def start(value: Any) -> datetime:
    if not isinstance(value, date) or value != value:
        raise Refused("values.not_date")
    if value.year not in YEARS:
        raise Refused("values.year", first=YEARS[0], last=YEARS[-1])
    if not isinstance(value, datetime):
        return datetime(value.year, value.month, value.day)
    return datetime.combine(value.date(), value.timetz()).replace(second=0, microsecond=0)


def timezone(value: Any) -> str:
    """The IANA name of a time zone, whatever the case it was typed in, or of `UTC-3`."""
    from zoneinfo import ZoneInfo, available_timezones

    name = text(value)
    try:
        return ZoneInfo(name).key
    except (LookupError, ValueError, OSError, ImportError, TypeError):
        known = {zone.casefold(): zone for zone in available_timezones()}
    if found := known.get(name.casefold().replace(" ", "_")):
        return found
    offset = re.fullmatch(r"(?:utc|gmt)?([+-])0?(\d\d?)(?::?00|h)?", _bare(name), re.ASCII)
    # IANA counts westwards: UTC-3 is Etc/GMT+3.
    if offset and (found := known.get(f"etc/gmt{'+' if offset[1] == '-' else '-'}{offset[2]}")):
        return found
    # A name that is spelt alike is a fair guess only for a place, not for an offset or for AEST.
    places = [zone for zone in known.values() if "/" in zone and not zone.startswith("Etc/")]
    hint = "" if re.search(r"\d", name) else did_you_mean(name, places)
    raise Refused("values.not_zone", hint=hint)


def _bare(offset: str) -> str:
    return re.sub(r"[ ()]", "", re.sub("[−–]", "-", offset.casefold()))


def is_skipped(time: datetime, zone: str) -> bool:
    """Whether the clocks jump over a local time. A midnight passes for its day's first moment."""
    from zoneinfo import ZoneInfo

    if time.tzinfo is not None:
        return False
    local = ZoneInfo(zone)
    actual = local.fromutc(time.replace(tzinfo=local) - (local.utcoffset(time) or timedelta()))
    is_midnight = time.hour == time.minute == 0 and actual.date() == time.date()
    return actual.replace(tzinfo=None) != time and not is_midnight


def extra(value: Any) -> Any:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise Refused("values.not_extra")
    return value
