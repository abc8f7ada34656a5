"""A risk run written the obvious way, for rules 1 to 22. It shares no code with the package.

It draws the same numbers in the same order, so that runs can be compared one by one.
"""

import math
from copy import copy

from reference_drc import jobs_of, loaded, process
from terms import Terms

_MASK = 2**64 - 1


def _scramble(z):
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    z = (z ^ z >> 27) * 0x94D049BB133111EB & _MASK
    return z ^ z >> 31


class Draws:
    """SplitMix64."""

    def __init__(self, seed, run):
        self.state = _scramble(_scramble(seed) + run & _MASK)

    def uniform(self):
        self.state = self.state + 0x9E3779B97F4A7C15 & _MASK
        return ((_scramble(self.state) >> 33) + 1) / 2**31

    def exponential(self, mean):
        return -mean * math.log(self.uniform())

    def normal(self):
        return math.sqrt(self.exponential(2)) * math.cos(2 * math.pi * self.uniform())


def _own(value, general):
    return general if value is None else value


def _arrived(ship, draws, eta_sd):
    """The ship as it turns up."""
    ship = copy(ship)
    if deviation := _own(ship.eta_sd_min, eta_sd):
        time = ship.berthing + round(deviation * draws.normal())
        object.__setattr__(ship, "berthing", time if time > 0 else min(0, ship.berthing))
    return ship


def _minutes(option, draws, rate_cv):
    machine, work, repairs = option.machine, option.minutes, 0
    if variation := _own(machine.rate_cv, rate_cv):
        variance = math.log(1 + variation**2)
        work *= math.exp(math.sqrt(variance) * draws.normal() - variance / 2)
    worked = 0
    while machine.mtbf_h and (worked := worked + draws.exponential(60 * machine.mtbf_h)) < work:
        repairs += draws.exponential(60 * machine.mttr_h)
    return max(1, round(work + repairs))


def simulate(plan, runs, seed, eta_sd, rate_cv):
    """For each run, {ship: (arrival, due, loaded, sails)}. The plan has no history."""
    terms, tasks = Terms(plan.instance), sorted(plan.tasks, key=lambda task: task.start)
    berths = {task.ship: task.berth for task in tasks if task.delivery is None}
    queues = {}
    for id, berth in berths.items():
        if berth is not None:
            queues.setdefault(berth, []).append(plan.instance.ship(id))
    jobs = {job.key: job for job in jobs_of(terms, queues)}
    for run in range(runs):
        draws, done, last = Draws(seed, run), {}, {}
        ships = {ship.id: _arrived(ship, draws, eta_sd) for ship in plan.instance.ships}
        for task in tasks:
            job, way = jobs[task.key], (task.reclaimer, task.route)
            if task.delivery is None:
                ship = ships[task.ship]
                release = max(ship.berthing + ship.pre_load_min, job.pile.ready or 0)
                job = job._replace(release=release)
            option = next(each for each in job.options if (each.machine.id, each.route) == way)
            option = option._replace(minutes=_minutes(option, draws, rate_cv))
            done[task.key] = last[task.reclaimer] = process(terms, job, option, done, last)
        ends = {id: loaded(ship, done) for id, ship in ships.items()}
        yield {
            id: (ship.berthing, terms.due(ship), ends[id], terms.sails(ship, berths[id], ends[id]))
            for id, ship in ships.items()
        }
