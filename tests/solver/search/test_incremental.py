"""The searches that keep times up to date hold what timing from scratch gives."""

from pathlib import Path
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from searching import compiled
from strategies import harbours, instances

import portsched
from portsched.solver.dispatch import dispatch
from portsched.solver.search.anneal._anneal import Annealer
from portsched.solver.search.budget import Budget
from portsched.solver.search.state import SearchState
from portsched.solver.search.tabu._tabu import TabuSearch
from portsched.solver.search.tabu.windows import sweep

SUITE = Path(__file__).parents[3] / "benchmarks/suite"


def state_of(instance, now=None):
    earlier = None if now is None else portsched.solve(instance, method="drc")
    arrays = compiled(instance, earlier=earlier, now=now)
    return (
        SearchState(arrays, ["balanced", "travel"], dispatch(arrays, "earliest_end"))
        if arrays.keys
        else None
    )


def annealer_steps(state, window):
    weights = state.weights(0, 1)
    annealer = Annealer(state.arrays.graph, state.best, state.ranking, weights, window, 0.2, 1, 1)
    for _ in range(20):
        annealer.run(50 * len(state.best), state.minutes, 0)
        yield annealer.snapshot()
    best = annealer.result()
    values = (cost / each.divisor for cost, each in zip(annealer.best, state.ranking, strict=True))
    assert tuple(values) == state.rank_of(best)
    assert state.rank_of(best) <= state.rank


def tabu_steps(state):
    whole = range(len(state.best))
    search = TabuSearch(state.arrays.graph, state.best, whole, state.bounds.scarcity, 0.1, 1)
    for _ in range(100):
        search.run(1, 0)
        yield search.snapshot()
    ends = [state.arrays.slots(plan)["end"].max() for plan in (search.result(), state.best)]
    assert search.best == ends[0] <= ends[1]


def window_steps(state, window):
    start = state.best
    search = TabuSearch(state.arrays.graph, start, window, state.bounds.scarcity, 0.1, 1)
    outside = np.delete(np.arange(len(start)), window)
    for _ in range(100):
        search.run(1, 0)
        sequence, ends = search.snapshot()
        assert (sequence[outside] == start[outside]).all()
        yield sequence, ends
    assert (search.result()[outside] == start[outside]).all()


def check_snapshots(state, snapshots, least=36):
    """Asserts that each is a valid sequence with the right ends. Gives how many differ."""
    arrays, seen = state.arrays, set()
    for sequence, ends in snapshots:
        tasks = arrays.modes["task"][sequence]
        place = np.argsort(tasks)
        assert sorted(tasks) == list(range(len(arrays.tasks)))
        for task, after in enumerate(arrays.tasks[["after_lo", "after_hi"]].tolist()):
            assert all(place[task] < place[other] for other in range(*after))
        assert len(ends) >= min(len(tasks), least)
        assert ends == arrays.slots(sequence)["end"][tasks[: len(ends)]].tolist()
        seen.add(tuple(ends))
    return len(seen)


nows = st.sampled_from((None, None, 15))


@settings(max_examples=50)
@given(instances() | harbours(), nows)
def test_annealing_with_all_rules(instance, now):
    assume(state := state_of(instance, now))
    check_snapshots(state, annealer_steps(state, 36))


@settings(max_examples=50)
@given(st.booleans().flatmap(lambda on: instances(all_rules=on)), nows)
def test_tabu_search_on_any_plain_instance(instance, now):
    assume((state := state_of(instance, now)) and state.arrays.is_plain)
    check_snapshots(state, tabu_steps(state))
    window = range(len(state.best) // 4, 1 + 3 * len(state.best) // 4)
    check_snapshots(state, window_steps(state, window), window.stop)


@pytest.mark.parametrize("name", ["paper-240", "full-240", "../harbours/port-240"])
def test_annealing_in_a_moving_window(name):
    state = state_of(portsched.load(SUITE / f"{name}.toml"))
    assert check_snapshots(state, annealer_steps(state, 48)) == 20


@pytest.mark.parametrize("name", ["paper-60", "berths-240"])
def test_tabu_search_on_busy_terminals(name):
    state = state_of(portsched.load(SUITE / f"{name}.toml"))
    assert check_snapshots(state, tabu_steps(state)) > 50


@pytest.mark.parametrize("window", [range(80), range(70, 170), range(160, 240)], ids=str)
@pytest.mark.parametrize("name", ["paper-240", "early-240", "berths-240"])
def test_tabu_search_in_a_window(name, window):
    state = state_of(portsched.load(SUITE / f"{name}.toml"))
    assert check_snapshots(state, window_steps(state, window), window.stop) > 5


@pytest.mark.parametrize("lanes", [1, 2, 7])
def test_windows_that_are_searched_side_by_side_join_into_a_shorter_plan(lanes):
    arrays = compiled(portsched.load(SUITE / "paper-720.toml"))
    state = SearchState(arrays, ["makespan"], dispatch(arrays, "most_work_remaining"))
    before, budget = state.rank[0], Budget(720, None, 2)
    budget.lanes = lanes
    sweep(state, budget, 0.2, Random(1))
    plan = portsched.Plan(instance=arrays.instance, tasks=arrays.planned(state.best))
    assert portsched.check(arrays.instance, plan) == []
    assert plan.makespan == state.rank[0] < 0.98 * before
