"""No bound is above the optimum. The ascent seeks out any flaw, as a flaw raises its value."""

from dataclasses import replace
from itertools import product

import brute_force
import pytest
from bounding import ascent_of, priced_bound
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from strategies import harbours, tiny_harbours
from terms import Terms

import portsched
from portsched.model.plan import Costs
from portsched.model.values import OBJECTIVES
from portsched.solver import methods
from portsched.solver.bounds.lower import Bounds
from portsched.solver.compile.arrays import Arrays
from portsched.solver.compile.history import History
from portsched.solver.dispatch import dispatch
from portsched.solver.tuning import TUNING

PRICED = ("ship_time", "balanced", "demurrage", "cost", "train_time")
drawn = settings(phases=[Phase.generate])

GRIDS = (
    {},
    {"price_cells": 100, "least_cells": 1},  # a proof on coarse cells
    {"price_cells": 150},  # prices that stop long before the plan does
    {"window_margin": 0.0, "first_margin": 0.0},
)


def highest_bound(arrays, objective, grids=GRIDS):
    bounds = [Bounds(arrays, dispatch(arrays, "earliest_end"))[objective]]
    weights = arrays.weights(objective)
    for grid in grids if weights.trains or weights.ships.any() else ():
        with pytest.MonkeyPatch.context() as patch:
            for name, value in grid.items():
                patch.setattr(TUNING, name, value)
            bounds.append(priced_bound(arrays, objective, 0.001))
    return max(bounds)


def site_costs(data, instance):
    pairs = product((pile.id for pile in instance.piles), (m.id for m in instance.reclaimers))
    return Costs(
        tasks={pair: data.draw(st.sampled_from((0, -40, 7.3, 25, -0.1))) for pair in pairs},
        ships={ship.id: data.draw(st.sampled_from((1, 0, 0.7, 12))) for ship in instance.ships},
    )


def site_cost(instance, costs, done):
    terms, reclaims = Terms(instance), {k[1]: d for k, d in done.items() if k[0] == "reclaim"}
    total = sum(costs.tasks[pile, task.machine.id] for pile, task in reclaims.items())
    for ship in instance.ships:
        berth = reclaims[ship.steps[0][0]].job.berth
        sails = terms.sails(ship, berth, brute_force.loaded(ship, done))
        total += costs.ships[ship.id] * (sails - ship.berthing)
    return total


@settings(drawn, max_examples=40)
@given(tiny_harbours(), st.data())
def test_against_brute_force(instance, data):
    costs, plans = site_costs(data, instance), list(brute_force.plans(instance))
    every = [
        brute_force.figures(instance, done) | {"site": site_cost(instance, costs, done)}
        for done in plans
    ]
    arrays = Arrays(instance, costs={"site": costs})
    for objective in (*OBJECTIVES, "site"):
        grids = [data.draw(st.sampled_from(GRIDS))]
        optimum = min(figures[objective] for figures in every)
        assert highest_bound(arrays, objective, grids) <= optimum + 1e-9, objective


@settings(drawn, max_examples=40)
@given(harbours(min_piles=5, max_piles=7), st.sampled_from(PRICED), st.data())
def test_against_the_search_with_history_that_may_break_the_rules(instance, objective, data):
    now, tasks = data.draw(st.none() | st.integers(0, 60)), []
    for task in portsched.solve(instance, method="drc").tasks:
        moved = data.draw(st.sampled_from((0, 0, 0, -7, 12)))
        tasks.append(replace(task, start=task.start + moved, end=task.end + moved))
    earlier, requests = portsched.Plan(instance=instance, tasks=tasks), []
    with pytest.MonkeyPatch.context() as patch:
        search = methods.by_search
        patch.setattr(methods, "by_search", lambda asked: requests.append(asked) or search(asked))
        plan = portsched.solve(instance, objective=objective, earlier=earlier, now=now)
    arrays = Arrays(instance, History.of(requests[0]))
    if len(arrays.tasks):
        assert highest_bound(arrays, objective) <= plan.figures[objective] + 1e-9


@settings(drawn, max_examples=25)
@given(harbours(min_piles=6, max_piles=14), st.sampled_from(("ship_time", "cost")))
def test_a_proof_leaves_out_no_end_that_could_be_cheapest(instance, objective):
    ascent = ascent_of(Arrays(instance), objective, 0.002)
    for _ in ascent.steps():
        pass
    chains, none = ascent._chains, 0 * ascent._windows
    totals, _ = ascent._proven.for_proof()
    _, pruned = chains.prove(totals, none, 0, float("inf"))
    _, whole = chains.prove(totals, none + 10**6, 0, float("inf"))
    assert pruned == pytest.approx(whole)
