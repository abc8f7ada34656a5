"""Runs the bounds without the search."""

import portsched
from portsched.solver.bounds.ascent import Ascent
from portsched.solver.bounds.lower import Bounds
from portsched.solver.compile.arrays import Arrays
from portsched.solver.dispatch import dispatch


def ascent_of(arrays, objective, seconds):
    """An ascent from DRC's plan, which may do this much counted work."""
    sequence, weights = dispatch(arrays, "earliest_end"), arrays.weights(objective)
    target = arrays.rank(sequence, [objective])[0] * weights.divisor
    made = []
    ends, bounds = arrays.slots(sequence)["end"], Bounds(arrays, sequence)
    made.append(Ascent(bounds, weights, target, ends, lambda: seconds - sum(a.work for a in made)))
    return made[0]


def priced_bound(arrays, objective, seconds=0.004):
    """`arrays` may be an instance."""
    arrays = arrays if isinstance(arrays, Arrays) else Arrays(arrays)
    ascent = ascent_of(arrays, objective, seconds)
    for _ in ascent.steps():
        pass
    return ascent.bound / arrays.weights(objective).divisor


def cheap_bound(instance, objective):
    return portsched.solve(instance, method="drc", objective=objective).lower_bound
