import logging
import random
from dataclasses import replace
from pathlib import Path

import pytest
from random_terminals import replanning, terminal

import portsched

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
OBJECTIVES = ["balanced", "makespan", "ship_time", "demurrage", "travel", "changes"]


@pytest.mark.skipif(not EXAMPLES.is_dir(), reason="needs the examples of the portsched source")
@pytest.mark.parametrize(
    ("name", "objective", "bound", "makespan", "ship_time"),
    [
        ("small-port", "balanced", 64.5, 34, 61),
        ("small-port", "makespan", 34, 34, 61),
        ("tubarao-2020-04", "balanced", 20_258.625, 18_443, 14_525),
        ("tubarao-2020-04", "makespan", 18_435, 18_435, 33_193),
    ],
)
def test_it_proves_the_known_optima(caplog, name, objective, bound, makespan, ship_time):
    caplog.set_level(logging.INFO, "portsched")
    instance = portsched.load(EXAMPLES / f"{name}.toml")
    plan = portsched.solve(instance, method="exact", objective=objective, time_limit=600)
    assert (plan.lower_bound, plan.makespan, plan.ship_time) == (bound, makespan, ship_time)
    assert caplog.messages[-1] == f"the plan is proven best for {objective}, then ship_time"


@pytest.mark.parametrize("seed", range(30))
def test_the_optimum_lies_between_the_bound_and_the_search(alone, seed):
    rng = random.Random(seed)
    instance = terminal(rng)
    options = replanning(rng, instance) if seed % 2 else {}
    objective = rng.sample(OBJECTIVES if options else OBJECTIVES[:-1], rng.randint(1, 2))
    ranking = [*objective, "changes", "ship_time"]

    search = portsched.solve(instance, objective=objective, threads=1, **options)
    exact = alone(instance, objective=objective, threads=1, **options)

    assert portsched.check(instance, exact) == []
    assert exact.lower_bound == exact.figures[objective[0]]
    assert search.lower_bound <= exact.lower_bound + 1e-9
    assert [exact.figures[name] for name in ranking] <= [search.figures[name] for name in ranking]


@pytest.mark.parametrize("seed", range(10))
def test_no_ship_waits_without_a_cause(alone, seed):
    plan = alone(terminal(random.Random(seed)), objective="travel")
    assert [wait for task in plan.tasks for wait in task.waits if wait.cause == "idle"] == []


def test_demurrage_rates_too_fine_to_be_made_whole_still_give_a_close_bound(alone):
    instance = terminal(random.Random(0), piles=8)
    ships = [
        replace(ship, due=0, demurrage_per_day=25_000 * (n + 2) ** 0.37)
        for n, ship in enumerate(instance.ships)
    ]
    plan = alone(replace(instance, ships=ships), objective="demurrage")
    assert plan.demurrage > 0
    assert plan.gap < 1e-6


def test_a_terminal_without_ships_gives_an_empty_plan():
    plan = portsched.solve(
        replace(terminal(random.Random(1)), ships=[], deliveries=[]), method="exact"
    )
    assert (plan.tasks, plan.lower_bound) == ((), 0)
