"""Each queue's cheapest plan when it has the terminal to itself, but pays for all that it holds.

`totals` has a row for each priced resource: the sum of its prices before each cell.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memmove

from portsched._core cimport Graph
from portsched.solver.bounds._grid cimport (
    BOTH,
    MOOR,
    SAIL,
    TASK,
    Grid,
    Node,
    Run,
    Stay,
    Table,
    Terms,
    Window,
)

import numpy as np

cdef enum:
    BLOCK = 256  # cells worked on at a time, so that their sums stay in the nearest cache


@cython.final
cdef class Chains(Grid):
    def __init__(self, Graph graph, network, size_t room):
        super().__init__(graph, network, room)
        self.nothing = <double*>self.reserve(BLOCK, sizeof(double))

    def set_windows(self, const int64_t[::1] delays):
        """Let each stay be this many minutes late at most. False if the tables do not fit."""
        cdef int32_t stay
        cdef bint fits = True
        self.used = 0
        with nogil:
            for stay in range(self.stays.shape[0]):
                self.windows[stay].latest = self.windows[stay].head
                fits = fits and self.lay_out(
                    stay, self.windows[stay].head + self.cells_in(delays[stay])
                )
        return fits

    def delays(self):
        """The most minutes by which each stay has been late since the windows were set."""
        cdef int64_t[::1] cells = np.empty(self.stays.shape[0], np.int64)
        for stay in range(self.stays.shape[0]):
            cells[stay] = self.windows[stay].latest - self.windows[stay].head
        return cells.base << self.shift

    cdef double cheapest(self, const double* totals, Loads* loads) noexcept nogil:
        """The least cost within the windows. Its plans add to the loads."""
        cdef int32_t stay
        cdef double total = 0
        self.totals = totals
        for stay in range(self.stays.shape[0]):
            self.fill(stay)
            if not self.stays[stay].followed:
                total += self.windows[stay].least
                self.trace(stay, loads)
        return total

    def prove(
        self, const double[:, ::1] totals, const int64_t[::1] delays, int32_t stay, double work
    ):
        """Go on from a stay for about this much work, with no windows, keeping no plan.

        Gives the next stay and the cost of the queues that have ended; or -inf for no room.
        """
        cdef double total = 0
        self.totals, work = &totals[0, 0], self.work + work
        with nogil:
            while stay < self.stays.shape[0] and self.work < work:
                if not self.fill_whole(stay, self.windows[stay].head + self.cells_in(delays[stay])):
                    total = -INFINITY
                    break
                if not self.stays[stay].followed:
                    total += self.windows[stay].least
                stay += 1
        return stay, total

    cdef bint fill_whole(self, int32_t stay, int32_t guess) noexcept nogil:
        """Fill a stay's tables up to a guess, and then as far as a later end could be cheaper.

        An end that is both later and dearer than one already found is of no use to any plan.
        """
        cdef Window* window = &self.windows[stay]
        cdef Table* before
        cdef double paid = 0
        cdef size_t kept = 0
        cdef int32_t middle, low, high = self.horizon
        if stay and self.stays[stay - 1].followed:
            before, paid = &self.tables[self.stays[stay].node_lo - 1], self.windows[stay - 1].least
            guess = max(guess, self.windows[stay - 1].loaded + window.head - before.lo)
            before.hi = first_as_cheap(before, before.hi)
            kept = (before.hi - before.lo + 1) * sizeof(double)
            before.values = <double*>memmove(self.memory, before.values, kept)
        self.used = kept
        if not self.lay_out(stay, guess):
            return False
        self.fill(stay)
        low = window.until
        while low < high:
            middle = (low + high) >> 1
            if paid + self.least_closing(&self.stays[stay], middle + 1) >= window.least:
                high = middle
            else:
                low = middle + 1
        if low > window.until:
            self.used = kept
            if not self.lay_out(stay, low):
                return False
            self.fill(stay)
        window.latest = window.loaded
        return True

    cdef double least_closing(self, const Stay* stay, int32_t cell) noexcept nogil:
        cdef double least = INFINITY
        cdef int32_t index, free
        for index in range(stay.node_lo, stay.node_hi):
            if self.nodes[index].kind == SAIL:
                least = min(least, self.closing_cost(&self.nodes[index], cell, &free))
        return least

    cdef const double* row(self, int32_t resource) noexcept nogil:
        return self.totals + <size_t>resource * (self.horizon + 1)

    cdef int32_t back(self, int32_t cell, int32_t cells) noexcept nogil:
        """The latest cell that is so long before another. Time stops at the horizon."""
        return cell if cell == self.horizon else cell - cells

    cdef void fill(self, int32_t stay) noexcept nogil:
        cdef const Node* node
        cdef Table* table
        cdef int32_t index
        self.windows[stay].least = INFINITY
        for index in range(self.stays[stay].node_lo, self.stays[stay].node_hi):
            node, table = &self.nodes[index], &self.tables[index]
            table.by = -1
            self.work += 20 + max(0, table.hi - table.lo)
            if node.kind == SAIL:
                self.fill_sail(index, &self.windows[stay])
            elif table.hi < table.lo:
                continue
            elif node.kind == TASK:
                self.fill_task(node, table)
            elif node.kind == MOOR:
                self.fill_moor(node, table)
            else:
                combine(table, &self.tables[node.first], &self.tables[node.second], node.kind)

    cdef void fill_moor(self, const Node* node, Table* table) noexcept nogil:
        cdef int32_t cell, lag = self.cells_in(node.lag)
        cdef double* values = table.values - table.lo
        cdef const double* totals = self.row(max(0, node.berth))
        for cell in range(table.lo, table.hi + 1):
            values[cell] = -totals[self.back(cell, lag)] if node.berth >= 0 else 0
        for cell in range(table.lo, table.hi + 1 if node.first >= 0 else 0):
            values[cell] += value_at(&self.tables[node.first], self.back(cell, lag))

    cdef void fill_task(self, const Node* node, Table* table) noexcept nogil:
        cdef const Run* run
        cdef int32_t index, start, last, cell
        cdef Run chosen
        for cell in range(table.hi - table.lo + 1):
            table.values[cell] = INFINITY
        for index in range(table.run_count):
            run = &table.runs[index]
            start, last = run.first, min(run.last, self.horizon - 1 - run.cells)
            while start <= last:
                self.try_starts(node, table, run, start, min(BLOCK, last - start + 1))
                start += BLOCK
        if table.hi == self.horizon:
            table.values[table.hi - table.lo] = self.best_start(node, table, table.hi, &chosen)
        running_minimum(table.values, table.hi - table.lo + 1)

    cdef void try_starts(
        self, const Node* node, Table* table, const Run* run, int32_t start, int32_t count
    ) noexcept nogil:
        """`start_cost` for many starts at once, in loops that the compiler can vectorise."""
        cdef const Terms* terms = &self.terms[run.mode]
        cdef double[BLOCK] sums
        cdef const double* paid = self.nothing
        cdef const double* held
        cdef double* values = &table.values[start + run.cells - table.lo]
        cdef double value, cost = terms.cost
        cdef Py_ssize_t link, cell, cells = run.cells, trip = run.trip
        if node.first >= 0:
            paid = &self.tables[node.first].values[start - run.lead - self.tables[node.first].lo]
        for link in range(terms.priced_lo, terms.priced_hi):
            held = self.row(self.priced[link]) + start
            for cell in range(count):
                sums[cell] = paid[cell] + (held[cell + cells] - held[cell])
            paid = sums
        held = self.row(self.data.modes[run.mode].machine) + start
        for cell in range(count):
            value = paid[cell] + (held[cell + cells] - held[cell - trip]) + cost
            values[cell] = value if value < values[cell] else values[cell]
        self.work += (count + 12) * (1 + terms.priced_hi - terms.priced_lo) * 0.5

    cdef double start_cost(
        self, const Node* node, const Run* run, int32_t start, int32_t end
    ) noexcept nogil:
        cdef const Terms* terms = &self.terms[run.mode]
        cdef const double* held
        cdef double paid = 0
        cdef int32_t link
        if node.first >= 0:
            paid = value_at(&self.tables[node.first], self.back(start, run.lead))
        for link in range(terms.priced_lo, terms.priced_hi):
            held = self.row(self.priced[link])
            paid += held[end] - held[start]
        held = self.row(self.data.modes[run.mode].machine)
        return paid + (held[end] - held[self.back(start, run.trip)]) + terms.cost

    cdef double best_start(
        self, const Node* node, const Table* table, int32_t end, Run* chosen
    ) noexcept nogil:
        """The least cost of a task that ends just in this cell. `chosen.first` is its start."""
        cdef double value, least = INFINITY
        cdef const Run* run
        cdef int32_t index, start, last
        if end == self.horizon:  # it may start there, and hold nothing
            for index in range(node.mode_lo, node.mode_hi):
                if self.terms[index].cost < least:
                    least, chosen[0] = self.terms[index].cost, Run(index, end, end, 0, 0, 0)
            least = self.start_cost(node, chosen, end, end)
        for index in range(table.run_count):
            run = &table.runs[index]
            last = run.last if end == self.horizon else min(run.last, end - run.cells)
            for start in range(max(run.first, end - run.cells), last + 1):
                value = self.start_cost(node, run, start, end)
                if value < least:
                    least, chosen[0] = value, run[0]
                    chosen.first = start
                self.work += 5
        return least

    cdef void fill_sail(self, int32_t index, Window* window) noexcept nogil:
        cdef const Node* node = &self.nodes[index]
        cdef Table* table = &self.tables[index]
        cdef const Table* loading = &self.tables[node.first]
        cdef const double* berth = self.row(node.berth) if node.berth >= 0 else NULL
        cdef int32_t cell, best = -1, count = window.until - loading.lo + 1
        cdef double value, least = window.least
        cdef bint followed = table.hi >= 0
        for cell in range(table.hi - table.lo + 1):
            table.values[cell] = INFINITY
        for cell in range(count):
            value = sail_cost(loading, table, berth, cell)
            if value < least:  # an end that is no cheaper than an earlier one is of no use
                least, best = value, cell
                if followed:
                    table.values[table.frees[cell] - table.lo] = value
        running_minimum(table.values, table.hi - table.lo + 1)
        if best >= 0:
            window.least, window.node, window.loaded = least, index, loading.lo + best
        self.work += max(0, count)

    cdef void trace(self, int32_t stay, Loads* loads) noexcept nogil:
        """Follow a queue's cheapest plan back from its last stay."""
        cdef Window* window
        cdef const Table* table
        cdef int32_t index
        while True:
            window = &self.windows[stay]
            table = &self.tables[window.node]
            if self.stays[stay].followed:
                window.loaded = self.loaded_for(window, table, first_as_cheap(table, table.by))
            window.latest = max(window.latest, window.loaded)
            self.tables[self.nodes[window.node].first].by = window.loaded
            if self.nodes[window.node].berth >= 0:
                index = window.loaded - self.tables[self.nodes[window.node].first].lo
                load_from(loads, self.nodes[window.node].berth, table.frees[index], -1)
            for index in range(window.node - 1, self.stays[stay].node_lo - 1, -1):
                if self.tables[index].by >= 0:
                    self.trace_node(&self.nodes[index], &self.tables[index], loads)
            stay -= 1
            if stay < 0 or not self.stays[stay].followed:
                return

    cdef int32_t loaded_for(
        self, const Window* window, const Table* table, int32_t free
    ) noexcept nogil:
        """The end of loading that gave a SAIL node its value in this cell."""
        cdef const Node* node = &self.nodes[window.node]
        cdef const Table* loading = &self.tables[node.first]
        cdef const double* berth = self.row(node.berth) if node.berth >= 0 else NULL
        cdef int32_t cell = min(free, window.until) - loading.lo
        cdef double value = value_at(table, free)
        while cell and (table.frees[cell] > free or sail_cost(loading, table, berth, cell) > value):
            cell -= 1
        return loading.lo + cell

    cdef void trace_node(
        self, const Node* node, const Table* table, Loads* loads
    ) noexcept nogil:
        cdef int32_t link, end, by = table.by, first = node.first
        cdef Run run
        if node.kind == TASK:
            end = first_as_cheap(table, by)
            self.best_start(node, table, end, &run)
            by = self.back(run.first, run.lead)
            link = self.data.modes[run.mode].machine
            load(loads, link, self.back(run.first, run.trip), end)
            for link in range(self.terms[run.mode].priced_lo, self.terms[run.mode].priced_hi):
                load(loads, self.priced[link], run.first, end)
            self.work += 100 + 2 * table.run_count
        elif node.kind == MOOR:
            by = self.back(by, self.cells_in(node.lag))
            if node.berth >= 0:
                load_from(loads, node.berth, by, 1)
        elif node.kind == BOTH:
            self.tables[node.second].by = by
        elif value_at(&self.tables[node.second], by) < value_at(&self.tables[first], by):
            first = node.second
        if first >= 0:
            self.tables[first].by = by


cdef inline void load(Loads* loads, int32_t resource, int32_t start, int32_t end) noexcept nogil:
    load_from(loads, resource, start, 1)
    load_from(loads, resource, end, -1)


cdef inline double sail_cost(
    const Table* loading, const Table* sail, const double* berth, int32_t cell
) noexcept nogil:
    """If loading ends this many cells after its head. MOOR took off the berth's earlier prices."""
    return loading.values[cell] + sail.costs[cell] + (berth[sail.frees[cell]] if berth else 0)


cdef inline double value_at(const Table* table, int32_t cell) noexcept nogil:
    return INFINITY if cell < table.lo else table.values[min(cell, table.hi) - table.lo]


cdef inline int32_t first_as_cheap(const Table* table, int32_t cell) noexcept nogil:
    cdef double value = value_at(table, cell)
    cdef int32_t middle, low = 0, high = min(cell, table.hi) - table.lo
    while low < high:
        middle = (low + high) >> 1
        if table.values[middle] > value:
            low = middle + 1
        else:
            high = middle
    return table.lo + low


cdef void combine(Table* table, const Table* one, const Table* other, int32_t kind) noexcept nogil:
    cdef Py_ssize_t cell
    if one.lo > other.lo:
        one, other = other, one
    cdef double* values = table.values - table.lo
    cdef const double* early = one.values - one.lo
    cdef const double* late = other.values - other.lo
    for cell in range(table.lo, min(other.lo, table.hi + 1)):
        values[cell] = early[cell]
    if kind == BOTH:
        for cell in range(other.lo, table.hi + 1):
            values[cell] = early[cell] + late[cell]
    else:
        for cell in range(other.lo, table.hi + 1):
            values[cell] = lower(early[cell], late[cell])


cdef inline double lower(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline void running_minimum(double* values, Py_ssize_t count) noexcept nogil:
    """Two at a time, as each step has to wait for the one before."""
    cdef double least = INFINITY, pair
    cdef Py_ssize_t cell = 0
    while cell + 1 < count:
        pair = lower(values[cell], values[cell + 1])
        values[cell] = lower(values[cell], least)
        least = values[cell + 1] = lower(pair, least)
        cell += 2
    if cell < count:
        values[cell] = lower(values[cell], least)
