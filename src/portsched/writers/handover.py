"""The changes for a shift handover: the words that the console and the report share, and data."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from portsched._dataclass import dataclass
from portsched.evaluation.changes import Changes, ShipChange, TaskChange, changes
from portsched.language import say
from portsched.model.plan import Plan, Task
from portsched.model.task import whole_tonnes
from portsched.writers.summary import figure_words, objective_words, span_words

Time = Callable[[int], str]


@dataclass(frozen=True)
class Section:
    """A table as plain text. Each row has the same keys, and `change` is the last."""

    name: str
    title: str
    rows: list[dict[str, str]]


def handover(plan: Plan, time: Time) -> tuple[list[Section], list[str]]:
    """The tables that have rows, and the sentences that sum them up."""
    if (found := changes(plan)) is None:
        return [], []
    later = "handover.moves" if plan.now is None else "handover.later"
    sections = [
        Section("soon", say("handover.soon"), [_task(plan, each, time) for each in found.soon]),
        Section("sailings", say("handover.ships"), [_ship(each, time) for each in found.ships]),
        Section("later", say(later), [_task(plan, each, time) for each in found.later]),
    ]
    return [section for section in sections if section.rows], list(_verdict(plan, found))


def column_words(key: str) -> str:
    return say(f"handover.column_{key}")


def _task(plan: Plan, change: TaskChange, time: Time) -> dict[str, str]:
    task = next(task for task in (change.task, change.was) if task)
    return {
        "pile": task.pile,
        "owner": task.delivery or task.ship or "",
        "reclaimer": task.reclaimer,
        "start": time(task.start),
        "change": say("handover.several", changes=list(_task_words(plan, change))),
    }


def _task_words(plan: Plan, change: TaskChange) -> Iterator[str]:
    task, was = change.task, change.was
    if task is None or was is None:
        yield say("handover.dropped" if task is None else "handover.new")
        return
    running = plan.now is not None and task.start < plan.now
    rest = not running and _is_a_rest(plan, task)
    if rest:
        yield say("handover.rest", tonnes=task.tonnes)
    if was.reclaimer != task.reclaimer:
        yield say("handover.was_on", reclaimer=was.reclaimer)
    elif was.route not in (None, task.route):
        yield say("handover.was_by", route=was.route)
    if change.move == "order":
        yield say("handover.out_of_order")
    if (task.start != was.start and not (running or rest)) or (running and task.end == was.end):
        yield from _shift(
            "handover.starts_later", "handover.starts_earlier", task.start - was.start
        )
    else:
        yield from _shift("handover.ends_later", "handover.ends_earlier", task.end - was.end)


def _is_a_rest(plan: Plan, task: Task) -> bool:
    return task.tonnes is not None and task.tonnes < whole_tonnes(plan.instance, task) - 0.5


def _ship(change: ShipChange, time: Time) -> dict[str, str]:
    call, was = change.call, change.was
    words = [say("handover.new")] if was is None else []
    if was is not None:
        words += _shift("handover.sails_later", "handover.sails_earlier", call.sails - was.sails)
        if was.berth not in (None, call.berth):
            words.append(say("handover.was_at", berth=was.berth))
    if change.move == "order":
        words.append(say("handover.out_of_order"))
    return {
        "ship": call.ship,
        "berth": call.berth or "",
        "before": "" if was is None else time(was.sails),
        "after": time(call.sails),
        "change": say("handover.several", changes=words),
    }


def _shift(later: str, earlier: str, minutes: int) -> Sequence[str]:
    return [say(later if minutes > 0 else earlier, span=span_words(abs(minutes)))] * bool(minutes)


def _verdict(plan: Plan, found: Changes) -> Iterator[str]:
    if plan.now is not None and not found.soon:
        yield say("handover.same_soon")
    if not found.ships:
        yield say("handover.same_ships")
    free = found.moves - (found.forced or 0)
    if not found.moves:
        yield say("handover.no_moves")
    elif found.forced:
        yield say("handover.forced", count=found.forced)
    if free and (found.gain or 0) > 0:
        gain = figure_words(found.objective, found.gain or 0)
        code = "handover.more_gain" if found.forced else "handover.gain"
        yield say(code, count=free, objective=objective_words(found.objective), gain=gain)
    elif free:
        yield say("handover.more" if found.forced else "handover.count", count=free)


def document(plan: Plan) -> dict[str, Any] | None:
    """The changes as plain data, for JSON."""
    if (found := changes(plan)) is None:
        return None
    return {
        "soon": [_task_data(each) for each in found.soon],
        "ships": [_ship_data(each) for each in found.ships],
        "later": [_task_data(each) for each in found.later],
        **_facts(found, "moves", "forced", "objective", "gain"),
    }


def _task_data(change: TaskChange) -> dict[str, Any]:
    facts = ("reclaimer", "route", "start", "end", "tonnes")
    return _facts(change.task or change.was, "pile", "delivery", "ship") | {
        "move": change.move,
        "before": change.was and _facts(change.was, *facts),
        "after": change.task and _facts(change.task, *facts),
    }


def _ship_data(change: ShipChange) -> dict[str, Any]:
    facts = ("berth", "moors", "loaded", "sails")
    return {
        "ship": change.call.ship,
        "move": change.move,
        "before": change.was and _facts(change.was, *facts),
        "after": _facts(change.call, *facts),
    }


def _facts(record: object, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(record, name)) is not None}
