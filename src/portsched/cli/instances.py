"""`portsched convert` and `portsched init`, the commands that write an instance."""

from __future__ import annotations

from pathlib import Path

import click

import portsched
from portsched.cli import console
from portsched.cli.site import PATH, Outcome, Site, at_site
from portsched.formats.origin import refuse_to_overwrite
from portsched.writers.console.lines import contents

_force_option = click.option("-f", "--force", is_flag=True, help="Replace OUT if it exists.")


@click.command()
@click.argument("path", metavar="INSTANCE", type=PATH)
@click.argument("out")
@_force_option
@at_site
def convert(site: Site, path: Path, out: str, force: bool) -> Outcome:
    """Save an instance in another form.

    OUT ends in .toml, .json or .xlsx, or is a folder for CSV files.
    """
    instance = portsched.load(path, settings=site.settings)
    refuse_to_overwrite(instance, Path(out))
    return _save(instance, out, force, site)


@click.command()
@click.argument("out")
@_force_option
@at_site
def init(site: Site, out: str, force: bool) -> Outcome:
    """Write a filled-in instance to start from.

    OUT ends in .xlsx, .toml or .json, or is a folder for CSV files.
    """
    from portsched.readers.instance.starter import starter_instance

    return _save(starter_instance(), out, force, site)


def _save(instance: portsched.Instance, out: str, force: bool, site: Site) -> Outcome:
    """`out` stays text, because a Path would lose the final slash that asks for a folder."""
    if not force and _holds_data(Path(out)):
        message = "already exists; choose another name, or add --force to replace it"
        raise portsched.InputError(portsched.Problem(file=out, message=message))
    portsched.write_instance(instance, out, settings=site.settings)
    console.tell(f"Wrote {out}: {contents(instance)}")
    return Outcome([])


def _holds_data(path: Path) -> bool:
    """Whether writing an instance here could cost the user something."""
    try:
        if path.is_dir():
            return any(file.suffix.lower() == ".csv" for file in path.iterdir())
        return path.stat().st_size > 0
    except OSError:
        return False
