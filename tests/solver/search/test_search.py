from dataclasses import replace
from pathlib import Path
from signal import SIGINT, raise_signal

import brute_force
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import instances

import portsched
from portsched.model.values import OBJECTIVES
from portsched.solver.bounds.lower import Bounds
from portsched.solver.compile.arrays import Arrays
from portsched.solver.dispatch import dispatch
from portsched.solver.search import budget
from portsched.solver.tuning import TUNING

ROOT = Path(__file__).parents[3]


def suite(name):
    return portsched.load(ROOT / f"benchmarks/suite/{name}.toml")


def rank(figures, names):
    return tuple(round(figures[name], 6) for name in names)


@pytest.fixture
def briefly(monkeypatch):
    monkeypatch.setattr(budget, "default_seconds", lambda tasks: 0.25)


@pytest.mark.parametrize(
    ("name", "objective", "makespan", "ship_time"),
    [
        ("small-port", "balanced", 34, 61),
        ("small-port", "makespan", 34, 61),
        ("tubarao-2020-04", "balanced", 18_443, 14_525),
        ("tubarao-2020-04", "makespan", 18_435, 33_193),
    ],
)
def test_known_optima(name, objective, makespan, ship_time):
    plan = portsched.solve(portsched.load(ROOT / f"examples/{name}.toml"), objective=objective)
    assert (plan.makespan, plan.ship_time) == (makespan, ship_time)
    assert plan.gap <= (0 if name == "small-port" else 0.003)


@settings(max_examples=30)
@given(instances(min_piles=3, max_piles=5, max_reclaimers=3), st.permutations(OBJECTIVES))
def test_bound_and_search_against_brute_force(instance, order):
    earlier = portsched.solve(instance, method="drc", criterion="least_travel")
    every = [brute_force.figures(instance, plan, earlier) for plan in brute_force.plans(instance)]
    for objective in zip(order, order[1:] + order[:1], strict=True):
        names = (*objective, "changes", "ship_time")
        optimum = min(rank(figures, names) for figures in every)
        bounded = portsched.solve(instance, method="drc", objective=objective, earlier=earlier)
        assert bounded.lower_bound <= optimum[0] + 1e-6
        plan = portsched.solve(instance, objective=objective, earlier=earlier)
        assert rank(plan.figures, names) == optimum
        assert plan.gap == pytest.approx(0)


def test_the_heuristics_alone_nearly_always_reach_the_optimum_and_never_pass_the_bound():
    """They promise no optimum: on a shared rail, one of these sixty can hold them just above it."""
    missed = []

    @settings(max_examples=60)
    @given(instances(min_piles=6, max_piles=9), st.sampled_from(OBJECTIVES))
    def compare(instance, objective):
        proven = portsched.solve(instance, objective=objective, time_limit=10)
        assert proven.gap == pytest.approx(0)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(TUNING, "most_exhausted", 0)
            plan = portsched.solve(instance, objective=objective)
        assert plan.lower_bound <= proven.figures[objective] + 1e-6
        assert plan.figures[objective] == pytest.approx(proven.figures[objective], rel=0.02)
        if plan.figures[objective] != pytest.approx(proven.figures[objective]):
            missed.append((instance, objective))

    compare()
    assert len(missed) <= 1


@settings(max_examples=30)
@given(
    st.booleans().flatmap(lambda on: instances(min_piles=25, max_piles=40, all_rules=on)),
    st.lists(st.sampled_from(OBJECTIVES), min_size=1, max_size=3, unique=True),
)
def test_valid_and_never_worse_than_drc(instance, objective):
    """`solve` raises if the checker finds a fault. The core's figures must be the checker's too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(budget, "default_seconds", lambda tasks: 0.02)
        plan = portsched.solve(instance, objective=objective)
    drc = portsched.solve(instance, method="drc")
    arrays = Arrays(instance)
    assert arrays.rank(dispatch(arrays, "earliest_end"), OBJECTIVES) == pytest.approx(
        [drc.figures[name] for name in OBJECTIVES]
    )
    assert plan.drc == drc.figures
    assert rank(plan.figures, objective) <= rank(drc.figures, objective)


@pytest.mark.parametrize("name", ["paper-240", "early-240", "berths-240", "full-240"])
def test_busy_terminals_gain_a_tenth_even_briefly(briefly, name):
    plan = portsched.solve(suite(name))
    first = plan.objective[0]
    assert plan.lower_bound < plan.figures[first] < 0.9 * plan.drc[first]


@pytest.mark.parametrize("name", ["paper-60", "full-240"])
def test_the_seed_decides_the_plan_and_the_threads_do_not(briefly, name):
    one, two, five = (portsched.solve(suite(name), threads=threads) for threads in (1, 2, 5))
    assert one == two == five
    assert portsched.solve(suite(name), seed=2) != one


def test_a_better_plan_to_start_from_is_not_lost(briefly):
    instance = suite("full-240")
    good = portsched.load_plan(ROOT / "benchmarks/suite/full-240.plan.json", instance)
    assert portsched.solve(instance, earlier=good).ship_time <= good.ship_time


def test_no_time_gives_the_plan_of_drc():
    instance = suite("berths-60")
    plan = portsched.solve(instance, time_limit=0)
    assert plan.tasks == portsched.solve(instance, method="drc").tasks


def too_long(progress):
    """Ends, with an error, a search that would otherwise hang the tests."""
    assert progress.seconds < 60


def test_a_proven_plan_ends_the_search():
    instance = suite("paper-240")
    plan = portsched.solve(
        replace(instance, ships=instance.ships[:3]), time_limit=10**6, progress=too_long
    )
    assert plan.gap == 0


@pytest.mark.parametrize("how", ["returning True", "Ctrl-C"])
def test_progress_can_stop_the_search_and_the_best_plan_is_kept(how):
    seen = []

    def stop_after_a_gain(progress):
        too_long(progress)
        seen.append(progress)
        if progress.best < seen[0].best and how == "Ctrl-C":
            raise_signal(SIGINT)
        return progress.best < seen[0].best and how == "returning True"

    plan = portsched.solve(suite("full-60"), time_limit=300, progress=stop_after_a_gain)
    assert {progress.best for progress in seen[:-1]} == {plan.drc.ship_time}
    assert plan.lower_bound == seen[-1].lower_bound <= plan.ship_time <= seen[-1].best
    assert seen[-1].best < plan.drc.ship_time


def test_an_error_in_the_progress_callback_is_the_callers():
    def broken(progress):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        portsched.solve(suite("full-60"), progress=broken)


@pytest.mark.parametrize("method", ["search", "drc"])
def test_a_bound_above_the_first_plan_is_an_error(monkeypatch, method):
    monkeypatch.setattr(Bounds, "makespan", 10**9)
    with pytest.raises(portsched.PluginError, match="a bound of 1000000000"):
        portsched.solve(suite("paper-60"), method=method)


@pytest.mark.parametrize("level", [0, 1])
def test_a_bound_that_a_later_plan_beats_is_an_error(monkeypatch, level):
    instance, objective = suite("full-60"), ["ship_time", "makespan"]
    drc = portsched.solve(instance, method="drc").figures
    false = {objective[level]: drc[objective[level]] - 1}
    monkeypatch.setattr(Bounds, "__getitem__", lambda _, name: false.get(name, 0))
    with pytest.raises(portsched.PluginError, match=f"on {objective[level]}, but a plan of"):
        portsched.solve(instance, objective=objective)


def test_a_bound_above_by_rounding_alone_is_a_proof(monkeypatch):
    instance = suite("berths-60")
    value = portsched.solve(instance, method="drc").ship_time
    false = {"ship_time": value * (1 + 1e-14)}
    monkeypatch.setattr(Bounds, "__getitem__", lambda _, name: false.get(name, 0))
    assert portsched.solve(instance).lower_bound == value
