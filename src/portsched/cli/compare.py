"""`portsched compare`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from portsched.cli import console
from portsched.cli.outputs import deliver, json_option, output_option
from portsched.cli.site import PATH, Outcome, at_site
from portsched.language import Message, say, translate
from portsched.session import Session


@click.command()
@click.argument("path", metavar="INSTANCE", type=PATH)
@click.argument("others", metavar="[OTHER]...", type=PATH, nargs=-1)
@click.option("--cases", metavar="FILE", type=PATH, help="A TOML file of edits to INSTANCE.")
@click.option(
    "--bottlenecks",
    is_flag=True,
    help="Try each machine, berth and belt 10 % faster, and out for a day.",
)
@click.option("--cluster", metavar="ADDRESS", help="Run the cases on this Dask scheduler.")
@output_option("the comparison as .html, .csv or .json")
@json_option
@click.option("--method", metavar="NAME", help="search, drc or a plugin's.  [default: search]")
@click.option("--criterion", metavar="NAME", help="How DRC chooses.  [default: earliest_end]")
@click.option("--objective", metavar="A,B", help="What to minimise in every case, as for solve.")
@click.option("--time-limit", metavar="SECONDS", type=float, help="Search each case for this long.")
@click.option("--seed", metavar="N", type=int, help="Seed of the search.  [default: 1]")
@click.option(
    "--workers", "--threads", metavar="N", type=int, help="Cores to use.  [default: all cores]"
)
@click.option(
    "--keep",
    metavar="FOLDER",
    type=PATH,
    help="Where finished cases are kept.  [default: portsched/compare in the user's cache]",
)
@click.option("--no-keep", is_flag=True, help="Neither keep finished cases nor use those kept.")
@at_site
def compare(
    session: Session,
    path: Path,
    others: tuple[Path, ...],
    cases: Path | None,
    outputs: tuple[Path, ...],
    as_json: bool,
    keep: Path | None,
    no_keep: bool,
    **options: Any,
) -> Outcome:
    """Ask what if, and find the bottleneck.

    Each OTHER instance, and each case of --cases, is set against INSTANCE. A study that is stopped
    goes on from there when it is run again.
    """
    if not (others or cases or options["bottlenecks"]):
        raise click.UsageError(say("compare.nothing_to_compare"))
    instance = session.open(path, prepare=False)
    session.try_comparison_outputs(instance, outputs, [*others, *filter(None, [cases])])
    with _progress_bar() as progress:
        options |= {"cases": cases, "keep": not no_keep and (keep or True), "progress": progress}
        comparison = session.compare(instance, others, processes=True, **options)
    status = console.DONE
    for case in comparison.cases:
        if case.error is not None:
            status = console.BAD_INPUT
            for line in translate(case.error).split("\n"):
                console.tell(Message("compare.in_case", name=case.name, text=line), "error")
    lines, written = deliver(session, comparison, outputs, as_json)
    return Outcome(lines, max(status, written))


@contextmanager
def _progress_bar() -> Iterator[Callable[[str, int, int], None] | None]:
    """A bar that is wiped at the end; None in a pipe."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
    screen = Console(file=sys.stderr)
    with progress.Progress("{task.description}", *columns, console=screen, transient=True) as bar:
        task = bar.add_task(say("compare.stage_reading"), total=None)
        yield lambda stage, done, total: bar.update(
            task, description=translate(stage), completed=done, total=total
        )
