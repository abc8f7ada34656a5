"""What `solve` and `check` print, as lines. The plans given here are evaluated."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from portsched.evaluation.totals import ship_totals
from portsched.model.clock import Clock
from portsched.model.instance import Instance
from portsched.model.plan import Figures, Plan, Task
from portsched.model.values import OBJECTIVES
from portsched.writers.console import tables as terminal_tables
from portsched.writers.console.text import harmless, heading, table
from portsched.writers.summary import (
    count_words,
    figure_words,
    share_words,
    span_words,
    time_words,
)

_MOST_VIOLATIONS = 200


def solved(plan: Plan) -> list[str]:
    """The summary of a new plan."""
    return _spaced(_sections(plan))


def checked(plan: Plan) -> list[str]:
    """The summary of a plan from a file, and last, where the eye falls, the verdict."""
    return _spaced([*_sections(plan), _verdict(plan)])


def lost_edits(plan: Plan, edited: Iterable[Task]) -> list[str]:
    """A warning for each task that was edited in the earlier plan and is otherwise in the new."""
    clock, tasks = Clock.of(plan.instance.terminal), {task.key: task for task in plan.tasks}

    def place(task: Task | None) -> str:
        if task is None:
            return "no such task"
        return f"{task.reclaimer} at {'' if clock else 'minute '}{time_words(task.start, clock)}"

    lines = [
        f"the edit of {task.key[1]} to {asked} is not kept: the new plan has {given}"
        for task in edited
        if (asked := place(task)) != (given := place(tasks.get(task.key)))
    ]
    advice = "  To hold a pile to a machine or a time, set its reclaimer or ready in the instance."
    return [*map(harmless, lines), advice] if lines else []


def valid_instance(instance: Instance) -> list[str]:
    """What `check` says without a plan."""
    return [_title(instance), "The instance is valid."]


def contents(instance: Instance) -> str:
    """The size of an instance, such as "2 ships, 6 piles, 2 reclaimers"."""
    stock = sum(instance.ship_of(pile.id) is None for pile in instance.piles)
    parts = [
        count_words(len(instance.ships), "ship"),
        count_words(len(instance.piles), "pile") + (f" ({stock:,} in stock)" if stock else ""),
        count_words(len(instance.reclaimers), "reclaimer"),
    ]
    if instance.deliveries:
        parts.append(count_words(len(instance.deliveries), "delivery", "deliveries"))
    if instance.downtime:
        parts.append(count_words(len(instance.downtime), "downtime"))
    return ", ".join(parts)


def _sections(plan: Plan) -> list[Iterable[str]]:
    ships = ship_totals(plan)
    tables = terminal_tables.Tables(plan)
    return [
        _introduction(plan),
        _figures(plan),
        _quality(plan),
        tables.ships(ships),
        tables.waits(ships),
        () if plan.violations else tables.tasks(),
        tables.moves(),
        tables.finishes(ships),
    ]


def _spaced(sections: Iterable[Iterable[str]]) -> list[str]:
    blocks = [block for section in sections if (block := list(section))]
    return [line for block in blocks for line in (*block, "")][:-1]


def _title(instance: Instance) -> str:
    name = instance.terminal.name
    return heading(f"{name}: {contents(instance)}" if name else contents(instance))


def _introduction(plan: Plan) -> Iterator[str]:
    clock = Clock.of(plan.instance.terminal)
    yield _title(plan.instance)
    method = f"Method {plan.method}, objective" if plan.method else "Objective"
    yield harmless(f"{method} {', then '.join(plan.objective)}.")
    if clock is not None:
        zone = f" ({clock.zone})" if clock.zone else ""
        yield harmless(f"Minute 0 is {time_words(0, clock)}{zone}.")
    if plan.now is not None:
        kept = count_words(sum(task.start < plan.now for task in plan.tasks), "task")
        at = time_words(plan.now, clock) if clock else f"minute {plan.now:,}"
        yield f"Replanned at {at}, with {kept} kept as history."


def _figures(plan: Plan) -> list[str]:
    figures, clock = plan.figures, Clock.of(plan.instance.terminal)
    end = time_words(figures.makespan, clock) if clock else "at this minute"
    meanings = {
        "balanced": "makespan + mean time in port",
        "makespan": f"last task ends {end}",
        "ship_time": f"min in port ({span_words(figures.ship_time)})",
        "demurrage": "owed for late ships",
        "travel": "min, all reclaimers",
        "changes": "tasks on another reclaimer",
    }
    names = [name for name in OBJECTIVES if name != "changes" or figures.changes is not None]
    rivals = {"DRC": plan.drc, "earlier": plan.earlier and plan.earlier.figures}
    columns = {"figure": names, "value": _values(figures, names)}
    columns |= {title: _values(rival, names) for title, rival in rivals.items() if rival}
    return table(columns | {"": [meanings[name] for name in names]}, text=["figure", ""])


def _values(figures: Figures, names: Iterable[str]) -> list[str]:
    values = ((name, getattr(figures, name)) for name in names)
    return ["" if value is None else figure_words(name, value) for name, value in values]


def _quality(plan: Plan) -> Iterator[str]:
    """The gap to the bound, and the gain over DRC."""
    first = plan.objective[0]
    if plan.lower_bound is not None and plan.gap is not None and not plan.violations:
        bound = f"Lower bound on {first}: {figure_words(first, plan.lower_bound)}"
        proven = "" if plan.gap else " (proven optimal)"
        yield f"{bound}, gap {share_words(plan.gap)}{proven}."
    if plan.drc is not None:
        yield f"Gain over DRC: {_gain(plan, plan.drc)}."


def _gain(plan: Plan, rival: Figures) -> str:
    """The first figure, in the order in which they count, that differs."""
    for name in (*plan.objective, "changes", "ship_time"):
        saved = rival[name] - plan.figures[name]
        if saved:
            share = f" ({share_words(abs(saved / rival[name]))})" if rival[name] else ""
            direction = "lower" if saved > 0 else "higher"
            return f"{name} is {figure_words(name, abs(saved))}{share} {direction}"
    return "none"


def _verdict(plan: Plan) -> Iterator[str]:
    violations = plan.violations or ()
    if not violations:
        scope = "" if plan.now is None else "apart from its history, "
        yield heading(f"The plan is valid: {scope}it keeps every rule.")
        return
    yield heading(f"The plan breaks the rules: {count_words(len(violations), 'violation')}")
    for violation in violations[:_MOST_VIOLATIONS]:
        yield harmless(f"rule {violation.rule}: {violation.message}")
    if len(violations) > _MOST_VIOLATIONS:
        yield f"... and {len(violations) - _MOST_VIOLATIONS:,} more; --json lists them all."
