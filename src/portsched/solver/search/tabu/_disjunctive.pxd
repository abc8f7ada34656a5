from libc.stdint cimport int32_t, int64_t

from portsched._core cimport Machine, Task, Workspace, later, travel_between


cdef struct Node:
    # A task in its present mode. `start` is its head.
    int64_t start
    int64_t end
    int64_t ready  # when its predecessors let it start
    int64_t tail  # the longest path from its start to the end of the plan
    int64_t ship_tail  # the same from its end, through its successors alone
    int64_t minutes  # this and the next three are the mode's, copied to be near at hand
    int64_t place
    int64_t earliest
    int64_t set_off
    int32_t travel
    int32_t lead  # the part of its travel that waits for it to be ready
    int32_t previous  # on its machine; each machine's list is a ring through a node of its own
    int32_t next
    int32_t mode
    int32_t position  # in `order`


cdef class DisjunctiveGraph(Workspace):
    cdef Node* nodes  # tasks, then machines
    cdef int32_t[::1] order  # tasks, predecessors first
    cdef int32_t* spare  # room for the tasks that a reordering carries along
    cdef int64_t* marks  # by node; one is marked if it has the number `mark`
    cdef int64_t mark
    cdef int64_t work  # done in this call of `run`, in timings of a task
    cdef int32_t first  # the window: only tasks from this place in `order` move,
    cdef int32_t beyond  # up to this one. Later heads and earlier tails are not kept up to date.
    cdef int64_t makespan  # the longest path through the window

    cdef void relocate(self, int32_t choice, int32_t behind) noexcept nogil
    cdef void link(self, int32_t choice, int32_t behind) noexcept nogil
    cdef void measure_travel(self, int32_t task) noexcept nogil
    cdef void reorder_later(self, int32_t low, int32_t high) noexcept nogil
    cdef void reorder_earlier(self, int32_t low, int32_t high) noexcept nogil
    cdef void retime(self, int32_t low, int32_t high) noexcept nogil


cdef inline int64_t trip(const Machine* machine, const Node* a, const Node* b) noexcept nogil:
    return 0 if a.place == b.place else travel_between(machine, a.place, b.place)


cdef inline int64_t start_after(
    DisjunctiveGraph graph, const Node* node, int64_t free, int64_t travel
) noexcept nogil:
    """The timing routine's special case for a plain mode."""
    cdef int64_t ready = node.ready if graph.data.early_travel else node.ready + travel
    return later(later(ready, node.earliest), later(free, node.set_off) + travel)


cdef inline bint may_lead(DisjunctiveGraph graph, int32_t source, int32_t target) noexcept nogil:
    """False if heads and tails show that there is no path from one task to the other."""
    cdef const Node* a = &graph.nodes[source]
    cdef const Node* b = &graph.nodes[target]
    return source == target or (a.end <= b.start and a.tail - a.minutes >= b.tail)


cdef inline bint may_follow(DisjunctiveGraph graph, int32_t task, int32_t other) noexcept nogil:
    """True if no successor of `task` can lead to `other`, so `task` may go after it."""
    cdef int32_t index
    for index in range(graph.data.tasks[task].after_lo, graph.data.tasks[task].after_hi):
        if may_lead(graph, index, other):
            return False
    return True


cdef inline bint may_precede(DisjunctiveGraph graph, int32_t task, int32_t other) noexcept nogil:
    """True if `other` cannot lead to a predecessor of `task`, so `task` may go before it."""
    cdef const Task* record = &graph.data.tasks[task]
    cdef int32_t index
    for index in range(record.before_lo, record.before_hi):
        if may_lead(graph, other, index):
            return False
    return record.supply < 0 or not may_lead(graph, other, record.supply)
