"""What the benchmarks share: instances, timing a whole process, and Markdown tables."""

import csv
import json
import os
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

import generate

import portsched

ROOT = Path(__file__).resolve().parent.parent
SUITE = ROOT / "benchmarks/suite"
TUBARAO = ROOT / "examples/tubarao-2020-04.toml"
THREADS = 2

_scratch = TemporaryDirectory(prefix="portsched-benchmark-")
SCRATCH = Path(_scratch.name)

# A child's peak memory starts from its parent's, so a small process stands in between.
_METER = """
import resource, subprocess, sys, time
began = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
if done.returncode:
    sys.exit(done.stderr)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""

_SOLVER = """
import json, statistics, sys, timeit
import portsched
instance, options = portsched.load(sys.argv[1]), json.loads(sys.argv[3])
solve = lambda: portsched.solve(instance, **options)
print(statistics.median(timeit.repeat(solve, "gc.enable()", repeat=int(sys.argv[2]), number=1)))
"""


class Usage(NamedTuple):
    seconds: float
    megabytes: float


@cache
def generated(family: str, piles: int, seed: int = 1) -> Path:
    """A synthetic instance, as a TOML file."""
    path = SCRATCH / f"{family}-{piles}-{seed}.toml"
    with path.open("w", encoding="utf-8") as out:
        generate.write(*generate.generate(family, piles, seed), out)
    return path


def column(path: Path, name: str) -> dict[str, int]:
    """One column of a CSV file, by the column `instance`."""
    with path.open(encoding="utf-8") as file:
        return {row["instance"]: int(row[name]) for row in csv.DictReader(file)}


def value(plan: portsched.Plan) -> float:
    """The plan's first objective."""
    return plan.figures[plan.objective[0]]


def command(*arguments: object) -> Usage:
    """Run `portsched` from start to exit, with compiled bytecode as after an install (Linux)."""
    line = [sys.executable, "-m", "portsched", *map(str, arguments)]
    env = {name: text for name, text in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    answer = subprocess.check_output([sys.executable, "-c", _METER, *line], env=env, text=True)
    seconds, kilobytes = map(float, answer.split())
    return Usage(seconds, kilobytes / 1024)


def in_process(python: str, path: Path, repeats: int, **options: object) -> float:
    """The median seconds of `solve`, in the build that this interpreter has installed."""
    line = [python, "-c", _SOLVER, str(path), str(repeats), json.dumps(options)]
    return float(subprocess.check_output(line, text=True))


def timed(work: Callable[[], object]) -> float:
    began = perf_counter()
    work()
    return perf_counter() - began


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
