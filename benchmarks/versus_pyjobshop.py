"""The search after 1 s beside PyJobShop after 60 s, on the families that PyJobShop can state."""

from itertools import pairwise, permutations

import pyjobshop
from measure import SUITE, THREADS, heading, row, value

import portsched


class Translation:
    """Early travel is a set-up time. An empty first task on each machine is where it begins."""

    def __init__(self, instance: portsched.Instance) -> None:
        self.instance, self.model = instance, pyjobshop.Model()
        self.modes: list[tuple[str | None, str]] = []
        model, machines = self.model, {m.id: self.model.add_machine() for m in instance.reclaimers}
        tasks, last_at_berth = {}, {}
        for ship in sorted(instance.ships, key=lambda ship: ship.berthing):
            job = model.add_job(release_date=ship.berthing)
            for pile in ship.piles:
                tasks[pile] = model.add_task(job, earliest_start=ship.berthing)
                for id, minutes in instance.reclaim_options(pile).items():
                    model.add_mode(tasks[pile], machines[id], minutes)
                    self.modes.append((pile, id))
            for first, second in pairwise([*last_at_berth.get(ship.berth, []), *ship.piles]):
                model.add_end_before_start(tasks[first], tasks[second])
            if ship.berth:
                last_at_berth[ship.berth] = ship.piles[-1:]
        for id, machine in machines.items():
            piles = [pile for pile, other in self.modes if other == id]
            tasks[None] = model.add_task(latest_start=0)
            model.add_mode(tasks[None], machine, 0)
            self.modes.append((None, id))
            for origin, pile in permutations([None, *piles], 2):
                if pile and (minutes := instance.travel_minutes(id, origin, pile)):
                    model.add_setup_time(machine, tasks[origin], tasks[pile], minutes)
        by_makespan = instance.terminal.objective[0] == "makespan"
        model.set_objective(weight_makespan=by_makespan, weight_total_flow_time=not by_makespan)

    def hint(self, plan: portsched.Plan) -> pyjobshop.Solution:
        times = {(task.pile, task.reclaimer): (task.start, task.end) for task in plan.tasks}
        numbers = {machine.id: number for number, machine in enumerate(self.instance.reclaimers)}
        tasks = [
            pyjobshop.ScheduledTask(mode, [numbers[id]], *times.get((pile, id), (0, 0)))
            for mode, (pile, id) in enumerate(self.modes)
            if pile is None or (pile, id) in times
        ]
        return pyjobshop.Solution(self.model.data(), tasks)

    def solve(self, start: portsched.Plan | None) -> str:
        """Its objective, as our checker works it out from its plan."""
        hint = None if start is None else self.hint(start)
        result = self.model.solve(
            time_limit=60, display=False, num_workers=THREADS, initial_solution=hint
        )
        if not result.best.tasks:
            return "no plan"
        tasks = [
            portsched.Task(pile=pile, reclaimer=id, start=task.start, end=task.end)
            for task in result.best.tasks
            for pile, id in [self.modes[task.mode]]
            if pile
        ]
        objective = self.instance.terminal.objective
        plan = portsched.Plan(instance=self.instance, tasks=tasks, objective=objective)
        if violations := portsched.check(self.instance, plan):
            raise SystemExit(f"the translation is wrong: {violations[0].message}")
        return f"{value(plan):,}"


def main() -> None:
    heading("instance", "DRC", "portsched, 1 s", "PyJobShop, 60 s", "the same from DRC's plan")
    for name in (f"{family}-{n}" for family in ("early", "berths") for n in (60, 240, 720)):
        instance = portsched.load(SUITE / f"{name}.toml")
        drc = portsched.solve(instance, method="drc")
        ours = portsched.solve(instance, time_limit=1, threads=THREADS)
        theirs = Translation(instance)
        row(name, f"{value(drc):,}", f"{value(ours):,}", theirs.solve(None), theirs.solve(drc))


if __name__ == "__main__":
    main()
