"""Rules 10, 17 and 18: what a machine holds on its route, and when any of that is stopped."""

from __future__ import annotations

from collections.abc import Sequence

from portsched._dataclass import dataclass
from portsched.evaluation.downtime import Calendar, downtime, pauses
from portsched.evaluation.limits import Kind
from portsched.model.instance import Instance, ways_of
from portsched.model.plan import Plan
from portsched.model.records import Reclaimer, Route

_Key = tuple[str, bool, str | None, str | None, Sequence[str]]


@dataclass(slots=True)
class Path:
    """The ore's way between a machine and a ship or a train. Many tasks share one."""

    route: str | None
    """As the task names it, or else the only one possible."""
    choices: Sequence[str] | None
    """The routes that are open to the machine; None where no route is needed."""
    allowed: bool
    """Whether the route is one of those."""
    rate: float | None
    """The lower of the machine's and the route's; None if the machine does no such work."""
    holds: tuple[tuple[str, Kind], ...]
    resources: tuple[str, ...]
    """The machine, then all that it holds, then the berth."""
    down: tuple[tuple[str, Calendar], ...]
    """The resources that are ever down."""
    pauses: Calendar | None


class Paths(dict[_Key, Path | None]):
    """By machine, whether it stacks, berth, route and `uses`. None for an unknown machine."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._machines = {machine.id: machine for machine in instance.reclaimers}

    def __missing__(self, key: _Key) -> Path | None:
        machine = self._machines.get(key[0])
        found = self[key] = _path(self._instance, machine, *key[1:]) if machine else None
        return found


def paths_taken(plan: Plan) -> list[Path | None]:
    """The path of each task of an evaluated plan."""
    instance, paths = plan.instance, Paths(plan.instance)
    uses = {("reclaim", pile.id): pile.uses for pile in instance.piles}
    uses |= {("stack", row.id): row.uses for row in instance.deliveries}
    return [
        paths[
            task.reclaimer,
            task.delivery is not None,
            task.berth,
            task.route,
            uses.get(task.key, ()),
        ]
        for task in plan.tasks
    ]


def _path(
    instance: Instance,
    machine: Reclaimer,
    stacks: bool,
    berth: str | None,
    named: str | None,
    uses: Sequence[str],
) -> Path:
    """A route that is not open to the machine still counts, as history may have taken it."""
    routes = ways_of(instance).routes.get(berth) if stacks or berth is not None else None
    choices = [row.id for row in routes or () if row.reclaimer in (None, machine.id)]
    if named is None and len(choices) == 1:
        named = choices[0]
    route = next((row for row in routes or () if row.id == named), None)
    rate = machine.stack_rate_t_h if stacks else machine.rate_t_h
    if rate and route and route.rate_t_h:
        rate = min(rate, route.rate_t_h)
    holds = _holds(() if stacks else machine.conveyors, route, uses)
    resources = (machine.id, *holds) if berth is None else (machine.id, *holds, berth)
    down: tuple[tuple[str, Calendar], ...] = ()
    paused = None
    if instance.downtime:
        down = tuple((id, periods) for id in resources if (periods := downtime(instance, id)))
        paused = pauses(instance, resources) or None
    return Path(
        route=named,
        choices=None if routes is None else choices,
        allowed=named is None if routes is None else named in choices,
        rate=rate,
        holds=tuple(holds.items()),
        resources=resources,
        down=down,
        pauses=paused,
    )


def _holds(own: Sequence[str], route: Route | None, uses: Sequence[str]) -> dict[str, Kind]:
    holds: dict[str, Kind] = dict.fromkeys(own, "conveyor")
    for id in route.conveyors if route else ():
        holds.setdefault(id, "route")
    for id in uses:
        holds.setdefault(id, "equipment")
    return holds
