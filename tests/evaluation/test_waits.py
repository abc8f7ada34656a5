"""Why ships wait, and the totals that are made of it."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rule_examples import RULES, example, plan_of
from strategies import instances

import portsched
from portsched import Downtime
from portsched.evaluation.totals import moved_tasks, reclaimer_totals, ship_totals
from portsched.writers import summary


def waits_of(plan, pile):
    (task,) = (task for task in portsched.evaluate(plan).tasks if task.key == ("reclaim", pile))
    return [(wait.cause, wait.other, wait.minutes) for wait in task.waits]


EXAMPLES = [
    ("01", "P1", ("R1", 5, 65), [("travel", None, 5)]),
    ("02", "P1", ("R1", 5, 65), [("travel", None, 5)]),
    ("03", "P1", ("R1", 5, 66), [("travel", None, 5)]),
    ("04", "P2", ("R2", 100, 160), [("travel", None, 5)]),
    ("05", "P2", ("R1", 65, 155), [("reclaimer", "P1", 65)]),
    ("06", "P1", ("R1", 105, 165), [("travel", None, 45)]),
    ("07", "P1", ("R1", 35, 95), [("pile", None, 30), ("travel", None, 5)]),
    ("08", "P3", ("R1", 95, 155), []),
    ("09", "P2", ("R2", 100, 160), [("berth", "S1", 85), ("travel", None, 5)]),
    ("10", "P2", ("R2", 65, 155), [("conveyor", "P1", 65)]),
    ("11", "P1", ("R1", 125, 185), [("downtime", "R1", 120), ("travel", None, 5)]),
    ("12", "P1", ("R1", 80, 140), [("stacking", "T2", 75), ("travel", None, 5)]),
    ("13", "P2", ("R2", 95, 185), [("rail", "P1", 95)]),
    ("15", "P3", ("R1", 100, 115), [("pause", "R1", 10)]),
    ("16", "P2", ("R2", 65, 125), [("loading_rate", "P1", 65)]),
    ("17", "P2", ("R2", 5, 95), [("travel", None, 5)]),
    ("18", "P2", ("R2", 65, 155), [("equipment", "P1", 65)]),
    ("19", "P2", ("R2", 15, 75), [("travel", None, 5)]),
    ("20", "P3", ("R2", 265, 325), [("berth", "S1", 175)]),
    ("21", "P1", ("R1", 25, 85), [("pre_load", None, 20), ("travel", None, 5)]),
    ("22", "P3", ("R1", 120, 180), [("berth", "S1", 100)]),
]


@pytest.mark.parametrize(("number", "pile", "planned", "waits"), EXAMPLES)
def test_each_example_shows_its_rule(number, pile, planned, waits):
    plan = portsched.solve(example(number))
    (task,) = (task for task in plan.tasks if task.key == ("reclaim", pile))
    assert (task.reclaimer, task.start, task.end) == planned
    assert waits_of(plan, pile) == waits


def test_actuals_example_gives_the_rest_of_the_pile_to_the_other_machine():
    spells = [(t.reclaimer, t.start, t.end, t.tonnes) for t in portsched.solve(example("23")).tasks]
    assert spells == [("R1", 5, 35, 3000), ("R2", 45, 90, 3000)]


def test_replanning_example_keeps_the_overrun_and_moves_the_next_pile():
    earlier = portsched.load_plan(RULES / "14-replanning.earlier.csv", example("14"))
    plan = portsched.solve(example("14"), earlier=earlier, now=70)
    assert [(t.reclaimer, t.start, t.end) for t in plan.tasks] == [("R1", 5, 70), ("R2", 95, 185)]
    assert [(task.pile, old) for task, old in moved_tasks(plan)] == [("P2", "R1")]


def test_slack_in_a_hand_made_plan_is_named_first():
    assert waits_of(plan_of("05", "P1 R1 5 65, P2 R1 100 190"), "P2") == [
        ("idle", None, 35),
        ("reclaimer", "P1", 65),
    ]


def test_binding_cause_comes_first_and_earlier_causes_keep_their_minutes():
    instance = replace(example("09"), downtime=[Downtime(resource="North", start=150, end=200)])
    assert waits_of(plan_of(instance, "P1 R1 5 65, P2 R2 200 260"), "P2") == [
        ("downtime", "North", 105),
        ("berth", "S1", 85),
    ]


def test_downtime_that_the_task_could_have_preceded_is_not_blamed():
    instance = replace(example("01"), downtime=[Downtime(resource="R1", start=65, end=100)])
    assert waits_of(plan_of(instance, "P1 R1 105 165"), "P1")[0] == ("idle", None, 100)


def test_time_before_replanning_is_a_cause():
    assert waits_of(plan_of("01", "P1 R1 45 105", now=40), "P1") == [
        ("now", None, 40),
        ("travel", None, 5),
    ]


def test_ship_does_not_wait_while_another_pile_of_the_step_is_loading():
    plan = portsched.evaluate(plan_of("08", "P1 R1 5 65, P2 R2 80 170, P3 R1 170 230"))
    assert waits_of(plan, "P2") == [("idle", None, 75), ("travel", None, 5)]
    (ship,) = ship_totals(plan)
    assert (ship.loading, ship.waits) == (210, {"idle": 15, "travel": 5})


@settings(max_examples=80)
@given(instances(), st.none() | st.integers(0, 60))
def test_minutes_add_up_and_drc_leaves_no_slack(instance, now):
    plan = portsched.solve(instance, method="drc")
    assert all(wait.cause != "idle" for task in plan.tasks for wait in task.waits)
    if now is not None:
        plan = portsched.solve(instance, method="drc", earlier=plan, now=now)
    tasks = {task.pile: task for task in plan.tasks if task.delivery is None}
    for total in ship_totals(plan):
        turn, busy = total.ship.berthing, set()
        for step in total.ship.steps:
            for task in map(tasks.get, step):
                assert sum(wait.minutes for wait in task.waits) == task.start - turn
                assert all(wait.minutes > 0 for wait in task.waits)
                busy.update(range(task.start, task.end))
            turn = max(tasks[pile].end for pile in step)
        assert (total.loading, total.waiting) == (len(busy), total.in_port - len(busy))
    for total in reclaimer_totals(plan):
        own = [task for task in plan.tasks if task.reclaimer == total.reclaimer.id]
        assert total.working == sum(task.end - task.start for task in own)
        assert total.travelling == sum(task.travel for task in own)


def test_a_reclaimers_minutes_count_overlapping_downtime_once():
    stops = [Downtime(resource="R1", start=a, end=b) for a, b in ((-9, 30), (20, 40), (150, 900))]
    plan = portsched.evaluate(plan_of(replace(example("01"), downtime=stops), "P1 R1 50 110"))
    total = reclaimer_totals(plan)[0]
    assert (total.working, total.travelling, total.down, total.idle) == (60, 5, 40, 5)


@pytest.mark.parametrize(
    ("minutes", "words"),
    [(0, "0 min"), (185, "3 h 05 min"), (-61, "-1 h 01 min"), (2890, "2 d 0 h 10 min")],
)
def test_span_words(minutes, words):
    assert summary.span_words(minutes) == words
