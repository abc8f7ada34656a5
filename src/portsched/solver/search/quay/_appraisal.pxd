from libc.stdint cimport INT64_MAX, int32_t, int64_t

from portsched._core cimport later
from portsched.solver.search.quay._growth cimport Grower, Open, Partial
from portsched.solver.search.quay._prices cimport Prices
from portsched.solver.search.quay._stays cimport Gate, Quay, admits, stay_at


cdef struct Candidate:
    int64_t start
    int64_t end
    double cost  # of its mode, above the least
    int32_t choice
    int32_t index  # of its task among the open ones

cdef struct View:
    # One queue of the plan at hand.
    int64_t next  # the earliest mooring that is not passed over; with a ship, its step's end
    int64_t rest  # minutes of loading after that step
    double cell  # in which the next ship can moor
    double value  # of its ship, and of its time until then
    Gate room  # what the ships that have no other queue allow

cdef struct Forecast:
    # What a stay is expected to cost, with its queue's time, if this much work is left at `start`.
    int64_t start
    int64_t minutes
    double value
    double cell  # in which the next ship can moor
    int32_t stay

cdef enum:
    FORECASTS = 4096  # that are remembered: a beam's plans ask for the same ones again and again


cdef class Appraiser(Grower):
    cdef Prices prices
    cdef const int64_t[::1] entries  # by call: it does not moor sooner
    cdef Candidate* candidates  # a task's lie side by side
    cdef int32_t candidate_count
    cdef int32_t first  # the one that ends first
    cdef int64_t first_end
    cdef Candidate* bests  # by open task
    cdef int32_t* ranges  # by open task: its first candidate, and the one after its last
    cdef View* views
    cdef Forecast* forecasts
    cdef double* values  # by call, while it waits
    cdef double* unsighted  # the value of the calls from this place on
    cdef int64_t reach  # the longest that a berth idles while it could have a ship
    cdef double urgency  # what a minute costs a typical ship and those behind it
    cdef bint gated  # whether rule 20 forbids any order
    cdef int64_t work

    cdef double appraise(self, Partial* plan) noexcept nogil
    cdef double survey(self, Partial* plan) noexcept nogil
    cdef double look_out(self, Partial* plan) noexcept nogil
    cdef int32_t next_to_moor(self, const Partial* plan) noexcept nogil
    cdef int64_t horizon(self, const Partial* plan) noexcept nogil
    cdef double time_task(self, const Partial* plan, int32_t index) noexcept nogil
    cdef int64_t stacked_by(self, const Partial* plan, const Open* task) noexcept nogil
    cdef int64_t idle_until(self, const Partial* plan, int32_t queue) noexcept nogil
    cdef double value_queues(self, const Partial* plan) noexcept nogil
    cdef double value_waiting(self, const Partial* plan) noexcept nogil
    cdef void work_out(self, Forecast* forecast) noexcept nogil


cdef inline const Forecast* forecast(
    Appraiser appraiser, int32_t stay, int64_t start, int64_t minutes
) noexcept nogil:
    cdef int64_t place = (start + 61 * minutes + 977 * <int64_t>stay) & (FORECASTS - 1)
    cdef Forecast* kept = &appraiser.forecasts[place]
    if kept.start != start or kept.minutes != minutes or kept.stay != stay:
        kept.start, kept.minutes, kept.stay = start, minutes, stay
        appraiser.work_out(kept)
    return kept


cdef inline int64_t turn_of(
    const Quay* quay, const Partial* plan, int32_t call, int32_t queue, int64_t entry
) noexcept nogil:
    """When a call can moor in an idle queue; INT64_MAX if it may not."""
    cdef int32_t number = stay_at(quay, call, queue)
    if number < 0 or not admits(plan.berths[queue].gate, &quay.calls[call]):
        return INT64_MAX
    return later(later(plan.berths[queue].ready, quay.stays[number].opens), entry)
