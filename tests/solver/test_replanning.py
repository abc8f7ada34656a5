import logging
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import instances

import portsched
from portsched import Downtime
from portsched.model.values import OBJECTIVES
from portsched.solver.search import run

TUBARAO = Path(__file__).parents[2] / "examples/tubarao-2020-04.toml"
methods = st.sampled_from(("drc", "search"))


def rows(plan, before=10**9):
    return {t.key: (t.reclaimer, t.start, t.end) for t in plan.tasks if t.start < before}


@pytest.fixture(scope="module")
def old():
    return portsched.solve(portsched.load(TUBARAO), method="drc")


@given(instances(), methods, st.integers(-5, 90), st.data())
def test_history_is_kept_even_if_it_breaks_rules(instance, method, now, data):
    machines = st.sampled_from([machine.id for machine in instance.reclaimers])
    tasks = []
    for task in portsched.solve(instance, method="drc").tasks:
        if data.draw(st.booleans()):
            start = task.start + data.draw(st.integers(-20, 20))
            end = start + data.draw(st.integers(1, 40))
            task = replace(task, reclaimer=data.draw(machines), start=start, end=end, travel=0)
        tasks.append(task)
    earlier = portsched.Plan(instance=instance, tasks=tasks)
    broken_down = Downtime(resource=data.draw(machines), start=now - 10, end=now + 30)
    changed = replace(instance, downtime=[*instance.downtime, broken_down])
    plan = portsched.solve(changed, method=method, earlier=earlier, now=now)
    assert rows(plan, before=now) == rows(earlier, before=now)
    assert rows(plan).keys() == rows(earlier).keys()
    assert portsched.check(changed, plan) == []


@settings(max_examples=80)
@given(instances(), methods, st.sampled_from(OBJECTIVES), st.none() | st.integers(0, 90))
def test_with_nothing_changed_the_plan_is_no_worse(instance, method, objective, now):
    earlier = portsched.solve(instance, objective=objective)
    plan = portsched.solve(instance, method=method, objective=objective, earlier=earlier, now=now)
    assert (plan.figures[objective], plan.figures.changes) <= (earlier.figures[objective], 0)


def test_with_every_task_started_nothing_is_searched(old, monkeypatch):
    monkeypatch.setattr(run, "search", None)
    plan = portsched.solve(old.instance, earlier=old, now=old.makespan, time_limit=600)
    assert (rows(plan), plan.gap) == (rows(old), 0)


def test_minute_0_may_move(old):
    terminal = old.instance.terminal
    moved = replace(
        old.instance,
        terminal=replace(terminal, start=terminal.start - timedelta(hours=1)),
        ships=[replace(ship, berthing=ship.berthing + 60) for ship in old.instance.ships],
    )
    plan = portsched.solve(moved, method="drc", earlier=old, now=terminal.start + timedelta(days=5))
    assert plan.now == 7260
    assert rows(plan, 7260) == {k: (r, s + 60, e + 60) for k, (r, s, e) in rows(old, 7200).items()}


def test_a_ship_gone_and_a_ship_added(old, caplog):
    *staying, last = old.instance.ships
    fewer = replace(old.instance, ships=staying)
    with caplog.at_level(logging.INFO, "portsched"):
        without = portsched.solve(fewer, method="drc", earlier=old, now=5000)
    assert last.id not in without.finishes
    assert all(pile in caplog.text for step in last.steps for pile in step)
    again = portsched.solve(old.instance, method="drc", earlier=without, now=6000)
    assert rows(again).keys() == rows(old).keys()


def test_history_on_a_reclaimer_that_is_gone_is_an_error(old):
    first = min(old.tasks, key=lambda task: task.start)
    earlier = replace(old, tasks=[replace(first, reclaimer="RC99")])
    with pytest.raises(portsched.InputError, match=r"RC99.*give it downtime"):
        portsched.solve(old.instance, earlier=earlier, now=first.start + 1)


def warnings_at(now, instance, earlier, caplog):
    caplog.clear()
    portsched.solve(instance, method="drc", earlier=earlier, now=now)
    return " ".join(record.message for record in caplog.records if record.levelname == "WARNING")


def test_history_that_contradicts_the_instance_gets_a_warning(old, caplog):
    instance, first = old.instance, min(old.tasks, key=lambda task: task.start)
    now = first.start + 1
    late = [replace(ship, berthing=ship.berthing + 60) for ship in instance.ships]
    heavy = [replace(pile, tonnes=2 * pile.tonnes) for pile in instance.piles]
    down = replace(instance, downtime=[Downtime(resource=first.reclaimer, start=now, end=now + 90)])
    clash = replace(first, pile=old.tasks[-1].pile, start=20_000, tonnes=None)
    assert warnings_at(now, instance, old, caplog) == ""
    assert warnings_at(old.makespan, instance, old, caplog) == ""
    assert "before ship SH01 berths" in warnings_at(now, replace(instance, ships=late), old, caplog)
    assert "correct its end" in warnings_at(now, replace(instance, piles=heavy), old, caplog)
    assert f"{first.reclaimer} is down for 90" in warnings_at(now, down, old, caplog)
    assert (
        warnings_at(now, down, replace(old, tasks=[replace(first, end=first.end + 90)]), caplog)
        == ""
    )
    overrun = replace(old, tasks=[replace(first, end=20_500), replace(clash, end=20_100)])
    assert f"has finished {first.pile}" in warnings_at(21_000, instance, overrun, caplog)
    assert "correct its end" in warnings_at(now, instance, overrun, caplog)


@pytest.mark.parametrize(("now", "warned"), [(None, True), (4999, True), (5000, False)])
def test_going_back_before_an_earlier_replan_gets_a_warning(old, caplog, now, warned):
    replanned = portsched.solve(old.instance, method="drc", earlier=old, now=5000)
    assert ("itself a replan" in warnings_at(now, old.instance, replanned, caplog)) == warned


def test_a_now_long_after_the_whole_plan_gets_a_warning(old, caplog):
    assert warnings_at(old.makespan + 1439, old.instance, old, caplog) == ""
    warning = warnings_at(old.makespan + 365 * 1440, old.instance, old, caplog)
    assert warning.startswith("now is 365 days after the end of the earlier plan")
