"""The checker and the plain Python oracles, which share no code, agree on rules 1 to 22."""

from itertools import islice

import brute_force
from hypothesis import Phase, given, settings
from reference_drc import dispatch, task_fields
from strategies import harbours, tiny_harbours

import portsched
from portsched import Plan, Task
from portsched.evaluation.totals import ship_totals

UNSHRUNK = {"phases": [Phase.generate]}  # Shrinking would take minutes.


def evaluated(instance, done):
    return portsched.evaluate(Plan(instance=instance, tasks=[Task(**t) for t in task_fields(done)]))


def assert_valid_with_its_figures(instance, done):
    plan = evaluated(instance, done)
    assert plan.violations == ()
    figures = brute_force.figures(instance, done)
    assert {name: plan.figures[name] for name in figures} == figures
    return plan


@settings(max_examples=60, **UNSHRUNK)
@given(harbours(min_piles=4))
def test_the_python_drc_passes_with_no_slack_and_its_minutes_add_up(instance):
    plan = assert_valid_with_its_figures(instance, dispatch(instance))
    assert all(wait.cause != "idle" for task in plan.tasks for wait in task.waits)
    for ship in ship_totals(plan):
        assert ship.in_port == ship.loading + ship.paused + ship.post_load + ship.waiting
        assert ship.anchor == ship.call.moors - ship.ship.berthing
        assert (ship.pre_load, ship.post_load) == (ship.ship.pre_load_min, ship.ship.post_load_min)


@settings(max_examples=25, **UNSHRUNK)
@given(tiny_harbours())
def test_the_plans_of_brute_force_pass(instance):
    for done in islice(brute_force.plans(instance), 0, 140, 7):
        assert_valid_with_its_figures(instance, done)
