"""Depth-first search through every plan of a very small instance, which proves the optimum."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy

from portsched._core cimport (
    Schedule,
    Figures,
    Mode,
    Slot,
    Task,
    append,
    await_predecessors,
    end_of,
    figures_of,
    later,
)
from portsched.solver.search._incumbent cimport Incumbent


@cython.final
cdef class BranchAndBound(Incumbent):
    """Tries each sequence that is sorted by start, unless its chains show that it cannot win."""

    cdef Schedule schedule
    cdef Slot* relaxed  # planned tasks as they are, the others as early as they could be
    cdef int32_t* order  # of tasks, predecessors first
    cdef int32_t* sequence
    cdef int32_t* tried  # by depth: the next mode to try
    cdef int32_t* latest_by_depth  # by depth
    cdef int32_t* unplanned_before  # by task; -1 once it is planned itself
    cdef readonly int32_t depth  # -1 when all plans have been seen

    def __init__(self, graph, const int32_t[::1] start, ranking):
        Incumbent.__init__(self, graph, start, ranking)
        cdef int32_t index, tasks = self.data.task_count, size = self.data.resource_count
        cdef const Task* task
        self.make_schedule(&self.schedule, tasks)
        self.relaxed = <Slot*>self.reserve(tasks, sizeof(Slot))
        self.order = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        self.sequence = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        self.tried = <int32_t*>self.reserve(tasks + 1, sizeof(int32_t))
        self.latest_by_depth = <int32_t*>self.reserve((tasks + 1) * size, sizeof(int32_t))
        self.unplanned_before = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        memcpy(self.latest_by_depth, self.schedule.latest, size * sizeof(int32_t))
        for index in range(tasks):
            task = &self.data.tasks[index]
            self.order[index] = self.data.modes[start[index]].task
            self.unplanned_before[index] = task.before_hi - task.before_lo + (task.supply >= 0)

    def run(self, int64_t work):
        """Go on for about this many timings of a task."""
        with nogil:
            self.work = 0
            while self.work < work and self.depth >= 0:
                if self.tried[self.depth] < self.data.mode_count:
                    self.tried[self.depth] += 1
                    self.descend(self.tried[self.depth] - 1)
                else:
                    self.depth -= 1
                    if self.depth >= 0:
                        self.set_planned(self.data.modes[self.sequence[self.depth]].task, False)
        return self.work

    cdef void descend(self, int32_t choice) noexcept nogil:
        cdef int32_t before, task = self.data.modes[choice].task, size = self.data.resource_count
        cdef const Slot* slots = self.schedule.slots
        if self.unplanned_before[task] != 0:
            return
        self.work += 2
        self.schedule.latest = self.latest_by_depth + (self.depth + 1) * size
        memcpy(self.schedule.latest, self.schedule.latest - size, size * sizeof(int32_t))
        append(&self.data, &self.schedule, choice)
        if self.depth > 0:
            before = self.data.modes[self.sequence[self.depth - 1]].task
            # Each plan is seen once: in order of start, and equal starts in order of number.
            if slots[task].start < slots[before].start + (task < before):
                return
        self.sequence[self.depth] = choice
        self.set_planned(task, True)
        if self.depth + 1 == self.data.task_count:
            self.remember(self.sequence, slots)
        elif self.is_better(self.bound(slots[task].start)):
            self.depth += 1
            self.tried[self.depth] = 0
            return
        self.set_planned(task, False)

    cdef void set_planned(self, int32_t task, bint planned) noexcept nogil:
        cdef int32_t other
        self.unplanned_before[task] = -planned
        for other in range(self.data.tasks[task].after_lo, self.data.tasks[task].after_hi):
            self.unplanned_before[other] += -1 if planned else 1

    cdef Figures bound(self, int64_t now) noexcept nogil:
        """Figures that no completion beats, when all that is left starts at `now` or later."""
        cdef int32_t place, task, choice
        cdef const Mode* mode
        cdef Slot* slot
        cdef int64_t free
        for place in range(self.data.task_count):
            task = self.order[place]
            slot = &self.relaxed[task]
            if self.unplanned_before[task] < 0:
                slot[0] = self.schedule.slots[task]
                continue
            await_predecessors(&self.data.tasks[task], self.relaxed, slot)
            slot.end, slot.travel, slot.mode = INT64_MAX, 0, self.data.tasks[task].mode_lo
            for choice in range(self.data.tasks[task].mode_lo, self.data.tasks[task].mode_hi):
                mode = &self.data.modes[choice]
                free = later(now, self.schedule.slots[self.schedule.latest[mode.machine]].end)
                slot.end = min(slot.end, end_of(mode, later(slot.start, free)))
                if not mode.changed:
                    slot.mode = choice
        self.work += self.data.task_count
        return figures_of(&self.data, self.relaxed)
