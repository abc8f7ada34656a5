"""The `portsched` command, and the one place where errors become exit statuses."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import click

import portsched
from portsched.cli import console
from portsched.cli.check import check
from portsched.cli.compare import compare
from portsched.cli.instances import convert, init
from portsched.cli.plugins import plugins
from portsched.cli.risk import risk
from portsched.cli.serve import serve
from portsched.cli.site import site_options
from portsched.cli.solve import solve
from portsched.language import say


@click.group(
    commands=[serve, solve, check, risk, compare, convert, init, plugins],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 done, 1 the plan breaks a rule, 2 bad input or usage, "
    "3 a plugin or internal failure.",
)
@site_options
@click.version_option(portsched.__version__, message="portsched %(version)s")
def portsched_command() -> None:
    """Plans the reclaimers of a dry-bulk export terminal.

    \b
    To begin, in the browser:
      portsched serve

    \b
    Or here:
      portsched init week.xlsx
      portsched solve week.xlsx -o plan.html
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run the command in this process and return its exit status."""
    with ExitStack() as until_exit:  # The language that a command chooses holds for its error too.
        return _run(arguments, {"until_exit": until_exit})


def _run(arguments: Sequence[str] | None, given: dict[str, Any]) -> int:
    try:
        status = portsched_command.main(arguments, "portsched", standalone_mode=False, obj=given)
    except click.ClickException as error:
        error.show()
        return console.BAD_INPUT
    except click.Abort:
        console.tell(say("cli.interrupted"))
        return console.INTERRUPTED
    except Exception as error:
        return console.report(error, debug=bool(given.get("debug")))
    return int(status or 0)
