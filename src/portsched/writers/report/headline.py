"""The top of the report: the planner's figures, and a smaller line on how good the plan is."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from portsched.language import first_few, say
from portsched.model.plan import Figures, Plan, relative_gap
from portsched.writers.report.additions import Figure
from portsched.writers.report.story import State, Story
from portsched.writers.summary import (
    figure_words,
    moment_words,
    money_words,
    number_words,
    objective_words,
    share_words,
    span_words,
)

_NOTHING = "–"
_MOST_NAMED = 3


def title(plan: Plan) -> str:
    return plan.instance.terminal.name or say("summary.untitled")


def scope(story: Story) -> list[str]:
    """What is planned, and from when."""
    plan, zone = story.plan, story.plan.instance.terminal.timezone
    kinds = Counter(kind for kind, _ in {task.key for task in plan.tasks})
    parts = [
        say("summary.ships", count=len(story.ships)),
        say("summary.piles", count=kinds["reclaim"]),
        *([say("summary.deliveries", count=kinds["stack"])] if kinds["stack"] else []),
        say("summary.reclaimers", count=len(plan.instance.reclaimers)),
    ]
    if story.clock is not None:
        code, time = "report.from_in_zone" if zone else "report.from", story.clock.time(0)
        parts.append(say(code, time=time, day=time.day, zone=zone))
    if plan.now is not None:
        parts.append(say("report.replanned", moment=_moment(story, plan.now)))
    return parts


def figures(story: Story) -> Sequence[Figure]:
    if story.additions.figures is not None:
        return story.additions.figures
    return [_tonnes(story), _time_in_port(story), _money(story), _late(story), _finish(story)]


def quality(story: Story) -> Sequence[str]:
    """The first objective, its bound, and the plans that this one is set against."""
    if story.additions.notes is not None:
        return story.additions.notes
    plan, first = story.plan, story.plan.objective[0]
    value, others = (
        figure_words(first, plan.figures[first]),
        [*map(objective_words, plan.objective[1:])],
    )
    code = "report.value_then" if others else "report.value"
    parts = [say(code, objective=objective_words(first), value=value, others=others)]
    if plan.lower_bound is not None and plan.gap is not None and not plan.violations:
        bound, gap = figure_words(first, plan.lower_bound), share_words(plan.gap)
        parts.append(say("report.gap" if plan.gap else "report.optimal", gap=gap, bound=bound))
    own = ((name, value) for name, value in plan.figures.site.items() if name != first)
    parts += [say("report.figure", name=name, value=number_words(value)) for name, value in own]
    return [*parts, *_comparisons(plan)]


def _moment(story: Story, minute: int) -> str:
    return moment_words(minute, story.clock, "report.time")


def _tonnes(story: Story) -> Figure:
    loaded, notes = sum(total.tonnes for total in story.ships), []
    if story.plan.now is not None:
        moved: dict[State | None, float] = {"under_way": 0, "planned": 0}
        for entry in story.entries:
            if entry.state in moved and entry.task.ship is not None:
                moved[entry.state] += entry.task.tonnes or 0
        moved = {"done": loaded - sum(moved.values()), **moved}
        notes = [say(f"report.tonnes_{state}", tonnes=t) for state, t in moved.items() if t >= 0.5]
    elif stacked := sum(task.tonnes or 0 for task in story.plan.tasks if task.delivery):
        notes = [say("report.tonnes_stacked", tonnes=stacked)]
    notes = notes or [say("report.for_ships", count=len(story.ships))]
    return Figure(say("report.tonnes"), number_words(loaded, 0), notes)


def _time_in_port(story: Story) -> Figure:
    total, ships = story.plan.ship_time, story.ships
    notes = [say("report.a_ship", span=span_words(total / len(ships)))] if ships else []
    for name in ("anchor", "tide"):
        if minutes := sum(getattr(ship, name) for ship in ships):
            notes.append(say(f"report.waiting_{name}", span=span_words(minutes)))
    return Figure(say("report.in_port"), span_words(total), notes)


def _money(story: Story) -> Figure:
    """Demurrage and despatch set against each other, under the name of the larger."""
    plan = story.plan
    owed, earned = plan.demurrage, plan.demurrage - plan.cost

    def money(amount: float) -> str:
        return money_words(amount, plan, whole=True)

    if not any(total.despatch for total in story.ships):
        return Figure(say("report.demurrage"), money(owed))
    notes = [say("report.owed", money=money(owed)), say("report.earned", money=money(earned))]
    name = say("report.net_demurrage" if plan.cost >= 0 else "report.net_despatch")
    return Figure(name, money(abs(plan.cost)), notes)


def _late(story: Story) -> Figure:
    name = say("report.late_ships")
    if not (timed := [total for total in story.ships if total.laytime]):
        return Figure(name, _NOTHING, [say("report.none_due")])
    late = sorted((total for total in timed if total.late), key=lambda total: -total.late)
    value = say("report.late_of", late=len(late), count=len(timed))
    if not late:
        return Figure(name, value, [say("report.none_late")])
    ships = say("report.named", names=first_few([total.ship.id for total in late], _MOST_NAMED))
    by = say("report.late_by", count=len(late), span=span_words(late[0].late))
    return Figure(name, value, [ships, by], alarm=True)


def _finish(story: Story) -> Figure:
    name = say("report.last_sailing" if story.has_quay else "report.last_finish")
    if not story.ships:
        return Figure(name, _NOTHING, [say("report.no_ships")])
    last = max(story.calls.values(), key=lambda call: call.sails)
    value, *other_way = filter(None, [story.axis_time(last.sails), _moment(story, last.sails)])
    return Figure(name, value, [last.ship, *other_way])


def _comparisons(plan: Plan) -> Iterator[str]:
    if plan.earlier is not None:
        yield _gain("earlier", plan, plan.earlier.figures)
    elif plan.drc is not None:
        yield _gain("drc", plan, plan.drc)
        if saved := plan.drc.ship_time - plan.ship_time:
            code = "report.less_in_port" if saved > 0 else "report.more_in_port"
            yield say(code, span=span_words(abs(saved)))
    elif plan.method == "drc":
        yield say("report.is_drc")


def _gain(rival: str, plan: Plan, other: Figures) -> str:
    """The rival may not have been scored on a site's objective."""
    known = (name for name in plan.objective if other.get(name) is not None)
    name = next((name for name in known if name != "changes"), "ship_time")
    ours, theirs = plan.figures[name], other[name]
    if ours == theirs:
        return say(f"report.same_as_{rival}")
    if ours < theirs:
        return say(f"report.better_than_{rival}", share=share_words(relative_gap(theirs, ours)))
    excess = (ours - theirs) / (abs(theirs) or abs(ours))
    return say(f"report.worse_than_{rival}", share=share_words(excess))
