"""What is settled before planning starts. solver/replan works it out."""

from __future__ import annotations

from dataclasses import dataclass, field

from portsched.model.plan import Task

Key = tuple[str, str]
"""A `Task.key`."""


@dataclass(frozen=True)
class History:
    """The started tasks, in order of start, and what else the earlier plan has a say in."""

    now: int = 0
    started: dict[Key, Task] = field(default_factory=dict)
    set_off: dict[tuple[Key, str], int] = field(default_factory=dict)
    """When a reclaimer left for the task that it has not yet reached."""
    reclaimers: dict[Key, str] = field(default_factory=dict)
    """Each task's reclaimer in the earlier plan, against which changes are counted."""
