cimport cython
from libc.stdint cimport int32_t, int64_t

from portsched.solver.search.quay._stays cimport QuayWorkspace


cdef struct Arc:
    # A stay that begins in a cell.
    double cost
    float length  # in cells, until the next ship can moor
    float share  # its weight among the cell's arcs
    int32_t call

cdef struct Window:
    # The cells in which a call is expected to moor.
    int32_t lo
    int32_t hi

cdef struct Table:
    # A stay's values, for each cell of its call's window.
    double least  # the first, which is the least
    double slope  # for each cell beyond the window
    int64_t values  # values[values + cell]
    Window window
    int32_t queue


@cython.final
cdef class Prices(QuayWorkspace):
    cdef const Window[::1] windows
    cdef double[::1] rewards  # by call: its multiplier
    cdef double* speeds  # at which the rewards are moving
    cdef double* served  # by call: how often the relaxation serves it
    cdef Arc* arcs
    cdef int64_t* arc_lo  # by queue and cell
    cdef int32_t* arc_counts
    cdef double* potentials  # by queue and cell: the least that the queue can earn from then on
    cdef double* totals  # by cell, for one queue: the weight of all ways on
    cdef double* flows
    cdef Table* tables  # a call's lie where its stays do, best first
    cdef double* values
    cdef int64_t origin
    cdef int64_t width  # of a cell, in minutes
    cdef double per_minute
    cdef int32_t cells
    cdef int64_t work

    cdef int lay_arcs(self) except -1
    cdef Arc arc_of(self, int32_t number, int32_t cell) noexcept nogil
    cdef void look_back(self, int32_t queue, double temperature) noexcept nogil
    cdef void look_ahead(self, int32_t queue) noexcept nogil
    cdef void fill_table(self, int32_t number, int64_t place) noexcept nogil


cdef inline double cell_at(Prices prices, double time) noexcept nogil:
    return (time - prices.origin) * prices.per_minute


cdef inline double between(const double* table, double cell) noexcept nogil:
    cdef int32_t whole = <int32_t>cell
    return table[whole] + (cell - whole) * (table[whole + 1] - table[whole])


cdef inline double potential(Prices prices, int32_t queue, double time) noexcept nogil:
    """What it costs that a queue is not free before this time."""
    cdef double cell = min(max(cell_at(prices, time), 0.0), <double>prices.cells)
    return between(&prices.potentials[queue * (prices.cells + 2)], cell)


cdef inline double value_in(
    Prices prices, const Table* table, double cell
) noexcept nogil:
    """What a stay costs, with its queue's time, if it cannot begin before this cell."""
    cdef Window window = table.window
    if cell <= window.lo:
        return table.least
    if cell >= window.hi - 1:
        return prices.values[table.values + window.hi - 1] + (cell - window.hi + 1) * table.slope
    return between(&prices.values[table.values + window.lo], cell - window.lo)
