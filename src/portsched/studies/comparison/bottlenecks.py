"""The cases that show which resource holds the terminal back: each faster, and each out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time
from typing import Any

from portsched.evaluation.totals import ResourceTotal, resource_totals
from portsched.language import Message
from portsched.model.clock import Clock
from portsched.model.comparison import Case
from portsched.model.instance import Instance
from portsched.model.plan import Plan
from portsched.model.records import Downtime

_GAIN = 0.1
_DAY = 1440


def bottleneck_cases(plan: Plan) -> Iterator[tuple[Case, Instance]]:
    instance, clock = plan.instance, Clock.of(plan.instance.terminal)
    for resource in resource_totals(plan):
        id = resource.id
        if resource.kind != "equipment":
            name = Message("compare.faster", resource=id, share=_GAIN)
            case = Case(name=name, resource=id, change="faster")
            if (faster := _faster(instance, resource)) == instance:
                case = replace(case, change="no_rate", remark=Message("compare.no_rate"))
            yield case, faster
        start = _busiest_day(plan, resource, clock)
        if clock is None:
            name = Message("compare.out_from_minute", resource=id, minute=start)
        else:
            moment = clock.time(start)
            code = "compare.out_on" if moment.time() == time() else "compare.out_from"
            name = Message(code, resource=id, time=moment)
        outage = Downtime(resource=id, start=start, end=start + _DAY)
        out = replace(instance, downtime=[*instance.downtime, outage])
        yield Case(name=name, resource=id, change="out"), out


def _faster(instance: Instance, resource: ResourceTotal) -> Instance:
    """A belt has no rate of its own: it is that of the routes over it."""
    id = resource.id
    if resource.kind == "berth":
        berths = [_raised(row, "rate_t_h") if row.id == id else row for row in instance.berths]
        return replace(instance, berths=berths)
    if resource.kind != "reclaimer":
        routes = [_raised(r, "rate_t_h") if id in r.conveyors else r for r in instance.routes]
        return replace(instance, routes=routes)
    machines = [
        _raised(row, "rate_t_h", "stack_rate_t_h") if row.id == id else row
        for row in instance.reclaimers
    ]
    durations = [
        replace(row, minutes=round(row.minutes / (1 + _GAIN))) if row.reclaimer == id else row
        for row in instance.durations
    ]
    return replace(instance, reclaimers=machines, durations=durations)


def _raised(row: Any, *names: str) -> Any:
    rates = {name: rate for name in names if (rate := getattr(row, name))}
    return replace(row, **{name: round(rate * (1 + _GAIN), 6) for name, rate in rates.items()})


def _busiest_day(plan: Plan, resource: ResourceTotal, clock: Clock | None) -> int:
    """The first minute of the day, from `now` on, on which the plan uses a resource most."""
    now = max(0, plan.now or 0)

    def midnight(minute: int) -> int:
        if clock is None:
            return minute - minute % _DAY
        return clock.minute(datetime.combine(clock.time(minute).date(), time()))

    worked: Counter[int] = Counter({now: 0})
    for task in resource.tasks:
        # In between, a long task fills whole days, and the first of those is as busy as any.
        for minute in {task.start, task.start + _DAY, task.end} if task.start >= now else ():
            worked[max(now, midnight(minute))] = 0
    for task in resource.tasks:
        for day in worked if task.start >= now else ():
            worked[day] += max(0, min(task.end, day + _DAY) - max(task.start, day))
    return min(worked, key=lambda day: (-worked[day], day))
