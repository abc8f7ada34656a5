"""Runs the `portsched` command for the tests, in this process or as a process of its own."""

import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from portsched._registry import registry
from portsched.cli.app import run

EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = EXAMPLES / "small-port.toml"
TUBARAO = EXAMPLES / "tubarao-2020-04.toml"


class Result(NamedTuple):
    status: int
    out: str
    err: str


def portsched(*arguments):
    """One run with a registry of its own, so that plugin files do not outlive it."""
    registry.cache_clear()
    try:
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
            status = run([str(argument) for argument in arguments])
    finally:
        registry.cache_clear()
    return Result(status, out.getvalue(), err.getvalue())


def start(*arguments, env=(), **streams):
    """`python -m portsched` as a process, with pipes unless `streams` says otherwise."""
    return subprocess.Popen(
        [sys.executable, "-m", "portsched", *map(str, arguments)],
        env=os.environ | dict(env),
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
    )
