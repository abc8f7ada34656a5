from dataclasses import replace

import pytest
from yard import YARD, down, spell, spells, yard

import portsched
from portsched import Berth, Duration, Plan, Task
from portsched.evaluation.history import history_of, latest_time, settled_berths

LOADERS = [Berth(id="B1", loaders=["L1", "L2"]), Berth(id="B2", loaders=["L3"])]
FREE = {"berth": None, "berths": ["B1", "B2"]}


@pytest.mark.parametrize(
    ("rows", "end", "tonnes"),
    [
        ([spell("A1", 10, 130, 12000)], 130, 12000),
        ([spell("A1", 10, 190)], 190, 48000),
        ([spell("A1", 10)], 490, 48000),
        ([spell("A1", 10, tonnes=10000)], 580, 48000),
        ([spell("A1", 10, tonnes=0)], 680, 48000),
        ([spell("A1", 10, tonnes=48000)], 200, 48000),
        ([spell("A1", 10), down(100, 120, "*", True), down(300, 330, "B1", True)], 540, 48000),
        ([spell("A1", 10), down(190, 230, pause=True)], 530, 48000),
        ([spell("A1", 10), down(490, 600)], 490, 48000),
        ([spell("A1", 10), down(300, 600)], 300, 29000),
        ([spell("A1", 10), down(300, 600, "B1"), down(250, 260, pause=True)], 300, 28000),
        ([spell("A1", 10), down(200, 600)], 200, 19000),
        ([spell("A1", 10), down(150, 600)], 150, 14000),
        ([spell("A1", 10, tonnes=9000), down(150, 600)], 150, 9000),
        ([spell("A1", 10), down(50, 110)], 550, 48000),
        ([spell("A1", 10), down(300, 600, "RC02")], 490, 48000),
    ],
)
def test_a_spell_at_minute_200(rows, end, tonnes):
    (task,) = history_of(yard(*rows), None, 200)
    assert (task.start, task.end, task.tonnes) == (10, end, tonnes)


def test_a_spell_runs_at_its_ships_limit_or_at_the_pace_of_its_listed_minutes():
    rows = spell("A1", 0), down(300, 400)
    listed = [Duration(pile="A1", reclaimer="RC01", minutes=1000)]
    assert history_of(yard(*rows, ALFA={"rate_t_h": 3000}), None, 200)[0].tonnes == 15000
    assert history_of(yard(*rows, durations=listed), None, 200)[0].tonnes == 14400


def test_empty_tonnes_are_what_the_spells_before_left_in_any_order_of_rows():
    instance = yard(spell("A1", 200, 600, reclaimer="RC02"), spell("A1", 10, 130, 12000.5))
    assert [task.tonnes for task in history_of(instance, None, 700)] == [12000.5, 35999.5]


def test_actuals_are_the_whole_record():
    earlier = Plan(instance=YARD, tasks=[Task(pile="A1", reclaimer="RC01", start=2, end=482)])
    assert len(history_of(YARD, earlier, 100)) == 1
    assert history_of(yard(ALFA={"moored": 30}), earlier, 100) == ()


def test_the_latest_time_is_after_every_start():
    assert latest_time(YARD) is None
    assert latest_time(yard(spell("A1", 10, 130), ALFA={"moored": 5})) == 130
    assert latest_time(yard(spell("A1", 10, 130), spell("A2", 130))) == 131


def test_a_berth_comes_from_the_route_and_else_from_the_earlier_plan():
    instance = yard(spell("A1", 10, route="L3"), berths=LOADERS, ALFA=FREE)
    tasks = [Task(pile="A1", reclaimer="RC01", start=2, end=482, berth="B1", route="L2")]
    earlier = Plan(instance=instance, tasks=tasks)
    assert history_of(instance, earlier, 100)[0].berth == "B2"
    (task,) = history_of(replace(instance, actuals=[spell("A1", 10)]), earlier, 100)
    assert (task.berth, task.route) == ("B1", "L2")
    moored = yard(berths=LOADERS, ALFA=FREE | {"moored": 0})
    assert settled_berths(moored, earlier, ()) == {"ALFA": "B1"}
    assert settled_berths(moored, None, ()) == {}


def test_spells_under_way_that_name_no_route_hold_one_each():
    rows = spell("A1", 10), spell("A2", 20, reclaimer="RC02", route="L1")
    instance = yard(*rows, berths=LOADERS, ALFA={"piles": [["A1", "A2"]]})
    assert [task.route for task in history_of(instance, None, 100)] == ["L2", "L1"]


RECORD = yard(spell("A1", 2, 122, 12000), down(122, 2000))
AHEAD = [
    Task(pile="A1", reclaimer="RC02", start=130, end=490),
    Task(pile="A2", reclaimer="RC02", start=494, end=974),
    Task(pile="A3", reclaimer="RC02", start=1218, end=1698),
]
DONE = Task(pile="A1", reclaimer="RC01", start=2, end=122, tonnes=12000)


def broken_rules(*tasks, now=125):
    plan = Plan(instance=RECORD, tasks=tasks, now=now)
    found = portsched.check(RECORD, plan)
    assert found == list(portsched.evaluate(plan).violations)
    return {violation.rule for violation in found}


@pytest.mark.parametrize(
    "change", [{"start": 3}, {"end": 121}, {"reclaimer": "RC02"}, {"tonnes": 12000.5}]
)
def test_a_plan_is_held_to_the_actuals(change):
    assert broken_rules(DONE, *AHEAD) == set()
    assert 23 in broken_rules(replace(DONE, **change), *AHEAD)


def test_history_may_be_neither_left_out_nor_invented():
    assert 23 in broken_rules(*AHEAD)
    assert broken_rules(DONE, AHEAD[0], replace(AHEAD[1], start=5, end=9), AHEAD[2]) >= {23}


def test_tonnes_that_a_plan_leaves_out_are_the_records_and_not_the_whole_pile():
    assert broken_rules(replace(DONE, tonnes=None), *AHEAD) == set()
    assert broken_rules(replace(DONE, tonnes=None), *AHEAD[1:]) == {23}


def test_a_plan_made_by_hand_need_list_only_what_is_to_do():
    plan = portsched.evaluate(Plan(instance=RECORD, tasks=AHEAD))
    assert (plan.now, plan.violations) == (122, ())
    assert spells(plan, "A1") == [("RC01", 2, 122, 12000), ("RC02", 130, 490, 36000)]
