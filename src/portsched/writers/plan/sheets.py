"""The sheets of the Excel plan that are only for reading, each with its headings first."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from portsched.evaluation.paths import paths_taken
from portsched.evaluation.totals import pause_periods, resource_totals, ship_totals
from portsched.language import say, translate
from portsched.model.clock import Clock
from portsched.model.plan import Plan
from portsched.writers.plan.rows import moment
from portsched.writers.summary import (
    MONEY,
    cause_words,
    delays,
    figure_names,
    has_quay,
    in_order_of_name,
    objective_words,
    remark_groups,
    remark_words,
    rounded,
    span_words,
)

Grid = list[list[Any]]

_APART = ("paused", "pre_load", "post_load")
_IF_USED = ("paused", "berth", "route", "holds")
_WORK = (
    *("reclaimer", "sets_off", "start", "end", "paused", "kind", "pile", "delivery", "ship"),
    *("berth", "route", "holds", "yard", "from_m", "to_m", "tonnes"),
)
_HOW_TO = ("change", "end", "check", "not_read")


def summary_grid(plan: Plan) -> Grid:
    terminal, clock = plan.instance.terminal, Clock.of(plan.instance.terminal)
    last, first = max((call.sails for call in plan.calls), default=None), plan.objective[0]
    broken, now = plan.violations or (), None if plan.now is None else moment(plan.now, clock)

    def meaning(key: str) -> str:
        if key in plan.figures.site:
            return say("site.meaning")
        words = say(f"sheets.meaning_{key}", objective=objective_words(first))
        return _with_currency(plan, words) if key in MONEY else words

    verdict = say("sheets.valid")
    if plan.findings:
        verdict = say("site.verdict", count=len(plan.findings))
    ending = say("sheets.row_last_sailing" if has_quay(plan) else "sheets.row_last_finish")
    tonnes = round(sum(total.tonnes for total in ship_totals(plan)))
    facts: Grid = [
        [say("sheets.row_tonnes"), tonnes, meaning("in_port")],
        [ending, None if last is None else moment(last, clock), None],
        [say("sheets.row_in_port"), span_words(plan.ship_time), meaning("in_port")],
        *(
            [objective_words(name), _rounded(plan.figures[name]), meaning(name)]
            for name in figure_names(plan)
        ),
        [
            say("sheets.row_objective"),
            ", ".join(map(objective_words, plan.objective)),
            meaning("objective"),
        ],
        [say("sheets.row_bound"), _rounded(plan.lower_bound), meaning("bound")],
        [say("sheets.row_gap"), plan.gap and round(100 * plan.gap, 2), meaning("gap")],
        [
            say("sheets.row_drc"),
            _rounded(plan.drc.get(first) if plan.drc else None),
            meaning("drc"),
        ],
        [say("sheets.row_minute_0"), clock and moment(0, clock), terminal.timezone],
        [say("sheets.row_now"), now, meaning("now")],
        [say("sheets.row_violations"), len(broken), None if broken else verdict],
    ]
    for found in broken:
        rule = say("sheets.row_rule", rule=found.rule)
        facts.append([rule, found.delivery or found.pile, translate(found.message)])
    for title, remarks in remark_groups(plan).values():
        for place, remark in enumerate(remarks):
            about = remark.delivery or remark.pile or remark.ship or "-"
            facts.append([None if place else title, about, remark_words(remark)])
    how_to, *more = (say(f"sheets.how_to_{key}", sheet=say("sheets.tasks")) for key in _HOW_TO)
    return [
        [terminal.name or say("summary.untitled"), *_headings("value", "meaning")],
        *(row for row in facts if row[1] is not None),
        [],
        [say("sheets.row_how_to"), None, how_to],
        *([None, None, text] for text in more),
    ]


def ships_grid(plan: Plan) -> Grid:
    """Each ship's call. The minutes from `loading` on add up to its time in port."""
    totals, time = ship_totals(plan), _clock_of(plan)
    causes = list(delays(totals))
    apart = [name for name in _APART if any(getattr(total, name) for total in totals)]
    times = ("arrives", "moors", "start", "loaded", "sails")
    headings = _headings("ship", "berth", "tonnes", *times, "due")
    headings += [_in_currency(plan, "demurrage"), *_headings("late", "in_port", "loading", *apart)]
    headings += _headings("waiting")
    grid: Grid = [headings + [say("sheets.column_cause", cause=cause_words(c)) for c in causes]]
    for total in totals:
        ship, call = total.ship, total.call
        grid.append(
            [
                *(ship.id, call.berth, round(total.tonnes)),
                *map(time, (ship.berthing, call.moors, total.start, call.loaded, call.sails)),
                time(plan.instance.due(ship.id)),
                *(round(total.demurrage, 2), total.late, total.in_port, total.loading),
                *(getattr(total, name) for name in apart),
                total.waiting - total.pre_load,
                *(total.waits.get(cause) or None for cause in causes),
            ]
        )
    return grid


def laytime_grid(plan: Plan) -> Grid:
    """The statement of each ship that has a due time."""
    time = _clock_of(plan)
    headings = _headings("ship", "begins", "due", "loaded", "allowed", "used", "late", "saved")
    grid: Grid = [[*headings, _in_currency(plan, "demurrage"), _in_currency(plan, "despatch")]]
    for total in ship_totals(plan):
        if (laytime := total.laytime) is not None:
            grid.append(
                [
                    *(total.ship.id, *map(time, (laytime.begins, laytime.due, total.call.loaded))),
                    *(laytime.allowed, laytime.used, total.late, max(0, -laytime.late)),
                    *(round(float(laytime.demurrage), 2), round(float(laytime.despatch), 2)),
                ]
            )
    return grid


def resources_grid(plan: Plan) -> Grid:
    """How much of the time until the last task ends each machine, berth and belt is in use."""
    grid: Grid = [_headings("resource", "kind", "tasks", "tonnes", "in_use", "share")]
    for total in in_order_of_name(resource_totals(plan)):
        tonnes = round(sum(task.tonnes or 0 for task in total.tasks))
        kind, share = say(f"summary.kind_{total.kind}"), round(100 * total.share)
        grid.append([total.id, kind, len(total.tasks), tonnes, total.in_use, share])
    return grid


def work_list_grid(plan: Plan) -> Grid:
    """Each reclaimer's tasks in order, with what its operator needs to know."""
    instance, time = plan.instance, _clock_of(plan)
    ranks = {machine.id: rank for rank, machine in enumerate(instance.reclaimers)}
    piles = {pile.id: pile for pile in instance.piles}
    rows = []
    for task, path, pauses in zip(plan.tasks, paths_taken(plan), pause_periods(plan), strict=True):
        pile = piles.get(task.pile)
        cells = {
            "reclaimer": task.reclaimer,
            "sets_off": time(task.start - task.travel),
            "start": time(task.start),
            "end": time(task.end),
            "paused": sum(end - start for start, end in pauses) or None,
            "kind": say(f"sheets.kind_{task.kind}"),
            **{
                name: getattr(task, name) for name in ("pile", "delivery", "ship", "berth", "route")
            },
            "holds": ", ".join(id for id, _ in path.holds) or None if path else None,
            "yard": pile and pile.yard,
            "from_m": pile and rounded(pile.from_m),
            "to_m": pile and rounded(pile.to_m),
            "tonnes": None if task.tonnes is None else round(task.tonnes),
        }
        rows.append(((ranks.get(task.reclaimer, len(ranks)), task.reclaimer, task.start), cells))
    used = [key for key in _WORK if key not in _IF_USED or any(cells[key] for _, cells in rows)]
    in_order = sorted(rows, key=lambda row: row[0])
    return [_headings(*used), *([cells[key] for key in used] for _, cells in in_order)]


def _clock_of(plan: Plan) -> Callable[[int | None], object]:
    clock = Clock.of(plan.instance.terminal)
    return lambda minute: None if minute is None else moment(minute, clock)


def _in_currency(plan: Plan, key: str) -> str:
    return _with_currency(plan, say(f"sheets.column_{key}"))


def _with_currency(plan: Plan, words: str) -> str:
    currency = plan.instance.terminal.currency
    return say("summary.with_currency", words=words, currency=currency) if currency else words


def _headings(*keys: str) -> list[str]:
    return [say(f"sheets.column_{key}") for key in keys]


def _rounded(number: float | None) -> float | None:
    return None if number is None else rounded(number)
