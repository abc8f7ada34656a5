"""Puts a broken rule into words."""

from __future__ import annotations

from typing import Any

from portsched.language import Message
from portsched.model.plan import Task, Violation


def broken(
    rule: int, task: Task, code: str, other: str | None = None, by: int | None = None, **values: Any
) -> Violation:
    """A violation by `by` minutes. Its sentence can name the task, its reclaimer and `other`."""
    values |= {"task": name(task), "reclaimer": task.reclaimer, "other": other, "minutes": by}
    message = Message(code, **values)
    return Violation(
        rule=rule, pile=task.pile, delivery=task.delivery, other=other, minutes=by, message=message
    )


def name(task: Task) -> str:
    """What a sentence calls a task."""
    return task.pile if task.delivery is None else Message("violations.delivery", id=task.delivery)
