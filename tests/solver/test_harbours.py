"""The solver under the loading and quay rules. `solve` raises if the checker finds a fault."""

from dataclasses import replace
from pathlib import Path
from random import Random

import brute_force
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from searching import compiled
from strategies import harbours, tiny_harbours

import portsched
from portsched import Actual, Berth, Downtime, Instance, Pile, Reclaimer, Ship, Terminal
from portsched.model.plan import Costs
from portsched.model.values import OBJECTIVES
from portsched.solver.compile import calendars
from portsched.solver.compile.arrays import Arrays
from portsched.solver.dispatch import dispatch
from portsched.solver.search import budget
from portsched.solver.search.exhaustive._exhaust import BranchAndBound
from portsched.solver.tuning import TUNING

ROOT = Path(__file__).parents[2]


def rank(figures, names):
    return tuple(round(figures[name], 6) for name in names)


def recorded(instance, plan, now):
    """The instance with actuals: the plan until `now`, but every other spell moved only half."""
    begun = [task for task in plan.tasks if task.start < now]
    actuals = [
        Actual(
            pile=task.pile,
            delivery=task.delivery,
            reclaimer=task.reclaimer,
            route=task.route,
            start=task.start,
            end=task.end if task.end <= now else None,
            tonnes=task.tonnes / 2 if number % 2 else None,
        )
        for number, task in enumerate(begun)
    ]
    calls = {call.ship: call for call in plan.calls}
    ships = [
        replace(
            ship,
            moored=call.moors if call.moors < now and (number % 2 or call.sails < now) else None,
            sailed=call.sails if call.sails < now and number % 3 else None,
        )
        for number, ship in enumerate(instance.ships)
        for call in [calls[ship.id]]
    ]
    return replace(instance, actuals=actuals, ships=ships)


@settings(max_examples=30)
@given(tiny_harbours(), st.permutations(OBJECTIVES))
def test_the_proof_and_the_bounds_against_brute_force_over_berths_and_orders(instance, order):
    earlier = portsched.solve(instance, method="drc", criterion="least_travel")
    every = [brute_force.figures(instance, plan, earlier) for plan in brute_force.plans(instance)]
    arrays = compiled(instance, earlier=earlier)
    start = dispatch(arrays, "earliest_end")
    for names in zip(order, order[1:] + order[:1], strict=True):
        optimum = min(rank(figures, names) for figures in every)
        ranking = list(map(arrays.weights, names))
        tree = BranchAndBound(arrays.graph, arrays.bound_to(start).graph, start, ranking)
        tree.run(10**9)
        assert rank(arrays.figures(tree.result()), names) == optimum
        bounded = portsched.solve(instance, method="drc", objective=names, earlier=earlier)
        assert bounded.lower_bound <= optimum[0] + 1e-6
    plan = portsched.solve(instance, objective=names, earlier=earlier)
    assert rank(plan.figures, names) == optimum
    assert plan.gap == 0


@settings(max_examples=40)
@given(harbours(min_piles=4), st.sampled_from((None, 10, 25, 60)), st.booleans())
def test_the_cores_figures_are_the_plans(instance, now, has_actuals):
    earlier = portsched.solve(instance, method="drc", criterion="least_travel")
    if has_actuals and now:
        instance = recorded(instance, earlier, now)
    history = compiled(instance, earlier=earlier, now=now).history
    tasks = {
        (pile.id, machine.id): (3 * n + 5 * m) % 7 * 10.5 - 20
        for n, pile in enumerate(instance.piles)
        for m, machine in enumerate(instance.reclaimers)
    }
    costs = {"own": Costs(tasks=tasks, ships={s.id: n % 3 for n, s in enumerate(instance.ships)})}
    arrays = Arrays(instance, history, costs)
    sequence = dispatch(arrays, "earliest_end")
    given = {"now": now, "earlier": history.earlier, "costs": costs}
    plan = portsched.Plan(instance=instance, tasks=arrays.planned(sequence), **given)
    plan = portsched.evaluate(plan)
    assert plan.violations == ()
    names = [*OBJECTIVES, "own"]
    assert rank(arrays.figures(sequence), names) == rank(plan.figures, names)


@settings(max_examples=15)
@given(
    harbours(min_piles=12, max_piles=18),
    st.sampled_from(OBJECTIVES),
    st.sampled_from((None, 20, 60)),
)
def test_the_heuristics_are_valid_and_never_worse_than_drc(instance, objective, now):
    options = {"objective": objective, "now": now, "min_gain": 0}
    if now:
        options["earlier"] = portsched.solve(instance, method="drc")
        instance = recorded(instance, options["earlier"], now)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(budget, "default_seconds", lambda tasks: 0.02)
        patch.setattr(TUNING, "most_exhausted", 0)
        plan = portsched.solve(instance, **options)
    drc = portsched.solve(instance, method="drc", **options)
    assert plan.figures[objective] <= drc.figures[objective] + 1e-6


@settings(max_examples=40)
@given(harbours(min_piles=5), st.integers())
def test_no_time_depends_on_sorting_by_start_or_on_merging_calendars(instance, seed):
    """With a loading rate, a task may fit in before others that were planned first."""
    arrays = Arrays(instance)
    arrays = arrays.bound_to(dispatch(arrays, "earliest_end"))
    tasks, sequence, random = arrays.tasks, [], Random(seed)
    waiting = (tasks["before_hi"] - tasks["before_lo"] + (tasks["supply"] >= 0)).tolist()
    while 0 in waiting:
        number = random.choice([number for number, count in enumerate(waiting) if count == 0])
        sequence.append(random.randrange(*tasks[number][["mode_lo", "mode_hi"]].tolist()))
        for other in (number, *range(*tasks[number][["after_lo", "after_hi"]].tolist())):
            waiting[other] -= 1
    sequence = np.array(sequence, np.int32)
    assert arrays.planned(arrays.by_start(sequence)) == (planned := arrays.planned(sequence))
    assert portsched.check(instance, portsched.Plan(instance=instance, tasks=planned)) == []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(calendars, "_LONG", 0)
        assert Arrays(instance).planned(sequence) == planned


@pytest.mark.parametrize("name", ["quay-240", "port-240"])
def test_the_warm_start_keeps_berths_order_and_routes(name):
    instance = portsched.load(ROOT / f"benchmarks/harbours/{name}.toml")
    earlier = portsched.load_plan(ROOT / f"benchmarks/harbours/{name}.plan.json", instance)
    plan = portsched.solve(instance, method="drc", earlier=earlier)
    before = {task.key: task for task in portsched.evaluate(earlier).tasks}
    for task in plan.tasks:
        old = before[task.key]
        assert (task.berth, task.reclaimer, task.route) == (old.berth, old.reclaimer, old.route)
        assert task.start <= old.start


def test_shift_changes_cost_tubarao_little():
    instance = portsched.load(ROOT / "examples/tubarao-2020-04.toml")
    shifts = Downtime(resource="*", start=420, end=440, pause=True, every_min=480, times=60)
    assert portsched.solve(replace(instance, downtime=[shifts])).ship_time <= 15_143


def test_the_loaders_rate_in_a_planners_file_is_kept():
    plan = portsched.solve(portsched.load(ROOT / "tests/readers/cases/loader-rate"))
    first, second = (task for task in plan.tasks if task.ship == "ALFA")
    assert first.end <= second.start


def one_step(rates, tonnes, limit, **more):
    """A ship that takes a pile from each machine at once, as far as its berth's rate allows."""
    names = range(len(rates))
    return Instance(
        reclaimers=[
            Reclaimer(id=f"R{n}", speed_m_min=30, rate_t_h=rates[n], yards=[f"Y{n}"], position_m=5)
            for n in names
        ],
        piles=[Pile(id=f"P{n}", yard=f"Y{n}", from_m=0, to_m=10, tonnes=tonnes[n]) for n in names],
        ships=[Ship(id="S", berthing=0, berth="B", piles=[[f"P{n}" for n in names]])],
        berths=[Berth(id="B", rate_t_h=limit)],
        **more,
    )


@pytest.mark.parametrize(("limit", "loaded"), [(8000, 960), (12_000, 480), (4000, 1440)])
def test_two_machines_keep_to_the_loaders_rate(limit, loaded):
    assert portsched.solve(one_step([6000, 6000], [48_000, 48_000], limit)).makespan == loaded


@pytest.mark.parametrize(
    ("minutes", "start"), [(5, 5), (6, 1005), (15, 1005), (16, 2005), (99, 3000)]
)
def test_a_task_takes_the_first_gap_that_is_wide_enough(minutes, start):
    """Gaps of 5 minutes, but for one of 15 after 1,005 and one of 25 after 2,005."""
    stops = [
        Downtime(resource="B", start=first, end=first + 5, every_min=10, times=times)
        for first, times in ((0, 101), (1020, 99), (2030, 97))
    ]
    stops.append(Downtime(resource="B", start=2995, end=3000))
    (task,) = portsched.solve(one_step([60], [minutes], 60, downtime=stops), method="drc").tasks
    assert task.start == start


def test_rates_that_add_up_to_the_limit_fit():
    assert portsched.solve(one_step([0.1, 0.2], [1, 2], 0.3)).makespan == 600


def test_a_spell_under_way_takes_its_share_of_the_rate():
    """At 30, R0 has 30 minutes left. R1 fits in beside it, and R2 only once it ends."""
    under_way = {
        "actuals": [Actual(pile="P0", reclaimer="R0", start=0)],
        "terminal": Terminal(now=30),
    }
    plan = portsched.solve(one_step([600, 300, 600], [600, 600, 600], 900, **under_way))
    assert {task.pile: task.start for task in plan.tasks} == {"P0": 0, "P1": 30, "P2": 60}
