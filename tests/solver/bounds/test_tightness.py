"""What each part of the bounds sees, on cases whose optimum is known."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from bounding import ascent_of, cheap_bound, priced_bound

import portsched
from portsched import Berth, Delivery, Downtime, Instance, Pile, Reclaimer, Ship, Terminal, Tide
from portsched.solver.bounds._workload import shortest_first
from portsched.solver.compile.arrays import Arrays
from portsched.solver.search import budget
from portsched.solver.tuning import TUNING

BENCHMARKS = Path(__file__).parents[3] / "benchmarks"
MINUTES = (30, 10, 20)
IN_TURN = 10 + 30 + 60  # their ends, shortest first


def three_ships(machine=(), ship=(), pile=(), lasting=MINUTES, **tables):
    """Each has a machine of its own that stands at its pile. The arguments make them share."""
    return Instance(
        reclaimers=[
            Reclaimer(
                id=f"RC{n}",
                yards=[f"Y{n}"],
                rate_t_h=60,
                speed_m_min=10,
                position_m=5,
                **dict(machine),
            )
            for n in range(3)
        ],
        piles=[
            Pile(id=f"P{n}", yard=f"Y{n}", from_m=0, to_m=10, tonnes=minutes, **dict(pile))
            for n, minutes in enumerate(lasting)
        ],
        ships=[Ship(id=f"S{n}", berthing=0, piles=[f"P{n}"], **dict(ship)) for n in range(3)],
        **tables,
    )


def trains():
    arrivals = [
        Delivery(id=f"T{n}", pile=f"P{n}", arrival=0, tonnes=minutes, uses=["dumper"])
        for n, minutes in enumerate(MINUTES)
    ]
    return three_ships({"stack_rate_t_h": 60}, deliveries=arrivals)


FREE_ORDER = Terminal(overtake_min=100)
BELT = {"conveyors": ["C"]}
DAILY = {"due": 45, "demurrage_per_day": 2880, "despatch_per_day": 2880}
PAUSE = Downtime(resource="*", start=15, end=20, pause=True)
TIDES = [Tide(time=time, height_m=4, kind="high") for time in (0, 25, 70, 200)]


@pytest.mark.parametrize(
    ("instance", "objective", "optimum"),
    [
        (three_ships(BELT), "ship_time", IN_TURN),
        (three_ships(BELT), "balanced", 60 + IN_TURN / 3),
        (three_ships(BELT, DAILY), "cost", 2 * (IN_TURN - 3 * 45)),
        (three_ships(BELT, DAILY | {"due": 0}), "demurrage", 2 * IN_TURN),
        (three_ships(pile={"uses": ["dozer"]}), "ship_time", IN_TURN),
        (three_ships(BELT, downtime=[PAUSE]), "ship_time", IN_TURN + 2 * 5),
        (trains(), "train_time", IN_TURN),
        (
            three_ships(
                ship={"berth": "B", "pre_load_min": 2, "post_load_min": 1},
                berths=[Berth(id="B", changeover_min=4)],
                terminal=FREE_ORDER,
            ),
            "ship_time",
            13 + 40 + 77,
        ),
        (three_ships(ship={"berths": ["A", "B"]}, terminal=FREE_ORDER), "ship_time", 10 + 20 + 40),
    ],
)
def test_prices_see_the_queue_that_the_cheap_bound_misses(instance, objective, optimum):
    assert portsched.solve(instance, objective=objective).figures[objective] == pytest.approx(
        optimum
    )
    assert cheap_bound(instance, objective) < optimum - 5
    assert optimum - 1 <= priced_bound(instance, objective, 0.1) <= optimum + 1e-9


def test_the_cheap_bound_follows_a_settled_queue_through_its_tides():
    terminal = Terminal(tide_before_min=0, tide_after_min=0)
    berths = [Berth(id="B", tidal=True)]
    instance = three_ships(ship={"berth": "B"}, berths=berths, tides=TIDES, terminal=terminal)
    assert cheap_bound(instance, "ship_time") == 70 + 200 + 220


def test_a_step_lasts_as_long_as_its_ship_needs_to_take_it_in():
    ship = Ship(id="S", berthing=0, piles=[["P0", "P1", "P2"]], rate_t_h=60)
    assert cheap_bound(replace(three_ships(), ships=[ship]), "ship_time") == sum(MINUTES)


def test_the_second_pile_of_a_step_may_be_reached_while_the_first_is_loading():
    instance = three_ships(BELT)
    machines = [replace(machine, position_m=55) for machine in instance.reclaimers]  # 5 min away
    ship = Ship(id="S", berthing=0, piles=[["P0", "P1"]])
    instance = replace(instance, reclaimers=machines, ships=[ship])
    assert priced_bound(instance, "ship_time") == 5 + 30 + 10


def test_the_pooled_machine_breaks_off_for_shorter_work():
    jobs = np.array([(0, 10), (2, 3), (3, 1), (30, 2)], [("release", "f8"), ("work", "f8")])
    assert shortest_first(jobs).tolist() == [4, 6, 14, 32]


@pytest.mark.parametrize(
    ("name", "least", "best_known"),
    [
        ("suite/berths-60", 28_400, 29_172),
        ("suite/full-60", 20_100, 21_958),
        ("harbours/quay-60", 26_500, 27_421),
    ],
)
def test_on_busy_terminals(name, least, best_known):
    instance = portsched.load(BENCHMARKS / f"{name}.toml")
    assert least <= priced_bound(instance, "ship_time", 0.25) <= best_known


def test_a_ship_due_in_years_costs_no_memory_and_hides_no_queue():
    instance = three_ships(BELT)
    late = Pile(id="late", yard="Y0", from_m=0, to_m=10, tonnes=20)
    ships = [*instance.ships, Ship(id="far", berthing=10**8, piles=["late"])]
    instance = replace(instance, piles=[*instance.piles, late], ships=ships)
    ascent = ascent_of(Arrays(instance), "ship_time", 1)
    assert ascent._minutes * ascent._network.priced_count < 1.01 * TUNING.price_cells


def test_without_room_for_its_tables_the_ascent_keeps_the_cheap_bound(monkeypatch):
    monkeypatch.setattr(TUNING, "table_memory", 100)
    instance = three_ships(BELT)
    assert priced_bound(instance, "ship_time") == cheap_bound(instance, "ship_time")


def test_the_search_states_the_priced_bound_whatever_the_threads(monkeypatch):
    monkeypatch.setattr(budget, "default_seconds", lambda tasks: 0.3)
    instance, seen = portsched.load(BENCHMARKS / "suite/berths-60.toml"), []
    alone = portsched.solve(instance, threads=1, progress=seen.append)
    assert portsched.solve(instance, threads=3) == alone
    bounds = [progress.lower_bound for progress in seen]
    assert bounds == sorted(bounds)
    assert (
        bounds[0] == cheap_bound(instance, "ship_time") < 28_000 < bounds[-1] == alone.lower_bound
    )


def test_a_plan_that_meets_the_priced_bound_ends_the_search(monkeypatch):
    monkeypatch.setattr(TUNING, "most_exhausted", 0)
    instance = three_ships(BELT, lasting=sorted(MINUTES))  # DRC's plan is the best
    plan = portsched.solve(instance, objective="ship_time", time_limit=10**6)
    assert plan.lower_bound == plan.ship_time == IN_TURN
