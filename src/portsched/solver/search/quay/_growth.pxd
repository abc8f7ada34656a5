from libc.stdint cimport int32_t, int64_t, uint64_t

from portsched._core cimport Slot
from portsched.solver.search._random cimport scramble
from portsched.solver.search.quay._stays cimport Gate, Leg, QuayWorkspace


cdef struct Berth:
    # A queue in a partial plan.
    int64_t ready  # when its ship's step was ready; with no ship, when the next can moor
    int64_t ended  # the last end of that step's planned tasks
    uint64_t mark  # of its last decision
    Gate gate
    int32_t stay  # -1 with no ship
    int32_t mooring  # of its last ship, or -1
    int32_t left  # tasks of the step

cdef struct Open:
    # A task of a step that a partial plan has reached, or a pile's next delivery.
    int64_t ready
    int32_t task
    int32_t queue  # -1 for a delivery
    int32_t awaits  # the first of the deliveries that it still waits for, by place; or -1

cdef struct Sighting:
    # A call, or the first of a pile's deliveries, in the order in which they come in sight.
    int64_t entry
    int32_t number

cdef struct Partial:
    # The head of a block, which goes on with the arrays that it points to.
    double cost  # of what is decided
    int64_t clock  # moorings before this are passed over,
    int32_t clock_queue  # and so are those at this time in the queues up to this one
    uint64_t family  # of the calls moored and the tasks planned
    uint64_t marks  # of its queues
    int32_t last  # slot
    int32_t next_call  # place among the entering calls
    int32_t next_train
    int32_t open_count
    int32_t train_count  # deliveries among the open tasks
    int32_t waiting_count
    Berth* berths
    int32_t* latest
    Open* opens
    int32_t* waiting  # calls in sight that have not moored

cdef struct Lineage:
    int32_t parent  # the slot planned before it; or the next free one
    int32_t users  # partial plans that end with it, and slots that follow it


cdef class Grower(QuayWorkspace):
    cdef const Sighting[::1] calls_due
    cdef const Sighting[::1] trains_due
    cdef const int32_t[::1] train_of  # by task: the place of its pile's first delivery, or -1
    cdef const int32_t[::1] step_ends
    cdef Slot* slots
    cdef Lineage* lineages
    cdef int32_t first_free
    cdef int32_t free_count
    cdef int32_t most_open
    cdef int32_t most_trains
    cdef int32_t most_waiting
    cdef size_t fixed_bytes
    cdef size_t plan_bytes
    cdef double train_weight

    cdef Partial* make_plans(self, int32_t count) except NULL
    cdef int make_slots(self, Partial* empty, int32_t count) except -1
    cdef void inherit(self, Partial* heir, const Partial* parent) noexcept nogil
    cdef void release(self, int32_t slot) noexcept nogil
    cdef void sight_train(self, Partial* plan) noexcept nogil
    cdef void moor(self, Partial* plan, int32_t number, int64_t time) noexcept nogil
    cdef void plan(self, Partial* plan, int32_t choice, int64_t time) noexcept nogil
    cdef void open_step(self, Partial* plan, int32_t queue, int32_t step) noexcept nogil
    cdef void await_trains(self, const Partial* plan, Open* task) noexcept nogil
    cdef void stacked(self, Partial* plan, int32_t task, int64_t end) noexcept nogil
    cdef int32_t mooring_of(self, int32_t number) noexcept nogil
    cdef double stay_cost(self, const Partial* plan, int32_t number) noexcept nogil
    cdef Leg leg_of(self, const Partial* plan, const Open* task) noexcept nogil
    cdef double delivery_cost(self, int32_t task, int64_t end) noexcept nogil


cdef inline uint64_t call_key(int32_t call) noexcept nogil:
    return scramble(4 * <uint64_t>call + 4)


cdef inline uint64_t task_key(int32_t task) noexcept nogil:
    return scramble(4 * <uint64_t>task + 1)


cdef inline uint64_t mode_key(int32_t choice) noexcept nogil:
    return scramble(4 * <uint64_t>choice + 2)


cdef inline uint64_t stay_key(int32_t stay) noexcept nogil:
    return scramble(4 * <uint64_t>stay + 3)
