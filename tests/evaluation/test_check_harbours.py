"""The checker on random plans under rules 15 to 22, beside the oracles, which share no code."""

import random
from collections import Counter
from dataclasses import replace
from itertools import islice, permutations

import brute_force
from hypothesis import Phase, given, settings
from minute_check import is_valid
from reference_drc import dispatch, task_fields
from rule_examples import example, with_row
from strategies import harbours, tiny_harbours

import portsched
from portsched import Downtime, Plan, Task
from portsched.evaluation.downtime import task_end
from portsched.evaluation.totals import ship_totals

UNSHRUNK = {"phases": [Phase.generate]}  # Shrinking would take minutes.


def evaluated(instance, done):
    return portsched.evaluate(Plan(instance=instance, tasks=[Task(**t) for t in task_fields(done)]))


def valid_with_its_figures(instance, done):
    plan = evaluated(instance, done)
    assert plan.violations == ()
    figures = brute_force.figures(instance, done)
    assert {name: plan.figures[name] for name in figures} == figures
    return plan


@settings(max_examples=12, **UNSHRUNK)
@given(tiny_harbours())
def test_the_plans_of_brute_force_pass(instance):
    for done in islice(brute_force.plans(instance), 0, 70, 7):
        valid_with_its_figures(instance, done)


def moved(plan, task, **changes):
    return replace(plan, tasks=[replace(t, **changes) if t is task else t for t in plan.tasks])


def changed(plan, table, id, **changes):
    return replace(plan, instance=with_row(plan.instance, table, id, **changes))


def reclaims(plan):
    return [task for task in plan.tasks if task.delivery is None]


def mode_of(instance, task):
    modes = instance.modes(task.pile, delivery=task.delivery, berth=task.berth)
    return next(m for m in modes if (m.reclaimer, m.route) == (task.reclaimer, task.route))


def works_through_a_pause(plan):
    for task in reclaims(plan):
        for resource in filter(None, ("*", task.berth, *mode_of(plan.instance, task).holds)):
            pause = Downtime(resource=resource, start=task.end - 1, end=task.end, pause=True)
            downtime = [*plan.instance.downtime, pause]
            yield 15, replace(plan, instance=replace(plan.instance, downtime=downtime))


def floods_its_ship(plan):
    for one, other in permutations(reclaims(plan), 2):
        if one.ship == other.ship:
            rates = [mode_of(plan.instance, task).rate_t_h for task in (one, other)]
            if sum(rates) > (plan.instance.rate_limit(one.ship, one.berth) or sum(rates)):
                yield 16, moved(plan, one, start=other.start, end=other.end)


def off_its_route(plan):
    for task in plan.tasks:
        yield 17, moved(plan, task, route="nowhere")


def shares_equipment(plan):
    for one, other in permutations(reclaims(plan), 2):
        if one.start <= other.start < one.end:
            both = changed(plan, "piles", one.pile, uses=["Sampler"])
            yield 18, changed(both, "piles", other.pile, uses=["Sampler"])


def at_a_wrong_berth(plan):
    for task in reclaims(plan):
        for berth in plan.instance.berths:
            if berth.id not in plan.instance.berths_for(task.ship):
                yield 19, moved(plan, task, berth=berth.id)


def neighbours(plan):
    calls = sorted(plan.calls, key=lambda call: call.moors)
    return [
        (a, b)
        for a, b in permutations(calls, 2)
        if a.berth == b.berth and a.moors < b.moors and a.berth
    ]


def out_of_turn(plan):
    for first, _ in neighbours(plan):
        yield 20, changed(plan, "ships", first.ship, queued=5000)


def not_ready_to_load(plan):
    for call in plan.calls:
        start = min(task.start for task in reclaims(plan) if task.ship == call.ship)
        yield 21, changed(plan, "ships", call.ship, pre_load_min=start - call.moors + 1)


def before_the_tide(plan):
    for first, second in neighbours(plan):
        held = first.sails > first.loaded + plan.instance.ship(first.ship).post_load_min
        if held and second.moors == first.sails + plan.instance.berth(first.berth).changeover_min:
            task = min((t for t in reclaims(plan) if t.ship == second.ship), key=lambda t: t.start)
            yield 22, moved(plan, task, start=second.moors - 1)


FAULTS = [
    works_through_a_pause,
    floods_its_ship,
    off_its_route,
    shares_equipment,
    at_a_wrong_berth,
    out_of_turn,
    not_ready_to_load,
    before_the_tide,
]


def disturbed(plan, rng):
    """The tasks with one in another mode or at another time, or a ship at another berth."""
    instance, chosen = plan.instance, rng.choice(plan.tasks)
    berth, shift = chosen.berth, rng.choice((-9, -2, -1, 0, 1, 3, 20, 200))
    if berth and instance.berths and rng.random() < 0.3:
        berth = rng.choice(instance.berths).id
    followers = rng.random() < 0.5
    for task in plan.tasks:
        mode = mode_of(instance, task)
        at = berth if task.berth and task.ship == chosen.ship else task.berth
        if task is chosen or at != task.berth:
            mode = rng.choice(instance.modes(task.pile, delivery=task.delivery, berth=at) or [mode])
        start = task.start + shift * (task is chosen or (followers and task.start > chosen.start))
        end = task_end(instance, start, mode)
        yield replace(
            task, reclaimer=mode.reclaimer, route=mode.route, berth=at, start=start, end=end
        )


def test_the_checker_on_the_python_drc_and_on_plans_that_are_broken_from_it():
    seen, verdicts, rng = set(), Counter(), random.Random(1)

    def judge(instance):
        plan = valid_with_its_figures(instance, dispatch(instance))
        assert_no_slack_and_minutes_add_up(plan)
        for fault in FAULTS:
            for rule, broken in islice(fault(plan), 2):
                assert rule in {v.rule for v in portsched.evaluate(broken).violations}, (
                    fault.__name__
                )
                seen.add(rule)
        for _ in range(12):
            tasks = list(disturbed(plan, rng))
            valid = is_valid(instance, tasks)
            violations = portsched.evaluate(replace(plan, tasks=tasks)).violations
            assert valid == (not violations), violations
            verdicts[valid] += 1

    for number in range(15, 23):
        judge(example(str(number)))
    settings(max_examples=35, **UNSHRUNK)(given(harbours(min_piles=4))(judge))()
    assert seen == set(range(15, 23))
    assert min(verdicts[True], verdicts[False]) > 60


def assert_no_slack_and_minutes_add_up(plan):
    assert all(wait.cause != "idle" for task in plan.tasks for wait in task.waits)
    for ship in ship_totals(plan):
        assert ship.in_port == ship.loading + ship.paused + ship.post_load + ship.waiting
        assert ship.anchor == ship.call.moors - ship.ship.berthing
        assert (ship.pre_load, ship.post_load) == (ship.ship.pre_load_min, ship.ship.post_load_min)
