"""The speed of DRC: in the core, in `solve` and for the whole command.

    drc.py [PYTHON]

PYTHON is the interpreter of another installed build, whose `solve` is then timed beside ours.
"""

import subprocess
import sys
from functools import partial
from pathlib import Path
from statistics import median

from measure import ROOT, SUITE, TUBARAO, command, generated, heading, in_process, row, timed

import portsched
from portsched.solver._dispatcher import Dispatcher
from portsched.solver.compile.arrays import Arrays
from portsched.solver.criteria import CRITERIA


def in_core(path: Path, repeats: int) -> float:
    """The median seconds to set up the candidate list and plan every task."""
    arrays = Arrays(portsched.load(path))
    graph, weights = arrays.bind(arrays.berths.first_come({})).graph, vars(CRITERIA["earliest_end"])
    return median(timed(lambda: Dispatcher(graph).run(**weights)) for _ in range(repeats))


def in_python(path: Path) -> float:
    sys.path.append(str(ROOT / "tests/oracles"))
    from reference_drc import drc

    instance = portsched.load(path)
    return timed(lambda: drc(instance))


def beside(other: str) -> None:
    """The two builds take many short turns, so that both meet the same noise."""
    heading('`solve(method="drc")`', "the other build", "this one", "ratio")
    cases = [("Tubarão", TUBARAO, 30, 21), ("berths 100,000", generated("berths", 100_000), 1, 5)]
    for name, path, repeats, turns in cases:
        pairs = [
            [in_process(python, path, repeats, method="drc") for python in (other, sys.executable)]
            for _ in range(turns)
        ]
        theirs, ours = map(median, zip(*pairs, strict=True))
        ratio = median(own / its for its, own in pairs)
        row(name, f"{theirs * 1e3:,.1f} ms", f"{ours * 1e3:,.1f} ms", f"{ratio:.3f}")


def main() -> None:
    if len(sys.argv) > 1:
        beside(sys.argv[1])
    heading("instance", "in the core", "whole command", "peak memory")
    cases = [("Tubarão", TUBARAO, 2000, 9), ("paper 720", SUITE / "paper-720.toml", 200, 5)]
    for family, piles, runs in ("berths", 100_000, 1), ("port", 10_000, 3), ("port", 100_000, 1):
        cases.append((f"{family} {piles:,}", generated(family, piles), runs, runs))
    for name, path, repeats, runs in cases:
        usage = sorted(command("solve", path, "--method", "drc") for _ in range(runs))[runs // 2]
        core = f"{in_core(path, repeats) * 1e3:,.3f} ms"
        row(name, core, f"{usage.seconds:.2f} s", f"{usage.megabytes:.0f} MB")
    numpy = partial(subprocess.run, [sys.executable, "-c", "import numpy"], check=True)
    solve = partial(command, "solve", TUBARAO, "--method", "drc")
    ratio = median(solve().seconds / timed(numpy) for _ in range(11))
    print(f"\nThe whole Tubarão command takes {ratio:.2f} times as long as importing NumPy.")
    slow, fast = in_python(SUITE / "paper-720.toml"), in_core(SUITE / "paper-720.toml", 200)
    print(f"\nThe Python DRC on paper 720: {slow:.2f} s, {slow / fast:,.0f} times the core's.")


if __name__ == "__main__":
    main()
