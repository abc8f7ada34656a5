from libc.stdint cimport int32_t, int64_t, uint64_t

from portsched._core cimport Net, Option, Slot, Workspace
from portsched.solver.search.beam._outlook cimport Outlook
from portsched.solver.search.beam._partial cimport Partial, Step
from portsched.solver.search._random cimport scramble


cdef class Grower(Workspace):
    cdef Outlook outlook
    cdef const Step* steps
    cdef int32_t depth  # earlier slots kept for the rails
    cdef int32_t room  # for entries
    cdef size_t fixed_bytes  # of a plan, before its entries
    cdef size_t plan_bytes

    cdef Partial* make_plans(self, int32_t count) except NULL
    cdef void inherit(self, Partial* heir, const Partial* parent) noexcept nogil
    cdef bint plan(self, Partial* plan, int32_t choice) noexcept nogil
    cdef void occupy(self, Partial* plan, Slot* slot) noexcept nogil
    cdef bint open_step(self, Partial* plan, int32_t step, int64_t ready) noexcept nogil
    cdef bint note_stacked(self, Partial* plan, int32_t task, int64_t end) noexcept nogil


cdef inline uint64_t signature(const Net* net, const Partial* plan, int32_t choice) noexcept nogil:
    """The plan's signature once it has taken this option."""
    cdef const Option* option = &net.options[choice]
    cdef int32_t replaced = plan.slots[option.machine].option
    return (
        plan.signature
        + scramble(2 * <uint64_t>option.task + 1)
        + scramble(2 * <uint64_t>(choice + 2))
        - scramble(2 * <uint64_t>(replaced + 2))
    )
