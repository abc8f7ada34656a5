"""Reading a plan back."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from portsched.formats.settings import Settings
from portsched.language import Message
from portsched.model.errors import InputError
from portsched.model.instance import Instance
from portsched.model.plan import Plan
from portsched.site.costs import site_costs


def load_plan(
    path: str | os.PathLike[str], instance: Instance, *, settings: Settings | None = None
) -> Plan:
    """Read a plan for `instance` from JSON, CSV or Excel, shifted to the instance's minute 0.

    A task needs a pile or a delivery, a reclaimer and a start. The plan is not checked, and tasks
    that name unknown ids are kept. Raises InputError for a file that cannot be understood.
    """
    from portsched.readers.plan.table import read_plan

    if not isinstance(instance, Instance):
        raise InputError(Message("plan_files.needs_instance"))
    plan, _ = read_plan(Path(path), instance, settings or Settings())
    history = [task for task in plan.tasks if plan.now is not None and task.start < plan.now]
    costs = site_costs(instance, plan.objective, history)
    return replace(plan, costs=costs) if costs else plan
