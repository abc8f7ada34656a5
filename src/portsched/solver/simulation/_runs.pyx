"""Runs of one sequence through the timing routine, each with its own arrivals and minutes."""

cimport cython
from libc.math cimport M_PI, cos, exp, log, rint, sqrt
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from portsched._core cimport (
    Mode,
    ProblemData,
    Schedule,
    Ship,
    Slot,
    Task,
    Weights,
    Workspace,
    await_predecessors,
    finish_of,
    later,
    next_span,
    plan_cost,
    sails,
    time_sequence,
)
from portsched.solver.search._random cimport scramble, uniform

import numpy as np

from portsched.model.arithmetic import MAX_TIME

cdef double LONGEST = MAX_TIME  # of one task, so that no sum of times overflows
cdef double MANY_FAILURES = 1000  # in one task; the sum of so many repairs is as good as normal


cdef struct Arrival:
    # simulate.py mirrors this and the next.
    double deviation  # 0 for a ship that has moored
    int64_t berthing
    int64_t laycan  # its due time is `allowed` after the later of this and its arrival
    int64_t allowed

cdef struct Reliability:
    # Of a machine.
    double sigma  # of the logarithm of the factor on its tasks' minutes
    double between_failures  # minutes of work; 0 if it never fails
    double repair


cdef inline double normal(uint64_t* state) noexcept nogil:
    cdef double radius = sqrt(-2 * log(uniform(state)))
    return radius * cos(2 * M_PI * uniform(state))


cdef inline double repairs(uint64_t* state, const Reliability* machine, double work) noexcept nogil:
    """The minutes that a machine stands broken in the course of this much work."""
    cdef double failures = work / machine.between_failures, total = 0
    if failures > MANY_FAILURES:
        return machine.repair * (failures + sqrt(2 * failures) * normal(state))
    while True:
        failures += log(uniform(state))
        if failures <= 0:
            return total
        total -= machine.repair * log(uniform(state))


@cython.final
cdef class Runner(Workspace):
    """One thread's copy of what varies, and its counts, which are whole so as to add up exactly.

    The graph is bound, and compiled as if every ship were there from `begins` at the latest.
    The copy has only the sequence's modes, numbered by their place in it, as `figures` must be.
    """

    cdef const ProblemData* plan  # as compiled
    cdef const int32_t[::1] sequence
    cdef const Arrival[::1] arrivals
    cdef const Reliability[::1] machines
    cdef int64_t begins
    cdef Task* tasks
    cdef Mode* modes
    cdef Ship* ships
    cdef int32_t* order
    cdef int64_t* broken  # by mode: the minutes of repair in this run
    cdef int32_t* last_held  # by machine: the last ship that it held up in this run
    cdef Schedule schedule
    cdef Weights* figures
    cdef int32_t figure_count
    cdef readonly int64_t[::1] late  # by ship: runs
    cdef readonly int64_t[:, ::1] holdups  # by machine: runs, ships and minutes

    def __init__(self, graph, sequence, arrivals, machines, int64_t begins, figures):
        cdef ProblemData* data = &self.data
        cdef int32_t index, count = data.task_count
        self.plan, self.sequence, self.begins = &self.graph.data, sequence, begins
        self.arrivals, self.machines = arrivals, machines
        data.tasks = self.tasks = <Task*>self.reserve(count, sizeof(Task))
        data.modes = self.modes = <Mode*>self.reserve(count, sizeof(Mode))
        data.ships = self.ships = <Ship*>self.reserve(data.ship_count, sizeof(Ship))
        data.mode_count = count
        memcpy(self.tasks, self.plan.tasks, count * sizeof(Task))
        memcpy(self.ships, self.plan.ships, data.ship_count * sizeof(Ship))
        self.order = <int32_t*>self.reserve(count, sizeof(int32_t))
        for index in range(count):
            self.order[index], self.modes[index] = index, self.plan.modes[self.sequence[index]]
        self.broken = <int64_t*>self.reserve(count, sizeof(int64_t))
        self.last_held = <int32_t*>self.reserve(data.machine_count, sizeof(int32_t))
        self.make_schedule(&self.schedule, count)
        self.figure_count = len(figures)
        self.figures = <Weights*>self.reserve(self.figure_count, sizeof(Weights))
        for index in range(self.figure_count):
            self.read_weights(&self.figures[index], figures[index])
        self.late = np.zeros(data.ship_count, np.int64)
        self.holdups = np.zeros((data.machine_count, 3), np.int64)

    def run(
        self, uint64_t seed, Py_ssize_t first, Py_ssize_t stop,
        double[:, ::1] costs, int64_t[:, ::1] loaded, int64_t[:, ::1] sailed,
    ):
        """Fill in the columns of these runs. A run's draws depend on `seed` and its number only."""
        cdef const ProblemData* data = &self.data
        cdef const Ship* ship
        cdef Py_ssize_t run
        cdef int32_t index
        cdef int64_t finish
        cdef uint64_t state
        with nogil:
            for run in range(first, stop):
                state = scramble(scramble(seed) + <uint64_t>run)
                self.draw_arrivals(&state)
                self.draw_minutes(&state)
                time_sequence(data, &self.schedule, self.order)
                for index in range(self.figure_count):
                    costs[index, run] = plan_cost(data, &self.schedule, &self.figures[index])
                for index in range(data.ship_count):
                    ship = &data.ships[index]
                    loaded[index, run] = finish = finish_of(ship, self.schedule.slots)
                    sailed[index, run] = sails(data, self.schedule.hints, ship, ship.tide, finish)
                    self.late[index] += finish > ship.due
                self.count_holdups()

    cdef void draw_arrivals(self, uint64_t* state) noexcept nogil:
        """No ship turns up in the past, but one whose berthing lies there may have kept it."""
        cdef const Arrival* arrival
        cdef Ship* ship
        cdef int32_t index, task
        cdef int64_t time
        for index in range(self.data.ship_count):
            arrival, ship = &self.arrivals[index], &self.ships[index]
            time = arrival.berthing
            if arrival.deviation > 0:
                time += <int64_t>rint(arrival.deviation * normal(state))
                if time <= self.begins:
                    time = min(arrival.berthing, self.begins)
                for task in range(ship.first_lo, ship.first_hi):
                    self.tasks[task].release = later(
                        self.plan.tasks[task].release, time + ship.pre_load
                    )
            ship.berthing, ship.due = time, later(time, arrival.laycan) + arrival.allowed

    cdef void draw_minutes(self, uint64_t* state) noexcept nogil:
        cdef const Reliability* machine
        cdef int32_t index
        cdef double work, repair
        for index in range(self.data.task_count):
            machine = &self.machines[self.modes[index].machine]
            work, repair = self.plan.modes[self.sequence[index]].minutes, 0
            if machine.sigma > 0:
                work *= exp(machine.sigma * (normal(state) - machine.sigma / 2))
            if machine.between_failures > 0:
                repair = min(repairs(state, machine, work), LONGEST)
            self.broken[index] = <int64_t>rint(repair)
            self.modes[index].minutes = later(1, <int64_t>rint(min(work + repair, LONGEST)))

    cdef void count_holdups(self) noexcept nogil:
        """A machine holds a ship up by being broken, at other work, down, or in another's way."""
        cdef const ProblemData* data = &self.data
        cdef const Slot* slots = self.schedule.slots
        cdef const Slot* slot
        cdef Slot ready
        cdef int32_t task, ship, machine
        cdef int64_t free, rest
        for machine in range(data.machine_count):
            self.last_held[machine] = -1
        for task in range(data.task_count):  # They are numbered ship by ship.
            slot, ship = &slots[task], data.tasks[task].ship
            if not data.modes[slot.mode].reclaims:
                continue
            machine = data.modes[slot.mode].machine
            await_predecessors(data, &self.schedule, &data.tasks[task], &ready)
            ready.start = later(ready.start, self.begins)
            free = later(ready.start, slots[slot.previous].end)
            rest = slot.start - slot.travel - free
            self.blame(machine, ship, self.broken[slot.mode])
            if not self.loads(slot.previous, ship):
                self.blame(machine, ship, free - ready.start)
            if 0 <= slot.cause < data.task_count and not self.loads(slot.cause, ship):
                self.blame(data.modes[slots[slot.cause].mode].machine, ship, rest)
            elif rest > 0 and self.is_down(machine, slot.start - slot.travel - 1):
                self.blame(machine, ship, rest)

    cdef inline bint loads(self, int32_t slot, int32_t ship) noexcept nogil:
        cdef int32_t mode = self.schedule.slots[slot].mode
        return mode >= 0 and self.modes[mode].reclaims and self.tasks[slot].ship == ship

    cdef inline bint is_down(self, int32_t machine, int64_t time) noexcept nogil:
        cdef int32_t own = self.data.machines[machine].calendar
        return own >= 0 and next_span(&self.data, self.schedule.hints, own, time).start <= time

    cdef inline void blame(self, int32_t machine, int32_t ship, int64_t minutes) noexcept nogil:
        if minutes > 0:
            self.holdups[machine, 0] += self.last_held[machine] < 0
            self.holdups[machine, 1] += self.last_held[machine] != ship
            self.holdups[machine, 2] += minutes
            self.last_held[machine] = ship
