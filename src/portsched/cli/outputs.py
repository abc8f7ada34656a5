"""Where a result goes: to each file named by `-o`, and to standard output."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from portsched.cli import console
from portsched.cli.site import PATH, Outcome
from portsched.language import say
from portsched.session import Session, document, summary

if TYPE_CHECKING:
    from portsched import Comparison, Plan, Risk


def output_option(
    what: str = "the plan as .html, .svg, .xlsx, .csv or .json",
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    text = f"Write {what}. May be repeated."
    return click.option(
        "-o", "--output", "outputs", metavar="FILE", type=PATH, multiple=True, help=text
    )


actuals_option = click.option(
    "--actuals", metavar="FILE", type=PATH, help="What has happened, as CSV, Excel, TOML or JSON."
)
json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print the result as JSON in place of the summary."
)


def deliver(
    session: Session, result: Plan | Risk | Comparison, paths: Sequence[Path], as_json: bool
) -> Outcome:
    status = write_outputs(session, result, paths)
    return Outcome(console.as_json(document(result)) if as_json else summary(result), status)


def write_outputs(session: Session, result: Plan | Risk | Comparison, paths: Sequence[Path]) -> int:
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
