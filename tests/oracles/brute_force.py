"""Every plan of a tiny instance in which no task could start sooner, timed by the Python DRC."""

from fractions import Fraction
from itertools import combinations, permutations, product

from reference_drc import jobs_of, loaded, process
from terms import Terms, exact


def every_quay(terms):
    """Each way to give the ships berths and an order there, as the queue at each berth."""
    ships = terms.instance.ships
    for chosen in product(*map(terms.berths_for, ships)):
        berths = [berth for berth in dict.fromkeys(chosen) if berth]
        orders = [
            [
                order
                for order in permutations(
                    s for s, at in zip(ships, chosen, strict=True) if at == id
                )
                if all(terms.may_go_before(*pair) for pair in combinations(order, 2))
            ]
            for id in berths
        ]
        for queues in product(*orders):
            yield dict(zip(berths, queues, strict=True))


def plans(instance):
    """Each is a dict of Done by task key. Tasks are added in order of start."""
    terms = Terms(instance)

    def extend(jobs, done, last, now):
        if len(done) == len(jobs):
            yield done
        for number, job in enumerate(jobs):
            if job.key in done or not all(key in done for key in job.waits_for):
                continue
            for option in job.options:
                task = process(terms, job, option, done, last)
                if (task.start, number) > now:
                    longer = done | {job.key: task}, last | {option.machine.id: task}
                    yield from extend(jobs, *longer, (task.start, number))

    for queues in every_quay(terms):
        yield from extend(jobs_of(terms, queues), {}, {}, (-1, 0))


def figures(instance, done, earlier=None):
    """The value of each objective. `changes` is 0 where there is no earlier plan."""
    terms = Terms(instance)
    berths = {d.job.ship.id: d.job.berth for d in done.values() if d.job.key[0] == "reclaim"}
    makespan = max(d.end for d in done.values())
    ship_time = owed = earned = 0
    for ship in instance.ships:
        finish, due = loaded(ship, done), terms.due(ship)
        ship_time += terms.sails(ship, berths[ship.id], finish) - ship.berthing
        if due is not None:
            owed += max(0, finish - due) * exact(ship.demurrage_per_day)
            earned += max(0, due - finish) * exact(ship.despatch_per_day)
    before = earlier.tasks if earlier else ()
    shifted = {t.ship for t in before if t.berth and done[t.key].job.berth != t.berth}
    return {
        "balanced": float(makespan + Fraction(ship_time, len(instance.ships))),
        "makespan": makespan,
        "ship_time": ship_time,
        "demurrage": float(Fraction(owed) / 1440),
        "cost": float(Fraction(owed - earned) / 1440),
        "train_time": sum(done["stack", row.id].end - row.arrival for row in instance.deliveries),
        "travel": sum(d.travel for d in done.values()),
        "changes": len(shifted) + sum(done[t.key].machine.id != t.reclaimer for t in before),
    }
