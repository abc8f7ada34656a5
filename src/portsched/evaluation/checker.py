"""The rules again, in plain Python. The checker shares no timing code with the core."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import filterfalse
from typing import Any

from portsched.evaluation.berths import berths
from portsched.evaluation.cautions import caution
from portsched.evaluation.doubts import doubts, warn_of
from portsched.evaluation.history import has_actuals
from portsched.evaluation.limits import Kind, Limit
from portsched.evaluation.paths import Path
from portsched.evaluation.replanning import on_record, own_history, replanning
from portsched.evaluation.timeline import PlacedTask, Timeline
from portsched.evaluation.violation import broken, name
from portsched.language import Message
from portsched.model.arithmetic import share_of_minutes, work_minutes
from portsched.model.instance import Instance, ships_by_pile
from portsched.model.plan import Plan, Task, Violation, carry_over
from portsched.model.records import Pile, Reclaimer
from portsched.model.task import in_bulk

# fmt: off
_RULES: dict[Kind, int] = {
    "berthing": 4, "order": 4, "zero": 5, "reclaimer": 5, "pile": 7, "step": 8, "berth": 9,
    "conveyor": 10, "arrival": 12, "delivery": 12, "stacking": 12, "rail": 13, "position": 13,
    "loading_rate": 16, "route": 17, "equipment": 18, "sailing": 21, "pre_load": 21, "tide": 22,
    "moored": 23, "spell": 23,
}
"""The rule that a task breaks by starting before each kind of limit."""
# fmt: on


def check(instance: Instance, plan: Plan) -> list[Violation]:
    """Every rule that the plan breaks on this instance; an empty list if there is none."""
    plan = on_record(carry_over(plan, instance))
    caution(plan)
    warn_of(doubts(instance, own_history(plan), plan.now))
    with in_bulk(len(plan.tasks)):
        return list(violations(Timeline(plan)))


def violations(timeline: Timeline) -> Iterator[Violation]:
    """Those of each task in order of start, then of the quay, of replanning, and omissions."""
    terminal = timeline.instance.terminal
    early_travel, up = terminal.early_travel, terminal.rounding == "up"
    for placed in timeline.tasks:
        task, pile, machine, path = placed.task, placed.pile, placed.machine, placed.path
        elsewhere = task.berth and task.berth != placed.berth
        if placed.ship is None or path is None or placed.surplus or elsewhere:
            yield from _identity(timeline, placed)
        if placed.history or pile is None:
            continue
        if machine and path and (found := _assignment(timeline, placed, pile, machine, path, up)):
            yield found
        if task.start < _earliest(placed, early_travel):
            yield from _too_early(placed, early_travel)
        if path and (path.down or path.pauses):
            yield from _downtime(placed, path)
    yield from berths(timeline)
    if timeline.plan.now is not None:
        yield from replanning(timeline, timeline.plan.now)
    yield from _omissions(timeline)


def _identity(timeline: Timeline, placed: PlacedTask) -> Iterator[Violation]:
    """Rules 1 and 19: the task is one of the instance's, once, and at its ship's berth."""
    task, ship = placed.task, placed.ship
    if placed.pile is None:
        yield broken(1, task, "violations.unknown_task")
    elif placed.pile.id != task.pile:
        yield broken(12, task, "violations.wrong_pile", placed.pile.id, pile=task.pile)
    elif not placed.history:
        if task.delivery is None and ship is None:
            yield broken(1, task, "violations.stock")
        if placed.surplus:
            yield _surplus(timeline, task)
        if ship is not None and task.berth not in (None, placed.berth):
            code = "violations.other_berth" if placed.berth else "violations.needs_no_berth"
            yield broken(19, task, code, task.berth, ship=ship.id, berth=placed.berth)
    if placed.machine is None:
        yield broken(1, task, "violations.unknown_reclaimer", task.reclaimer)


def _surplus(timeline: Timeline, task: Task) -> Violation:
    ship = timeline.instance.ship_of(task.pile)
    if ship is not None and ship.sailed is not None:
        return broken(23, task, "violations.after_sailing", ship.id)
    if timeline.left.get(task.key) == 0 and has_actuals(timeline.instance):
        return broken(23, task, "violations.nothing_left")
    return broken(1 if task.delivery is None else 12, task, "violations.twice")


def _omissions(timeline: Timeline) -> Iterator[Violation]:
    """Rules 1, 12 and 23: every tonne of every reserved pile and every delivery is moved."""
    left, reclaims = timeline.left, timeline.reclaims
    ships = ships_by_pile(timeline.instance)
    for pile in filterfalse(reclaims.__contains__, ships):
        if ("reclaim", pile) not in left:
            message = Message("violations.missing_pile", pile=pile, ship=ships[pile].id)
            yield Violation(rule=1, pile=pile, other=ships[pile].id, message=message)
    for row in timeline.instance.deliveries:
        if row.id not in timeline.stacks and ("stack", row.id) not in left:
            message = Message("violations.missing_delivery", delivery=row.id, pile=row.pile)
            yield Violation(rule=12, pile=row.pile, delivery=row.id, message=message)
    for (kind, id), tonnes in left.items():
        if tonnes:
            last = (reclaims if kind == "reclaim" else timeline.stacks)[id][-1]
            if last.history and (last.ship or kind == "stack"):
                yield broken(23, last.task, "violations.missing_rest", tonnes=tonnes)


def _assignment(
    timeline: Timeline, placed: PlacedTask, pile: Pile, machine: Reclaimer, path: Path, up: bool
) -> Violation | None:
    """Rules 2, 3, 7, 12, 15, 16 and 17: the machine and route may take the task, for this long."""
    task, ship = placed.task, placed.ship
    listed = timeline.listed.get(pile.id) if task.delivery is None else None
    able = path.rate and pile.yard in machine.yards
    restricted = listed or pile.reclaimer or pile.reclaimers
    if (restricted or not able) and (refusal := _refusal(task, pile, machine, path, listed)):
        values = {"yard": pile.yard, "pinned": pile.reclaimer, "allowed": pile.reclaimers}
        return broken(refusal[0], task, refusal[1], machine.id, None, **values)
    if placed.berth is None and ship and timeline.quay.stays[ship.id].chooses:
        return None  # The route and the rate depend on the berth, which rule 19 asks for.
    if not path.allowed:
        return _wrong_route(placed, path)
    tonnes = placed.tonnes or 0
    if listed:
        work = share_of_minutes(listed[machine.id], tonnes, pile.tonnes, up)
    else:
        work = work_minutes(tonnes, placed.rate or 0, up)
    end = path.pauses.finish(task.start, work) if path.pauses else task.start + work
    if task.end != end:
        return _wrong_length(timeline, placed, machine, work, end - task.start)
    return broken(3, task, "violations.part_minute") if task.start % 1 else None


def _refusal(
    task: Task, pile: Pile, machine: Reclaimer, path: Path, listed: dict[str, int] | None
) -> tuple[int, str] | None:
    """Why the machine may not take the task, if it may not."""
    reaches = pile.yard in machine.yards
    if task.delivery is not None:
        if path.rate is None:
            return 12, "violations.cannot_stack"
        return None if reaches else (12, "violations.out_of_reach")
    if pile.reclaimer is not None and pile.reclaimer != machine.id:
        return 7, "violations.pinned"
    if pile.reclaimers and machine.id not in pile.reclaimers:
        return 7, "violations.not_allowed"
    if listed:
        return None if machine.id in listed else (7, "violations.not_listed")
    if not reaches:
        return 2, "violations.out_of_reach"
    return (12, "violations.only_stacks") if path.rate is None else None


def _wrong_route(placed: PlacedTask, path: Path) -> Violation:
    task = placed.task
    if path.choices is None:
        code = "violations.needs_no_route"
    elif not path.choices:
        code = "violations.no_route" if task.delivery is None else "violations.no_stacking_route"
    else:
        code = "violations.which_route" if path.route is None else "violations.wrong_route"
    other = path.route if path.choices != [] else None
    return broken(17, task, code, other, routes=path.choices, berth=placed.berth)


def _wrong_length(
    timeline: Timeline, placed: PlacedTask, machine: Reclaimer, work: int, needed: int
) -> Violation:
    """It is put down to the last rule that has a say in the length."""
    task = placed.task
    stacks, lasts = task.delivery is not None, task.end - task.start
    listed = not stacks and task.pile in timeline.listed
    codes = "violations.too_long", "violations.too_short"
    rule = 12 if stacks else 7 if listed else 3
    if needed != work:
        rule, codes = 15, ("violations.too_long_paused", "violations.too_short_paused")
    elif timeline.left.get(task.key):
        rule, codes = 23, ("violations.too_long_rest", "violations.too_short_rest")
    elif not listed and placed.rate != (machine.stack_rate_t_h if stacks else machine.rate_t_h):
        rule = 17 if stacks else 16
        codes = "violations.too_long_slowed", "violations.too_short_slowed"
    values: dict[str, Any] = {"lasts": lasts, "needed": needed, "paused": needed - work}
    values |= {"rate": placed.rate, "tonnes": placed.tonnes}
    return broken(rule, task, codes[lasts < needed], machine.id, abs(lasts - needed), **values)


def _earliest(placed: PlacedTask, early_travel: bool) -> int:
    """The first start that comes after all that a task has to wait for, and after its travel."""
    ready = placed.follows.end if placed.follows else placed.there.until if placed.there else 0
    for limit in placed.ready:
        if limit.until > ready:
            ready = limit.until
    if not early_travel:
        ready += placed.travel
    for limit in placed.clear:
        if limit.until > ready:
            ready = limit.until
    free = placed.travel if placed.after is None else placed.after.end + placed.travel
    return free if free > ready else ready


def _too_early(placed: PlacedTask, early_travel: bool) -> Iterator[Violation]:
    """Each limit that the task starts before, and the one that leaves no time to travel."""
    task, travel = placed.task, placed.travel
    ready = placed.ready if (turn := placed.turn) is None else (turn, *placed.ready)
    for limit in (*ready, placed.free, *placed.clear):
        if (early := limit.until - task.start) > 0:
            rule, code = _RULES[limit.kind], f"violations.before_{limit.kind}"
            yield broken(rule, task, code, _other_party(limit), early, **_set_by(limit))
    set_off = placed.free
    for limit in () if early_travel else ready:
        if limit.until > set_off.until:
            set_off = limit
    early = set_off.until + travel - task.start
    if 0 < early <= travel:  # Any earlier, and it is reported above.
        code, other = f"violations.travel_{set_off.kind}", _other_party(set_off) or task.reclaimer
        yield broken(6, task, code, other, early, travel=travel, **_set_by(set_off))


def _downtime(placed: PlacedTask, path: Path) -> Iterator[Violation]:
    """Rules 11 and 15."""
    task = placed.task
    for resource, periods in path.down:
        lead = placed.travel if resource == task.reclaimer else 0
        if period := periods.first(task.start - lead, task.end):
            minutes = min(task.end, period[1]) - max(task.start - lead, period[0])
            travelling = lead and period[0] < task.start
            code = "violations.down_in_travel" if travelling else "violations.down"
            yield broken(11, task, code, resource, minutes)
    if path.pauses and (pause := path.pauses.first(task.start, task.start + 1)):
        yield broken(15, task, "violations.starts_in_pause", None, pause[1] - task.start)


def _set_by(limit: Limit) -> dict[str, Any]:
    return {"owner": limit.owner, "previous": limit.task and name(limit.task)}


def _other_party(limit: Limit) -> str | None:
    return limit.owner if limit.task is None else limit.task.key[1]
