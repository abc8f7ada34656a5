"""How long the search takes by default, how well it keeps a time limit, and how it scales."""

import json
from functools import partial
from statistics import median

from measure import SCRATCH, SUITE, THREADS, TUBARAO, command, generated, heading, row, timed

import portsched

PLAN = SCRATCH / "plan.json"


def figure(name: str) -> float:
    return json.loads(PLAN.read_text(encoding="utf-8"))["figures"][name]


def by_default() -> None:
    heading("instance", "whole command, no time limit", "first objective")
    for path in [TUBARAO, *sorted(SUITE.glob("*-60.toml")), *sorted(SUITE.glob("*-720.toml"))]:
        solve = partial(command, "solve", path, "--threads", THREADS, "-o", PLAN)
        seconds = median(solve().seconds for _ in range(9 if path == TUBARAO else 1))
        objective = portsched.load(path).terminal.objective[0]
        row(path.stem, f"{seconds:.2f} s", f"{figure(objective):,}")


def time_limits() -> None:
    limits = (0.2, 1, 5)
    heading("instance", *(f"limit {limit} s" for limit in limits))
    for family, piles in (("paper", 240), ("full", 720), ("paper", 3000), ("full", 3000)):
        solve = partial(portsched.solve, portsched.load(generated(family, piles)), threads=THREADS)
        times = (timed(partial(solve, time_limit=limit)) for limit in limits)
        row(f"{family} {piles:,}", *(f"{seconds:.2f} s" for seconds in times))


def at_scale() -> None:
    heading("instance", "DRC", "30 s", "gain", "whole command", "peak memory")
    for family, objective in (("full", "ship_time"), ("paper", "makespan")):
        path = generated(family, 10_000)
        drc = portsched.solve(portsched.load(path), method="drc").figures[objective]
        usage = command("solve", path, "--time-limit", 30, "--threads", THREADS, "-o", PLAN)
        best = figure(objective)
        cost = f"{usage.seconds:.1f} s", f"{usage.megabytes:.0f} MB"
        row(f"{family} 10,000", f"{drc:,}", f"{best:,}", f"{1 - best / drc:.1%}", *cost)


if __name__ == "__main__":
    by_default()
    time_limits()
    at_scale()
