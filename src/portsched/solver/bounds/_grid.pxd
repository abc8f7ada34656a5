"""The relaxed problem as C structs. network.py builds the nodes and the stays."""

from libc.stdint cimport int32_t, int64_t

from portsched._core cimport Weights, Workspace


cpdef enum Kind:
    # A node's table says, for each cell, the least cost of having it done by then.
    MOOR  # after `first`, the stay before it, if that is settled; pays for the berth from then on
    TASK  # in one of its modes, after `first` if there is one
    BOTH  # of `first` and `second`
    EITHER
    SAIL  # after `first`: pays the ship's cost, and for the berth until it is free again

cdef struct Node:
    int64_t earliest  # MOOR: the first task's ready time. SAIL: the end of loading
    int64_t lag  # MOOR: from mooring to the first task. SAIL: from sailing to the next mooring
    int32_t kind
    int32_t first  # an earlier node, or -1
    int32_t second
    int32_t mode_lo
    int32_t mode_hi
    int32_t ship  # -1 for a train, which pays for each minute after `earliest`
    int32_t berth  # its number among the priced resources, or -1
    int32_t tide  # the calendar of when it cannot sail, or -1
    int32_t waits  # TASK: whether its machine sets off only once `first` is done

cdef struct Stay:
    # The nodes of one ship, at all its berths, or of one train. A queue's lie side by side.
    int32_t node_lo
    int32_t node_hi
    int32_t followed  # whether the next stay waits for its last node

cdef struct Terms:
    # What the relaxation adds to a mode.
    int64_t head  # its earliest start
    int64_t trip  # its least travel
    double cost  # above its task's cheapest mode
    int32_t priced_lo  # priced[priced_lo:priced_hi] is what it holds beside its machine
    int32_t priced_hi

cdef struct Run:
    # Starts in one mode, from `first` to `last`, that all take the same number of cells.
    int32_t mode
    int32_t first
    int32_t last
    int32_t cells
    int32_t trip
    int32_t lead  # from the ready time to the start

cdef struct Table:
    # A node's values for the cells from `lo` to `hi`. They never rise, and before `lo` are endless.
    double* values
    double* costs  # SAIL: for each cell of loading's end, its cost
    int32_t* frees  # and when the berth is free
    Run* runs  # TASK
    int32_t run_count
    int32_t lo
    int32_t hi
    int32_t tail  # the least cells from its end to the end of loading
    int32_t by  # in the cheapest plan it is done by this cell; -1 if it is no part of that plan

cdef struct Window:
    # When a stay's loading may end.
    int32_t head
    int32_t until
    int32_t latest  # the latest end in a cheapest plan since the last layout
    int32_t node  # where its cheapest plan closes,
    int32_t loaded  # when,
    double least  # and at what cost, with the stays before it


cdef class Grid(Workspace):
    cdef const Node[::1] nodes
    cdef const Stay[::1] stays
    cdef const Terms[::1] terms
    cdef const int32_t[::1] priced
    cdef Weights weights
    cdef Table* tables
    cdef Window* windows
    cdef int32_t* hints
    cdef int64_t origin  # the minute at which cell 0 begins
    cdef bint nearest  # whether times go to the nearest cell. Only rounding down is valid
    cdef int64_t bias  # the minutes before a cell's beginning that always round to it
    cdef int32_t shift  # a cell has 2 ** shift minutes
    cdef int32_t horizon  # the last cell. It stands for all later time, and has no price
    cdef char* memory
    cdef size_t used
    cdef size_t room
    cdef readonly double work  # in cells of a table

    cdef bint lay_out(self, int32_t stay, int32_t until) noexcept nogil
    cdef double closing_cost(self, const Node* node, int32_t cell, int32_t* free) noexcept nogil
    cdef void* take(self, size_t count, size_t size) noexcept nogil
    cdef int32_t cell_at(self, int64_t minute) noexcept nogil
    cdef int32_t cells_in(self, int64_t minutes) noexcept nogil
    cdef int32_t head_of(self, const Node* node) noexcept nogil
    cdef void find_tails(self, const Stay* stay) noexcept nogil
    cdef int64_t first_start(self, const Node* node, int32_t mode) noexcept nogil
    cdef int64_t next_run(
        self, const Node* node, int32_t mode, int64_t start, Run* run
    ) noexcept nogil
    cdef bint list_runs(self, const Node* node, Table* table) noexcept nogil
    cdef bint list_closings(self, const Node* node, Table* table, bint followed) noexcept nogil
