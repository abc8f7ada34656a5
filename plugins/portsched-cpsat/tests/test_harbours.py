"""All the rules together, on harbours that are small enough to go through every plan."""

import logging
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from portsched_cpsat._calendars import Calendar
from random_terminals import replanning, terminal, with_actuals

import portsched

brute_force = pytest.importorskip("brute_force", reason="needs the tests of the portsched source")
from reference_drc import task_fields  # noqa: E402
from strategies import harbours, tiny_harbours  # noqa: E402

SMALL = Path(__file__).resolve().parents[3] / "examples" / "small-port.toml"
NAMES = ["balanced", "makespan", "ship_time", "demurrage", "cost", "train_time", "travel", "own"]
SEEDED = settings(
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)


def values(figures, names):
    return [round(figures[name], 6) for name in names]


def solved_both_ways(alone, instance, objective, **options):
    search = portsched.solve(instance, objective=objective, threads=1, **options)
    exact = alone(instance, objective=objective, threads=1, **options)
    assert portsched.check(instance, exact) == []
    assert exact.lower_bound == pytest.approx(exact.figures[objective[0]], abs=1e-6)
    assert search.lower_bound <= exact.figures[objective[0]] + 1e-6
    return search.figures, exact


@settings(SEEDED, max_examples=30)
@given(instance=tiny_harbours(), seed=st.integers(0, 999))
def test_exact_the_search_and_brute_force_agree(alone, instance, seed):
    objective = random.Random(seed).sample(NAMES, 2)
    names = [*objective, "ship_time", "train_time"]
    search, exact = solved_both_ways(alone, instance, objective)

    def figures(done):
        found = brute_force.figures(instance, done)
        if "own" in names:
            tasks = [portsched.Task(**fields) for fields in task_fields(done)]
            found |= replace(exact, tasks=tasks).figures.site
        return values(found, names)

    best = min(map(figures, brute_force.plans(instance)))
    assert values(exact.figures, names) == best
    assert values(search, names) == best


@settings(SEEDED, max_examples=40)
@given(instance=harbours(max_piles=5, max_reclaimers=3, min_piles=3), seed=st.integers(0, 999))
def test_on_any_history_the_optimum_lies_between_the_bound_and_the_search(alone, instance, seed):
    rng = random.Random(seed)
    if seed % 3:
        instance, options = with_actuals(rng, instance)
    else:
        options = replanning(rng, instance)
    objective = rng.sample([*NAMES, "changes"] if options["earlier"] else NAMES, 2)
    names = [*objective, "changes", "ship_time", "train_time"]
    search, exact = solved_both_ways(alone, instance, objective, **options)
    assert values(exact.figures, names) <= values(search, names)


PERIODS = st.lists(st.integers(-5, 45), unique=True, max_size=8).map(sorted)


@settings(SEEDED, max_examples=200)
@given(pauses=PERIODS, down=PERIODS, minutes=st.integers(1, 12))
def test_a_calendar_gives_the_lengths_that_counting_minutes_does(pauses, down, minutes):
    rows = [
        np.array(edges[: len(edges) // 2 * 2], np.int64).reshape(-1, 2) for edges in (pauses, down)
    ]
    paused, stopped = ({minute for row in each for minute in range(*row)} for each in rows)
    counted = {}
    for start in set(range(3, 41)) - paused:
        end = [minute for minute in range(start, 99) if minute not in paused][minutes - 1] + 1
        if end <= 40 and stopped.isdisjoint(range(start, end)):
            counted[start] = end - start
    found = Calendar(*rows).starts(minutes, 3, 40).items()
    assert {s: n for n, ranges in found for a, b in ranges for s in range(a, b + 1)} == counted


def test_pauses_for_years_beyond_the_plan_change_nothing(alone):
    def plan(times):
        row = portsched.Downtime(
            resource="*", start=9, end=12, pause=True, every_min=25, times=times
        )
        return alone(replace(terminal(random.Random(3)), downtime=[row]))

    short, long = plan(40), plan(50_000)
    assert (long.balanced, long.gap) == (short.balanced, 0)


def test_min_gain_does_not_hold_it_back_and_a_note_says_so(caplog):
    caplog.set_level(logging.INFO, "portsched")
    instance = portsched.load(SMALL)
    earlier = portsched.solve(instance, method="drc")
    plan = portsched.solve(instance, method="exact", earlier=earlier, now=0, min_gain=10_000)
    assert plan.lower_bound == plan.balanced == 64.5 < earlier.balanced
    assert "it has no min_gain" in caplog.text
