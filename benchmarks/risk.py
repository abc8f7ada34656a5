"""10,000 runs of port-60's reference plan, beside the plain Python simulation of the tests."""

import sys
import tracemalloc
from pathlib import Path
from time import process_time

import portsched

HERE = Path(__file__).parent
RUNS, PLAIN_RUNS = 10_000, 5


def seconds(work):
    """Of CPU."""
    began = process_time()
    work()
    return process_time() - began


def peak_bytes(plan, runs):
    tracemalloc.start()
    portsched.risk(plan, runs=runs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    sys.path.insert(0, str(HERE.parent / "tests" / "oracles"))
    from reference_risk import simulate

    instance = portsched.load(HERE / "harbours" / "port-60.toml")
    plan = portsched.evaluate(portsched.load_plan(HERE / "harbours/port-60.plan.json", instance))
    ours = min(seconds(lambda: portsched.risk(plan, runs=RUNS, threads=1)) for _ in range(3))
    runs = simulate(plan, 1 + PLAIN_RUNS, 1, 180, 0.1)
    next(runs)  # The first also sets it up.
    plain = seconds(lambda: list(runs)) * RUNS / PLAIN_RUNS
    growth = (peak_bytes(plan, 2 * RUNS) - peak_bytes(plan, RUNS)) / RUNS / len(instance.ships)
    print(f"portsched.risk, one thread: {ours:.3f} s for {RUNS:,} runs")
    print(
        f"plain Python, from {PLAIN_RUNS} runs: {plain:,.0f} s, {plain / ours:,.0f} times as long"
    )
    print(f"memory: {growth:.0f} bytes for each ship and run")


if __name__ == "__main__":
    main()
