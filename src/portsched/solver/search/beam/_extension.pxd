from libc.stdint cimport int32_t, int64_t, uint64_t

from portsched._core cimport ProblemData, Mode, Slot, Workspace
from portsched.solver.search.beam._relaxation cimport Relaxation
from portsched.solver.search.beam._partial cimport PartialPlan, Step
from portsched.solver.search._random cimport scramble


cdef class Extender(Workspace):
    cdef Relaxation relaxation
    cdef const Step* steps
    cdef int32_t depth  # earlier slots kept for the rails
    cdef int32_t room  # for open_tasks
    cdef size_t fixed_bytes  # of a plan, before its open_tasks
    cdef size_t plan_bytes  # with its open tasks and stacked piles

    cdef PartialPlan* make_plans(self, int32_t count) except NULL
    cdef void copy_plan(self, PartialPlan* child, const PartialPlan* parent) noexcept nogil
    cdef bint plan(self, PartialPlan* plan, int32_t choice) noexcept nogil
    cdef void occupy(self, PartialPlan* plan, Slot* slot) noexcept nogil
    cdef bint open_step(self, PartialPlan* plan, int32_t step, int64_t ready) noexcept nogil
    cdef bint note_stacked(self, PartialPlan* plan, int32_t task, int64_t end) noexcept nogil


cdef inline uint64_t signature(
    const ProblemData* data, const PartialPlan* plan, int32_t choice
) noexcept nogil:
    """The plan's signature once it has taken this mode."""
    cdef const Mode* mode = &data.modes[choice]
    cdef int32_t replaced = plan.slots[mode.machine].mode
    return (
        plan.signature
        + scramble(2 * <uint64_t>mode.task + 1)
        + scramble(2 * <uint64_t>(choice + 2))
        - scramble(2 * <uint64_t>(replaced + 2))
    )
