"""Sets each task of a plan beside the things that it has to come after."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

from portsched.evaluation.intake import Intake
from portsched.evaluation.limits import Kind, Limit
from portsched.evaluation.paths import Path, Paths
from portsched.evaluation.rail import Rail
from portsched.model.arithmetic import micrometres, move_minutes, twice_midpoint
from portsched.model.calls import Stay
from portsched.model.instance import ways_of
from portsched.model.plan import Plan, Task, quay_of, remaining
from portsched.model.records import Pile, Reclaimer, Ship
from portsched.model.task import unmoved

_MINUTE_ZERO = Limit("zero", 0)


@dataclass(slots=True)
class PlacedTask:
    """A task in its place. `pile`, `machine` and `ship` are None where the instance has none."""

    task: Task
    history: bool
    pile: Pile | None
    machine: Reclaimer | None
    ship: Ship | None
    berth: str | None
    """Its ship's, whatever the task says."""
    tonnes: float | None
    path: Path | None = None
    """None where the pile or the machine is."""
    rate: float | None = None
    """Its path's, within its ship's limit."""
    surplus: bool = False
    """Whether nothing was left for it to move."""
    travel: int = 0
    turn: Limit | None = None
    """When its ship could take it: at berthing, or at the end of the entry or spell before."""
    ready: tuple[Limit, ...] = ()
    """The other limits on its ready time."""
    free: Limit = _MINUTE_ZERO
    clear: tuple[Limit, ...] = ()
    """When what it holds and its stretch of rail are clear, and its ship has room for it."""


class Timeline:
    """All tasks of a plan in order of start, each in its place. The plan may break any rule."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.instance = instance = plan.instance
        self.quay = quay_of(plan)
        self.listed = ways_of(instance).listed
        """The rows of `durations`, by pile and reclaimer."""
        self.reclaims: dict[str, list[PlacedTask]] = {}
        """The spells of each pile: its history, and then at most one task for the rest."""
        self.stacks: dict[str, list[PlacedTask]] = {}
        """The same for each delivery."""
        self.tasks = self._placed(sorted(plan.tasks, key=attrgetter("start", "end")))
        past = [placed for placed in self.tasks if placed.history and placed.pile]
        self.left = remaining(instance, (placed.task for placed in past))
        """The tonnes that history leaves of what it touches, by key."""
        self._share_tonnes()
        self._follow_machines()
        self._follow_ships()
        self._follow_deliveries()

    def spells(self, task: Task) -> Sequence[PlacedTask]:
        """The spells of this task's pile or delivery."""
        return (self.reclaims if task.delivery is None else self.stacks).get(task.key[1], ())

    def _placed(self, tasks: Sequence[Task]) -> list[PlacedTask]:
        """The tasks with their records looked up, and no limits yet."""
        instance, now, stays = self.instance, self.plan.now, self.quay.stays
        machines = {machine.id: machine for machine in instance.reclaimers}
        piles = {pile.id: pile for pile in instance.piles}
        trains = {row.id: row for row in instance.deliveries}
        paths = Paths(instance)
        found = []
        for task in tasks:
            ship = berth = None
            if task.delivery is None:
                row = pile = piles.get(task.pile)
                if ship := instance.ship_of(task.pile):
                    berth = stays[ship.id].berth
            else:
                row = train = trains.get(task.delivery)  # type: ignore[assignment]
                pile = train and piles[train.pile]
            machine = machines.get(task.reclaimer)
            history = now is not None and task.start < now
            tonnes = task.tonnes if row is None else row.tonnes
            placed = PlacedTask(task, history, pile, machine, ship, berth, tonnes)
            if row is not None and (path := paths.of(task, berth)):
                placed.path, placed.rate = path, path.rate
            found.append(placed)
        return found

    def _share_tonnes(self) -> None:
        """Rules 1 and 23: history moves what it says, and one later task all that is left."""
        for placed in self.tasks:
            task = placed.task
            if task.delivery is None:
                spells = self.reclaims.setdefault(task.pile, [])
            else:
                spells = self.stacks.setdefault(task.delivery, [])
            if not placed.history:
                left = self.left.get(task.key) if self.left else None
                placed.surplus = left == 0 or bool(spells and not spells[-1].history)
                placed.tonnes = left or placed.tonnes
            elif task.tonnes is not None:
                placed.tonnes = task.tonnes
            elif spells and placed.pile:
                placed.tonnes = unmoved(self.instance, (each.task for each in spells))[task.key]
            if not placed.surplus:
                spells.append(placed)

    def _follow_machines(self) -> None:
        """Rules 5, 6, 10, 13, 17 and 18."""
        instance = self.instance
        up = instance.terminal.rounding == "up"
        rails = {name: Rail(instance, ids) for name, ids in instance.rails.items() if len(ids) > 1}
        at = {machine.id: 2 * micrometres(machine.position_m) for machine in instance.reclaimers}
        free = dict.fromkeys(at, _MINUTE_ZERO)
        holders: dict[str, Task] = {}
        for placed in self.tasks:
            task, machine, pile = placed.task, placed.machine, placed.pile
            if machine is None or pile is None or placed.path is None:
                continue
            id, there = machine.id, twice_midpoint(pile.from_m, pile.to_m)
            placed.travel = move_minutes(abs(there - at[id]), machine.speed_m_min, up)
            at[id] = there
            placed.free = free[id]
            if task.end > placed.free.until:
                free[id] = Limit("reclaimer", task.end, task, id)
            for held, kind in placed.path.holds:
                last = holders.get(held)
                if last is not None:
                    placed.clear += (Limit(kind, last.end, last, held),)
                if last is None or task.end > last.end:
                    holders[held] = task
            if machine.rail in rails and (
                found := rails[machine.rail].enter(task, pile.from_m, pile.to_m)
            ):
                until, other, blocker = found
                placed.clear += (Limit("rail" if blocker else "position", until, blocker, other),)

    def _follow_ships(self) -> None:
        """Rules 4, 7, 8, 9, 16, 21 and 22."""
        rated = {berth.id for berth in self.instance.berths if berth.rate_t_h}
        for stay in self.quay.stays.values():
            self._follow_steps(stay)
            if stay.ship.rate_t_h or stay.berth in rated:
                self._follow_intake(stay)

    def _follow_steps(self, stay: Stay) -> None:
        """Give a ship's tasks their turn."""
        ship = stay.ship
        turn = there = Limit("berthing", ship.berthing, None, ship.id)
        if ship.moored is not None and ship.moored < ship.berthing:
            turn = there = Limit("moored", ship.moored, None, ship.id)
        mooring = self._mooring(stay)
        for entry in ship.piles:
            step = (entry,) if isinstance(entry, str) else entry
            last = None
            for pile in step:
                own = turn
                for placed in self.reclaims.get(pile, ()):
                    task = placed.task
                    placed.turn = own
                    # Once loading has begun, nothing more waits for the ship to be ready.
                    if placed.history or not stay.begun:
                        placed.ready = mooring
                    if placed.pile is not None and placed.pile.ready is not None:
                        placed.ready += (Limit("pile", placed.pile.ready),)
                    if placed.history and task.end > own.until:
                        own = Limit("spell", task.end, task)
                    if last is None or task.end > last.end:
                        last = task
            mooring = ()
            if last is not None:
                kind: Kind = "step" if len(step) > 1 else "order"
                turn = Limit(kind, last.end, last, ship.id) if last.end >= there.until else there

    def _mooring(self, stay: Stay) -> tuple[Limit, ...]:
        """What a ship's first entry waits for, beyond its berthing."""
        ship = stay.ship
        limits: tuple[Limit, ...] = ()
        if ship.moored is not None:
            if ship.moored > ship.berthing:
                limits = (Limit("moored", ship.moored, None, ship.id),)
        elif stay.after is not None:
            before = self.quay.stays[stay.after]
            kind: Kind = "sailing"
            if before.sails == before.loaded and stay.berth in self.quay.fixed:
                kind = "berth"
            elif before.ship.sailed is None and (
                before.sails > before.loaded + before.ship.post_load_min
            ):
                kind = "tide"
            limits = (Limit(kind, stay.berth_free, None, stay.after),)
        if ship.pre_load_min:
            limits += (Limit("pre_load", stay.moors + ship.pre_load_min, None, ship.id),)
        return limits

    def _follow_intake(self, stay: Stay) -> None:
        """Rule 16."""
        ship = stay.ship
        limit = self.instance.rate_limit(ship.id, stay.berth) or 0
        intake = Intake(limit)
        piles = (pile for step in ship.steps for pile in step if pile not in self.listed)
        tasks = [placed for pile in piles for placed in self.reclaims.get(pile, ())]
        for placed in sorted(tasks, key=attrgetter("task.start", "task.end")):
            if placed.rate is not None:
                placed.rate = min(placed.rate, limit)
                if last := intake.enter(placed.task, placed.rate):
                    placed.clear += (Limit("loading_rate", last.end, last, ship.id),)

    def _follow_deliveries(self) -> None:
        """Rule 12."""
        stacked: dict[str, Task] = {}
        for delivery in sorted(self.instance.deliveries, key=attrgetter("arrival")):
            for placed in self.stacks.get(delivery.id, ()):
                placed.ready = (Limit("arrival", delivery.arrival),)
                last = stacked.get(delivery.pile)
                if last is not None:
                    kind: Kind = "spell" if last.delivery == delivery.id else "delivery"
                    placed.ready += (Limit(kind, last.end, last),)
                if last is None or placed.task.end > last.end:
                    stacked[delivery.pile] = placed.task
        for pile, last in stacked.items():
            for placed in self.reclaims.get(pile, ()):
                placed.ready += (Limit("stacking", last.end, last),)
