"""Exact arithmetic on the numbers that people type, and the limits that keep it in 64 bits."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

MICROMETRES = 1_000_000

MAX_TIME = 100_000_000
"""Times in an instance lie within this many minutes (190 years) of minute 0."""
MAX_TASK_MINUTES = 10_000_000
MAX_POSITION_M = 100_000
MIN_SPEED, MAX_SPEED = 0.001, 1_000_000
MAX_QUANTITY = 10**12
"""For tonnes, rates and money."""
MAX_TASKS = 1_000_000
MAX_RECLAIMERS = 1_000
MAX_PERIODS = 1_000_000
"""Of downtime, with every repeat counted."""


@lru_cache(maxsize=4096)
def ratio(number: float) -> tuple[int, int]:
    """The fraction that a number stands for: 0.1 is 1/10, and a formula's 33.333… is 100/3."""
    if number == int(number):
        return int(number), 1
    meant = Fraction(str(number)).limit_denominator(1_000_000) or Fraction(number)
    return meant.numerator, meant.denominator


def micrometres(metres: float) -> int:
    """A length in the whole units in which all lengths are compared."""
    return round(metres * MICROMETRES)


def twice_midpoint(from_m: float, to_m: float) -> int:
    """A pile's midpoint in micrometres, doubled so that it is whole."""
    if type(whole := from_m + to_m) is int:
        return whole * MICROMETRES
    return micrometres(from_m) + micrometres(to_m)


def work_minutes(tonnes: float, rate_t_h: float, up: bool) -> int:
    """How long `tonnes` take: the exact quotient, rounded, and at least one minute."""
    if type(tonnes) is int and type(rate_t_h) is int:
        dividend, divisor = tonnes * 60, rate_t_h
    else:
        (load, load_unit), (rate, rate_unit) = ratio(tonnes), ratio(rate_t_h)
        dividend, divisor = load * 60 * rate_unit, rate * load_unit
    return (-(-dividend // divisor) if up else dividend // divisor) or 1


def share_of_minutes(minutes: int, part: float, whole: float, up: bool) -> int:
    """How long `part` takes of tonnes that take `minutes` as a whole."""
    (load, load_unit), (all, all_unit) = ratio(part), ratio(whole)
    return max(1, _divide(minutes * load * all_unit, all * load_unit, up))


def exact(number: float) -> Fraction:
    """A typed number as a fraction, for sums that must come out even."""
    return Fraction(*ratio(number))


def plain(number: Fraction) -> float:
    """An exact result as a number again: whole if it can be."""
    return number.numerator if number.denominator == 1 else float(number)


def move_minutes(twice_distance: int, speed_m_min: float, up: bool) -> int:
    """How long a distance takes that is given in doubled micrometres."""
    speed, unit = ratio(speed_m_min)
    return _divide(twice_distance * unit, 2 * MICROMETRES * speed, up)


def _divide(dividend: int, divisor: int, up: bool) -> int:
    return -(-dividend // divisor) if up else dividend // divisor
