"""The things that a task has to come after."""

from __future__ import annotations

from typing import Literal

from portsched._dataclass import dataclass
from portsched.model.plan import Task

Kind = Literal[
    "berthing",
    "order",
    "step",
    "berth",
    "pile",
    "stacking",
    "arrival",
    "delivery",
    "zero",
    "reclaimer",
    "conveyor",
    "rail",
    "position",
    "loading_rate",
    "route",
    "equipment",
    "sailing",
    "pre_load",
    "tide",
    "moored",
    "spell",
]


@dataclass(slots=True, eq=False)
class Limit:
    """A minute that a task has to wait for, with the task and the ship or resource that set it."""

    kind: Kind
    until: int
    task: Task | None = None
    owner: str | None = None
