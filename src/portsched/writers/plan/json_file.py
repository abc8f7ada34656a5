"""A plan as JSON. It holds no run times or time stamps, so equal plans are equal files."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

from portsched.language import translate
from portsched.model.plan import Plan, Task, Violation
from portsched.writers.json_layout import json_lines

FORMAT = 1


def document(plan: Plan) -> dict[str, Any]:
    """The plan as plain data. `start`, `timezone`, `now` and `violations` only where they apply."""
    terminal = plan.instance.terminal
    optional = {
        "start": terminal.start and terminal.start.isoformat(),
        "timezone": terminal.timezone,
        "now": plan.now,
        "violations": [_violation(found) for found in plan.violations or ()] or None,
    }
    return {
        "format": FORMAT,
        "figures": _present(asdict(plan.figures)),
        "objective": list(plan.objective),
        "lower_bound": plan.lower_bound,
        **_present(optional),
        "tasks": [_task(task) for task in plan.tasks],
    }


def write(plan: Plan, path: Path) -> None:
    path.write_text(json_lines(document(plan)), encoding="utf-8", newline="\n")


def _violation(found: Violation) -> dict[str, Any]:
    return _present(asdict(found) | {"message": translate(found.message)})


def _task(task: Task) -> dict[str, Any]:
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
            "under_way": task.under_way,
            "waits": waits or None,
        }
    )


def _present(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
