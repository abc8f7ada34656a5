"""Tabu search for makespan, where machines meet only through their ships.

It follows Mastrolilli and Gambardella (2000): take a task off a critical path and put it
anywhere on any of its machines, judging each place by heads and tails instead of timing it.
With no rails, shared conveyors or downtime a plan is a longest-path problem, which is what makes
tails exact.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memmove

from portsched._core cimport Graph, Machine, Option, Task, Workspace, later, travel_between
from portsched.solver.search._random cimport below, scramble

import numpy as np

cdef enum:
    TABU_SIZE = 16384

cdef struct Node:
    int64_t start
    int64_t end
    int64_t ready
    int64_t tail  # the longest path from its start to the end of the plan
    int64_t ship_tail  # the same from its end, through its successors alone
    int64_t minutes
    int64_t place
    int64_t earliest
    int64_t set_off
    int32_t travel
    int32_t lead  # the part of its travel that waits for it to be ready
    int32_t previous  # on its machine; each machine's list is a ring through a node of its own
    int32_t next
    int32_t option
    int32_t position  # in the sequence

cdef struct Move:
    double value
    int32_t option
    int32_t behind  # the node that it goes after
    int32_t ties


@cython.final
cdef class TabuSearch(Workspace):
    """Call `restart`, then `run`; `best` and `result` are those since the restart."""

    cdef Node* nodes
    cdef int32_t[::1] order  # tasks, predecessors first
    cdef int32_t[::1] best_sequence
    cdef int32_t* spare
    cdef int32_t* path
    cdef int64_t* marks
    cdef int64_t mark
    cdef int64_t* forbidden  # until which step, by hashed arc
    cdef int64_t* moved  # until which step, by task
    cdef int64_t* shortened
    cdef double* worth  # of a minute's work, by machine
    cdef uint64_t random
    cdef int64_t step
    cdef int64_t work
    cdef int32_t path_length
    cdef readonly int64_t makespan
    cdef readonly int64_t best
    cdef readonly int64_t stalled  # steps since the best was found
    cdef public int32_t tenure, spread, variant, sample
    cdef public double thrift
    cdef Move choice
    cdef Move fallback

    def __init__(self, Graph graph, const double[::1] worth, uint64_t seed):
        cdef int32_t machine, tasks = self.net.task_count
        self.nodes = <Node*>self.reserve(tasks + self.net.machine_count, sizeof(Node))
        self.order, self.best_sequence = np.empty(tasks, np.int32), np.empty(tasks, np.int32)
        self.spare = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        self.path = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        self.marks = <int64_t*>self.reserve(tasks + self.net.machine_count, sizeof(int64_t))
        self.forbidden = <int64_t*>self.reserve(TABU_SIZE, sizeof(int64_t))
        self.moved = <int64_t*>self.reserve(tasks, sizeof(int64_t))
        self.shortened = <int64_t*>self.reserve(tasks + self.net.machine_count, sizeof(int64_t))
        self.worth = <double*>self.reserve(self.net.machine_count, sizeof(double))
        self.random = seed
        for machine in range(self.net.machine_count):
            self.worth[machine] = worth[machine]
            self.nodes[tasks + machine].end = self.net.machines[machine].free
            self.nodes[tasks + machine].place = self.net.machines[machine].place

    def restart(self, const int32_t[::1] sequence):
        cdef int32_t position, ring, task, tasks = self.net.task_count
        for ring in range(tasks, tasks + self.net.machine_count):
            self.nodes[ring].previous = self.nodes[ring].next = ring
        for position in range(tasks):
            task = self.order[position] = self.net.options[sequence[position]].task
            ring = tasks + self.net.options[sequence[position]].machine
            self.link(sequence[position], self.nodes[ring].previous)
            self.nodes[task].position = position
        for task in range(tasks):
            self.measure_travel(task)
        self.step += 1 << 20
        self.best = INT64_MAX
        self.retime(0, tasks - 1)

    def run(self, int64_t work, int64_t patience, int64_t goal):
        """Go on for this much work, or until `patience` steps bring nothing or `goal` is met."""
        with nogil:
            self.work = 0
            while self.work < work and self.stalled < patience and self.best > goal:
                self.take_step()
        return self.work

    def result(self):
        return np.array(self.best_sequence)

    def state(self):
        """The present sequence, and the start held for each task."""
        sequence = [self.nodes[task].option for task in self.order.base]
        starts = [self.nodes[task].start for task in range(self.net.task_count)]
        return np.array(sequence, np.int32), starts

    cdef void take_step(self) noexcept nogil:
        cdef int32_t index, option, task
        self.step += 1
        self.stalled += 1
        self.work += 16
        self.find_critical_path()
        self.choice = self.fallback = Move(1e300, -1, -1, 0)
        for index in range(self.path_length):
            task = self.path[index]
            if self.path_length > self.sample and below(&self.random, self.path_length) >= self.sample:
                continue
            for option in range(self.net.tasks[task].option_lo, self.net.tasks[task].option_hi):
                if option == self.nodes[task].option:
                    self.try_later(task)
                    self.try_earlier(task)
                else:
                    self.try_machine(task, option)
        if self.choice.option < 0:
            self.choice = self.fallback
        if self.choice.option >= 0:
            self.apply(self.choice.option, self.choice.behind)

    cdef void find_critical_path(self) noexcept nogil:
        """One of the longest paths, from its end, drawing lots where they part."""
        cdef int32_t index, other, task = -1, ties = 0, tasks = self.net.task_count
        cdef const Node* node
        cdef const Task* record
        for index in range(tasks, tasks + self.net.machine_count):
            other = self.nodes[index].previous
            if other < tasks and self.nodes[other].end == self.makespan:
                ties += 1
                if below(&self.random, ties) == 0:
                    task = other
        self.path_length = 0
        while task >= 0:
            self.path[self.path_length] = task
            self.path_length += 1
            node, record, task, ties = &self.nodes[task], &self.net.tasks[task], -1, 0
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

    cdef inline int64_t travel(self, const Machine* machine, const Node* a, int64_t b) noexcept nogil:
        return 0 if a.place == b else travel_between(machine, a.place, b)

    cdef inline int64_t start_after(
        self, const Node* node, int64_t free, int64_t travel
    ) noexcept nogil:
        """The timing routine, for a plain option."""
        cdef int64_t ready = node.ready if self.net.early_travel else node.ready + travel
        return later(later(ready, node.earliest), later(free, node.set_off) + travel)

    cdef inline int64_t path_through(
        self, const Machine* machine, const Node* node, int64_t end, int32_t following, int64_t tail
    ) noexcept nogil:
        """The longest path on from a task that ends then, with `following` next on its machine."""
        cdef int64_t length = end + node.ship_tail
        if following < self.net.task_count:
            end += self.travel(machine, node, self.nodes[following].place)
            length = later(length, end + tail)
        return length

    cdef inline bint may_follow(self, int32_t task, int32_t other) noexcept nogil:
        """True if no successor of `task` can lead to `other`, so `task` may go after it."""
        cdef const Task* record = &self.net.tasks[task]
        cdef const Node* node = &self.nodes[other]
        cdef const Node* successor
        cdef int32_t index
        for index in range(record.after_lo, record.after_hi):
            successor = &self.nodes[index]
            if index == other or (
                successor.end <= node.start and successor.tail - successor.minutes >= node.tail
            ):
                return False
        return True

    cdef inline bint may_precede(self, int32_t task, int32_t other) noexcept nogil:
        """True if `other` cannot lead to a predecessor of `task`, so `task` may go before it."""
        cdef const Task* record = &self.net.tasks[task]
        cdef int32_t index
        for index in range(record.before_lo, record.before_hi):
            if self.may_lead(other, index):
                return False
        return record.supply < 0 or not self.may_lead(other, record.supply)

    cdef inline bint may_lead(self, int32_t source, int32_t target) noexcept nogil:
        cdef const Node* a = &self.nodes[source]
        cdef const Node* b = &self.nodes[target]
        return source == target or (a.end <= b.start and a.tail - a.minutes >= b.tail)

    cdef void try_machine(self, int32_t task, int32_t choice) noexcept nogil:
        """Offer the best places for a task on another machine."""
        cdef const Option* option = &self.net.options[choice]
        cdef const Machine* machine = &self.net.machines[option.machine]
        cdef int32_t tasks = self.net.task_count, behind = tasks + option.machine, following
        cdef Node node = self.nodes[task]
        cdef int64_t travel, onward, length, end
        cdef int64_t hole = self.hole_length(task)
        cdef double saved = self.saving(task)
        cdef bint tabu = self.is_forbidden(task, tasks + option.machine)
        node.earliest, node.set_off = option.earliest, option.set_off
        following = self.nodes[behind].next
        while following < tasks and self.nodes[following].end <= node.ready and (
            self.nodes[following].tail - self.nodes[following].minutes > node.ship_tail
            or not self.may_precede(task, following)
        ):
            behind, following = following, self.nodes[following].next
            self.work += 1
        while True:
            self.work += 3
            if following >= tasks or self.may_precede(task, following):
                travel = self.travel(machine, &self.nodes[behind], node.place)
                end = self.start_after(&node, self.nodes[behind].end, travel) + option.minutes
                length = end + node.ship_tail
                if following < tasks:
                    onward = self.travel(machine, &node, self.nodes[following].place)
                    length = later(length, end + onward + self.nodes[following].tail)
                    if not self.net.early_travel:
                        length = later(length, self.nodes[following].ready + onward + self.nodes[following].tail)
                    travel += onward - self.nodes[following].travel
                if self.variant & 1:
                    length = later(length, hole)
                self.offer(
                    length, self.worth[option.machine] * (option.minutes + travel) - saved,
                    choice, behind, tabu,
                )
            if following >= tasks or not self.may_follow(task, following):
                return
            if self.nodes[following].tail <= node.ship_tail and self.may_precede(task, following) and self.nodes[following].end > node.ready:
                return
            behind, following = following, self.nodes[following].next

    cdef inline int64_t hole_length(self, int32_t task) noexcept nogil:
        """The longest path over the gap that a task would leave."""
        cdef const Node* node = &self.nodes[task]
        cdef const Node* following = &self.nodes[node.next]
        if node.next >= self.net.task_count:
            return self.nodes[node.previous].end
        cdef const Machine* machine = &self.net.machines[self.net.options[node.option].machine]
        cdef int64_t travel = self.travel(machine, &self.nodes[node.previous], following.place)
        return self.start_after(following, self.nodes[node.previous].end, travel) + following.tail

    cdef inline int64_t detour(self, int32_t task) noexcept nogil:
        """The travel that its machine would be spared without this task."""
        cdef const Node* node = &self.nodes[task]
        cdef const Machine* machine = &self.net.machines[self.net.options[node.option].machine]
        if node.next >= self.net.task_count:
            return node.travel
        return node.travel + self.nodes[node.next].travel - self.travel(
            machine, &self.nodes[node.previous], self.nodes[node.next].place
        )

    cdef inline double saving(self, int32_t task) noexcept nogil:
        cdef int32_t machine = self.net.options[self.nodes[task].option].machine
        return self.worth[machine] * (self.nodes[task].minutes + self.detour(task))

    cdef void try_later(self, int32_t task) noexcept nogil:
        """Offer the places further on along its own machine; what it passes moves up."""
        cdef const Node* node = &self.nodes[task]
        cdef int32_t number = self.net.options[node.option].machine
        cdef const Machine* machine = &self.net.machines[number]
        cdef const Node* last = &self.nodes[node.previous]
        cdef const Node* passed
        cdef int32_t behind = node.next, tasks = self.net.task_count
        cdef int64_t end = last.end, length = 0, travel, total, own_end, onward
        cdef int64_t spared = self.detour(task)
        cdef bint tabu = False
        while behind < tasks and self.may_follow(task, behind):
            self.work += 4
            passed = &self.nodes[behind]
            travel = passed.travel if behind != node.next else self.travel(machine, last, passed.place)
            end = self.start_after(passed, end, travel) + passed.minutes
            length = later(length, end + passed.ship_tail)
            tabu = tabu or self.is_forbidden(behind, task)
            travel = self.travel(machine, passed, node.place)
            own_end = self.start_after(node, end, travel) + node.minutes
            total = later(length, own_end + node.ship_tail)
            if passed.next < tasks:
                onward = self.travel(machine, node, self.nodes[passed.next].place)
                total = later(total, own_end + onward + self.nodes[passed.next].tail)
                travel += onward - self.nodes[passed.next].travel
            if not self.is_idle_move(node, passed, total):
                self.offer(total, self.worth[number] * (travel - spared), node.option, behind, tabu)
            if own_end + node.ship_tail > self.choice.value + 64:
                return
            behind = passed.next

    cdef void try_earlier(self, int32_t task) noexcept nogil:
        """Offer the places further back along its own machine; what it passes moves down."""
        cdef const Node* node = &self.nodes[task]
        cdef int32_t number = self.net.options[node.option].machine
        cdef const Machine* machine = &self.net.machines[number]
        cdef const Node* passed
        cdef int32_t before = node.previous, tasks = self.net.task_count
        cdef int64_t tail = 0, length = 0, travel, onward = 0, total, end
        cdef int64_t spared = self.detour(task)
        cdef bint tabu = False
        if node.next < tasks:
            tail = self.nodes[node.next].tail
            onward = self.travel(machine, &self.nodes[before], self.nodes[node.next].place)
        while before < tasks and self.may_precede(task, before):
            self.work += 4
            passed = &self.nodes[before]
            tail = passed.minutes + later(passed.ship_tail, onward + tail)
            tabu = tabu or self.is_forbidden(task, before)
            travel = self.travel(machine, &self.nodes[passed.previous], node.place)
            end = self.start_after(node, self.nodes[passed.previous].end, travel) + node.minutes
            onward = self.travel(machine, node, passed.place)
            total = later(length, self.start_after(passed, end, onward) + tail)
            total = later(total, end + node.ship_tail)
            if before != node.previous and not self.is_idle_move(passed, node, total):
                travel += onward - passed.travel
                self.offer(
                    total, self.worth[number] * (travel - spared), node.option, passed.previous, tabu
                )
            length = later(length, later(passed.ready + passed.lead, passed.earliest) + tail)
            if node.ready + node.minutes + tail > self.choice.value + 64:
                return
            before, onward = passed.previous, passed.travel

    cdef inline bint is_idle_move(self, const Node* first, const Node* last, int64_t length) noexcept nogil:
        """A reshuffle inside a critical block that gains nothing: both its ends stay critical."""
        if length < self.makespan or self.variant & 2:
            return False
        if last.next >= self.net.task_count:
            if last.end < self.makespan:
                return False
        elif last.end + self.nodes[last.next].travel + self.nodes[last.next].tail < self.makespan:
            return False
        return first.start == self.nodes[first.previous].end + first.travel

    cdef inline void offer(
        self, int64_t length, double extra_work, int32_t option, int32_t behind, bint tabu
    ) noexcept nogil:
        cdef double value = length + self.thrift * extra_work
        cdef Move* move = &self.choice
        if self.variant & 4:
            tabu = self.moved[self.net.options[option].task] > self.step
        elif self.variant & 8:
            tabu = tabu or self.moved[self.net.options[option].task] > self.step
        if tabu and (length >= self.best or self.variant & 16):
            if self.choice.option >= 0:
                return
            move, value = &self.fallback, 0
        if value < move.value:
            move[0] = Move(value, option, behind, 1)
        elif value == move.value:
            move.ties += 1
            if below(&self.random, move.ties) == 0:
                move.option, move.behind = option, behind

    cdef inline int64_t* tabu_entry(self, int32_t first, int32_t second) noexcept nogil:
        cdef uint64_t key = (<uint64_t>first << 32 | <uint64_t>second) * 0x9E3779B97F4A7C15ULL
        return &self.forbidden[(key >> 40) & (TABU_SIZE - 1)]

    cdef inline bint is_forbidden(self, int32_t first, int32_t second) noexcept nogil:
        """Whether `first` may not go before the task, or onto the machine's ring, `second`."""
        return self.tabu_entry(first, second)[0] > self.step

    cdef void apply(self, int32_t choice, int32_t behind) noexcept nogil:
        cdef int32_t task = self.net.options[choice].task, tasks = self.net.task_count
        cdef Node* node = &self.nodes[task]
        cdef int32_t other, old_previous = node.previous, old_next = node.next
        cdef int64_t until = self.step + self.tenure + below(&self.random, self.spread + 1)
        self.moved[task] = until if self.variant & 4 else self.step + 2 + below(&self.random, 4)
        if choice != node.option:
            self.tabu_entry(task, tasks + self.net.options[node.option].machine)[0] = until
        elif behind < tasks and self.nodes[behind].position > node.position:
            other = task
            while other != behind:
                other = self.nodes[other].next
                self.tabu_entry(task, other)[0] = until
        else:
            other = self.nodes[behind].next
            while other != task:
                self.tabu_entry(other, task)[0] = until
                other = self.nodes[other].next
        self.nodes[old_previous].next, self.nodes[old_next].previous = old_next, old_previous
        self.link(choice, behind)
        cdef int32_t low = node.position, high = node.position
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
        self.retime(low, high)

    cdef inline void link(self, int32_t choice, int32_t behind) noexcept nogil:
        cdef const Option* option = &self.net.options[choice]
        cdef Node* node = &self.nodes[option.task]
        node.option, node.minutes, node.place = choice, option.minutes, option.place
        node.earliest, node.set_off = option.earliest, option.set_off
        node.previous, node.next = behind, self.nodes[behind].next
        self.nodes[node.next].previous = option.task
        self.nodes[behind].next = option.task

    cdef inline void measure_travel(self, int32_t task) noexcept nogil:
        cdef Node* node = &self.nodes[task]
        cdef const Machine* machine = &self.net.machines[self.net.options[node.option].machine]
        node.travel = <int32_t>self.travel(machine, &self.nodes[node.previous], node.place)
        node.lead = 0 if self.net.early_travel else node.travel

    cdef void reorder_later(self, int32_t low, int32_t high) noexcept nogil:
        """Move the task at `low`, and all up to `high` that depends on it, to behind `high`."""
        cdef int32_t position, task, other, kept = low, moved = 0
        self.mark += 1
        self.marks[self.order[low]] = self.mark
        for position in range(low, high + 1):
            task = self.order[position]
            if self.marks[task] == self.mark:
                self.marks[self.nodes[task].next] = self.mark
                for other in range(self.net.tasks[task].after_lo, self.net.tasks[task].after_hi):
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
                record = &self.net.tasks[task]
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
        """Heads from place `low` on, and tails from `high` back."""
        cdef int32_t position, task, other, tasks = self.net.task_count
        cdef Node* nodes = self.nodes
        cdef const int32_t* order = &self.order[0]
        cdef const Task* record
        cdef Node* node
        cdef int64_t time
        for position in range(low, tasks):
            task = order[position]
            node, record = &nodes[task], &self.net.tasks[task]
            time = record.release
            for other in range(record.before_lo, record.before_hi):
                time = later(time, nodes[other].end + record.lag)
            if record.supply >= 0:
                time = later(time, nodes[record.supply].end)
            node.ready = time
            node.start = self.start_after(node, nodes[node.previous].end, node.travel)
            node.end = node.start + node.minutes
        for position in range(high, -1, -1):
            task = order[position]
            node, record = &nodes[task], &self.net.tasks[task]
            time = 0
            for other in range(record.after_lo, record.after_hi):
                time = later(time, nodes[other].tail + nodes[other].lead + self.lag_between(task, other))
            node.ship_tail = time
            node.tail = node.minutes + later(time, nodes[node.next].travel + nodes[node.next].tail)
        self.work += tasks - low + high
        self.makespan = 0
        for other in range(tasks, tasks + self.net.machine_count):
            if nodes[other].previous < tasks:
                self.makespan = later(self.makespan, nodes[nodes[other].previous].end)
        if self.makespan < self.best:
            self.best, self.stalled = self.makespan, 0
            for position in range(tasks):
                self.best_sequence[position] = nodes[order[position]].option

    cdef inline int64_t lag_between(self, int32_t task, int32_t successor) noexcept nogil:
        return 0 if self.net.tasks[successor].supply == task else self.net.tasks[successor].lag
