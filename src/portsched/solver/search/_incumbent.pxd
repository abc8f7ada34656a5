from libc.stdint cimport int32_t, int64_t

from portsched._core cimport Figures, Slot, Workspace


cdef class Incumbent(Workspace):
    cdef Figures* ranking  # each objective's weights, in order
    cdef int32_t levels
    cdef int32_t[::1] best_sequence
    cdef readonly Figures best
    cdef int64_t work  # done in this call of `run`, in timings of a task

    cdef bint is_better(self, Figures figures) noexcept nogil
    cdef void remember(self, const int32_t* sequence, const Slot* slots) noexcept nogil
