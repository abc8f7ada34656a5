"""Beam search: many partial plans grow side by side in time, and the most promising live on.

A plan branches as in Giffler and Thompson's scheme: on the candidate that ends first and on
those that compete with it. Plans are compared by their cost so far plus the outlook's estimate.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memmove, memset

from portsched._core cimport (
    Board,
    Graph,
    Machine,
    Option,
    Slot,
    Task,
    Workspace,
    later,
    process,
)
from portsched.solver.search._outlook cimport Outlook, price_until, value_after, value_of
from portsched.solver.search._partial cimport Entry, Partial, Stacked, Step
from portsched.solver.search._random cimport scramble

import numpy as np

cdef enum:
    BRANCHES = 10  # a plan's most promising continuations
    MEMORY = 256  # levels whose choices are still open
    SETTLED = 64  # levels that are decided at a time

cdef struct Candidate:
    int64_t start
    int64_t end
    double regret  # its value above that of its task's best option
    int32_t option

cdef struct Branch:
    double score
    uint64_t signature
    int32_t parent
    int32_t option

cdef struct Link:
    int32_t parent
    int32_t option


@cython.final
cdef class Beam(Workspace):
    """One pass from the first task to the last. `run` goes on until `level` is the task count."""

    cdef Outlook outlook
    cdef const Step* steps
    cdef Partial* plans
    cdef Partial* heirs
    cdef int32_t count
    cdef readonly int32_t most
    cdef int32_t depth  # slots kept for each machine
    cdef int32_t room  # for entries
    cdef size_t fixed_bytes
    cdef Candidate* candidates
    cdef int32_t candidate_count
    cdef int64_t* first_starts
    cdef Branch* branches
    cdef int32_t branch_count
    cdef int32_t* table
    cdef Link* links
    cdef int32_t[::1] sequence
    cdef int32_t settled
    cdef int32_t leader
    cdef readonly int32_t level
    cdef int32_t refreshed
    cdef readonly bint failed
    cdef readonly int64_t work
    cdef public int32_t variant, margin
    cdef readonly int64_t expanded, rounds

    def __init__(self, Graph graph, Outlook outlook, int32_t most, int32_t room, size_t memory):
        """At most `most` plans, in about `memory` bytes, each with `room` tasks in reach."""
        cdef int32_t index
        self.outlook, self.steps, self.room = outlook, &outlook.steps[0], room
        for index in range(self.net.machine_count):
            if self.net.machines[index].rail_hi > self.net.machines[index].rail_lo + 1:
                self.depth = max(self.depth, 4) + 1
        cdef size_t slots = self.net.front_size + 1 + self.depth
        self.fixed_bytes = slots * sizeof(Slot) + (outlook.resource_count + self.net.front_size) * 8
        cdef size_t size = self.fixed_bytes + room * (sizeof(Entry) + sizeof(Stacked))
        self.most = <int32_t>max(1, min(<size_t>most, memory // (2 * size + MEMORY * sizeof(Link))))
        self.plans = <Partial*>self.reserve(2 * self.most, sizeof(Partial))
        self.heirs = self.plans + self.most
        cdef char* block = <char*>self.reserve(2 * self.most, size)
        cdef Partial* plan
        for index in range(2 * self.most):
            plan = &self.plans[index]
            plan.slots = <Slot*>(block + index * size)
            plan.busy = <int64_t*>(plan.slots + slots)
            plan.front = <int32_t*>(plan.busy + outlook.resource_count)
            plan.entries = <Entry*>(block + index * size + self.fixed_bytes)
            plan.stacked = <Stacked*>(plan.entries + room)
        self.candidates = <Candidate*>self.reserve(room * self.net.machine_count, sizeof(Candidate))
        self.first_starts = <int64_t*>self.reserve(self.net.machine_count, sizeof(int64_t))
        self.branches = <Branch*>self.reserve(BRANCHES * self.most, sizeof(Branch))
        self.table = <int32_t*>self.reserve(4 * BRANCHES * self.most, sizeof(int32_t))
        self.links = <Link*>self.reserve(MEMORY * self.most, sizeof(Link))
        self.sequence = np.empty(self.net.task_count, np.int32)
        self.refreshed = -MEMORY
        self.begin(&self.plans[0], <int32_t>slots)

    def run(self, int32_t levels, int32_t width, int32_t rounds, int32_t interval):
        """Plan this many more tasks, with `rounds` of pricing after every `interval` tasks."""
        levels = min(self.net.task_count, self.level + levels)
        with nogil:
            while self.level < levels and not self.failed:
                if self.level >= self.refreshed + interval:
                    self.refresh(rounds if self.level else 4 * rounds)
                while not self.failed and not self.branch_all():
                    self.refresh(0)
                if not self.failed:
                    self.grow(max(1, min(width, self.most)))
        return self.outlook.work

    def result(self):
        """The cheapest plan's choices: a whole sequence once the pass is complete."""
        cdef double makespan = self.outlook.weights.makespan
        if self.failed:
            return np.array(self.sequence[:self.settled])
        costs = [self.plans[i].cost + makespan * self.plans[i].makespan for i in range(self.count)]
        if self.level < self.net.task_count:
            self.trace(self.leader, self.level)
            return np.array(self.sequence[:self.level])
        self.trace(costs.index(min(costs)), self.level)
        return np.array(self.sequence[:self.level])

    cdef void begin(self, Partial* plan, int32_t slots) noexcept nogil:
        cdef int32_t index
        self.count = 1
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

    cdef void refresh(self, int32_t rounds) noexcept nogil:
        if rounds:
            self.refreshed = self.level
        self.rounds += rounds + 1
        self.failed = not self.outlook.refresh(self.plans, self.count, rounds)

    cdef bint branch_all(self) noexcept nogil:
        """List every plan's branches. False if one has outrun the outlook's tables."""
        cdef int32_t index
        self.branch_count = 0
        self.expanded += self.count
        for index in range(self.count):
            if self.plans[index].entry_count >= 0 and not self.branch(index):
                return False
        self.failed = self.branch_count == 0
        return True

    cdef bint branch(self, int32_t parent) noexcept nogil:
        cdef Partial* plan = &self.plans[parent]
        cdef int64_t first_end = INT64_MAX
        cdef int32_t index = 0, root
        cdef double score = plan.cost
        self.candidate_count = 0
        while True:
            while index < plan.entry_count:
                if self.outlook.rows[plan.entries[index].task].epoch != self.outlook.epoch:
                    return False
                score += self.appraise_step(plan, &index, &first_end)
            if plan.next_root == self.outlook.roots.shape[0]:
                break
            root = self.outlook.roots[plan.next_root]
            if self.net.tasks[root].release >= first_end:
                break
            plan.next_root += 1
            if not self.open_step(plan, root, 0):
                plan.entry_count = -1
                return True
        if self.candidate_count == 0:
            return True
        score += self.outlook.unreached[min(plan.next_root, self.outlook.root_end)]
        self.add_branches(parent, score, first_end)
        return True

    cdef double appraise_step(self, Partial* plan, int32_t* index, int64_t* first_end) noexcept nogil:
        """Time the candidates of the step at `index`, move past it, and give its chain's value."""
        cdef Board board = Board(plan.slots, plan.front, self.outlook.hints)
        cdef const Entry* entry = &plan.entries[index[0]]
        cdef const Task* task
        cdef int32_t option, first, step = self.steps[entry.task].lo
        cdef double value, after, least, least_after = 0, paid = 0, rest = -1e300
        cdef Slot slot
        if entry.floor:
            rest = value_after(self.outlook, step, entry.floor)
        while index[0] < plan.entry_count and self.steps[entry.task].lo == step:
            task, least, first = &self.net.tasks[entry.task], 1e300, self.candidate_count
            for option in range(task.option_lo, task.option_hi):
                slot.start, slot.cause = entry.ready, -1
                if entry.unstacked:
                    slot.start = max(entry.ready, plan.now, self.outlook.rows[entry.task].stacked)
                process(&self.net, &board, option, &slot)
                value = value_of(self.outlook, entry.task, option, slot.start, &after)
                value += self.outlook.weights.travel * (slot.travel - self.outlook.travel)
                if value < least:
                    least, least_after = value, after
                if not entry.unstacked:
                    self.candidates[self.candidate_count] = Candidate(
                        slot.start, slot.end, value, option
                    )
                    self.candidate_count += 1
                    first_end[0] = min(first_end[0], slot.end)
            for option in range(first, self.candidate_count):
                self.candidates[option].regret -= least
            self.work += task.option_hi - task.option_lo
            paid += least - least_after
            rest = max(rest, least_after)
            index[0] += 1
            entry += 1
        return paid + rest

    cdef void add_branches(self, int32_t parent, double score, int64_t first_end) noexcept nogil:
        cdef Partial* plan = &self.plans[parent]
        cdef const Candidate* candidate
        cdef const Option* option
        cdef const Option* urgent = NULL
        cdef Branch* branches = &self.branches[self.branch_count]
        cdef int32_t index, place, count = 0, machines = self.net.machine_count
        cdef int64_t now = first_end, free
        cdef double total
        for index in range(machines):
            self.first_starts[index] = first_end
        for index in range(self.candidate_count):
            candidate = &self.candidates[index]
            option = &self.net.options[candidate.option]
            self.first_starts[option.machine] = min(self.first_starts[option.machine], candidate.start)
            now = min(now, candidate.start)
            if candidate.end == first_end and urgent == NULL:
                urgent = option
        plan.now = now
        for index in range(self.outlook.resource_count):
            free = self.first_starts[index] if index < machines else now
            if self.variant & 2:
                free = now
            free = later(free, plan.busy[index])
            if index < machines:
                self.first_starts[index] = free
            score += price_until(self.outlook, index, free)
        cdef const uint8_t* rivals = &self.net.coupled[urgent.machine * machines]
        for index in range(self.candidate_count):
            candidate = &self.candidates[index]
            option = &self.net.options[candidate.option]
            if candidate.start >= first_end + self.margin:
                continue
            if not (rivals[option.machine] or (option.task == urgent.task and not self.variant & 1)):
                if not (self.variant & 8 and candidate.end < first_end + self.margin):
                    continue
            total = score + candidate.regret
            if candidate.start > self.first_starts[option.machine]:
                total += price_until(self.outlook, option.machine, candidate.start)
                total -= price_until(self.outlook, option.machine, self.first_starts[option.machine])
            if count == BRANCHES and total >= branches[count - 1].score:
                continue
            count = min(count + 1, BRANCHES)
            place = count - 1
            while place > 0 and branches[place - 1].score > total:
                branches[place] = branches[place - 1]
                place -= 1
            branches[place] = Branch(total, self.signature(plan, candidate.option), parent, candidate.option)
        self.branch_count += count
        self.work += 8 + self.outlook.resource_count // 2

    cdef inline uint64_t signature(self, const Partial* plan, int32_t choice) noexcept nogil:
        cdef const Option* option = &self.net.options[choice]
        cdef int32_t replaced = plan.slots[plan.front[option.machine]].option
        if self.variant & 4:
            return plan.signature + scramble(2 * <uint64_t>option.task + 1)
        if self.variant & 16:
            return plan.signature + scramble(2 * <uint64_t>(choice + 2))
        return (
            plan.signature
            + scramble(2 * <uint64_t>option.task + 1)
            + scramble(2 * <uint64_t>(choice + 2))
            - scramble(2 * <uint64_t>(replaced + 2))
        )

    cdef void grow(self, int32_t width) noexcept nogil:
        """Replace the plans with their best branches."""
        cdef int32_t index, count = self.drop_twins()
        cdef Link* links = &self.links[(self.level % MEMORY) * self.most]
        cdef const Branch* branch
        cdef double limit = INT64_MAX
        if count > width:
            select_lowest(self.branches, count, width)
        self.count = 0
        for index in range(min(count, width)):
            branch = &self.branches[index]
            self.inherit(&self.heirs[self.count], &self.plans[branch.parent])
            if self.plan(&self.heirs[self.count], branch.option):
                links[self.count] = Link(branch.parent, branch.option)
                if branch.score < limit:
                    limit = branch.score
                    self.leader = self.count
                self.count += 1
        self.plans, self.heirs = self.heirs, self.plans
        self.level += 1
        self.failed = self.count == 0
        if self.level - self.settled == MEMORY and not self.failed:
            self.settle(self.leader)

    cdef int32_t drop_twins(self) noexcept nogil:
        """Of branches with the same tasks planned and machines at the same piles, keep the best."""
        cdef int32_t index, place, count = 0, size = 2
        cdef Branch branch
        while size < 2 * self.branch_count:
            size *= 2
        memset(self.table, 255, size * sizeof(int32_t))
        for index in range(self.branch_count):
            branch = self.branches[index]
            place = <int32_t>(branch.signature >> 33) & (size - 1)
            while self.table[place] >= 0 and (
                self.branches[self.table[place]].signature != branch.signature
            ):
                place = (place + 1) & (size - 1)
            if self.table[place] < 0:
                self.table[place], self.branches[count] = count, branch
                count += 1
            elif branch.score < self.branches[self.table[place]].score:
                self.branches[self.table[place]] = branch
        return count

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
        cdef int32_t index = 0
        cdef bint last = True
        cdef Slot slot
        while plan.entries[index].task != option.task:
            index += 1
        slot.start, slot.cause = plan.entries[index].ready, -1
        process(&self.net, &board, choice, &slot)
        cdef int64_t end = later(slot.end, plan.entries[index].floor)
        plan.entry_count -= 1
        memmove(
            &plan.entries[index], &plan.entries[index + 1], (plan.entry_count - index) * sizeof(Entry)
        )
        plan.signature = self.signature(plan, choice)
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
                    entry.ready, entry.unstacked = later(entry.ready, plan.stacked[index].end), False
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

    cdef int32_t trace(self, int32_t index, int32_t level) noexcept nogil:
        """Write a plan's choices into the sequence; give its forebear at `level`."""
        cdef int32_t back, forebear = index
        cdef Link link
        for back in range(self.level - 1, self.settled - 1, -1):
            link = self.links[(back % MEMORY) * self.most + index]
            self.sequence[back], index = link.option, link.parent
            if back == level:
                forebear = index
        return forebear

    cdef void settle(self, int32_t best) noexcept nogil:
        """Decide the oldest levels as the best plan has them, and drop plans that differ."""
        cdef int32_t index, back, level = self.settled + SETTLED
        cdef int32_t forebear = self.trace(best, level)
        cdef const Link* links
        for index in range(self.count):
            self.table[index] = index
        for back in range(self.level - 1, level - 1, -1):
            links = &self.links[(back % MEMORY) * self.most]
            for index in range(self.count):
                self.table[index] = links[self.table[index]].parent
        for index in range(self.count):
            if self.table[index] != forebear:
                self.plans[index].entry_count = -1
        self.settled = level


cdef void select_lowest(Branch* branches, int32_t count, int32_t wanted) noexcept nogil:
    """Quickselect: bring the `wanted` lowest scores to the front."""
    cdef int32_t low = 0, high = count - 1, left, right
    cdef double pivot
    while low < high:
        pivot, left, right = branches[(low + high) >> 1].score, low, high
        while left <= right:
            while branches[left].score < pivot:
                left += 1
            while branches[right].score > pivot:
                right -= 1
            if left <= right:
                branches[left], branches[right] = branches[right], branches[left]
                left += 1
                right -= 1
        if wanted <= right:
            high = right
        elif wanted >= left:
            low = left
        else:
            return
