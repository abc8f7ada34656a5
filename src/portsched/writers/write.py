"""From a plan to a file."""

from __future__ import annotations

import os
from pathlib import Path

from portsched._registry import BUILT_IN, registry
from portsched.evaluation.evaluate import evaluate
from portsched.formats.origin import refuse_for_a_plan
from portsched.formats.settings import Settings
from portsched.language import Message, current, speaking
from portsched.model.errors import PlanError, PluginError
from portsched.model.plan import Plan
from portsched.writers.atomic import replacing


def write(
    plan: Plan,
    path: str | os.PathLike[str],
    *,
    allow_violations: bool = False,
    settings: Settings | None = None,
) -> None:
    """Write a plan in the form that the extension names, replacing the file in one step.

    A plan that breaks a rule raises PlanError, unless `allow_violations` is set. A file that cannot
    be written, or that its instance was loaded from or saved to, raises InputError.
    What a person reads in it is in the language of `settings`.
    """
    path = Path(path)
    writer = registry().writer_for(path)
    refuse_for_a_plan(plan.instance, path)
    plan = evaluate(plan)
    if plan.violations and not allow_violations:
        first, more = plan.violations[0], len(plan.violations) - 1
        code = "outputs.broken_plan_and_more" if more else "outputs.broken_plan"
        values = {"file": str(path), "rule": first.rule, "violation": first.message, "count": more}
        raise PlanError(Message(code, **values))
    with replacing(path) as temporary:
        try:
            with writer.blamed(), speaking((settings and settings.language) or current()):
                writer.item.write(plan, temporary)
        except PluginError as error:
            if writer.plugin == BUILT_IN and isinstance(error.__cause__, OSError):
                raise error.__cause__ from None  # A full disk is not the writer's fault.
            raise
        if not temporary.is_file():
            raise PluginError(Message("plugins.wrote_no_file", provided=str(writer)))
