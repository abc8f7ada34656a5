"""A desk's folder: a file for each version of the work, and an index that names those in use.

The index is replaced last and in one step, so a process that is killed leaves whole work.
"""

from __future__ import annotations

import json
import os
import shutil
from dataclasses import asdict, field, replace
from pathlib import Path
from typing import Any

from portsched._dataclass import dataclass
from portsched.language import Message
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.model.plan import Plan, Task
from portsched.site.costs import site_costs
from portsched.writers.atomic import replacing

_INDEX, _VERSION, _SOURCE = "desk.json", "version-", "source-"
_TASK = "pile reclaimer start end delivery travel under_way berth route tonnes".split()  # noqa: SIM905


@dataclass(frozen=True)
class Index:
    """`revision` rises with every change. `at` is the place in `versions` of the one in hand."""

    revision: int = 0
    versions: list[list[str]] = field(default_factory=list)
    """The file of each, and the folder of its source."""
    at: int = -1
    format: int = 1


class Store:
    """Only its user may read the folder."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        try:
            folder.mkdir(0o700, parents=True, exist_ok=True)
        except OSError as error:
            message = Message("outputs.unwritable", reason=error.strerror)
            raise InputError(Problem(file=str(folder), message=message)) from error

    def index(self) -> Index:
        try:
            return Index(**self.read(_INDEX))
        except (OSError, ValueError, TypeError):
            return Index()

    def commit(self, index: Index) -> None:
        self.write(_INDEX, asdict(index))

    def read(self, name: str) -> Any:
        return json.loads((self.folder / name).read_bytes())

    def write(self, name: str, content: object) -> None:
        with replacing(self.folder / name) as temporary:
            temporary.write_text(json.dumps(content), encoding="ascii")

    def add_version(self, content: object) -> str:
        name = f"{_VERSION}{os.urandom(6).hex()}.json"
        self.write(name, content)
        return name

    def new_source(self) -> Path:
        """A folder's path that is not in use."""
        return self.folder / f"{_SOURCE}{os.urandom(6).hex()}"

    def sweep(self, index: Index) -> None:
        """Delete the versions and sources that the index no longer names."""
        used = {name for version in index.versions for name in version}
        for path in self.folder.iterdir():
            if path.name.startswith(_VERSION) and path.name not in used:
                path.unlink(missing_ok=True)
            elif path.name.startswith(_SOURCE) and path.name not in used:
                shutil.rmtree(path, ignore_errors=True)


def plan_data(plan: Plan | None) -> dict[str, Any] | None:
    """Unlike a plan's file, this has the plans that it is compared with, and no waits."""
    if plan is None:
        return None
    return {
        "tasks": [[getattr(task, name) for name in _TASK] for task in plan.tasks],
        **{name: getattr(plan, name) for name in ("objective", "lower_bound", "now", "method")},
        **{name: plan_data(getattr(plan, name)) for name in ("earlier", "kept")},
    }


def plan_from(data: dict[str, Any], instance: Instance) -> Plan:
    """The plan of `plan_data`, which is still to be checked."""
    tasks = [Task(**dict(zip(_TASK, row, strict=True))) for row in data["tasks"]]
    others = {name: data[name] and plan_from(data[name], instance) for name in ("earlier", "kept")}
    plan = Plan(instance=instance, **{**data, "tasks": tasks, **others})
    history = [task for task in tasks if plan.now is not None and task.start < plan.now]
    return replace(plan, costs=site_costs(instance, plan.objective, history))
