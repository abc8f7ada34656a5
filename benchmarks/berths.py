"""The public berth allocation cases, against the lower bounds in FOLDER/bounds.csv.

It needs plugins/portsched-bap. `--method exact` needs plugins/portsched-cpsat too, and is CP-SAT
from the plan of a short search.
"""

import argparse
from pathlib import Path
from statistics import mean

import portsched_bap
from measure import THREADS, column, heading, row

import portsched

SECONDS = {"search": 10, "exact": 60}


def measure(folder: Path, form: str, method: str, seconds: float) -> None:
    heading("instance", "bounds.csv", f"{method}, {seconds:g} s", "above", "our bound", "below")
    above, below = [], []
    for name, bound in column(folder / "bounds.csv", "lower_bound").items():
        instance = portsched_bap.load(folder / f"{name}.txt", form)
        plan = portsched.solve(instance, method=method, time_limit=seconds, threads=THREADS)
        above.append(plan.ship_time / bound - 1)
        below.append(1 - plan.lower_bound / bound)
        ours = f"{plan.lower_bound:,.0f}", f"{below[-1]:.2%}"
        row(name, f"{bound:,}", f"{plan.ship_time:,}", f"{above[-1]:.2%}", *ours)
    print(f"\nAs {form}: plans are {mean(above):.2%} above, and our bound {mean(below):.2%} below.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--form", choices=portsched_bap.FORMS, help="by default both")
    parser.add_argument("--method", choices=SECONDS, default="search")
    parser.add_argument("--seconds", type=float, help="by default 10, or 60 for exact")
    given = parser.parse_args()
    for form in [given.form] if given.form else portsched_bap.FORMS:
        measure(given.folder, form, given.method, given.seconds or SECONDS[given.method])
