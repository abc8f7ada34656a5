"""Each ship's berth, turn, stay and loading rate: rules 9, 16 and 19 to 22."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

from ortools.sat.python.cp_model import Domain, IntervalVar, IntVar

from portsched_cpsat._calendars import between
from portsched_cpsat._jobs import Visit
from portsched_cpsat._model import Model
from portsched_cpsat._watch import Watch
from portsched_cpsat._whole import fraction, scale_for

_MOST_RATE = 10**9
"""CP-SAT multiplies rates by minutes, in 64 bits."""


@dataclass(frozen=True)
class Stay:
    """A ship's variables. It may moor or sail later than it could, which never gains anything."""

    at: dict[str | None, IntVar]
    moors: IntVar
    loaded: IntVar
    sails: IntVar


def add_quay(model: Model, watch: Watch) -> dict[Visit, Stay]:
    """Returns the stay of every ship."""
    stays = {}
    guests: dict[str, dict[Visit, Stay]] = defaultdict(dict)
    for visit in model.work.visits.values():
        watch.check()
        stay = stays[visit] = _stay(model, visit) if visit.steps else _past_stay(model, visit)
        for berth in stay.at:
            if berth is not None:
                guests[berth][visit] = stay
            if visit.steps and (limit := model.instance.rate_limit(visit.ship.id, berth)):
                _limit_rate(model, visit, berth, limit)
    for berth, these in guests.items():
        _share_berth(model, berth, these, watch)
    return stays


def _past_stay(model: Model, visit: Visit) -> Stay:
    call = visit.call
    on, *times = (model.integer(at, at, at) for at in (1, call.moors, call.loaded, call.sails))
    return Stay({call.berth: on}, *times)


def _stay(model: Model, visit: Visit) -> Stay:
    cp, instance, ship, call = model.cp, model.instance, visit.ship, visit.call
    latest = max(instance.sails(ship.id, berth, model.horizon) for berth in visit.berths)
    first, last = (call.moors, call.moors) if visit.settled else (ship.berthing, model.horizon)
    stay = Stay(
        at={berth: model.choice(berth == call.berth) for berth in visit.berths},
        moors=model.integer(first, last, call.moors),
        loaded=model.integer(0, model.horizon, call.loaded),
        sails=model.integer(0, latest, call.sails),
    )
    cp.add_exactly_one(stay.at.values())
    for job in visit.jobs:
        modes = model.times[job].modes
        for berth, there in stay.at.items():
            cp.add(there == sum(taken for mode, taken in modes.items() if mode.berth == berth))
    for job in () if visit.settled else visit.steps[0]:
        cp.add(model.begin(job) >= stay.moors + ship.pre_load_min)
    ends = [model.times[job].end for job in visit.steps[-1]]
    cp.add_max_equality(stay.loaded, [*ends, *(task.end for task in visit.history)])
    tides = {berth: between(instance.no_sailing(ship.id, berth), 0, latest) for berth in stay.at}
    cp.add(stay.sails >= stay.loaded + ship.post_load_min)
    for berth, closed in tides.items():
        if closed:
            afloat = Domain.from_intervals([[start, end - 1] for start, end in closed]).complement()
            sails = cp.add_linear_expression_in_domain(stay.sails, afloat)
        else:
            sails = cp.add(stay.sails == stay.loaded + ship.post_load_min)
        sails.only_enforce_if(stay.at[berth])
    return stay


def _share_berth(model: Model, berth: str, stays: dict[Visit, Stay], watch: Watch) -> None:
    """One ship at a time, and in turn. Only history may have put two there at once."""
    cp, changeover = model.cp, model.instance.berth(berth).changeover_min
    coming = {visit: stay for visit, stay in stays.items() if not visit.settled}
    is_open = False
    for visit, stay in coming.items():
        watch.check()
        for other, before in stays.items():
            if model.work.must_follow(visit, other):
                waits = cp.add(stay.moors >= before.sails + changeover)
                waits.only_enforce_if([stay.at[berth], before.at[berth]])
            elif other is not visit and not model.work.must_follow(other, visit):
                is_open = True
    if is_open or any(len(stay.at) > 1 for stay in coming.values()):
        cp.add_no_overlap(_alongside(model, berth, *pair) for pair in coming.items())


def _alongside(model: Model, berth: str, visit: Visit, stay: Stay) -> IntervalVar:
    """From mooring until the berth is free again, if the ship lies there."""
    ship, call, changeover = visit.ship, visit.call, model.instance.berth(berth).changeover_min
    least = ship.pre_load_min + ship.post_load_min + changeover
    for step in visit.steps:
        least += max(min(m.minutes for m in job.modes if m.berth == berth) for job in step)
    most = model.instance.sails(ship.id, berth, model.horizon) + changeover - ship.berthing
    hint = call.sails + changeover - call.moors if call.berth == berth else least
    size = model.integer(least, max(least, most), hint)
    end = stay.sails + changeover
    return model.cp.new_optional_interval_var(stay.moors, size, end, stay.at[berth], "")


def _limit_rate(model: Model, visit: Visit, berth: str | None, limit: float) -> None:
    """Rates that are too fine to be made whole are rounded down, so the bound holds."""
    flows = [
        (interval, fraction(mode.rate_t_h))
        for job in visit.jobs
        for mode, intervals in model.times[job].working.items()
        for interval in (intervals if mode.berth == berth else ())
    ]
    room = fraction(limit)
    # History may exceed the limit. All of it has begun, so what ends last counts first.
    for task in sorted(visit.history, key=lambda task: -task.end):
        if task.end > 0:
            rate = min(room, fraction(model.work.rate_of(task)))
            flows.append((model.cp.new_fixed_size_interval_var(0, task.end, ""), rate))
            room -= rate
    scale = scale_for([fraction(limit), *(rate for _, rate in flows)], _MOST_RATE / fraction(limit))
    demands = [int(rate * scale) for _, rate in flows]
    model.cp.add_cumulative([span for span, _ in flows], demands, int(fraction(limit) * scale))
