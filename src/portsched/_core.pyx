"""The graph and its binding, workspaces, and whole plans' costs.

The timing routine itself is in _core.pxd.
A *sequence* is a plan without its times: one mode for each task, predecessors first.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from array import array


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
        cdef uint8_t[::1] task_bytes = bytearray(data.task_count * sizeof(Task))
        cdef uint8_t[::1] ship_bytes = bytearray(data.ship_count * sizeof(Ship))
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
        cdef int32_t[::1] moorings = array("i", [-1]) * data.ship_count
        cdef int32_t[::1] ahead = array("i", [-1]) * data.ship_count
        cdef int32_t count = data.ships[data.ship_count - 1].mooring_hi if data.ship_count else 0
        cdef int32_t[::1] last = array("i", [-1]) * count  # by berth, of which there are fewer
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
    cdef int32_t[::1] wider = array("i", [0]) * spans.shape[0]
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
        cdef const double[::1] ships = weights.rates
        cdef const double[::1] modes = weights.modes
        cdef const int32_t[::1] turns = weights.turns
        self.blocks.append(weights)
        target[0] = Weights(
            weights.constant, weights.makespan, weights.travel, weights.trains,
            <const ShipWeights*>&ships[0], NULL, 0, NULL,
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
    cdef double[::1] costs = array("d", [0]) * data.ship_count
    cdef int64_t[::1] sailed = array("q", [0]) * data.ship_count
    cdef Weights own
    cdef int32_t ship
    space.read_weights(&own, weights)
    for ship in range(data.ship_count):
        sailed[ship] = sails(data, hints, &data.ships[ship], data.ships[ship].tide, finishes[ship])
        costs[ship] = ship_cost(data, &own, ship, finishes[ship], sailed[ship])
    return costs.base, sailed.base


def time_from_scratch(Graph graph, const int32_t[::1] sequence, ranking, Slot[::1] slots):
    """A sequence's cost under each of some weights. `slots`, unless None, gets each task's Slot."""
    cdef Workspace space = Workspace(graph)
    cdef Schedule schedule
    cdef Weights weights
    cdef Py_ssize_t tasks = graph.data.task_count
    if sequence.shape[0] != tasks or (slots is not None and slots.shape[0] != tasks):
        raise ValueError("a sequence has one mode for each task")
    space.make_schedule(&schedule, tasks)
    if tasks:
        time_sequence(&graph.data, &schedule, &sequence[0])
        if slots is not None:
            memcpy(&slots[0], schedule.slots, tasks * sizeof(Slot))
    costs = []
    for each in ranking:
        space.read_weights(&weights, each)
        costs.append(plan_cost(&graph.data, &schedule, &weights))
    return costs
