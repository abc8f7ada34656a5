"""Every plan of a tiny instance in which no task could start sooner, timed by the Python DRC."""

from fractions import Fraction

from reference_drc import exact, jobs_of, process


def plans(instance):
    """Each is a dict of Done by task key. Tasks are added in order of start."""
    jobs = jobs_of(instance)

    def extend(done, last, now):
        if len(done) == len(jobs):
            yield done
        for number, job in enumerate(jobs):
            if job.key in done or not all(key in done for key, _ in job.waits_for):
                continue
            for machine in (m for m in instance.reclaimers if m.id in job.minutes):
                task = process(instance, job, machine, done, last)
                if (task.start, number) > now:
                    longer = done | {job.key: task}, last | {machine.id: task}
                    yield from extend(*longer, (task.start, number))

    return extend({}, {}, (-1, 0))


def figures(instance, done, earlier):
    finishes = [
        (
            ship,
            max(d.end for d in done.values() if d.job.ship is ship and d.job.key[0] == "reclaim"),
        )
        for ship in instance.ships
    ]
    makespan = max(d.end for d in done.values())
    ship_time = sum(finish - ship.berthing for ship, finish in finishes)
    owed = sum(
        max(0, finish - ship.due) * exact(ship.demurrage_per_day)
        for ship, finish in finishes
        if ship.due is not None
    )
    return {
        "balanced": float(makespan + Fraction(ship_time, len(finishes))),
        "makespan": makespan,
        "ship_time": ship_time,
        "demurrage": float(Fraction(owed) / 1440),
        "travel": sum(d.travel for d in done.values()),
        "changes": sum(done[task.key].machine.id != task.reclaimer for task in earlier.tasks),
    }
