"""Whether a plan keeps rules 2 to 22, minute by minute. It shares no code with the package."""

from itertools import combinations

from reference_drc import Done, jobs_of, rail_limit, ready, travel_to, within_rate
from terms import Terms


def is_valid(instance, tasks):
    """`tasks` has each pile and delivery once, with its berth and route, and no history."""
    terms, tasks = Terms(instance), sorted(tasks, key=lambda task: task.start)
    queues = queues_of(terms, tasks)
    if queues is None:
        return False
    jobs = {job.key: job for job in jobs_of(terms, queues)}
    done, last, busy = {}, {}, set()
    for task in tasks:
        job, previous = jobs[task.key], last.get(task.reclaimer)
        ways = {(option.machine.id, option.route): option for option in job.options}
        option = ways.get((task.reclaimer, task.route))
        if option is None or not all(key in done for key in job.waits_for):
            return False
        travel = travel_to(instance, job.pile, option.machine, previous and previous.job.pile)
        sets_off = task.start - travel
        held = {(id, minute) for id in option.holds for minute in range(task.start, task.end)}
        held |= {(task.reclaimer, minute) for minute in range(sets_off, task.end)}
        if (
            sets_off < 0
            or (task.start if instance.terminal.early_travel else sets_off)
            < ready(terms, job, done)
            or held & busy
            or task.end != terms.end(option, job.berth, travel, task.start)
            or not within_rate(terms, job, option, done, task.start, task.end)
            or (
                option.machine.rail and task.start < rail_limit(instance, job, option.machine, done)
            )
        ):
            return False
        busy |= held
        done[task.key] = last[task.reclaimer] = Done(job, option, travel, task.start, task.end)
    return True


def queues_of(terms, tasks):
    """The ships at each berth by their first tasks; None if rule 19 or 20 is broken."""
    ships = {pile: ship for ship in terms.instance.ships for step in ship.steps for pile in step}
    berths, queues = {}, {}
    for task in (task for task in tasks if task.delivery is None):
        ship = ships[task.pile]
        if ship.id not in berths and task.berth:
            queues.setdefault(task.berth, []).append(ship)
        if berths.setdefault(ship.id, task.berth) != task.berth:
            return None
        if task.berth not in terms.berths_for(ship):
            return None
    pairs = (pair for queue in queues.values() for pair in combinations(queue, 2))
    return queues if all(terms.may_go_before(*pair) for pair in pairs) else None
