"""Sets each task of a plan beside the things that it has to come after."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import attrgetter

from portsched._dataclass import dataclass
from portsched.evaluation.intake import Intake
from portsched.evaluation.limits import Kind, Limit
from portsched.evaluation.paths import Path, Paths
from portsched.evaluation.rail import Rail
from portsched.model.arithmetic import MICROMETRES, micrometres, ratio, twice_midpoint
from portsched.model.calls import Stay
from portsched.model.instance import piles_by_id, ships_by_pile, ways_of
from portsched.model.plan import Plan, Task, Wait, quay_of, remaining
from portsched.model.records import Delivery, Pile, Reclaimer, Ship
from portsched.model.task import unmoved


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
    path: Path | None
    """None where the pile or the machine is."""
    rate: float | None = None
    """Its path's, within its ship's limit."""
    surplus: bool = False
    """Whether nothing was left for it to move."""
    travel: int = 0
    there: Limit | None = None
    """When its ship is in port."""
    follows: Task | None = None
    """The last task of the entry before it or, as `how` says, its pile's last spell."""
    how: Kind = "order"
    ready: tuple[Limit, ...] = ()
    """The other limits on its ready time."""
    after: Task | None = None
    """The task that its machine has to finish first."""
    clear: tuple[Limit, ...] = ()
    """When what it holds and its stretch of rail are clear, and its ship has room for it."""
    explain: Callable[[PlacedTask], tuple[Wait, ...]] | None = None

    def __call__(self) -> tuple[Wait, ...]:
        """Its waits. A Task keeps this until they are read, and so needs no closure of its own."""
        return self.explain(self) if self.explain else ()

    @property
    def turn(self) -> Limit | None:
        """When its ship could take it. Like `free`, it is too seldom needed to be kept."""
        last, there = self.follows, self.there
        if last is None or there is None:
            return there
        return Limit(self.how, last.end, last, None if self.how == "spell" else there.owner)

    @property
    def free(self) -> Limit:
        """When its machine is free."""
        last = self.after
        return (
            Limit("zero", 0) if last is None else Limit("reclaimer", last.end, last, last.reclaimer)
        )


class _Machine:
    """Where a machine is, in doubled micrometres, and its speed as a fraction in those."""

    __slots__ = ("at", "free", "last", "rail", "rounding", "speed", "unit")

    def __init__(self, machine: Reclaimer, rail: Rail | None, up: bool) -> None:
        metres, self.unit = ratio(machine.speed_m_min)
        self.at, self.speed = 2 * micrometres(machine.position_m), 2 * MICROMETRES * metres
        self.rounding = self.speed - 1 if up else 0
        self.rail, self.free = rail, 0
        self.last: Task | None = None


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
        tasks = sorted(plan.tasks, key=attrgetter("end"))
        tasks.sort(key=attrgetter("start"))  # Twice by a number is quicker than once by a pair.
        self.left = remaining(instance, self._history(tasks))
        """The tonnes that history leaves of what it touches, by key."""
        self.tasks = self._placed(tasks)
        self._follow_machines()
        self._follow_ships()
        self._follow_deliveries()

    def _history(self, tasks: Sequence[Task]) -> list[Task]:
        """As far as the instance knows its piles and deliveries."""
        if (now := self.plan.now) is None:
            return []
        known = {("reclaim", pile.id) for pile in self.instance.piles}
        known |= {("stack", row.id) for row in self.instance.deliveries}
        return [task for task in tasks if task.start < now and task.key in known]

    def _placed(self, tasks: Sequence[Task]) -> list[PlacedTask]:
        """The tasks with their records looked up, and no limits yet."""
        instance, now, stays = self.instance, self.plan.now, self.quay.stays
        piles, ships = piles_by_id(instance), ships_by_pile(instance)
        trains = {row.id: row for row in instance.deliveries}
        machines = {machine.id: machine for machine in instance.reclaimers}
        paths, found = Paths(instance), []
        row: Pile | Delivery | None
        for task in tasks:
            ship = berth = path = None
            if task.delivery is None:
                id, stacks, spells = task.pile, False, self.reclaims
                row = pile = piles.get(id)
                if ship := ships.get(id):
                    berth = stays[ship.id].berth
            else:
                id, stacks, spells = task.delivery, True, self.stacks
                row = trains.get(id)
                pile = piles[row.pile] if row else None
            tonnes = task.tonnes
            if row is not None:
                path, tonnes = (
                    paths[task.reclaimer, stacks, berth, task.route, row.uses],
                    row.tonnes,
                )
            history = now is not None and task.start < now
            machine = machines.get(task.reclaimer)
            placed = PlacedTask(task, history, pile, machine, ship, berth, tonnes, path)
            found.append(placed)
            own = spells.setdefault(id, [])
            if history or own or (self.left and task.key in self.left):
                self._add_spell(placed, own)
            else:
                own.append(placed)
        return found

    def _add_spell(self, placed: PlacedTask, spells: list[PlacedTask]) -> None:
        """Rules 1 and 23: history moves what it says, and one later task all that is left."""
        task = placed.task
        if not placed.history:
            left = self.left.get(task.key)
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
        states = {
            each.id: _Machine(each, rails.get(each.rail or ""), up) for each in instance.reclaimers
        }
        holders: dict[str, Task] = {}
        for placed in self.tasks:
            task, pile, path = placed.task, placed.pile, placed.path
            if pile is None or path is None:
                continue
            state = states[task.reclaimer]
            there = twice_midpoint(pile.from_m, pile.to_m)
            placed.travel = (abs(there - state.at) * state.unit + state.rounding) // state.speed
            placed.rate, placed.after, state.at = path.rate, state.last, there
            if task.end > state.free:
                state.last, state.free = task, task.end
            for held, kind in path.holds:
                last = holders.get(held)
                if last is not None:
                    placed.clear += (Limit(kind, last.end, last, held),)
                if last is None or task.end > last.end:
                    holders[held] = task
            if state.rail and (found := state.rail.enter(task, pile.from_m, pile.to_m)):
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
        there = Limit("berthing", ship.berthing, None, ship.id)
        if ship.moored is not None and ship.moored < ship.berthing:
            there = Limit("moored", ship.moored, None, ship.id)
        mooring = self._mooring(stay)
        last: Task | None = None
        kind: Kind = "order"
        before, came_by = last, kind
        for entry in ship.piles:
            step = (entry,) if isinstance(entry, str) else entry
            if last is not None:
                before, came_by = last if last.end >= there.until else None, kind
            last, kind = None, "step" if len(step) > 1 else "order"
            for pile in step:
                follows, how = before, came_by
                for placed in self.reclaims.get(pile, ()):
                    task = placed.task
                    placed.there, placed.follows, placed.how = there, follows, how
                    # Once loading has begun, nothing more waits for the ship to be ready.
                    if mooring and (placed.history or not stay.begun):
                        placed.ready = mooring
                    if placed.pile is not None and placed.pile.ready is not None:
                        placed.ready += (Limit("pile", placed.pile.ready),)
                    if placed.history and task.end > (follows.end if follows else there.until):
                        follows, how = task, "spell"
                    if last is None or task.end > last.end:
                        last = task
            mooring = ()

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
