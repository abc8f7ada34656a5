"""Each job of the quay search by itself, on small harbours with every rule."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from searching import after_drc, assert_valid, compiled, work
from strategies import harbours

import portsched
from portsched.solver.dispatch import dispatch
from portsched.solver.search.quay.passes import QuayPass, QueueCooling, _shares
from portsched.solver.search.quay.stays import Stays, has_queues
from portsched.solver.search.splice import Splice
from portsched.solver.search.state import SearchState
from portsched.solver.tuning import TUNING

OBJECTIVES = st.sampled_from(
    ["ship_time", "balanced", "makespan", "demurrage", "cost", "train_time", "travel"]
)
quick = settings(max_examples=25, phases=[Phase.generate])


def results(state, seed, seconds):
    assume(has_queues(state.root))
    stays = Stays(state.root, state.best)
    passed = QuayPass(state, stays, 0, None, seed % 2 == 1, seed).run(work(seconds))
    return passed.plan, QueueCooling(state, stays, 0, 30, seed).run(work(seconds))


@quick
@given(harbours(max_piles=16, min_piles=6), OBJECTIVES, st.integers(0, 9), st.booleans())
def test_plans_and_their_splices_keep_every_rule(instance, objective, seed, narrow):
    state = after_drc(instance, objective)
    plans = results(state, seed, 1e-5 if narrow else 2e-3)
    child = Splice(state, *plans).run(work(1))
    for sequence in (*plans, child):
        assert_valid(state, sequence)
    assert state.rank_of(child) <= min(map(state.rank_of, plans))


@quick
@given(harbours(max_piles=14, min_piles=6), st.integers(1, 3))
def test_replanning_keeps_every_rule(instance, quarters):
    earlier = portsched.solve(instance, method="drc")
    now = sorted(task.start for task in earlier.tasks)[len(earlier.tasks) * quarters // 4]
    arrays = compiled(instance, earlier=earlier, now=now)
    state = SearchState(arrays, ["ship_time", "changes"], dispatch(arrays, "earliest_end"))
    for sequence in results(state, 1, 1e-3):
        plan = replace(earlier, tasks=arrays.planned(sequence), now=now, earlier=earlier)
        assert portsched.check(instance, plan) == []


def test_the_beam_spends_all_its_time_and_most_where_a_delay_costs_most():
    shares = _shares(np.repeat([1.0, 16.0, 1.0], 40), 300)
    spent = shares * np.append(1, np.cumprod(1 - shares)[:-1])
    assert spent.sum() == pytest.approx(1)
    assert spent[150] / spent[0] == pytest.approx(16**TUNING.focus)
    assert spent[-1] == pytest.approx(spent[0])
