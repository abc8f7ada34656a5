import json
from dataclasses import replace
from itertools import combinations, permutations

from click import unstyle
from yard import yard

import portsched
from portsched import Berth, Plan, Task
from portsched.evaluation.changes import out_of_order
from portsched.writers.console.lines import solved

FREE = {"berth": None, "berths": ["B1", "B2"]}
PORT = yard(berths=[Berth(id="B1"), Berth(id="B2")], ALFA=FREE, BETA=FREE)


def plan_of(rows, **facts):
    tasks = [
        Task(pile=pile, reclaimer=machine, berth=berth, start=int(start), end=int(start) + 480)
        for pile, machine, berth, start in map(str.split, rows.split(","))
    ]
    return portsched.evaluate(Plan(instance=PORT, tasks=tasks, objective=["ship_time"], **facts))


OLD = plan_of("A1 RC01 B1 2, A2 RC01 B1 486, A3 RC01 B1 970")


def test_the_fewest_are_out_of_order():
    for ranks in permutations(range(5)):
        taken = out_of_order([(rank, rank) for rank in ranks])
        left = [rank for rank in ranks if rank not in taken]
        assert left == sorted(left)
        assert not any(list(c) == sorted(c) for c in combinations(ranks, len(left) + 1))


def test_the_same_plan_has_no_changes():
    assert portsched.changes(OLD) is None
    plan = portsched.evaluate(replace(OLD, earlier=OLD, now=100))
    changes = portsched.changes(plan)
    assert (changes.soon, changes.ships, changes.later, changes.moves) == ((), (), (), 0)
    assert "Nothing changes in the next twelve hours." in solved(plan)


def test_a_ship_that_jumps_the_queue_is_one_move_and_its_pile_another():
    changes = portsched.changes(
        plan_of("A3 RC01 B1 70, A1 RC01 B1 560, A2 RC01 B1 1050", earlier=OLD, now=0)
    )
    assert [(each.task.pile, each.move) for each in changes.soon] == [
        ("A3", "order"),
        ("A1", None),
        ("A2", None),
    ]
    assert [(each.call.ship, each.move) for each in changes.ships] == [
        ("BETA", "order"),
        ("ALFA", None),
    ]
    assert changes.moves == 2


def test_the_next_twelve_hours_come_first_then_ships_then_the_gain(tmp_path):
    rows = "A1 RC01 B1 2, A2 RC01 B1 500, A3 RC02 B2 900"
    plan = plan_of(rows, earlier=OLD, now=100, kept=replace(OLD, now=100))
    expected = [
        "Changes in the next twelve hours",
        "A2 ALFA RC01 500 14 min later",
        "Ships whose sailing has moved",
        "BETA B2 1,450 1,380 1 h 10 min earlier, was at B1",
        "Moves after that",
        "A3 BETA RC02 900 was on RC01, 1 h 10 min earlier",
        "With 2 moves, ship_time is 56 lower than with the old order.",
    ]
    lines = [" ".join(unstyle(line).split()) for line in solved(plan)]
    assert [line for line in lines if line in expected] == expected

    for name in ("plan.json", "plan.html"):
        portsched.write(plan, tmp_path / name)
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert page.index(expected[0]) < page.index(expected[2]) < page.index(expected[-1])
    changes = json.loads((tmp_path / "plan.json").read_text())["changes"]
    assert (changes["moves"], changes["forced"], changes["gain"]) == (2, 0, 56)
    (later,) = changes["later"]
    assert (later["move"], later["before"]["start"], later["after"]["start"]) == (
        "reclaimer",
        970,
        900,
    )
