"""What a queue's time is worth: a Lagrangian relaxation of "each ship is served once".

Each call carries a reward. Each queue then picks its own best run of stays, by a shortest path
through cells of time, and rewards rise for calls that no queue takes and fall for those that
several do. The path is soft: a way that is a little worse keeps some weight, by a temperature.
That makes the dual smooth, so that it converges in a few dozen rounds, and it hedges against
stays that turn out longer than expected.
"""

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from portsched._core cimport Graph, later
from portsched.solver.search.quay._stays cimport Outcome, QuayWorkspace, Stay, expected

import numpy as np

from portsched.solver.tuning import TUNING

cdef double MOMENTUM = TUNING.reward_momentum
cdef double STRIDE = TUNING.reward_stride
cdef double FAINT = 8  # temperatures above the best, at which an arc's weight is nothing
cdef double HOPELESS = 16  # and at which it is set aside for some rounds


@cython.final
cdef class Prices(QuayWorkspace):
    """`adjust` again and again as the temperature falls, and then `tabulate`."""

    def __init__(self, Graph graph, outlook, grid, rewards):
        QuayWorkspace.__init__(self, graph, outlook)
        self.windows, self.rewards = grid.windows, np.array(rewards)
        self.origin, self.width, self.cells = grid.origin, grid.width, grid.cells
        self.per_minute = 1.0 / self.width
        cdef size_t nodes = <size_t>self.quay.queue_count * (self.cells + 2)
        self.speeds = <double*>self.reserve(self.quay.call_count, sizeof(double))
        self.served = <double*>self.reserve(self.quay.call_count, sizeof(double))
        self.arc_lo = <int64_t*>self.reserve(nodes, sizeof(int64_t))
        self.arc_counts = <int32_t*>self.reserve(nodes, sizeof(int32_t))
        self.potentials = <double*>self.reserve(nodes, sizeof(double))
        self.totals = <double*>self.reserve(self.cells + 2, sizeof(double))
        self.flows = <double*>self.reserve(self.cells + 2, sizeof(double))
        self.tables = <Table*>self.reserve(outlook.rows.shape[0], sizeof(Table))
        self.lay_arcs()

    def adjust(self, double temperature, bint afresh):
        """One round. Gives the number of arcs and cells that it visited."""
        cdef int32_t queue, call
        cdef int64_t node
        cdef double step
        with nogil:
            self.work = 0
            for node in range(self.quay.queue_count * (self.cells + 2) - 1 if afresh else 0):
                self.arc_counts[node] = <int32_t>(self.arc_lo[node + 1] - self.arc_lo[node])
            memset(self.served, 0, self.quay.call_count * sizeof(double))
            for queue in range(self.quay.queue_count):
                self.look_back(queue, temperature)
                self.look_ahead(queue)
            for call in range(self.quay.call_count):
                step = min(1.0, max(-1.0, -log(self.served[call] + 1e-9)))
                self.speeds[call] = MOMENTUM * self.speeds[call] + STRIDE * temperature * step
                self.rewards[call] += self.speeds[call]
        return self.work

    def result(self):
        """The rewards, from which later prices can start."""
        return np.array(self.rewards)

    def tabulate(self):
        """Work out each stay's values at the present prices."""
        cdef int32_t call, number
        cdef int64_t place = 0
        with nogil:
            for call in range(self.quay.call_count):
                for number in range(self.quay.calls[call].stay_lo, self.quay.calls[call].stay_hi):
                    self.fill_table(number, place)
                    place += self.windows[call].hi - self.windows[call].lo

    cdef int lay_arcs(self) except -1:
        """Sort the arcs by queue and cell, by counting them first."""
        cdef int32_t number, cell, stays = self.quay.calls[self.quay.call_count - 1].stay_hi
        cdef int64_t node, total = 0, size = self.cells + 2
        cdef Window window
        with nogil:
            for number in range(stays):
                window = self.windows[self.quay.stays[number].call]
                for cell in range(window.lo, window.hi):
                    self.arc_lo[self.quay.stays[number].queue * size + cell] += 1
            for node in range(self.quay.queue_count * size):
                self.arc_lo[node], total = total, total + self.arc_lo[node]
        self.arcs = <Arc*>self.reserve(total, sizeof(Arc))
        self.values = <double*>self.reserve(total + 1, sizeof(double))
        with nogil:
            for number in range(stays):
                window = self.windows[self.quay.stays[number].call]
                for cell in range(window.lo, window.hi):
                    node = self.quay.stays[number].queue * size + cell
                    self.arcs[self.arc_lo[node] + self.arc_counts[node]] = self.arc_of(number, cell)
                    self.arc_counts[node] += 1
        return 0

    cdef Arc arc_of(self, int32_t number, int32_t cell) noexcept nogil:
        cdef const Stay* stay = &self.quay.stays[number]
        cdef int64_t moors = later(self.origin + cell * self.width, stay.opens)
        cdef Outcome outcome = expected(&self.quay, stay, moors + stay.lead, stay.minutes)
        cdef double length = min(cell_at(self, outcome.free), <double>self.cells) - cell
        return Arc(outcome.cost + stay.cost, <float>max(1.0, length), 0, stay.call)

    cdef void look_back(self, int32_t queue, double temperature) noexcept nogil:
        """The potentials of a queue from its last cell to its first, and each arc's weight."""
        cdef int64_t base = <int64_t>queue * (self.cells + 2)
        cdef double* potentials = &self.potentials[base]
        cdef const double* rewards = &self.rewards[0]
        cdef double least, above, total, coldness = 1 / temperature
        cdef int32_t cell, index, count
        cdef Arc* arcs
        for cell in range(self.cells - 1, -1, -1):
            arcs, count = &self.arcs[self.arc_lo[base + cell]], self.arc_counts[base + cell]
            self.work += count + 2
            least = 0
            for index in range(count):
                above = arcs[index].cost - rewards[arcs[index].call] - potentials[cell + 1]
                arcs[index].share = <float>(above + between(&potentials[cell], arcs[index].length))
                least = min(least, <double>arcs[index].share)
            total = exp(least * coldness) if least < 0 else 1
            for index in range(count - 1, -1, -1):
                above = (arcs[index].share - least) * coldness
                arcs[index].share = <float>exp(-above) if above < FAINT else 0
                total += arcs[index].share
                if above > HOPELESS:
                    count -= 1
                    arcs[index], arcs[count] = arcs[count], arcs[index]
            self.arc_counts[base + cell], self.totals[cell] = count, total
            potentials[cell] = potentials[cell + 1] + least
            if total != 1:
                potentials[cell] -= temperature * log(total)

    cdef void look_ahead(self, int32_t queue) noexcept nogil:
        """Send one unit along the queue's ways by their weights, and note the calls it serves."""
        cdef int64_t base = <int64_t>queue * (self.cells + 2)
        cdef int32_t cell, index, whole
        cdef double scale, idle, flow
        cdef const Arc* arc
        memset(self.flows, 0, (self.cells + 2) * sizeof(double))
        self.flows[0] = 1
        for cell in range(self.cells):
            idle = self.flows[cell]
            scale = idle / self.totals[cell]
            for index in range(self.arc_counts[base + cell] if idle > 1e-5 else 0):
                arc = &self.arcs[self.arc_lo[base + cell] + index]
                flow, whole = scale * arc.share, <int32_t>arc.length
                idle -= flow
                self.served[arc.call] += flow
                self.flows[cell + whole] += flow * (whole + 1 - arc.length)
                self.flows[cell + whole + 1] += flow * (arc.length - whole)
            self.flows[cell + 1] += idle

    cdef void fill_table(self, int32_t number, int64_t place) noexcept nogil:
        """Fill in a stay's values, and put its table among its call's in order."""
        cdef const Stay* stay = &self.quay.stays[number]
        cdef Window window = self.windows[stay.call]
        cdef const double* potentials = &self.potentials[<int64_t>stay.queue * (self.cells + 2)]
        cdef Table table = Table(1e300, 0, place - window.lo, window, stay.queue)
        cdef int32_t cell
        cdef Arc arc
        for cell in range(window.hi - 1, window.lo - 1, -1):
            arc = self.arc_of(number, cell)
            table.least = min(
                table.least, arc.cost + between(&potentials[cell], arc.length) - potentials[cell]
            )
            self.values[table.values + cell] = table.least
        table.slope = self.arc_of(number, window.hi).cost - self.arc_of(number, window.lo).cost
        table.slope /= window.hi - window.lo
        while number > self.quay.calls[stay.call].stay_lo and (
            self.tables[number - 1].least > table.least
        ):
            self.tables[number] = self.tables[number - 1]
            number -= 1
        self.tables[number] = table
