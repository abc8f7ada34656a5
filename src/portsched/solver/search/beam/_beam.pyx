"""Beam search: many partial plans grow side by side in time, and the most promising live on.

A plan branches as in Giffler and Thompson's scheme: on the candidate that ends first and on
those that compete with it. Plans are compared by their cost so far plus the relaxation's estimate.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t

from portsched._core cimport (
    Graph, Schedule, Slot, Task, Weights, compete, later, mode_cost, process, slot_cost
)
from portsched.solver.search._branches cimport Branch, drop_duplicates, select_lowest
from portsched.solver.search.beam._extension cimport Extender, signature
from portsched.solver.search.beam._relaxation cimport Relaxation, price_until, value_after, value_of
from portsched.solver.search.beam._partial cimport OpenTask, PartialPlan

import numpy as np

from portsched.solver.tuning import TUNING

cdef int32_t BRANCHES = TUNING.branches
cdef int32_t MEMORY = TUNING.open_levels, SETTLED = TUNING.settled_levels

cdef struct Candidate:
    int64_t start
    int64_t end
    double regret  # its value above that of its task's best mode
    int32_t mode

cdef struct Effort:
    int64_t plans  # that were branched on
    int64_t timings  # the work of that, counted in timings of a task
    int64_t rounds  # of pricing
    int64_t pricing  # the work of those

cdef struct Link:
    # How a plan came from one of the level before.
    int32_t parent
    int32_t mode


@cython.final
cdef class Beam(Extender):
    """One pass from the first task to the last. `run` goes on until `level` is the task count."""

    cdef PartialPlan* plans  # one whose open_count is -1 has been dropped
    cdef PartialPlan* children  # the next level's
    cdef int32_t count
    cdef int32_t leader  # the plan with the lowest score
    cdef int64_t patience
    cdef Candidate* candidates
    cdef int32_t candidate_count
    cdef int64_t* first_starts  # by machine
    cdef Branch* branches
    cdef int32_t branch_count
    cdef int32_t* table  # a hash table of branches, and scratch for `settle`
    cdef Link* links  # MEMORY levels of `most`
    cdef int32_t[::1] sequence
    cdef int32_t settled  # levels
    cdef int32_t refreshed  # the level at which prices were last adjusted
    cdef readonly int32_t most  # plans
    cdef readonly int32_t level  # how many tasks each plan has
    cdef readonly bint failed  # no plan had room for the tasks in its reach
    cdef Effort effort

    def __init__(
        self,
        Graph graph,
        Relaxation relaxation,
        int32_t room,
        int32_t most,
        size_t memory,
        int64_t patience,
    ):
        """At most `most` plans, in about `memory` bytes.

        A machine may stand idle for a task that starts up to `patience` minutes after the first
        end: with travel, waiting for a near pile can beat setting off for a far one.
        """
        Extender.__init__(self, graph, relaxation, room)
        cdef size_t each = 2 * self.plan_bytes + MEMORY * sizeof(Link)
        self.most = max(1, <int32_t>min(<size_t>most, memory // each))
        self.plans = self.make_plans(2 * self.most)
        self.children = self.plans + self.most
        cdef const Task* tasks = self.data.tasks
        cdef int32_t task, modes = 0
        for task in range(self.data.task_count):
            modes = max(modes, tasks[task].mode_hi - tasks[task].mode_lo)
        self.candidates = <Candidate*>self.reserve(<size_t>room * modes, sizeof(Candidate))
        self.first_starts = <int64_t*>self.reserve(self.data.machine_count, sizeof(int64_t))
        self.branches = <Branch*>self.reserve(BRANCHES * self.most, sizeof(Branch))
        self.table = <int32_t*>self.reserve(4 * BRANCHES * self.most, sizeof(int32_t))
        self.links = <Link*>self.reserve(MEMORY * self.most, sizeof(Link))
        self.sequence = np.empty(self.data.task_count, np.int32)
        self.count, self.patience = 1, patience

    def run(self, int32_t levels, int32_t width, int32_t rounds, int32_t interval):
        """Plan this many more tasks, with `rounds` of pricing after every `interval` tasks."""
        levels = min(self.data.task_count, self.level + levels)
        self.effort, self.relaxation.work = Effort(0, 0, 0, 0), 0
        with nogil:
            while self.level < levels and not self.failed:
                if self.level == 0 or self.level >= self.refreshed + interval:
                    self.refresh(rounds if self.level else 4 * rounds)
                while not self.failed and not self.branch_all():
                    self.refresh(0)
                if not self.failed:
                    self.extend(max(1, min(width, self.most)))
        self.effort.pricing = self.relaxation.work
        return self.effort

    def result(self):
        """The best plan's choices so far: a whole sequence once the pass is complete."""
        cdef double makespan = self.relaxation.weights.makespan
        cdef int32_t index
        if self.failed:
            return np.array(self.sequence[:self.settled])
        if self.level == self.data.task_count:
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
        self.failed = not self.relaxation.refresh(self.plans, self.count, rounds)

    cdef bint branch_all(self) noexcept nogil:
        """List every plan's branches. False if one has outrun the relaxation's tables."""
        cdef int32_t index
        self.branch_count = 0
        self.effort.plans += self.count
        for index in range(self.count):
            if self.plans[index].open_count >= 0 and not self.branch(index):
                return False
        self.failed = self.branch_count == 0
        return True

    cdef bint branch(self, int32_t parent) noexcept nogil:
        cdef PartialPlan* plan = &self.plans[parent]
        cdef int64_t first_end = INT64_MAX
        cdef int32_t index = 0, root
        cdef double score = plan.cost
        self.candidate_count = 0
        while True:
            while index < plan.open_count:
                if self.relaxation.rows[plan.open_tasks[index].task].epoch != self.relaxation.epoch:
                    return False
                score += self.evaluate_step(plan, &index, &first_end)
            if plan.next_root == self.relaxation.roots.shape[0]:
                break
            root = self.relaxation.roots[plan.next_root]
            if self.data.tasks[root].release >= first_end:
                break
            plan.next_root += 1
            if not self.open_step(plan, root, 0):
                plan.open_count = -1
                return True
        if self.candidate_count == 0:
            return True
        score += self.relaxation.unreached[min(plan.next_root, self.relaxation.root_end)]
        self.add_branches(parent, score + self.sunk_price(plan, first_end), first_end)
        return True

    cdef double evaluate_step(
        self, PartialPlan* plan, int32_t* index, int64_t* first_end
    ) noexcept nogil:
        """Time the candidates of the step at `index`, move past it, and give its chain's value."""
        cdef Schedule schedule = Schedule(plan.slots, plan.latest, self.relaxation.hints)
        cdef const OpenTask* item = &plan.open_tasks[index[0]]
        cdef const Weights* weights = &self.relaxation.weights
        cdef const Task* task
        cdef int32_t mode, first, step = self.steps[item.task].lo
        cdef double value, after, least, least_after = 0, paid = 0, rest = -1e300
        cdef Slot slot
        if item.step_end:
            rest = value_after(self.relaxation, step, item.step_end)
        while index[0] < plan.open_count and self.steps[item.task].lo == step:
            task, least, first = &self.data.tasks[item.task], 1e300, self.candidate_count
            for mode in range(task.mode_lo, task.mode_hi):
                slot.start, slot.cause = item.ready, -1
                if item.unstacked:
                    slot.start = max(item.ready, plan.now, self.relaxation.rows[item.task].stacked)
                process(&self.data, &schedule, mode, &slot)
                value = value_of(self.relaxation, item.task, mode, slot.start, &after)
                # The tables have the mode's cost after a typical travel.
                value += slot_cost(&self.data, weights, plan.slots, &slot)
                value -= mode_cost(weights, mode, self.relaxation.travel)
                if value < least:
                    least, least_after = value, after
                if not item.unstacked:
                    self.candidates[self.candidate_count] = Candidate(
                        slot.start, slot.end, value, mode
                    )
                    self.candidate_count += 1
                    first_end[0] = min(first_end[0], slot.end)
            for mode in range(first, self.candidate_count):
                self.candidates[mode].regret -= least
            self.effort.timings += task.mode_hi - task.mode_lo
            paid += least - least_after
            rest = max(rest, least_after)
            index[0] += 1
            item += 1
        return paid + rest

    cdef double sunk_price(self, PartialPlan* plan, int64_t first_end) noexcept nogil:
        """The price of all resource time that this plan has used or can no longer use."""
        cdef const Candidate* candidate
        cdef int32_t index, machine, machines = self.data.machine_count
        cdef double price = 0
        plan.now = first_end
        for machine in range(machines):
            self.first_starts[machine] = first_end
        for index in range(self.candidate_count):
            candidate = &self.candidates[index]
            machine = self.data.modes[candidate.mode].machine
            self.first_starts[machine] = min(self.first_starts[machine], candidate.start)
            plan.now = min(plan.now, candidate.start)
        for machine in range(machines):
            self.first_starts[machine] = later(self.first_starts[machine], plan.busy[machine])
            price += price_until(self.relaxation, machine, self.first_starts[machine])
        for index in range(machines, self.relaxation.priced_count):
            price += price_until(self.relaxation, index, later(plan.now, plan.busy[index]))
        self.effort.timings += 8 + self.relaxation.priced_count // 2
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
        cdef int32_t first = candidate.mode
        for index in range(self.candidate_count):
            candidate = &self.candidates[index]
            if candidate.start >= first_end + self.patience:
                continue
            if not compete(&self.data, first, candidate.mode):
                continue
            machine = self.data.modes[candidate.mode].machine
            total = score + candidate.regret
            # Waiting for this candidate leaves the machine idle, and that time is lost.
            if candidate.start > self.first_starts[machine]:
                total += price_until(self.relaxation, machine, candidate.start)
                total -= price_until(self.relaxation, machine, self.first_starts[machine])
            if count == BRANCHES and total >= branches[count - 1].score:
                continue
            count = min(count + 1, BRANCHES)
            place = count - 1
            while place > 0 and branches[place - 1].score > total:
                branches[place] = branches[place - 1]
                place -= 1
            outcome = signature(&self.data, &self.plans[parent], candidate.mode)
            branches[place] = Branch(total, outcome, 0, parent, candidate.mode)
        self.branch_count += count

    cdef void extend(self, int32_t width) noexcept nogil:
        """Replace the plans with their best branches."""
        # Duplicates have the same tasks planned, and their machines at the same piles.
        cdef int32_t index, count = drop_duplicates(self.branches, self.branch_count, self.table)
        cdef Link* links = &self.links[(self.level % MEMORY) * self.most]
        cdef const Branch* branch
        cdef double limit = INT64_MAX
        if count > width:
            select_lowest(self.branches, count, width)
        self.count = 0
        for index in range(min(count, width)):
            branch = &self.branches[index]
            self.copy_plan(&self.children[self.count], &self.plans[branch.parent])
            if self.plan(&self.children[self.count], branch.choice):
                links[self.count] = Link(branch.parent, branch.choice)
                if branch.score < limit:
                    limit = branch.score
                    self.leader = self.count
                self.count += 1
        self.plans, self.children = self.children, self.plans
        self.level += 1
        self.failed = self.count == 0
        if self.level - self.settled == MEMORY and not self.failed:
            self.settle(self.leader)

    cdef int32_t trace(self, int32_t index, int32_t level) noexcept nogil:
        """Write a plan's choices into the sequence; give its ancestor at `level`."""
        cdef int32_t back, ancestor = index
        cdef Link link
        for back in range(self.level - 1, self.settled - 1, -1):
            link = self.links[(back % MEMORY) * self.most + index]
            self.sequence[back], index = link.mode, link.parent
            if back == level:
                ancestor = index
        return ancestor

    cdef void settle(self, int32_t best) noexcept nogil:
        """Decide the oldest levels as the best plan has them, and drop plans that differ."""
        cdef int32_t index, back, level = self.settled + SETTLED
        cdef int32_t ancestor = self.trace(best, level)
        cdef const Link* links
        for index in range(self.count):
            self.table[index] = index
        for back in range(self.level - 1, level - 1, -1):
            links = &self.links[(back % MEMORY) * self.most]
            for index in range(self.count):
                self.table[index] = links[self.table[index]].parent
        for index in range(self.count):
            if self.table[index] != ancestor:
                self.plans[index].open_count = -1
        self.settled = level
