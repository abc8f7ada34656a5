"""A result as lines or as JSON. Each kind's writer is imported when used, for a fast start."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import portsched
from portsched.model.plan import Plan
from portsched.writers.console.lines import solved

if TYPE_CHECKING:
    from portsched import Comparison, Risk


def summary(result: Plan | Risk | Comparison) -> list[str]:
    """What a person reads."""
    if isinstance(result, Plan):
        return solved(result)
    from portsched.writers.comparison.table import compared
    from portsched.writers.risk.console import risk_lines

    return risk_lines(result) if isinstance(result, portsched.Risk) else compared(result)


def document(result: Plan | Risk | Comparison) -> dict[str, Any]:
    """What a script reads."""
    if isinstance(result, Plan):
        from portsched.writers.plan import json_file

        return json_file.document(result)
    from portsched.writers.comparison.files import comparison_document
    from portsched.writers.risk.write import risk_document

    if isinstance(result, portsched.Risk):
        return risk_document(result)
    return comparison_document(result)
