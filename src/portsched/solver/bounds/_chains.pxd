from libc.stdint cimport int32_t

from portsched.solver.bounds._grid cimport Grid, Node, Run, Stay, Table, Window

cimport cython


cdef struct Loads:
    # How much each resource is held in each period of 2 ** shift cells, less in the one before.
    int32_t* changes
    int32_t row  # entries for each resource: its periods, and two more
    int32_t shift


@cython.final
cdef class Chains(Grid):
    cdef const double* totals
    cdef double* nothing  # a table of zeros

    cdef double cheapest(self, const double* totals, Loads* loads) noexcept nogil
    cdef bint fill_whole(self, int32_t stay, int32_t guess) noexcept nogil
    cdef double least_closing(self, const Stay* stay, int32_t cell) noexcept nogil
    cdef const double* row(self, int32_t resource) noexcept nogil
    cdef int32_t back(self, int32_t cell, int32_t cells) noexcept nogil
    cdef void fill(self, int32_t stay) noexcept nogil
    cdef void fill_moor(self, const Node* node, Table* table) noexcept nogil
    cdef void fill_task(self, const Node* node, Table* table) noexcept nogil
    cdef void try_starts(
        self, const Node* node, Table* table, const Run* run, int32_t start, int32_t count
    ) noexcept nogil
    cdef double start_cost(
        self, const Node* node, const Run* run, int32_t start, int32_t end
    ) noexcept nogil
    cdef double best_start(
        self, const Node* node, const Table* table, int32_t end, Run* chosen
    ) noexcept nogil
    cdef void fill_sail(self, int32_t index, Window* window) noexcept nogil
    cdef void trace(self, int32_t stay, Loads* loads) noexcept nogil
    cdef int32_t loaded_for(
        self, const Window* window, const Table* table, int32_t free
    ) noexcept nogil
    cdef void trace_node(
        self, const Node* node, const Table* table, Loads* loads
    ) noexcept nogil


cdef inline void load_from(Loads* loads, int32_t resource, int32_t cell, int32_t by) noexcept nogil:
    """Change a resource's load from this cell on."""
    cdef int32_t* changes = loads.changes + <size_t>resource * loads.row + (cell >> loads.shift)
    cdef int32_t period = 1 << loads.shift, passed = cell & (period - 1)
    changes[0] += by * (period - passed)
    changes[1] += by * passed
