"""A site's audits hold a plan to the rules that cannot be compiled."""

from __future__ import annotations

import reprlib
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from typing import Any

from portsched._registry import Provided, registry
from portsched.evaluation.evaluate import evaluate
from portsched.hookspecs import Audit, Finding
from portsched.language import Message
from portsched.language.notes import warn
from portsched.model.errors import InputError, PluginError
from portsched.model.plan import Plan, Remark, Task, Violation
from portsched.model.records import Delivery, Pile, Ship

_MOST_WARNINGS = 10
_SUBJECTS = {Task: "task", Pile: "pile", Delivery: "delivery", Ship: "ship"}


def audit(plan: Plan) -> Plan:
    """The plan, evaluated, with what the site's audits find in `findings`.

    `solve` does this by itself.
    """
    if not isinstance(plan, Plan):
        raise InputError(Message("site.needs_plan"))
    plan = evaluate(plan)
    found = [remark for each in registry().provided(Audit) for remark in _run(each, plan)]
    if not found and not plan.findings:
        return plan
    others = [remark for remark in plan.remarks if remark.kind != "finding"]
    audited = copy(plan)  # `replace` would have it checked again.
    object.__setattr__(audited, "remarks", (*others, *found))
    return audited


def warn_of_findings(plan: Plan) -> None:
    """For a plan that has just been made."""
    for remark in plan.findings[:_MOST_WARNINGS]:
        subject = remark.delivery or remark.pile or remark.ship
        code = "site.finding_about" if subject else "site.finding"
        warn(Message(code, audit=remark.source, subject=subject, message=remark.message))
    if plan.findings:
        warn(Message("site.not_planned_for", count=len(plan.findings)))


def _run(entry: Provided[Audit], plan: Plan) -> list[Remark]:
    try:
        with entry.blamed():
            return [_remark(entry, plan, found) for found in _each(entry.item.audit(plan))]
    except PluginError as error:
        if not plan.violations:
            raise
        # A broken plan may name piles that do not exist, and its violations are what matters.
        warn(Message("site.audit_skipped", failure=str(error)), error=error.__cause__)
        return []


def _each(answer: Any) -> Iterator[Any]:
    """Nothing, one finding or many."""
    if isinstance(answer, Iterable) and not isinstance(answer, str | Mapping):
        yield from [answer] if _is_pair(answer) else answer
    elif answer is not None:
        yield answer


def _is_pair(answer: object) -> bool:
    return (
        isinstance(answer, tuple)
        and len(answer) == 2
        and type(answer[0]) in _SUBJECTS
        and isinstance(answer[1], str)
    )


def _remark(entry: Provided[Audit], plan: Plan, answer: object) -> Remark:
    found = _finding(answer)
    if found is None or not isinstance(found.message, str):
        raise entry.failure(Message("site.not_a_finding", value=reprlib.repr(answer)))
    task = found.task
    if task is not None and not isinstance(task, Task):
        raise entry.failure(Message("site.not_a_task", value=reprlib.repr(task)))
    ids: dict[str, Any] = {}
    for kind in ("pile", "delivery", "ship"):
        given = getattr(found, kind)
        ids[kind] = getattr(task, kind, None) if given is None else getattr(given, "id", given)
        try:
            if given is not None:
                getattr(plan.instance, kind)(ids[kind])
        except (KeyError, TypeError):
            raise entry.failure(Message(f"site.no_such_{kind}", id=reprlib.repr(given))) from None
    return Remark(kind="finding", message=found.message, source=entry.item.name, **ids)


def _finding(answer: Any) -> Finding | None:
    if isinstance(answer, str):
        return Finding(answer)
    if isinstance(answer, Mapping):
        return Finding(**answer)
    if isinstance(answer, Violation):
        return Finding(answer.message, pile=answer.pile, delivery=answer.delivery)
    if _is_pair(answer):
        return Finding(answer[1], **{_SUBJECTS[type(answer[0])]: answer[0]})
    return answer if isinstance(answer, Finding) else None
