"""Timing, the candidate list and the DRC loop. The timing routine itself is in _core.pxd.

A *sequence* is a plan without its times: one option for each task, predecessors first.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

import numpy as np


cdef class Graph:
    """Views of the arrays that solver/arrays.py makes. Read-only, so threads share one."""

    def __init__(
        self,
        const Task[::1] tasks,
        const Option[::1] options,
        const Machine[::1] machines,
        const Ship[::1] ships,
        const int32_t[::1] links,
        const int32_t[::1] calendars,
        const Span[::1] spans,
        const uint8_t[::1] coupled,
        int32_t front_size,
        int64_t past_makespan,
        int64_t past_travel,
        bint early_travel,
    ):
        self.arrays = [tasks, options, machines, ships, links, calendars, spans, coupled]
        with cython.boundscheck(False):  # any of them may be empty
            self.net = Net(
                &tasks[0], &options[0], &machines[0], &ships[0],
                &links[0], &calendars[0], &spans[0], &coupled[0],
                <int32_t>tasks.shape[0], <int32_t>options.shape[0], <int32_t>machines.shape[0],
                <int32_t>ships.shape[0], <int32_t>calendars.shape[0] - 1, front_size,
                past_makespan, past_travel, early_travel,
            )


@cython.final
cdef class _Block:
    cdef void* memory

    def __dealloc__(self):
        free(self.memory)


cdef class Workspace:
    """Base of all that works on a graph. Its memory is reserved once and freed with it."""

    def __cinit__(self, Graph graph not None, *_arguments):
        self.graph = graph
        self.net = graph.net
        self.blocks = []

    cdef void* reserve(self, size_t count, size_t size) except NULL:
        cdef _Block block = _Block.__new__(_Block)
        block.memory = calloc(count or 1, size)
        if block.memory == NULL:
            raise MemoryError()
        self.blocks.append(block)
        return block.memory

    cdef int make_board(self, Board* board, size_t slots) except -1:
        """An empty board with room for this many planned tasks."""
        cdef int32_t calendar
        board.slots = <Slot*>self.reserve(slots + self.net.front_size, sizeof(Slot))
        board.front = <int32_t*>self.reserve(self.net.front_size, sizeof(int32_t))
        board.hints = <int32_t*>self.reserve(self.net.calendar_count, sizeof(int32_t))
        for calendar in range(self.net.calendar_count):
            board.hints[calendar] = self.net.calendars[calendar]
        clear_board(&self.net, board, <int32_t>slots)
        return 0


cdef void time_sequence(const Net* net, Board* board, const int32_t* sequence) noexcept nogil:
    cdef int32_t position
    clear_board(net, board, net.task_count)
    for position in range(net.task_count):
        append(net, board, sequence[position])


cdef Figures figures_of(const Net* net, const Slot* slots) noexcept nogil:
    cdef Figures figures = Figures(0, 0, 0, net.past_travel, 0)
    cdef int64_t finish, makespan = net.past_makespan
    cdef int32_t index
    for index in range(net.task_count):
        makespan = later(makespan, slots[index].end)
        figures.travel += slots[index].travel
        figures.changes += net.options[slots[index].option].changed
    for index in range(net.ship_count):
        finish = finish_of(&net.ships[index], slots)
        figures.ship_time += finish - net.ships[index].berthing
        figures.demurrage += later(0, finish - net.ships[index].due) * net.ships[index].demurrage
    figures.makespan = makespan
    return figures


def time_from_scratch(Graph graph, const int32_t[::1] sequence, uint8_t[::1] slots):
    """The figures of a sequence. `slots`, unless None, gets the bytes of a Slot for each task."""
    cdef Workspace space = Workspace(graph)
    cdef Board board
    cdef Py_ssize_t tasks = graph.net.task_count, size = tasks * sizeof(Slot)
    if sequence.shape[0] != tasks or (slots is not None and slots.shape[0] != size):
        raise ValueError("a sequence has one option for each task")
    space.make_board(&board, tasks)
    if tasks:
        time_sequence(&graph.net, &board, &sequence[0])
        if slots is not None:
            memcpy(&slots[0], board.slots, size)
    return figures_of(&graph.net, board.slots)


cdef struct Candidate:
    int64_t ready
    int64_t start
    int64_t end
    int32_t travel
    int32_t option
    Option details  # a copy, so that scanning a long queue reads memory in order

cdef struct Queue:
    # One machine's candidates.
    Candidate* candidates
    int32_t count
    bint stale  # their times are out of date
    int64_t first_start
    int64_t first_end

cdef struct Waiting:
    int64_t ready
    int32_t task

cdef struct Weights:
    double start
    double end
    double travel
    double work_remaining
    double due


@cython.final
cdef class Dispatcher(Workspace):
    """One run of DRC: `run` with a weighted criterion, or `offer` and `take` in turn.

    A task whose predecessors are planned waits in a heap until its ready time is before the
    earliest end. No later task can start before that end, so far-off ships are never scanned.
    """

    cdef Board board
    cdef Queue* queues
    cdef int32_t* index_in_queue  # by option
    cdef int32_t* unplanned_before  # by task
    cdef int64_t* work_remaining  # by ship
    cdef Waiting* heap
    cdef int32_t heap_size
    cdef int32_t[::1] chosen
    cdef int32_t planned
    cdef int32_t turn
    cdef int64_t earliest_end

    def __init__(self, Graph graph):
        cdef Net* net = &self.net
        cdef Candidate* room = <Candidate*>self.reserve(net.option_count, sizeof(Candidate))
        cdef const Task* task
        cdef int32_t index
        self.make_board(&self.board, net.task_count)
        self.queues = <Queue*>self.reserve(net.machine_count, sizeof(Queue))
        self.index_in_queue = <int32_t*>self.reserve(net.option_count, sizeof(int32_t))
        self.unplanned_before = <int32_t*>self.reserve(net.task_count, sizeof(int32_t))
        self.work_remaining = <int64_t*>self.reserve(net.ship_count, sizeof(int64_t))
        self.heap = <Waiting*>self.reserve(net.task_count, sizeof(Waiting))
        self.chosen = np.empty(net.task_count, np.int32)
        self.turn = -1
        for index in range(net.option_count):
            self.queues[net.options[index].machine].count += 1
        for index in range(net.machine_count):
            self.queues[index].candidates = room
            room += self.queues[index].count
            self.queues[index].count = 0
            self.queues[index].stale = True
        for index in range(net.ship_count):
            self.work_remaining[index] = net.ships[index].work
        for index in range(net.task_count):
            task = &net.tasks[index]
            self.unplanned_before[index] = task.before_hi - task.before_lo + (task.supply >= 0)
            if self.unplanned_before[index] == 0:
                self.enqueue(index)

    @property
    def sequence(self):
        """The options taken so far, in order."""
        return self.chosen.base[:self.planned]

    def run(self, double start, double end, double travel, double work_remaining, double due):
        """Plan every task, scoring candidates by the sum of their values times these weights."""
        cdef Weights weights = Weights(start, end, travel, work_remaining, due)
        with nogil:
            while self.planned < self.net.task_count:
                self.next_turn()
                self.plan(self.lowest_scoring(&weights))

    def offer(self):
        """The next turn's candidates as rows: option, start, end, travel, work remaining."""
        cdef Queue* queue
        cdef Candidate* candidate
        cdef int32_t index, count = 0
        self.next_turn()
        queue = &self.queues[self.turn]
        cdef int64_t[:, ::1] rows = np.empty((queue.count, 5), np.int64)
        for index in range(queue.count):
            candidate = &queue.candidates[index]
            if candidate.start < self.earliest_end:
                rows[count, 0] = candidate.option
                rows[count, 1] = candidate.start
                rows[count, 2] = candidate.end
                rows[count, 3] = candidate.travel
                rows[count, 4] = self.work_left(candidate.option)
                count += 1
        return rows.base[:count]

    def take(self, int32_t option):
        """Plan one of the options just offered."""
        self.plan(option)

    cdef void next_turn(self) noexcept nogil:
        """Bring the candidates up to date, and go round to the next machine that does not pass."""
        cdef int32_t machine
        self.earliest_end = INT64_MAX
        for machine in range(self.net.machine_count):
            if self.queues[machine].stale:
                self.reprocess(&self.queues[machine])
            self.earliest_end = min(self.earliest_end, self.queues[machine].first_end)
        while self.heap_size and self.heap[0].ready < self.earliest_end:
            self.admit(self.dequeue())
        while True:
            self.turn = self.turn + 1 if self.turn + 1 < self.net.machine_count else 0
            if self.queues[self.turn].first_start < self.earliest_end:
                return

    cdef void reprocess(self, Queue* queue) noexcept nogil:
        cdef int32_t index
        for index in range(queue.count):
            time_candidate(&self.net, &self.board, &queue.candidates[index])
        find_firsts(queue)
        queue.stale = False

    cdef void admit(self, Waiting waiting) noexcept nogil:
        cdef const Task* task = &self.net.tasks[waiting.task]
        cdef Queue* queue
        cdef Candidate* candidate
        cdef int32_t option
        for option in range(task.option_lo, task.option_hi):
            queue = &self.queues[self.net.options[option].machine]
            self.index_in_queue[option] = queue.count
            candidate = &queue.candidates[queue.count]
            queue.count += 1
            candidate.ready, candidate.option = waiting.ready, option
            candidate.details = self.net.options[option]
            time_candidate(&self.net, &self.board, candidate)
            queue.first_start = min(queue.first_start, candidate.start)
            queue.first_end = min(queue.first_end, candidate.end)
            self.earliest_end = min(self.earliest_end, candidate.end)

    cdef inline int64_t work_left(self, int32_t option) noexcept nogil:
        cdef int32_t ship = self.net.tasks[self.net.options[option].task].ship
        return self.work_remaining[ship] if ship >= 0 else 0

    cdef inline double due_time(self, int32_t option) noexcept nogil:
        cdef int32_t ship = self.net.tasks[self.net.options[option].task].ship
        return self.net.ships[ship].due if ship >= 0 else INT64_MAX

    cdef int32_t lowest_scoring(self, const Weights* weights) noexcept nogil:
        """Options are numbered by berthing and then as listed, which is how ties are broken."""
        cdef Queue* queue = &self.queues[self.turn]
        cdef Candidate* candidate
        cdef int32_t index, best = -1
        cdef double score, lowest = 0
        for index in range(queue.count):
            candidate = &queue.candidates[index]
            if candidate.start >= self.earliest_end:
                continue
            score = weights.start * candidate.start + weights.end * candidate.end
            score += weights.travel * candidate.travel
            if weights.work_remaining != 0:
                score += weights.work_remaining * self.work_left(candidate.option)
            if weights.due != 0:
                score += weights.due * self.due_time(candidate.option)
            if best < 0 or score < lowest or (score == lowest and candidate.option < best):
                best, lowest = candidate.option, score
        return best

    cdef void plan(self, int32_t choice) noexcept nogil:
        cdef const Net* net = &self.net
        cdef const Task* task = &net.tasks[append(net, &self.board, choice)]
        cdef const uint8_t* coupled = &net.coupled[self.turn * net.machine_count]
        cdef int64_t least = INT64_MAX
        cdef int32_t index
        self.chosen[self.planned] = choice
        self.planned += 1
        for index in range(net.machine_count):
            self.queues[index].stale |= coupled[index]
        for index in range(task.option_lo, task.option_hi):
            self.withdraw(index)
            least = min(least, net.options[index].minutes)
        if net.options[choice].reclaims:
            self.work_remaining[task.ship] -= least
        for index in range(task.after_lo, task.after_hi):
            self.unplanned_before[index] -= 1
            if self.unplanned_before[index] == 0:
                self.enqueue(index)

    cdef void withdraw(self, int32_t option) noexcept nogil:
        cdef Queue* queue = &self.queues[self.net.options[option].machine]
        cdef int32_t index = self.index_in_queue[option]
        cdef Candidate gone = queue.candidates[index]
        queue.count -= 1
        queue.candidates[index] = queue.candidates[queue.count]
        self.index_in_queue[queue.candidates[index].option] = index
        if not queue.stale and (gone.start == queue.first_start or gone.end == queue.first_end):
            find_firsts(queue)

    cdef void enqueue(self, int32_t task) noexcept nogil:
        cdef Slot slot
        cdef int32_t hole = self.heap_size
        await_predecessors(&self.net.tasks[task], self.board.slots, &slot)
        self.heap_size += 1
        while hole > 0 and self.heap[(hole - 1) >> 1].ready > slot.start:
            self.heap[hole] = self.heap[(hole - 1) >> 1]
            hole = (hole - 1) >> 1
        self.heap[hole] = Waiting(slot.start, task)

    cdef Waiting dequeue(self) noexcept nogil:
        cdef Waiting first = self.heap[0]
        cdef int32_t hole = 0, child = 1
        self.heap_size -= 1
        while child < self.heap_size:
            if child + 1 < self.heap_size and self.heap[child + 1].ready < self.heap[child].ready:
                child += 1
            if self.heap[child].ready >= self.heap[self.heap_size].ready:
                break
            self.heap[hole] = self.heap[child]
            hole, child = child, 2 * child + 1
        self.heap[hole] = self.heap[self.heap_size]
        return first


cdef inline void time_candidate(
    const Net* net, const Board* board, Candidate* candidate
) noexcept nogil:
    cdef Slot slot
    slot.start, slot.cause = candidate.ready, -1
    time_option(net, board, &candidate.details, &slot)
    candidate.start, candidate.end, candidate.travel = slot.start, slot.end, slot.travel


cdef void find_firsts(Queue* queue) noexcept nogil:
    cdef int64_t start = INT64_MAX, end = INT64_MAX
    cdef int32_t index
    for index in range(queue.count):
        start = min(start, queue.candidates[index].start)
        end = min(end, queue.candidates[index].end)
    queue.first_start, queue.first_end = start, end
