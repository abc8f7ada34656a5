"""No bound is above the optimum. The ascent seeks out any flaw, as a flaw raises its value."""

from dataclasses import replace
from itertools import product

import brute_force
import numpy as np
import pytest
from bounding import ascent_of, priced_bound
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from strategies import harbours, tiny_harbours
from terms import Terms

import portsched
from portsched._core import ship_costs
from portsched.model.plan import Costs
from portsched.model.values import OBJECTIVES
from portsched.solver import methods
from portsched.solver.bounds._chains import Chains
from portsched.solver.bounds._grid import Kind
from portsched.solver.bounds.lower import Bounds
from portsched.solver.bounds.network import Network
from portsched.solver.compile.arrays import Arrays
from portsched.solver.compile.history import History
from portsched.solver.criteria import CRITERIA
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


def highest_bound(arrays, objective, grid):
    weights = arrays.weights(objective)
    if not weights.trains and not weights.ships.any():
        return Bounds(arrays, dispatch(arrays, "earliest_end"))[objective]
    with pytest.MonkeyPatch.context() as patch:
        for name, value in grid.items():
            patch.setattr(TUNING, name, value)
        return priced_bound(arrays, objective, 0.003)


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
        grid = data.draw(st.sampled_from(GRIDS))
        optimum = min(figures[objective] for figures in every)
        assert highest_bound(arrays, objective, grid) <= optimum + 1e-9, objective


def replanned(instance, data):
    """The arrays after some history, which may break the rules."""
    now, tasks, requests = data.draw(st.none() | st.integers(0, 60)), [], []
    for task in portsched.solve(instance, method="drc").tasks:
        moved = data.draw(st.sampled_from((0, 0, 0, -7, 12)))
        tasks.append(replace(task, start=task.start + moved, end=task.end + moved))
    earlier, drc = portsched.Plan(instance=instance, tasks=tasks), methods.by_drc
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(methods, "by_drc", lambda asked: requests.append(asked) or drc(asked))
        portsched.solve(instance, method="drc", earlier=earlier, now=now)
    return Arrays(instance, History.of(requests[0]))


def holdings(arrays, network, sequence):
    """What a real plan holds, as rows of priced resource, start and end."""
    slots, bound = arrays.slots(sequence), arrays.bound_to(sequence)
    for slot in slots:
        terms, machine = network.terms[slot["mode"]], arrays.modes["machine"][slot["mode"]]
        yield machine, slot["start"] - terms["trip"], slot["end"]
        for resource in network.priced[terms["priced_lo"] : terms["priced_hi"]]:
            yield resource, slot["start"], slot["end"]
    _, sailed = ship_costs(bound.graph, network.weights, bound.finishes(slots["end"]))
    ready = slots["start"] - (0 if arrays.instance.terminal.early_travel else slots["travel"])
    nodes = network.nodes[network.nodes["kind"] == Kind.SAIL]
    for number in set(nodes["ship"].tolist()) - {-1}:
        ship = bound.ships[number]
        node = nodes[nodes["ship"] == number][ship["mooring"] - ship["mooring_lo"]]
        if node["berth"] >= 0:
            moors = ready[ship["first_lo"] : ship["first_hi"]].min() - ship["pre_load"]
            yield node["berth"], moors, sailed[number] + node["lag"]


@settings(drawn, max_examples=60)
@given(harbours(min_piles=4, max_piles=12), st.sampled_from(PRICED), st.data())
def test_a_real_plan_holds_nothing_twice_and_costs_no_more_on_any_grid(instance, objective, data):
    """The two facts that make a bound of any prices. Here all that the plan leaves idle is dear."""
    arrays = replanned(instance, data)
    weights = replace(arrays.weights(objective), makespan=0)
    assume(len(arrays.tasks) and (weights.trains or weights.ships.any()))
    sequence = dispatch(arrays, data.draw(st.sampled_from(sorted(CRITERIA))))
    network = Network(Bounds(arrays, sequence), weights, cuts=3)
    chains, (cost,) = Chains(network.graph, network, 2**22), arrays.values(sequence, [weights])
    assert Bounds(arrays, sequence)[objective] <= arrays.rank(sequence, [objective])[0] + 1e-9
    for shift, horizon in ((0, 600), (0, 50), (1, 300), (2, 12), (3, 80)):
        loads = np.zeros((network.priced_count, horizon + 1))
        for resource, *times in holdings(arrays, network, sequence):
            start, end = np.clip((np.array(times) - network.origin) >> shift, 0, horizon)
            loads[resource, start + 1 : end + 1] += 1
        assert loads.max() <= 1
        chains.set_cells(shift, horizon, False)
        totals, windows = (1e6 * (1 - loads)).cumsum(axis=1), np.zeros(len(network.stays), np.int64)
        _, relaxed = chains.prove(totals, windows, 0, np.inf)
        assert -np.inf < network.constant + relaxed <= cost * weights.divisor + 1e-3


@settings(drawn, max_examples=25)
@given(harbours(min_piles=6, max_piles=14), st.sampled_from(("ship_time", "cost")))
def test_a_proof_leaves_out_no_end_that_could_be_cheapest(instance, objective):
    ascent = ascent_of(Arrays(instance), objective, 0.002)
    for _ in ascent.steps():
        pass
    assume(ascent._proven)
    chains, none = ascent._chains, 0 * ascent._windows
    totals, _ = ascent._proven.for_proof()
    _, pruned = chains.prove(totals, none, 0, float("inf"))
    _, whole = chains.prove(totals, none + 10**6, 0, float("inf"))
    assert pruned == pytest.approx(whole)
