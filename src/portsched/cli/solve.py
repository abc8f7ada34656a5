"""`portsched solve`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from portsched import InputError
from portsched.cli.outputs import actuals_option, deliver, json_option, output_option
from portsched.cli.progress import guarding_the_plan, progress_line
from portsched.cli.site import PATH, Outcome, at_site
from portsched.language import Message, say
from portsched.session import OBJECTIVES, Session, has_actuals


@click.command()
@click.argument("path", metavar="INSTANCE", type=PATH)
@output_option()
@json_option
@click.option("--method", metavar="NAME", help="search, drc or a plugin's.  [default: search]")
@click.option(
    "--criterion",
    metavar="NAME",
    help="How DRC chooses; `portsched plugins` lists the names.  [default: earliest_end]",
)
@click.option(
    "--objective",
    metavar="A,B",
    help=f"What to minimise, in order: {', '.join(OBJECTIVES)} or a plugin's.  "
    "[default: the instance's, or balanced]",
)
@click.option(
    "--time-limit",
    metavar="SECONDS",
    type=float,
    help="Search for this long. Without it, the same input and seed give the same plan.",
)
@click.option("--seed", metavar="N", type=int, help="Seed of the search.  [default: 1]")
@click.option("--threads", metavar="N", type=int, help="Threads to use.  [default: all cores]")
@click.option("--from", "earlier", metavar="PLAN", type=PATH, help="Start from an earlier plan.")
@click.option(
    "--now",
    metavar="TIME",
    help="Replan at this minute, or date and time: what has happened by then is kept.",
)
@actuals_option
@click.option(
    "--min-gain",
    metavar="MINUTES",
    type=float,
    help="What each move away from the earlier plan must earn, when replanning.  [default: 15]",
)
@at_site
def solve(
    session: Session,
    path: Path,
    outputs: tuple[Path, ...],
    as_json: bool,
    earlier: Path | None,
    now: str | None,
    actuals: Path | None,
    **options: Any,
) -> Outcome:
    """Make a plan.

    INSTANCE is a workbook, a TOML or JSON file, or a folder of CSV files. Ctrl-C ends the search
    and keeps the best plan so far.
    """
    instance = session.open(path, actuals)
    if now is not None and not (
        earlier or has_actuals(instance) or instance.terminal.now is not None
    ):
        raise click.UsageError(say("cli.now_needs_from"))
    session.try_outputs(instance, outputs)
    try:
        minute = None if now is None else session.minute(now, instance)
    except InputError as error:
        raise InputError(Message("cli.bad_now", error=str(error))) from error
    with guarding_the_plan() as plan_is_made:
        with progress_line() as progress:
            plan = session.solve(instance, earlier, now=minute, progress=progress, **options)
            plan_is_made()
        return deliver(session, plan, outputs, as_json)
