"""What `solve` and `check` print, as lines. The plans given here are evaluated."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import reduce

from portsched.evaluation.totals import ship_totals
from portsched.language import say
from portsched.model.clock import Clock
from portsched.model.instance import Instance
from portsched.model.plan import Figures, Plan, Task
from portsched.writers.console.stays import shares
from portsched.writers.console.tables import Tables
from portsched.writers.console.text import harmless, heading
from portsched.writers.summary import (
    figure_words,
    moment_words,
    objective_words,
    remark_groups,
    remark_words,
    share_words,
    time_words,
)

_MOST_VIOLATIONS = 200


def solved(plan: Plan) -> list[str]:
    """The summary of a new plan."""
    return _spaced(_sections(plan))


def checked(plan: Plan) -> list[str]:
    """The summary of a plan from a file, and last, where the eye falls, the verdict."""
    return _spaced([*_sections(plan), _verdict(plan)])


def lost_edits(plan: Plan, edits: Iterable[tuple[Task, frozenset[str]]]) -> list[str]:
    """A warning for each task that was edited in the earlier plan and is otherwise in the new.

    Each comes with the columns that were changed.
    """
    spells = {(task.key, task.start): task for task in plan.tasks}
    last = {task.key: task for task in plan.tasks}
    lines = [
        harmless(line)
        for task, columns in edits
        for line in _lost(
            plan, task, spells.get((task.key, task.start), last.get(task.key)), columns
        )
    ]
    return [*lines, "  " + say("console.how_to_hold")] if lines else []


def _lost(plan: Plan, task: Task, new: Task | None, columns: frozenset[str]) -> Iterator[str]:
    clock, name = Clock.of(plan.instance.terminal), task.key[1]
    asked = {"task": name, "reclaimer": task.reclaimer, "moment": moment_words(task.start, clock)}
    if new is None:
        yield say("console.lost_task", **asked)
        return
    is_moved = (new.reclaimer, new.start) != (task.reclaimer, task.start)
    if is_moved and columns & {"pile", "delivery", "reclaimer", "start"}:
        given = {"new_reclaimer": new.reclaimer, "new_moment": moment_words(new.start, clock)}
        yield say("console.lost_edit", **asked, **given)
        return
    for column in sorted(columns & {"berth", "route", "tonnes", "end"}):
        old, value = getattr(task, column), getattr(new, column)
        if old is not None and old != value:
            if column == "end":
                old, value = moment_words(old, clock), moment_words(value, clock)
            yield say(f"console.lost_{column}", task=name, old=old, new=value or "-")


def valid_instance(instance: Instance) -> list[str]:
    """What `check` says without a plan."""
    return [_title(instance), say("console.valid_instance")]


def contents(instance: Instance) -> str:
    """The size of an instance, such as "2 ships, 6 piles, 2 reclaimers"."""
    stock = sum(instance.ship_of(pile.id) is None for pile in instance.piles)
    piles = "summary.piles_and_stock" if stock else "summary.piles"
    parts = [
        say("summary.ships", count=len(instance.ships)),
        say(piles, count=len(instance.piles), stock=stock),
        say("summary.reclaimers", count=len(instance.reclaimers)),
    ]
    if instance.deliveries:
        parts.append(say("summary.deliveries", count=len(instance.deliveries)))
    if instance.downtime:
        parts.append(say("summary.downtimes", count=len(instance.downtime)))
    return ", ".join(parts)


def _sections(plan: Plan) -> list[Iterable[str]]:
    ships, tables = ship_totals(plan), Tables(plan)
    return [
        _introduction(plan),
        tables.figures(),
        _quality(plan),
        *tables.ships(ships),
        tables.waits(ships),
        shares(plan),
        () if plan.violations else tables.tasks(),
        *tables.changes(),
        _remarks(plan),
    ]


def _spaced(sections: Iterable[Iterable[str]]) -> list[str]:
    blocks = [block for section in sections if (block := list(section))]
    return [line for block in blocks for line in (*block, "")][:-1]


def _title(instance: Instance) -> str:
    name, size = instance.terminal.name, contents(instance)
    return heading(say("console.title", name=name, contents=size) if name else size)


def _introduction(plan: Plan) -> Iterator[str]:
    clock = Clock.of(plan.instance.terminal)
    yield _title(plan.instance)
    objective = reduce(
        lambda a, b: say("console.then", first=a, second=b), map(objective_words, plan.objective)
    )
    code = "console.method" if plan.method else "console.objective"
    yield harmless(say(code, method=plan.method, objective=objective))
    if clock is not None:
        code = "console.minute_0_in_zone" if clock.zone else "console.minute_0"
        yield harmless(say(code, time=time_words(0, clock), zone=clock.zone))
    if plan.now is not None:
        kept = sum(task.start < plan.now for task in plan.tasks)
        yield say("console.replanned", moment=moment_words(plan.now, clock), count=kept)


def _quality(plan: Plan) -> Iterator[str]:
    """The gap to the bound, and the gain over DRC."""
    first = plan.objective[0]
    if plan.lower_bound is not None and plan.gap is not None and not plan.violations:
        bound, gap = figure_words(first, plan.lower_bound), share_words(plan.gap)
        code = "console.bound" if plan.gap else "console.bound_reached"
        yield say(code, objective=objective_words(first), bound=bound, gap=gap)
    if plan.drc is not None:
        yield _gain(plan, plan.drc)


def _gain(plan: Plan, drc: Figures) -> str:
    """The first figure, in the order in which they count, that differs."""
    for name in (*plan.objective, "changes", "ship_time"):
        if saved := drc[name] - plan.figures[name]:
            amount = figure_words(name, abs(saved))
            if drc[name]:
                share = share_words(abs(saved / drc[name]))
                amount = say("console.amount_and_share", amount=amount, share=share)
            code = "console.gain" if saved > 0 else "console.loss"
            return say(code, objective=objective_words(name), amount=amount)
    return say("console.no_gain")


def _remarks(plan: Plan) -> Iterator[str]:
    for title, remarks in remark_groups(plan).values():
        yield heading(title)
        yield from (harmless(remark_words(remark)) for remark in remarks[:_MOST_VIOLATIONS])
        if len(remarks) > _MOST_VIOLATIONS:
            yield say("console.more_violations", count=len(remarks) - _MOST_VIOLATIONS)


def _verdict(plan: Plan) -> Iterator[str]:
    if plan.findings and not plan.violations:
        yield heading(say("site.verdict", count=len(plan.findings)))
        return
    if not plan.violations:
        yield heading(say("console.valid" if plan.now is None else "console.valid_but_history"))
        return
    yield heading(say("console.broken", count=len(plan.violations)))
    for found in plan.violations[:_MOST_VIOLATIONS]:
        yield harmless(say("console.violation", rule=found.rule, message=found.message))
    if len(plan.violations) > _MOST_VIOLATIONS:
        yield say("console.more_violations", count=len(plan.violations) - _MOST_VIOLATIONS)
