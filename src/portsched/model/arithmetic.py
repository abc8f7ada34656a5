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
    return micrometres(from_m) + micrometres(to_m)


def work_minutes(tonnes: float, rate_t_h: float, up: bool) -> int:
    """How long `tonnes` take: the exact quotient, rounded, and at least one minute."""
    (load, load_unit), (rate, rate_unit) = ratio(tonnes), ratio(rate_t_h)
    return max(1, _divide(load * 60 * rate_unit, rate * load_unit, up))


def move_minutes(twice_distance: int, speed_m_min: float, up: bool) -> int:
    """How long a distance takes that is given in doubled micrometres."""
    speed, unit = ratio(speed_m_min)
    return _divide(twice_distance * unit, 2 * MICROMETRES * speed, up)


def _divide(dividend: int, divisor: int, up: bool) -> int:
    return -(-dividend // divisor) if up else dividend // divisor
