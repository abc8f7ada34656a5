"""Makes, copies and extends the beam's partial plans."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy, memmove

from portsched._core cimport Board, Graph, Machine, Option, Slot, Task, Workspace, later, process
from portsched.solver.search.beam._outlook cimport Outlook
from portsched.solver.search.beam._partial cimport Entry, Partial, Stacked, Step


cdef class Grower(Workspace):
    def __init__(self, Graph graph, Outlook outlook, int32_t room):
        """A plan may have `room` tasks in reach."""
        cdef int32_t index
        self.outlook, self.steps, self.room = outlook, &outlook.steps[0], room
        for index in range(self.net.machine_count):
            if self.net.machines[index].rail_hi > self.net.machines[index].rail_lo + 1:
                self.depth = max(self.depth, 4) + 1
        self.fixed_bytes = (self.net.front_size + 1 + self.depth) * sizeof(Slot)
        self.fixed_bytes += (outlook.resource_count + self.net.front_size) * sizeof(int64_t)
        self.plan_bytes = self.fixed_bytes + room * (sizeof(Entry) + sizeof(Stacked))

    cdef Partial* make_plans(self, int32_t count) except NULL:
        """Memory for this many plans. The first is the empty plan."""
        cdef Partial* plans = <Partial*>self.reserve(count, sizeof(Partial))
        cdef char* block = <char*>self.reserve(count, self.plan_bytes)
        cdef int32_t index, slots = self.net.front_size + 1 + self.depth
        cdef Partial* plan = plans
        for index in range(count - 1, -1, -1):
            plan = &plans[index]
            plan.slots = <Slot*>(block + index * self.plan_bytes)
            plan.busy = <int64_t*>(plan.slots + slots)
            plan.front = <int32_t*>(plan.busy + self.outlook.resource_count)
            plan.entries = <Entry*>(<char*>plan.slots + self.fixed_bytes)
            plan.stacked = <Stacked*>(plan.entries + self.room)
        plan.makespan, plan.now = self.net.past_makespan, INT64_MAX
        for index in range(slots):
            plan.slots[index] = Slot(0, 0, 0, 0, -1, -1, -1)
        for index in range(self.net.front_size):
            plan.front[index] = index
        for index in range(self.net.machine_count):
            plan.busy[index] = plan.slots[index].end = self.net.machines[index].free
            plan.slots[index].place = self.net.machines[index].place
        for index in range(self.net.option_count):
            plan.now = min(plan.now, self.net.options[index].earliest)
        return plans

    cdef void inherit(self, Partial* heir, const Partial* parent) noexcept nogil:
        heir.cost, heir.makespan, heir.now = parent.cost, parent.makespan, parent.now
        heir.signature, heir.next_root = parent.signature, parent.next_root
        heir.entry_count, heir.stacked_count = parent.entry_count, parent.stacked_count
        memcpy(heir.slots, parent.slots, self.fixed_bytes + parent.entry_count * sizeof(Entry))
        memcpy(heir.stacked, parent.stacked, parent.stacked_count * sizeof(Stacked))

    cdef bint plan(self, Partial* plan, int32_t choice) noexcept nogil:
        """Add a task to a plan. False if the plan has no room for what that brings in reach."""
        cdef const Option* option = &self.net.options[choice]
        cdef const Step* step = &self.steps[option.task]
        cdef const Task* task = &self.net.tasks[option.task]
        cdef Board board = Board(plan.slots, plan.front, self.outlook.hints)
        cdef Entry* entry = plan.entries
        cdef int32_t index
        cdef bint last = True
        cdef Slot slot
        while entry.task != option.task:
            entry += 1
        slot.start, slot.cause = entry.ready, -1
        process(&self.net, &board, choice, &slot)
        cdef int64_t end = later(slot.end, entry.floor)
        plan.entry_count -= 1
        memmove(entry, entry + 1, (plan.entries + plan.entry_count - entry) * sizeof(Entry))
        plan.signature = signature(&self.net, plan, choice)
        plan.makespan = later(plan.makespan, slot.end)
        plan.cost += self.outlook.weights.travel * (slot.travel - self.outlook.travel)
        plan.cost += self.outlook.weights.changes * option.changed
        self.occupy(plan, &slot)
        for index in range(plan.entry_count if step.hi > step.lo + 1 else 0):
            if step.lo <= plan.entries[index].task < step.hi:
                plan.entries[index].floor, last = end, False
        if not last:
            return True
        if option.closes:
            plan.cost += self.outlook.ship_cost(task.ship, end)
        if step.next >= 0:
            return self.open_step(plan, step.next, end + self.net.tasks[step.next].lag)
        if not step.reclaims:
            plan.cost += step.weight * (end - task.release)
        return task.after_hi == task.after_lo or self.note_stacked(plan, task.after_lo, end)

    cdef void occupy(self, Partial* plan, Slot* slot) noexcept nogil:
        """Rails look back along a machine's tasks; `depth` of them are nearly always enough."""
        cdef const Option* option = &self.net.options[slot.option]
        cdef const Machine* machine = &self.net.machines[option.machine]
        cdef int32_t link, index, nothing = self.net.front_size, oldest = nothing + 1
        cdef int32_t footprint = self.outlook.footprint_of[slot.option]
        slot.previous = nothing
        if machine.rail_hi > machine.rail_lo + 1 and (
            plan.slots[option.machine].end + machine.longest_clearing > plan.now
        ):
            for index in range(oldest + 1, oldest + self.depth):
                if plan.slots[index].end < plan.slots[oldest].end:
                    oldest = index
            for index in range(nothing + 1 + self.depth):
                if plan.slots[index].previous == oldest:
                    plan.slots[index].previous = nothing
            plan.slots[oldest], slot.previous = plan.slots[option.machine], oldest
        plan.slots[option.machine] = slot[0]
        for link in range(machine.conveyor_lo, machine.conveyor_hi if option.reclaims else 0):
            plan.slots[self.net.links[link]].end = slot.end
        for link in range(
            self.outlook.footprint_bounds[footprint], self.outlook.footprint_bounds[footprint + 1]
        ):
            plan.busy[self.outlook.footprints[link]] = slot.end + self.outlook.travel

    cdef bint open_step(self, Partial* plan, int32_t step, int64_t ready) noexcept nogil:
        cdef int32_t task, index
        cdef Entry* entry
        if plan.entry_count + self.steps[step].hi - step > self.room:
            return False
        for task in range(step, self.steps[step].hi):
            entry = &plan.entries[plan.entry_count]
            plan.entry_count += 1
            entry[0] = Entry(later(ready, self.net.tasks[task].release), 0, task, False)
            if not self.steps[step].reclaims or self.net.tasks[task].supply < 0:
                continue
            entry.unstacked = True
            for index in range(plan.stacked_count):
                if plan.stacked[index].task == task:
                    entry.ready = later(entry.ready, plan.stacked[index].end)
                    entry.unstacked = False
                    plan.stacked_count -= 1
                    plan.stacked[index] = plan.stacked[plan.stacked_count]
                    break
        return True

    cdef bint note_stacked(self, Partial* plan, int32_t task, int64_t end) noexcept nogil:
        cdef int32_t index
        for index in range(plan.entry_count):
            if plan.entries[index].task == task:
                plan.entries[index].ready = later(plan.entries[index].ready, end)
                plan.entries[index].unstacked = False
                return True
        if plan.stacked_count == self.room:
            return False
        plan.stacked[plan.stacked_count] = Stacked(end, task)
        plan.stacked_count += 1
        return True
