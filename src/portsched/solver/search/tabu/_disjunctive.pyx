"""A plan as a disjunctive graph, with the longest path to and from each task kept up to date.

It serves where there are no rails, shared equipment, calendars or loading rates: only then is
timing a plan a longest-path problem.
"""

from libc.stdint cimport int32_t, int64_t

from portsched._core cimport Graph, Machine, Mode, Task, Workspace, later

import numpy as np


cdef class DisjunctiveGraph(Workspace):
    def __init__(self, Graph graph, const int32_t[::1] sequence, int32_t first, int32_t beyond):
        cdef int32_t position, ring, task, tasks = self.data.task_count
        self.nodes = <Node*>self.reserve(tasks + self.data.machine_count, sizeof(Node))
        self.marks = <int64_t*>self.reserve(tasks + self.data.machine_count, sizeof(int64_t))
        self.spare = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        self.order = np.empty(tasks, np.int32)
        for ring in range(tasks, tasks + self.data.machine_count):
            self.nodes[ring].previous = self.nodes[ring].next = ring
            self.nodes[ring].position = tasks
            self.nodes[ring].end = self.data.machines[ring - tasks].free
            self.nodes[ring].place = self.data.machines[ring - tasks].place
        for position in range(tasks):
            task = self.order[position] = self.data.modes[sequence[position]].task
            ring = tasks + self.data.modes[sequence[position]].machine
            self.link(sequence[position], self.nodes[ring].previous)
            self.measure_travel(task)
            self.nodes[task].position = position
        self.first, self.beyond = 0, tasks
        self.retime(0, tasks - 1)
        self.first, self.beyond = first, beyond
        self.retime(beyond, first - 1)

    def snapshot(self):
        """The present sequence, and the ends held for its tasks as far as the window goes."""
        sequence = [self.nodes[task].mode for task in self.order.base]
        ends = [self.nodes[task].end for task in self.order.base[: self.beyond]]
        return np.array(sequence, np.int32), ends

    cdef void relocate(self, int32_t choice, int32_t behind) noexcept nogil:
        """Move a task to after node `behind`, on that node's machine. It must close no cycle."""
        cdef int32_t other, task = self.data.modes[choice].task, tasks = self.data.task_count
        cdef Node* node = &self.nodes[task]
        cdef int32_t old_next = node.next, low = node.position, high = node.position
        self.nodes[node.previous].next, self.nodes[old_next].previous = old_next, node.previous
        self.link(choice, behind)
        if behind < tasks and self.nodes[behind].position > node.position:
            high = self.nodes[behind].position
            self.reorder_later(low, high)
        elif node.next < tasks and self.nodes[node.next].position < node.position:
            low = self.nodes[node.next].position
            self.reorder_earlier(low, high)
        cdef int32_t[3] touched = [task, node.next, old_next]
        for other in touched:
            if other < tasks:
                self.measure_travel(other)
                high = max(high, self.nodes[other].position)
        self.retime(low, min(high, self.beyond - 1))

    cdef void link(self, int32_t choice, int32_t behind) noexcept nogil:
        cdef const Mode* mode = &self.data.modes[choice]
        cdef Node* node = &self.nodes[mode.task]
        node.mode, node.minutes, node.place = choice, mode.minutes, mode.place
        node.earliest, node.set_off = mode.earliest, mode.set_off
        node.previous, node.next = behind, self.nodes[behind].next
        self.nodes[node.next].previous = mode.task
        self.nodes[behind].next = mode.task

    cdef void measure_travel(self, int32_t task) noexcept nogil:
        cdef Node* node = &self.nodes[task]
        cdef const Machine* machine = &self.data.machines[self.data.modes[node.mode].machine]
        node.travel = <int32_t>trip(machine, &self.nodes[node.previous], node)
        node.lead = 0 if self.data.early_travel else node.travel

    cdef void reorder_later(self, int32_t low, int32_t high) noexcept nogil:
        """Move the task at `low`, and all up to `high` that depends on it, to behind `high`."""
        cdef int32_t position, task, other, kept = low, moved = 0
        self.mark += 1
        self.marks[self.order[low]] = self.mark
        for position in range(low, high + 1):
            task = self.order[position]
            if self.marks[task] == self.mark:
                self.marks[self.nodes[task].next] = self.mark
                for other in range(self.data.tasks[task].after_lo, self.data.tasks[task].after_hi):
                    self.marks[other] = self.mark
                self.spare[moved] = task
                moved += 1
            else:
                self.order[kept], self.nodes[task].position = task, kept
                kept += 1
        for position in range(moved):
            task = self.order[kept + position] = self.spare[position]
            self.nodes[task].position = kept + position

    cdef void reorder_earlier(self, int32_t low, int32_t high) noexcept nogil:
        """Move the task at `high`, and all down to `low` that it depends on, to before `low`."""
        cdef int32_t position, task, other, kept = high, moved = 0
        cdef const Task* record
        self.mark += 1
        self.marks[self.order[high]] = self.mark
        for position in range(high, low - 1, -1):
            task = self.order[position]
            if self.marks[task] == self.mark:
                record = &self.data.tasks[task]
                self.marks[self.nodes[task].previous] = self.mark
                for other in range(record.before_lo, record.before_hi):
                    self.marks[other] = self.mark
                if record.supply >= 0:
                    self.marks[record.supply] = self.mark
                self.spare[moved] = task
                moved += 1
            else:
                self.order[kept], self.nodes[task].position = task, kept
                kept -= 1
        for position in range(moved):
            task = self.order[kept - position] = self.spare[position]
            self.nodes[task].position = kept - position

    cdef void retime(self, int32_t low, int32_t high) noexcept nogil:
        """Within the window, heads from place `low` on, and tails from `high` back."""
        cdef int32_t position, task, other, tasks = self.data.task_count
        cdef Node* nodes = self.nodes
        cdef const int32_t* order = &self.order[0]
        cdef const Task* record
        cdef Node* node
        cdef int64_t time, lag
        for position in range(low, self.beyond):
            task = order[position]
            node, record = &nodes[task], &self.data.tasks[task]
            time = record.release
            for other in range(record.before_lo, record.before_hi):
                time = later(time, nodes[other].end + record.lag)
            if record.supply >= 0:
                time = later(time, nodes[record.supply].end)
            node.ready = time
            node.start = start_after(self, node, nodes[node.previous].end, node.travel)
            node.end = node.start + node.minutes
        for position in range(high, self.first - 1, -1):
            task = order[position]
            node, record = &nodes[task], &self.data.tasks[task]
            time = 0
            for other in range(record.after_lo, record.after_hi):
                lag = 0 if self.data.tasks[other].supply == task else self.data.tasks[other].lag
                time = later(time, lag + nodes[other].lead + nodes[other].tail)
            node.ship_tail = time
            node.tail = node.minutes + later(time, nodes[node.next].travel + nodes[node.next].tail)
        self.work += self.beyond - low + high - self.first
        self.makespan = 0
        if self.beyond - self.first == tasks:
            for other in range(tasks, tasks + self.data.machine_count):
                if nodes[other].previous < tasks:
                    self.makespan = later(self.makespan, nodes[nodes[other].previous].end)
        else:
            for position in range(self.first, self.beyond):
                node = &nodes[order[position]]
                self.makespan = later(self.makespan, node.start + node.tail)
