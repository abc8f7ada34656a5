"""What a steady plan saves in moves and costs in time in port, and how long replanning takes."""

import argparse
import logging
from itertools import islice
from statistics import median

from measure import ROOT, THREADS, generated, heading, row, timed
from shifts import replans

import portsched

SHIFT = 720


def steadiness(families: list[str], piles: int, seeds: int, shifts: int | None) -> None:
    """Time in port is that of the last plan: what has happened, and what is still planned."""
    heading(
        "instance", "replans", "moves at 0", "moves at 15", "share", "in port at 0", "at 15", ""
    )
    for family in families:
        moves, in_port, count = {0: 0, 15: 0}, {0: 0, 15: 0}, 0
        for seed in range(1, seeds + 1):
            first = portsched.solve(portsched.load(generated(family, piles, seed)), threads=THREADS)
            for min_gain in moves:
                plan = first
                plans = replans(first, SHIFT, seed, min_gain=min_gain, threads=THREADS)
                for plan in islice(plans, shifts):
                    changes = portsched.changes(plan)
                    moves[min_gain] += changes.moves if changes else 0
                    count += min_gain > 0
                in_port[min_gain] += plan.ship_time
        share, more = moves[15] / max(1, moves[0]), in_port[15] / in_port[0] - 1
        figures = (f"{in_port[0]:,}", f"{in_port[15]:,}", f"{more:+.1%}")
        row(f"{family}-{piles}", count, f"{moves[0]:,}", f"{moves[15]:,}", f"{share:.0%}", *figures)


def nothing_changed() -> None:
    heading("full-240 again at minute 16,353", "moves", "tasks at another time", "minutes gained")
    first = portsched.solve(
        portsched.load(ROOT / "benchmarks/suite/full-240.toml"), threads=THREADS
    )
    starts = {task.key: task.start for task in first.tasks}
    for min_gain in (0, 15):
        options = {"earlier": first, "now": 16_353, "min_gain": min_gain, "threads": THREADS}
        plan = portsched.solve(first.instance, **options)
        changes = portsched.changes(plan)
        shifted = sum(task.start != starts[task.key] for task in plan.tasks)
        gain = first.ship_time - plan.ship_time
        row(f"--min-gain {min_gain}", changes and changes.moves, shifted, gain)


def speed() -> None:
    """After the first shift, when nearly all is still to plan."""
    heading("port-60", "seconds")
    instance = portsched.load(ROOT / "benchmarks/harbours/port-60.toml")
    first = portsched.solve(instance, threads=THREADS)
    later = next(replans(first, SHIFT, 1, threads=THREADS)).instance
    for name, work in {
        "planning": lambda: portsched.solve(instance, threads=THREADS),
        "replanning": lambda: portsched.solve(later, earlier=first, now=SHIFT, threads=THREADS),
    }.items():
        row(name, f"{median(timed(work) for _ in range(5)):.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", nargs="*", default=["port", "full"])
    parser.add_argument("--piles", type=int, default=240)
    parser.add_argument("--seeds", type=int, default=1, help="instances of each family")
    parser.add_argument("--shifts", type=int, default=12, help="of 12 hours; 0 for all of them")
    arguments = parser.parse_args()
    logging.getLogger("portsched").setLevel(logging.ERROR)
    steadiness(arguments.families, arguments.piles, arguments.seeds, arguments.shifts or None)
    nothing_changed()
    speed()
