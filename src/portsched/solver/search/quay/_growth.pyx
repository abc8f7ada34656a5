"""Makes, copies and extends the quay beam's partial plans.

They share one pool of slots. A slot never changes once it is planned, and knows the one planned
before it, so a plan is only its last slot and the little that is still open.
"""

from libc.stdint cimport INT64_MIN, int32_t, int64_t
from libc.string cimport memcpy

from portsched._core cimport (
    Graph,
    Schedule,
    Slot,
    Task,
    clear_schedule,
    later,
    occupy,
    order_cost,
    process,
    slot_cost,
)
from portsched.solver.search.quay._stays cimport (
    Gate,
    Leg,
    Outcome,
    QuayWorkspace,
    Stay,
    least_minutes,
    next_step,
    outcome_at,
    passed,
)


cdef class Grower(QuayWorkspace):
    def __init__(self, Graph graph, outlook, grid):
        QuayWorkspace.__init__(self, graph, outlook)
        stays = outlook.stays
        self.calls_due, self.trains_due = grid.calls_due, stays.trains_due
        self.train_of, self.step_ends = stays.train_of, stays.step_ends
        self.most_trains, self.most_waiting = stays.most_trains, grid.most_waiting
        self.most_open = self.most_trains + stays.most_open
        self.train_weight = grid.train_weight
        self.fixed_bytes = self.quay.queue_count * sizeof(Berth)
        self.fixed_bytes += (self.data.resource_count + 1) // 2 * sizeof(int64_t)
        self.plan_bytes = self.fixed_bytes + self.most_open * sizeof(Open)
        self.plan_bytes += (self.most_waiting + 1) // 2 * sizeof(int64_t)

    cdef Partial* make_plans(self, int32_t count) except NULL:
        cdef Partial* plans = <Partial*>self.reserve(count, sizeof(Partial))
        cdef char* block = <char*>self.reserve(count, self.plan_bytes)
        cdef int32_t index
        for index in range(count):
            plans[index].berths = <Berth*>block
            plans[index].latest = <int32_t*>(plans[index].berths + self.quay.queue_count)
            plans[index].opens = <Open*>(block + self.fixed_bytes)
            plans[index].waiting = <int32_t*>(plans[index].opens + self.most_open)
            block += self.plan_bytes
        return plans

    cdef int make_slots(self, Partial* empty, int32_t count) except -1:
        """Make the pool, and begin the empty plan. Slot `count` is the root of all lineages."""
        cdef int32_t index, size = count + self.data.resource_count
        self.slots = <Slot*>self.reserve(size, sizeof(Slot))
        self.lineages = <Lineage*>self.reserve(size, sizeof(Lineage))
        self.free_count = count
        cdef Schedule schedule = Schedule(self.slots, empty.latest, self.quay.hints)
        clear_schedule(&self.data, &schedule, count)
        self.lineages[count] = Lineage(-1, 2)
        empty.last, empty.clock = count, INT64_MIN
        for index in range(self.quay.queue_count):
            empty.berths[index] = Berth(INT64_MIN, 0, 0, Gate(0, 0), -1, -1, 0)
        return 0

    cdef void inherit(self, Partial* heir, const Partial* parent) noexcept nogil:
        memcpy(heir, parent, <char*>&heir.berths - <char*>heir)
        memcpy(heir.berths, parent.berths, self.fixed_bytes + parent.open_count * sizeof(Open))
        memcpy(heir.waiting, parent.waiting, parent.waiting_count * sizeof(int32_t))
        self.lineages[heir.last].users += 1

    cdef void release(self, int32_t slot) noexcept nogil:
        """A plan is dropped: free the slots that only it used."""
        cdef int32_t parent
        self.lineages[slot].users -= 1
        while self.lineages[slot].users == 0:
            parent = self.lineages[slot].parent
            self.lineages[slot].parent, self.first_free = self.first_free - slot - 1, slot
            self.free_count += 1
            slot = parent
            self.lineages[slot].users -= 1

    cdef void sight_train(self, Partial* plan) noexcept nogil:
        cdef int32_t task = self.trains_due[plan.next_train].number
        plan.opens[plan.open_count] = Open(self.data.tasks[task].release, task, -1, -1)
        plan.open_count += 1
        plan.train_count += 1
        plan.next_train += 1

    cdef void moor(self, Partial* plan, int32_t number, int64_t time) noexcept nogil:
        cdef const Stay* stay = &self.quay.stays[number]
        cdef Berth* berth = &plan.berths[stay.queue]
        cdef int32_t index = 0
        while plan.waiting[index] != stay.call:
            index += 1
        plan.waiting_count -= 1
        plan.waiting[index] = plan.waiting[plan.waiting_count]
        plan.clock, plan.clock_queue = time, stay.queue
        plan.marks ^= berth.mark ^ stay_key(number)
        plan.cost += self.stay_cost(plan, number)
        berth.mooring = self.mooring_of(number)
        plan.family ^= call_key(stay.call)
        berth.stay, berth.mark = number, stay_key(number)
        berth.gate = passed(berth.gate, &self.quay.calls[stay.call])
        berth.ended = time + stay.lead
        self.open_step(plan, stay.queue, self.quay.calls[stay.call].first)

    cdef void plan(self, Partial* plan, int32_t choice, int64_t time) noexcept nogil:
        """Plan an open task in this mode, and pass over the moorings before this time."""
        cdef int32_t index = 0
        while plan.opens[index].task != self.data.modes[choice].task:
            index += 1
        cdef Open task = plan.opens[index]
        cdef Schedule schedule = Schedule(self.slots, plan.latest, self.quay.hints)
        cdef int32_t number = self.first_free
        cdef Slot* slot = &self.slots[number]
        # A free slot holds the distance to the next less one, so that zeroed memory is a list.
        self.first_free += self.lineages[number].parent + 1
        self.free_count -= 1
        self.lineages[number], plan.last = Lineage(plan.last, 1), number
        slot.start, slot.cause = task.ready, -1
        process(&self.data, &schedule, choice, slot)
        occupy(&self.data, plan.latest, choice, number)
        plan.open_count -= 1
        plan.opens[index] = plan.opens[plan.open_count]
        plan.cost += slot_cost(&self.data, &self.quay.weights, self.slots, slot)
        plan.clock, plan.clock_queue = time, -1
        plan.family ^= task_key(task.task)
        if task.queue < 0:
            plan.cost += self.delivery_cost(task.task, slot.end)
            self.stacked(plan, task.task, slot.end)
            return
        cdef Berth* berth = &plan.berths[task.queue]
        cdef const Stay* stay = &self.quay.stays[berth.stay]
        cdef Outcome outcome
        plan.cost -= self.quay.legs[stay.legs + task.task].cost
        plan.marks ^= berth.mark ^ mode_key(choice)
        berth.mark, berth.ended = mode_key(choice), later(berth.ended, slot.end)
        berth.left -= 1
        if berth.left:
            return
        if next_step(&self.data, task.task) >= 0:
            self.open_step(plan, task.queue, next_step(&self.data, task.task))
            return
        outcome = outcome_at(&self.quay, stay, berth.ended)
        plan.cost += outcome.cost
        berth.stay, berth.ready = -1, <int64_t>outcome.free

    cdef void open_step(self, Partial* plan, int32_t queue, int32_t step) noexcept nogil:
        cdef Berth* berth = &plan.berths[queue]
        cdef int32_t task
        berth.ready, berth.left = berth.ended, self.step_ends[step] - step
        for task in range(step, self.step_ends[step]):
            plan.opens[plan.open_count] = Open(
                later(berth.ready, self.data.tasks[task].release), task, queue, self.train_of[task]
            )
            if self.train_of[task] >= 0:
                self.await_trains(plan, &plan.opens[plan.open_count])
            plan.open_count += 1

    cdef void await_trains(self, const Partial* plan, Open* task) noexcept nogil:
        """If a pile's deliveries are all planned, let it wait for the last one's end.

        One that is no longer the latest on its machine ended before now.
        """
        cdef int32_t index, supply = self.data.tasks[task.task].supply
        cdef const Slot* slot
        if task.awaits >= plan.next_train:
            return
        for index in range(plan.open_count):
            if plan.opens[index].queue < 0 and self.train_of[plan.opens[index].task] == task.awaits:
                return
        task.awaits = -1
        for index in range(self.data.tasks[supply].mode_lo, self.data.tasks[supply].mode_hi):
            slot = &self.slots[plan.latest[self.data.modes[index].machine]]
            if slot.mode == index:
                task.ready = later(task.ready, slot.end)

    cdef void stacked(self, Partial* plan, int32_t task, int64_t end) noexcept nogil:
        """A delivery is planned: open the pile's next, or let the pile be reclaimed."""
        cdef const Task* record = &self.data.tasks[task]
        cdef const Task* after = &self.data.tasks[record.after_lo]
        cdef int32_t index
        if record.after_hi > record.after_lo and not self.data.modes[after.mode_lo].reclaims:
            plan.opens[plan.open_count] = Open(later(end, after.release), record.after_lo, -1, -1)
            plan.open_count += 1
            return
        plan.train_count -= 1
        for index in range(plan.open_count):
            if plan.opens[index].awaits == self.train_of[task]:
                plan.opens[index].ready = later(plan.opens[index].ready, end)
                plan.opens[index].awaits = -1

    cdef int32_t mooring_of(self, int32_t number) noexcept nogil:
        cdef const Stay* stay = &self.quay.stays[number]
        cdef const Leg* first = &self.quay.legs[stay.legs + self.quay.calls[stay.call].first]
        return self.data.modes[first.mode_lo].mooring

    cdef double stay_cost(self, const Partial* plan, int32_t number) noexcept nogil:
        """What a stay costs as its queue's next, whenever that is."""
        cdef const Stay* stay = &self.quay.stays[number]
        cdef int32_t ahead = plan.berths[stay.queue].mooring, base = self.data.mode_count
        if self.quay.weights.order == 0 or ahead < 0 or not self.quay.queues[stay.queue].is_berth:
            return stay.cost
        number = self.mooring_of(number)
        return stay.cost + order_cost(&self.quay.weights, base + ahead, base + number)

    cdef Leg leg_of(self, const Partial* plan, const Open* task) noexcept nogil:
        if task.queue >= 0:
            return self.quay.legs[self.quay.stays[plan.berths[task.queue].stay].legs + task.task]
        return Leg(0, 0, 0, self.data.tasks[task.task].mode_lo, self.data.tasks[task.task].mode_hi)

    cdef double delivery_cost(self, int32_t task, int64_t end) noexcept nogil:
        """Only its delay counts, so that a plan is no dearer for having got further."""
        cdef int64_t soonest = self.data.tasks[task].release + least_minutes(&self.data, task)
        return self.train_weight * (end - soonest)
