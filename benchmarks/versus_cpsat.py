"""CP-SAT by itself on the public berth allocation cases: the usual model, and no first plan.

    versus_cpsat.py FOLDER [SECONDS]

It needs plugins/portsched-bap and OR-Tools. FOLDER is that of berths.py.
"""

import sys
from pathlib import Path
from statistics import mean

import portsched_bap
from measure import THREADS, column, heading, row
from ortools.sat.python import cp_model

import portsched


def by_cpsat(instance: portsched.Instance, seconds: float) -> tuple[portsched.Plan, float]:
    """A plan and a bound. A ship is an interval at each berth that can take it, and is at one."""
    model, berths, stays, ends = cp_model.CpModel(), {}, [], []
    opens = {stop.resource: stop.end for stop in instance.downtime}
    for ship in instance.ships:
        options = instance.reclaim_options(ship.id)
        deadline = int(ship.extra["bap_deadline"])
        start, end = (model.new_int_var(ship.berthing, deadline, "") for _ in range(2))
        lasts = model.new_int_var_from_domain(cp_model.Domain.from_values([*options.values()]), "")
        model.add(end == start + lasts)
        taken = {berth: model.new_bool_var("") for berth in options}
        model.add_exactly_one(taken.values())
        model.add(lasts == sum(minutes * taken[berth] for berth, minutes in options.items()))
        for berth, minutes in options.items():
            stay = model.new_optional_fixed_size_interval_var(start, minutes, taken[berth], "")
            berths.setdefault(berth, []).append(stay)
            model.add(start >= opens.get(berth, 0)).only_enforce_if(taken[berth])
            stays.append((ship.id, berth, start, end, taken[berth]))
        ends.append(end - ship.berthing)
    for intervals in berths.values():
        model.add_no_overlap(intervals)
    model.minimize(sum(ends))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, THREADS
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        sys.exit(f"CP-SAT has no plan for {instance.terminal.name}")
    tasks = [
        portsched.Task(pile=id, reclaimer=berth, start=solver.value(start), end=solver.value(end))
        for id, berth, start, end, taken in stays
        if solver.value(taken)
    ]
    plan = portsched.evaluate(portsched.Plan(instance=instance, tasks=tasks))
    if plan.violations:
        sys.exit(f"CP-SAT's plan for {instance.terminal.name}: {plan.violations[0].message}")
    return plan, solver.best_objective_bound


def main(folder: Path, seconds: float) -> None:
    heading("instance", "bounds.csv", f"CP-SAT, {seconds:g} s", "above", "its bound", "below")
    above, below = [], []
    for name, bound in column(folder / "bounds.csv", "lower_bound").items():
        plan, own = by_cpsat(portsched_bap.load(folder / f"{name}.txt", "machines"), seconds)
        above.append(plan.ship_time / bound - 1)
        below.append(1 - own / bound)
        its = f"{own:,.0f}", f"{below[-1]:.2%}"
        row(name, f"{bound:,}", f"{plan.ship_time:,}", f"{above[-1]:.2%}", *its)
    print(f"\nIts plans are {mean(above):.2%} above, and its bound {mean(below):.2%} below.")


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]) if len(sys.argv) > 2 else 60)
