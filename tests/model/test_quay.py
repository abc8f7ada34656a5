"""Tides, laytime, modes and calls against values worked out by hand."""

from dataclasses import astuple, replace

import pytest
from hypothesis import Phase, given, settings
from rule_examples import example, plan_of, with_row
from strategies import harbours
from terms import Terms

from portsched import Downtime, Tide
from portsched.evaluation.downtime import task_end


# High water is at 180 and 900, and the table runs from -180 to 900.
@pytest.mark.parametrize(
    ("loaded", "sails"),
    [(-181, -181), (-180, 120), (119, 120), (120, 120), (210, 210), (211, 840), (901, 901)],
)
def test_a_window_includes_both_its_ends(loaded, sails):
    assert example("22").sails("S1", "North", loaded) == sails
    assert example("22").sails("S1", "South", loaded) == loaded


# 3.5 m is reached 360 × acos(-0.75) / π = 277.2 minutes after low water: 82.8 from the high.
@pytest.mark.parametrize(
    ("loaded", "sails"), [(-181, -181), (0, 98), (262, 262), (263, 818), (901, 901)]
)
def test_depth_follows_the_cosine(loaded, sails):
    assert example("22").sails("S2", "South", loaded) == sails


def test_exactly_enough_water_is_enough():
    instance = with_row(example("22"), "ships", "S2", draught_m=18)  # 3 m, at 60 and at 300.
    assert [instance.sails("S2", "South", loaded) for loaded in (0, 300, 301)] == [60, 300, 780]


def test_window_and_depth_must_both_allow_it_after_post_load():
    instance = with_row(example("22"), "ships", "S2", draught_m=18.9, post_load_min=10)
    assert [instance.sails("S2", "North", loaded) for loaded in (0, 200, 201)] == [144, 210, 864]


def test_a_table_of_highs_alone_in_any_order():
    highs = [Tide(time=time, height_m=4, kind="high") for time in (900, 180)]
    terminal = replace(example("22").terminal, channel_depth_m=None)
    instance = replace(example("22"), tides=highs, terminal=terminal)
    assert [instance.sails("S1", "North", loaded) for loaded in (0, 211, 950)] == [0, 840, 950]


@settings(max_examples=25, phases=[Phase.generate])
@given(harbours(max_piles=4))
def test_berths_due_times_and_sailings_agree_with_the_oracle(instance):
    terms = Terms(instance)
    for ship in instance.ships:
        assert list(instance.berths_for(ship.id) or [None]) == terms.berths_for(ship)
        assert instance.due(ship.id) == terms.due(ship)
        for berth in terms.berths_for(ship):
            for loaded in range(-40, 200, 7):
                assert instance.sails(ship.id, berth, loaded) == terms.sails(ship, berth, loaded)


@pytest.mark.parametrize(
    ("terms", "laytime"),
    [
        ({}, (10, 134)),  # 6,000 t at 70,000 t a day is 123.4 minutes.
        ({"turn_time_min": 720}, (730, 854)),
        ({"notice": -50}, (-50, 74)),
        ({"notice": -50, "laycan_start": 0, "turn_time_min": 6}, (6, 130)),
        ({"notice": 30, "laycan_start": 0}, (30, 154)),
        ({"due": 99}, (10, 99)),
        ({"laytime_t_day": 72000}, (10, 130)),
        ({"laytime_t_day": None}, None),
    ],
)
def test_laytime(terms, laytime):
    instance = with_row(example("21"), "ships", "S2", **{"laytime_t_day": 70000, **terms})
    assert instance.laytime("S2") == laytime


def test_a_mode_runs_at_the_lowest_rate_and_holds_its_route():
    instance = with_row(example("17"), "ships", "S2", rate_t_h=5000)
    instance = with_row(instance, "piles", "P2", uses=["Dozer", "SL2"])
    assert [astuple(mode) for mode in instance.modes("P2")] == [
        ("R2", "Fast", "South", 72, 5000, ("TR1", "SL2", "Dozer")),
        ("R2", "Slow", "South", 90, 4000, ("TR2", "SL2", "Dozer")),
    ]


@pytest.mark.parametrize(("start", "end"), [(0, 60), (1, 71), (65, 130), (70, 130), (71, 141)])
def test_a_task_ends_as_soon_as_it_has_worked_its_minutes(start, end):
    pause = Downtime(resource="SL1", start=60, end=70, pause=True, every_min=70, times=900_000)
    instance = replace(example("17"), downtime=[pause])
    assert task_end(instance, start, instance.modes("P1")[0]) == end


def test_calls_follow_from_the_tasks():
    calls = plan_of("21", "P1 R1 25 85, P2 R2 155 215").calls
    assert list(map(astuple, calls)) == [
        ("S1", "North", 0, 85, 100),
        ("S2", "North", 130, 215, 230),
    ]
    overtaken = plan_of("20", "P2 R2 35 95, P1 R1 205 265, P3 R2 265 325")
    assert [call.moors for call in overtaken.calls] == [95, 30, 265]
    assert overtaken.ship_time == 265 + 65 + 235


def test_a_ship_waits_for_the_last_of_two_that_history_has_at_its_berth():
    plan = plan_of("20", "P1 R1 0 300, P2 R2 35 95, P3 R2 300 360", now=100)
    assert [call.moors for call in plan.calls] == [0, 35, 300]


def test_changes_count_a_ship_at_another_berth():
    earlier = plan_of("19", "P1 R1 5 65 berth=Large, P2 R2 70 130 berth=Large")
    plan = plan_of("19", "P1 R1 5 65 berth=Small, P2 R2 15 75 berth=Large", earlier=earlier)
    assert plan.figures.changes == 1


def test_train_time_runs_from_each_arrival():
    assert plan_of("12", "T1 ST1 15 45, T2 ST1 45 75, P1 R1 80 140").train_time == 35 + 55
