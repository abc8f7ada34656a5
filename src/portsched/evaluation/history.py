"""What has happened by `now`: an instance's actuals (rule 23), else an earlier plan (rule 14)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from portsched.evaluation.spells import Spell
from portsched.model.arithmetic import exact, plain
from portsched.model.instance import Instance, ways_of
from portsched.model.plan import Plan, Task
from portsched.model.records import Actual
from portsched.model.task import whole_tonnes


def has_actuals(instance: Instance) -> bool:
    """Whether the instance has a record of its own, which is then the whole record."""
    return bool(instance.actuals or _ships_times(instance))


def latest_time(instance: Instance) -> int | None:
    """The time up to which the actuals reach, which is after every start. None without any."""
    ends = [
        max(row.start + 1, row.start if row.end is None else row.end) for row in instance.actuals
    ]
    return max(ends + _ships_times(instance), default=None)


def _ships_times(instance: Instance) -> list[int]:
    return [at for ship in instance.ships for at in (ship.moored, ship.sailed) if at is not None]


def history_of(instance: Instance, earlier: Plan | None, now: int | None) -> tuple[Task, ...]:
    """The spells that began before `now`, in order, with their tonnes, berth, route and travel.

    `earlier` is on this instance's minutes. Beside actuals, it only fills in berths and routes.
    """
    if now is None:
        return ()
    planned = sorted(earlier.tasks, key=_in_order) if earlier else []
    if has_actuals(instance):
        rows = sorted(instance.actuals, key=lambda row: (row.start, row.end is None, row.end))
        stated = [(_as_task(instance, row), row.end is None) for row in rows]
    else:
        stated = [(task, False) for task in planned if task.start < now]
    berths = settled_berths(instance, earlier, [task for task, _ in stated])
    routes = _Routes(instance, planned, [task for task, _ in stated if task.end >= now])
    left: dict[tuple[str, str], Fraction] = {}
    at: dict[str, str] = {}
    history = []
    for task, is_open in stated:
        ship = None if task.delivery else instance.ship_of(task.pile)
        origin, at[task.reclaimer] = at.get(task.reclaimer), task.pile
        travel = task.travel or instance.travel_minutes(task.reclaimer, origin, task.pile)
        berth = berths.get(ship.id) if ship else None
        task = replace(task, berth=berth, travel=travel, under_way=None)
        task = replace(task, route=routes.of(task, running=is_open or task.end > now))
        rest = left.get(task.key, whole_tonnes(instance, task))
        end, moved = task.end, rest if task.tonnes is None else exact(task.tonnes)
        if is_open:
            end, moved = Spell(instance, task).carried_on(now, rest)
        left[task.key] = max(Fraction(0), rest - moved)
        history.append(replace(task, end=end, tonnes=plain(moved)))
    return tuple(sorted(history, key=_in_order))


def _in_order(task: Task) -> tuple[int, int]:
    return task.start, task.end


def _as_task(instance: Instance, row: Actual) -> Task:
    """A row as it is stated. One that is under way has no length yet."""
    return Task(
        pile=instance.delivery(row.delivery).pile if row.delivery else row.pile or "",
        delivery=row.delivery,
        reclaimer=row.reclaimer,
        start=row.start,
        end=row.start if row.end is None else row.end,
        route=row.route,
        tonnes=row.tonnes,
    )


def settled_berths(
    instance: Instance, earlier: Plan | None, history: Iterable[Task]
) -> dict[str, str]:
    """The berth of each ship that has moored, sailed or begun to load, as far as it is known.

    That is the ship's own, or that of its routes, or the earlier plan's.
    """
    begun: dict[str, list[Task]] = {
        ship.id: [] for ship in instance.ships if (ship.moored, ship.sailed) != (None, None)
    }
    for task in history:
        if task.delivery is None and (ship := instance.ship_of(task.pile)):
            begun.setdefault(ship.id, []).append(task)
    planned = berths_of(earlier) if earlier and begun else {}
    routes = ways_of(instance).routes
    serves = {(berth, route.id) for berth in routes for route in routes[berth]}
    settled = {}
    for id, tasks in begun.items():
        berths: Sequence[str] = instance.berths_for(id)
        for task in tasks:
            berths = [berth for berth in berths if berth == task.berth] or berths
            berths = [berth for berth in berths if (berth, task.route) in serves] or berths
        berths = [berth for berth in berths if berth == planned.get(id)] or berths
        if len(berths) == 1:
            settled[id] = berths[0]
    return settled


def berths_of(plan: Plan) -> dict[str, str]:
    """The berth that a plan's tasks name, by ship."""
    ships = ((plan.instance.ship_of(task.pile), task.berth) for task in plan.tasks)
    return {ship.id: berth for ship, berth in ships if ship and berth is not None}


class _Routes:
    """Finds the route of a spell whose row names none."""

    def __init__(self, instance: Instance, planned: Sequence[Task], running: Sequence[Task]):
        self._instance = instance
        self._planned = {
            (t.key, t.reclaimer, at): t.route for t in planned for at in (None, t.start)
        }
        self._taken = {row.route for row in instance.actuals if row.end is None}
        self._taken |= {task.route for task in running}

    def of(self, task: Task, *, running: bool) -> str | None:
        """The earlier plan's, or the only one. A spell that goes on must hold one: a free one."""
        if not ways_of(self._instance).routes:
            return None
        if task.route is not None:
            return task.route
        modes = self._instance.modes(task.pile, delivery=task.delivery, berth=task.berth)
        routes = list(dict.fromkeys(m.route for m in modes if m.reclaimer == task.reclaimer))
        same = self._planned.get((task.key, task.reclaimer, task.start))
        similar = self._planned.get((task.key, task.reclaimer, None))
        if same in routes or len(routes) < 2:
            route = same if same in routes else next(iter(routes), None)
        elif running:
            route = min(routes, key=lambda route: (route in self._taken, route != similar))
        else:
            return None
        if running:
            self._taken.add(route)
        return route
