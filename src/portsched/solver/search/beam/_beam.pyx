"""Beam search: many partial plans grow side by side in time, and the most promising live on.

A plan branches as in Giffler and Thompson's scheme: on the candidate that ends first and on
those that compete with it. Plans are compared by their cost so far plus the outlook's estimate.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from portsched._core cimport Board, Graph, Slot, Task, later, process
from portsched.solver.search.beam._growth cimport Grower, signature
from portsched.solver.search.beam._outlook cimport Outlook, price_until, value_after, value_of
from portsched.solver.search.beam._partial cimport Entry, Partial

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

cdef struct Effort:
    int64_t plans  # that were branched on
    int64_t timings  # the work of that, counted in timings of a task
    int64_t rounds  # of pricing
    int64_t pricing  # the work of those

cdef struct Link:
    int32_t parent
    int32_t option


@cython.final
cdef class Beam(Grower):
    """One pass from the first task to the last. `run` goes on until `level` is the task count."""

    cdef Partial* plans  # one whose entry_count is -1 has been dropped
    cdef Partial* heirs
    cdef int32_t count
    cdef int32_t leader
    cdef int64_t patience
    cdef Candidate* candidates
    cdef int32_t candidate_count
    cdef int64_t* first_starts  # by machine
    cdef Branch* branches
    cdef int32_t branch_count
    cdef int32_t* table
    cdef Link* links  # MEMORY levels of `most`
    cdef int32_t[::1] sequence
    cdef int32_t settled  # levels
    cdef int32_t refreshed  # the level at which prices were last adjusted
    cdef readonly int32_t most
    cdef readonly int32_t level
    cdef readonly bint failed  # no plan had room for the tasks in its reach
    cdef Effort effort

    def __init__(
        self,
        Graph graph,
        Outlook outlook,
        int32_t room,
        int32_t most,
        size_t memory,
        int64_t patience,
    ):
        """At most `most` plans, in about `memory` bytes.

        A machine may stand idle for a task that starts up to `patience` minutes after the first
        end: with travel, waiting for a near pile can beat setting off for a far one.
        """
        Grower.__init__(self, graph, outlook, room)
        cdef size_t each = 2 * self.plan_bytes + MEMORY * sizeof(Link)
        self.most = max(1, <int32_t>min(<size_t>most, memory // each))
        self.plans = self.make_plans(2 * self.most)
        self.heirs = self.plans + self.most
        self.candidates = <Candidate*>self.reserve(
            <size_t>room * self.net.machine_count, sizeof(Candidate)
        )
        self.first_starts = <int64_t*>self.reserve(self.net.machine_count, sizeof(int64_t))
        self.branches = <Branch*>self.reserve(BRANCHES * self.most, sizeof(Branch))
        self.table = <int32_t*>self.reserve(4 * BRANCHES * self.most, sizeof(int32_t))
        self.links = <Link*>self.reserve(MEMORY * self.most, sizeof(Link))
        self.sequence = np.empty(self.net.task_count, np.int32)
        self.count, self.patience = 1, patience

    def run(self, int32_t levels, int32_t width, int32_t rounds, int32_t interval):
        """Plan this many more tasks, with `rounds` of pricing after every `interval` tasks."""
        levels = min(self.net.task_count, self.level + levels)
        self.effort, self.outlook.work = Effort(0, 0, 0, 0), 0
        with nogil:
            while self.level < levels and not self.failed:
                if self.level == 0 or self.level >= self.refreshed + interval:
                    self.refresh(rounds if self.level else 4 * rounds)
                while not self.failed and not self.branch_all():
                    self.refresh(0)
                if not self.failed:
                    self.grow(max(1, min(width, self.most)))
        self.effort.pricing = self.outlook.work
        return self.effort

    def result(self):
        """The best plan's choices so far: a whole sequence once the pass is complete."""
        cdef double makespan = self.outlook.weights.makespan
        cdef int32_t index
        if self.failed:
            return np.array(self.sequence[:self.settled])
        if self.level == self.net.task_count:
            costs = [
                self.plans[index].cost + makespan * self.plans[index].makespan
                for index in range(self.count)
            ]
            self.leader = costs.index(min(costs))
        self.trace(self.leader, self.level)
        return np.array(self.sequence[:self.level])

    cdef void refresh(self, int32_t rounds) noexcept nogil:
        if rounds:
            self.refreshed = self.level
        self.effort.rounds += rounds + 1
        self.failed = not self.outlook.refresh(self.plans, self.count, rounds)

    cdef bint branch_all(self) noexcept nogil:
        """List every plan's branches. False if one has outrun the outlook's tables."""
        cdef int32_t index
        self.branch_count = 0
        self.effort.plans += self.count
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
        self.add_branches(parent, score + self.forgone(plan, first_end), first_end)
        return True

    cdef double appraise_step(
        self, Partial* plan, int32_t* index, int64_t* first_end
    ) noexcept nogil:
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
            self.effort.timings += task.option_hi - task.option_lo
            paid += least - least_after
            rest = max(rest, least_after)
            index[0] += 1
            entry += 1
        return paid + rest

    cdef double forgone(self, Partial* plan, int64_t first_end) noexcept nogil:
        """The price of all resource time that this plan has used or can no longer use."""
        cdef const Candidate* candidate
        cdef int32_t index, machine, machines = self.net.machine_count
        cdef double price = 0
        plan.now = first_end
        for machine in range(machines):
            self.first_starts[machine] = first_end
        for index in range(self.candidate_count):
            candidate = &self.candidates[index]
            machine = self.net.options[candidate.option].machine
            self.first_starts[machine] = min(self.first_starts[machine], candidate.start)
            plan.now = min(plan.now, candidate.start)
        for machine in range(machines):
            self.first_starts[machine] = later(self.first_starts[machine], plan.busy[machine])
            price += price_until(self.outlook, machine, self.first_starts[machine])
        for index in range(machines, self.outlook.resource_count):
            price += price_until(self.outlook, index, later(plan.now, plan.busy[index]))
        self.effort.timings += 8 + self.outlook.resource_count // 2
        return price

    cdef void add_branches(self, int32_t parent, double score, int64_t first_end) noexcept nogil:
        """Branch on the candidate that ends first and on its rivals, best first."""
        cdef const Candidate* candidate = self.candidates
        cdef Branch* branches = &self.branches[self.branch_count]
        cdef int32_t index, machine, place, count = 0
        cdef uint64_t outcome
        cdef double total
        while candidate.end != first_end:
            candidate += 1
        machine = self.net.options[candidate.option].machine
        cdef const uint8_t* rivals = &self.net.coupled[machine * self.net.machine_count]
        for index in range(self.candidate_count):
            candidate = &self.candidates[index]
            machine = self.net.options[candidate.option].machine
            if candidate.start >= first_end + self.patience or not rivals[machine]:
                continue
            total = score + candidate.regret
            if candidate.start > self.first_starts[machine]:
                total += price_until(self.outlook, machine, candidate.start)
                total -= price_until(self.outlook, machine, self.first_starts[machine])
            if count == BRANCHES and total >= branches[count - 1].score:
                continue
            count = min(count + 1, BRANCHES)
            place = count - 1
            while place > 0 and branches[place - 1].score > total:
                branches[place] = branches[place - 1]
                place -= 1
            outcome = signature(&self.net, &self.plans[parent], candidate.option)
            branches[place] = Branch(total, outcome, parent, candidate.option)
        self.branch_count += count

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
