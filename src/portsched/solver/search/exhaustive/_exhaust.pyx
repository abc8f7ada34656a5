"""Depth-first search through every plan of a very small instance, which proves the optimum."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy

from portsched._core cimport (
    Board,
    Figures,
    Option,
    Slot,
    Task,
    append,
    await_predecessors,
    figures_of,
    later,
)
from portsched.solver.search._keeper cimport Keeper


@cython.final
cdef class Exhauster(Keeper):
    """Tries each sequence that is sorted by start, unless its chains show that it cannot win."""

    cdef Board board
    cdef Slot* hoped  # planned tasks as they are, the others as early as they could be
    cdef int32_t* order  # of tasks, predecessors first
    cdef int32_t* sequence
    cdef int32_t* tried  # by depth: the next option to try
    cdef int32_t* fronts  # by depth
    cdef int32_t* unplanned_before  # by task; -1 once it is planned itself
    cdef readonly int32_t depth  # -1 when all plans have been seen

    def __init__(self, graph, const int32_t[::1] start, ranking):
        Keeper.__init__(self, graph, start, ranking)
        cdef int32_t index, tasks = self.net.task_count
        cdef const Task* task
        self.make_board(&self.board, tasks)
        self.hoped = <Slot*>self.reserve(tasks, sizeof(Slot))
        self.order = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        self.sequence = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        self.tried = <int32_t*>self.reserve(tasks + 1, sizeof(int32_t))
        self.fronts = <int32_t*>self.reserve((tasks + 1) * self.net.front_size, sizeof(int32_t))
        self.unplanned_before = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        memcpy(self.fronts, self.board.front, self.net.front_size * sizeof(int32_t))
        for index in range(tasks):
            task = &self.net.tasks[index]
            self.order[index] = self.net.options[start[index]].task
            self.unplanned_before[index] = task.before_hi - task.before_lo + (task.supply >= 0)

    def run(self, int64_t work):
        """Go on for about this many timings of a task."""
        with nogil:
            self.work = 0
            while self.work < work and self.depth >= 0:
                if self.tried[self.depth] < self.net.option_count:
                    self.tried[self.depth] += 1
                    self.descend(self.tried[self.depth] - 1)
                else:
                    self.depth -= 1
                    if self.depth >= 0:
                        self.set_planned(self.net.options[self.sequence[self.depth]].task, False)
        return self.work

    cdef void descend(self, int32_t choice) noexcept nogil:
        cdef int32_t before, task = self.net.options[choice].task, size = self.net.front_size
        cdef const Slot* slots = self.board.slots
        if self.unplanned_before[task] != 0:
            return
        self.work += 2
        self.board.front = self.fronts + (self.depth + 1) * size
        memcpy(self.board.front, self.board.front - size, size * sizeof(int32_t))
        append(&self.net, &self.board, choice)
        if self.depth > 0:
            before = self.net.options[self.sequence[self.depth - 1]].task
            if slots[task].start < slots[before].start + (task < before):
                return
        self.sequence[self.depth] = choice
        self.set_planned(task, True)
        if self.depth + 1 == self.net.task_count:
            self.remember(self.sequence, slots)
        elif self.is_better(self.hope(slots[task].start)):
            self.depth += 1
            self.tried[self.depth] = 0
            return
        self.set_planned(task, False)

    cdef void set_planned(self, int32_t task, bint planned) noexcept nogil:
        cdef int32_t other
        self.unplanned_before[task] = -planned
        for other in range(self.net.tasks[task].after_lo, self.net.tasks[task].after_hi):
            self.unplanned_before[other] += -1 if planned else 1

    cdef Figures hope(self, int64_t now) noexcept nogil:
        """Figures that no completion beats, when all that is left starts at `now` or later."""
        cdef int32_t place, task, choice
        cdef const Option* option
        cdef Slot* slot
        cdef int64_t free
        for place in range(self.net.task_count):
            task = self.order[place]
            slot = &self.hoped[task]
            if self.unplanned_before[task] < 0:
                slot[0] = self.board.slots[task]
                continue
            await_predecessors(&self.net.tasks[task], self.hoped, slot)
            slot.end, slot.travel, slot.option = INT64_MAX, 0, self.net.tasks[task].option_lo
            for choice in range(self.net.tasks[task].option_lo, self.net.tasks[task].option_hi):
                option = &self.net.options[choice]
                free = later(now, self.board.slots[self.board.front[option.machine]].end)
                slot.end = min(slot.end, later(slot.start, free) + option.minutes)
                if not option.changed:
                    slot.option = choice
        self.work += self.net.task_count
        return figures_of(&self.net, self.hoped)
