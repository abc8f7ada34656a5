"""Heads and tails: what must pass before and after a task even if no machine is ever busy."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t

from portsched._core cimport (
    Board,
    Graph,
    Net,
    Option,
    Slot,
    Task,
    Workspace,
    avoid_downtime,
    await_predecessors,
    later,
)

import numpy as np


def heads_and_tails(Graph graph, const int32_t[::1] sequence, const int64_t[::1] travel):
    """Each option's earliest start, and each task's least time from its end to the plan's.

    `travel` is the least that each option needs. Any sequence will do: it only gives an order.
    """
    cdef const Net* net = &graph.net
    cdef Workspace space = Workspace(graph)
    cdef Board board
    cdef int64_t[::1] heads = np.empty(net.option_count, np.int64)
    cdef int64_t[::1] tails = np.zeros(net.task_count, np.int64)
    cdef int32_t place, task
    space.make_board(&board, net.task_count)
    with nogil:
        for place in range(net.task_count):
            find_heads(net, &board, net.options[sequence[place]].task, &travel[0], &heads[0])
        for place in range(net.task_count - 1, -1, -1):
            task = net.options[sequence[place]].task
            pass_tail_back(net, &net.tasks[task], tails[task], &travel[0], &tails[0])
    return heads.base, tails.base


cdef void find_heads(
    const Net* net, Board* board, int32_t task, const int64_t* travel, int64_t* heads
) noexcept nogil:
    cdef const Option* option
    cdef int32_t choice
    cdef Slot ready, slot
    await_predecessors(&net.tasks[task], board.slots, &ready)
    board.slots[task].end = INT64_MAX
    for choice in range(net.tasks[task].option_lo, net.tasks[task].option_hi):
        option, slot = &net.options[choice], ready
        slot.travel = <int32_t>travel[choice]
        slot.start = later(
            later(option.earliest, ready.start + (0 if net.early_travel else slot.travel)),
            later(option.set_off, net.machines[option.machine].free) + slot.travel,
        )
        avoid_downtime(net, board.hints, option, &slot)
        heads[choice] = slot.start
        board.slots[task].end = min(board.slots[task].end, slot.start + option.minutes)


cdef void pass_tail_back(
    const Net* net, const Task* task, int64_t tail, const int64_t* travel, int64_t* tails
) noexcept nogil:
    cdef int64_t least = INT64_MAX
    cdef int32_t index
    for index in range(task.option_lo, task.option_hi):
        least = min(least, net.options[index].minutes + (0 if net.early_travel else travel[index]))
    for index in range(task.before_lo, task.before_hi):
        tails[index] = later(tails[index], task.lag + least + tail)
    if task.supply >= 0:
        tails[task.supply] = later(tails[task.supply], least + tail)
