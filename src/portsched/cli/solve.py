"""`portsched solve`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import portsched
from portsched.cli import console
from portsched.cli.outputs import json_option, output_option, try_outputs, write_outputs
from portsched.cli.progress import guarding_the_plan, progress_line
from portsched.cli.site import PATH, Outcome, Site, at_site
from portsched.model.values import OBJECTIVES
from portsched.writers.console import lines as terminal
from portsched.writers.plan import json_file as plan_json


@click.command()
@click.argument("path", metavar="INSTANCE", type=PATH)
@output_option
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
    help=f"What to minimise, in order: {', '.join(OBJECTIVES)}.  "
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
    help="With --from: keep what started before this minute, or date and time.",
)
@at_site
def solve(
    site: Site,
    path: Path,
    outputs: tuple[Path, ...],
    as_json: bool,
    earlier: Path | None,
    now: str | None,
    **options: Any,
) -> Outcome:
    """Make a plan.

    INSTANCE is a workbook, a TOML or JSON file, or a folder of CSV files. Ctrl-C ends the search
    and keeps the best plan so far.
    """
    if now is not None and earlier is None:
        raise click.UsageError("--now needs --from PLAN, the plan whose history is to be kept")
    instance = portsched.load(path, settings=site.settings)
    try_outputs(instance, outputs)
    keywords = dict(site.settings.defaults)
    keywords |= {name: value for name, value in options.items() if value is not None}
    edited: list[portsched.Task] = []
    if earlier is not None:
        from portsched.readers.plan.table import read_plan

        keywords["earlier"], edited = read_plan(earlier, instance, site.settings)
    if now is not None:
        keywords["now"] = _minute(now, instance, site)
    with guarding_the_plan() as plan_is_made:
        with progress_line() as progress:
            plan = portsched.solve(instance, progress=progress, **keywords)
            plan_is_made()
        if lost := terminal.lost_edits(plan, edited):
            console.tell("\n".join(lost), "warning")
        status = write_outputs(site, plan, outputs)
        lines = console.as_json(plan_json.document(plan)) if as_json else terminal.solved(plan)
    return Outcome(lines, status)


def _minute(now: str, instance: portsched.Instance, site: Site) -> int:
    from portsched.readers.tables.times import parse_time

    try:
        return parse_time(now, instance, site.settings)
    except portsched.InputError as error:
        raise portsched.InputError(f"--now: {error}") from error
