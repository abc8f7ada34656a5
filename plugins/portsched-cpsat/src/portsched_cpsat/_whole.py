"""CP-SAT works in whole numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction


def fraction(number: float) -> Fraction:
    """The number that a float stands for: 0.1 is a tenth, and 1 / 3 a third."""
    simple = Fraction(number).limit_denominator(1_000_000)
    return simple if math.isclose(simple, number, rel_tol=1e-13) else Fraction(str(number))


def scale_for(numbers: Iterable[Fraction], most: Fraction) -> Fraction:
    """The factor that makes them all whole, or `most` if that is less."""
    return min(Fraction(math.lcm(*(number.denominator for number in numbers))), most)
