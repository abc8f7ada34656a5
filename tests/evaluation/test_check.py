"""The checker on the reference plans, and on one small case for each way to break a rule."""

import csv
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest
from rule_examples import plan_of

import portsched
from portsched import Plan, Task

ROOT = Path(__file__).parents[2]
SUITE = ROOT / "benchmarks" / "suite"
REFERENCE = list(csv.DictReader((SUITE / "reference.csv").read_text().splitlines()))


def suite_plan(name):
    return portsched.load_plan(SUITE / f"{name}.plan.json", portsched.load(SUITE / f"{name}.toml"))


def found(plan):
    return [
        (v.rule, v.delivery or v.pile, v.other, v.minutes)
        for v in portsched.check(plan.instance, plan)
    ]


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["instance"])
def test_reference_plans_pass_with_their_figures(row):
    plan = portsched.evaluate(suite_plan(row["instance"]))
    assert plan.violations == ()
    for figure in ("makespan", "ship_time", "demurrage", "travel"):
        assert plan.figures[figure] == pytest.approx(float(row[figure]), abs=0.005)


def test_no_task_of_full_60_can_start_a_minute_earlier():
    plan = suite_plan("full-60")
    assert len(plan.tasks) == 74
    for task in plan.tasks:
        moved = replace(task, start=task.start - 1, end=task.end - 1)
        broken = replace(plan, tasks=[moved if t is task else t for t in plan.tasks])
        assert {(name, minutes) for _, name, _, minutes in found(broken)} == {(task.key[1], 1)}


def test_published_tubarao_plan_breaks_the_order_twice():
    instance = portsched.load(ROOT / "examples" / "tubarao-2020-04.toml")
    plan = portsched.load_plan(ROOT / "examples" / "tubarao-2020-04.published.csv", instance)
    assert found(plan) == [(4, "B1016", "F3746", 14), (4, "B1016a", "H4148", 7)]
    assert (plan.makespan, plan.ship_time) == (18460, 14778)


BROKEN = [
    ("01", "P1 R1 5 65", []),
    ("01", "", [(1, "P1", "S1", None)]),
    ("01", "P1 R1 5 65, P1 R2 6 66", [(1, "P1", None, None)]),
    ("01", "P1 R1 5 65, P2 R2 25 85", [(1, "P2", None, None)]),
    ("01", "P1 R1 5 65, P9 R2 25 85", [(1, "P9", None, None)]),
    ("01", "P1 R9 5 65", [(1, "P1", "R9", None)]),
    ("02", "P1 R2 35 65, P2 R2 5 35", [(2, "P1", "R2", None)]),
    ("03", "P1 R1 5 65", [(3, "P1", "R1", 1)]),
    ("03", "P1 R1 5 70", [(3, "P1", "R1", 4)]),
    ("03", "P1 R1 5.5 66.5", [(3, "P1", None, None)]),
    ("04", "P1 R1 20 80, P2 R2 85 145", [(4, "P1", "S1", 10)]),
    ("04", "P1 R1 35 95, P2 R2 90 150", [(4, "P2", "P1", 5)]),
    ("04", "P1 R1 35 95, P2 R2 98 158", [(6, "P2", "P1", 2)]),
    ("05", "P1 R1 5 65, P2 R1 60 150", [(5, "P2", "P1", 5)]),
    ("06", "P1 R1 60 120", [(6, "P1", "S1", 45)]),
    ("07", "P1 R1 20 80, P2 R2 100 220, P3 R2 220 265", [(7, "P1", None, 10)]),
    ("07", "P1 R1 35 95, P2 R1 95 155, P3 R2 220 265", [(7, "P2", "R1", None)]),
    ("07", "P1 R1 35 95, P2 R2 100 220, P3 R1 220 280", [(7, "P3", "R1", None)]),
    ("07", "P1 R1 35 95, P2 R2 100 220, P3 R2 220 340", [(7, "P3", "R2", 75)]),
    ("08", "P2 R2 5 95, P1 R1 20 80, P3 R1 95 155", []),
    ("08", "P1 R1 5 65, P2 R2 5 95, P3 R1 65 125", [(8, "P3", "P2", 30)]),
    ("09", "P1 R1 5 65, P2 R2 70 130", [(9, "P2", "S1", 25)]),
    ("10", "P1 R1 5 65, P2 R2 64 154", [(10, "P2", "P1", 1)]),
    ("11", "P1 R1 5 65", [(11, "P1", "R1", 5)]),
    ("11", "P1 R1 122 182", [(11, "P1", "R1", 3)]),
    ("12", "T1 ST1 15 45, T2 ST1 45 75, P1 R1 70 130", [(12, "P1", "T2", 5)]),
    ("12", "T1 ST1 5 35, T2 ST1 45 75, P1 R1 80 140", [(12, "T1", None, 5)]),
    ("12", "T2 ST1 25 55, T1 ST1 55 85, P1 R1 90 150", [(12, "T2", "T1", 60)]),
    ("12", "T1 R1 15 45, T2 ST1 50 80, P1 R1 80 140", [(12, "T1", "R1", None)]),
    ("12", "T1 ST1 15 45, T2 ST1 45 75, P1 ST1 75 135", [(12, "P1", "ST1", None)]),
    ("12", "T1 ST1 15 45, P1 R1 80 140", [(12, "T2", None, None)]),
    ("13", "P1 R1 25 85, P2 R2 95 185", []),
    ("13", "P1 R1 25 85, P2 R2 91 181", [(13, "P2", "P1", 4)]),
    ("13", "P2 R2 30 120, P1 R1 129 189", [(13, "P1", "P2", 1)]),
]


@pytest.mark.parametrize(("example", "tasks", "expected"), BROKEN)
def test_violation_names_rule_task_other_party_and_minutes(example, tasks, expected):
    plan = plan_of(example, tasks)
    assert found(plan) == expected
    for violation in portsched.check(plan.instance, plan):
        named = violation.delivery or violation.pile, violation.other, violation.minutes
        assert all(str(part) in violation.message for part in named if part is not None)


def test_stated_travel_is_not_trusted():
    plan = plan_of("06", "P1 R1 61 121")
    plan = replace(plan, tasks=[replace(plan.tasks[0], travel=1)])
    assert found(plan) == [(6, "P1", "S1", 44)]
    assert portsched.evaluate(plan).travel == 45


def test_history_is_not_held_to_the_rules_but_still_precedes_and_occupies():
    assert found(plan_of("10", "P1 R2 0 7, P2 R2 1 2", now=5)) == []
    assert found(plan_of("10", "P1 R1 0 99, P2 R2 90 180", now=5)) == [(10, "P2", "P1", 9)]
    assert found(plan_of("13", "P1 R1 0 99, P2 R2 99 189", now=5)) == [(13, "P2", "P1", 10)]
    assert found(plan_of("04", "P1 R1 0 99, P2 R2 90 150", now=5)) == [(4, "P2", "P1", 9)]


def test_history_must_be_kept_and_cannot_be_invented():
    earlier = plan_of("14", "P1 R1 5 70, P2 R1 90 150")
    replan = {"now": 70, "earlier": earlier}
    assert found(plan_of("14", "P1 R1 5 70, P2 R2 95 185", **replan)) == []
    assert found(plan_of("14", "P1 R1 5 65, P2 R2 95 185", **replan)) == [(14, "P1", "R1", None)]
    assert found(plan_of("14", "P1 R1 5 70, P2 R2 60 150", **replan)) == [(14, "P2", None, 10)]


def test_setting_off_before_now_needs_a_reclaimer_that_was_on_its_way():
    plan = plan_of("01", "P1 R1 5 65", now=3)
    too_early = [(14, "P1", "R1", 3)]
    assert found(plan) == []
    assert found(replace(plan, tasks=[replace(plan.tasks[0], under_way=False)])) == too_early
    assert found(replace(plan, earlier=plan_of("01", "P1 R1 7 67"))) == []
    assert found(replace(plan, earlier=plan_of("01", "P1 R1 8 68"))) == too_early
    assert found(replace(plan, earlier=plan_of("01", "P1 R2 5 65"))) == too_early


def test_plan_is_shifted_to_the_minute_0_of_the_instance_it_is_checked_on():
    instance = plan_of("01", "").instance
    at_six, at_five = (
        replace(instance, terminal=portsched.Terminal(start=datetime(2024, 1, 1, hour)))
        for hour in (6, 5)
    )
    plan = Plan(instance=at_five, tasks=[Task(pile="P1", reclaimer="R1", start=64, end=124)])
    assert [(v.rule, v.minutes) for v in portsched.check(at_six, plan)] == [(6, 1)]
