"""Simulated annealing on a window that sweeps the sequence from first task to last.

Moves begin at the *cursor* and are timed as far as the *horizon*, so their cost does not grow
with the instance. A task's *flow* is what a minute's delay to it costs, through all that it holds
back. Flows price the effect beyond the horizon, and reject most moves long before it.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from portsched._core cimport (
    Schedule,
    Graph,
    Ship,
    Slot,
    Weights,
    Workspace,
    append,
    clear_schedule,
    end_weight,
    finish_of,
    later,
    occupy,
    ship_cost,
    ship_slope,
    slot_cost,
    tide_wait,
    time_sequence,
    weighs_slots,
)
from portsched.solver.search._incumbent cimport Incumbent
from portsched.solver.search.anneal._moves cimport Move, propose
from portsched.solver.search._random cimport uniform

import numpy as np

from portsched.solver.tuning import TUNING

cdef int32_t BLOCK = TUNING.block, TRIES = TUNING.tries

cdef struct Dual:
    # By task: the dual of the longest-path problem that timing solves.
    double flow  # what a minute's delay to it costs
    double far_flow  # the part of it that comes from beyond the horizon
    double swept_flow  # flow and cause as they were when the sweep began
    int32_t swept_cause
    int32_t reach  # the last place whose task this one holds back or precedes on its machine


@cython.final
cdef class Annealer(Incumbent):
    """Minimises a weighted sum of the objectives, and remembers the best plan by `ranking`."""

    cdef Schedule schedule  # its slots equal `held`, except during a trial
    cdef Slot* held  # the times of the accepted sequence, by task
    cdef Dual* duals
    cdef int32_t[::1] sequence
    cdef int32_t* cursor_latest  # the schedule's `latest` at the cursor, and at the horizon
    cdef int32_t* horizon_latest
    cdef int64_t* counted  # by ship: the `count` at which window_cost last added it
    cdef int64_t count
    cdef Move move
    cdef Weights weights
    cdef double tide_share  # of a ship's wait for the tide that counts; the rest gives a slope
    cdef int32_t horizon
    cdef int32_t cursor
    cdef int32_t block  # where the cursor was when the horizon last moved
    cdef int32_t window
    cdef double cost  # of the tasks from `block` to the horizon
    cdef double mean_flow  # the mean flow in the window

    def __init__(
        self,
        Graph graph,
        const int32_t[::1] start,
        ranking,
        weights,
        int32_t window,
        double ship_moves,
        double tide_share,
        uint64_t seed,
    ):
        """`start` is sorted by start time. `window` is in tasks."""
        Incumbent.__init__(self, graph, start, ranking)
        cdef int32_t tasks = self.data.task_count, slots = tasks + self.data.resource_count
        self.make_schedule(&self.schedule, tasks)
        self.held = <Slot*>self.reserve(slots, sizeof(Slot))
        self.duals = <Dual*>self.reserve(slots, sizeof(Dual))
        self.cursor_latest = <int32_t*>self.reserve(self.data.resource_count, sizeof(int32_t))
        self.horizon_latest = <int32_t*>self.reserve(self.data.resource_count, sizeof(int32_t))
        self.counted = <int64_t*>self.reserve(self.data.ship_count, sizeof(int64_t))
        self.sequence, self.window = np.array(start), max(window, 3 * BLOCK)
        self.read_weights(&self.weights, weights)
        self.tide_share = tide_share
        self.move.data, self.move.slots, self.move.random = &self.data, self.held, seed
        self.move.ship_moves = <int32_t>(1024 * ship_moves)
        self.move.modes = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        self.move.spare = <int32_t*>self.reserve(tasks, sizeof(int32_t))
        self.move.marks = <int64_t*>self.reserve(tasks, sizeof(int64_t))
        time_sequence(&self.data, &self.schedule, &self.sequence[0])
        self.begin_sweep()

    def run(self, int64_t work, double temperature, double per_flow):
        """Go on for about this many timings of a task, at `temperature + per_flow * mean_flow`."""
        cdef int32_t _
        with nogil:
            self.work = 0
            while self.work < work:
                for _ in range(TRIES):
                    self.work += 4
                    if propose(&self.move):
                        self.attempt(temperature + per_flow * self.mean_flow)
                self.advance()
        return self.work

    def result(self):
        """The best sequence so far, the present one included."""
        cdef Workspace space = Workspace(self.graph)
        cdef Schedule schedule
        space.make_schedule(&schedule, self.data.task_count)
        time_sequence(&self.data, &schedule, &self.sequence[0])
        self.remember(&self.sequence[0], &schedule)
        return Incumbent.result(self)

    def snapshot(self):
        """The present sequence, and the ends held for its tasks up to the horizon."""
        ends = [self.held[self.task_at(place)].end for place in range(self.horizon)]
        return np.array(self.sequence), ends

    cdef inline int32_t task_at(self, int32_t place) noexcept nogil:
        return self.data.modes[self.sequence[place]].task

    cdef inline void copy_latest(self, int32_t* target, const int32_t* source) noexcept nogil:
        memcpy(target, source, self.data.resource_count * sizeof(int32_t))

    cdef void begin_sweep(self) noexcept nogil:
        """The schedule holds all of the sequence. Note its flows and go back to the start."""
        cdef int32_t task, tasks = self.data.task_count
        memcpy(self.held, self.schedule.slots, (tasks + self.data.resource_count) * sizeof(Slot))
        self.cursor, self.horizon = 0, tasks
        for task in range(tasks):
            self.duals[task].far_flow = 0
        self.settle()
        for task in range(tasks):
            self.duals[task].swept_flow = self.duals[task].flow
            self.duals[task].swept_cause = self.held[task].cause
            if self.held[task].cause >= 0:
                self.duals[self.held[task].cause].far_flow += self.duals[task].flow
        clear_schedule(&self.data, &self.schedule, tasks)
        self.copy_latest(self.cursor_latest, self.schedule.latest)
        self.copy_latest(self.horizon_latest, self.schedule.latest)
        self.horizon = 0
        self.begin_block()

    cdef void begin_block(self) noexcept nogil:
        cdef int32_t task, horizon = min(self.data.task_count, self.cursor + self.window)
        cdef Dual* duals
        self.copy_latest(self.schedule.latest, self.horizon_latest)
        while self.horizon < horizon:
            task = append(&self.data, &self.schedule, self.sequence[self.horizon])
            self.held[task] = self.schedule.slots[task]
            duals = &self.duals[task]
            if duals.swept_cause >= 0:
                self.duals[duals.swept_cause].far_flow -= duals.swept_flow
            self.horizon += 1
        self.copy_latest(self.horizon_latest, self.schedule.latest)
        self.block = self.cursor
        self.settle()
        self.cost = self.window_cost()
        self.measure_mean_flow()
        self.aim_move()

    cdef void advance(self) noexcept nogil:
        cdef int32_t task = self.task_at(self.cursor)
        occupy(&self.data, self.cursor_latest, self.sequence[self.cursor], task)
        self.cursor += 1
        if self.cursor == self.data.task_count:
            self.remember(&self.sequence[0], &self.schedule)
            self.begin_sweep()
        elif self.cursor == self.block + BLOCK:
            self.begin_block()
        else:
            self.aim_move()

    cdef inline void aim_move(self) noexcept nogil:
        """Keep moves away from the horizon, so that their first effects are timed, not priced."""
        self.move.sequence = &self.sequence[self.cursor]
        self.move.room = self.horizon - self.cursor
        if self.horizon < self.data.task_count:
            self.move.room -= self.window // 4

    cdef void attempt(self, double temperature) noexcept nogil:
        """Time the move, and keep it if it costs no more than a random allowance."""
        # Metropolis's test, drawn first so that timing can stop once the rise is past it.
        cdef double allowance = -temperature * log(uniform(&self.move.random)), rise = 0
        cdef int32_t step, task, place = self.cursor + self.move.length
        # Up to this place, a gain from the move may still show.
        cdef int32_t grace = max(
            self.duals[self.move.first].reach, self.duals[self.move.second].reach
        )
        self.copy_latest(self.schedule.latest, self.cursor_latest)
        for step in range(self.move.length):
            append(&self.data, &self.schedule, self.move.modes[step])
        for step in range(self.cursor, place):
            rise += self.rise_at(self.task_at(step))
        while place < self.horizon and (rise <= allowance or place <= grace):
            task = append(&self.data, &self.schedule, self.sequence[place])
            rise += self.rise_at(task)
            place += 1
        self.work += place - self.cursor
        if rise <= allowance:
            rise = self.window_cost() - self.cost
            if rise <= allowance:
                self.accept(self.cost + rise)
                return
        for step in range(self.cursor, place):
            task = self.task_at(step)
            self.schedule.slots[task] = self.held[task]

    cdef inline double rise_at(self, int32_t task) noexcept nogil:
        """The cost of this task slipping against what held it back.

        Summed over tasks, this is the move's cost at present flows. It cannot be negative once
        the moved tasks' dependants are past, so a sum that is too high stays too high.
        """
        cdef const Slot* new = &self.schedule.slots[task]
        cdef const Slot* old = &self.held[task]
        cdef int32_t cause = old.cause if old.cause >= 0 else self.data.task_count
        cdef int64_t passed_on = self.schedule.slots[cause].end - self.held[cause].end
        cdef int64_t slip = new.end - old.end - passed_on
        cdef double own = self.own_cost(self.schedule.slots, task) - self.own_cost(self.held, task)
        return self.duals[task].flow * slip + own

    cdef inline double own_cost(self, const Slot* slots, int32_t task) noexcept nogil:
        if not weighs_slots(&self.weights):
            return 0
        return slot_cost(&self.data, &self.weights, slots, &slots[task])

    cdef inline int64_t wait_for_tide(self, const Ship* ship, int64_t loaded) noexcept nogil:
        return tide_wait(&self.data, self.schedule.hints, ship.tide, loaded + ship.post_load)

    cdef double window_cost(self) noexcept nogil:
        """The schedule's cost, less what no move in this block can change."""
        cdef const Slot* slots = self.schedule.slots
        cdef const Ship* ship
        cdef int64_t loaded, makespan = self.data.past_makespan
        cdef int32_t place, task, number
        cdef double sailed, cost = 0
        self.count += 1
        for place in range(self.block, self.horizon):
            task = self.task_at(place)
            cost += self.outer_flow(task) * slots[task].end + self.own_cost(slots, task)
            if not self.data.modes[self.sequence[place]].closes:
                continue
            number = self.data.tasks[task].ship
            if self.counted[number] != self.count:
                self.counted[number] = self.count
                ship = &self.data.ships[number]
                loaded = finish_of(ship, slots)
                sailed = loaded + self.tide_share * self.wait_for_tide(ship, loaded)
                cost += ship_cost(&self.data, &self.weights, number, loaded, sailed)
        if self.horizon == self.data.task_count:
            for number in range(self.data.machine_count):
                makespan = later(makespan, slots[self.schedule.latest[number]].end)
            cost += self.weights.makespan * makespan
        self.work += (self.horizon - self.block) // 4
        return cost

    cdef inline double outer_flow(self, int32_t task) noexcept nogil:
        """The part of its flow that comes from no ship and no other task in the window."""
        if self.weights.trains == 0:
            return self.duals[task].far_flow
        cdef int32_t mode = self.data.tasks[task].mode_lo
        return self.duals[task].far_flow + end_weight(&self.weights, &self.data.modes[mode])

    cdef void accept(self, double cost) noexcept nogil:
        cdef int32_t place, task
        memcpy(&self.sequence[self.cursor], self.move.modes, self.move.length * sizeof(int32_t))
        for place in range(self.cursor, self.horizon):
            task = self.task_at(place)
            self.held[task] = self.schedule.slots[task]
        self.copy_latest(self.horizon_latest, self.schedule.latest)
        self.settle()
        if self.horizon == self.data.task_count and cost < self.cost:
            # Costs take a pass over the whole plan; a long one waits for the sweep's end.
            if self.horizon <= 8 * self.window:
                self.remember(&self.sequence[0], &self.schedule)
        self.cost = cost

    cdef void settle(self) noexcept nogil:
        """Sort the window by start, which changes no time, and work out its flows."""
        cdef int32_t place, hole, mode, task, last = self.task_at(self.cursor)
        cdef const Slot* slot
        cdef Dual* duals
        for place in range(self.cursor, self.horizon):
            mode, task, hole = self.sequence[place], self.task_at(place), place
            while hole > self.cursor and (
                self.held[self.task_at(hole - 1)].start > self.held[task].start
            ):
                self.sequence[hole] = self.sequence[hole - 1]
                hole -= 1
            self.sequence[hole] = mode
            self.duals[task].flow, self.duals[task].reach = self.outer_flow(task), 0
            if self.data.modes[mode].closes:
                self.duals[task].flow += self.slope_of_ship(task)
            if self.held[task].end > self.held[last].end:
                last = task
        if self.horizon == self.data.task_count:
            self.duals[last].flow += self.weights.makespan
        for place in range(self.horizon - 1, self.cursor - 1, -1):
            task = self.task_at(place)
            slot = &self.held[task]
            self.duals[slot.previous].reach = max(self.duals[slot.previous].reach, place)
            if slot.cause >= 0:
                duals = &self.duals[slot.cause]
                duals.flow += self.duals[task].flow
                duals.reach = max(duals.reach, place)
        self.work += self.horizon - self.cursor

    cdef inline double slope_of_ship(self, int32_t task) noexcept nogil:
        """What a minute's delay to its ship costs, if this task is the ship's last to end."""
        cdef int32_t number = self.data.tasks[task].ship
        cdef const Ship* ship = &self.data.ships[number]
        cdef int64_t end = self.held[task].end
        if end < finish_of(ship, self.held):
            return 0
        cdef double passed_on = 1 - self.tide_share if self.wait_for_tide(ship, end) else 1
        return ship_slope(&self.data, &self.weights, number, end, passed_on)

    cdef void measure_mean_flow(self) noexcept nogil:
        """What a minute's delay to all work near the cursor costs. It scales the temperature."""
        cdef const Slot* slot
        cdef int64_t first = self.held[self.task_at(self.cursor)].start, last = first
        cdef int32_t place
        cdef double total = 0
        for place in range(self.cursor, min(self.horizon, self.cursor + 4 * BLOCK)):
            slot = &self.held[self.task_at(place)]
            total += self.duals[self.task_at(place)].flow * (slot.end - slot.start)
            last = later(last, slot.end)
        self.mean_flow = max(0.0, total / (last - first))
