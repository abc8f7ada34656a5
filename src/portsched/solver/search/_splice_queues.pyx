"""Joins the better stretches of two plans whose queues differ."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from portsched._core cimport (
    Graph,
    ProblemData,
    Schedule,
    Ship,
    Task,
    may_overtake,
    moor,
    queue_behind,
    time_sequence,
)
from portsched.solver.search._incumbent cimport Incumbent

cdef struct Berth:
    int32_t last  # its last ship so far, or -1
    int32_t highest  # the ship of the highest rank so far,
    int32_t firmest  # and of those that are firm
    int32_t until  # the parent's place after the last task of the ship that the cut finds there


@cython.final
cdef class QueueSplicer(Incumbent):
    """As the Splicer, but ships that have begun at the cut end as the parent has them, and only
    the others take their berths and order from the other plan."""

    cdef Graph unbound
    cdef Schedule schedule
    cdef const int32_t[::1] parent
    cdef int32_t* place_in_parent  # by task
    cdef int32_t* begins  # by ship: the place of its first task in the parent
    cdef int64_t* parent_starts  # by task
    cdef int64_t* best_starts
    cdef int32_t* child
    cdef Task* tasks  # under the child's queues
    cdef Ship* ships
    cdef Berth* berths
    cdef int32_t berth_count

    def __init__(self, Graph graph, const int32_t[::1] parent, ranking, Graph unbound, berths):
        cdef int32_t place, mode, tasks = self.data.task_count, ships = self.data.ship_count
        self.best_starts = <int64_t*>self.reserve(tasks, sizeof(int64_t))
        Incumbent.__init__(self, graph, parent, ranking)
        self.parent, self.unbound, self.berth_count = parent, unbound, berths
        self.make_schedule(&self.schedule, tasks)
        self.child = <int32_t*>self.reserve(tasks + 1, sizeof(int32_t))
        self.place_in_parent = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        self.begins = <int32_t*>self.reserve(ships, sizeof(int32_t))
        self.parent_starts = <int64_t*>self.reserve(tasks, sizeof(int64_t))
        self.berths = <Berth*>self.reserve(berths, sizeof(Berth))
        self.data.tasks = self.tasks = <Task*>self.reserve(tasks, sizeof(Task))
        self.data.ships = self.ships = <Ship*>self.reserve(ships, sizeof(Ship))
        memcpy(self.parent_starts, self.best_starts, tasks * sizeof(int64_t))
        for place in range(tasks - 1, -1, -1):
            mode = parent[place]
            self.place_in_parent[self.data.modes[mode].task] = place
            if self.data.modes[mode].reclaims:
                self.begins[self.data.moorings[self.data.modes[mode].mooring].ship] = place

    def run(self, QueueSplicer other not None, const int64_t[::1] cuts):
        """Try these cuts, which are in descending order."""
        cdef Py_ssize_t index
        with nogil:
            for index in range(cuts.shape[0]):
                self.cross(other, <int32_t>cuts[index])
                other.cross(self, <int32_t>cuts[index])

    cdef void keep(self, const int32_t* sequence, const Schedule* schedule) noexcept nogil:
        cdef int32_t task
        Incumbent.keep(self, sequence, schedule)
        for task in range(self.data.task_count):
            self.best_starts[task] = schedule.slots[task].start

    cdef void cross(self, QueueSplicer other, int32_t cut) noexcept nogil:
        self.merge(other, cut)
        if self.bind():
            time_sequence(&self.data, &self.schedule, self.child)
            self.remember(self.child, &self.schedule)

    cdef void merge(self, QueueSplicer other, int32_t cut) noexcept nogil:
        """After the cut, the two plans' tasks by start; but a ship waits for the one before it."""
        cdef int32_t place, berth, until, mode = 0, task = 0, own = cut, length = cut
        cdef int32_t tasks = self.data.task_count
        memcpy(self.child, &self.parent[0], cut * sizeof(int32_t))
        for berth in range(self.berth_count):
            self.berths[berth] = Berth(-1, -1, -1, 0)
        for place in range(cut, tasks):
            berth = berth_of(&self.data, self.parent[place])
            if berth >= 0 and self.has_begun(self.parent[place], cut):
                self.berths[berth].until = place + 1
        for place in range(tasks + 1):
            until = tasks
            if place < tasks:
                mode = other.best_sequence[place]
                task, berth = self.data.modes[mode].task, berth_of(&self.data, mode)
                if self.place_in_parent[task] < cut or self.has_begun(mode, cut):
                    continue
                until = self.berths[berth].until if berth >= 0 else 0
            while own < until or (own < tasks and self.start_at(own) <= other.best_starts[task]):
                self.child[length] = self.parent[own]
                length += self.has_begun(self.parent[own], cut)
                own += 1
            if place < tasks:
                self.child[length] = mode
                length += 1

    cdef inline int64_t start_at(self, int32_t place) noexcept nogil:
        return self.parent_starts[self.data.modes[self.parent[place]].task]

    cdef inline bint has_begun(self, int32_t mode, int32_t cut) noexcept nogil:
        """Whether the ship that a mode serves, or stacks for, begins to load before the cut."""
        cdef int32_t ship = self.unbound.data.tasks[self.data.modes[mode].task].ship
        return ship >= 0 and self.begins[ship] < cut

    cdef bint bind(self) noexcept nogil:
        """Take on the child's queues. False if they break rule 20."""
        cdef int32_t place, mooring
        memcpy(self.tasks, self.unbound.data.tasks, self.data.task_count * sizeof(Task))
        memcpy(self.ships, self.unbound.data.ships, self.data.ship_count * sizeof(Ship))
        for place in range(self.data.task_count):
            mooring = self.data.modes[self.child[place]].mooring
            if mooring < 0 or self.ships[self.data.moorings[mooring].ship].mooring >= 0:
                continue
            moor(&self.unbound.data, self.tasks, self.ships, mooring)
            if self.data.moorings[mooring].berth >= 0 and not self.join(
                &self.berths[self.data.moorings[mooring].berth], self.data.moorings[mooring].ship
            ):
                return False
        return True

    cdef bint join(self, Berth* berth, int32_t number) noexcept nogil:
        """Put a ship at the end of a berth's queue, if all before it may be there."""
        cdef const Ship* ship = &self.ships[number]
        if berth.last >= 0:
            if not may_overtake(&self.ships[berth.highest], ship):
                return False
            if berth.firmest >= 0 and not may_overtake(&self.ships[berth.firmest], ship):
                return False
            queue_behind(&self.data, self.tasks, ship, &self.ships[berth.last])
        if berth.last < 0 or ship.rank > self.ships[berth.highest].rank:
            berth.highest = number
        berth.last, berth.firmest = number, number if ship.firm else berth.firmest
        return True


cdef inline int32_t berth_of(const ProblemData* data, int32_t mode) noexcept nogil:
    return data.moorings[data.modes[mode].mooring].berth if data.modes[mode].reclaims else -1
