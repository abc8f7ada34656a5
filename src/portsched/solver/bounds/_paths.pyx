"""What must pass before and after a task, even if no other task is ever in its way."""

cimport cython
from libc.math cimport ceil
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from portsched._core cimport (
    Graph,
    Machine,
    Mode,
    Mooring,
    ProblemData,
    Ship,
    Slot,
    Task,
    Workspace,
    avoid_downtime,
    later,
    sails,
    travel_between,
)
from portsched.solver.bounds._order cimport sort_by

from portsched.solver.compile.layout import filled


def least_travel(Graph graph):
    """For each mode, the travel from the nearest other place where its machine can be."""
    cdef const ProblemData* data = &graph.data
    cdef Workspace space = Workspace(graph)
    cdef int64_t[::1] trips = filled("q", data.mode_count, INT64_MAX)
    cdef int64_t* places = <int64_t*>space.reserve(data.task_count, sizeof(int64_t))
    cdef int32_t* by_place = <int32_t*>space.reserve(2 * data.task_count, sizeof(int32_t))
    cdef int64_t* outward = <int64_t*>space.reserve(2 * data.machine_count, sizeof(int64_t))
    cdef int64_t* back = outward + data.machine_count
    cdef int32_t index
    with nogil:
        for index in range(data.task_count):
            places[index] = data.modes[data.tasks[index].mode_lo].place
        sort_by(places, data.task_count, by_place)
        for index in range(data.machine_count):
            outward[index] = back[index] = data.machines[index].place
        for index in range(data.task_count):
            pass_by(data, &data.tasks[by_place[index]], outward, &trips[0])
        for index in range(data.task_count - 1, -1, -1):
            pass_by(data, &data.tasks[by_place[index]], back, &trips[0])
    return trips.base


cdef void pass_by(
    const ProblemData* data, const Task* task, int64_t* passed, int64_t* trips
) noexcept nogil:
    """On a sweep along the yards, each machine may come from its last task, or from its start."""
    cdef const Mode* mode
    cdef int32_t index
    cdef const Machine* machine
    for index in range(task.mode_lo, task.mode_hi):
        mode = &data.modes[index]
        machine = &data.machines[mode.machine]
        trips[index] = min(
            trips[index],
            travel_between(machine, passed[mode.machine], mode.place),
            travel_between(machine, machine.place, mode.place),
        )
    for index in range(task.mode_lo, task.mode_hi):
        passed[data.modes[index].machine] = data.modes[index].place


@cython.final
cdef class Heads(Workspace):
    """The earliest times in an unbound graph."""

    cdef readonly object starts  # by mode
    cdef readonly object ends, set_offs  # by task
    cdef readonly object loaded  # by mooring
    cdef readonly object ship_loaded, ship_sailed  # by ship, at the best of its moorings
    cdef int64_t[::1] _starts, _ends, _set_offs, _loaded, _ship_loaded, _ship_sailed
    cdef const int64_t[::1] trips
    cdef int32_t* hints

    def __init__(
        self,
        Graph graph,
        const int64_t[::1] trips,
        const int32_t[::1] by_rank,
        const int32_t[::1] ahead,
    ):
        """`ahead` has, for each ship, the one that is sure to be before it at its berth, or -1."""
        cdef const ProblemData* data = &self.data
        cdef const Ship* ship
        cdef const Task* task
        cdef int32_t index, mooring, count = 0
        for index in range(data.ship_count):
            count = max(count, data.ships[index].mooring_hi)
        self.trips, self.hints = trips, self.make_hints()
        self._starts = self.starts = filled("q", data.mode_count)
        self._ends = self.ends = filled("q", data.task_count, INT64_MAX)
        self._set_offs = self.set_offs = filled("q", data.task_count, INT64_MAX)
        self._loaded = self.loaded = filled("q", count)
        self._ship_loaded = self.ship_loaded = filled("q", data.ship_count, INT64_MAX)
        self._ship_sailed = self.ship_sailed = filled("q", data.ship_count, INT64_MAX)
        with nogil:
            for index in range(data.task_count):
                task = &data.tasks[index]  # a pile's deliveries are numbered in order
                if not data.modes[task.mode_lo].reclaims:
                    self.time_task(task, task.mode_lo, task.mode_hi, 0)
            for index in range(data.ship_count):
                ship = &data.ships[by_rank[index]]
                for mooring in range(ship.mooring_lo, ship.mooring_hi):
                    self.time_stay(ship, mooring, ahead[by_rank[index]])

    cdef void time_stay(self, const Ship* ship, int32_t index, int32_t ahead) noexcept nogil:
        cdef const Mooring* mooring = &self.data.moorings[index]
        cdef int32_t lo = ship.first_lo, hi = ship.first_hi
        cdef int64_t sailed, ready = mooring.ready, loaded = ship.finish
        if ahead >= 0:
            ready = later(ready, self._ship_sailed[ahead] + mooring.changeover + ship.pre_load)
        while lo < hi:
            ready = self.time_step(lo, hi, index - ship.mooring_lo, mooring.limit, ready)
            if lo == ship.last_lo:
                loaded = later(loaded, ready)
                break
            lo, hi = self.data.tasks[lo].after_lo, self.data.tasks[lo].after_hi
        sailed = sails(&self.data, self.hints, ship, mooring.tide, loaded)
        self._loaded[index] = loaded
        self._ship_loaded[mooring.ship] = min(self._ship_loaded[mooring.ship], loaded)
        self._ship_sailed[mooring.ship] = min(self._ship_sailed[mooring.ship], sailed)

    cdef int64_t time_step(
        self, int32_t lo, int32_t hi, int32_t group, double limit, int64_t ready
    ) noexcept nogil:
        """A step ends no sooner than any of its tasks, nor than its ship can take them all in."""
        cdef const int32_t* modes
        cdef int32_t task, mode
        cdef int64_t end = ready
        cdef double least, intake = 0
        for task in range(lo, hi):
            modes, least = &self.data.mode_bounds[self.data.tasks[task].groups + group], 1e300
            end = later(end, self.time_task(&self.data.tasks[task], modes[0], modes[1], ready))
            for mode in range(modes[0], modes[1]):
                least = min(least, self.data.modes[mode].rate * self.data.modes[mode].minutes)
            intake += least
        return later(end, ready + <int64_t>ceil(intake / limit * (1 - 1e-9)))

    cdef int64_t time_task(
        self, const Task* task, int32_t mode_lo, int32_t mode_hi, int64_t ready
    ) noexcept nogil:
        """The earliest end in any of these modes."""
        cdef const Mode* mode = NULL
        cdef int32_t index
        cdef int64_t end = INT64_MAX
        cdef Slot slot
        ready = later(ready, task.release)
        if task.supply >= 0:
            ready = later(ready, self._ends[task.supply])
        for index in range(mode_lo, mode_hi):
            mode = &self.data.modes[index]
            slot.travel, slot.cause = <int32_t>self.trips[index], -1
            slot.start = later(
                later(mode.earliest, ready + (0 if self.data.early_travel else slot.travel)),
                later(mode.set_off, self.data.machines[mode.machine].free) + slot.travel,
            )
            avoid_downtime(&self.data, self.hints, mode, &slot)
            self._starts[index], end = slot.start, min(end, slot.end)
            self._set_offs[mode.task] = min(self._set_offs[mode.task], slot.start - slot.travel)
        self._ends[mode.task] = min(self._ends[mode.task], end)
        return end


def tails(Graph graph, const int32_t[::1] sequence, const int64_t[::1] trips):
    """Each task's least time from its end to the plan's, along the arcs. Any sequence will do."""
    cdef const ProblemData* data = &graph.data
    cdef int64_t[::1] found = filled("q", data.task_count)
    cdef int32_t place, task
    with nogil:
        for place in range(data.task_count - 1, -1, -1):
            task = data.modes[sequence[place]].task
            pass_tail_back(data, &data.tasks[task], found[task], &trips[0], &found[0])
    return found.base


cdef void pass_tail_back(
    const ProblemData* data, const Task* task, int64_t tail, const int64_t* trips, int64_t* tails
) noexcept nogil:
    cdef int64_t least = INT64_MAX
    cdef int32_t index
    for index in range(task.mode_lo, task.mode_hi):
        least = min(least, data.modes[index].minutes + (0 if data.early_travel else trips[index]))
    for index in range(task.before_lo, task.before_hi):
        tails[index] = later(tails[index], task.lag + least + tail)
    if task.supply >= 0:
        tails[task.supply] = later(tails[task.supply], least + tail)
