"""The files named by `-o`: tried before the work, and written each on its own after it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

import portsched
from portsched._registry import registry
from portsched.cli import console
from portsched.cli.site import PATH, Site
from portsched.formats.origin import refuse_to_overwrite
from portsched.writers.atomic import require_writable

output_option = click.option(
    "-o",
    "--output",
    "outputs",
    metavar="FILE",
    type=PATH,
    multiple=True,
    help="Write the plan as .html, .svg, .xlsx, .csv or .json. May be repeated.",
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print the result as JSON in place of the summary."
)


def try_outputs(instance: portsched.Instance, paths: Sequence[Path]) -> None:
    """Raise one InputError for all the outputs that are bound to fail."""
    problems: list[portsched.Problem] = []
    for path in dict.fromkeys(paths):
        try:
            refuse_to_overwrite(instance, path)
            registry().writer_for(path)
            require_writable(path)
        except portsched.InputError as error:
            problems += error.problems
    if problems:
        raise portsched.InputError(problems)


def write_outputs(site: Site, plan: portsched.Plan, paths: Sequence[Path]) -> int:
    """Write every output that can be written, and return the worst exit status."""
    status = console.DONE
    for path in dict.fromkeys(paths):
        try:
            portsched.write(plan, path, allow_violations=bool(plan.violations))
        except Exception as error:
            status = max(status, console.report(error, debug=site.debug))
        else:
            console.tell(f"Wrote {path}")
    return status
