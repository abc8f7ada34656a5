"""The base of searches that keep their best sequence under a list of objectives."""

from libc.math cimport fabs
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from portsched._core cimport Graph, Schedule, Weights, Workspace, plan_cost, time_sequence

import numpy as np


cdef class Incumbent(Workspace):
    def __init__(self, Graph graph, const int32_t[::1] start, ranking):
        """`graph` is bound to the queues of `start`. `ranking` lists the objectives' weights."""
        cdef Schedule schedule
        self.levels, self.best_sequence = len(ranking), np.array(start)
        self.ranking = <Weights*>self.reserve(self.levels, sizeof(Weights))
        self.best_costs = <double*>self.reserve(self.levels, sizeof(double))
        for level in range(self.levels):
            self.read_weights(&self.ranking[level], ranking[level])
        self.make_schedule(&schedule, self.data.task_count)
        time_sequence(&self.data, &schedule, &start[0])
        self.keep(&start[0], &schedule)

    @property
    def best(self):
        """The best sequence's cost under each objective."""
        return [self.best_costs[level] for level in range(self.levels)]

    def result(self):
        """The best sequence so far."""
        return np.array(self.best_sequence)

    cdef int compare(self, const Schedule* schedule, int32_t level) noexcept nogil:
        """-1 if these times beat the best on one objective, 1 if they lose, and 0 for a tie."""
        cdef double new = plan_cost(&self.data, schedule, &self.ranking[level])
        cdef double old = self.best_costs[level]
        if fabs(new - old) <= 1e-13 * fabs(old):  # less is rounding
            return 0
        return -1 if new < old else 1

    cdef void keep(self, const int32_t* sequence, const Schedule* schedule) noexcept nogil:
        cdef int32_t level
        for level in range(self.levels):
            self.best_costs[level] = plan_cost(&self.data, schedule, &self.ranking[level])
        memcpy(&self.best_sequence[0], sequence, self.data.task_count * sizeof(int32_t))

    cdef void remember(self, const int32_t* sequence, const Schedule* schedule) noexcept nogil:
        """Keep the sequence if these, its times, are the best yet."""
        cdef int32_t level = 0, order = 0
        self.work += self.data.task_count // 4
        while order == 0 and level < self.levels:
            order = self.compare(schedule, level)
            level += 1
        if order < 0:
            self.keep(sequence, schedule)
