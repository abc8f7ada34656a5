"""How good the search's plans are.

quality.py suite         against the reference plans: 5 s, seeds 1 to 3
quality.py harbours      the same for the harbours, and the default budget's time
quality.py fresh         on other seeds and sizes: 5 s against its own 60 s
quality.py fresh-quays   the same for harbours
quality.py fjsp FOLDER   on flexible job shops: 10 s against FOLDER/best-known.csv
"""

import sys
from collections import defaultdict
from pathlib import Path
from statistics import mean

from measure import ROOT, SUITE, THREADS, column, generated, heading, in_process, row, value

import portsched

FRESH = [
    ("paper", 100, 11),
    ("paper", 500, 12),
    ("early", 150, 13),
    ("early", 1000, 14),
    ("berths", 120, 15),
    ("berths", 500, 16),
    ("full", 180, 17),
    ("full", 900, 18),
]
FRESH_QUAYS = [
    ("quay", 100, 21),
    ("quay", 500, 22),
    ("port", 120, 23),
    ("port", 400, 24),
    ("quay", 100, 51),
    ("quay", 500, 52),
    ("port", 120, 53),
    ("port", 400, 54),
]
HARBOURS = ROOT / "benchmarks/harbours"


def search(path: Path, seconds: float, seed: int = 1) -> portsched.Plan:
    return portsched.solve(portsched.load(path), time_limit=seconds, seed=seed, threads=THREADS)


def suite(folder: Path) -> None:
    heading("instance", "DRC", "reference", "seeds 1, 2, 3", "mean ratio", "gap to the bound")
    ratios, gaps = [], defaultdict(list)
    for name, reference in column(folder / "reference.csv", "reference").items():
        plans = [search(folder / f"{name}.toml", 5, seed) for seed in (1, 2, 3)]
        objective, gap = plans[0].objective[0], mean(plan.gap for plan in plans)
        ratios += [value(plan) / reference for plan in plans]
        gaps[objective].append(gap)
        values = " / ".join(f"{value(plan):,}" for plan in plans)
        drc = f"{plans[0].drc[objective]:,}"
        row(name, drc, f"{reference:,}", values, f"{mean(ratios[-3:]):.4f}", f"{gap:.1%}")
    print(f"\nMean ratio {mean(ratios):.4f}, worst run {max(ratios):.4f}.")
    for objective, shares in gaps.items():
        print(f"Mean gap to the bound on {objective}: {mean(shares):.1%}.")


def default_budget() -> None:
    port, full = (
        in_process(sys.executable, path, 5, threads=THREADS)
        for path in (HARBOURS / "port-60.toml", SUITE / "full-60.toml")
    )
    print(f"With no time limit port-60 takes {port:.2f} s, {port / full:.2f} times full-60.")


def fresh(instances: list[tuple[str, int, int]]) -> None:
    heading("instance", "seed", "DRC", "5 s", "60 s", "ratio")
    ratios = []
    for family, piles, seed in instances:
        short, long = (search(generated(family, piles, seed), seconds) for seconds in (5, 60))
        ratios.append(value(short) / value(long))
        values = (short.drc[short.objective[0]], value(short), value(long))
        row(f"{family} {piles:,}", seed, *(f"{v:,}" for v in values), f"{ratios[-1]:.4f}")
    print(f"\nMean ratio {mean(ratios):.4f}, worst {max(ratios):.4f}.")


def fjsp(folder: Path) -> None:
    heading("instance", "best known", "10 s", "gap")
    gaps = defaultdict(list)
    for name, best in column(folder / "best-known.csv", "best_known").items():
        makespan = search(folder / f"{name}.fjs", 10).makespan
        gaps[name.rstrip("0123456789a")].append(makespan / best - 1)
        row(name, f"{best:,}", f"{makespan:,}", f"{makespan / best - 1:.2%}")
    for family, shares in gaps.items():
        counted = mean(max(0, share) for share in shares)
        print(f"\n{family}: mean gap {mean(shares):.2%}; {counted:.2%} with none below 0.")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["suite"]:
            suite(SUITE)
        case ["harbours"]:
            suite(HARBOURS)
            default_budget()
        case ["fresh"]:
            fresh(FRESH)
        case ["fresh-quays"]:
            fresh(FRESH_QUAYS)
        case ["fjsp", folder]:
            fjsp(Path(folder))
        case _:
            sys.exit(__doc__)
