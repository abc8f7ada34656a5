"""The sheets of the Excel plan that are only for reading, each with its headings first."""

from __future__ import annotations

from typing import Any

from portsched.evaluation.totals import cause_totals, ship_totals, task_tonnes
from portsched.formats.plan_schema import TASKS_SHEET
from portsched.language import say, translate
from portsched.model.clock import Clock
from portsched.model.plan import Plan
from portsched.model.values import OBJECTIVES
from portsched.writers.plan.rows import moment
from portsched.writers.summary import cause_words, rounded, span_words

Grid = list[list[Any]]

_HOW_TO = ("change", "end", "check", "not_read")


def summary_grid(plan: Plan) -> Grid:
    terminal, clock = plan.instance.terminal, Clock.of(plan.instance.terminal)
    last, first = max(plan.finishes.values(), default=None), plan.objective[0]
    broken, now = plan.violations or (), None if plan.now is None else moment(plan.now, clock)

    def meaning(key: str) -> str:
        return say(f"sheets.meaning_{key}", objective=first)

    facts: Grid = [
        [say("sheets.row_last_finish"), None if last is None else moment(last, clock), None],
        [say("sheets.row_in_port"), span_words(plan.ship_time), meaning("in_port")],
        *([name, _rounded(getattr(plan.figures, name)), meaning(name)] for name in OBJECTIVES),
        [say("sheets.row_objective"), ", ".join(plan.objective), meaning("objective")],
        [say("sheets.row_bound"), _rounded(plan.lower_bound), meaning("bound")],
        [say("sheets.row_gap"), plan.gap and round(100 * plan.gap, 2), meaning("gap")],
        [say("sheets.row_drc"), plan.drc and _rounded(plan.drc[first]), meaning("drc")],
        [say("sheets.row_minute_0"), clock and moment(0, clock), terminal.timezone],
        [say("sheets.row_now"), now, meaning("now")],
        [say("sheets.row_violations"), len(broken), None if broken else say("sheets.valid")],
    ]
    for found in broken:
        rule = say("sheets.row_rule", rule=found.rule)
        facts.append([rule, found.delivery or found.pile, translate(found.message)])
    how_to, *more = (say(f"sheets.how_to_{key}", sheet=TASKS_SHEET) for key in _HOW_TO)
    return [
        [terminal.name or say("summary.untitled"), *_headings("value", "meaning")],
        *(row for row in facts if row[1] is not None),
        [],
        [say("sheets.row_how_to"), None, how_to],
        *([None, None, text] for text in more),
    ]


def ships_grid(plan: Plan) -> Grid:
    clock, totals = Clock.of(plan.instance.terminal), ship_totals(plan)
    causes = list(cause_totals(totals))
    headings = _headings("ship", "berth", "tonnes", "berthing", "start", "finish", "due")
    headings += _headings("demurrage", "late", "in_port", "loading", "waiting")
    grid: Grid = [headings + [say("sheets.column_cause", cause=cause_words(c)) for c in causes]]
    for total in totals:
        ship = total.ship
        times = (ship.berthing, total.start, total.finish, ship.due)
        grid.append(
            [
                *(ship.id, ship.berth, round(total.tonnes)),
                *(None if time is None else moment(time, clock) for time in times),
                round(total.demurrage, 2),
                *(total.late, total.in_port, total.loading, total.waiting),
                *(total.waits.get(cause) for cause in causes),
            ]
        )
    return grid


def work_list_grid(plan: Plan) -> Grid:
    """Each reclaimer's tasks in order, with what its operator needs to know."""
    instance, clock = plan.instance, Clock.of(plan.instance.terminal)
    ranks = {machine.id: rank for rank, machine in enumerate(instance.reclaimers)}
    piles = {pile.id: pile for pile in instance.piles}
    tonnes = task_tonnes(instance)
    headings = _headings("reclaimer", "sets_off", "start", "end", "kind", "pile", "delivery")
    grid: Grid = [headings + _headings("ship", "yard", "from_m", "to_m", "tonnes")]
    in_order = sorted(
        plan.tasks, key=lambda t: (ranks.get(t.reclaimer, len(ranks)), t.reclaimer, t.start)
    )
    for task in in_order:
        pile = piles.get(task.pile)
        times = (task.start - task.travel, task.start, task.end)
        grid.append(
            [
                task.reclaimer,
                *(moment(time, clock) for time in times),
                *(say(f"sheets.kind_{task.kind}"), task.pile, task.delivery, task.ship),
                *((pile.yard, _rounded(pile.from_m), _rounded(pile.to_m)) if pile else [None] * 3),
                round(tonnes[task.key]) if task.key in tonnes else None,
            ]
        )
    return grid


def _headings(*keys: str) -> list[str]:
    return [say(f"sheets.column_{key}") for key in keys]


def _rounded(number: float | None) -> float | None:
    return None if number is None else rounded(number)
