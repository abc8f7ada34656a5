"""Objectives, a site's too, as weights on the core's one cost."""

from __future__ import annotations

from array import array
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import fsum
from typing import TYPE_CHECKING, Any

from portsched._dataclass import dataclass
from portsched._numpy import np
from portsched.model.instance import Instance
from portsched.model.plan import Costs
from portsched.solver.compile._precedence import Precedence
from portsched.solver.compile.berths import Berths
from portsched.solver.compile.history import History
from portsched.solver.compile.layout import ENDLESS, Floats, filled, integers
from portsched.solver.compile.modes import Modes

if TYPE_CHECKING:
    from numpy.typing import NDArray

IN_PORT, LATE, EARLY = range(3)
"""The columns of `Weights.ships`."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Weights:
    """The struct of this name in _core.pxd, which documents the fields."""

    rates: array[float]
    """`ships`, row after row."""
    modes: Floats | None = None
    constant: float = 0
    makespan: float = 0
    travel: float = 0
    trains: float = 0
    order: float = 0
    turns: NDArray[np.int32] | None = None
    divisor: int = 1
    """The objective is the cost over this, which keeps the cost whole where the rates are."""

    @property
    def ships(self) -> Floats:
        return np.frombuffer(self.rates).reshape(-1, 3)

    @property
    def is_timeless(self) -> bool:
        """Whether delay costs nothing."""
        return not (self.makespan or self.trains or self.ships.any())

    @property
    def is_makespan(self) -> bool:
        alone = Weights(rates=filled("d", len(self.rates)), makespan=self.makespan)
        return bool(self.makespan) and self.ranks_like(alone)

    def ranks_like(self, other: Weights) -> bool:
        """Whether the two differ only by a constant."""
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in _TERMS)


_TERMS = "ships", "modes", "makespan", "travel", "trains", "order"


def weighted_sum(parts: Sequence[tuple[float, Weights]]) -> Weights:
    """The costs of several objectives, each times its factor, as one."""
    total: dict[str, Any] = {}
    for factor, weights in parts:
        for name in (*_TERMS, "constant"):
            if (term := getattr(weights, name)) is not None:
                total[name] = total.get(name, 0) + factor * term
        if weights.turns is not None:
            total["turns"] = weights.turns
    return Weights(rates=array("d", total.pop("ships").tobytes()), **total)


class Objectives:
    """Each objective's weights, made when they are first asked for."""

    def __init__(
        self,
        instance: Instance,
        history: History,
        costs: Mapping[str, Costs],
        pending: Precedence,
        berths: Berths,
        modes: Modes,
    ) -> None:
        self._instance, self._history, self.costs = instance, history, costs
        self._pending, self._berths, self._modes = pending, berths, modes
        self._free = Weights(rates=filled("d", 3 * len(instance.ships)))
        self._made: dict[str, Weights] = {}

    def __getitem__(self, name: str) -> Weights:
        """A built-in objective is the method of its name."""
        if name not in self._made:
            site = self.costs.get(name)
            self._made[name] = getattr(self, f"_{name}")() if site is None else self._site(site)
        return self._made[name]

    def _balanced(self) -> Weights:
        ships = max(1, len(self._instance.ships))
        return Weights(rates=self["ship_time"].rates, makespan=ships, divisor=ships)

    def _makespan(self) -> Weights:
        return replace(self._free, makespan=1)

    def _ship_time(self) -> Weights:
        return Weights(rates=self._in_port([1] * len(self._instance.ships)))

    def _demurrage(self) -> Weights:
        return self._money(despatch=False)

    def _cost(self) -> Weights:
        return self._money(despatch=True)

    def _train_time(self) -> Weights:
        ends: dict[str, int] = {}
        for spell in self._history.spells:
            if spell.delivery is not None:
                ends[spell.delivery] = max(spell.end, ends.get(spell.delivery, spell.end))
        left = self._pending.stacking
        ends |= {self._pending.loads[task].id: 0 for task in left}
        past = sum(end - self._instance.delivery(id).arrival for id, end in ends.items())
        return replace(self._free, trains=1 if left else 0, constant=past)

    def _travel(self) -> Weights:
        return replace(self._free, travel=1, constant=sum(s.travel for s in self._history.spells))

    def _changes(self) -> Weights:
        """A change of berth is put down to the ship's first task."""
        if (earlier := self._history.earlier) is None:
            return self._free
        rows, ships = self._modes.rows.view, self._berths.ships.view
        machines = {machine.id: number for number, machine in enumerate(self._instance.reclaimers)}
        # -1 is a machine that is gone, and -2 a task that the earlier plan lacks.
        taken = {task.key: machines.get(task.reclaimer, -1) for task in earlier.tasks}
        before = integers([taken.get(key, -2) for key in self._pending.keys])[rows["task"]]
        changed = (before != -2) & (before != rows["machine"])
        berths = {task.pile: task.berth for task in earlier.tasks if task.berth is not None}
        lay = [berths.get(ship.steps[-1][0]) for ship in self._instance.ships]
        owners = self._berths.moorings["ship"].tolist()
        moved = [lay[n] not in (None, at) for n, at in zip(owners, self._berths.at, strict=True)]
        blamed = np.append(np.where(moved, ships["first_lo"][owners], -1), -1)
        return self._by_mode(1.0 * changed + (blamed[rows["mooring"]] == rows["task"]))

    def _site(self, costs: Costs) -> Weights:
        """A part of a pile costs its share."""
        instance, pending, rows = self._instance, self._pending, self._modes.rows.view
        ids = [machine.id for machine in instance.reclaimers]
        by_mode = np.zeros(len(rows))
        if costs.tasks:
            piles, pairs = (
                pending.piles,
                zip(rows["task"].tolist(), rows["machine"].tolist(), strict=True),
            )
            by_mode[:] = [costs.tasks.get((piles[task].id, ids[at]), 0) for task, at in pairs]
            shares = np.array(pending.tonnes, np.float64) / [pile.tonnes for pile in piles]
            by_mode *= shares[rows["task"]] * rows["reclaims"]
        past = fsum(
            costs.tasks.get((spell.pile, spell.reclaimer), 0)
            * (1 if spell.tonnes is None else spell.tonnes / instance.pile(spell.pile).tonnes)
            for spell in self._history.spells
            if spell.delivery is None
        )
        rates = self._in_port([costs.ships.get(ship.id, 0) for ship in instance.ships])
        return replace(self._by_mode(by_mode), rates=rates, constant=past)

    def _in_port(self, by_ship: Sequence[float]) -> array[float]:
        rates = self._free.rates[:]
        rates[IN_PORT::3] = array("d", by_ship)
        return rates

    def _money(self, *, despatch: bool) -> Weights:
        """A ship with no due time is neither late nor early."""
        rates = array("d")
        for ship, due in zip(self._instance.ships, self._berths.ships["due"], strict=True):
            own = 0, ship.demurrage_per_day, ship.despatch_per_day if despatch else 0
            rates.extend((0, 0, 0) if due == ENDLESS else own)
        return Weights(rates=rates, divisor=1440)

    def _by_mode(self, costs: Floats) -> Weights:
        return replace(self._free, modes=costs if costs.any() else None)
