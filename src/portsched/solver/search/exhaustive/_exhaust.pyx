"""Depth-first search through every plan of a very small instance, which proves the optimum."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy

from portsched._core cimport (
    Graph,
    Mode,
    Schedule,
    Ship,
    Slot,
    Task,
    Weights,
    append,
    await_predecessors,
    later,
    may_overtake,
    mode_cost,
    moor,
    queue_behind,
)
from portsched.solver.search._incumbent cimport Incumbent


@cython.final
cdef class BranchAndBound(Incumbent):
    """Tries each sequence that is sorted by start, unless its chains show that it cannot win.

    A ship is bound to a berth, behind the last ship there, when its first task is planned.
    """

    cdef Schedule schedule
    cdef Task* tasks  # those of `data`: the graph's, bound as far as the plan goes
    cdef Ship* ships
    cdef int32_t* begun  # by ship: how many of its piles are planned
    cdef Schedule relaxed  # planned tasks as they are, the others as early as they could be
    cdef int32_t* order  # of tasks, predecessors first
    cdef int32_t* sequence
    cdef int32_t* tried  # by depth: the next mode to try
    cdef int32_t* latest_by_depth  # by depth
    cdef int32_t* unplanned_before  # by task; -1 once it is planned itself
    cdef readonly int32_t depth  # -1 when all plans have been seen

    def __init__(self, Graph graph, Graph bound, const int32_t[::1] start, ranking):
        """`graph` has only the arcs that all plans have, and `bound` those of `start`."""
        self.data = bound.data
        Incumbent.__init__(self, bound, start, ranking)
        cdef int32_t index, tasks = self.data.task_count, size = self.data.resource_count
        cdef const Task* task
        self.make_schedule(&self.schedule, tasks)
        self.make_schedule(&self.relaxed, tasks)
        self.data.tasks = self.tasks = <Task*>self.reserve(tasks, sizeof(Task))
        self.data.ships = self.ships = <Ship*>self.reserve(self.data.ship_count, sizeof(Ship))
        memcpy(self.tasks, graph.data.tasks, tasks * sizeof(Task))
        memcpy(self.ships, graph.data.ships, self.data.ship_count * sizeof(Ship))
        self.begun = <int32_t*>self.reserve(self.data.ship_count, sizeof(int32_t))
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
                        self.leave(self.sequence[self.depth])
        return self.work

    cdef void descend(self, int32_t choice) noexcept nogil:
        cdef int32_t task = self.data.modes[choice].task
        if self.unplanned_before[task] != 0 or not self.enter(choice):
            return
        if self.place(choice):
            self.set_planned(task, True)
            if self.depth + 1 == self.data.task_count:
                self.remember(self.sequence, &self.schedule)
            elif self.may_win(self.schedule.slots[task].start):
                self.depth += 1
                self.tried[self.depth] = 0
                return
            self.set_planned(task, False)
        self.leave(choice)

    cdef bint place(self, int32_t choice) noexcept nogil:
        """Each plan is seen once: in order of start, and equal starts in order of number."""
        cdef int32_t before, size = self.data.resource_count
        cdef const Slot* slots = self.schedule.slots
        self.work += 2
        self.schedule.latest = self.latest_by_depth + (self.depth + 1) * size
        memcpy(self.schedule.latest, self.schedule.latest - size, size * sizeof(int32_t))
        cdef int32_t task = append(&self.data, &self.schedule, choice)
        self.sequence[self.depth] = choice
        if self.depth == 0:
            return True
        before = self.data.modes[self.sequence[self.depth - 1]].task
        return slots[task].start >= slots[before].start + (task < before)

    cdef bint enter(self, int32_t choice) noexcept nogil:
        """Count a mode towards its ship, unless the quay rules it out."""
        cdef int32_t mooring = self.data.modes[choice].mooring
        if mooring < 0:
            return True
        cdef int32_t number = self.data.moorings[mooring].ship
        if self.ships[number].mooring not in (-1, mooring):
            return False
        if not self.begun[number] and not self.take_berth(mooring):
            return False
        self.begun[number] += 1
        return True

    cdef void leave(self, int32_t choice) noexcept nogil:
        cdef int32_t task, mooring = self.data.modes[choice].mooring
        if mooring < 0:
            return
        cdef int32_t number = self.data.moorings[mooring].ship
        self.begun[number] -= 1
        if not self.begun[number]:
            self.ships[number] = self.graph.data.ships[number]
            for task in range(self.ships[number].first_lo, self.ships[number].last_hi):
                self.tasks[task] = self.graph.data.tasks[task]

    cdef bint take_berth(self, int32_t mooring) noexcept nogil:
        """Bind a ship behind those that have been at the berth, if rule 20 lets it go next."""
        cdef int32_t task, index, berth = self.data.moorings[mooring].berth
        cdef const Ship* ship = &self.ships[self.data.moorings[mooring].ship]
        cdef const Ship* other
        cdef const Ship* ahead = NULL
        cdef const Slot* slots = self.schedule.slots
        for index in range(self.data.ship_count if berth >= 0 else 0):
            other = &self.ships[index]
            if other == ship or other.mooring < 0 or other.first_lo == other.first_hi:
                continue
            if self.data.moorings[other.mooring].berth != berth:
                continue
            if not self.begun[index]:
                if not may_overtake(ship, other):
                    return False
                continue
            if not may_overtake(other, ship):
                return False
            for task in range(other.last_lo, other.last_hi):
                if self.unplanned_before[task] >= 0:
                    return False
            if ahead == NULL or slots[other.last_lo].start > slots[ahead.last_lo].start:
                ahead = other
        moor(&self.data, self.tasks, self.ships, mooring)
        if ahead != NULL:
            queue_behind(&self.data, self.tasks, ship, ahead)
        return True

    cdef void set_planned(self, int32_t task, bint planned) noexcept nogil:
        cdef const Task* record = &self.graph.data.tasks[task]
        cdef int32_t other
        self.unplanned_before[task] = -planned
        for other in range(record.after_lo, record.after_hi):
            self.unplanned_before[other] += -1 if planned else 1

    cdef bint may_win(self, int64_t now) noexcept nogil:
        """False if no completion beats the best, when all that is left starts at `now` or later."""
        cdef int32_t level, order
        self.relax(now)
        for level in range(self.levels):
            if self.ranking[level].modes != NULL:
                self.choose_cheapest(level)
            order = self.compare(&self.relaxed, level)
            if order:
                return order < 0
        return False

    cdef void relax(self, int64_t now) noexcept nogil:
        cdef int32_t place, task, choice
        cdef const Mode* mode
        cdef Slot* slot
        cdef int64_t free
        memcpy(self.relaxed.slots, self.schedule.slots, self.data.task_count * sizeof(Slot))
        for place in range(self.data.task_count):
            task = self.order[place]
            if self.unplanned_before[task] < 0:
                continue
            slot = &self.relaxed.slots[task]
            await_predecessors(&self.data, &self.relaxed, &self.tasks[task], slot)
            slot.end, slot.travel, slot.mode = INT64_MAX, 0, self.tasks[task].mode_lo
            slot.previous = -1
            for choice in range(self.tasks[task].mode_lo, self.tasks[task].mode_hi):
                mode = &self.data.modes[choice]
                free = later(now, self.schedule.slots[self.schedule.latest[mode.machine]].end)
                slot.end = min(slot.end, later(slot.start, free) + mode.minutes)
        self.work += self.data.task_count

    cdef void choose_cheapest(self, int32_t level) noexcept nogil:
        """Give each relaxed task the mode that costs least under one objective."""
        cdef const Weights* weights = &self.ranking[level]
        cdef Slot* slots = self.relaxed.slots
        cdef int32_t task, choice
        for task in range(self.data.task_count):
            if self.unplanned_before[task] >= 0:
                for choice in range(self.tasks[task].mode_lo, self.tasks[task].mode_hi):
                    if mode_cost(weights, choice, 0) < mode_cost(weights, slots[task].mode, 0):
                        slots[task].mode = choice
