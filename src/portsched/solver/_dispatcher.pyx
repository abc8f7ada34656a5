"""DRC's candidate list and its loop."""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from portsched._core cimport (
    Graph,
    Mode,
    ProblemData,
    Schedule,
    Slot,
    Task,
    Workspace,
    append,
    await_predecessors,
    may_delay,
    time_mode,
)

from array import array

from portsched._numpy import np


cdef struct Candidate:
    int64_t ready  # when its predecessors let it start
    int64_t start
    int64_t end
    int32_t travel
    int32_t mode
    Mode details  # a copy, so that scanning a long queue reads memory in order

cdef struct Queue:
    # One machine's candidates.
    Candidate* candidates
    int32_t count
    bint stale  # their times are out of date
    int64_t first_start  # the least among the candidates
    int64_t first_end

cdef struct Waiting:
    # A task whose predecessors are planned, before it is a candidate.
    int64_t ready
    int32_t task

cdef struct Criterion:
    # Weights on a candidate's values. solver/criteria.py has the built-in ones.
    double start
    double end
    double travel
    double work_remaining
    double due


@cython.final
cdef class Dispatcher(Workspace):
    """DRC on a bound graph: `run` with a weighted criterion, or `offer` and `take` in turn.

    A task whose predecessors are planned waits in a heap until its ready time is before the
    earliest end. No later task can start before that end, so far-off ships are never scanned.
    """

    cdef Schedule schedule
    cdef Queue* queues
    cdef int32_t* index_in_queue  # by mode
    cdef int32_t* unplanned_before  # by task
    cdef int64_t* work_remaining  # by ship
    cdef Waiting* heap  # soonest ready first
    cdef int32_t heap_size
    cdef int32_t[::1] chosen
    cdef int32_t planned
    cdef int32_t turn  # the machine that chooses
    cdef int64_t earliest_end  # of any candidate; only those that start before it are offered

    def __init__(self, Graph graph):
        cdef ProblemData* data = &self.data
        cdef Candidate* room = <Candidate*>self.reserve(data.mode_count, sizeof(Candidate))
        cdef const Task* task
        cdef int32_t index
        self.make_schedule(&self.schedule, data.task_count)
        self.queues = <Queue*>self.reserve(data.machine_count, sizeof(Queue))
        self.index_in_queue = <int32_t*>self.reserve(data.mode_count, sizeof(int32_t))
        self.unplanned_before = <int32_t*>self.reserve(data.task_count, sizeof(int32_t))
        self.work_remaining = <int64_t*>self.reserve(data.ship_count, sizeof(int64_t))
        self.heap = <Waiting*>self.reserve(data.task_count, sizeof(Waiting))
        self.chosen = array("i", [0]) * data.task_count
        self.turn = -1
        for index in range(data.mode_count):
            self.queues[data.modes[index].machine].count += 1
        for index in range(data.machine_count):
            self.queues[index].candidates = room
            room += self.queues[index].count
            self.queues[index].count = 0
            self.queues[index].stale = True
        for index in range(data.ship_count):
            self.work_remaining[index] = data.ships[index].work
        for index in range(data.task_count):
            task = &data.tasks[index]
            self.unplanned_before[index] = task.before_hi - task.before_lo + (task.supply >= 0)
            if self.unplanned_before[index] == 0:
                self.enqueue(index)

    @property
    def sequence(self):
        """The modes taken so far, in order."""
        return self.chosen.base[:self.planned]

    def run(self, double start, double end, double travel, double work_remaining, double due):
        """Plan every task, scoring candidates by the sum of their values times these weights."""
        cdef Criterion weights = Criterion(start, end, travel, work_remaining, due)
        with nogil:
            while self.planned < self.data.task_count:
                self.next_turn()
                self.plan(self.lowest_scoring(&weights))

    def offer(self):
        """The next turn's candidates as rows: mode, start, end, travel, work remaining."""
        cdef Queue* queue
        cdef Candidate* candidate
        cdef int32_t index, count = 0
        self.next_turn()
        queue = &self.queues[self.turn]
        cdef int64_t[:, ::1] rows = np.empty((queue.count, 5), np.int64)
        for index in range(queue.count):
            candidate = &queue.candidates[index]
            if candidate.start < self.earliest_end:
                rows[count, 0] = candidate.mode
                rows[count, 1] = candidate.start
                rows[count, 2] = candidate.end
                rows[count, 3] = candidate.travel
                rows[count, 4] = self.work_left(candidate.mode)
                count += 1
        return rows.base[:count]

    def take(self, int32_t mode):
        """Plan one of the modes just offered."""
        self.plan(mode)

    cdef void next_turn(self) noexcept nogil:
        """Bring the candidates up to date, and go round to the next machine that does not pass."""
        cdef int32_t machine
        self.earliest_end = INT64_MAX
        for machine in range(self.data.machine_count):
            if self.queues[machine].stale:
                self.reprocess(&self.queues[machine])
            self.earliest_end = min(self.earliest_end, self.queues[machine].first_end)
        while self.heap_size and self.heap[0].ready < self.earliest_end:
            self.admit(self.dequeue())
        while True:
            self.turn = self.turn + 1 if self.turn + 1 < self.data.machine_count else 0
            if self.queues[self.turn].first_start < self.earliest_end:
                return

    cdef void reprocess(self, Queue* queue) noexcept nogil:
        cdef int32_t index
        for index in range(queue.count):
            time_candidate(&self.data, &self.schedule, &queue.candidates[index])
        find_firsts(queue)
        queue.stale = False

    cdef void admit(self, Waiting waiting) noexcept nogil:
        cdef const Task* task = &self.data.tasks[waiting.task]
        cdef Queue* queue
        cdef Candidate* candidate
        cdef int32_t mode
        for mode in range(task.mode_lo, task.mode_hi):
            queue = &self.queues[self.data.modes[mode].machine]
            self.index_in_queue[mode] = queue.count
            candidate = &queue.candidates[queue.count]
            queue.count += 1
            candidate.ready, candidate.mode = waiting.ready, mode
            candidate.details = self.data.modes[mode]
            time_candidate(&self.data, &self.schedule, candidate)
            queue.first_start = min(queue.first_start, candidate.start)
            queue.first_end = min(queue.first_end, candidate.end)
            self.earliest_end = min(self.earliest_end, candidate.end)

    cdef inline int64_t work_left(self, int32_t mode) noexcept nogil:
        cdef int32_t ship = self.data.tasks[self.data.modes[mode].task].ship
        return self.work_remaining[ship] if ship >= 0 else 0

    cdef inline double due_time(self, int32_t mode) noexcept nogil:
        cdef int32_t ship = self.data.tasks[self.data.modes[mode].task].ship
        return self.data.ships[ship].due if ship >= 0 else INT64_MAX

    cdef int32_t lowest_scoring(self, const Criterion* weights) noexcept nogil:
        """Modes are numbered by berthing and then as listed, which is how ties are broken."""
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
                score += weights.work_remaining * self.work_left(candidate.mode)
            if weights.due != 0:
                score += weights.due * self.due_time(candidate.mode)
            if best < 0 or score < lowest or (score == lowest and candidate.mode < best):
                best, lowest = candidate.mode, score
        return best

    cdef void plan(self, int32_t choice) noexcept nogil:
        cdef const ProblemData* data = &self.data
        cdef const Task* task = &data.tasks[append(data, &self.schedule, choice)]
        cdef int64_t least = INT64_MAX
        cdef bint limited = data.modes[choice].limited
        cdef int32_t index
        self.chosen[self.planned] = choice
        self.planned += 1
        for index in range(data.machine_count):
            self.queues[index].stale |= limited or may_delay(data, self.turn, index)
        for index in range(task.mode_lo, task.mode_hi):
            self.withdraw(index)
            least = min(least, data.modes[index].minutes)
        if data.modes[choice].reclaims:
            self.work_remaining[task.ship] -= least
        for index in range(task.after_lo, task.after_hi):
            self.unplanned_before[index] -= 1
            if self.unplanned_before[index] == 0:
                self.enqueue(index)

    cdef void withdraw(self, int32_t mode) noexcept nogil:
        cdef Queue* queue = &self.queues[self.data.modes[mode].machine]
        cdef int32_t index = self.index_in_queue[mode]
        cdef Candidate gone = queue.candidates[index]
        queue.count -= 1
        queue.candidates[index] = queue.candidates[queue.count]
        self.index_in_queue[queue.candidates[index].mode] = index
        if not queue.stale and (gone.start == queue.first_start or gone.end == queue.first_end):
            find_firsts(queue)

    cdef void enqueue(self, int32_t task) noexcept nogil:
        cdef Slot slot
        cdef int32_t hole = self.heap_size
        await_predecessors(&self.data, &self.schedule, &self.data.tasks[task], &slot)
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
    const ProblemData* data, const Schedule* schedule, Candidate* candidate
) noexcept nogil:
    cdef Slot slot
    slot.start, slot.cause = candidate.ready, -1
    time_mode(data, schedule, &candidate.details, &slot)
    candidate.start, candidate.end, candidate.travel = slot.start, slot.end, slot.travel


cdef void find_firsts(Queue* queue) noexcept nogil:
    cdef int64_t start = INT64_MAX, end = INT64_MAX
    cdef int32_t index
    for index in range(queue.count):
        start = min(start, queue.candidates[index].start)
        end = min(end, queue.candidates[index].end)
    queue.first_start, queue.first_end = start, end
