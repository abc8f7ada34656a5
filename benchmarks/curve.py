"""Plots plan quality against the time limit: curve.py OUT.svg"""

import sys

import matplotlib
from matplotlib.figure import Figure
from measure import SUITE, THREADS, column, value

import portsched

LIMITS = (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10)
MARKERS = {"paper": "o", "early": "s", "berths": "^", "full": "D"}


def main(out: str) -> None:
    references = column(SUITE / "reference.csv", "reference")
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for panel, piles in zip(panels, (240, 720), strict=True):
        for family, marker in MARKERS.items():
            name = f"{family}-{piles}"
            instance = portsched.load(SUITE / f"{name}.toml")
            plans = (portsched.solve(instance, time_limit=s, threads=THREADS) for s in LIMITS)
            ratios = [value(plan) / references[name] for plan in plans]
            panel.plot(LIMITS, ratios, marker=marker, markersize=4, label=family)
        panel.axhline(1, color="grey", linestyle="--", linewidth=1, label="reference, 60 s")
        panel.set(title=f"{piles} piles", xscale="log", xlabel="time limit (s)")
        panel.set_xticks(LIMITS, map(str, LIMITS))
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("objective / reference (lower is better)")
    panels[0].legend()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "portsched"}):
        figure.savefig(out, metadata={"Date": None})


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) == 2 else sys.exit(__doc__))
