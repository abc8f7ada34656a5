"""What one site adds to portsched. The entry point in pyproject.toml names this module.

Every run of portsched imports it, so import anything heavy inside the function that needs it.
"""

from __future__ import annotations

from collections.abc import Iterator

import portsched
from portsched_example_site import criterion, export, orders, rules


@portsched.hookimpl
def portsched_preparers() -> Iterator[portsched.Preparer]:
    yield portsched.Preparer("fragile_products", rules.spare_fragile_products)


@portsched.hookimpl
def portsched_objectives() -> Iterator[portsched.Objective]:
    yield portsched.Objective("priority_time", ship_cost=rules.waiting_cost)
    yield portsched.Objective("energy_cost", task_cost=rules.energy_cost)


@portsched.hookimpl
def portsched_audits() -> Iterator[portsched.Audit]:
    yield portsched.Audit("crews", rules.one_machine_for_a_crew)


@portsched.hookimpl
def portsched_loaders() -> Iterator[portsched.Loader]:
    yield portsched.Loader("yms", [".yms"], export.read)


@portsched.hookimpl
def portsched_criteria() -> Iterator[portsched.Criterion]:
    yield portsched.Criterion("priority", criterion.by_priority)


@portsched.hookimpl
def portsched_writers() -> Iterator[portsched.Writer]:
    yield portsched.Writer("work_orders", [".orders.txt"], orders.write)
