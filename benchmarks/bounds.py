"""How much the bounds prove: the cheap one that DRC states, and the search's after 5 s.

bounds.py               `ship_time` on the suite's berths and full, and on the harbours
bounds.py OBJECTIVE     the same instances under another objective

berths.py sets the bound against those of the public berth allocation cases.
"""

import sys
from statistics import mean

from measure import ROOT, THREADS, heading, row, value

import portsched
from portsched.model.plan import relative_gap

FAMILIES = {"suite": ("berths", "full"), "harbours": ("quay", "port")}


def gaps(folder: str, objective: str) -> None:
    heading("instance", "plan", "cheap bound", "gap", "search's bound", "gap")
    found = []
    for name in (f"{family}-{piles}" for family in FAMILIES[folder] for piles in (60, 240, 720)):
        instance = portsched.load(ROOT / "benchmarks" / folder / f"{name}.toml")
        cheap = portsched.solve(instance, method="drc", objective=objective).lower_bound
        plan = portsched.solve(instance, objective=objective, time_limit=5, threads=THREADS)
        found.append(plan.gap)
        before = f"{cheap:,.0f}", f"{relative_gap(value(plan), cheap):.1%}"
        row(name, f"{value(plan):,.0f}", *before, f"{plan.lower_bound:,.0f}", f"{plan.gap:.1%}")
    print(f"\nMean gap on {objective}: {mean(found):.1%}.")


if __name__ == "__main__":
    if len(sys.argv) > 2:
        sys.exit(__doc__)
    for each in FAMILIES:
        gaps(each, sys.argv[1] if sys.argv[1:] else "ship_time")
