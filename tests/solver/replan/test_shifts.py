"""Whole runs, shift by shift, each plan made from the one before."""

from collections import Counter

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from measure import generated
from shifts import replans
from strategies import harbours

import portsched
from portsched.model.values import OBJECTIVES


def over(plan, now):
    """The spells that are over by then, as far as history may never change them."""
    return {
        (t.key, t.reclaimer, t.start, t.end, t.tonnes, t.route) for t in plan.tasks if t.end < now
    }


def play(first, shift, seed, **options):
    instance, last, count = first.instance, None, 0
    whole = {("stack", row.id): row.tonnes for row in instance.deliveries}
    whole |= {("reclaim", p.id): p.tonnes for p in instance.piles if instance.ship_of(p.id)}
    for plan in replans(first, shift, seed, threads=1, **options):
        assert portsched.check(plan.instance, plan) == []
        begun = {(t.key[1], t.reclaimer, t.start) for t in plan.tasks if t.start < plan.now}
        rows = plan.instance.actuals
        assert begun == {(row.delivery or row.pile, row.reclaimer, row.start) for row in rows}
        if last is not None:
            assert over(last, last.now) <= over(plan, plan.now)
            berths = {call.ship: call.berth for call in plan.calls}
            assert all(
                t.berth == berths[t.ship] for t in last.tasks if t.ship and t.start < last.now
            )
        moved = Counter()
        for task in plan.tasks:
            moved[task.key] += task.tonnes
        assert moved == pytest.approx(whole, abs=1e-6)
        assert plan.remarks == ()
        last, count = plan, count + 1
        assert count < 60
    assert last is None or last.now >= last.makespan
    return count


@settings(max_examples=15, phases=[Phase.generate])
@given(
    harbours(min_piles=4), st.sampled_from(OBJECTIVES), st.sampled_from((0, 2, 15)), st.integers()
)
def test_crowded_harbours_under_all_rules(instance, objective, min_gain, seed):
    first = portsched.solve(instance, method="drc", objective=objective)
    shift = max(40, first.makespan // 5)  # No travel takes this long.
    play(first, shift, seed, objective=objective, min_gain=min_gain, time_limit=0.01)


def test_a_fortnight_of_a_generated_port():
    first = portsched.solve(portsched.load(generated("port", 100, seed=7)), method="drc")
    assert play(first, 720, 1, time_limit=0.03) >= 28
