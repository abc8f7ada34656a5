"""The units that a heading or a cell may name, and what turns each into ours."""

from __future__ import annotations

import re
from fractions import Fraction
from functools import cache, lru_cache

from portsched.language import Message
from portsched.model.columns import MEASURES

KINDS = (*MEASURES, "time")
"""The kinds of column that have a unit."""

_LENGTHS = {
    "m metre metres meter meters metro metros": "1",
    "km": "1000",
    "cm": "0.01",
    "mm": "0.001",
    "ft foot feet pes": "0.3048",
    "yd": "0.9144",
}
_MASSES = {
    "t ton tons tonne tonnes tonelada toneladas mt tm wmt metrictons metrictonnes": "1",
    "kt kton ktons ktonnes kilotonnes kilotons kmt": "1000",
    "kg": "0.001",
    "shorttons shortton": "0.90718474",
    "longtons longton": "1.0160469088",
}
_TIMES = {
    "min mins minute minutes minuto minutos": "1",
    "h hr hrs hour hours hora horas": "60",
    "s sec secs second seconds seg segundo segundos": "1/60",
    "d day days dia dias": "1440",
}
_THOUSANDS = ("k", "000", "000s", "1000", "1000s", "x1000", "mil", "thousand", "thousands", "103")
_CURRENCIES = ("", "usd", "us", "brl", "r", "eur", "aud", "a", "cad", "gbp", "zar", "cny", "inr")
_SAYS_NOTHING = re.compile(
    r"\b(in|em|per|por|optional|opcional|required|wet|net|total|nominal|approx|planned|estimated|actual|"
    r"previst[oa]|umidas?|real|local|unit|units|unidade)\b"
)
_CLOCK_TIME = re.compile(
    r"(dd?|mm?m?|yy|yyyy|aa|aaaa|hh?|ss|date|time|data|hora|e|and|iso|8601|lt| )+"
)
_FOREIGN = ("lb", "lbs", "m3", "st", "lt", "dmt", "mph", "knots", "utc", "gmt", "z", "weeks")


def ours(kind: str) -> Message:
    """The name of our own unit."""
    return Message(f"cells.unit_{kind}")


def _spelt(units: dict[str, str]) -> dict[str, Fraction]:
    return {name: Fraction(size) for names, size in units.items() for name in names.split()}


@cache
def _factors(kind: str) -> dict[str, Fraction]:
    times, one = _spelt(_TIMES), Fraction(1)
    if kind == "hours":
        return {name: size / 60 for name, size in times.items()} | {"hhmm": one}
    if kind == "daily":
        return _per(_factors("mass"), times, 1440) | {"tpd": one, "mtpd": one, "tph": 24 * one}
    if kind == "share":
        return dict.fromkeys(("percent", "pct", "cent", "cento"), one / 100)  # "per" is dropped
    if kind in ("length", "depth"):
        return _spelt(_LENGTHS)
    if kind == "mass":
        masses = _spelt(_MASSES)
        tonnes = ("", "t", "ton", "tons", "tonnes", "toneladas", "mt")
        scaled = (name for k in _THOUSANDS for t in tonnes for name in (k + t, t + k))
        return masses | dict.fromkeys(scaled, 1000 * one)
    if kind == "speed":
        speeds = _per(_spelt(_LENGTHS), times, 1)
        return speeds | {"mpm": one, "mps": 60 * one, "kph": speeds["kmh"], "fpm": speeds["ftmin"]}
    if kind == "rate":
        return _per(_factors("mass"), times, 60) | {"tph": one, "mtph": one, "ktph": 1000 * one}
    if kind == "money":
        money = {k + c: 1000 * one for c in _CURRENCIES for k in _THOUSANDS}
        money |= {c + k: 1000 * one for c in _CURRENCIES for k in _THOUSANDS}
        money |= dict.fromkeys(_CURRENCIES, one)
        return _per(money, times, 1440) | money
    return times | {"hhmm": one} if kind in ("minutes", "time") else {}


def _per(
    amounts: dict[str, Fraction], times: dict[str, Fraction], minutes: int
) -> dict[str, Fraction]:
    sizes = {(a, t): a * minutes / t for a in set(amounts.values()) for t in set(times.values())}
    return {name + time: sizes[a, t] for name, a in amounts.items() for time, t in times.items()}


@lru_cache(maxsize=256)
def factor(unit: str, kind: str) -> Fraction | None:
    """What a number in this unit is multiplied by, or None if the unit is not one we convert.

    `unit` is in lower case, with spaces for its punctuation.
    """
    unit = _SAYS_NOTHING.sub("", unit).strip()
    if not unit or kind not in KINDS:
        return Fraction(1)
    if (known := _factors(kind).get(unit.replace(" ", ""))) is not None:
        return known
    return Fraction(1) if kind == "time" and _CLOCK_TIME.fullmatch(unit[:40]) else None


def is_daily(unit: str) -> bool:
    """Whether a rate's unit is by the day."""
    return unit.endswith((" d", "day", "dia", "tpd"))


def belongs(unit: str, kind: str) -> bool:
    """Whether these words, after a column's name, are a unit for it, convertible or not."""
    if kind not in KINDS or not _SAYS_NOTHING.sub("", unit).strip():
        return False
    return factor(unit, kind) is not None or unit.split()[0] in _FOREIGN
