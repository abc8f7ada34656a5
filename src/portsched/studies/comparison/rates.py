"""The one way in which the rules let a change for the better do harm.

A task runs at its full rate, so a faster machine may no longer fit beside another under a loading
limit (rule 16). A real terminal would run it at the old rate, and lose nothing. Under every other
change for the better, a plan's order ends each task no later than before.
"""

from __future__ import annotations

from dataclasses import fields
from math import inf
from typing import Any

from portsched.model.instance import Instance

_MORE_HELPS = {"rate_t_h", "stack_rate_t_h", "speed_m_min"}
_LESS_HELPS = {"minutes", "changeover_min", "pre_load_min", "post_load_min", "ready", "tonnes"}


def is_faster(new: Instance, old: Instance) -> bool:
    """Whether a rate is higher under a loading limit, and all else is the same or better."""
    limited = any(row.rate_t_h for table in (old.ships, old.berths) for row in table)
    if not limited or new.terminal != old.terminal or not set(new.downtime) <= set(old.downtime):
        return False
    faster = False
    for table in {field.name for field in fields(Instance)} - {"terminal", "downtime"}:
        rows, old_rows = getattr(new, table), getattr(old, table)
        if len(rows) != len(old_rows):
            return False
        for row, was in zip(rows, old_rows, strict=True):
            for name in () if row == was else (field.name for field in fields(row)):
                if getattr(row, name) != getattr(was, name):
                    if not _merit(table, row, name) > _merit(table, was, name):
                        return False
                    faster |= name == "rate_t_h"
    return faster


def _merit(table: str, row: Any, name: str) -> float:
    value = getattr(row, name)
    if name in _MORE_HELPS:  # Without a rate a machine cannot work, and the others have no limit.
        return value or (0 if table == "reclaimers" else inf)
    return -(value or 0) if name in _LESS_HELPS else 0
