"""The checker on the reference plans, and on one small case for each way to break a rule."""

import csv
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest
from rule_examples import example, plan_of, with_row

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
    ("15", "P1 R1 5 75, P2 R1 75 90, P3 R1 100 115", []),
    ("15", "P1 R1 5 65, P2 R1 75 90, P3 R1 100 115", [(15, "P1", "R1", 10)]),
    ("15", "P1 R1 5 75, P2 R1 75 90, P3 R1 96 115", [(15, "P3", None, 4)]),
    ("15", "P1 R1 5 75, P2 R1 75 100, P3 R1 100 115", [(3, "P2", "R1", 10)]),
    ("15", "P1 R1 40 110, P2 R1 110 125, P3 R1 125 140", []),
    ("16", "P1 R1 5 65, P2 R2 65 125", []),
    ("16", "P1 R1 5 59, P2 R2 65 125", [(16, "P1", "R1", 6)]),
    ("16", "P1 R1 5 65, P2 R2 62 122", [(16, "P2", "P1", 3)]),
    ("17", "P1 R1 5 65, P2 R2 5 95 route=Slow", []),
    ("17", "P1 R1 5 65, P2 R2 5 95", [(17, "P2", None, None)]),
    ("17", "P1 R1 5 65 route=Slow, P2 R2 95 155 route=Fast", [(17, "P1", "Slow", None)]),
    ("17", "P1 R1 5 65, P2 R2 5 65 route=Slow", [(16, "P2", "R2", 30)]),
    ("17", "P1 R1 5 65, P2 R2 60 120 route=Fast", [(17, "P2", "P1", 5)]),
    ("01", "P1 R1 5 65 route=Main", [(17, "P1", "Main", None)]),
    ("18", "P1 R1 5 65, P2 R2 64 154", [(18, "P2", "P1", 1)]),
    ("19", "P1 R1 5 65 berth=Small, P2 R2 15 75", []),
    ("19", "P1 R1 5 65, P2 R2 15 75", [(19, "P1", "S1", None)]),
    ("19", "P1 R1 5 65 berth=Large, P2 R2 15 75 berth=Small", [(19, "P2", "Small", None)]),
    ("19", "P1 R1 5 65 berth=East, P2 R2 15 75", [(19, "P1", "East", None)]),
    ("19", "P1 R1 5 65 berth=Large, P2 R2 15 75", [(21, "P2", "S1", 50)]),
    ("09", "P1 R1 5 65, P2 R2 100 160 berth=South", [(19, "P2", "South", None)]),
    ("01", "P1 R1 5 65 berth=North", [(19, "P1", "North", None)]),
    ("09", "P2 R2 15 75, P1 R1 110 170", [(9, "P2", "S1", 185)]),
    ("20", "P2 R2 35 95, P1 R1 205 265, P3 R2 265 325", []),
    ("20", "P2 R2 35 95, P3 R2 95 155, P1 R1 205 265", [(20, "P3", "S1", None)]),
    ("21", "P1 R1 25 85, P2 R2 155 215", []),
    ("21", "P1 R1 10 70, P2 R2 155 215", [(21, "P1", "S1", 10)]),
    ("21", "P1 R1 25 85, P2 R2 120 180", [(21, "P2", "S1", 10), (21, "P2", "S2", 30)]),
    ("21", "P1 R1 25 85, P2 R2 152 212", [(6, "P2", "S2", 3)]),
    ("22", "P1 R1 5 65, P2 R2 5 65, P3 R1 120 180", []),
    ("22", "P1 R1 5 65, P2 R2 5 65, P3 R1 119 179", [(22, "P3", "S1", 1)]),
    ("23", "P1 R1 5 35 tonnes=3000, P1 R2 45 90", []),
    ("23", "P1 R1 5 35 tonnes=3000", [(23, "P1", None, None)]),
    ("23", "P1 R1 5 35 tonnes=3000, P1 R2 45 135", [(23, "P1", "R2", 45)]),
    ("23", "P1 R1 5 35 tonnes=3000, P1 R2 45 60 tonnes=1000", [(23, "P1", "R2", 30)]),
    ("23", "P1 R1 5 35 tonnes=3000, P1 R2 45 90, P1 R2 90 135", [(1, "P1", None, None)]),
    ("23", "P1 R1 5 35 tonnes=3000, P1 R2 43 88", [(14, "P1", "R2", 2)]),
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


def test_a_pile_keeps_to_its_allowed_reclaimers():
    instance = with_row(example("14"), "piles", "P1", reclaimers=["R2"])
    assert found(plan_of(instance, "P1 R1 5 65, P2 R2 90 180")) == [(7, "P1", "R1", None)]


def test_evaluate_fills_in_what_is_left_out_and_trusts_no_tonnes():
    plan = portsched.evaluate(plan_of("17", "P1 R1 5 65 tonnes=7, P2 R2 5 95 route=Slow"))
    filled = [(task.berth, task.route, task.tonnes) for task in plan.tasks]
    assert filled == [("North", "Main", 6000), ("South", "Slow", 6000)]


def test_a_route_tells_the_berth():
    instance = with_row(example("17"), "ships", "S2", berth=None, berths=["North", "South"])
    both = portsched.Route(id="Across", reclaimer="R2", berth="North", conveyors=["TR2"])
    instance = replace(instance, routes=[*instance.routes, both])
    plan = portsched.evaluate(plan_of(instance, "P1 R1 5 65, P2 R2 5 95 route=Slow"))
    assert (plan.violations, plan.calls[1].berth) == ((), "South")


@pytest.mark.parametrize("firm", ["S1", "S2"])
def test_a_firm_ship_neither_overtakes_nor_is_overtaken(firm):
    instance = with_row(example("20"), "ships", firm, firm=True)
    plan = plan_of(instance, "P2 R2 35 95, P1 R1 205 265, P3 R2 265 325")
    assert found(plan) == [(20, "P2", "S1", None)]


def test_order_holds_for_every_pair_and_not_only_for_neighbours():
    instance = with_row(example("20"), "ships", "S3", queued=60)
    plan = plan_of(instance, "P3 R2 95 155, P2 R2 155 215, P1 R1 220 280")
    assert found(plan) == [(20, "P3", "S1", None)]


def test_the_rest_of_a_pile_waits_for_its_own_spell():
    instance = replace(example("23"), actuals=(), terminal=portsched.Terminal())
    plan = plan_of(instance, "P1 R1 5 35 tonnes=3000, P1 R2 30 75", now=20)
    assert found(plan) == [(23, "P1", "P1", 5)]


def test_history_under_way_counts_against_the_loading_rate_and_holds_its_route():
    assert found(plan_of("16", "P1 R1 0 70, P2 R2 65 125", now=5)) == [(16, "P2", "P1", 5)]
    plan = plan_of("17", "P1 R1 0 70, P2 R2 65 125 route=Fast", now=5)
    assert found(plan) == [(17, "P2", "P1", 5)]


def test_a_ship_that_has_moored_is_ahead_whatever_its_rank():
    instance = with_row(example("21"), "ships", "S2", moored=12)
    assert found(plan_of(instance, "P2 R2 37 97, P1 R1 167 227", now=15)) == []
    assert found(plan_of(instance, "P2 R2 30 90, P1 R1 167 227", now=15)) == [(21, "P2", "S2", 2)]
    assert found(plan_of(instance, "P1 R1 25 85, P2 R2 155 215", now=15))[0][:3] == (21, "P1", "S2")


def test_a_ship_that_has_moored_keeps_the_berth_of_the_earlier_plan():
    instance = with_row(example("19"), "ships", "S1", moored=0)
    earlier = plan_of(instance, "P1 R1 5 65 berth=Large, P2 R2 70 130")
    moved = plan_of(instance, "P1 R1 6 66 berth=Small, P2 R2 15 75", now=1, earlier=earlier)
    assert found(moved) == [(23, "P1", "Small", None)]


def test_a_ship_that_has_sailed_needs_no_rows_and_may_have_no_more():
    instance = with_row(example("21"), "ships", "S1", sailed=100)
    assert found(plan_of(instance, "P2 R2 155 215", now=100)) == []
    assert found(plan_of(instance, "P2 R2 154 214", now=100)) == [(6, "P2", "S2", 1)]
    late = plan_of(instance, "P1 R1 105 165, P2 R2 155 215", now=100)
    assert found(late) == [(23, "P1", "S1", None)]


def test_check_warns_of_each_ship_beyond_the_tide_table(caplog):
    plan = plan_of("22", "P1 R1 5 65, P2 R2 900 960, P3 R1 841 901")
    assert found(plan) == []
    (warning,) = caplog.messages
    assert warning.startswith("ships S2 and S3 sail outside the tide table")


@pytest.mark.parametrize(("cargo", "warned"), [(6060, False), (6061, True), (5940, True)])
def test_a_cargo_over_one_per_cent_off_its_piles_is_warned_of(caplog, cargo, warned):
    portsched.solve(with_row(example("01"), "ships", "S1", cargo_t=cargo), method="drc")
    assert [f"cargo of {cargo:,} t" in message for message in caplog.messages] == [True] * warned
