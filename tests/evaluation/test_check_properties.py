"""The checker on random plans: it rejects each kind of fault, and agrees with a pairwise check."""

from dataclasses import replace
from itertools import islice, permutations

from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from rule_examples import example
from strategies import instances

import portsched
from portsched import Downtime, Task


def rules_broken(plan):
    return {violation.rule for violation in portsched.check(plan.instance, plan)}


def moved(plan, task, **changes):
    if "start" in changes:
        changes["end"] = changes["start"] + task.end - task.start
    return replace(plan, tasks=[replace(t, **changes) if t is task else t for t in plan.tasks])


def changed(plan, table, record, **changes):
    rows = [replace(r, **changes) if r is record else r for r in getattr(plan.instance, table)]
    return replace(plan, instance=replace(plan.instance, **{table: rows}))


def reclaims(plan):
    return [task for task in plan.tasks if task.delivery is None]


def left_out(plan):
    for task in reclaims(plan):
        yield 1, replace(plan, tasks=[t for t in plan.tasks if t is not task])


def repeated(plan):
    for task in reclaims(plan):
        yield 1, replace(plan, tasks=[*plan.tasks, task])


def not_its_machine(plan):
    for task in reclaims(plan):
        pile = plan.instance.pile(task.pile)
        special = pile.reclaimer or any(row.pile == pile.id for row in plan.instance.durations)
        for machine in plan.instance.reclaimers:
            if machine.rate_t_h and machine.id not in plan.instance.reclaim_options(pile.id):
                yield 7 if special else 2, moved(plan, task, reclaimer=machine.id)


def too_short(plan):
    listed = {row.pile for row in plan.instance.durations}
    for task in reclaims(plan):
        yield 7 if task.pile in listed else 3, moved(plan, task, end=task.end - 1)


def out_of_order(plan):
    ends = {task.pile: task.end for task in reclaims(plan)}
    for task in reclaims(plan):
        ship = plan.instance.ship(task.ship)
        if task.pile in ship.steps[0]:
            yield 4, moved(plan, task, start=ship.berthing - 1)
        for before, step in zip(ship.steps, ship.steps[1:], strict=False):
            if task.pile in step:
                end = max(ends[pile] for pile in before)
                yield 8 if len(before) > 1 else 4, moved(plan, task, start=end - 1)


def two_at_once(plan):
    for one, other in permutations(plan.tasks, 2):
        if one.reclaimer == other.reclaimer:
            yield 5, moved(plan, one, start=other.start)


def no_time_to_travel(plan):
    for task in reclaims(plan):
        ends = [t.end for t in plan.tasks if t.reclaimer == task.reclaimer and t.end <= task.start]
        if task.travel and task.start - task.travel == max(ends, default=0) and task.waits:
            yield 6, moved(plan, task, start=task.start - 1)


def before_ready(plan):
    for task in reclaims(plan):
        yield 7, changed(plan, "piles", plan.instance.pile(task.pile), ready=task.start + 1)


def berth_taken(plan):
    for berth in plan.instance.berths:
        if sum(ship.berth == berth.id for ship in plan.instance.ships) > 1:
            yield 9, changed(plan, "berths", berth, changeover_min=plan.makespan)


def conveyor_taken(plan):
    for one, other in permutations(reclaims(plan), 2):
        first, second = (plan.instance.reclaimer(task.reclaimer) for task in (one, other))
        if first is not second and set(first.conveyors) & set(second.conveyors):
            yield 10, moved(plan, one, start=other.start)


def in_downtime(plan):
    for task in reclaims(plan):
        berth = plan.instance.ship(task.ship).berth
        used = [*plan.instance.reclaimer(task.reclaimer).conveyors, *([berth] if berth else [])]
        minutes = [(task.reclaimer, task.start - task.travel), *((r, task.end - 1) for r in used)]
        for resource, minute in minutes:
            downtime = [Downtime(resource=resource, start=minute, end=minute + 1)]
            yield 11, replace(plan, instance=replace(plan.instance, downtime=downtime))


def not_stacked(plan):
    for train, task in permutations(plan.tasks, 2):
        if train.delivery and train.pile == task.pile and train.start < task.start:
            yield 12, moved(plan, task, start=train.end - 1)


def clearance(instance, one, other):
    """Rule 13 for two (machine, from, to), by the model's own formula."""
    left, right = sorted((one, other), key=lambda work: instance.reclaimer(work[0]).position_m)
    rails = {instance.reclaimer(work[0]).rail for work in (one, other)}
    if left[0] == right[0] or None in rails or len(rails) > 1:
        return None
    return instance.clearance_minutes(left[0], left[2], right[0], right[1])


def stretch(instance, task):
    return task.reclaimer, instance.pile(task.pile).from_m, instance.pile(task.pile).to_m


def too_close(plan):
    instance = plan.instance
    for one, other in permutations(plan.tasks, 2):
        if pause := clearance(instance, stretch(instance, one), stretch(instance, other)):
            yield 13, moved(plan, one, start=other.end + pause - 1)


def history_rewritten(plan):
    for task in plan.tasks:
        yield 14, replace(moved(plan, task, end=task.end + 1), earlier=plan, now=task.start + 1)


FAULTS = [
    left_out,
    repeated,
    not_its_machine,
    too_short,
    out_of_order,
    two_at_once,
    no_time_to_travel,
    before_ready,
    berth_taken,
    conveyor_taken,
    in_downtime,
    not_stacked,
    too_close,
    history_rewritten,
]


def test_each_kind_of_broken_plan_is_rejected_under_its_rule():
    seen = set()

    def rejects(instance):
        plan = portsched.solve(instance, method="drc")
        assert portsched.check(instance, plan) == []
        for fault in FAULTS:
            for rule, broken in islice(fault(plan), 6):
                assert rule in rules_broken(broken), fault.__name__
                seen.add(rule)

    for number in range(1, 15):
        rejects(example(f"{number:02}"))
    unshrunk = settings(max_examples=40, phases=[Phase.generate])  # Shrinking would take minutes.
    unshrunk(given(instances(min_piles=4))(rejects))()
    assert seen == set(range(1, 15))


@st.composite
def scattered_plans(draw):
    """Every task once, on any machine, at any time."""
    instance = draw(instances(min_piles=3))
    work = [(pile, None) for ship in instance.ships for step in ship.steps for pile in step]
    work += [(delivery.pile, delivery.id) for delivery in instance.deliveries]
    starts = draw(st.permutations(range(1, 120, 5)))
    tasks = [
        Task(
            pile=pile,
            delivery=delivery,
            reclaimer=draw(st.sampled_from(instance.reclaimers)).id,
            start=start,
            end=start + draw(st.integers(1, 25)),
        )
        for (pile, delivery), start in zip(work, starts, strict=False)
    ]
    return portsched.Plan(instance=instance, tasks=tasks)


@settings(max_examples=80)
@given(scattered_plans())
def test_rails_agree_with_a_check_of_every_pair(plan):
    instance = plan.instance
    past = [((m.id, m.position_m, m.position_m), 0) for m in instance.reclaimers]
    expected = {}
    for task in sorted(plan.tasks, key=lambda task: task.start):
        pauses = [(clearance(instance, stretch(instance, task), work), end) for work, end in past]
        clear = max((end + pause for pause, end in pauses if pause), default=0)
        if clear > task.start:
            expected[task.key[1]] = clear - task.start
        past.append((stretch(instance, task), task.end))
    violations = portsched.check(instance, plan)
    assert {v.delivery or v.pile: v.minutes for v in violations if v.rule == 13} == expected


@settings(max_examples=40)
@given(scattered_plans())
def test_downtime_agrees_with_a_check_of_every_pair(plan):
    instance, plan, expected = plan.instance, portsched.evaluate(plan), set()
    for task in plan.tasks:
        used = {task.reclaimer: task.start - task.travel}
        if task.delivery is None:
            others = *instance.reclaimer(task.reclaimer).conveyors, instance.ship(task.ship).berth
            used |= dict.fromkeys(others, task.start)
        for row in instance.downtime:
            if row.resource in used and row.start < task.end and used[row.resource] < row.end:
                expected.add((task.key[1], row.resource))
    assert {(v.delivery or v.pile, v.other) for v in plan.violations if v.rule == 11} == expected
