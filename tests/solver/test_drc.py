import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference_drc import CRITERIA, dispatch, drc, task_fields
from strategies import harbours, instances

import portsched
from portsched import Instance, Pile, Reclaimer, Ship, Terminal
from portsched.model import arithmetic
from portsched.solver import criteria

ROOT = Path(__file__).parents[2]


def rows(plan):
    return {task.key: (task.reclaimer, task.travel, task.start, task.end) for task in plan.tasks}


def one_pile(rounding="up", tonnes=100, rate=6000, speed=10, position=0, from_m=0, to_m=20):
    machine = Reclaimer(id="R", speed_m_min=speed, rate_t_h=rate, yards=["A"], position_m=position)
    instance = Instance(
        reclaimers=[machine],
        piles=[Pile(id="P", yard="A", from_m=from_m, to_m=to_m, tonnes=tonnes)],
        ships=[Ship(id="S", berthing=0, piles=["P"])],
        terminal=Terminal(rounding=rounding),
    )
    return portsched.solve(instance, method="drc").tasks[0]


@pytest.mark.parametrize(
    ("path", "makespan", "ship_time"),
    [
        ("examples/small-port.toml", 36, 63),
        ("examples/tubarao-2020-04.toml", 18_454, 14_733),
        ("benchmarks/suite/paper-60.toml", 6_614, 31_429),
        ("benchmarks/suite/paper-240.toml", 21_070, 224_640),
    ],
)
def test_known_values(path, makespan, ship_time):
    plan = portsched.solve(portsched.load(ROOT / path), method="drc")
    assert (plan.makespan, plan.ship_time) == (makespan, ship_time)


@settings(max_examples=150)
@given(st.booleans().flatmap(lambda on: instances(all_rules=on)), st.sampled_from(list(CRITERIA)))
def test_core_equals_the_python_drc(instance, criterion):
    plan = portsched.solve(instance, method="drc", criterion=criterion)
    assert rows(plan) == drc(instance, criterion)
    assert portsched.check(instance, plan) == []


def assert_equals_the_python_drc(instance, criterion="earliest_end"):
    plan = portsched.solve(instance, method="drc", criterion=criterion)
    expected = task_fields(dispatch(instance, criterion))
    found = {tuple(getattr(task, name) for name in expected[0]) for task in plan.tasks}
    assert found == {tuple(fields.values()) for fields in expected}


@settings(max_examples=60)
@given(harbours(), st.sampled_from(list(CRITERIA)))
def test_core_equals_the_python_drc_under_the_loading_and_quay_rules(instance, criterion):
    assert_equals_the_python_drc(instance, criterion)


@pytest.mark.parametrize(("family", "ships"), [("quay", 12), ("port", 2)])
def test_core_equals_the_python_drc_in_busy_harbours(family, ships):
    """The Python DRC tries minute after minute, which is slow on long tasks with pauses."""
    whole = portsched.load(ROOT / f"benchmarks/harbours/{family}-60.toml")
    assert_equals_the_python_drc(replace(whole, ships=whole.ships[:ships], deliveries=()))


@pytest.mark.parametrize("family", ["paper", "early", "berths", "full"])
def test_core_equals_the_python_drc_on_busy_terminals(family):
    instance = portsched.load(ROOT / f"benchmarks/suite/{family}-60.toml")
    assert rows(portsched.solve(instance, method="drc")) == drc(instance)


@given(instances(), st.sampled_from(list(criteria.CRITERIA)))
def test_a_criterion_in_python_equals_its_twin_in_the_core(instance, name):
    in_python = portsched.solve(instance, method="drc", criterion=criteria.CRITERIA[name].__call__)
    assert in_python == portsched.solve(instance, method="drc", criterion=name)


def test_a_criterion_sees_read_only_arrays_and_records():
    seen = []

    def heaviest(candidates):
        seen.append(candidates)
        return -candidates.tonnes

    instance = portsched.load(ROOT / "examples/small-port.toml")
    portsched.solve(instance, method="drc", criterion=heaviest)
    first = seen[0]
    assert len(seen) == 6
    assert first.reclaimer.id == "RC01"
    assert [pile.id for pile in first.piles] == ["P01", "P03"]
    assert [ship.id for ship in first.ships] == ["SH01", "SH02"]
    assert (first.start.tolist(), first.end.tolist()) == ([1, 7], [9, 11])
    assert first.work_remaining.tolist() == [27, 20]
    assert np.isinf(first.due).all()
    with pytest.raises(ValueError, match="read-only"):
        first.end[0] = 0


@pytest.mark.parametrize("rounding", ["up", "down"])
def test_exact_quotients_are_not_rounded(rounding):
    task = one_pile(rounding, tonnes=70_000, rate=7_000, speed=0.1, from_m=0.2, to_m=0.4)
    assert (task.travel, task.end - task.start) == (3, 600)
    assert one_pile(rounding, speed=100 / 3, from_m=90, to_m=110).travel == 3


def test_a_task_lasts_at_least_a_minute():
    task = one_pile("down", tonnes=1)
    assert task.end - task.start == 1


@pytest.mark.parametrize("speed", [arithmetic.MIN_SPEED, 999_999.999999, 0.001001])
def test_the_limits_do_not_overflow_the_core(speed):
    far = arithmetic.MAX_POSITION_M
    task = one_pile(speed=speed, position=0, from_m=far, to_m=far, tonnes=10**9)
    assert task.travel == -(-far * 10**6 // round(speed * 10**6))


@pytest.mark.parametrize("method", ["drc", "search"])
def test_no_ships_give_an_empty_plan(method):
    small = portsched.load(ROOT / "examples/small-port.toml")
    for instance in (Instance(), replace(small, ships=[])):
        plan = portsched.solve(instance, method=method)
        assert (plan.tasks, plan.makespan, plan.balanced) == ((), 0, 0)


def test_instances_and_plans_pickle():
    plan = portsched.solve(portsched.load(ROOT / "benchmarks/suite/full-60.toml"), method="drc")
    copy = pickle.loads(pickle.dumps(plan))
    assert (copy, copy.figures) == (plan, plan.figures)
    assert portsched.solve(copy.instance, method="drc") == plan


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"method": "serch"}, "did you mean 'search'"),
        ({"criterion": "earliest"}, "earliest_end"),
        ({"objective": "makespan,shiptime"}, "did you mean 'ship_time'"),
        ({"objective": []}, "no objective"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"time_limit": -1}, "time limit"),
        ({"threads": 0}, "threads"),
        ({"seed": 1.5}, "seed"),
        ({"now": 5}, "earlier plan"),
        ({"earlier": "old.json"}, "load_plan"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises(portsched.InputError, match=message):
        portsched.solve(portsched.load(ROOT / "examples/small-port.toml"), **keywords)
