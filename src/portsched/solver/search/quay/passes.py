"""The jobs of the quay search: annealing the queues, and a pass of the beam."""

from __future__ import annotations

from random import Random
from typing import NamedTuple

import numpy as np

from portsched._dataclass import dataclass
from portsched.solver.compile.arrays import Choices
from portsched.solver.compile.berths import Queues
from portsched.solver.compile.layout import Floats
from portsched.solver.criteria import CRITERIA
from portsched.solver.dispatch import dispatch
from portsched.solver.search.budget import Allowance
from portsched.solver.search.quay._beam import QuayBeam
from portsched.solver.search.quay._prices import Prices
from portsched.solver.search.quay._queues import QueueAnnealer
from portsched.solver.search.quay.outlook import Grid, Lineup, Outlook
from portsched.solver.search.quay.stays import Stays
from portsched.solver.search.state import SearchState
from portsched.solver.tuning import TUNING


@dataclass(frozen=True)
class QueueCooling:
    """Anneals the best plan's queues by themselves. `temperature` is in typical stays."""

    state: SearchState
    stays: Stays
    level: int
    temperature: float
    seed: int

    def run(self, allowance: Allowance) -> Choices:
        outlook = Outlook(self.state, self.stays, self.level, TUNING.caution)
        lineup = _cool(outlook, self.temperature, self.seed, allowance, allowance.seconds)
        return _shown(self.state, _dispatched(self.stays, lineup, allowance))


class Passed(NamedTuple):
    plan: Choices
    rewards: Floats | None
    """The multipliers of its prices, if they will hold for the next pass too."""


@dataclass(frozen=True)
class QuayPass:
    """Anneals the queues, prices them, and runs the beam. Cut short, it gives the best plan."""

    state: SearchState
    stays: Stays
    level: int
    rewards: Floats | None
    repeats: bool
    """Whether one as wide has been made, whose mistakes this one would make again."""
    seed: int

    def run(self, allowance: Allowance) -> Passed:
        random = Random(self.seed)
        caution = TUNING.caution * TUNING.caution_spread ** random.uniform(-1, 1)
        outlook = Outlook(self.state, self.stays, self.level, caution)
        if self.repeats and not outlook.is_exact:
            outlook.blur(TUNING.blur * random.random(), random)
        # Where queues are all there is, the best plan is a better guide than a short cooling.
        seconds = 0 if outlook.is_exact else TUNING.lineup_share * allowance.seconds
        lineup = _cool(outlook, TUNING.queues_hot, self.seed, allowance, seconds)
        share = TUNING.exact_prices_share if outlook.is_exact else TUNING.prices_share
        seconds = share * allowance.seconds
        # Prices that carry over from pass to pass need fewer rounds in each.
        rounds = TUNING.exact_price_rounds if outlook.is_exact else TUNING.price_rounds
        grid = Grid(outlook, lineup, seconds / TUNING.arc_seconds / rounds, self.seed)
        prices = None if allowance.cut_off else self._price(outlook, grid, allowance, seconds)
        if prices is None:
            return Passed(self.state.best, None)
        plan = _shown(self.state, self._beam(outlook, grid, prices, allowance))
        return Passed(plan, prices.result() if outlook.is_exact else None)

    def _price(
        self, outlook: Outlook, grid: Grid, allowance: Allowance, seconds: float
    ) -> Prices | None:
        end = allowance.spent + seconds
        hot, rewards = TUNING.prices_hot, grid.rewards if self.rewards is None else self.rewards
        cold = TUNING.prices_exact if outlook.is_exact else TUNING.prices_cold
        prices = Prices(self.stays.arrays.graph, outlook, grid, rewards)
        allowance.charge(3 * TUNING.arc_seconds * grid.arcs)
        began, done, last = allowance.spent, 0, False
        while not last:
            if allowance.cut_off:
                return None
            timed = (allowance.spent - began) / max(1e-9, end - began)
            part = min(
                done / TUNING.fewest_price_rounds, max(timed, done / TUNING.most_price_rounds)
            )
            temperature, last = hot * (cold / hot) ** min(1.0, 1.2 * part), part >= 1
            afresh = last or done % TUNING.fewest_price_rounds == 0
            work = prices.adjust(self.stays.typical * grid.scale * temperature, afresh)
            allowance.charge(TUNING.arc_seconds * work)
            done += 1
        prices.tabulate()
        return prices

    def _beam(self, outlook: Outlook, grid: Grid, prices: Prices, allowance: Allowance) -> Choices:
        """As wide at each level as lets the pass end with its allowance."""
        graph, levels = self.stays.arrays.graph, len(self.state.best) + len(self.stays.calls)
        most = min(TUNING.widest, 1 + allowance.seconds / levels / TUNING.quickest_plan)
        beam = QuayBeam(graph, outlook, grid, prices, int(most), TUNING.memory // allowance.lanes)
        per_plan, shares = TUNING.typical_plan, _shares(grid.stakes, levels)
        while beam.level < levels:
            if allowance.cut_off:
                return self.state.best
            began = allowance.spent
            per_level = (allowance.seconds - began) * shares[beam.level]
            width = min(beam.most, max(1.0, per_level / per_plan))
            steps = min(levels // 30, int(TUNING.slice_seconds / (per_plan * width)))
            plans, work = beam.run(max(1, steps), int(width))
            allowance.charge(TUNING.quay_seconds * work)
            weight = min(0.5, plans / (10 * width))
            per_plan += weight * ((allowance.spent - began) / plans - per_plan)
        return self.stays.arrays.by_start(beam.result())


def _shares(stakes: Floats, levels: int) -> Floats:
    """Each level's share of the time that is left by then: more where a mistake costs more."""
    span = 1 + int(min(TUNING.stakes_span * len(stakes), TUNING.queue_window))
    sums = np.pad(stakes, span, mode="edge").cumsum()
    smooth = sums[2 * span :] - sums[: -2 * span]
    weights = smooth[np.arange(levels) * len(stakes) // levels] ** TUNING.focus
    return np.asarray(weights / weights[::-1].cumsum()[::-1], np.float64)


def _cool(
    outlook: Outlook, temperature: float, seed: int, allowance: Allowance, seconds: float
) -> Lineup:
    """One cooling in each window of calls, from first to last. Each overlaps the next by half."""
    stays, calls = outlook.stays, len(outlook.order)
    window = min(calls, max(TUNING.queue_window, TUNING.window_per_queue * len(stays.queues)))
    graph = stays.arrays.graph
    annealer = QueueAnnealer(graph, outlook, outlook.order, outlook.queue_of, window, seed)
    scale = stays.typical * outlook.scale(Lineup(*annealer.result()))
    starts = [*range(0, calls - window, max(1, window // 2)), calls - window]
    unit, end = TUNING.stay_seconds, allowance.spent + seconds
    for index, lo in enumerate(starts if seconds else ()):
        annealer.focus(lo, lo + window)
        began = allowance.spent
        length = (end - began) / (len(starts) - index)
        work = 1 + int(min(TUNING.slice_seconds, length / 16) / unit)
        while (done := allowance.spent - began) < length and not allowance.cut_off:
            cooled = (TUNING.queues_cold / temperature) ** (done / length)
            allowance.charge(unit * annealer.run(work, scale * temperature * cooled))
    return Lineup(*annealer.result())


def _shown(state: SearchState, plan: Choices) -> Choices:
    state.show(state.arrays.rank(plan, state.names[:1])[0])
    return plan


def _dispatched(stays: Stays, lineup: Lineup, allowance: Allowance) -> Choices:
    """A plan with these queues: by DRC, unless they leave nothing to choose."""
    arrays, order = stays.arrays, lineup.order
    modes = stays.first_modes[stays.table[order, lineup.queues[order]]]
    if stays.is_direct:
        return arrays.by_start(modes.astype(np.int32))
    allowance.charge(TUNING.dispatch_seconds * len(arrays.tasks))
    bound = arrays.bind(Queues(*arrays.graph.queues_of(modes.astype(np.int32))))
    return bound.by_start(dispatch(bound, CRITERIA["earliest_end"]))
