"""The totals and the words that the terminal, the report and the workbook share.

Every function takes an evaluated plan, which may break any rule and name unknown ids.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from portsched.evaluation.downtime import Outages
from portsched.evaluation.waits import last_minutes
from portsched.model.clock import Clock
from portsched.model.instance import Reclaimer, Ship
from portsched.model.plan import Cause, Plan, Task, Wait

CAUSE_WORDS: Mapping[Cause, str] = {
    "berth": "berth taken",
    "pile": "pile not ready",
    "stacking": "pile not stacked",
    "reclaimer": "reclaimer busy",
    "conveyor": "conveyor busy",
    "rail": "rail not clear",
    "downtime": "downtime",
    "travel": "travel",
    "now": "before the plan",
    "idle": "slack",
}
_WITH_OTHER: Mapping[Cause, str] = {
    "berth": "berth taken by {}",
    "stacking": "delivery {} not stacked",
    "reclaimer": "reclaimer busy with {}",
    "conveyor": "conveyor busy with {}",
    "rail": "rail not clear of {}",
    "downtime": "{} down",
}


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
    outages = Outages(instance.downtime)
    piles = {pile.id: pile.tonnes for pile in instance.piles}
    deliveries = {delivery.id: delivery.tonnes for delivery in instance.deliveries}
    by_machine = defaultdict(list)
    for task in plan.tasks:
        by_machine[task.reclaimer].append(task)
    totals = []
    for machine in instance.reclaimers:
        tasks = by_machine[machine.id]
        work = [(task.start, task.end) for task in tasks]
        use = [(task.start - task.travel, task.end) for task in tasks]
        working, used = _covered(work, horizon), _covered(use, horizon)
        unavailable = _covered(use + outages.periods(machine.id), horizon)
        total = ReclaimerTotal(
            reclaimer=machine,
            tasks=len(tasks),
            tonnes=sum(piles.get(task.pile, 0) for task in tasks if task.delivery is None),
            stacked=sum(deliveries.get(task.delivery, 0) for task in tasks if task.delivery),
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


def wait_words(wait: Wait) -> str:
    """A wait's cause with what was in the way, such as "reclaimer busy with P03"."""
    if wait.other is None or wait.cause not in _WITH_OTHER:
        return CAUSE_WORDS[wait.cause]
    return _WITH_OTHER[wait.cause].format(wait.other)


def time_words(minute: int, clock: Clock | None, form: str = "%Y-%m-%d %H:%M") -> str:
    """A moment as a clock time where that is known, and otherwise as its minute."""
    try:
        return f"{minute:,}" if clock is None else clock.time(minute).strftime(form)
    except OverflowError:
        return f"{minute:,}"


def span_words(minutes: float) -> str:
    """A length of time, such as "45 min", "3 h 05 min" or "2 d 4 h 10 min"."""
    hours, rest = divmod(abs(round(minutes)), 60)
    days, hours = divmod(hours, 24)
    sign = "-" if round(minutes) < 0 else ""
    if days:
        return f"{sign}{days:,} d {hours} h {rest:02} min"
    return f"{sign}{hours} h {rest:02} min" if hours else f"{sign}{rest} min"


def number_words(value: float, decimals: int = 3) -> str:
    """A number with its thousands marked and no trailing zeros, such as "20,258.625"."""
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def figure_words(objective: str, value: float) -> str:
    """An objective's value: money to the cent, and the others to three decimals at most."""
    return f"{value:,.2f}" if objective == "demurrage" and value else number_words(value)


def count_words(number: int, one: str, many: str | None = None) -> str:
    """A count with its noun, such as "1 ship" or "14 deliveries"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def share_words(share: float) -> str:
    """A share in per cent. One that is not 0 never looks like it."""
    return "under 0.01%" if 0 < share < 0.0001 else f"{share:.{2 if 0 < share < 0.01 else 1}%}"
