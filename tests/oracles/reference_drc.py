"""DRC written the obvious way, for rules 1 to 13. It shares no code with the package."""

import math
from fractions import Fraction
from functools import cache
from typing import NamedTuple


class Job(NamedTuple):
    key: tuple
    pile: object
    ship: object
    release: int
    waits_for: list  # (key, lag)
    minutes: dict  # by reclaimer


class Done(NamedTuple):
    job: Job
    machine: object
    travel: int
    start: int
    end: int


@cache
def exact(number):
    return int(number) if number == int(number) else Fraction(str(number))


def divide(a, b, rounding):
    return a // b if rounding == "down" else -(-a // b)


def jobs_of(instance):
    """Every task, in the order that breaks ties."""
    piles = {pile.id: pile for pile in instance.piles}
    changeover = {berth.id: berth.changeover_min for berth in instance.berths}
    trains = sorted(instance.deliveries, key=lambda train: train.arrival)
    jobs, last_at_berth = {}, {}

    def minutes(pile, tonnes, rate):
        return {
            m.id: max(1, divide(exact(tonnes) * 60, exact(rate(m)), instance.terminal.rounding))
            for m in instance.reclaimers
            if rate(m) and pile.yard in m.yards
        }

    def stack(pile, ship):
        earlier = []
        for train in (train for train in trains if train.pile == pile.id):
            key = ("stack", train.id)
            options = minutes(pile, train.tonnes, lambda m: m.stack_rate_t_h)
            jobs.setdefault(key, Job(key, pile, ship, train.arrival, earlier, options))
            earlier = [*earlier, (key, 0)]
        return earlier

    for ship in sorted(instance.ships, key=lambda ship: ship.berthing):
        before = last_at_berth.get(ship.berth, [])
        for step in ship.steps:
            stacked = [stack(piles[id], ship) for id in step]
            for pile, supplies in zip((piles[id] for id in step), stacked, strict=True):
                options = {d.reclaimer: d.minutes for d in instance.durations if d.pile == pile.id}
                options = options or minutes(pile, pile.tonnes, lambda m: m.rate_t_h)
                if pile.reclaimer:
                    options = {pile.reclaimer: options[pile.reclaimer]}
                key, release = ("reclaim", pile.id), max(ship.berthing, pile.ready or 0)
                jobs[key] = Job(key, pile, ship, release, before + supplies, options)
            before = [(("reclaim", id), 0) for id in step]
        if ship.berth:
            last_at_berth[ship.berth] = [(key, changeover.get(ship.berth, 0)) for key, _ in before]
    for train in trains:
        stack(piles[train.pile], None)
    return list(jobs.values())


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


def process(instance, job, machine, done, last):
    """The job on this machine, as early as it can go after all that is done."""
    ready = max([0, job.release] + [done[key].end + lag for key, lag in job.waits_for])
    previous = last.get(machine.id)
    free, here = 0, 2 * exact(machine.position_m)
    if previous:
        free, here = previous.end, exact(previous.job.pile.from_m) + exact(previous.job.pile.to_m)
    distance = abs(exact(job.pile.from_m) + exact(job.pile.to_m) - here)
    travel = divide(distance, 2 * exact(machine.speed_m_min), instance.terminal.rounding)
    start = max(ready if instance.terminal.early_travel else ready + travel, free + travel)
    leads = {machine.id: travel}
    if job.key[0] == "reclaim":
        leads |= dict.fromkeys([*machine.conveyors, job.ship.berth], 0)
        for other in done.values() if machine.conveyors else ():
            if other.job.key[0] == "reclaim" and {*other.machine.conveyors} & {*machine.conveyors}:
                start = max(start, other.end)
    if machine.rail:
        start = max(start, rail_limit(instance, job, machine, done))
    minutes = job.minutes[machine.id]
    while any(
        stop.resource in leads
        and stop.start < start + minutes
        and start - leads[stop.resource] < stop.end
        for stop in instance.downtime
    ):
        start += 1
    return Done(job, machine, travel, start, start + minutes)


def work_remaining(ship, todo):
    reclaims = (job for job in todo if job.ship is ship and job.key[0] == "reclaim")
    return sum(min(job.minutes.values()) for job in reclaims)


def due(ship):
    return math.inf if ship is None or ship.due is None else ship.due


CRITERIA = {
    "earliest_end": lambda c, todo: c.end,
    "earliest_start": lambda c, todo: c.start,
    "least_travel": lambda c, todo: c.travel,
    "most_work_remaining": lambda c, todo: -work_remaining(c.job.ship, todo),
    "earliest_due": lambda c, todo: due(c.job.ship),
}


def drc(instance, criterion="earliest_end"):
    """{task key: (reclaimer, travel, start, end)}"""
    todo, done, last = jobs_of(instance), {}, {}
    candidates = None
    while todo:
        for machine in instance.reclaimers:
            candidates = candidates or [
                process(instance, job, other, done, last)
                for job in todo
                if all(key in done for key, _ in job.waits_for)
                for other in instance.reclaimers
                if other.id in job.minutes
            ]
            horizon = min((c.end for c in candidates), default=0)
            own = [c for c in candidates if c.machine is machine and c.start < horizon]
            if own:
                choice = min(own, key=lambda c: CRITERIA[criterion](c, todo))
                done[choice.job.key] = last[machine.id] = choice
                todo = [job for job in todo if job is not choice.job]
                candidates = None
    return {key: (d.machine.id, d.travel, d.start, d.end) for key, d in done.items()}
