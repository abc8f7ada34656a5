"""DRC written the obvious way, for rules 1 to 22. It shares no code with the package."""

import math
from typing import NamedTuple

from terms import Terms, divide, exact, piles_of


class Job(NamedTuple):
    key: tuple
    pile: object
    ship: object
    berth: object  # None for a delivery
    release: int
    waits_for: list  # keys
    options: list
    after: object = None  # For a first entry: the ship before it at the berth.
    due: float = math.inf


class Done(NamedTuple):
    job: Job
    option: object
    travel: int
    start: int
    end: int

    @property
    def machine(self):
        return self.option.machine


def first_come(terms):
    """The ships at each berth, in order. Each takes the berth at which it expects to moor first."""
    queues, free = {}, {}
    for ship in sorted(terms.instance.ships, key=terms.rank):
        moors = {id: max(ship.berthing, free.get(id, -math.inf)) for id in terms.berths_for(ship)}
        if berth := min(moors, key=moors.get):
            options = (terms.reclaim_options(terms.piles[id], ship, berth) for id in piles_of(ship))
            work = sum(min(option.minutes for option in each) for each in options)
            begins = max(0, moors[berth] + ship.pre_load_min)
            free[berth] = terms.vacated(ship, berth, begins + work)
            queues.setdefault(berth, []).append(ship)
    return queues


def jobs_of(terms, queues):
    """Every task, in the order that breaks ties."""
    trains = sorted(terms.instance.deliveries, key=lambda train: train.arrival)
    places = {
        ship.id: (berth, queue[place - 1] if place else None)
        for berth, queue in queues.items()
        for place, ship in enumerate(queue)
    }
    jobs = {}

    def stack(pile, ship, due):
        earlier = []
        for train in (train for train in trains if train.pile == pile.id):
            key, options = ("stack", train.id), terms.stack_options(train)
            jobs.setdefault(
                key, Job(key, pile, ship, None, train.arrival, earlier, options, due=due)
            )
            earlier = [*earlier, key]
        return earlier

    for ship in sorted(terms.instance.ships, key=lambda ship: ship.berthing):
        berth, after = places.get(ship.id, (None, None))
        before = [("reclaim", id) for id in piles_of(after)] if after else []
        due = math.inf if terms.due(ship) is None else terms.due(ship)
        for step in ship.steps:
            stacked = [stack(terms.piles[id], ship, due) for id in step]
            for pile, supplies in zip(map(terms.piles.get, step), stacked, strict=True):
                key, options = ("reclaim", pile.id), terms.reclaim_options(pile, ship, berth)
                release = max(ship.berthing + ship.pre_load_min, pile.ready or 0)
                waits_for = before + supplies
                jobs[key] = Job(key, pile, ship, berth, release, waits_for, options, after, due)
            before, after = [("reclaim", id) for id in step], None
    for train in trains:
        stack(terms.piles[train.pile], None, math.inf)
    return list(jobs.values())


def loaded(ship, done):
    return max(done["reclaim", id].end for id in piles_of(ship))


def ready(terms, job, done):
    limits = [0, job.release, *(done[key].end for key in job.waits_for)]
    if job.after:
        vacated = terms.vacated(job.after, job.berth, loaded(job.after, done))
        limits.append(vacated + job.ship.pre_load_min)
    return max(limits)


def rail_limit(instance, job, machine, done):
    rail = [m for m in instance.reclaimers if m.rail == machine.rail]
    rail.sort(key=lambda m: m.position_m)
    slowest = min(exact(m.speed_m_min) for m in rail)
    stood = [(m, m.position_m, m.position_m, 0) for m in rail]
    stood += [(d.machine, d.job.pile.from_m, d.job.pile.to_m, d.end) for d in done.values()]
    limit = 0
    for other, from_m, to_m, end in stood:
        if other in rail and other != machine:
            places = rail.index(machine) - rail.index(other)
            left, right = (to_m, job.pile.from_m) if places > 0 else (job.pile.to_m, from_m)
            overlap = exact(left) + abs(places) * exact(instance.terminal.rail_gap_m) - exact(right)
            if overlap > 0:
                limit = max(limit, end + divide(overlap, slowest, "up"))
    return limit


def within_rate(terms, job, option, done, start, end):
    """Rule 16."""
    if job.key[0] == "stack" or (limit := terms.limit(job.ship, job.berth)) == math.inf:
        return True
    others = [d for d in done.values() if d.job.key[0] == "reclaim" and d.job.ship is job.ship]
    others = [d for d in others if d.start < end and start < d.end]
    return all(
        option.rate + sum(d.option.rate for d in others if d.start <= minute < d.end) <= limit
        for minute in (range(start, end) if others else ())
    )


def travel_to(instance, pile, machine, previous):
    """From the pile `previous`, or from where the machine starts."""
    here = 2 * exact(machine.position_m)
    if previous:
        here = exact(previous.from_m) + exact(previous.to_m)
    distance = abs(exact(pile.from_m) + exact(pile.to_m) - here)
    return divide(distance, 2 * exact(machine.speed_m_min), instance.terminal.rounding)


def process(terms, job, option, done, last):
    """The job on this machine and route, as early as it can go after all that is done."""
    instance, machine = terms.instance, option.machine
    previous = last.get(machine.id)
    travel = travel_to(instance, job.pile, machine, previous and previous.job.pile)
    start = ready(terms, job, done) + (0 if instance.terminal.early_travel else travel)
    start = max(start, (previous.end if previous else 0) + travel)
    if option.holds:
        start = max([start, *(d.end for d in done.values() if d.option.holds & option.holds)])
    if machine.rail:
        start = max(start, rail_limit(instance, job, machine, done))
    while True:
        end = terms.end(option, job.berth, travel, start)
        if end is not None and within_rate(terms, job, option, done, start, end):
            return Done(job, option, travel, start, end)
        start += 1


def work_remaining(ship, todo):
    reclaims = (job for job in todo if job.ship is ship and job.key[0] == "reclaim")
    return sum(min(option.minutes for option in job.options) for job in reclaims)


CRITERIA = {
    "earliest_end": lambda c, todo: c.end,
    "earliest_start": lambda c, todo: c.start,
    "least_travel": lambda c, todo: c.travel,
    "most_work_remaining": lambda c, todo: -work_remaining(c.job.ship, todo),
    "earliest_due": lambda c, todo: c.job.due,
}


def dispatch(instance, criterion="earliest_end"):
    """A Done for each task key."""
    terms = Terms(instance)
    todo, done, last = jobs_of(terms, first_come(terms)), {}, {}
    candidates = None
    while todo:
        for machine in instance.reclaimers:
            candidates = candidates or [
                process(terms, job, option, done, last)
                for job in todo
                if all(key in done for key in job.waits_for)
                for option in job.options
            ]
            horizon = min((c.end for c in candidates), default=0)
            own = [c for c in candidates if c.machine is machine and c.start < horizon]
            if own:
                choice = min(own, key=lambda c: CRITERIA[criterion](c, todo))
                done[choice.job.key] = last[machine.id] = choice
                todo = [job for job in todo if job is not choice.job]
                candidates = None
    return done


def drc(instance, criterion="earliest_end"):
    """{task key: (reclaimer, travel, start, end)}"""
    done = dispatch(instance, criterion)
    return {key: (d.machine.id, d.travel, d.start, d.end) for key, d in done.items()}


def task_fields(done):
    """The arguments of a Task for each Done."""
    return [
        {
            "pile": d.job.pile.id,
            "delivery": id if kind == "stack" else None,
            "reclaimer": d.machine.id,
            "berth": d.job.berth,
            "route": d.option.route,
            "start": d.start,
            "end": d.end,
        }
        for (kind, id), d in done.items()
    ]
