"""`portsched check`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path

import click

from portsched.cli import console
from portsched.cli.outputs import actuals_option, json_option, output_option, write_outputs
from portsched.cli.site import PATH, Outcome, at_site
from portsched.language import say
from portsched.session import Session, checked, document, valid_instance


@click.command()
@click.argument("path", metavar="INSTANCE", type=PATH)
@click.argument("plan_path", metavar="[PLAN]", type=PATH, required=False)
@output_option()
@json_option
@actuals_option
@at_site
def check(
    session: Session,
    path: Path,
    plan_path: Path | None,
    outputs: tuple[Path, ...],
    as_json: bool,
    actuals: Path | None,
) -> Outcome:
    """Check an instance, or a plan against the rules.

    PLAN is a JSON, CSV or Excel file. With -o report.html a broken plan is drawn with its
    violations marked.
    """
    if plan_path is None and outputs:
        raise click.UsageError(say("cli.output_needs_plan"))
    instance = session.open(path, actuals)
    if plan_path is None:
        result: dict[str, object] = {"figures": {}, "violations": []}
        return Outcome(console.as_json(result) if as_json else valid_instance(instance))
    session.try_outputs(instance, outputs, checked=plan_path)
    plan = session.check(instance, plan_path)
    verdict = console.BROKEN_RULE if plan.violations or plan.findings else console.DONE
    status = max(verdict, write_outputs(session, plan, outputs))
    if not as_json:
        return Outcome(checked(plan), status)
    violations = [asdict(violation) for violation in plan.violations or ()]
    return Outcome(console.as_json(document(plan) | {"violations": violations}), status)
