"""Dates and times as people type them, under each order of day, month and year."""

from __future__ import annotations

import re
import unicodedata
from datetime import date, datetime, time, timedelta, timezone
from functools import cache, lru_cache
from typing import Any, NamedTuple

from portsched.formats.text import visible

ANY_ORDER = "any"
SERIALS = (36_526, 73_051)
"""A spreadsheet's numbers for the years 2000 to 2099."""
_MONTHS = (
    "january janeiro, february fevereiro, march marco, april abril, may maio, june junho, "
    "july julho, august agosto, september setembro, october outubro, november novembro, "
    "december dezembro"
)
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|sab|dom)[a-z]*(-feira)?\b[., ]*"
_CLOCK = (
    r"(?P<hour>\d{1,2})"
    r"(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<tenths>\d)\d*)?)?|h|(?= ?[ap]\.? ?m))"
    r" ?(?:hrs?|hs?|min|lt)? ?(?:(?P<half>[ap])\.? ?m\.?)?"
    r" ?(?P<offset>z|utc|gmt|(?:utc|gmt)? ?[+-]\d\d?(?::?\d\d)?)?"
)
_N = r"(\d{1,9}(?:\.\d+)?)"
_DURATIONS = (
    r"(?:(\d{1,5}) ?(?:d|days?|dias?),? ?)?(\d{1,6})[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?"
    r" ?(?:hrs?|hs?|min)?",  # 26:30 and 1 day, 2:30:00
    rf"p(?=.)(?:{_N}d)?(?:t(?=.)(?:{_N}h)?(?:{_N}m)?(?:{_N}s)?)?",  # PT26H30M
    rf"(?=.*[a-z],? ?\d)(?:{_N} ?(?:d|days?|dias?),? ?(?:e |and )?)?"
    rf"(?:{_N} ?(?:h|hrs?|hours?|horas?),? ?(?:e |and )?)?"
    rf"(?:{_N} ?(?:m|mins?|minutes?|minutos?) ?)?(?:{_N} ?s)?",  # two or more of 1d 2h 30min
)
"""Each has groups for the days, hours, minutes and seconds."""


class TimeOfDay(NamedTuple):
    """A date's cell with the cell beside it that holds the time."""

    day: Any
    hour: Any
    follows: bool = False
    """Whether `day` is a start, and this the next time that the clock shows `hour`."""

    def __str__(self) -> str:
        return str(self.hour) if self.follows else f"{self.day or ''} {self.hour}".strip()


def from_serial(days: float) -> datetime:
    """The time for which a spreadsheet keeps this number, to the second."""
    return datetime(1899, 12, 30) + timedelta(seconds=round(days * 86_400))


def to_the_second(time: datetime) -> datetime:
    """05:59:59.995 is how a spreadsheet's arithmetic writes 06:00."""
    if not time.microsecond:
        return time
    return time.replace(microsecond=0) + timedelta(seconds=time.microsecond >= 500_000)


def is_date(cell: Any) -> bool:
    """Whether a cell holds a date, with or without a time."""
    return bool(readings(cell)) if isinstance(cell, str) else isinstance(cell, date | TimeOfDay)


def serial_day(cell: Any) -> datetime | None:
    """The day for which a whole number stands, as it must where a time of day goes with it."""
    number = int(cell) if isinstance(cell, str) and cell.isdecimal() and len(cell) == 5 else cell
    is_serial = isinstance(number, int | float) and SERIALS[0] <= number < SERIALS[1]
    return from_serial(number) if is_serial and number % 1 == 0 else None


def duration(cell: Any) -> timedelta | None:
    """The length of time in a cell such as 26:30, 1d 2h or PT26H30M, to the second."""
    for pattern in _DURATIONS if isinstance(cell, str) else ():
        if found := re.fullmatch(pattern, _plain(cell), re.ASCII):
            parts = zip(found.groups("0"), (86_400, 3600, 60, 1), strict=True)
            return timedelta(seconds=round(min(sum(float(n) * size for n, size in parts), 1e12)))
    return time_of_day(cell)


def _plain(text: str) -> str:
    if text.isascii():
        return " ".join(text[:100].lower().split())
    letters = unicodedata.normalize("NFKD", visible(text[:100])).casefold()
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def time_of_day(cell: Any) -> timedelta | None:
    """The time since midnight in a cell such as 05:20 or 5:20 PM."""
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, time):
        second = cell.second + (cell.microsecond >= 500_000)
        return timedelta(hours=cell.hour, minutes=cell.minute, seconds=second)
    return _typed_time(cell) if isinstance(cell, str) else None


def hour_beside_date(cell: Any) -> timedelta | None:
    """A time of day that can be nothing else, so that 0520, as tide tables print it, is one."""
    is_bare = isinstance(cell, str) and len(cell) == 4 and cell.isdecimal()
    return time_of_day(f"{cell[:2]}:{cell[2:]}" if is_bare else cell)


@lru_cache(maxsize=4096)
def _typed_time(text: str) -> timedelta | None:
    found = re.fullmatch(_CLOCK, _plain(text), re.ASCII)
    return _since_midnight(found) if found and not found["offset"] else None


def _since_midnight(clock: re.Match[str]) -> timedelta | None:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if clock["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    length = timedelta(hours=hour, minutes=minute, seconds=second + (int(clock["tenths"] or 0) > 4))
    return length if minute < 60 and second < 60 and length <= timedelta(days=1) else None


def _zone(offset: str | None) -> timezone | None:
    if offset is None:
        return None
    found = re.search(r"([+-])(\d\d??):?(\d\d)?$", offset)
    if found is None:
        return timezone.utc
    length = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timezone(-length if found[1] == "-" else length)


@lru_cache(maxsize=65_536)
def readings(text: str) -> dict[str, datetime]:
    """A text's time under each order, "dmy", "mdy" or "ymd", in which it is a date.

    One that shows its own order, with the year first or the month by name, has the key ANY_ORDER.
    """
    text = re.sub(_WEEKDAY, "", _plain(text))
    clock = re.search(rf"(?:(?<=\d)t|,? (?:at |as |- )?){_CLOCK}$", text, re.ASCII)
    length = _since_midnight(clock) if clock else timedelta()
    if length is None:
        return {}
    try:
        zone = _zone(clock["offset"] if clock else None)
        days = _days(text[: clock.start()] if clock else text)
        return {order: datetime.combine(day, time(), zone) + length for order, day in days.items()}
    except (ValueError, OverflowError):
        return {}


@lru_cache(maxsize=4096)
def _days(text: str) -> dict[str, date]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th|o)\b|\b(de|of)\b", "", text)
    parts = re.findall(r"[0-9]+|[a-z]+", text)
    if len(parts) != 3 or re.search(r"[^a-z0-9 ,./-]", text):
        return {}
    a, b, c = parts
    if a.isalpha() or b.isalpha():
        month, first = (a, b) if a.isalpha() else (b, a)
        day, year = (c, first) if len(first) == 4 else (first, c)
        orders = {ANY_ORDER: (year, _month_numbers().get(month, ""), day)}
    elif len(a) == 4:
        orders = {ANY_ORDER: (a, b, c)}
    else:
        orders = {"dmy": (c, b, a), "mdy": (c, a, b)}
        if len(c) == 2:
            orders["ymd"] = (a, b, c)
    return {order: day for order, triple in orders.items() if (day := _day(*triple))}


def _day(year: str, month: str, day: str) -> date | None:
    try:
        number = int(year) + (2000 if len(year) == 2 else 0)
        return date(number, int(month), int(day)) if len(year) in (2, 4) else None
    except (ValueError, OverflowError):
        return None


@cache
def _month_numbers() -> dict[str, str]:
    numbers = {"sept": "9"}
    for number, spellings in enumerate(_MONTHS.split(","), 1):
        for name in spellings.split():
            numbers[name] = numbers[name[:3]] = str(number)
    return numbers
