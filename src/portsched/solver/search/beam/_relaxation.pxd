cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from portsched._core cimport Weights, Workspace
from portsched.solver.search.beam._partial cimport PartialPlan, Step


cdef struct Cell:
    # For one mode, if it can start no sooner than this cell:
    float value  # the least cost of the task and the rest of its chain
    float after  # the part of it that follows the task
    int32_t start  # the cell in which it then starts
    int32_t blocked  # downtime rules out a start in this cell

cdef struct Row:
    # By task.
    int64_t epoch  # it has tables if this is the relaxation's
    int64_t seen  # the epoch in which `ready` was set
    int64_t ready  # the earliest that any partial plan reaches its step
    int64_t expected  # when the relaxation last reached its step
    int64_t stacked  # when its deliveries can be done
    int32_t first  # cell
    int32_t modes  # its first mode's row of cells
    int32_t step  # its step's row in `afters`

cdef struct Chain:
    int64_t epoch
    int32_t head  # the first task of its first and last step with tables
    int32_t tail


@cython.final
cdef class Relaxation(Workspace):
    cdef const Step[::1] steps  # to `priced_count`: see decomposition.py
    cdef const int32_t[::1] roots
    cdef const int32_t[::1] footprint_of
    cdef const int32_t[::1] footprint_bounds
    cdef const int32_t[::1] footprints
    cdef int32_t priced_count
    cdef Weights weights
    cdef double knee  # to `travel`: see estimates.py
    cdef double curvature
    cdef double step_size
    cdef double stretch
    cdef int64_t travel
    cdef int64_t width  # of a cell, in minutes
    cdef double per_minute  # 1 / width
    cdef int32_t size  # cells in a row
    cdef int32_t capacity  # rows of cells, one for each mode with a table
    cdef int64_t origin  # the minute at which cell 0 begins
    cdef int64_t epoch  # counts refreshes, so that nothing needs clearing
    cdef int64_t work  # done in this call of the beam's `run`, in cells filled
    cdef uint64_t random
    cdef Row* rows
    cdef Chain* chains
    cdef int32_t* active  # the chains with tables
    cdef int32_t active_count
    cdef int32_t* listed  # the steps with tables, each before those that follow it
    cdef int32_t listed_count
    cdef int32_t used  # rows of cells
    cdef int32_t root_end  # the chains from this one on begin beyond the last cell
    cdef double* unreached  # by chain: its value and that of all later ones up to root_end
    cdef Cell* cells
    cdef float* lengths  # by row of cells: its mode's mean minutes, with pauses
    cdef float* afters  # by listed step and cell: the cost of all that follows an end there
    cdef float* scratch
    cdef float* prices  # of a minute, by resource and cell, as the subgradient steps leave them
    cdef float* means  # their moving average, which is steadier; the beam sees these
    cdef float* loads  # how many chains want each resource in each cell
    cdef float* totals  # running sums of prices, so that an interval's price is a difference
    cdef float* footprint_totals  # the same, summed over each footprint
    cdef int32_t* hints  # as in a Schedule

    cdef bint refresh(self, const PartialPlan* plans, int32_t count, int32_t rounds) noexcept nogil
    cdef double finish_cost(self, int32_t ship, double finish, int64_t wait) noexcept nogil
    cdef int64_t wait_of(self, int32_t ship, int64_t finish) noexcept nogil
    cdef void move_origin(self, int64_t now) noexcept nogil
    cdef void reach(self, int32_t task, int64_t ready) noexcept nogil
    cdef bint lay_out(self, int32_t chain) noexcept nogil
    cdef void mark_downtime(self, int32_t task) noexcept nogil
    cdef void add_up(self, const float* prices) noexcept nogil
    cdef void fill_tables(self) noexcept nogil
    cdef void fill_after(self, int32_t step) noexcept nogil
    cdef void fill_mode(self, int32_t task, int32_t mode) noexcept nogil
    cdef double step_value(self, int32_t step, int64_t ready) noexcept nogil
    cdef void adjust_prices(self, const PartialPlan* plan, float blend) noexcept nogil
    cdef int64_t follow(self, const PartialPlan* plan, int32_t task, int64_t ready) noexcept nogil
    cdef void follow_on(self, const PartialPlan* plan, int32_t step, int64_t ready) noexcept nogil


cdef inline double read(
    const float* table, int32_t spacing, int32_t first, int32_t size, double cell
) noexcept nogil:
    """Interpolate in a table. It is level before cell `first` and goes straight on at its end."""
    cell = max(cell, <double>first)
    cdef int32_t index = <int32_t>min(cell, size - 2.0)
    cdef double low = table[index * spacing]
    return low + (cell - index) * (table[(index + 1) * spacing] - low)


cdef inline double cell_at(Relaxation relaxation, int64_t time) noexcept nogil:
    return (time - relaxation.origin) * relaxation.per_minute


cdef inline int32_t row_of(Relaxation relaxation, int32_t task, int32_t mode) noexcept nogil:
    return relaxation.rows[task].modes + mode - relaxation.data.tasks[task].mode_lo


cdef inline Cell* cells_of(Relaxation relaxation, int32_t task, int32_t mode) noexcept nogil:
    return &relaxation.cells[row_of(relaxation, task, mode) * relaxation.size]


cdef inline double value_of(
    Relaxation relaxation, int32_t task, int32_t mode, int64_t start, double* after
) noexcept nogil:
    """The cost of a task that can start then and of the rest of its chain, and the latter part."""
    cdef const Cell* cells = cells_of(relaxation, task, mode)
    cdef double cell = cell_at(relaxation, start)
    # A Cell is as large as four floats.
    after[0] = read(&cells.after, 4, relaxation.rows[task].first, relaxation.size, cell)
    return read(&cells.value, 4, relaxation.rows[task].first, relaxation.size, cell)


cdef inline double value_after(Relaxation relaxation, int32_t task, int64_t end) noexcept nogil:
    """The cost of the rest of the chain, if this task's step ends then."""
    cdef const Row* row = &relaxation.rows[task]
    cdef const float* table = &relaxation.afters[row.step * relaxation.size]
    return read(table, 1, row.first, relaxation.size, cell_at(relaxation, end))


cdef inline double price_until(
    Relaxation relaxation, int32_t resource, int64_t time
) noexcept nogil:
    """The price of all of a resource's time from the origin until then."""
    cdef const float* table = &relaxation.totals[resource * relaxation.size]
    return read(table, 1, 0, relaxation.size, cell_at(relaxation, time))
