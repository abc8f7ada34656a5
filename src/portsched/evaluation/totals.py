"""The totals by ship, cause and machine that the console, the report and the workbook show.

Every function takes an evaluated plan, which may break any rule and name unknown ids.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from portsched.evaluation.downtime import downtime
from portsched.evaluation.waits import last_minutes
from portsched.model.instance import Instance
from portsched.model.plan import Cause, Plan, Task
from portsched.model.records import Reclaimer, Ship


@dataclass(frozen=True, slots=True, kw_only=True)
class ShipTotal:
    """One ship's stay. In a valid plan, `in_port` is `loading` plus `waiting`."""

    ship: Ship
    start: int
    finish: int
    tonnes: float
    loading: int
    """Minutes in which at least one pile is being loaded."""
    waits: Mapping[Cause, int]
    """Minutes in which none is, by cause, the largest first."""

    @property
    def in_port(self) -> int:
        return self.finish - self.ship.berthing

    @property
    def waiting(self) -> int:
        return sum(self.waits.values())

    @property
    def late(self) -> int:
        return 0 if self.ship.due is None else max(0, self.finish - self.ship.due)

    @property
    def demurrage(self) -> float:
        return self.late * self.ship.demurrage_per_day / 1440


@dataclass(frozen=True, slots=True, kw_only=True)
class ReclaimerTotal:
    """One machine's work, and its minutes from minute 0 to the makespan."""

    reclaimer: Reclaimer
    tasks: int
    tonnes: float
    """Reclaimed."""
    stacked: float
    working: int
    travelling: int
    down: int
    idle: int


def ship_totals(plan: Plan) -> list[ShipTotal]:
    """The ships that have a task in the plan, in order of berthing."""
    tasks: defaultdict[str | None, list[Task]] = defaultdict(list)
    for task in sorted(plan.tasks, key=lambda task: task.start):
        tasks[task.ship].append(task)
    ships = sorted(plan.instance.ships, key=lambda ship: ship.berthing)
    return [_ship_total(plan, ship, tasks[ship.id]) for ship in ships if ship.id in tasks]


def _ship_total(plan: Plan, ship: Ship, tasks: Sequence[Task]) -> ShipTotal:
    """A minute in which nothing is loaded takes its cause from the next task to start."""
    waits: Counter[Cause] = Counter()
    loading, covered = 0, ship.berthing
    for task in tasks:
        pause = task.start - covered
        for cause, minutes in last_minutes(task.waits, pause):
            waits[cause] += minutes
            pause -= minutes
        if pause > 0:  # Only where piles were loaded out of order.
            waits["idle"] += pause
        loading += max(0, task.end - max(covered, task.start))
        covered = max(covered, task.start, task.end)
    return ShipTotal(
        ship=ship,
        start=tasks[0].start,
        finish=plan.finishes[ship.id],
        tonnes=sum(plan.instance.pile(task.pile).tonnes for task in tasks),
        loading=loading,
        waits=dict(waits.most_common()),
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
    tonnes = task_tonnes(instance)
    by_machine = defaultdict(list)
    for task in plan.tasks:
        by_machine[task.reclaimer].append(task)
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
            tonnes=sum(tonnes.get(task.key, 0) for task in tasks if task.delivery is None),
            stacked=sum(tonnes.get(task.key, 0) for task in tasks if task.delivery),
            working=working,
            travelling=used - working,
            down=unavailable - used,
            idle=horizon - unavailable,
        )
        totals.append(total)
    return totals


def _covered(periods: Iterable[tuple[int, int]], horizon: int) -> int:
    """The minutes of [0, horizon) that lie in at least one period."""
    minutes = reached = 0
    for start, end in sorted(periods):
        minutes += max(0, min(end, horizon) - max(start, reached))
        reached = max(reached, end)
    return minutes


def moved_tasks(plan: Plan) -> list[tuple[Task, str]]:
    """The tasks on another reclaimer than in the earlier plan, each with its old reclaimer."""
    before = {task.key: task.reclaimer for task in plan.earlier.tasks} if plan.earlier else {}
    olds = ((task, before.get(task.key, task.reclaimer)) for task in plan.tasks)
    return [(task, old) for task, old in olds if old != task.reclaimer]


def task_tonnes(instance: Instance) -> dict[tuple[str, str], float]:
    """What each task reclaims or stacks, by the task's key."""
    tonnes = {("reclaim", pile.id): pile.tonnes for pile in instance.piles}
    return tonnes | {("stack", delivery.id): delivery.tonnes for delivery in instance.deliveries}
