"""From a risk to JSON, and to a file."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from portsched.formats.origin import refuse_for_a_plan
from portsched.language import Message
from portsched.model.errors import InputError, Problem
from portsched.model.risk import Risk
from portsched.writers.atomic import replacing
from portsched.writers.json_layout import json_lines


def write_risk(risk: Risk, path: str | os.PathLike[str]) -> None:
    """Write a risk as .html or .json, replacing the file in one step.

    A file that cannot be written, or that the instance came from, raises InputError.
    """
    path = Path(path)
    form = risk_form(path)
    refuse_for_a_plan(risk.plan.instance, path)
    with replacing(path) as temporary:
        temporary.write_text(form(risk), encoding="utf-8", errors="replace", newline="\n")


def risk_form(path: Path) -> Callable[[Risk], str]:
    """What makes the text that this extension asks for."""
    if path.suffix.lower() == ".json":
        return lambda risk: json_lines(risk_document(risk))
    if path.suffix.lower() in (".html", ".htm"):
        from portsched.writers.risk.page import risk_page

        return risk_page
    raise InputError(Problem(file=str(path), message=Message("risk.bad_extension")))


def risk_document(risk: Risk) -> dict[str, Any]:
    """What `--json` prints."""
    return {
        "runs": risk.runs,
        "seed": risk.seed,
        "uncertainty": asdict(risk.uncertainty),
        "figures": {name: asdict(spread) for name, spread in risk.figures.items()},
        "ships": list(map(asdict, risk.ships)),
        "machines": list(map(asdict, risk.machines)),
    }
