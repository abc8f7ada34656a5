"""Timing, the candidate list and the DRC loop. The timing routine itself is in _core.pxd.

A *sequence* is a plan without its times: one mode for each task, predecessors first.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

import numpy as np


cdef class Graph:
    """Views of the arrays that solver/compile makes. Read-only, so threads share one."""

    def __init__(
        self,
        const Task[::1] tasks,
        const Mode[::1] modes,
        const Machine[::1] machines,
        const Ship[::1] ships,
        const Mooring[::1] moorings,
        const Running[::1] running,
        const int32_t[::1] mode_bounds,
        const int32_t[::1] links,
        const int32_t[::1] calendars,
        const Span[::1] spans,
        const uint8_t[::1] coupled,
        int32_t resource_count,
        int64_t past_makespan,
        bint early_travel,
    ):
        cdef const int32_t[::1] wider = wider_gaps(calendars, spans)
        self.arrays = [tasks, modes, machines, ships, moorings, running, mode_bounds]
        self.arrays += [links, calendars, spans, wider, coupled]
        with cython.boundscheck(False):  # any of them may be empty
            self.data = ProblemData(
                &tasks[0], &modes[0], &machines[0], &ships[0], &moorings[0], &running[0],
                &mode_bounds[0], &links[0], &calendars[0], &spans[0], &wider[0], &coupled[0],
                <int32_t>tasks.shape[0], <int32_t>modes.shape[0], <int32_t>machines.shape[0],
                <int32_t>ships.shape[0], <int32_t>calendars.shape[0] - 1, resource_count,
                past_makespan, early_travel,
            )

    @cython.boundscheck(False)
    def bind(self, const int32_t[::1] moorings, const int32_t[::1] ahead):
        """This graph, which has no berth arcs, under some queues, and its tasks and ships as bytes.

        By ship, these are its mooring and the ship before it; -1 leaves either open.
        """
        cdef const ProblemData* data = &self.data
        cdef uint8_t[::1] task_bytes = np.empty(data.task_count * sizeof(Task), np.uint8)
        cdef uint8_t[::1] ship_bytes = np.empty(data.ship_count * sizeof(Ship), np.uint8)
        cdef Task* tasks = <Task*>&task_bytes[0]
        cdef Ship* ships = <Ship*>&ship_bytes[0]
        cdef Graph bound = Graph.__new__(Graph)
        cdef int32_t ship
        if moorings.shape[0] != data.ship_count or ahead.shape[0] != data.ship_count:
            raise ValueError("queues have an entry for each ship")
        memcpy(tasks, data.tasks, task_bytes.shape[0])
        memcpy(ships, data.ships, ship_bytes.shape[0])
        for ship in range(data.ship_count):
            if moorings[ship] >= 0:
                moor(data, tasks, ships, moorings[ship])
        for ship in range(data.ship_count):
            if ahead[ship] >= 0:
                queue_behind(data, tasks, &ships[ship], &ships[ahead[ship]])
        bound.data, bound.arrays = self.data, [self, task_bytes, ship_bytes]
        bound.data.tasks, bound.data.ships = tasks, ships
        return bound, task_bytes.base, ship_bytes.base

    def queues_of(self, const int32_t[::1] sequence):
        """What `bind` takes: ships use a berth in the order of their first tasks."""
        cdef const ProblemData* data = &self.data
        cdef int32_t[::1] moorings = np.full(data.ship_count, -1, np.int32)
        cdef int32_t[::1] ahead = np.full(data.ship_count, -1, np.int32)
        cdef int32_t count = data.ships[data.ship_count - 1].mooring_hi if data.ship_count else 0
        cdef int32_t[::1] last = np.full(count, -1, np.int32)  # by berth, of which there are fewer
        cdef int32_t index, number, ship, berth
        for index in range(<int32_t>sequence.shape[0]):
            number = data.modes[sequence[index]].mooring
            if number < 0 or moorings[data.moorings[number].ship] >= 0:
                continue
            ship, berth = data.moorings[number].ship, data.moorings[number].berth
            moorings[ship] = number
            if berth >= 0:
                ahead[ship], last[berth] = last[berth], ship
        for ship in range(data.ship_count):
            if moorings[ship] < 0:
                moorings[ship] = data.ships[ship].mooring_lo
        return moorings.base, ahead.base


cdef int32_t[::1] wider_gaps(const int32_t[::1] calendars, const Span[::1] spans):
    """ProblemData.wider, by which a long task skips years of short gaps in one step."""
    cdef int32_t[::1] wider = np.zeros(spans.shape[0], np.int32)
    cdef int32_t calendar, span, other
    for calendar in range(<int32_t>calendars.shape[0] - 1):
        # The gap before the endless span is wider than any.
        for span in range(calendars[calendar + 1] - 3, calendars[calendar] - 1, -1):
            other = span + 1
            while gap_after(&spans[other]) <= gap_after(&spans[span]):
                other = wider[other]
            wider[span] = other
    return wider


cdef inline int64_t gap_after(const Span* span) noexcept nogil:
    return span[1].start - span.end


cdef void moor(const ProblemData* data, Task* tasks, Ship* ships, int32_t mooring) noexcept nogil:
    """Bind a ship to one of its moorings, in copies of the tasks and ships."""
    cdef const Mooring* chosen = &data.moorings[mooring]
    cdef Ship* ship = &ships[chosen.ship]
    cdef const int32_t* bounds
    cdef int32_t task
    ship.mooring, ship.tide, ship.work = mooring, chosen.tide, chosen.work
    for task in range(ship.first_lo, ship.first_hi):
        tasks[task].release = later(tasks[task].release, chosen.ready)
    for task in range(ship.first_lo, ship.last_hi):
        if data.modes[tasks[task].mode_lo].reclaims:
            bounds = &data.mode_bounds[tasks[task].groups + mooring - ship.mooring_lo]
            tasks[task].mode_lo, tasks[task].mode_hi = bounds[0], bounds[1]


cdef void queue_behind(
    const ProblemData* data, Task* tasks, const Ship* ship, const Ship* ahead
) noexcept nogil:
    """Add the arc between two ships that are bound to one berth (rule 21)."""
    cdef int64_t lag = ahead.post_load + data.moorings[ship.mooring].changeover + ship.pre_load
    cdef int32_t task
    for task in range(ahead.last_lo, ahead.last_hi):
        tasks[task].after_lo, tasks[task].after_hi = ship.first_lo, ship.first_hi
    for task in range(ship.first_lo, ship.first_hi):
        tasks[task].before_lo, tasks[task].before_hi = ahead.last_lo, ahead.last_hi
        tasks[task].lag, tasks[task].post_load, tasks[task].tide = lag, ahead.post_load, ahead.tide


@cython.final
cdef class _Block:
    cdef void* memory

    def __dealloc__(self):
        free(self.memory)


cdef class Workspace:
    """Base of all that works on a graph. Its memory is reserved once and freed with it."""

    def __cinit__(self, Graph graph not None, *_arguments):
        self.graph = graph
        self.data = graph.data
        self.blocks = []

    cdef void* reserve(self, size_t count, size_t size) except NULL:
        cdef _Block block = _Block.__new__(_Block)
        block.memory = calloc(count or 1, size)
        if block.memory == NULL:
            raise MemoryError()
        self.blocks.append(block)
        return block.memory

    cdef int make_schedule(self, Schedule* schedule, size_t slots) except -1:
        """An empty schedule with room for this many planned tasks."""
        schedule.slots = <Slot*>self.reserve(slots + self.data.resource_count, sizeof(Slot))
        schedule.latest = <int32_t*>self.reserve(self.data.resource_count, sizeof(int32_t))
        schedule.hints = self.make_hints()
        clear_schedule(&self.data, schedule, <int32_t>slots)
        return 0

    cdef int32_t* make_hints(self) except NULL:
        cdef int32_t* hints = <int32_t*>self.reserve(self.data.calendar_count, sizeof(int32_t))
        memcpy(hints, self.data.calendars, self.data.calendar_count * sizeof(int32_t))
        return hints

    @cython.boundscheck(False)
    cdef int read_weights(self, Weights* target, weights) except -1:
        """`weights` is a Weights of solver/compile/weights.py, whose arrays are kept alive."""
        cdef const double[:, ::1] ships = weights.ships
        cdef const double[::1] modes = weights.modes
        cdef const int32_t[::1] turns = weights.turns
        self.blocks.append(weights)
        target[0] = Weights(
            weights.constant, weights.makespan, weights.travel, weights.trains,
            <const ShipWeights*>&ships[0, 0], NULL, 0, NULL,
        )
        if modes is not None:
            target.modes = &modes[0]
        if turns is not None:
            target.order, target.turns = weights.order, &turns[0]
        return 0


cdef void time_sequence(
    const ProblemData* data, Schedule* schedule, const int32_t* sequence
) noexcept nogil:
    cdef int32_t position
    clear_schedule(data, schedule, data.task_count)
    for position in range(data.task_count):
        append(data, schedule, sequence[position])


cdef double plan_cost(
    const ProblemData* data, const Schedule* schedule, const Weights* weights
) noexcept nogil:
    """The cost of a whole plan on a bound graph, with history."""
    cdef const Slot* slots = schedule.slots
    cdef const Ship* ship
    cdef int64_t loaded, sailed, makespan = data.past_makespan
    cdef double cost = weights.constant
    cdef int32_t index
    for index in range(data.task_count if weights.makespan != 0 else 0):
        makespan = later(makespan, slots[index].end)
    for index in range(data.task_count if weighs_slots(weights) or weights.trains != 0 else 0):
        cost += slot_cost(data, weights, slots, &slots[index])
        cost += end_weight(weights, &data.modes[slots[index].mode]) * slots[index].end
    for index in range(data.ship_count):
        ship = &data.ships[index]
        loaded = finish_of(ship, slots)
        sailed = sails(data, schedule.hints, ship, ship.tide, loaded)
        cost += ship_cost(data, weights, index, loaded, sailed)
        if weights.order != 0:
            cost += queue_cost(data, weights, ship)
    return cost + weights.makespan * makespan


cdef double queue_cost(
    const ProblemData* data, const Weights* weights, const Ship* ship
) noexcept nogil:
    """What it costs that a ship follows the one before it at its berth."""
    if ship.first_lo == ship.first_hi or ship.mooring < 0:
        return 0
    cdef const Task* first = &data.tasks[ship.first_lo]
    if first.before_lo == first.before_hi:
        return 0
    cdef int32_t ahead = data.ships[data.tasks[first.before_lo].ship].mooring
    return order_cost(weights, data.mode_count + ahead, data.mode_count + ship.mooring)


def ship_costs(Graph graph, weights, const int64_t[::1] finishes):
    """What each ship costs if they are loaded at these times, and when each then sails."""
    cdef const ProblemData* data = &graph.data
    cdef Workspace space = Workspace(graph)
    cdef int32_t* hints = space.make_hints()
    cdef double[::1] costs = np.empty(data.ship_count, np.float64)
    cdef int64_t[::1] sailed = np.empty(data.ship_count, np.int64)
    cdef Weights own
    cdef int32_t ship
    space.read_weights(&own, weights)
    for ship in range(data.ship_count):
        sailed[ship] = sails(data, hints, &data.ships[ship], data.ships[ship].tide, finishes[ship])
        costs[ship] = ship_cost(data, &own, ship, finishes[ship], sailed[ship])
    return costs.base, sailed.base


def time_from_scratch(Graph graph, const int32_t[::1] sequence, ranking, uint8_t[::1] slots):
    """A sequence's cost under each of some weights. `slots`, unless None, gets each task's Slot."""
    cdef Workspace space = Workspace(graph)
    cdef Schedule schedule
    cdef Weights weights
    cdef Py_ssize_t tasks = graph.data.task_count, size = tasks * sizeof(Slot)
    if sequence.shape[0] != tasks or (slots is not None and slots.shape[0] != size):
        raise ValueError("a sequence has one mode for each task")
    space.make_schedule(&schedule, tasks)
    if tasks:
        time_sequence(&graph.data, &schedule, &sequence[0])
        if slots is not None:
            memcpy(&slots[0], schedule.slots, size)
    costs = []
    for each in ranking:
        space.read_weights(&weights, each)
        costs.append(plan_cost(&graph.data, &schedule, &weights))
    return costs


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
        self.chosen = np.empty(data.task_count, np.int32)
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
