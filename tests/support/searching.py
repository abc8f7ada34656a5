"""Runs the parts of the search one at a time."""

from pathlib import Path

import pytest

import portsched
from portsched.solver import methods
from portsched.solver.compile.arrays import Arrays
from portsched.solver.dispatch import dispatch
from portsched.solver.search.budget import Allowance, Budget
from portsched.solver.search.state import SearchState

SUITE = Path(__file__).parents[2] / "benchmarks/suite"


def after_drc(instance, objective="ship_time"):
    """The state from which a search starts. `instance` may be the name of one in the suite."""
    if isinstance(instance, str):
        instance = portsched.load(SUITE / f"{instance}.toml")
    arrays = Arrays(instance)
    return SearchState(arrays, [objective], dispatch(arrays, "earliest_end"))


def compiled(instance, **options):
    """The arrays that a method makes when `solve` is called with these options."""
    made = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(methods, "Arrays", lambda *given: made.append(Arrays(*given)) or made[0])
        portsched.solve(instance, method="drc", **options)
    return made[0]


def work(seconds):
    """An allowance of counted work, which no clock affects."""
    return Allowance(Budget(10_000, None, 1), seconds, timed=False)


def assert_valid(state, sequence):
    arrays = state.arrays
    assert sorted(arrays.modes["task"][sequence]) == list(range(len(arrays.tasks)))
    plan = portsched.Plan(instance=arrays.instance, tasks=arrays.planned(sequence))
    assert portsched.check(arrays.instance, plan) == []
