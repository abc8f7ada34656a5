"""The figures at the top of the report."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from portsched.evaluation.totals import moved_tasks
from portsched.model.plan import Figures, Plan, relative_gap
from portsched.writers.report.story import Story
from portsched.writers.summary import (
    count_words,
    figure_words,
    share_words,
    span_words,
    time_words,
)

_NOTHING = "–"


@dataclass(frozen=True)
class Figure:
    name: str
    value: str
    notes: tuple[str, ...]


def title(plan: Plan) -> str:
    return plan.instance.terminal.name or "Reclaimer plan"


def scope(story: Story) -> list[str]:
    """What is planned, from when, and to what end."""
    plan, terminal = story.plan, story.plan.instance.terminal
    deliveries = sum(task.delivery is not None for task in plan.tasks)
    parts = [
        count_words(len(story.ships), "ship"),
        count_words(len(plan.tasks) - deliveries, "pile"),
        *([count_words(deliveries, "delivery", "deliveries")] if deliveries else []),
        count_words(len(plan.instance.reclaimers), "reclaimer"),
    ]
    if story.clock is not None:
        zone = f" ({terminal.timezone})" if terminal.timezone else ""
        parts.append(f"from {time_words(0, story.clock, '%d %B %Y').lstrip('0')}{zone}")
    if plan.now is not None:
        parts.append(f"replanned at {_moment(story, plan.now)}")
    return [*parts, f"objective {', '.join(plan.objective)}"]


def figures(story: Story) -> Iterator[Figure]:
    plan = story.plan
    yield _finish(story)
    yield _time_in_port(story)
    yield _demurrage(story)
    yield _gap(plan)
    if plan.earlier is not None:
        moved = f"{count_words(len(moved_tasks(plan)), 'task')} on another reclaimer"
        yield _gain("the earlier plan", plan, plan.earlier.figures, moved)
    elif plan.drc is not None:
        saved = plan.drc.ship_time - plan.ship_time
        in_port = f"{span_words(abs(saved))} {'less' if saved > 0 else 'more'} in port"
        yield _gain("DRC", plan, plan.drc, in_port if saved else "the same time in port")
    else:
        why = "this is the DRC plan" if plan.method == "drc" else "no plan to compare with"
        yield Figure("Gain over DRC", _NOTHING, (why,))


def _moment(story: Story, minute: int) -> str:
    return story.time(minute) if story.clock else f"minute {minute:,}"


def _finish(story: Story) -> Figure:
    name = "Last ship finishes"
    if not story.ships:
        return Figure(name, _NOTHING, ("no ships",))
    last = max(story.ships, key=lambda total: total.finish)
    other_way = f"minute {last.finish:,}" if story.clock else story.axis_time(last.finish)
    return Figure(name, _moment(story, last.finish), (last.ship.id, other_way))


def _time_in_port(story: Story) -> Figure:
    total, ships = story.plan.ship_time, len(story.ships)
    notes = (f"{total:,} min in all", f"{span_words(total / ships)} a ship") if ships else ()
    return Figure("Time in port", span_words(total), notes)


def _demurrage(story: Story) -> Figure:
    late = [total.late for total in story.ships if total.late]
    if late:
        by = "by" if len(late) == 1 else "by up to"
        notes = [f"{count_words(len(late), 'ship')} late", f"{by} {span_words(max(late))}"]
    elif any(total.ship.due is not None for total in story.ships):
        notes = ["no ship is late"]
    else:
        notes = ["no due times are set"]
    return Figure("Demurrage", figure_words("demurrage", story.plan.demurrage), tuple(notes))


def _gap(plan: Plan) -> Figure:
    name, objective = "Gap to the bound", plan.objective[0]
    value = f"{objective} {figure_words(objective, plan.figures[objective])}"
    if plan.lower_bound is None or plan.gap is None:
        return Figure(name, _NOTHING, (value, "no bound is known"))
    bound = f"no plan is below {figure_words(objective, plan.lower_bound)}"
    return Figure(name, share_words(plan.gap), (value, bound if plan.gap else "proven optimal"))


def _gain(over: str, plan: Plan, other: Figures, note: str) -> Figure:
    objective = next((name for name in plan.objective if name != "changes"), "ship_time")
    ours, theirs = plan.figures[objective], other[objective]
    notes = (f"{objective} was {figure_words(objective, theirs)}", note)
    if ours > theirs:
        return Figure(f"Against {over}", f"{share_words(_excess(ours, theirs))} worse", notes)
    return Figure(f"Gain over {over}", share_words(relative_gap(theirs, ours)), notes)


def _excess(value: float, base: float) -> float:
    return (value - base) / (abs(base) or abs(value))
