"""`portsched check`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import click

import portsched
from portsched.cli import console
from portsched.cli.outputs import json_option, output_option, try_outputs, write_outputs
from portsched.cli.site import PATH, Outcome, Site, at_site
from portsched.formats.origin import same_file
from portsched.writers.console import lines as terminal
from portsched.writers.plan import json_file as plan_json


@click.command()
@click.argument("path", metavar="INSTANCE", type=PATH)
@click.argument("plan_path", metavar="[PLAN]", type=PATH, required=False)
@output_option
@json_option
@at_site
def check(
    site: Site, path: Path, plan_path: Path | None, outputs: tuple[Path, ...], as_json: bool
) -> Outcome:
    """Check an instance, or a plan against the rules.

    PLAN is a JSON, CSV or Excel file. With -o report.html a broken plan is drawn with its
    violations marked.
    """
    if plan_path is None and outputs:
        raise click.UsageError("-o needs a PLAN to write; `portsched solve` makes one")
    instance = portsched.load(path, settings=site.settings)
    if plan_path is None:
        result: dict[str, object] = {"figures": {}, "violations": []}
        return Outcome(console.as_json(result) if as_json else terminal.valid_instance(instance))
    _spare_the_plan(plan_path, outputs)
    try_outputs(instance, outputs)
    plan = portsched.evaluate(portsched.load_plan(plan_path, instance, settings=site.settings))
    verdict = console.BROKEN_RULE if plan.violations else console.DONE
    status = max(verdict, write_outputs(site, plan, outputs))
    if not as_json:
        return Outcome(terminal.checked(plan), status)
    violations = [asdict(violation) for violation in plan.violations or ()]
    return Outcome(console.as_json(plan_json.document(plan) | {"violations": violations}), status)


def _spare_the_plan(plan_path: Path, outputs: Sequence[Path]) -> None:
    for output in outputs:
        if same_file(output, plan_path):
            message = "is the plan that is being checked; give the output another name"
            raise portsched.InputError(portsched.Problem(file=str(output), message=message))
