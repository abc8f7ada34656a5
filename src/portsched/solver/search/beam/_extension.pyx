"""Makes, copies and extends the beam's partial plans."""

from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy, memmove

from portsched._core cimport (
    Graph,
    Machine,
    Mode,
    Schedule,
    Slot,
    Task,
    Workspace,
    end_weight,
    later,
    process,
    ready_after,
    slot_cost,
)
from portsched.solver.search.beam._relaxation cimport Relaxation
from portsched.solver.search.beam._partial cimport OpenTask, PartialPlan, Stacked, Step


cdef class Extender(Workspace):
    def __init__(self, Graph graph, Relaxation relaxation, int32_t room):
        """A plan may have `room` tasks in reach."""
        cdef int32_t index
        self.relaxation, self.steps, self.room = relaxation, &relaxation.steps[0], room
        for index in range(self.data.machine_count):
            if self.data.machines[index].rail_hi > self.data.machines[index].rail_lo + 1:
                self.depth = max(self.depth, 4) + 1
        self.fixed_bytes = (self.data.resource_count + 1 + self.depth) * sizeof(Slot)
        self.fixed_bytes += (relaxation.priced_count + self.data.resource_count) * sizeof(int64_t)
        self.plan_bytes = self.fixed_bytes + room * (sizeof(OpenTask) + sizeof(Stacked))

    cdef PartialPlan* make_plans(self, int32_t count) except NULL:
        """Memory for this many plans. The first is the empty plan."""
        cdef PartialPlan* plans = <PartialPlan*>self.reserve(count, sizeof(PartialPlan))
        cdef char* block = <char*>self.reserve(count, self.plan_bytes)
        cdef int32_t index, slots = self.data.resource_count + 1 + self.depth
        cdef PartialPlan* plan = plans
        for index in range(count - 1, -1, -1):
            plan = &plans[index]
            plan.slots = <Slot*>(block + index * self.plan_bytes)
            plan.busy = <int64_t*>(plan.slots + slots)
            plan.latest = <int32_t*>(plan.busy + self.relaxation.priced_count)
            plan.open_tasks = <OpenTask*>(<char*>plan.slots + self.fixed_bytes)
            plan.stacked = <Stacked*>(plan.open_tasks + self.room)
        plan.makespan, plan.now = self.data.past_makespan, INT64_MAX
        for index in range(slots):
            plan.slots[index] = Slot(0, 0, 0, 0, -1, -1, -1)
        for index in range(self.data.resource_count):
            plan.latest[index] = index
        for index in range(self.data.machine_count):
            plan.busy[index] = plan.slots[index].end = self.data.machines[index].free
            plan.slots[index].place = self.data.machines[index].place
        for index in range(self.data.mode_count):
            plan.now = min(plan.now, self.data.modes[index].earliest)
        return plans

    cdef void copy_plan(self, PartialPlan* child, const PartialPlan* parent) noexcept nogil:
        child.cost, child.makespan, child.now = parent.cost, parent.makespan, parent.now
        child.signature, child.next_root = parent.signature, parent.next_root
        child.open_count, child.stacked_count = parent.open_count, parent.stacked_count
        memcpy(child.slots, parent.slots, self.fixed_bytes + parent.open_count * sizeof(OpenTask))
        memcpy(child.stacked, parent.stacked, parent.stacked_count * sizeof(Stacked))

    cdef bint plan(self, PartialPlan* plan, int32_t choice) noexcept nogil:
        """Add a task to a plan. False if the plan has no room for what that brings in reach."""
        cdef const Mode* mode = &self.data.modes[choice]
        cdef const Step* step = &self.steps[mode.task]
        cdef const Task* task = &self.data.tasks[mode.task]
        cdef Schedule schedule = Schedule(plan.slots, plan.latest, self.relaxation.hints)
        cdef OpenTask* item = plan.open_tasks
        cdef int32_t index
        cdef bint last = True
        cdef Slot slot
        while item.task != mode.task:
            item += 1
        slot.start, slot.cause = item.ready, -1
        process(&self.data, &schedule, choice, &slot)
        cdef int64_t wait, end = later(slot.end, item.step_end)
        plan.open_count -= 1
        memmove(item, item + 1, (plan.open_tasks + plan.open_count - item) * sizeof(OpenTask))
        plan.signature = signature(&self.data, plan, choice)
        plan.makespan = later(plan.makespan, slot.end)
        plan.cost += slot_cost(&self.data, &self.relaxation.weights, plan.slots, &slot)
        plan.cost += end_weight(&self.relaxation.weights, mode) * (end - task.release)
        self.occupy(plan, &slot)
        for index in range(plan.open_count if step.hi > step.lo + 1 else 0):
            if step.lo <= plan.open_tasks[index].task < step.hi:
                plan.open_tasks[index].step_end, last = end, False
        if not last:
            return True
        if mode.closes:
            wait = self.relaxation.wait_of(task.ship, end)
            plan.cost += self.relaxation.finish_cost(task.ship, end, wait)
        if step.next >= 0:
            end = ready_after(&self.data, schedule.hints, &self.data.tasks[step.next], end)
            return self.open_step(plan, step.next, end)
        if not step.reclaims:
            plan.cost += step.weight * (end - task.release)
        return task.after_hi == task.after_lo or self.note_stacked(plan, task.after_lo, end)

    cdef void occupy(self, PartialPlan* plan, Slot* slot) noexcept nogil:
        """Rails look back along a machine's tasks; `depth` of them are nearly always enough."""
        cdef const Mode* mode = &self.data.modes[slot.mode]
        cdef const Machine* machine = &self.data.machines[mode.machine]
        cdef int32_t link, index, nothing = self.data.resource_count, oldest = nothing + 1
        cdef int32_t footprint = self.relaxation.footprint_of[slot.mode]
        cdef const int32_t* bounds = &self.relaxation.footprint_bounds[0]
        slot.previous = nothing
        if machine.rail_hi > machine.rail_lo + 1 and (
            plan.slots[mode.machine].end + machine.longest_clearing > plan.now
        ):
            for index in range(oldest + 1, oldest + self.depth):
                if plan.slots[index].end < plan.slots[oldest].end:
                    oldest = index
            for index in range(nothing + 1 + self.depth):
                if plan.slots[index].previous == oldest:
                    plan.slots[index].previous = nothing
            plan.slots[oldest], slot.previous = plan.slots[mode.machine], oldest
        plan.slots[mode.machine] = slot[0]
        for link in range(mode.held_lo, mode.held_hi):
            plan.slots[self.data.links[link]].end = slot.end
        for link in range(bounds[footprint], bounds[footprint + 1]):
            plan.busy[self.relaxation.footprints[link]] = slot.end + self.relaxation.travel

    cdef bint open_step(self, PartialPlan* plan, int32_t step, int64_t ready) noexcept nogil:
        cdef int32_t task, index
        cdef OpenTask* item
        if plan.open_count + self.steps[step].hi - step > self.room:
            return False
        for task in range(step, self.steps[step].hi):
            item = &plan.open_tasks[plan.open_count]
            plan.open_count += 1
            item[0] = OpenTask(later(ready, self.data.tasks[task].release), 0, task, False)
            if not self.steps[step].reclaims or self.data.tasks[task].supply < 0:
                continue
            item.unstacked = True
            for index in range(plan.stacked_count):
                if plan.stacked[index].task == task:
                    item.ready = later(item.ready, plan.stacked[index].end)
                    item.unstacked = False
                    plan.stacked_count -= 1
                    plan.stacked[index] = plan.stacked[plan.stacked_count]
                    break
        return True

    cdef bint note_stacked(self, PartialPlan* plan, int32_t task, int64_t end) noexcept nogil:
        cdef int32_t index
        for index in range(plan.open_count):
            if plan.open_tasks[index].task == task:
                plan.open_tasks[index].ready = later(plan.open_tasks[index].ready, end)
                plan.open_tasks[index].unstacked = False
                return True
        if plan.stacked_count == self.room:
            return False
        plan.stacked[plan.stacked_count] = Stacked(end, task)
        plan.stacked_count += 1
        return True
