from libc.stdint cimport int32_t, int64_t

from portsched._core cimport Figures, Slot, Workspace


cdef class Incumbent(Workspace):
    cdef const double[:, ::1] ranking
    cdef int32_t[::1] best_sequence
    cdef readonly Figures best
    cdef int64_t work

    cdef bint is_better(self, Figures figures) noexcept nogil
    cdef void remember(self, const int32_t* sequence, const Slot* slots) noexcept nogil
