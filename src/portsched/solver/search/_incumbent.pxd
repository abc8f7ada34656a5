from libc.stdint cimport int32_t, int64_t

from portsched._core cimport Schedule, Weights, Workspace


cdef class Incumbent(Workspace):
    cdef Weights* ranking  # each objective's weights, in order
    cdef int32_t levels
    cdef int32_t[::1] best_sequence
    cdef double* best_costs  # by level
    cdef int64_t work  # done in this call of `run`, in timings of a task

    cdef int compare(self, const Schedule* schedule, int32_t level) noexcept nogil
    cdef void keep(self, const int32_t* sequence, const Schedule* schedule) noexcept nogil
    cdef void remember(self, const int32_t* sequence, const Schedule* schedule) noexcept nogil
