"""The files named by `-o`, each written on its own."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from portsched import Plan, Risk
from portsched.cli import console
from portsched.cli.site import PATH
from portsched.language import say
from portsched.session import Session

output_option = click.option(
    "-o",
    "--output",
    "outputs",
    metavar="FILE",
    type=PATH,
    multiple=True,
    help="Write the plan as .html, .svg, .xlsx, .csv or .json. May be repeated.",
)
actuals_option = click.option(
    "--actuals", metavar="FILE", type=PATH, help="What has happened, as CSV, Excel, TOML or JSON."
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print the result as JSON in place of the summary."
)


def write_outputs(session: Session, result: Plan | Risk, paths: Sequence[Path]) -> int:
    """Write every output that can be written, and return the worst exit status."""
    status, debug = console.DONE, "debug" in click.get_current_context().obj
    for path in dict.fromkeys(paths):
        try:
            session.write(result, path)
        except Exception as error:
            status = max(status, console.report(error, debug=debug))
        else:
            console.tell(say("cli.wrote", file=str(path)))
    return status
