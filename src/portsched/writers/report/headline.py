"""The figures at the top of the report."""

from __future__ import annotations

from dataclasses import dataclass

from portsched.evaluation.totals import moved_tasks
from portsched.language import say
from portsched.model.plan import Figures, Plan, relative_gap
from portsched.writers.report.story import Story
from portsched.writers.summary import figure_words, moment_words, share_words, span_words

_NOTHING = "–"


@dataclass(frozen=True)
class Figure:
    name: str
    value: str
    notes: list[str]


def title(plan: Plan) -> str:
    return plan.instance.terminal.name or say("summary.untitled")


def scope(story: Story) -> list[str]:
    """What is planned, from when, and to what end."""
    plan, zone = story.plan, story.plan.instance.terminal.timezone
    deliveries = sum(task.delivery is not None for task in plan.tasks)
    parts = [
        say("summary.ships", count=len(story.ships)),
        say("summary.piles", count=len(plan.tasks) - deliveries),
        *([say("summary.deliveries", count=deliveries)] if deliveries else []),
        say("summary.reclaimers", count=len(plan.instance.reclaimers)),
    ]
    if story.clock is not None:
        code, time = "report.from_in_zone" if zone else "report.from", story.clock.time(0)
        parts.append(say(code, time=time, day=time.day, zone=zone))
    if plan.now is not None:
        parts.append(say("report.replanned", moment=_moment(story, plan.now)))
    return [*parts, say("report.objective", objectives=plan.objective)]


def figures(story: Story) -> list[Figure]:
    plan = story.plan
    return [_finish(story), _time_in_port(story), _demurrage(story), _gap(plan), _comparison(plan)]


def _moment(story: Story, minute: int) -> str:
    return moment_words(minute, story.clock, "report.time")


def _finish(story: Story) -> Figure:
    name = say("report.last_finish")
    if not story.ships:
        return Figure(name, _NOTHING, [say("report.no_ships")])
    last = max(story.ships, key=lambda total: total.finish)
    other_way = moment_words(last.finish, None) if story.clock else story.axis_time(last.finish)
    return Figure(name, _moment(story, last.finish), [last.ship.id, other_way])


def _time_in_port(story: Story) -> Figure:
    total, ships = story.plan.ship_time, len(story.ships)
    each = say("report.a_ship", span=span_words(total / max(ships, 1)))
    notes = [say("report.in_all", minutes=total), each] if ships else []
    return Figure(say("report.in_port"), span_words(total), notes)


def _demurrage(story: Story) -> Figure:
    if late := [total.late for total in story.ships if total.late]:
        by = say("report.late_by", count=len(late), span=span_words(max(late)))
        notes = [say("report.ships_late", count=len(late)), by]
    else:
        any_due = any(total.ship.due is not None for total in story.ships)
        notes = [say("report.none_late" if any_due else "report.none_due")]
    return Figure(say("report.demurrage"), figure_words("demurrage", story.plan.demurrage), notes)


def _gap(plan: Plan) -> Figure:
    name, first = say("report.gap"), plan.objective[0]
    value = say("report.value", objective=first, value=figure_words(first, plan.figures[first]))
    if plan.lower_bound is None or plan.gap is None:
        return Figure(name, _NOTHING, [value, say("report.no_bound")])
    code = "report.bound" if plan.gap else "report.optimal"
    bound = say(code, bound=figure_words(first, plan.lower_bound))
    return Figure(name, share_words(plan.gap), [value, bound])


def _comparison(plan: Plan) -> Figure:
    if plan.earlier is not None:
        moved = say("report.moved", count=len(moved_tasks(plan)))
        return _gain("earlier", plan, plan.earlier.figures, moved)
    if plan.drc is None:
        why = say("report.is_drc" if plan.method == "drc" else "report.no_rival")
        return Figure(say("report.gain_over_drc"), _NOTHING, [why])
    saved = plan.drc.ship_time - plan.ship_time
    code = "report.less_in_port" if saved > 0 else "report.more_in_port"
    note = say(code if saved else "report.same_in_port", span=span_words(abs(saved)))
    return _gain("drc", plan, plan.drc, note)


def _gain(rival: str, plan: Plan, other: Figures, note: str) -> Figure:
    name = next((name for name in plan.objective if name != "changes"), "ship_time")
    ours, theirs = plan.figures[name], other[name]
    notes = [say("report.value_was", objective=name, value=figure_words(name, theirs)), note]
    if ours > theirs:
        excess = share_words((ours - theirs) / (abs(theirs) or abs(ours)))
        return Figure(say(f"report.against_{rival}"), say("report.worse", share=excess), notes)
    return Figure(say(f"report.gain_over_{rival}"), share_words(relative_gap(theirs, ours)), notes)
