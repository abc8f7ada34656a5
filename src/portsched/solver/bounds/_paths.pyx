"""Heads and tails: what must pass before and after a task even if no machine is ever busy."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t

from portsched._core cimport (
    Schedule,
    Graph,
    ProblemData,
    Mode,
    Slot,
    Task,
    Workspace,
    avoid_downtime,
    await_predecessors,
    later,
)

import numpy as np


def heads_and_tails(Graph graph, const int32_t[::1] sequence, const int64_t[::1] travel):
    """Each mode's earliest start; each task's earliest end, and least time from there to the last.

    `travel` is the least that each mode needs. Any sequence will do: it only gives an order.
    """
    cdef const ProblemData* data = &graph.data
    cdef Workspace space = Workspace(graph)
    cdef Schedule schedule
    cdef int64_t[::1] heads = np.zeros(data.mode_count, np.int64)
    cdef int64_t[::1] tails = np.zeros(data.task_count, np.int64)
    cdef int32_t place, task
    space.make_schedule(&schedule, data.task_count)
    with nogil:
        for place in range(data.task_count):
            find_heads(data, &schedule, data.modes[sequence[place]].task, &travel[0], &heads[0])
        for place in range(data.task_count - 1, -1, -1):
            task = data.modes[sequence[place]].task
            pass_tail_back(data, &data.tasks[task], tails[task], &travel[0], &tails[0])
    cdef int64_t[::1] ends = np.empty(data.task_count, np.int64)
    for task in range(data.task_count):
        ends[task] = schedule.slots[task].end
    return heads.base, ends.base, tails.base


cdef void find_heads(
    const ProblemData* data, Schedule* schedule, int32_t task, const int64_t* travel, int64_t* heads
) noexcept nogil:
    cdef const Mode* mode
    cdef int32_t choice
    cdef Slot ready, slot
    await_predecessors(data, schedule, &data.tasks[task], &ready)
    schedule.slots[task].end = INT64_MAX
    for choice in range(data.tasks[task].mode_lo, data.tasks[task].mode_hi):
        mode, slot = &data.modes[choice], ready
        slot.travel = <int32_t>travel[choice]
        slot.start = later(
            later(mode.earliest, ready.start + (0 if data.early_travel else slot.travel)),
            later(mode.set_off, data.machines[mode.machine].free) + slot.travel,
        )
        avoid_downtime(data, schedule.hints, mode, &slot)
        heads[choice] = slot.start
        schedule.slots[task].end = min(schedule.slots[task].end, slot.end)


cdef void pass_tail_back(
    const ProblemData* data, const Task* task, int64_t tail, const int64_t* travel, int64_t* tails
) noexcept nogil:
    cdef int64_t least = INT64_MAX
    cdef int32_t index
    for index in range(task.mode_lo, task.mode_hi):
        least = min(least, data.modes[index].minutes + (0 if data.early_travel else travel[index]))
    for index in range(task.before_lo, task.before_hi):
        tails[index] = later(tails[index], task.lag + least + tail)
    if task.supply >= 0:
        tails[task.supply] = later(tails[task.supply], least + tail)
