"""What a partial plan can do next, and what it is expected to cost in the end.

That is its cost so far, plus each ship's expected cost with the queue's time that it takes, plus
the queues' time that has gone unused.
"""

from libc.stdint cimport INT32_MAX, INT64_MAX, int32_t, int64_t

from portsched._core cimport Graph, Schedule, Slot, later, process, slot_cost
from portsched.solver.search.quay._growth cimport Grower, Open, Partial
from portsched.solver.search.quay._prices cimport Prices, Table, cell_at, potential, value_in
from portsched.solver.search.quay._stays cimport (
    Call,
    Gate,
    Leg,
    Outcome,
    Quay,
    Stay,
    admits,
    awaiting,
    expected,
    least_minutes,
)

cdef double NEVER = 1e300


cdef class Appraiser(Grower):
    def __init__(self, Graph graph, outlook, grid, Prices prices):
        Grower.__init__(self, graph, outlook, grid)
        cdef int32_t call, place
        stays = outlook.stays
        self.prices, self.entries, self.urgency = prices, grid.entries, grid.urgency
        self.gated, self.reach = stays.gated, grid.longest_idle
        self.candidates = <Candidate*>self.reserve(
            <size_t>self.most_open * stays.most_modes, sizeof(Candidate)
        )
        self.bests = <Candidate*>self.reserve(self.most_open, sizeof(Candidate))
        self.ranges = <int32_t*>self.reserve(2 * self.most_open, sizeof(int32_t))
        self.views = <View*>self.reserve(self.quay.queue_count, sizeof(View))
        self.forecasts = <Forecast*>self.reserve(FORECASTS, sizeof(Forecast))
        for place in range(FORECASTS):
            self.forecasts[place].stay = -1
        self.values = <double*>self.reserve(self.quay.call_count, sizeof(double))
        self.unsighted = <double*>self.reserve(self.quay.call_count + 1, sizeof(double))
        for place in range(self.quay.call_count - 1, -1, -1):
            call = self.calls_due[place].number
            self.unsighted[place] = self.unsighted[place + 1]
            self.unsighted[place] += prices.tables[self.quay.calls[call].stay_lo].least

    cdef double appraise(self, Partial* plan) noexcept nogil:
        """A plan's expected cost. Its candidates and views are then at hand."""
        cdef double score = plan.cost + self.survey(plan)
        score += self.look_out(plan)
        score += self.value_queues(plan)
        return score + self.value_waiting(plan) + self.unsighted[plan.next_call]

    cdef double survey(self, Partial* plan) noexcept nogil:
        """Time the open tasks and find the next moorings. Gives what the tasks cost themselves."""
        cdef int32_t index, queue, call
        cdef double cost = 0
        self.candidate_count, self.first_end = 0, INT64_MAX
        for queue in range(self.quay.queue_count):
            self.views[queue].next = plan.berths[queue].ended
            if plan.berths[queue].stay >= 0:
                continue
            self.views[queue].next = INT64_MAX
            self.work += plan.waiting_count
            for index in range(plan.waiting_count):
                call = plan.waiting[index]
                note_turn(&self.quay, plan, call, queue, self.entries[call], &self.views[queue])
        for index in range(plan.open_count):
            if plan.opens[index].awaits < 0:
                cost += self.time_task(plan, index)
        for index in range(plan.open_count):  # now that their deliveries' ends are known
            if plan.opens[index].awaits >= 0:
                cost += self.time_task(plan, index)
        return cost

    cdef double look_out(self, Partial* plan) noexcept nogil:
        """Bring in sight the ships and trains that come before the horizon, as in `survey`."""
        cdef int32_t queue, call
        cdef int64_t ship, train
        cdef double cost = 0
        while True:
            ship = train = INT64_MAX
            if plan.next_call < self.quay.call_count and plan.waiting_count < self.most_waiting:
                ship = self.calls_due[plan.next_call].entry
            if plan.next_train < self.trains_due.shape[0] and plan.train_count < self.most_trains:
                train = self.trains_due[plan.next_train].entry
            if min(ship, train) >= self.horizon(plan):
                return cost
            if train <= ship:
                self.sight_train(plan)
                cost += self.time_task(plan, plan.open_count - 1)
                continue
            call = plan.waiting[plan.waiting_count] = self.calls_due[plan.next_call].number
            plan.waiting_count += 1
            plan.next_call += 1
            for queue in range(self.quay.queue_count):
                if plan.berths[queue].stay < 0:
                    note_turn(&self.quay, plan, call, queue, self.entries[call], &self.views[queue])

    cdef int32_t next_to_moor(self, const Partial* plan) noexcept nogil:
        """The idle queue with the earliest mooring, or -1."""
        cdef int32_t queue, soonest = -1
        cdef int64_t least = INT64_MAX
        for queue in range(self.quay.queue_count):
            if plan.berths[queue].stay < 0 and self.views[queue].next < least:
                soonest, least = queue, self.views[queue].next
        return soonest

    cdef int64_t horizon(self, const Partial* plan) noexcept nogil:
        """The plan's next decision is among those that come up before this time."""
        cdef int32_t queue = self.next_to_moor(plan)
        if queue < 0:
            return self.first_end
        return min(self.first_end, self.views[queue].next + self.reach)

    cdef double time_task(self, const Partial* plan, int32_t index) noexcept nogil:
        """List an open task's candidates, and note the best one's end for its ship."""
        cdef const Open* task = &plan.opens[index]
        cdef Schedule schedule = Schedule(self.slots, plan.latest, self.quay.hints)
        cdef Leg leg = self.leg_of(plan, task)
        cdef double least = NEVER, urgency = self.urgency if task.queue >= 0 else self.train_weight
        cdef int64_t ready = task.ready if task.awaits < 0 else self.stacked_by(plan, task)
        cdef int32_t choice
        cdef Candidate candidate
        cdef Slot slot
        self.ranges[2 * index] = self.candidate_count
        for choice in range(leg.mode_lo, leg.mode_hi):
            slot.start, slot.cause = ready, -1
            process(&self.data, &schedule, choice, &slot)
            candidate = Candidate(slot.start, slot.end, -leg.cost, choice, index)
            candidate.cost += slot_cost(&self.data, &self.quay.weights, self.slots, &slot)
            if candidate.cost + urgency * slot.end < least:
                least, self.bests[index] = candidate.cost + urgency * slot.end, candidate
            if task.awaits >= 0:
                continue
            if slot.end < self.first_end:
                self.first_end, self.first = slot.end, self.candidate_count
            self.candidates[self.candidate_count] = candidate
            self.candidate_count += 1
            self.work += 3 if self.data.modes[choice].plain else 14
        candidate, self.ranges[2 * index + 1] = self.bests[index], self.candidate_count
        if task.queue < 0:
            return candidate.cost + self.delivery_cost(task.task, candidate.end)
        cdef View* view = &self.views[task.queue]
        view.next = later(view.next, plan.berths[task.queue].ready + leg.minutes)
        view.next, view.rest = later(view.next, candidate.end), leg.rest
        return candidate.cost

    cdef int64_t stacked_by(self, const Partial* plan, const Open* task) noexcept nogil:
        """The soonest that a pile which waits for deliveries can be ready."""
        cdef int32_t index, train = self.trains_due[task.awaits].number
        cdef int64_t end = plan.clock
        for index in range(plan.open_count):
            if plan.opens[index].queue < 0 and self.train_of[plan.opens[index].task] == task.awaits:
                train, end = self.data.tasks[plan.opens[index].task].after_lo, self.bests[index].end
        while train != task.task:
            end = later(end, self.data.tasks[train].release) + least_minutes(&self.data, train)
            train = self.data.tasks[train].after_lo
        return later(end, task.ready)

    cdef int64_t idle_until(self, const Partial* plan, int32_t queue) noexcept nogil:
        cdef int64_t time = self.views[queue].next
        if plan.next_call < self.quay.call_count:
            time = min(time, later(plan.clock, self.calls_due[plan.next_call].entry))
        return later(time, plan.berths[queue].ready)

    cdef double value_queues(self, const Partial* plan) noexcept nogil:
        """The expected cost of the ships at the berths, and of the queues' time that is gone."""
        cdef int32_t queue, stay
        cdef double total = 0
        cdef int64_t free
        cdef const Forecast* ahead
        cdef View* view
        for queue in range(self.quay.queue_count):
            view, stay = &self.views[queue], plan.berths[queue].stay
            if stay < 0:
                free = self.idle_until(plan, queue)
                view.value = potential(self.prices, queue, free)
                view.cell = cell_at(self.prices, free)
            else:
                ahead = forecast(self, stay, view.next, view.rest)
                view.value, view.cell = ahead.value, ahead.cell
            view.room = Gate(INT32_MAX, INT32_MAX)
            total += view.value
        self.work += 5 * self.quay.queue_count
        return total

    cdef double value_waiting(self, const Partial* plan) noexcept nogil:
        """The cost of the ships at anchor, each in the queue that suits it best."""
        cdef int32_t index, number, open_queues, last = 0
        cdef const Call* call
        cdef const Table* table
        cdef double least, total = 0
        for index in range(plan.waiting_count):
            call, least, open_queues = &self.quay.calls[plan.waiting[index]], NEVER, 0
            for number in range(call.stay_lo, call.stay_hi):
                table = &self.prices.tables[number]
                if table.least >= least and (open_queues > 1 or not self.gated):
                    break
                if admits(plan.berths[table.queue].gate, call):
                    open_queues, last = open_queues + 1, table.queue
                    least = min(least, value_in(self.prices, table, self.views[last].cell))
                self.work += 1
            if open_queues == 1 and self.gated:
                self.views[last].room = awaiting(self.views[last].room, call)
            self.values[plan.waiting[index]] = least
            total += least
        return total

    cdef void work_out(self, Forecast* forecast) noexcept nogil:
        cdef const Stay* stay = &self.quay.stays[forecast.stay]
        cdef Outcome outcome = expected(&self.quay, stay, forecast.start, forecast.minutes)
        forecast.value = outcome.cost + potential(self.prices, stay.queue, outcome.free)
        forecast.cell = cell_at(self.prices, outcome.free)
        self.work += 6


cdef inline void note_turn(
    const Quay* quay, const Partial* plan, int32_t call, int32_t queue, int64_t entry, View* view
) noexcept nogil:
    cdef int64_t time = turn_of(quay, plan, call, queue, entry)
    if time > plan.clock or (time == plan.clock and queue > plan.clock_queue):
        view.next = min(view.next, time)
