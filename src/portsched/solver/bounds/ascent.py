"""Raises the Lagrangian bound, a slice of work at a time.

Prices are sought on coarse cells and within windows, which is quick but proves nothing. A *proof*
values the same prices on fine cells, rounded down, with no windows.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from portsched.solver.bounds._chains import Chains
from portsched.solver.bounds._prices import Prices
from portsched.solver.bounds.lower import NOISE, Bounds, rounded_up
from portsched.solver.bounds.network import Network
from portsched.solver.compile.arrays import Arrays
from portsched.solver.compile.layout import Ints
from portsched.solver.compile.weights import Weights
from portsched.solver.tuning import TUNING


def pays_off(arrays: Arrays, weights: Weights, seconds: float) -> bool:
    """Whether ships or trains pay for waiting, and there is the time to find prices."""
    return bool(weights.trains or weights.ships.any()) and _means(arrays, seconds) >= 1


def _means(arrays: Arrays, seconds: float) -> float:
    """How many times over these seconds would do for the roughest prices."""
    modes = arrays.modes
    extras = modes["held_hi"] - modes["held_lo"] + modes["pause_hi"] - modes["pause_lo"]
    return seconds / (TUNING.least_bound_seconds * (len(modes) + int(extras.sum())))


class Ascent:
    """`bound` is valid at all times. It and `target` are costs under the weights.

    A cell has 2 ** shift minutes, so each level's cells fit into the last one's.
    """

    def __init__(
        self, bounds: Bounds, weights: Weights, target: float, ends: Ints, left: Callable[[], float]
    ) -> None:
        """Some plan costs `target` and has these `ends`. `left` tells the seconds that remain."""
        self.bound, self.target, self._left = bounds.least(weights), target, left
        cuts = int(min(TUNING.bound_cuts, _means(bounds.arrays, left())))
        self._network = network = Network(bounds, weights, cuts)
        self._chains = Chains(network.graph, network, TUNING.table_memory)
        self._seconds, self._proof_seconds, self._proven_at = left(), 0.0, left()
        self._proven: Prices | None = None
        waits = (ends - bounds.heads.ends)[network.last_tasks]
        self._windows: Ints = waits + int(waits.mean())
        """By stay, the minutes by which it may be late."""
        self._proven_delays = np.zeros_like(waits)
        window = self._windows.mean() + TUNING.first_margin * network.typical
        self._coarsest = _shift(min(window / TUNING.first_cells, network.typical / 2))
        # Where memory is short, prices stop early rather than lose much to rounding.
        cells = max(2, TUNING.price_cells // network.priced_count)
        minutes = int(ends.max() + 2 * TUNING.first_margin * network.typical) - network.origin
        minutes = min(minutes, cells << _shift(network.typical / TUNING.least_cells))
        self._finest = self._fitting = ((minutes - 1) // cells).bit_length()
        self._coarsest = max(self._coarsest, self._finest)
        period = 1 << self._coarsest + TUNING.period_shift
        self._minutes = (minutes // period + 1) * period

    @property
    def work(self) -> float:
        """The seconds that the steps so far count for."""
        return self._chains.work * TUNING.table_seconds + self._network.work

    def steps(self) -> Iterator[None]:
        """Yields after each slice of work, and ends when more would gain little."""
        prices, shift = None, self._coarsest
        while True:
            prices = self._refine(prices, shift)
            more = yield from self._climb(prices, shift)
            value, stalled = self._network.constant + prices.value, prices.stride < TUNING.stride
            # A proof on the way is skipped where it would take much of the time.
            earned = TUNING.proof_share * (self._proven_at - self._left())
            cheap = self._proof_seconds < max(earned, self._seconds / 30)
            if cheap and value > self.bound:
                yield from self._prove(prices)
            # More work promises about what the last level added, and what rounding hides.
            promise = max(prices.gain, value - self.bound if shift > self._finest else 0)
            gap = self.target - self.bound
            if not more or gap <= 0 or (stalled and promise <= TUNING.least_gain * gap):
                break
            shift = max(self._finest, shift - 1)
        if self._proven is not prices and value > self.bound:
            yield from self._prove(prices)

    def _refine(self, coarser: Prices | None, shift: int) -> Prices:
        """Begin a level. On the finest cells, prices go on to ever shorter periods."""
        self._chains.set_cells(shift, self._minutes >> shift, shift > self._finest)
        longest = _shift(self._network.typical / 2) if coarser is None else coarser.shift - 1
        period = max(shift, min(longest, shift + TUNING.period_shift))
        self._windows += int(TUNING.first_margin * self._network.typical)
        return Prices(self._chains, self._network, period, coarser)

    def _climb(self, prices: Prices, shift: int) -> Generator[None, None, bool]:
        """Improve the prices on one level. True if there is time for another."""
        steps, allowed = 0, self._left()
        while True:
            began = self._left()
            if not self._chains.set_windows(self._windows):
                return False
            yield from self._step_within_windows(prices)
            steps += TUNING.window_steps
            step = max(began - self._left(), 1e-9) / TUNING.window_steps
            self._plan_proof(step, shift)
            spare = (self._left() - self._proof_seconds) / step
            more, used = spare > 1.5 * TUNING.level_steps, 1 - self._left() / allowed
            if spare < TUNING.window_steps or prices.stride < TUNING.least_stride:
                return more
            settled = prices.stride < TUNING.stride and used > TUNING.level_share
            enough = steps >= TUNING.level_steps and (settled or used > 4 * TUNING.level_share)
            if more and enough and prices.shift > self._finest:
                return True

    def _step_within_windows(self, prices: Prices) -> Iterator[None]:
        network, work = self._network, self.work
        prices.revalue()
        at_once = 1 + int(TUNING.slice_seconds / (self.work - work))
        for done in range(0, TUNING.window_steps, at_once):
            least_gap = TUNING.least_gap * abs(self.target - network.unhindered)
            steps = min(at_once, TUNING.window_steps - done)
            prices.climb(steps, self.target - network.constant, least_gap)
            yield
            if self._left() <= 0:
                break
        self._follow(self._chains.delays())

    def _follow(self, delays: Ints) -> None:
        """Keep each window somewhat wider than what its stay has lately used."""
        margin = TUNING.window_margin * self._network.typical
        delays = np.maximum(delays, self._proven_delays)
        wanted = np.where(delays + margin / 2 > self._windows, 2, 1.1) * delays + margin
        self._windows = np.maximum(wanted, TUNING.window_decay * self._windows).astype(np.int64)

    def _plan_proof(self, step: float, shift: int) -> None:
        """A proof costs about as much as a step on its cells, which are coarser if they must be."""
        widest = min(shift, _shift(self._network.typical / TUNING.least_cells))
        if self._proven is not None:
            return
        self._finest = self._fitting
        self._proof_seconds = step * 2 ** (shift - self._finest)
        while self._finest < widest and self._proof_seconds > TUNING.proof_share * self._seconds:
            self._finest, self._proof_seconds = self._finest + 1, self._proof_seconds / 2

    def _prove(self, prices: Prices) -> Iterator[None]:
        """Raise the bound to what these prices prove."""
        began = self._left()
        chains, network, self._proven = self._chains, self._network, prices
        chains.set_cells(self._finest, self._minutes >> self._finest, False)
        totals, earnings = prices.for_proof()
        stay, costs = 0, []
        while stay < len(network.stays):
            work = TUNING.slice_seconds / TUNING.table_seconds
            stay, cost = chains.prove(totals, self._windows, stay, work)
            if cost == -math.inf or self._left() < -TUNING.proof_share * self._seconds:
                return
            costs.append(cost)
            yield
        proven = math.fsum([network.constant, *costs, -earnings])
        size = math.fsum([network.size, abs(earnings), *map(abs, costs), *totals[:, -1]])
        proven = rounded_up(proven - NOISE * network.additions * size, network.weights)
        self.bound, self._proven_at = max(self.bound, proven), self._left()
        self._proof_seconds = 1.2 * (began - self._proven_at)
        self._proven_delays = chains.delays()  # these may lie outside the windows
        self._follow(self._proven_delays)
        yield


def _shift(minutes: float) -> int:
    """That of the longest cell within these minutes."""
    return max(0, int(minutes).bit_length() - 1)
