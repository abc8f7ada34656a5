"""`portsched convert` and `portsched init`, the commands that write an instance."""

from __future__ import annotations

from pathlib import Path

import click

from portsched import Instance
from portsched.cli import console
from portsched.cli.site import PATH, Outcome, at_site
from portsched.language import say
from portsched.session import Session, contents

_force_option = click.option("-f", "--force", is_flag=True, help="Replace OUT if it exists.")


@click.command()
@click.argument("path", metavar="INSTANCE", type=PATH)
@click.argument("out")
@_force_option
@at_site
def convert(session: Session, path: Path, out: str, force: bool) -> Outcome:
    """Save an instance in another form.

    OUT ends in .toml, .json or .xlsx, or is a folder for CSV files.
    """
    return _save(session, session.open(path, prepare=False), out, force)


@click.command()
@click.argument("out")
@_force_option
@at_site
def init(session: Session, out: str, force: bool) -> Outcome:
    """Write a filled-in instance to start from.

    OUT ends in .xlsx, .toml or .json, or is a folder for CSV files.
    """
    return _save(session, session.starter(), out, force)


def _save(session: Session, instance: Instance, out: str, force: bool) -> Outcome:
    session.save(instance, out, force=force)
    console.tell(say("cli.wrote_instance", file=out, contents=contents(instance)))
    return Outcome([])
