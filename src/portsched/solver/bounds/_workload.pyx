"""Bounds from the work that machines must do, when each machine's minutes have a weight."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from portsched._core cimport Graph, Workspace

import numpy as np


@cython.final
cdef class Workload(Workspace):
    cdef double[::1] work  # by mode
    cdef int32_t[::1] machine  # by mode; modes are too large to scan so often
    cdef int32_t[::1] bounds  # of each task's modes

    def __init__(self, Graph graph, const int64_t[::1] trips):
        """`graph` is unbound, and `trips` has each mode's least travel."""
        cdef int32_t index
        self.work = np.empty(self.data.mode_count)
        self.machine = np.empty(self.data.mode_count, np.int32)
        self.bounds = np.zeros(self.data.task_count + 1, np.int32)
        for index in range(self.data.mode_count):
            self.work[index] = self.data.modes[index].minutes + trips[index]
            self.machine[index] = self.data.modes[index].machine
        for index in range(self.data.task_count):
            self.bounds[index + 1] = self.data.tasks[index].mode_hi

    cdef inline double least(self, int32_t task, const double* weights) noexcept nogil:
        cdef double least = INFINITY
        cdef int32_t mode
        for mode in range(self.bounds[task], self.bounds[task + 1]):
            least = min(least, weights[self.machine[mode]] * self.work[mode])
        return least

    def loads(self, const double[::1] weights):
        """Each task's least weighted work."""
        cdef double[::1] loads = np.empty(self.data.task_count)
        cdef int32_t task
        for task in range(self.data.task_count):
            loads[task] = self.least(task, &weights[0])
        return loads.base

    def scarcity(self, int32_t rounds):
        """Weights of the machines under which the least weighted work is greatest.

        They are the dual of spreading the work evenly, found by multiplicative updates.
        """
        cdef int32_t number, index, count = self.data.machine_count
        cdef double[::1] weights = np.ones(count), best = np.ones(count), loads = np.empty(count)
        cdef double total, step, heaviest, most = 0
        with nogil:
            for number in range(rounds if self.data.task_count else 0):
                total = self.spread(&weights[0], &loads[0])
                if total > most:
                    most = total
                    best[:] = weights
                # Machines with less than the greatest load get cheaper, by ever smaller steps.
                step, heaviest, total = 1 - <double>number / rounds, 0, 0
                for index in range(count):
                    heaviest = max(heaviest, loads[index])
                for index in range(count):
                    weights[index] *= 1 + 0.4 * step * step * step * (loads[index] / heaviest - 1)
                    total += weights[index]
                for index in range(count):
                    weights[index] *= count / total
        return best.base

    cdef double spread(self, const double* weights, double* loads) noexcept nogil:
        """Share each task evenly among its cheapest modes. Gives the weighted work."""
        cdef int32_t task, mode, ties
        cdef double least, total = 0
        for mode in range(self.data.machine_count):
            loads[mode] = 0
        for task in range(self.data.task_count):
            least, ties = self.least(task, weights), 0
            total += least
            for mode in range(self.bounds[task], self.bounds[task + 1]):
                ties += weights[self.machine[mode]] * self.work[mode] <= least
            for mode in range(self.bounds[task], self.bounds[task + 1]):
                if weights[self.machine[mode]] * self.work[mode] <= least:
                    loads[self.machine[mode]] += self.work[mode] / ties
        return total


def longest_span(
    const double[::1] loads,
    const int64_t[::1] order,
    const int64_t[::1] outer,
    const int64_t[::1] inner,
):
    """The most that the first tasks of an order, by falling `outer`, need between two margins."""
    cdef double total = 0, longest = 0, margin = INFINITY
    cdef Py_ssize_t index, task
    for index in range(order.shape[0]):
        task = order[index]
        if loads[task] > 0:
            total, margin = total + loads[task], min(margin, inner[task])
            longest = max(longest, outer[task] + total + margin)
    return longest


def shortest_first(const int64_t[::1] releases, const double[::1] work):
    """Completion times, in order, under shortest remaining work first. Releases must not fall."""
    cdef Py_ssize_t job, done = 0, size = 0, count = releases.shape[0]
    cdef double[::1] completions = np.empty(count), heap = np.empty(count)
    cdef double release, time = -INFINITY
    for job in range(count + 1):
        release = releases[job] if job < count else INFINITY
        while size and time + heap[0] <= release:
            time = completions[done] = time + heap[0]
            done, size = done + 1, size - 1
            sink(&heap[0], size, heap[size])
        if size:
            heap[0] -= release - time
        if job < count:
            rise(&heap[0], size, work[job])
            time, size = release, size + 1
    return completions.base


cdef void rise(double* heap, Py_ssize_t hole, double value) noexcept nogil:
    while hole and heap[(hole - 1) >> 1] > value:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole] = value


cdef void sink(double* heap, Py_ssize_t size, double value) noexcept nogil:
    cdef Py_ssize_t hole = 0, child = 1
    while child < size:
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= value:
            break
        heap[hole], hole, child = heap[child], child, 2 * child + 1
    heap[hole] = value
