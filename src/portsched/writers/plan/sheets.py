"""The sheets of the Excel plan that are only for reading, each with its headings first."""

from __future__ import annotations

from typing import Any

from portsched.evaluation.totals import cause_totals, ship_totals, task_tonnes
from portsched.formats.plan_schema import TASKS_SHEET
from portsched.model.clock import Clock
from portsched.model.plan import Plan
from portsched.model.values import OBJECTIVES
from portsched.writers import summary
from portsched.writers.plan.rows import moment

Grid = list[list[Any]]

_MEANINGS = {
    "balanced": "makespan + ship_time / number of ships",
    "makespan": "the minute at which the last task ends",
    "ship_time": "minutes from berthing to finish, over all ships",
    "demurrage": "the cost of the time past due, over all ships",
    "travel": "minutes of travel, over all tasks",
    "changes": "tasks on another reclaimer than in the earlier plan",
}
_HOW_TO = (
    f"Change the yellow cells on the sheet {TASKS_SHEET}: a reclaimer, a start or an end.",
    "If you change a start or a reclaimer and leave the end, the end follows.",
    "Save the workbook and give it to portsched check, or to portsched solve --from.",
    "Grey cells and the other sheets are not read back, and do not follow your changes.",
)


def summary_grid(plan: Plan) -> Grid:
    terminal, clock = plan.instance.terminal, Clock.of(plan.instance.terminal)
    last, first = max(plan.finishes.values(), default=None), plan.objective[0]
    broken = plan.violations or ()
    facts: Grid = [
        ["last ship finishes", None if last is None else moment(last, clock), None],
        ["time in port", summary.span_words(plan.ship_time), "over all ships"],
        *([name, _rounded(getattr(plan.figures, name)), _MEANINGS[name]] for name in OBJECTIVES),
        ["objective", ", ".join(plan.objective), "what was minimised, in order"],
        ["lower bound", _rounded(plan.lower_bound), f"no plan has a lower {first}"],
        [
            "gap (%)",
            plan.gap and round(100 * plan.gap, 2),
            "the most that a better plan could save",
        ],
        ["DRC", plan.drc and _rounded(plan.drc[first]), f"{first} of the dispatch rule's plan"],
        ["minute 0", clock and moment(0, clock), terminal.timezone],
        ["now", None if plan.now is None else moment(plan.now, clock), "earlier tasks are history"],
        ["violations", len(broken), None if broken else "the plan keeps every rule"],
        *([f"rule {found.rule}", found.delivery or found.pile, found.message] for found in broken),
    ]
    return [
        [terminal.name or "Reclaimer plan", "value", "meaning"],
        *(row for row in facts if row[1] is not None),
        [],
        ["to change the plan", None, _HOW_TO[0]],
        *([None, None, text] for text in _HOW_TO[1:]),
    ]


def ships_grid(plan: Plan) -> Grid:
    clock, totals = Clock.of(plan.instance.terminal), ship_totals(plan)
    causes = list(cause_totals(totals))
    grid: Grid = [
        [
            *("ship", "berth", "tonnes", "berthing", "start", "finish", "due", "demurrage"),
            *(f"{name} (min)" for name in ("late", "in port", "loading", "waiting")),
            *(f"{summary.CAUSE_WORDS[cause]} (min)" for cause in causes),
        ]
    ]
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
    grid: Grid = [
        [
            *("reclaimer", "sets off", "start", "end", "kind", "pile", "delivery", "ship"),
            *("yard", "from (m)", "to (m)", "tonnes"),
        ]
    ]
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
                *(task.kind, task.pile, task.delivery, task.ship),
                *((pile.yard, _rounded(pile.from_m), _rounded(pile.to_m)) if pile else [None] * 3),
                round(tonnes[task.key]) if task.key in tonnes else None,
            ]
        )
    return grid


def _rounded(number: float | None) -> float | None:
    return None if number is None else round(number, 3 if number % 1 else None)
