"""Faults of repeating downtime and of actuals, in an instance whose references hold."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from portsched.language import Message
from portsched.model.arithmetic import MAX_PERIODS, MAX_TIME
from portsched.model.periods import EVERY_RECLAIMER, repeats
from portsched.model.validation.links import Fault, named
from portsched.model.values import shown


def downtime_faults(instance: Any) -> Iterator[Fault]:
    """`instance` is the Instance that is being built."""
    for entry, machine in enumerate(instance.reclaimers):
        if (machine.mtbf_h is None) != (machine.mttr_h is None):
            message = Message("faults.half_a_failure", machine=named("reclaimer", machine))
            yield Fault("reclaimers", entry, "mttr_h" if machine.mtbf_h else "mtbf_h", message)
    faults = list(_repeats(instance))
    yield from faults or _pauses(instance)


def _repeats(instance: Any) -> Iterator[Fault]:
    counts = [row.times or 1 for row in instance.downtime]
    for entry, (row, times) in enumerate(zip(instance.downtime, counts, strict=True)):
        if row.every_min is None and times > 1:
            yield Fault("downtime", entry, "every_min", Message("faults.no_every", times=times))
        elif row.every_min is not None and row.times is None:
            yield Fault("downtime", entry, "times", Message("faults.no_times", every=row.every_min))
        elif row.end + (times - 1) * (row.every_min or 0) > MAX_TIME:
            message = Message("faults.repeats_too_far", times=times, limit=MAX_TIME)
            yield Fault("downtime", entry, "times", message)
    if sum(counts) > max(MAX_PERIODS, len(counts)):
        message = Message("faults.too_many_periods", periods=sum(counts), limit=MAX_PERIODS)
        yield Fault("downtime", counts.index(max(counts)), "times", message)


def _pauses(instance: Any) -> Iterator[Fault]:
    """Repeating pauses leave no time to work if, together, they outlast their longest cycle."""
    entries: dict[str, list[int]] = {}
    for entry, row in enumerate(instance.downtime):
        if row.pause and (row.times or 1) > 1:
            entries.setdefault(row.resource, []).append(entry)
    machines = {machine.id for machine in instance.reclaimers}
    for resource, own in entries.items():
        shared = entries.get(EVERY_RECLAIMER, []) if resource in machines else []
        rows = [instance.downtime[entry] for entry in (*own, *shared)]
        starts, ends = repeats(rows).T
        if (ends - starts).max() >= max(row.every_min for row in rows):
            message = Message("faults.no_time_to_work", resource=shown(resource))
            yield Fault("downtime", own[-1], "every_min", message)


def actuals_faults(instance: Any) -> Iterator[Fault]:
    """Rows that cannot be placed at all. Those that only break a rule are history, and stand."""
    for entry, row in enumerate(instance.actuals):
        if row.end is not None and row.end < row.start:
            yield Fault("actuals", entry, "end", Message("faults.actual_ends_first"))
        if row.delivery is not None:
            train = instance.delivery(row.delivery)
            if row.pile not in (None, train.pile):
                piles = {"pile": shown(train.pile), "given": shown(row.pile)}
                message = Message(
                    "faults.actual_elsewhere", delivery=named("delivery", train), **piles
                )
                yield Fault("actuals", entry, "pile", message)
        elif row.pile is None:
            yield Fault("actuals", entry, "pile", Message("faults.actual_of_nothing"))
        elif instance.ship_of(row.pile) is None:
            message = Message("faults.actual_of_stock", pile=named("pile", instance.pile(row.pile)))
            yield Fault("actuals", entry, "pile", message)
