import json
from dataclasses import replace
from pathlib import Path

import pytest
from command import portsched as run
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from searching import compiled
from strategies import harbours
from yard import YARD, down, spells, yard

import portsched
from portsched import Berth, Costs, Plan, Ship, Task, Terminal
from portsched.solver.compile.arrays import Arrays
from portsched.solver.dispatch import dispatch
from portsched.solver.replan.moves import Moves
from portsched.solver.replan.steady import minutes_worth

SUITE = Path(__file__).parents[3] / "benchmarks/suite"
FREE = {"berth": None, "berths": ["B1", "B2"]}
LATE = {"due": 0, "demurrage_per_day": 14400}


def plan_of(instance, rows):
    tasks = [
        Task(pile=pile, reclaimer=machine, berth=berth, start=int(start), end=int(end))
        for pile, machine, berth, start, end in map(str.split, rows.split(","))
    ]
    return Plan(instance=instance, tasks=tasks)


OLD = plan_of(YARD, "A1 RC01 B1 2 482, A2 RC01 B1 486 966, A3 RC01 B1 1210 1690")


def moves(instance, earlier=OLD, now=500, **options):
    plan = portsched.solve(instance, earlier=earlier, now=now, threads=1, **options)
    return portsched.changes(plan)


@pytest.mark.parametrize(("min_gain", "count"), [(0, 1), (15, 1), (74, 1), (75, 0)])
def test_a_move_must_earn_the_least_gain(min_gain, count):
    changes = moves(yard(RC02={"rate_t_h": 7200}), min_gain=min_gain)
    assert (changes.moves, changes.gain) == (count, 74 * count)


@pytest.mark.parametrize(("min_gain", "count"), [(15, 1), (10**4, 0)])
def test_so_must_a_move_of_drc(min_gain, count):
    assert moves(yard(down(1000, 5000)), min_gain=min_gain, method="drc").moves == count


def test_the_default_is_fifteen_minutes_and_the_bound_is_the_real_one():
    instance = yard(RC02={"rate_t_h": 6260})
    plan = portsched.solve(instance, earlier=OLD, now=500)
    free = portsched.solve(instance, earlier=OLD, now=500, min_gain=0)
    assert (plan.figures.changes, plan.ship_time - free.ship_time) == (0, 13)
    assert plan.lower_bound <= free.ship_time
    assert portsched.solve(instance, earlier=OLD).figures.changes > 0, "with no now, moves are free"


@pytest.mark.parametrize("objective", ["demurrage", "cost"])
@pytest.mark.parametrize(("min_gain", "count"), [(36, 1), (38, 0)])
def test_in_money_minutes_are_worth_the_mean_demurrage_rate(objective, min_gain, count):
    dear = LATE | {"demurrage_per_day": 3 * 14400}
    instance = yard(RC02={"rate_t_h": 7200}, ALFA=dear, BETA=LATE)
    assert moves(instance, objective=objective, min_gain=min_gain).moves == count


def test_a_minute_is_a_ships_minute_in_balanced_and_in_a_sites_objective():
    costs = {
        "fees": Costs(tasks={}, ships={"ALFA": 2, "BETA": 4}),
        "wear": Costs(tasks={("A1", "RC01"): 9}, ships={}),
    }
    arrays = Arrays(YARD, costs=costs)
    worths = [minutes_worth(arrays.weights(name)) for name in ("balanced", "fees", "wear")]
    assert worths == [0.5, 3, 0]


def test_a_later_objective_buys_moves_where_the_first_is_indifferent():
    instance = yard(down(1000, 5000), ALFA=LATE)
    changes = moves(instance, objective="demurrage,ship_time")
    assert (changes.moves, changes.objective) == (1, "ship_time")
    assert moves(instance, objective="demurrage").moves == 0


def test_a_forced_move_is_free():
    changes = moves(yard(A3={"reclaimer": "RC02"}), min_gain=10**6)
    assert (changes.moves, changes.forced, changes.gain) == (1, 1, 0)


def test_a_new_ship_is_planned_as_well_as_can_be_and_is_no_move():
    earlier = replace(OLD, tasks=OLD.tasks[:2])
    changes = moves(yard(RC02={"rate_t_h": 6100}), earlier, min_gain=10**6)
    assert (changes.moves, changes.ships[0].was, changes.ships[0].call.sails) == (0, None, 1689)


@pytest.mark.parametrize(("min_gain", "kinds"), [(15, ["berth"]), (500, [])])
def test_a_ship_takes_another_berth_only_for_a_gain(min_gain, kinds):
    instance = yard(berths=[*YARD.berths, Berth(id="B2")], BETA=FREE, RC02={"yards": ["B"]})
    changes = moves(instance, min_gain=min_gain)
    assert [ship.move for ship in changes.ships] == kinds


@pytest.mark.parametrize(("min_gain", "order"), [(15, ["A2", "A1"]), (1100, ["A1", "A2"])])
def test_a_task_leaves_its_order_only_for_a_gain(min_gain, order):
    ships = [Ship(id="ALFA", berthing=600, piles=["A1"]), Ship(id="BETA", berthing=0, piles=["A2"])]
    instance = yard(ships=ships, RC02={"yards": ["B"]})
    plan = portsched.solve(instance, earlier=OLD, now=0, min_gain=min_gain)
    assert [task.pile for task in plan.tasks] == order


@pytest.mark.parametrize(("slack", "start"), [(10, 1220), (20, 1210)])
def test_times_stay_unless_sooner_ones_earn_as_much_as_a_move(slack, start):
    *others, last = OLD.tasks
    loose = replace(OLD, tasks=[*others, replace(last, start=1210 + slack, end=1690 + slack)])
    assert spells(portsched.solve(YARD, earlier=loose, now=500), "A3")[0][1] == start


@pytest.mark.parametrize(("name", "now"), [("full-60", 4000), ("full-240", 16_353)])
def test_with_nothing_changed_nothing_moves(name, now):
    first = portsched.solve(portsched.load(SUITE / f"{name}.toml"))
    plan = portsched.solve(first.instance, earlier=first, now=now)
    changes = portsched.changes(plan)
    assert (changes.moves, changes.soon, changes.ships) == (0, (), ())
    assert [task.start for task in plan.tasks] == [task.start for task in first.tasks]


def test_the_option_and_the_sites_default(tmp_path):
    week, old, site = (tmp_path / name for name in ("week.toml", "old.json", "site.toml"))
    portsched.write_instance(yard(RC02={"rate_t_h": 7200}, terminal=Terminal(now=500)), week)
    portsched.write(OLD, old)
    site.write_text("[defaults]\nmin-gain = 1000\n")
    for more, count in [((), 0), (("--min-gain", 5), 1)]:
        result = run("solve", week, "--from", old, "--config", site, "--json", *more)
        assert json.loads(result.out)["changes"]["moves"] == count


@settings(max_examples=25, phases=[Phase.generate])
@given(harbours(min_piles=5), st.integers(0, 30), st.sampled_from((1, 4)))
def test_the_solver_counts_moves_as_the_handover_does_and_they_pay(instance, now, min_gain):
    earlier = portsched.solve(instance, objective="travel", time_limit=0.005, threads=1)
    options = {"earlier": earlier, "now": now, "objective": "ship_time", "threads": 1}
    plan = portsched.solve(instance, min_gain=min_gain, time_limit=0.02, **options)
    changes = portsched.changes(plan)
    assert (changes.gain or 0) >= min_gain * (changes.moves - (changes.forced or 0))
    arrays = compiled(instance, **options)
    if len(sequence := dispatch(arrays, "earliest_end")):
        by_drc = portsched.changes(replace(plan, tasks=arrays.planned(sequence)))
        assert Moves(arrays, plan.earlier).of(sequence).moves == by_drc.moves
