"""`portsched risk`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from portsched.cli.outputs import actuals_option, deliver, json_option, output_option
from portsched.cli.site import PATH, Outcome, at_site
from portsched.session import Session


@click.command()
@click.argument("path", metavar="INSTANCE", type=PATH)
@click.argument("plan_path", metavar="[PLAN]", type=PATH, required=False)
@output_option("the result as .html or .json")
@json_option
@click.option("--runs", metavar="N", type=int, help="How often to run the plan.  [default: 10000]")
@click.option("--seed", metavar="N", type=int, help="Seed of the runs.  [default: 1]")
@click.option(
    "--eta-sd",
    metavar="MINUTES",
    type=float,
    help="Standard deviation of arrivals, for ships that have none of their own.  "
    "[default: the terminal's, or 180]",
)
@click.option(
    "--rate-cv",
    metavar="SHARE",
    type=float,
    help="Variation of tasks' minutes, for machines that have none of their own.  "
    "[default: the terminal's, or 0.10]",
)
@click.option("--threads", metavar="N", type=int, help="Threads to use.  [default: all cores]")
@actuals_option
@at_site
def risk(
    session: Session,
    path: Path,
    plan_path: Path | None,
    outputs: tuple[Path, ...],
    as_json: bool,
    actuals: Path | None,
    **options: Any,
) -> Outcome:
    """Say how sure a plan is.

    Runs the plan many times with arrivals, rates and breakdowns drawn at random, keeping its
    berths, machines and order. Without PLAN, it makes the plan that `solve` would.
    """
    instance = session.open(path, actuals)
    session.try_outputs(instance, outputs, checked=plan_path, of_risk=True)
    return deliver(session, session.risk(instance, plan_path, **options), outputs, as_json)
