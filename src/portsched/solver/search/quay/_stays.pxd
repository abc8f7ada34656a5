"""The quay as queues of stays: what its annealer, prices and beam share.

A *call* is a ship with work left, and a *stay* is one way to serve it: in one queue, for an
expected time. stays.py mirrors the structs.
"""

from libc.stdint cimport int32_t, int64_t

from portsched._core cimport (
    ProblemData,
    Span,
    Weights,
    Workspace,
    later,
    next_span,
    sails,
    ship_cost,
)


cdef struct Call:
    int32_t first  # the first task of its first step
    int32_t stay_lo
    int32_t stay_hi
    int32_t rank  # its place under rule 20
    int32_t overtakes  # the lowest rank that may follow it in a queue
    int32_t yields  # its rank if no later one may go before it, or else the highest number

cdef struct Stay:
    int64_t opens  # its earliest mooring
    int64_t lead  # from mooring until the first step is ready
    int64_t minutes  # from then until it is loaded, with the terminal to itself
    int64_t soonest  # it cannot be loaded before this, for its piles or trains
    double cost  # the least of its modes
    int32_t ship
    int32_t call
    int32_t queue
    int32_t legs  # legs[legs + task] is a task's
    int32_t tide  # the calendar that holds it when loaded, or -1

cdef struct Leg:
    # One task in one stay.
    int64_t minutes  # of its step, if that has other tasks too
    int64_t rest  # of the steps that follow
    double cost  # the least of its modes
    int32_t mode_lo
    int32_t mode_hi

cdef struct Queue:
    int64_t changeover
    double stretch  # how much longer stays take than they would alone
    int32_t calendar  # its downtime, or -1
    int32_t is_berth  # so that a ship holds it until it sails

cdef struct Gate:
    # What the ships of a queue so far ask of the next. Turned round, what those to come allow.
    int32_t overtakes
    int32_t rank

cdef struct Outcome:
    double cost
    double free  # when the next ship can moor

cdef struct Quay:
    const ProblemData* data
    const Call* calls
    const Stay* stays
    const Leg* legs
    const Queue* queues
    const int32_t* table  # call by queue; -1 where it may not go
    int32_t* hints
    int32_t call_count
    int32_t queue_count
    Weights weights
    double knee  # makespan is shared among the ships that are loaded after this,
    double curvature  # by the square of how much


cdef class QuayWorkspace(Workspace):
    cdef Quay quay
    cdef object outlook


cdef inline int32_t stay_at(const Quay* quay, int32_t call, int32_t queue) noexcept nogil:
    return quay.table[<int64_t>call * quay.queue_count + queue]


cdef inline bint admits(Gate gate, const Call* call) noexcept nogil:
    """Whether rule 20 lets a call follow all the ships behind a gate."""
    return call.rank >= gate.overtakes and call.yields >= gate.rank


cdef inline Gate passed(Gate gate, const Call* call) noexcept nogil:
    return Gate(max(gate.overtakes, call.overtakes), max(gate.rank, call.rank))


cdef inline Gate awaiting(Gate room, const Call* call) noexcept nogil:
    """The highest gate that admits this call and all those that `room` does."""
    return Gate(min(room.overtakes, call.rank), min(room.rank, call.yields))


cdef inline bint within(Gate gate, Gate room) noexcept nogil:
    return gate.overtakes <= room.overtakes and gate.rank <= room.rank


cdef inline int64_t loaded_at(
    const Quay* quay, const Stay* stay, int64_t start, int64_t minutes
) noexcept nogil:
    """When this much work from `start` is done. The berth's downtime counts as a pause."""
    cdef int32_t calendar = quay.queues[stay.queue].calendar
    cdef int64_t end = start + minutes
    cdef const Span* span
    if calendar >= 0 and minutes:
        span = next_span(quay.data, quay.hints, calendar, start)
        while span.start < end:
            end += span.end - later(span.start, start)
            span += 1
    return later(end, stay.soonest)


cdef inline int64_t sails_at(const Quay* quay, const Stay* stay, int64_t loaded) noexcept nogil:
    return sails(quay.data, quay.hints, &quay.data.ships[stay.ship], stay.tide, loaded)


cdef inline int64_t vacated(
    const Quay* quay, const Stay* stay, int64_t loaded, int64_t sailed
) noexcept nogil:
    """When the next ship in the queue can moor."""
    cdef const Queue* queue = &quay.queues[stay.queue]
    return sailed + queue.changeover if queue.is_berth else loaded


cdef inline double cost_at(
    const Quay* quay, const Stay* stay, int64_t loaded, int64_t sailed
) noexcept nogil:
    cdef double beyond = max(0.0, loaded - quay.knee)
    return (
        ship_cost(quay.data, &quay.weights, stay.ship, loaded, sailed)
        + quay.curvature * beyond * beyond
    )


cdef inline Outcome outcome_at(const Quay* quay, const Stay* stay, int64_t loaded) noexcept nogil:
    cdef int64_t sailed = sails_at(quay, stay, loaded)
    return Outcome(cost_at(quay, stay, loaded, sailed), vacated(quay, stay, loaded, sailed))


cdef inline Outcome expected(
    const Quay* quay, const Stay* stay, int64_t start, int64_t minutes
) noexcept nogil:
    """The mean outcome with this much work left, which other ships will hold up more or less.

    One guess alone would count on catching a tide by a minute.
    """
    cdef double delay = minutes * (quay.queues[stay.queue].stretch - 1)
    cdef int64_t loaded = loaded_at(quay, stay, start, minutes + <int64_t>delay)
    if stay.tide < 0 or delay < 1:
        return outcome_at(quay, stay, loaded)
    # Five even chances, in standard deviations. Ships are seldom much sooner, but often much later.
    cdef double[5] offsets = [-1.2, -0.8, -0.2, 0.6, 1.6]
    cdef Outcome one, total = Outcome(0, 0)
    cdef int64_t end
    cdef int32_t index
    for index in range(5):
        end = loaded + <int64_t>(offsets[index] * delay)
        one = outcome_at(quay, stay, later(stay.soonest, end))
        total = Outcome(total.cost + 0.2 * one.cost, total.free + 0.2 * one.free)
    return total


cdef inline int32_t next_step(const ProblemData* data, int32_t task) noexcept nogil:
    """The first task of the ship's step after this task's, or -1."""
    return -1 if data.modes[data.tasks[task].mode_lo].closes else data.tasks[task].after_lo


cdef inline int64_t least_minutes(const ProblemData* data, int32_t task) noexcept nogil:
    cdef int64_t least = data.modes[data.tasks[task].mode_lo].minutes
    cdef int32_t choice
    for choice in range(data.tasks[task].mode_lo + 1, data.tasks[task].mode_hi):
        least = min(least, data.modes[choice].minutes)
    return least
