"""Tabu search for makespan, where machines meet only through their ships.

It follows Mastrolilli and Gambardella (2000): take a task off a critical path and put it
anywhere on any of its machines, judging each place by heads and tails instead of timing it.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t

from portsched._core cimport Graph, Machine, Mode, Task, later
from portsched.solver.search.tabu._disjunctive cimport (
    DisjunctiveGraph,
    Node,
    may_follow,
    may_precede,
    start_after,
    trip,
)
from portsched.solver.search._random cimport below

import numpy as np

from portsched.solver.tuning import TUNING

cdef int32_t TENURE = TUNING.tenure, SPREAD = TUNING.tenure_spread
cdef int32_t REST = TUNING.rest, SLACK = TUNING.slack

cdef enum:
    TABU_SIZE = 16384  # a power of two; arcs that share a hash are only forbidden needlessly

cdef struct Insertion:
    double value
    int32_t mode
    int32_t behind  # the node that it goes after
    int32_t ties  # how many as good have been seen, so that each has the same chance


@cython.final
cdef class TabuSearch(DisjunctiveGraph):
    """A move's value is the longest path through it, plus `work_weight` times its added work."""

    cdef int32_t[::1] best_sequence
    cdef readonly int64_t best
    cdef const double[::1] scarcity
    cdef double work_weight
    cdef int32_t* entries  # by machine: its last node before the window
    cdef int32_t* path  # a critical path, from its end
    cdef int32_t path_length
    cdef int64_t* forbidden  # until which step, by hashed arc
    cdef int64_t* resting  # until which step, by task
    cdef int64_t step
    cdef uint64_t random
    cdef Insertion choice
    cdef Insertion fallback  # any tabu move, for when there is no other

    def __init__(
        self,
        Graph graph,
        start,
        window,
        const double[::1] scarcity,
        double work_weight,
        uint64_t seed,
    ):
        """`window` is a range of places in `start`. `scarcity` weighs each machine's work."""
        cdef int32_t index, task
        DisjunctiveGraph.__init__(self, graph, start, window.start, window.stop)
        self.scarcity, self.work_weight, self.random = scarcity, work_weight, seed
        self.best_sequence, self.best = np.array(start), self.makespan
        self.entries = <int32_t*>self.reserve(self.data.machine_count, sizeof(int32_t))
        for index in range(self.data.machine_count):
            self.entries[index] = self.data.task_count + index
        for index in range(self.first):
            task = self.order[index]
            self.entries[self.data.modes[self.nodes[task].mode].machine] = task
        self.path = <int32_t*>self.reserve(self.data.task_count, sizeof(int32_t))
        self.forbidden = <int64_t*>self.reserve(TABU_SIZE, sizeof(int64_t))
        self.resting = <int64_t*>self.reserve(self.data.task_count, sizeof(int64_t))

    def run(self, int64_t work, int64_t target):
        """Go on for this much work, or until the makespan is down to `target`."""
        with nogil:
            self.work = 0
            while self.work < work and self.best > target:
                self.take_step()
        return self.work

    def result(self):
        """The best sequence so far."""
        return np.array(self.best_sequence)

    cdef void take_step(self) noexcept nogil:
        cdef int32_t index, mode, task, machine
        self.step += 1
        self.work += 16
        self.find_critical_path()
        self.choice = self.fallback = Insertion(INT64_MAX, -1, -1, 0)
        for index in range(self.path_length):
            task = self.path[index]
            machine = self.data.modes[self.nodes[task].mode].machine
            for mode in range(self.data.tasks[task].mode_lo, self.data.tasks[task].mode_hi):
                if mode == self.nodes[task].mode:
                    self.try_later(task)
                    self.try_earlier(task)
                elif self.data.modes[mode].machine != machine:
                    self.try_machine(task, mode)
        if self.choice.mode < 0:
            self.choice = self.fallback
        if self.choice.mode < 0:
            return
        self.forbid_undoing(self.choice.mode, self.choice.behind)
        self.relocate(self.choice.mode, self.choice.behind)
        if self.makespan < self.best:
            self.best = self.makespan
            for index in range(self.first, self.beyond):
                self.best_sequence[index] = self.nodes[self.order[index]].mode

    cdef void find_critical_path(self) noexcept nogil:
        """One of the longest paths, from its end, drawing lots where they part."""
        cdef int32_t other, ties, task = self.last_critical(), tasks = self.data.task_count
        cdef const Node* node
        cdef const Task* record
        self.path_length = 0
        while task >= 0 and self.nodes[task].position >= self.first:
            self.path[self.path_length] = task
            self.path_length += 1
            node, record, task, ties = &self.nodes[task], &self.data.tasks[task], -1, 0
            if node.previous < tasks and self.nodes[node.previous].end + node.travel == node.start:
                task, ties = node.previous, 1
            if node.ready + node.lead < node.start:
                continue
            for other in range(record.before_lo, record.before_hi):
                if self.nodes[other].end + record.lag == node.ready:
                    ties += 1
                    if ties == 1 or below(&self.random, ties) == 0:
                        task = other
            if task < 0 and record.supply >= 0 and self.nodes[record.supply].end == node.ready:
                task = record.supply

    cdef int32_t last_critical(self) noexcept nogil:
        """The window's last task on a longest path. At the plan's end, lots are drawn."""
        cdef int32_t index, other, task = -1, ties = 0, tasks = self.data.task_count
        if self.beyond < tasks:
            for index in range(self.beyond - 1, self.first - 1, -1):
                other = self.order[index]
                if self.nodes[other].start + self.nodes[other].tail == self.makespan:
                    return other
        for index in range(tasks, tasks + self.data.machine_count):
            other = self.nodes[index].previous
            if other < tasks and self.nodes[other].end == self.makespan:
                ties += 1
                if below(&self.random, ties) == 0:
                    task = other
        return task

    cdef void try_machine(self, int32_t task, int32_t choice) noexcept nogil:
        """Offer the best places for a task on another machine."""
        cdef const Mode* mode = &self.data.modes[choice]
        cdef const Machine* machine = &self.data.machines[mode.machine]
        cdef const Node* after
        cdef int32_t tasks = self.data.task_count, behind = self.entries[mode.machine]
        cdef int32_t following = self.nodes[behind].next
        cdef Node node = self.nodes[task]
        cdef int64_t travel, onward, length, end, hole = self.hole_length(task)
        cdef double extra, saved = self.scarcity[self.data.modes[node.mode].machine]
        cdef bint fits, tabu = self.is_forbidden(task, tasks + mode.machine)
        saved *= node.minutes + self.detour(task)
        node.earliest, node.set_off = mode.earliest, mode.set_off
        while self.is_inside(following) and self.nodes[following].end <= node.ready and (
            self.nodes[following].tail - self.nodes[following].minutes > node.ship_tail
            or not may_precede(self, task, following)
        ):
            behind, following = following, self.nodes[following].next
            self.work += 1
        while True:
            self.work += 3
            after = &self.nodes[following]
            fits = following >= tasks or may_precede(self, task, following)
            if fits:
                travel = trip(machine, &self.nodes[behind], &node)
                end = start_after(self, &node, self.nodes[behind].end, travel) + mode.minutes
                length = later(hole, end + node.ship_tail)
                if following < tasks:
                    onward = trip(machine, &node, after)
                    if not self.data.early_travel:
                        end = later(end, after.ready)
                    length = later(length, end + onward + after.tail)
                    travel += onward - after.travel
                extra = self.scarcity[mode.machine] * (mode.minutes + travel) - saved
                self.offer(length, extra, choice, behind, tabu)
            if not self.is_inside(following) or not may_follow(self, task, following):
                return
            if fits and after.tail <= node.ship_tail and after.end > node.ready:
                return
            behind, following = following, after.next

    cdef void try_later(self, int32_t task) noexcept nogil:
        """Offer the places further on along its own machine; what it passes moves up."""
        cdef const Node* node = &self.nodes[task]
        cdef int32_t number = self.data.modes[node.mode].machine
        cdef const Machine* machine = &self.data.machines[number]
        cdef const Node* last = &self.nodes[node.previous]
        cdef const Node* passed
        cdef int32_t behind = node.next, tasks = self.data.task_count
        cdef int64_t end = last.end, length = 0, travel, total, own_end, onward
        cdef int64_t spared = self.detour(task)
        cdef bint tabu = False
        while self.is_inside(behind) and may_follow(self, task, behind):
            self.work += 4
            passed = &self.nodes[behind]
            travel = passed.travel if behind != node.next else trip(machine, last, passed)
            end = start_after(self, passed, end, travel) + passed.minutes
            length = later(length, end + passed.ship_tail)
            tabu = tabu or self.is_forbidden(behind, task)
            travel = trip(machine, passed, node)
            own_end = start_after(self, node, end, travel) + node.minutes
            total = later(length, own_end + node.ship_tail)
            if passed.next < tasks:
                onward = trip(machine, node, &self.nodes[passed.next])
                total = later(total, own_end + onward + self.nodes[passed.next].tail)
                travel += onward - self.nodes[passed.next].travel
            if not self.is_idle_move(node, passed, total):
                travel -= spared
                self.offer(total, self.scarcity[number] * travel, node.mode, behind, tabu)
            if own_end + node.ship_tail > self.choice.value + SLACK:
                return
            behind = passed.next

    cdef void try_earlier(self, int32_t task) noexcept nogil:
        """Offer the places further back along its own machine; what it passes moves down."""
        cdef const Node* node = &self.nodes[task]
        cdef int32_t number = self.data.modes[node.mode].machine
        cdef const Machine* machine = &self.data.machines[number]
        cdef const Node* passed
        cdef int32_t before = node.previous, tasks = self.data.task_count
        cdef int64_t tail = 0, length = 0, travel, onward = 0, total, end
        cdef int64_t spared = self.detour(task)
        cdef double extra
        cdef bint tabu = False
        if node.next < tasks:
            tail = self.nodes[node.next].tail
            onward = trip(machine, &self.nodes[before], &self.nodes[node.next])
        while self.is_inside(before) and may_precede(self, task, before):
            self.work += 4
            passed = &self.nodes[before]
            tail = passed.minutes + later(passed.ship_tail, onward + tail)
            tabu = tabu or self.is_forbidden(task, before)
            travel = trip(machine, &self.nodes[passed.previous], node)
            end = start_after(self, node, self.nodes[passed.previous].end, travel) + node.minutes
            onward = trip(machine, node, passed)
            total = later(length, start_after(self, passed, end, onward) + tail)
            total = later(total, end + node.ship_tail)
            if before != node.previous and not self.is_idle_move(passed, node, total):
                extra = self.scarcity[number] * (travel + onward - passed.travel - spared)
                self.offer(total, extra, node.mode, passed.previous, tabu)
            length = later(length, later(passed.ready + passed.lead, passed.earliest) + tail)
            if node.ready + node.minutes + tail > self.choice.value + SLACK:
                return
            before, onward = passed.previous, passed.travel

    cdef inline bint is_inside(self, int32_t node) noexcept nogil:
        """Whether it is a task in the window, which is all that a move may pass."""
        return self.first <= self.nodes[node].position < self.beyond

    cdef inline int64_t shortcut(self, const Node* node) noexcept nogil:
        """The travel from the task before this one on its machine to the task after."""
        cdef const Machine* machine = &self.data.machines[self.data.modes[node.mode].machine]
        return trip(machine, &self.nodes[node.previous], &self.nodes[node.next])

    cdef inline int64_t hole_length(self, int32_t task) noexcept nogil:
        """The longest path over the gap that a task would leave."""
        cdef const Node* node = &self.nodes[task]
        cdef const Node* following = &self.nodes[node.next]
        cdef int64_t free = self.nodes[node.previous].end
        if node.next >= self.data.task_count:
            return free
        return start_after(self, following, free, self.shortcut(node)) + following.tail

    cdef inline int64_t detour(self, int32_t task) noexcept nogil:
        """The travel that its machine would be spared without this task."""
        cdef const Node* node = &self.nodes[task]
        if node.next >= self.data.task_count:
            return node.travel
        return node.travel + self.nodes[node.next].travel - self.shortcut(node)

    cdef inline bint is_idle_move(
        self, const Node* first, const Node* last, int64_t length
    ) noexcept nogil:
        """A reshuffle inside a critical block that gains nothing: both its ends stay critical."""
        if length < self.makespan:
            return False
        if last.end + self.nodes[last.next].travel + self.nodes[last.next].tail < self.makespan:
            return False
        return first.start == self.nodes[first.previous].end + first.travel

    cdef inline void offer(
        self, int64_t length, double extra_work, int32_t mode, int32_t behind, bint tabu
    ) noexcept nogil:
        cdef double value = length + self.work_weight * extra_work
        cdef Insertion* move = &self.choice
        if value > move.value:
            return
        tabu = tabu or self.resting[self.data.modes[mode].task] > self.step
        # Aspiration: a move that promises a new best is allowed though it is tabu.
        if tabu and length >= self.best:
            if move.mode >= 0:
                return
            move, value = &self.fallback, 0
        if value < move.value:
            move[0] = Insertion(value, mode, behind, 1)
        else:
            move.ties += 1
            if below(&self.random, move.ties) == 0:
                move.mode, move.behind = mode, behind

    cdef inline int64_t* tabu_until(self, int32_t first, int32_t second) noexcept nogil:
        cdef uint64_t key = (<uint64_t>first << 32 | <uint64_t>second) * 0x9E3779B97F4A7C15ULL
        return &self.forbidden[(key >> 40) & (TABU_SIZE - 1)]

    cdef inline bint is_forbidden(self, int32_t first, int32_t second) noexcept nogil:
        """Whether `first` may not go before the task, or onto the machine's ring, `second`."""
        return self.tabu_until(first, second)[0] > self.step

    cdef void forbid_undoing(self, int32_t choice, int32_t behind) noexcept nogil:
        cdef int32_t other, task = self.data.modes[choice].task, tasks = self.data.task_count
        cdef const Node* node = &self.nodes[task]
        cdef int64_t until = self.step + TENURE + below(&self.random, SPREAD + 1)
        self.resting[task] = self.step + REST + below(&self.random, 4)
        if choice != node.mode:
            self.tabu_until(task, tasks + self.data.modes[node.mode].machine)[0] = until
        elif behind < tasks and self.nodes[behind].position > node.position:
            other = task
            while other != behind:
                other = self.nodes[other].next
                self.tabu_until(task, other)[0] = until
        else:
            other = self.nodes[behind].next
            while other != task:
                self.tabu_until(other, task)[0] = until
                other = self.nodes[other].next
