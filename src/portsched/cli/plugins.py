"""`portsched plugins`."""

import click

from portsched.cli.site import Outcome, at_site
from portsched.session import Session, plugin_lines


@click.command(short_help="List what is built in and what plugins add.")
@at_site
def plugins(session: Session) -> Outcome:
    """List loaders, criteria, methods, writers, preparers, objectives and audits."""
    return Outcome(plugin_lines())
