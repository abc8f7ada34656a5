"""The totals by ship, cause and resource that the console, the report and the workbook show.

Every function takes an evaluated plan, which may break any rule and name unknown ids.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal

from portsched._dataclass import dataclass
from portsched.evaluation.changes import last_spells
from portsched.evaluation.downtime import downtime
from portsched.evaluation.paths import paths_taken
from portsched.evaluation.waits import last_minutes
from portsched.model.instance import Instance
from portsched.model.plan import Call, Cause, Plan, Task
from portsched.model.records import Reclaimer, Ship

Period = tuple[int, int]
ResourceKind = Literal["reclaimer", "berth", "loader", "conveyor", "stacking", "equipment"]
"""By where it is named. A route does not tell a ship loader from a belt, so both are `conveyor`;
`stacking` is what only routes for stacking hold, such as car dumpers; `equipment` is from `uses`.
"""


@dataclass(frozen=True, slots=True, kw_only=True)
class Laytime:
    """A ship's laytime statement. It runs from `begins` until the ship is loaded."""

    begins: int
    due: int
    used: int
    demurrage: float
    despatch: float
    late: int
    """Minutes loaded after `due`; negative for minutes saved."""

    @property
    def allowed(self) -> int:
        return self.due - self.begins


@dataclass(frozen=True, slots=True, kw_only=True)
class ShipTotal:
    """One ship's stay. In a valid plan, `in_port` is loading + paused + post_load + waiting."""

    ship: Ship
    call: Call
    start: int
    finish: int
    tonnes: float
    loading: int
    """Minutes in which at least one pile is being loaded."""
    paused: int
    """Minutes in which piles are under way, and all of them are paused."""
    post_load: int
    waits: Mapping[Cause, int]
    """All other minutes by cause, the largest first: also `anchor`, `pre_load` and `tide`."""
    laytime: Laytime | None

    @property
    def in_port(self) -> int:
        return self.call.sails - self.ship.berthing

    @property
    def waiting(self) -> int:
        return sum(self.waits.values())

    @property
    def anchor(self) -> int:
        return self.waits.get("berth", 0)

    @property
    def pre_load(self) -> int:
        return self.waits.get("pre_load", 0)

    @property
    def tide(self) -> int:
        return self.waits.get("tide", 0)

    @property
    def late(self) -> int:
        return max(0, self.laytime.late) if self.laytime else 0

    @property
    def demurrage(self) -> float:
        return self.laytime.demurrage if self.laytime else 0

    @property
    def despatch(self) -> float:
        return self.laytime.despatch if self.laytime else 0


@dataclass(frozen=True, slots=True, kw_only=True)
class ReclaimerTotal:
    """One machine's work, and its minutes from minute 0 to the makespan."""

    reclaimer: Reclaimer
    tasks: int
    tonnes: float
    """Reclaimed."""
    stacked: float
    working: int
    paused: int
    """Those of `working` in which its task is paused."""
    travelling: int
    down: int
    idle: int


@dataclass(frozen=True, slots=True, kw_only=True)
class ResourceTotal:
    """How much a resource is held, pauses included, from minute 0 to the makespan."""

    id: str
    kind: ResourceKind
    tasks: Sequence[Task]
    in_use: int
    """For a berth, from each ship's mooring to its sailing."""
    share: float


def pause_periods(plan: Plan) -> list[tuple[Period, ...]]:
    """When each task is paused, in the order of `plan.tasks`."""
    if not any(row.pause for row in plan.instance.downtime):
        return [()] * len(plan.tasks)
    return [
        tuple(path.pauses.within(task.start, task.end)) if path and path.pauses else ()
        for task, path in zip(plan.tasks, paths_taken(plan), strict=True)
    ]


def ship_totals(plan: Plan) -> list[ShipTotal]:
    """The ships that have a task in the plan or have sailed, in order of berthing."""
    spells: defaultdict[str | None, list[tuple[Task, Sequence[Period]]]] = defaultdict(list)
    paused = zip(plan.tasks, pause_periods(plan), strict=True)
    for task, pauses in sorted(paused, key=lambda pair: pair[0].start):
        spells[task.ship].append((task, pauses))
    totals = [_ship_total(plan.instance, call, spells[call.ship]) for call in plan.calls]
    return sorted(totals, key=lambda total: total.ship.berthing)


def _ship_total(
    instance: Instance, call: Call, spells: Sequence[tuple[Task, Sequence[Period]]]
) -> ShipTotal:
    """The stay is shared out from its beginning, so that no minute counts twice."""
    ship, tasks = instance.ship(call.ship), [task for task, _ in spells]
    start = tasks[0].start if tasks else min(call.moors + ship.pre_load_min, call.loaded)

    def clipped(minute: int, latest: int) -> int:
        return max(ship.berthing, min(minute, latest, call.sails))

    moors, ready = clipped(call.moors, start), clipped(call.moors + ship.pre_load_min, start)
    loaded = clipped(max([call.loaded, *(task.end for task in tasks)]), call.sails)
    cleared = clipped(loaded + ship.post_load_min, call.sails)
    afloat = clipped(instance.sails(ship.id, call.berth, loaded), call.sails)
    between, last_end = _between_tasks(tasks, ready, loaded)
    waits: Counter[Cause] = Counter()
    waits["berth"], waits["pre_load"] = moors - ship.berthing, ready - moors
    waits["tide"], waits["idle"] = afloat - cleared, call.sails - afloat
    under_way = _covered(((task.start, task.end) for task in tasks), loaded, ready)
    working = _covered((part for spell in spells for part in _worked(*spell)), loaded, ready)
    return ShipTotal(
        ship=ship,
        call=call,
        start=start,
        finish=call.loaded,
        tonnes=sum(instance.pile(pile).tonnes for step in ship.steps for pile in step)
        if ship.sailed is not None
        else sum(task.tonnes or 0 for task in tasks),
        loading=working + loaded - last_end,  # A ship that has sailed needs no rows.
        paused=under_way - working,
        post_load=cleared - loaded,
        waits=dict((waits + between).most_common()),
        laytime=_laytime(instance, ship, call.loaded),
    )


def _between_tasks(tasks: Sequence[Task], since: int, until: int) -> tuple[Counter[Cause], int]:
    """A minute with no task takes its cause from the next to start. Also gives the last end."""
    waits: Counter[Cause] = Counter()
    for task in tasks:
        gap = min(task.start, until) - since
        for cause, minutes in last_minutes(task.waits, gap) if gap > 0 else ():
            waits[cause] += minutes
            gap -= minutes
        if gap > 0:  # Only where piles were loaded out of order.
            waits["idle"] += gap
        since = min(until, max(since, task.start, task.end))
    return waits, since


def _worked(task: Task, pauses: Iterable[Period]) -> Iterator[Period]:
    start = task.start
    for stops, resumes in pauses:
        yield start, stops
        start = resumes
    yield start, task.end


def _laytime(instance: Instance, ship: Ship, loaded: int) -> Laytime | None:
    if (laytime := instance.laytime(ship.id)) is None:
        return None
    begins, due = laytime
    return Laytime(
        begins=begins,
        due=due,
        used=max(0, loaded - begins),
        late=loaded - due,
        demurrage=max(0, loaded - due) * ship.demurrage_per_day / 1440,
        despatch=max(0, due - loaded) * ship.despatch_per_day / 1440,
    )


def cause_totals(ships: Iterable[ShipTotal]) -> dict[Cause, int]:
    """The ships' waiting by cause, the largest first."""
    waits: Counter[Cause] = Counter()
    for ship in ships:
        waits.update(ship.waits)
    return dict(waits.most_common())


def reclaimer_totals(plan: Plan) -> list[ReclaimerTotal]:
    """Every machine of the instance, in the order listed."""
    instance, horizon = plan.instance, max(0, plan.makespan)
    by_machine: defaultdict[str, list[Task]] = defaultdict(list)
    paused: defaultdict[str, list[Period]] = defaultdict(list)
    for task, pauses in zip(plan.tasks, pause_periods(plan), strict=True):
        by_machine[task.reclaimer].append(task)
        paused[task.reclaimer] += pauses
    totals = []
    for machine in instance.reclaimers:
        tasks = by_machine[machine.id]
        work = [(task.start, task.end) for task in tasks]
        use = [(task.start - task.travel, task.end) for task in tasks]
        working, used = _covered(work, horizon), _covered(use, horizon)
        unavailable = _covered([*use, *downtime(instance, machine.id).within(0, horizon)], horizon)
        total = ReclaimerTotal(
            reclaimer=machine,
            tasks=len(tasks),
            tonnes=sum(task.tonnes or 0 for task in tasks if task.delivery is None),
            stacked=sum(task.tonnes or 0 for task in tasks if task.delivery),
            working=working,
            paused=_covered(paused[machine.id], horizon),
            travelling=used - working,
            down=unavailable - used,
            idle=horizon - unavailable,
        )
        totals.append(total)
    return totals


def resource_totals(plan: Plan) -> list[ResourceTotal]:
    """All that a task can hold, used or not, by kind and then in the order listed."""
    instance, horizon = plan.instance, max(0, plan.makespan)
    holders: defaultdict[str, list[Task]] = defaultdict(list)
    for task, path in zip(plan.tasks, paths_taken(plan), strict=True):
        for id in path.resources if path else ():
            holders[id].append(task)
    stays: defaultdict[str | None, list[Period]] = defaultdict(list)
    for call in plan.calls:
        stays[call.berth].append((call.moors, call.sails))
    totals = []
    for id, kind in _resources(instance).items():
        tasks = holders[id]
        held = stays[id] if kind == "berth" else [(task.start, task.end) for task in tasks]
        in_use = _covered(held, horizon)
        share = in_use / horizon if horizon else 0
        totals.append(ResourceTotal(id=id, kind=kind, tasks=tasks, in_use=in_use, share=share))
    return totals


def _resources(instance: Instance) -> dict[str, ResourceKind]:
    machines, ships, berths = instance.reclaimers, instance.ships, instance.berths
    named: list[tuple[ResourceKind, Iterable[Sequence[str]]]] = [
        ("reclaimer", ([machine.id] for machine in machines)),
        ("berth", ([berth.id] for berth in berths)),
        ("berth", ([ship.berth] if ship.berth else ship.berths for ship in ships)),
        ("loader", (berth.loaders for berth in berths)),
        ("conveyor", (machine.conveyors for machine in machines)),
        ("conveyor", (route.conveyors for route in instance.routes if route.berth)),
        ("stacking", (route.conveyors for route in instance.routes)),
        ("equipment", (pile.uses for pile in instance.piles)),
        ("equipment", (train.uses for train in instance.deliveries)),
    ]
    kinds: dict[str, ResourceKind] = {}
    for kind, lists in named:
        for ids in lists:
            for id in ids:
                kinds.setdefault(id, kind)
    return kinds


def _covered(periods: Iterable[Period], horizon: int, since: int = 0) -> int:
    """The minutes of [since, horizon) that lie in at least one period."""
    minutes, reached = 0, since
    for start, end in sorted(periods):
        minutes += max(0, min(end, horizon) - max(start, reached))
        reached = max(reached, end)
    return minutes


def moved_tasks(plan: Plan) -> list[tuple[Task, str]]:
    """The tasks on another reclaimer than in the earlier plan, each with its old reclaimer."""
    before = last_spells(plan.earlier) if plan.earlier else {}
    ahead = (task for task in plan.tasks if plan.now is None or task.start >= plan.now)
    olds = ((task, before.get(task.key, task).reclaimer) for task in ahead)
    return [(task, old) for task, old in olds if old != task.reclaimer]
