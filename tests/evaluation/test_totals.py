"""The new causes of waiting, and a stay shared out, against values worked out by hand."""

import copy
import pickle
from dataclasses import FrozenInstanceError, asdict, replace

import pytest
from rule_examples import example, plan_of, with_row

import portsched
from portsched import Downtime, Task, Wait
from portsched.evaluation.totals import (
    pause_periods,
    reclaimer_totals,
    resource_totals,
    ship_totals,
)


def evaluated(instance, tasks, **fields):
    plan = portsched.evaluate(plan_of(instance, tasks, **fields))
    assert plan.violations == ()
    return plan


WAITS = [
    ("15", "P1 R1 5 75, P2 R1 75 90, P3 R1 100 115", [("pause", "R1", 10)]),
    ("16", "P1 R1 5 65, P2 R2 65 125", [("loading_rate", "P1", 65)]),
    ("17", "P1 R1 5 65, P2 R2 65 125 route=Fast", [("conveyor", "P1", 65)]),
    ("18", "P1 R1 5 65, P2 R2 65 155", [("equipment", "P1", 65)]),
    (
        "21",
        "P1 R1 25 85, P2 R2 155 215",
        [("pre_load", None, 20), ("berth", "S1", 120), ("travel", None, 5)],
    ),
    ("22", "P1 R1 5 65, P2 R2 5 65, P3 R1 120 180", [("berth", "S1", 100)]),
    ("23", "P1 R1 5 35 tonnes=3000, P1 R2 45 90", [("now", None, 5), ("travel", None, 5)]),
]


@pytest.mark.parametrize(("number", "tasks", "waits"), WAITS)
def test_the_last_task_names_its_cause(number, tasks, waits):
    last = evaluated(number, tasks).tasks[-1]
    assert [(wait.cause, wait.other, wait.minutes) for wait in last.waits] == waits


@pytest.mark.parametrize(
    "read", [lambda t: t, copy.copy, replace, lambda t: pickle.loads(pickle.dumps(t))]
)
def test_a_task_whose_waits_are_yet_unread_is_a_task_like_any_other(read):
    waits = (Wait(cause="travel", minutes=5),)
    facts = {"pile": "P1", "reclaimer": "R1", "start": 5, "end": 65, "ship": "S1", "tonnes": 6000}
    expected = Task(travel=5, waits=waits, **facts)
    for view in (lambda task: task, hash, repr, asdict):
        assert view(read(evaluated("01", "P1 R1 5 65").tasks[0])) == view(expected)
    with pytest.raises(FrozenInstanceError):
        evaluated("01", "P1 R1 5 65").tasks[0].waits = ()


def test_paused_minutes_stand_apart_from_loading():
    plan = evaluated("15", "P1 R1 5 75, P2 R1 75 90, P3 R1 100 115")
    (ship,) = ship_totals(plan)
    assert (ship.loading, ship.paused, ship.waits) == (90, 10, {"pause": 10, "travel": 5})
    assert pause_periods(plan) == [((30, 40),), (), ()]
    assert (reclaimer_totals(plan)[0].working, reclaimer_totals(plan)[0].paused) == (100, 10)


def test_a_ship_is_not_paused_while_another_of_its_piles_is_loading():
    pause = Downtime(resource="R2", start=60, end=70, pause=True)
    plan = evaluated(
        replace(example("08"), downtime=[pause]), "P1 R1 5 65, P2 R2 5 105, P3 R1 105 165"
    )
    (ship,) = ship_totals(plan)
    assert (ship.loading, ship.paused) == (155, 5)


def parts(ship):
    return ship.anchor, ship.pre_load, ship.loading, ship.post_load, ship.tide, ship.in_port


def test_a_stay_in_its_parts():
    second = ship_totals(evaluated("21", "P1 R1 25 85, P2 R2 155 215"))[1]
    assert parts(second) == (120, 20, 60, 15, 0, 220)
    tidal = ship_totals(evaluated("22", "P1 R1 5 65, P2 R2 5 65, P3 R1 120 180"))
    assert [ship.tide for ship in tidal] == [55, 33, 0]


def test_a_ship_that_sailed_without_rows_still_adds_up():
    instance = with_row(example("21"), "ships", "S1", moored=10, sailed=100)
    first = ship_totals(evaluated(instance, "P2 R2 155 215", now=100))[0]
    assert (parts(first), first.tonnes) == ((10, 20, 55, 15, 0, 100), 6000)


def test_every_tonne_of_a_pile_in_two_spells_counts_once():
    plan = evaluated("23", "P1 R1 5 35 tonnes=3000, P1 R2 45 90")
    assert ship_totals(plan)[0].tonnes == 6000
    assert [total.tonnes for total in reclaimer_totals(plan)] == [3000, 3000]


def test_laytime_statement_and_cost():
    terms = {"laytime_t_day": 72000, "demurrage_per_day": 14400, "despatch_per_day": 7200}
    instance = with_row(example("21"), "ships", "S1", turn_time_min=15, **terms)
    instance = with_row(instance, "ships", "S2", **terms)
    plan = evaluated(instance, "P1 R1 25 85, P2 R2 155 215")
    statements = [ship.laytime for ship in ship_totals(plan)]
    rows = [(each.allowed, each.used, each.demurrage, each.despatch) for each in statements]
    assert rows == [(120, 70, 0, 250), (120, 205, 850, 0)]
    assert (plan.demurrage, plan.cost) == (850, 600)


def test_each_resources_share():
    totals = resource_totals(evaluated("17", "P1 R1 5 65, P2 R2 65 125 route=Fast"))
    assert [(total.id, total.kind, total.in_use) for total in totals] == [
        ("R1", "reclaimer", 60),
        ("R2", "reclaimer", 60),
        ("North", "berth", 65),
        ("South", "berth", 125),
        ("TR1", "conveyor", 120),
        ("SL1", "conveyor", 60),
        ("SL2", "conveyor", 60),
        ("TR2", "conveyor", 0),
    ]
    assert totals[4].share == 120 / 125
