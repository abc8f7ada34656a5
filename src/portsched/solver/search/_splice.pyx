"""Joins the better stretches of two plans."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from portsched._core cimport Schedule, time_sequence
from portsched.solver.search._incumbent cimport Incumbent


@cython.final
cdef class Splicer(Incumbent):
    """Keeps the best plan that begins as its parent does.

    Two splicers go back from the end together. At each cut, each tries the other's best plan as
    the way to go on, so the result may change between the parents many times.
    """

    cdef Schedule schedule
    cdef const int32_t[::1] parent
    cdef int32_t* place_in_parent  # by task
    cdef int32_t* child

    def __init__(self, graph, const int32_t[::1] parent, ranking):
        Incumbent.__init__(self, graph, parent, ranking)
        cdef int32_t place, tasks = self.data.task_count
        self.parent = parent
        self.make_schedule(&self.schedule, tasks)
        self.child = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        self.place_in_parent = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        for place in range(tasks):
            self.place_in_parent[self.data.modes[parent[place]].task] = place

    def run(self, Splicer other not None, const int64_t[::1] cuts):
        """Try these cuts, which are in descending order."""
        cdef Py_ssize_t index
        with nogil:
            for index in range(cuts.shape[0]):
                self.cross(other, <int32_t>cuts[index])
                other.cross(self, <int32_t>cuts[index])

    cdef void cross(self, Splicer other, int32_t cut) noexcept nogil:
        cdef int32_t place, mode, length = cut
        memcpy(self.child, &self.parent[0], cut * sizeof(int32_t))
        for place in range(self.data.task_count):
            mode = other.best_sequence[place]
            if self.place_in_parent[self.data.modes[mode].task] >= cut:
                self.child[length] = mode
                length += 1
        time_sequence(&self.data, &self.schedule, self.child)
        self.remember(self.child, &self.schedule)
