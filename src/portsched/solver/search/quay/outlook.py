"""What a pass expects, taken from the best plan so far: stays' lengths, queues and a grid."""

from __future__ import annotations

from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from portsched._core import ship_costs
from portsched.solver.compile.layout import ENDLESS, Floats, Ints, fields, integers, numbers
from portsched.solver.compile.weights import EARLY, IN_PORT, LATE
from portsched.solver.search.quay._stays import QuayWorkspace
from portsched.solver.search.quay.stays import Stays, sightings
from portsched.solver.search.state import SearchState
from portsched.solver.tuning import TUNING

WINDOW = np.dtype(fields("i4", "lo hi"))
"""The struct of this name in _prices.pxd."""


class Lineup(NamedTuple):
    """Queues, timed by the stays' expected lengths. All but `order` are by call."""

    order: NDArray[np.int32]
    """The calls by mooring."""
    queues: NDArray[np.int32]
    moors: Ints
    frees: Ints
    """When the next ship can moor."""
    costs: Floats
    flows: Floats
    """What a minute's delay to its mooring costs it and those behind it."""


class Outlook:
    """The stays as one pass on the objective at `level` expects them."""

    def __init__(self, state: SearchState, stays: Stays, level: int, caution: float) -> None:
        """`caution` is the share of the best plan's delays that it expects to meet."""
        self.stays, self.weights = stays, state.weights(level, TUNING.beam_firmness)
        self.rows, self.legs, self.queues = stays.rows, stays.legs, stays.queues.copy()
        if self.weights.modes is not None:
            self._cost_modes(self.weights.modes)
        arrays, slots = state.arrays, state.arrays.slots(state.best)
        taken = stays.stay_of[slots["mode"][stays.calls["first"]]]
        finishes = arrays.finishes(slots["end"])
        loaded = finishes[stays.ships]
        self.order = np.argsort(loaded, kind="stable").astype(np.int32)
        self.queue_of = stays.rows["queue"][taken]
        sailed = np.take(ship_costs(arrays.graph, self.weights, finishes)[1], stays.ships)

        # Makespan is not a sum over ships. It is spread over those that end after the knee.
        self.knee = float(loaded.max() - TUNING.knee * stays.typical)
        self.curvature = self.weights.makespan / (2 * np.maximum(0, loaded - self.knee).sum())
        own = self.weights.ships[stays.ships]
        rates = np.where(loaded > arrays.ships["due"][stays.ships], own[:, LATE], own[:, EARLY])
        self.slope = float((own[:, IN_PORT] + rates).mean())
        """What a minute costs a typical ship itself."""
        self._measure_stretch(taken, loaded, sailed, caution)

    def _cost_modes(self, costs: Floats) -> None:
        self.rows, self.legs = self.rows.copy(), self.legs.copy()
        used = np.flatnonzero(self.legs["mode_hi"])
        used = used[np.argsort(self.legs["mode_lo"][used])]
        costs = np.where(self.stays.stay_of >= 0, costs, np.inf)
        self.legs["cost"][used] = np.minimum.reduceat(costs, self.legs["mode_lo"][used])
        self.rows["cost"] = np.add.reduceat(self.legs["cost"], self.stays.leg_starts)

    def _measure_stretch(self, numbered: Ints, loaded: Ints, sailed: Ints, caution: float) -> None:
        """By queue, how much longer the best plan's stays take than they would alone."""
        taken = self.rows[numbered]
        queue, queues = taken["queue"], self.queues
        frees = np.where(queues["is_berth"][queue], sailed + queues["changeover"][queue], loaded)
        order, moors = np.lexsort((loaded, queue)), taken["opens"].copy()
        ahead, behind = order[:-1], order[1:]
        before = np.where(queue[ahead] == queue[behind], frees[ahead], -ENDLESS)
        moors[behind] = np.maximum(moors[behind], before)
        alone = QuayWorkspace(self.stays.arrays.graph, self).loaded_alone(numbered, moors)
        # One long breakdown says little about the other stays.
        delays = np.clip(loaded - alone, 0, TUNING.longest_delay * taken["minutes"])
        self.is_exact = not delays.any()
        """Whether ships meet only in their queues."""
        prior = TUNING.stretch_prior * self.stays.typical
        overall = delays.sum() / taken["minutes"].sum()
        lost, worked = (np.bincount(queue, by, len(queues)) for by in (delays, taken["minutes"]))
        queues["stretch"] = 1 + caution * (lost + prior * overall) / (worked + prior)

    def blur(self, most: float, random: Random) -> None:
        """Expect each stay to be longer or shorter by lot, by this share at most."""
        factors = 1 + most * np.array([random.uniform(-1, 1) for _ in range(len(self.rows))])
        self.rows, self.legs = self.rows.copy(), self.legs.copy()
        counts = np.diff(self.stays.leg_starts, append=len(self.legs))
        self.rows["minutes"] = np.ceil(self.rows["minutes"] * factors)
        self.legs["rest"] = self.legs["rest"] * factors.repeat(counts)

    def scale(self, lineup: Lineup) -> float:
        """What a minute is worth to the temperatures. Under makespan, only flows know."""
        return max(self.slope, TUNING.flow_scale * float(lineup.flows.mean()), 1e-6)


class Grid:
    """Cells of time, and the window of them around the lineup in which each call may moor."""

    def __init__(self, outlook: Outlook, lineup: Lineup, arcs: float, salt: int) -> None:
        """It is made coarser until there are about this many arcs at most."""
        stays, typical = outlook.stays, outlook.stays.typical
        opens = np.minimum.reduceat(stays.rows["opens"], stays.calls["stay_lo"])
        reach = int(TUNING.mooring_reach * typical)
        self.entries = np.maximum(opens, lineup.moors - reach)
        self.origin, lasts = int(self.entries.min()), lineup.moors + reach
        span = int(lasts.max() + 2 * stays.rows["minutes"].max()) - self.origin
        covered = float((lasts - self.entries)[stays.rows["call"]].sum())
        fine = typical / TUNING.cells_per_stay
        coarse = min(covered / arcs, typical / TUNING.fewest_cells_per_stay)
        # A ship that is years off must not make the grid endless.
        most = min(TUNING.most_cells_per_call * len(opens), TUNING.most_nodes / len(stays.queues))
        self.width = max(1, int(max(fine, coarse, span / most)))
        self.cells = span // self.width + 2
        self.windows = np.zeros(len(opens), WINDOW)
        self.windows["lo"] = (self.entries - self.origin) // self.width
        self.windows["hi"] = (lasts - self.origin) // self.width + 2
        self.arcs = covered / self.width + 2 * len(stays.rows) + self.cells * len(stays.queues)
        behind = np.maximum(0, lineup.flows - outlook.slope)
        self.rewards = lineup.costs + behind * (lineup.frees - lineup.moors)

        self.scale = outlook.scale(lineup)
        self.urgency = self.scale + float(lineup.flows.mean())
        self.train_weight = outlook.weights.trains + TUNING.train_delay * self.scale
        self.grain, self.salt = max(1, typical // TUNING.grains_per_stay), salt
        self.family_share, self.clan_share = TUNING.family_share, TUNING.clan_share
        self.harm_share = TUNING.harm_share
        idle_stays = 1 if outlook.is_exact else TUNING.longest_idle_berth
        self.longest_idle = max(1, int(idle_stays * typical))
        self.stakes = lineup.flows[lineup.order] + self.scale
        """What a minute's delay costs at each mooring in turn."""
        self.foresight = 0 if outlook.is_exact else TUNING.foresight
        self.most_waiting = min(len(opens), TUNING.most_waiting)
        self.calls_due = sightings(self._sighted(stays), stays.calls["rank"], numbers(len(opens)))

    def _sighted(self, stays: Stays) -> Ints:
        """A call is in sight no later than any that could shut it out of a queue by rule 20."""
        if not stays.gated:
            return self.entries
        calls, entries = stays.calls, self.entries.tolist()
        order = np.argsort(calls["rank"])
        ranked = calls[order]
        passed = ranked["rank"].searchsorted(ranked["overtakes"]).tolist()
        firm = (ranked["yields"] == ranked["rank"]).tolist()
        shutting = [ENDLESS] * (len(order) + 1)  # by the first place that they may overtake
        shut = later = ENDLESS
        for place, call in reversed(list(enumerate(order.tolist()))):
            shut = min(shut, shutting[place + 1])
            entry = entries[call] = min(entries[call], later if firm[place] else shut)
            later, shutting[passed[place]] = min(later, entry), min(shutting[passed[place]], entry)
        return integers(entries)
