"""How long the default budget takes where timing a task is dear, and under a site's objective.

    budget.py [PYTHON]

PYTHON is the interpreter of another installed build, which then solves the long rail too.
"""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random
from statistics import median
from unittest.mock import patch

import generate
from measure import ROOT, SCRATCH, SUITE, THREADS, TUBARAO, heading, in_process, row, timed, value

import portsched
from portsched import Downtime, Instance
from portsched.model.plan import Costs
from portsched.solver.search.budget import default_seconds


def long_rail(machines: int = 200, piles: int = 60) -> Path:
    """Many machines on one rail, each of which can take every pile."""
    random, path = Random(1), SCRATCH / "rail.toml"
    shared = {"speed_m_min": 30, "rate_t_h": 8000, "yards": ["A"], "rail": "R"}
    starts = [random.randrange(0, 10 * machines, 10) for _ in range(piles)]
    tables = {
        "reclaimers": [{"id": f"R{n}", "position_m": 10 * n} | shared for n in range(machines)],
        "piles": [
            {"id": f"P{n}", "yard": "A", "from_m": at, "to_m": at + 50, "tonnes": 500 * (n + 20)}
            for n, at in enumerate(starts)
        ],
        "ships": [
            {"id": f"S{n}", "berthing": 50 * n, "piles": [f"P{n + k}" for k in range(4)]}
            for n in range(0, piles, 4)
        ],
    }
    with path.open("w", encoding="utf-8") as out:
        generate.write({"rail_gap_m": 5}, tables, out)
    return path


def measure(name: str, instance: Instance, objective: str | None = None) -> None:
    solve = partial(portsched.solve, instance, objective=objective, threads=THREADS)
    plan, seconds = solve(), median(timed(solve) for _ in range(3))
    budget = default_seconds(len(plan.tasks))
    row(name, f"{value(plan):,.0f}", f"{seconds:.2f} s", f"{seconds / budget:.2f}")


def main() -> None:
    heading("case", "objective", "`solve`", "times its budget")
    full = portsched.load(SUITE / "full-60.toml")
    measure("full 60", full)
    same = Costs(tasks={}, ships={ship.id: 1 for ship in full.ships})
    module = sys.modules["portsched.solver.solve"]
    with patch.multiple(
        module, objectives=lambda name: (name,), site_costs=lambda *_: {"own": same}
    ):
        measure("full 60, with a site's objective that equals `ship_time`", full, "own")
    measure("port 60", portsched.load(ROOT / "benchmarks/harbours/port-60.toml"))
    tubarao = portsched.load(TUBARAO)
    for name, times in (("20 days", 60), ("10 years", 10_950)):
        shifts = Downtime(resource="*", start=420, end=440, pause=True, every_min=480, times=times)
        measure(f"Tubarão, shift changes for {name}", replace(tubarao, downtime=[shifts]))
    measure("200 machines on one rail", portsched.load(rail := long_rail()))
    if len(sys.argv) > 1:
        seconds = in_process(sys.argv[1], rail, 3, threads=THREADS)
        row("the same in the other build", "", f"{seconds:.2f} s", "")


if __name__ == "__main__":
    main()
