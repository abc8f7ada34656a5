"""How long it takes to read an instance in each form, and to write each kind of plan."""

from functools import partial
from statistics import median

from measure import SCRATCH, SUITE, generated, heading, row, timed

import portsched


def main() -> None:
    heading("read full 10,000 from", "time")
    instance = portsched.load(generated("full", 10_000))
    for name in ("week.json", "week.toml", "week.xlsx", "week-csv"):
        portsched.write_instance(instance, SCRATCH / name)
        seconds = median(timed(partial(portsched.load, SCRATCH / name)) for _ in range(3))
        row(name, f"{seconds:.2f} s")
    heading("write full-720 as", "first time in a process")
    plan = portsched.solve(portsched.load(SUITE / "full-720.toml"), method="drc")
    for name in ("plan.html", "plan.svg", "plan.xlsx", "plan.csv", "plan.json"):
        row(name, f"{timed(partial(portsched.write, plan, SCRATCH / name)):.2f} s")


if __name__ == "__main__":
    main()
