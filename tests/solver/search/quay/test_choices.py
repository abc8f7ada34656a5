"""The quay search makes the choices that first come, first served does not."""

import random

import pytest
from searching import SUITE, after_drc, assert_valid, work

import portsched
from portsched import Berth, Instance, Pile, Reclaimer, Ship, Terminal
from portsched.solver.search.quay.passes import QuayPass, QueueCooling
from portsched.solver.search.quay.stays import Stays
from portsched.solver.search.splice import Splice
from portsched.solver.tuning import TUNING


def quay(ships, berths=1, overtake_min=0):
    """Each ship is (arrival, minutes, other columns), with a reclaimer and a pile of its own."""
    return Instance(
        terminal=Terminal(overtake_min=overtake_min),
        berths=[Berth(id=f"B{n}") for n in range(berths)],
        reclaimers=[
            Reclaimer(id=f"R{n}", speed_m_min=1, rate_t_h=60, yards=[f"Y{n}"], position_m=1)
            for n in range(len(ships))
        ],
        piles=[
            Pile(id=f"P{n}", yard=f"Y{n}", from_m=0, to_m=2, tonnes=ship[1])
            for n, ship in enumerate(ships)
        ],
        ships=[
            Ship(id=f"S{n}", berthing=arrival, piles=[f"P{n}"], dwt=1000, **more)
            for n, (arrival, _, more) in enumerate(ships)
        ],
    )


def by_pass(state, seconds=0.01):
    return QuayPass(state, Stays(state.root, state.best), 0, None, False, 1).run(work(seconds)).plan


def by_cooling(state, seconds=0.002):
    return QueueCooling(state, Stays(state.root, state.best), 0, 1, 1).run(work(seconds))


@pytest.mark.parametrize("job", [by_pass, by_cooling])
@pytest.mark.parametrize(
    ("overtake_min", "first", "second", "ship_time"),
    [
        (11, {}, {}, 20 + 630),
        (10, {}, {}, 600 + 610),
        (11, {"firm": True}, {}, 600 + 610),
        (11, {}, {"firm": True}, 600 + 610),
    ],
)
def test_a_berth_waits_for_a_short_ship_if_it_may(job, overtake_min, first, second, ship_time):
    ships = [(0, 600, first), (10, 20, second), (5000, 1, {}), (5000, 1, {})]
    state = after_drc(quay(ships, overtake_min=overtake_min))
    assert state.rank_of(job(state)) == (ship_time + 3,)


@pytest.mark.parametrize("job", [by_pass, by_cooling])
def test_a_ship_leaves_a_berth_to_the_one_that_needs_it(job):
    state = after_drc(quay([(0, 600, {}), (10, 500, {"berth": "B0"})], berths=2))
    assert state.rank == (600 + 1090,)
    assert state.rank_of(job(state)) == (600 + 500,)


def test_the_objective_decides_the_order():
    late = {"due": 600, "demurrage_per_day": 1440}
    instance = quay([(0, 20, {}), (0, 600, late)], overtake_min=60)
    state = after_drc(instance, "demurrage")
    assert (state.rank, state.rank_of(by_pass(state))) == ((20,), (0,))


def test_ships_that_queue_for_a_machine_go_shortest_first():
    minutes = random.Random(1).sample(range(10, 90), 30)
    state = after_drc(
        Instance(
            reclaimers=[Reclaimer(id="R", speed_m_min=1, rate_t_h=60, yards=["A"], position_m=1)],
            piles=[Pile(id=f"P{n}", yard="A", from_m=0, to_m=2, tonnes=n) for n in minutes],
            ships=[Ship(id=f"S{n}", berthing=0, piles=[f"P{n}"]) for n in minutes],
        )
    )
    least = state.rank
    state = state.from_plan(state.best[::-1].copy())
    assert state.rank > least
    state.offer(by_cooling(state, 0.01))
    assert state.rank_of(by_pass(state, 0.05)) == least


def test_windows_keep_the_order_rule_and_still_gain(monkeypatch):
    monkeypatch.setattr(TUNING, "queue_window", 8)
    monkeypatch.setattr(TUNING, "window_per_queue", 1)
    lot = random.Random(2)
    ships = [(40 * n, lot.randint(10, 200), {"firm": n % 9 == 0}) for n in range(40)]
    state = after_drc(quay(ships, berths=2, overtake_min=150))
    plan = by_cooling(state, 0.01)
    assert_valid(state, plan)
    assert state.rank_of(plan) < state.rank


def test_a_splice_takes_each_days_better_order():
    ships = [(day * 1440, minutes, {}) for day in range(3) for minutes in (100, 10, 100)]
    state = after_drc(quay(ships, overtake_min=1))
    first = state.best[[1, 0, 2, 3, 5, 4, 7, 6, 8]]
    second = state.best[[0, 2, 1, 4, 3, 5, 6, 8, 7]]
    assert state.rank_of(Splice(state, first, second).run(work(1))) == (3 * (10 + 110 + 210),)


def test_a_harbour_gets_the_same_plan_on_any_number_of_threads():
    instance = portsched.load(SUITE.parent / "harbours/port-60.toml")
    one, three = (portsched.solve(instance, threads=threads) for threads in (1, 3))
    assert one.tasks == three.tasks
    assert one.ship_time < 1.05 * 24_342  # the reference plan's
