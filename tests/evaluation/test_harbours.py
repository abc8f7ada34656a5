"""The reference plans of the harbours, which use rules 15 to 22 together."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

import portsched
from portsched import Plan, Task
from portsched.evaluation.totals import ship_totals

HARBOURS = Path(__file__).parents[2] / "benchmarks" / "harbours"
REFERENCE = list(csv.DictReader((HARBOURS / "reference.csv").read_text().splitlines()))


def harbour_plan(name):
    instance = portsched.load(HARBOURS / f"{name}.toml")
    stored = json.loads((HARBOURS / f"{name}.plan.json").read_text())
    berths = {call["ship"]: call["berth"] for call in stored["calls"]}
    tasks = []
    for row in stored["tasks"]:
        if row.pop("kind") == "stack":
            tasks.append(Task(pile=instance.delivery(row["delivery"]).pile, **row))
        else:
            tasks.append(Task(berth=berths[instance.ship_of(row["pile"]).id], **row))
    return Plan(instance=instance, tasks=tasks)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["instance"])
def test_reference_plans_pass_with_their_figures(row):
    plan = portsched.evaluate(harbour_plan(row["instance"]))
    assert plan.violations == ()
    assert plan.ship_time == int(row["reference"])
    for figure in ("makespan", "demurrage", "cost", "travel"):
        assert plan.figures[figure] == pytest.approx(float(row[figure]), abs=0.005)
    assert all(wait.cause != "idle" for task in plan.tasks for wait in task.waits)


@pytest.mark.parametrize("name", ["quay-60", "port-60"])
def test_no_task_can_start_a_minute_earlier(name):
    plan = harbour_plan(name)
    for task in plan.tasks:
        moved = replace(task, start=task.start - 1, end=task.end - 1)
        broken = replace(plan, tasks=[moved if t is task else t for t in plan.tasks])
        found = portsched.check(plan.instance, broken)
        assert {violation.delivery or violation.pile for violation in found} == {task.key[1]}


def test_each_ships_minutes_and_money_add_up():
    plan = portsched.evaluate(harbour_plan("port-240"))
    ships = ship_totals(plan)
    for ship in ships:
        assert ship.in_port == ship.loading + ship.paused + ship.post_load + ship.waiting
        assert ship.anchor == ship.call.moors - ship.ship.berthing
        assert (ship.pre_load, ship.post_load) == (90, 60)
        assert ship.tide == ship.call.sails - ship.call.loaded - 60
    assert sum(ship.in_port for ship in ships) == plan.ship_time
    assert sum(ship.demurrage - ship.despatch for ship in ships) == pytest.approx(plan.cost)
    assert any(ship.tide for ship in ships)
    assert any(ship.paused for ship in ships)
