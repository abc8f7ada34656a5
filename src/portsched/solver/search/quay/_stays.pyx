"""The base of what works on stays, and how long a stay takes with the terminal to itself."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy

from portsched._core cimport Graph, Schedule, Slot, Weights, Workspace, later, occupy, process

import numpy as np

cdef int64_t FAR = 1LL << 50  # a time that no downtime reaches
cdef int32_t FEW = 4  # tasks in a step for which every mode of the first one is tried


cdef class QuayWorkspace(Workspace):
    def __init__(self, Graph graph, outlook):
        """`outlook` is an outlook.Outlook, which keeps the arrays alive."""
        cdef const Call[::1] calls = outlook.stays.calls
        cdef const Stay[::1] stays = outlook.rows
        cdef const Leg[::1] legs = outlook.legs
        cdef const Queue[::1] queues = outlook.queues
        cdef const int32_t[:, ::1] table = outlook.stays.table
        cdef Weights weights
        self.read_weights(&weights, outlook.weights)
        self.outlook = outlook
        self.quay = Quay(
            &self.data, &calls[0], &stays[0], &legs[0], &queues[0], &table[0, 0],
            self.make_hints(), <int32_t>calls.shape[0], <int32_t>queues.shape[0],
            weights, outlook.knee, outlook.curvature,
        )

    def loaded_alone(self, const int64_t[::1] stays, const int64_t[::1] moors):
        """When these stays would be loaded with the terminal to themselves."""
        cdef int64_t[::1] loaded = np.empty(stays.shape[0], np.int64)
        cdef const Stay* stay
        cdef Py_ssize_t index
        for index in range(stays.shape[0]):
            stay = &self.quay.stays[stays[index]]
            loaded[index] = loaded_at(&self.quay, stay, moors[index] + stay.lead, stay.minutes)
        return loaded.base


@cython.final
cdef class Stopwatch(Workspace):
    """Times each step of each stay on an empty terminal."""

    cdef Schedule schedule
    cdef int32_t* empty

    def __init__(self, Graph graph):
        self.make_schedule(&self.schedule, self.data.task_count)
        self.empty = <int32_t*>self.reserve(self.data.resource_count, sizeof(int32_t))
        memcpy(self.empty, self.schedule.latest, self.data.resource_count * sizeof(int32_t))

    def measure(
        self, const Call[::1] calls, Stay[::1] stays, Leg[::1] legs, const int32_t[::1] ends
    ):
        """Fill in the minutes of stays and legs. `ends` has the end of each task's step."""
        cdef Py_ssize_t index
        with nogil:
            for index in range(stays.shape[0]):
                self.time_stay(&stays[index], &legs[0], calls[stays[index].call].first, &ends[0])

    cdef void time_stay(
        self, Stay* stay, Leg* legs, int32_t first, const int32_t* ends
    ) noexcept nogil:
        cdef int32_t task, step = first
        cdef int64_t minutes
        stay.minutes, stay.soonest = 0, stay.opens + stay.lead
        while step >= 0:
            minutes = self.time_step(legs + stay.legs + step, step, ends[step])
            stay.minutes += minutes
            stay.soonest += minutes
            for task in range(step, ends[step]):
                legs[stay.legs + task].minutes = minutes if ends[step] > step + 1 else 0
                legs[stay.legs + task].rest = stay.minutes
                stay.soonest = later(stay.soonest, self.soonest_end(task))
            step = next_step(&self.data, step)
        step = first
        while step >= 0:
            for task in range(step, ends[step]):
                legs[stay.legs + task].rest = stay.minutes - legs[stay.legs + task].rest
            step = next_step(&self.data, step)

    cdef int64_t time_step(self, const Leg* legs, int32_t lo, int32_t hi) noexcept nogil:
        """The least of greedy plans that differ in the first task's mode."""
        cdef int32_t first, task, tried = legs.mode_hi - legs.mode_lo if hi - lo <= FEW else 1
        cdef int64_t end, least = INT64_MAX
        for first in range(legs.mode_lo, legs.mode_lo + tried):
            memcpy(self.schedule.latest, self.empty, self.data.resource_count * sizeof(int32_t))
            end = self.plan_best(first, first + 1)
            for task in range(lo + 1, hi):
                end = later(end, self.plan_best(legs[task - lo].mode_lo, legs[task - lo].mode_hi))
            least = min(least, end)
        return least - FAR

    cdef int64_t plan_best(self, int32_t lo, int32_t hi) noexcept nogil:
        cdef Slot slot, best
        cdef int32_t choice
        best.end = INT64_MAX
        for choice in range(lo, hi):
            slot.start, slot.cause = FAR, -1
            process(&self.data, &self.schedule, choice, &slot)
            if slot.end < best.end:
                best = slot
        cdef int32_t task = self.data.modes[lo].task
        self.schedule.slots[task] = best
        occupy(&self.data, self.schedule.latest, best.mode, task)
        return best.end

    cdef int64_t soonest_end(self, int32_t task) noexcept nogil:
        """A task's earliest end, for its release and its deliveries."""
        cdef int64_t tail = least_minutes(&self.data, task), end = 0
        while True:
            end = later(end, self.data.tasks[task].release + tail)
            task = self.data.tasks[task].supply
            if task < 0:
                return end
            tail += least_minutes(&self.data, task)
