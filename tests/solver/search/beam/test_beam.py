import numpy as np
import pytest
from hypothesis import given, settings
from searching import SUITE, after_drc, assert_valid, work
from strategies import harbours, instances

import portsched
from portsched.solver.search import budget
from portsched.solver.search.beam import passes
from portsched.solver.search.beam._beam import Beam
from portsched.solver.search.beam._relaxation import Relaxation
from portsched.solver.search.beam.decomposition import Decomposition
from portsched.solver.search.beam.estimates import Estimates, Variant

FAMILIES = ["paper", "early", "berths", "full"]


def finished_beam(state, width, rounds=4, room=None):
    graph = state.arrays.graph
    estimates = Estimates(state, Decomposition(state.arrays), 0, Variant())
    beam = Beam(graph, Relaxation(graph, estimates, 1), room or estimates.room, width, 2**26, 0)
    beam.run(len(state.best), width, rounds, 12)
    return beam


@settings(max_examples=40)
@given(instances(min_piles=4) | harbours(min_piles=4))
def test_the_beam_alone_makes_a_whole_valid_plan(instance):
    state = after_drc(instance, "balanced")
    beam = finished_beam(state, 8)
    assert not beam.failed
    assert_valid(state, beam.result())


def test_a_pass_longer_than_its_open_levels_is_whole():
    state = after_drc("full-720")
    assert_valid(state, finished_beam(state, 4, rounds=1).result())


@pytest.mark.parametrize("family", FAMILIES)
def test_width_gains_and_beats_drc(family):
    state = after_drc(f"{family}-60")
    narrow, wide = (state.rank_of(finished_beam(state, width).result()) for width in (1, 100))
    assert wide < min(narrow, state.rank)


@pytest.mark.parametrize("family", ["paper", "early", "full"])
def test_prices_guide_it_where_ships_queue_for_machines(family):
    state = after_drc(f"{family}-240")
    free, priced = (state.rank_of(finished_beam(state, 5, rounds).result()) for rounds in (0, 8))
    assert priced < free


@pytest.mark.parametrize("family", FAMILIES)
def test_no_pass_of_a_search_fails(monkeypatch, family):
    """A failed pass falls back on the best plan, so the search's result would not show it."""
    beams = []
    monkeypatch.setattr(budget, "default_seconds", lambda tasks: 0.2)
    monkeypatch.setattr(passes, "Beam", lambda *given: beams.append(Beam(*given)) or beams[-1])
    plan = portsched.solve(portsched.load(SUITE / f"{family}-60.toml"))
    assert {(beam.failed, beam.level) for beam in beams} == {(False, len(plan.tasks))}


def test_a_beam_without_room_fails_and_its_pass_keeps_the_best_plan(monkeypatch):
    state = after_drc("paper-60")
    assert finished_beam(state, 4, room=1).failed
    monkeypatch.setattr(Estimates, "_crowding", lambda self, slots: (1.0, 1))
    result = passes.Pass(state, Decomposition(state.arrays), 0, Variant(), 1).run(work(0.01))
    assert np.array_equal(result, state.best)
