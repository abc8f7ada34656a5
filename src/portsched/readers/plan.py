"""Reading a plan back."""

from __future__ import annotations

import json
import os
from datetime import datetime
from pathlib import Path
from typing import Any

from portsched.model.clock import Clock
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.model.plan import Plan
from portsched.readers.plan_tasks import StatedTask, complete
from portsched.writers.plan_json import FORMAT


def load_plan(path: str | os.PathLike[str], instance: Instance, *, settings: Any = None) -> Plan:
    """Read a plan for `instance`, shifted to the instance's minute 0."""
    try:
        data = json.loads(Path(path).read_bytes())
        if data.get("format", 1) > FORMAT:
            raise ValueError("this plan has a newer format")
        clock, shift = Clock.of(instance.terminal), 0
        if clock and data.get("start"):
            shift = Clock(datetime.fromisoformat(data["start"]), data.get("timezone")).lead_over(
                clock
            )
        stated = [
            StatedTask(
                pile=row.get("pile"),
                delivery=row.get("delivery"),
                reclaimer=row["reclaimer"],
                start=row["start"] + shift,
                end=row["end"] + shift if "end" in row else None,
                travel=row.get("travel"),
                under_way=row.get("under_way"),
            )
            for row in data["tasks"]
        ]
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(Problem(file=str(path), message=f"not a plan: {error}")) from error
    return Plan(
        instance=instance,
        tasks=complete(stated, instance),
        objective=data.get("objective", instance.terminal.objective),
        now=data["now"] + shift if "now" in data else None,
    )
