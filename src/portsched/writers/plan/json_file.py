"""A plan as JSON. It holds no run times or time stamps, so equal plans are equal files."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

from portsched.language import translate
from portsched.model.plan import Call, Plan, Remark, Task, Violation
from portsched.model.values import OBJECTIVES
from portsched.writers import handover
from portsched.writers.json_layout import json_lines
from portsched.writers.plan.rows import outstanding, plan_format


def document(plan: Plan) -> dict[str, Any]:
    """The plan as plain data. A key that may not apply, such as `now`, is left out then."""
    terminal = plan.instance.terminal
    optional = {
        "start": terminal.start and terminal.start.isoformat(),
        "timezone": terminal.timezone,
        "now": plan.now,
        "preparers": list(plan.instance.preparers) or None,
        "violations": [_spoken(found) for found in plan.violations or ()] or None,
        "remarks": [_spoken(remark) for remark in plan.remarks] or None,
    }
    figures = {name: getattr(plan.figures, name) for name in OBJECTIVES}
    left = outstanding(plan)
    calls: dict[str | None, Call] = {call.ship: call for call in plan.calls}
    return {
        "format": plan_format(plan),
        "figures": _present(figures) | dict(plan.figures.site),
        "objective": list(plan.objective),
        "lower_bound": plan.lower_bound,
        **_present(optional),
        **_present({"changes": handover.document(plan)}),
        "calls": [asdict(call) for call in plan.calls],
        "tasks": [_task(task, calls.get(task.ship), left.get(task)) for task in plan.tasks],
    }


def write(plan: Plan, path: Path) -> None:
    path.write_text(json_lines(document(plan)), encoding="utf-8", newline="\n")


def _spoken(found: Violation | Remark) -> dict[str, Any]:
    given = _present(asdict(found))
    return given | {key: translate(given[key]) for key in ("message", "remedy") if key in given}


def _task(task: Task, call: Call | None, left: float | None) -> dict[str, Any]:
    """Only in a broken plan does a task have another berth than its ship's call."""
    waits = [
        _present({"cause": wait.cause, "minutes": wait.minutes, "other": wait.other})
        for wait in task.waits
    ]
    return _present(
        {
            "kind": task.kind,
            "delivery": task.delivery,
            "pile": task.pile,
            "ship": task.ship,
            "reclaimer": task.reclaimer,
            "travel": task.travel,
            "start": task.start,
            "end": task.end,
            "berth": None if call and call.berth == task.berth else task.berth,
            "route": task.route,
            "tonnes": task.tonnes,
            "outstanding": left,
            "under_way": task.under_way,
            "waits": waits or None,
        }
    )


def _present(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
