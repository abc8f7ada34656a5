"""The price of each resource's minutes, and the volume algorithm that looks for the best ones.

It steps from the best prices so far along a running mean of the excess loads, which zigzags far
less than the last excess alone. Any prices that are not negative give a valid bound.
"""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t

from portsched.solver.bounds._chains cimport Chains, Loads, load_from

import numpy as np

from portsched.solver.tuning import TUNING


@cython.final
cdef class Prices:
    """A price for each resource and period, for the cells that `chains` has when they are made."""

    cdef Chains chains
    cdef double[:, :, ::1] prices  # of a minute, the best and on trial; by resource and period
    cdef double[:, ::1] excess  # the running mean of load less capacity
    cdef double[:, ::1] totals
    cdef int32_t[:, ::1] changes
    cdef Loads loads
    cdef int32_t best  # which of the two
    cdef int32_t working  # the resources that only tasks hold; berths come after them
    cdef int64_t makespan  # the least possible
    cdef readonly int32_t shift
    cdef int32_t ends  # the cell in which it is cheapest for the plan to end
    cdef int32_t failures  # steps since the last gain
    cdef double usual  # the mean price, where there is one
    cdef double length  # of the direction, squared
    cdef double blend
    cdef int32_t patience
    cdef readonly double value  # at the best prices, within the windows; no proof
    cdef readonly double gain  # of all steps together
    cdef readonly double stride  # the share of the way to the target that a step aims for

    def __init__(self, Chains chains not None, network, int32_t shift, Prices coarser):
        """A period has 2 ** shift minutes, and a whole number of cells."""
        self.chains, self.shift = chains, shift
        count, periods = network.priced_count, chains.horizon >> (shift - chains.shift)
        self.working, self.makespan = network.working_count, network.makespan
        self.prices, self.excess = np.zeros((2, count, periods)), np.zeros((count, periods))
        self.totals = np.zeros((count, chains.horizon + 1))
        self.changes = np.zeros((count, periods + 2), np.int32)
        self.loads = Loads(&self.changes[0, 0], periods + 2, shift - chains.shift)
        self.blend, self.patience = TUNING.excess_blend, TUNING.step_patience
        self.stride, self.value = TUNING.first_stride, -INFINITY
        if coarser is not None:
            self.stride, self.value = max(TUNING.stride, coarser.stride), coarser.value
            parts = 1 << (coarser.shift - shift)
            self.prices.base[0] = coarser.prices.base[coarser.best].repeat(parts, axis=1)
            self.excess.base[:] = coarser.excess.base.repeat(parts, axis=1)

    def for_proof(self):
        """The best prices as totals on the chains' present cells, and what capacity then earns."""
        cdef double[:, ::1] totals = np.zeros((self.totals.shape[0], self.chains.horizon + 1))
        with nogil:
            self.add_up(self.best, totals)
        return totals.base, self.earnings(totals)

    def revalue(self):
        """Value the best prices anew, once the windows have changed."""
        self.value = -INFINITY
        with nogil:
            self.try_step(0)

    def climb(self, int32_t steps, double target, double least_gap):
        """Step towards a value, or at least `least_gap` beyond the present one."""
        cdef int32_t _
        with nogil:
            for _ in range(steps):
                if self.length == 0:  # no resource is overloaded, and none with a price is idle
                    self.stride = 0
                    break
                self.try_step(self.stride * max(target - self.value, least_gap) / self.length)

    cdef void try_step(self, double step) noexcept nogil:
        self.move(step)
        self.add_up(1 - self.best, self.totals)
        cdef double value = self.chains.cheapest(&self.totals[0, 0], &self.loads)
        value -= self.earnings(self.totals)
        cdef bint gains = value > self.value
        if gains:
            self.gain += value - self.value if step else 0
            self.value, self.best, self.failures = value, 1 - self.best, 0
        cdef double agreement = self.take_loads()
        self.failures += not gains
        if gains and step and agreement > 0:
            self.stride = min(2.0, 1.1 * self.stride)
        elif self.failures == self.patience:
            self.stride, self.failures = 0.66 * self.stride, 0
        self.chains.work += 3 * self.excess.shape[0] * self.excess.shape[1]

    cdef void move(self, double step) noexcept nogil:
        """High prices move further, so that a long queue's are reached as soon as a short one's."""
        cdef const double* best = &self.prices[self.best, 0, 0]
        cdef const double* excess = &self.excess[0, 0]
        cdef double* trial = &self.prices[1 - self.best, 0, 0]
        cdef double price, usual = self.usual
        cdef Py_ssize_t index
        for index in range(self.excess.shape[0] * self.excess.shape[1]):
            price = best[index] + step * excess[index] * (best[index] + usual)
            trial[index] = price if price > 0 else 0

    cdef void add_up(self, int32_t which, double[:, ::1] totals) noexcept nogil:
        """Rounded or not, the totals never fall, so they stand for prices that are not negative."""
        cdef int32_t cell, cells = 1 << (self.shift - self.chains.shift)
        cdef double price, total, minutes = <int64_t>1 << self.chains.shift
        cdef Py_ssize_t resource, period
        cdef double* row
        for resource in range(totals.shape[0]):
            row, total = &totals[resource, 0], 0
            for period in range(self.prices.shape[2]):
                price = minutes * self.prices[which, resource, period]
                for cell in range(cells):
                    row[cell] = total + price * cell
                row, total = row + cells, total + price * cells
            row[0] = total
        self.chains.work += 0.3 * totals.shape[0] * totals.shape[1]

    cdef double earnings(self, const double[:, ::1] totals) noexcept nogil:
        """The most that capacity can earn, less the makespan's cost. Only berths outlast that."""
        cdef double weight = self.chains.weights.makespan
        cdef int32_t resource, cell, horizon = self.chains.horizon
        cdef double earned, most = -INFINITY
        for cell in range(self.chains.cell_at(self.makespan) if weight else horizon, horizon + 1):
            earned = -weight * max(
                self.makespan, self.chains.origin + (<int64_t>cell << self.chains.shift)
            )
            for resource in range(self.working):
                earned += totals[resource, cell]
            if earned > most:
                most, self.ends = earned, cell
        for resource in range(self.working, totals.shape[0]):
            most += totals[resource, horizon]
        return most

    cdef double take_loads(self) noexcept nogil:
        """Blend the last loads into the direction. Gives how far the two agree."""
        cdef int32_t resource, period, priced = 0, periods = <int32_t>self.excess.shape[1]
        cdef double mean, price, agreement = 0, total = 0, squares = 0, weighted = 0
        # Short steps need a steadier direction.
        cdef double blend = min(self.blend, sqrt(self.stride))
        cdef double share = 1.0 / (1 << self.loads.shift)
        cdef int32_t load
        cdef int32_t* changes
        cdef const double* best
        cdef double* excess
        for resource in range(self.excess.shape[0]):
            best, excess = &self.prices[self.best, resource, 0], &self.excess[resource, 0]
            changes, load = &self.changes[resource, 0], 0
            load_from(&self.loads, resource, 0, -1)
            if resource < self.working:
                load_from(&self.loads, resource, self.ends, 1)
            for period in range(periods):
                load += changes[period]
                changes[period], price = 0, best[period]
                mean = excess[period] = excess[period] + blend * (load * share - excess[period])
                mean *= (price > 0) | (mean > 0)  # a price of 0 cannot fall
                agreement += mean * load
                squares += mean * mean
                weighted += mean * mean * price
                total += price
                priced += price > 0
            changes[periods] = changes[periods + 1] = 0
        self.usual = total / priced if priced else 1
        self.length = (weighted + self.usual * squares) * (<int64_t>1 << self.shift)
        return agreement
