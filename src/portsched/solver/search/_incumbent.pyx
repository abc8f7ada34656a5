"""The base of searches that keep their best sequence under a list of objectives."""

from libc.math cimport fabs
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from portsched._core cimport Schedule, Figures, Slot, Workspace, figures_of, time_sequence, weigh

import numpy as np


cdef class Incumbent(Workspace):
    def __init__(self, graph, const int32_t[::1] start, ranking):
        """`ranking` lists the objectives, each as weights on the figures by name."""
        cdef Schedule schedule
        self.levels, self.best_sequence = len(ranking), np.array(start)
        self.ranking = <Figures*>self.reserve(self.levels, sizeof(Figures))
        for level in range(self.levels):
            self.ranking[level] = ranking[level]
        self.make_schedule(&schedule, self.data.task_count)
        time_sequence(&self.data, &schedule, &start[0])
        self.best = figures_of(&self.data, schedule.slots)

    def result(self):
        """The best sequence so far."""
        return np.array(self.best_sequence)

    cdef bint is_better(self, Figures figures) noexcept nogil:
        cdef double new, old
        cdef Py_ssize_t level
        for level in range(self.levels):
            new = weigh(&self.ranking[level], &figures)
            old = weigh(&self.ranking[level], &self.best)
            if fabs(new - old) > 1e-13 * fabs(old):  # less is rounding, and a tie
                return new < old
        return False

    cdef void remember(self, const int32_t* sequence, const Slot* slots) noexcept nogil:
        """Keep the sequence if these, its times, are the best yet."""
        cdef Figures figures = figures_of(&self.data, slots)
        self.work += self.data.task_count // 4
        if self.is_better(figures):
            self.best = figures
            memcpy(&self.best_sequence[0], sequence, self.data.task_count * sizeof(int32_t))
