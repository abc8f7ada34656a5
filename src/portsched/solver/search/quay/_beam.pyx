"""Beam search over moorings and tasks together, in order of time.

A partial plan either moors a ship, or plans a task as in Giffler and Thompson's scheme. So each
choice of berth and order is judged with the best use of the machines that goes with it.
"""

cimport cython
from libc.stdint cimport INT64_MAX, INT64_MIN, int32_t, int64_t, uint64_t
from libc.string cimport memset

from portsched._core cimport Graph, ProblemData, Slot, compete
from portsched.solver.search._branches cimport Branch, drop_duplicates, select_lowest
from portsched.solver.search._random cimport scramble
from portsched.solver.search.quay._appraisal cimport Appraiser, Candidate, View, forecast, turn_of
from portsched.solver.search.quay._growth cimport (
    Berth,
    Lineage,
    Open,
    Partial,
    call_key,
    mode_key,
    stay_key,
    task_key,
)
from portsched.solver.search.quay._prices cimport Prices, potential
from portsched.solver.search.quay._stays cimport passed, stay_at, within

import numpy as np

cdef enum:
    SLOTS = 96  # in the pool for each plan: about how far back their lineages differ
    FORESEEN = 16  # open tasks, beyond which looking at all pairs is too dear
    SPARE = 4  # branches are listed up to this many times the width before the worst are cut


@cython.final
cdef class QuayBeam(Appraiser):
    """One pass from first to last. `run` goes on until `level` is `levels`."""

    cdef Partial* plans
    cdef Partial* heirs
    cdef int32_t count
    cdef int32_t width
    cdef Branch* branches  # a mooring's `choice` is ~stay
    cdef int32_t branch_count
    cdef int32_t* table
    cdef double cutoff  # no branch with a higher score can survive
    cdef int64_t grain
    cdef double* clashes  # by open task: its part in what `foresee` gave
    cdef double foresight
    cdef double harm_share
    cdef double family_share, clan_share  # of the width,
    cdef uint64_t family_places, clan_places  # which makes this many plans
    cdef uint64_t clan  # of the plan at hand: the stays that are under way
    cdef uint64_t salt
    cdef readonly int32_t most
    cdef readonly int32_t level
    cdef readonly int32_t levels

    def __init__(self, Graph graph, outlook, grid, Prices prices, int32_t most, size_t memory):
        """At most `most` plans, in about `memory` bytes."""
        Appraiser.__init__(self, graph, outlook, grid, prices)
        cdef size_t each = 2 * (self.plan_bytes + sizeof(Partial)) + 2 * SPARE * sizeof(Branch)
        each += SLOTS * (sizeof(Slot) + sizeof(Lineage))
        self.grain, self.harm_share = grid.grain, grid.harm_share
        self.family_share, self.clan_share = grid.family_share, grid.clan_share
        self.salt, self.foresight = grid.salt, grid.foresight
        self.clashes = <double*>self.reserve(self.most_open, sizeof(double))
        self.most = max(1, <int32_t>min(<size_t>most, memory // each))
        self.plans = self.make_plans(2 * self.most)
        self.heirs = self.plans + self.most
        self.make_slots(self.plans, self.data.task_count + SLOTS * self.most)
        self.branches = <Branch*>self.reserve(SPARE * self.most, sizeof(Branch))
        self.table = <int32_t*>self.reserve(4 * SPARE * self.most, sizeof(int32_t))
        self.count, self.levels = 1, self.data.task_count + self.quay.call_count

    def run(self, int32_t levels, int32_t width):
        """Take this many more decisions. Gives the plans branched on, and the work of that."""
        cdef int64_t plans = 0
        cdef bint stuck = False
        levels, self.work = min(self.levels, self.level + levels), 0
        with nogil:
            while self.level < levels and not stuck:
                self.width = max(1, min(width, self.most, self.free_count // 4))
                self.family_places = 1 + <uint64_t>(self.family_share * self.width)
                self.clan_places = 1 + <uint64_t>(self.clan_share * self.width)
                plans += self.count
                stuck = not (self.branch_all(False) or self.branch_all(True))
                if not stuck:
                    self.grow()
        assert not stuck, "the waiting ship of the lowest rank can always moor"
        return plans, self.work

    def result(self):
        """The cheapest plan's modes: a whole sequence once the pass is complete."""
        cdef int32_t index, slot
        costs = [self.plans[index].cost for index in range(self.count)]
        slot, choices = self.plans[<int32_t>costs.index(min(costs))].last, []
        while self.lineages[slot].parent >= 0:
            choices.append(self.slots[slot].mode)
            slot = self.lineages[slot].parent
        return np.array(choices[::-1], np.int32)

    cdef bint branch_all(self, bint again) noexcept nogil:
        """List the best branches. `again` offers once more the ships that were passed over."""
        cdef int32_t index
        self.branch_count, self.cutoff = 0, 1e300
        for index in range(self.count):
            if again:
                self.plans[index].clock = INT64_MIN
            self.branch(index)
        return self.branch_count > 0

    cdef void branch(self, int32_t parent) noexcept nogil:
        """Branch on each mooring that comes up, and then on tasks, with those passed over."""
        cdef Partial* plan = &self.plans[parent]
        cdef double score = self.appraise(plan)
        cdef int64_t horizon = self.horizon(plan)
        cdef int32_t queue
        cdef bint moored = False
        cdef View* view
        self.clan = 0
        for queue in range(self.quay.queue_count):
            if plan.berths[queue].stay >= 0:
                self.clan ^= stay_key(plan.berths[queue].stay)
        if score < self.cutoff:
            score += self.foresee(plan)
        while score < self.cutoff:
            queue = self.next_to_moor(plan)
            if queue < 0:
                break
            view = &self.views[queue]
            if view.next >= horizon and (moored or self.candidate_count):
                break
            score -= view.value
            moored |= self.branch_on_moorings(parent, queue, score)
            view.value = potential(self.prices, queue, self.idle_until(plan, queue))
            score += view.value
        if score < self.cutoff and self.candidate_count:
            if self.first_end <= horizon or not moored:
                self.branch_on_tasks(parent, score)

    cdef bint branch_on_moorings(self, int32_t parent, int32_t queue, double score) noexcept nogil:
        """Branch on the ships that can take the queue's next mooring, and then pass them over.

        `score` is the plan's, less the queue's value. False if rule 20 allows none of them.
        """
        cdef const Partial* plan = &self.plans[parent]
        cdef const Berth* berth = &plan.berths[queue]
        cdef View* view = &self.views[queue]
        cdef int64_t time, now = view.next
        cdef int32_t index, call, number
        cdef bint found = False
        cdef double total
        view.next = INT64_MAX
        for index in range(plan.waiting_count):
            call = plan.waiting[index]
            time = turn_of(&self.quay, plan, call, queue, self.entries[call])
            if time > now:
                view.next = min(view.next, time)
            elif within(passed(berth.gate, &self.quay.calls[call]), view.room):
                number, found = stay_at(&self.quay, call, queue), True
                time = now + self.quay.stays[number].lead
                total = score - self.values[call] + self.stay_cost(plan, number)
                total += forecast(self, number, time, self.quay.stays[number].minutes).value
                self.add(
                    Branch(total, plan.family ^ call_key(call), now, parent, ~number),
                    plan.marks ^ berth.mark ^ stay_key(number),
                )
        self.work += plan.waiting_count
        return found

    cdef void branch_on_tasks(self, int32_t parent, double score) noexcept nogil:
        """Branch on the task that can end first, and on the candidates that compete with it."""
        cdef const Partial* plan = &self.plans[parent]
        cdef const Candidate* first = &self.candidates[self.first]
        cdef const Candidate* candidate
        cdef const Open* task
        cdef int32_t index
        cdef double total
        cdef uint64_t marks
        for index in range(self.candidate_count):
            candidate = &self.candidates[index]
            if candidate.index != first.index and (
                candidate.start >= self.first_end
                or not compete(&self.data, first.choice, candidate.choice)
            ):
                continue
            total = score + self.regret(plan, candidate) - self.clashes[candidate.index]
            if total >= self.cutoff:
                continue
            task = &plan.opens[candidate.index]
            marks = plan.marks ^ mode_key(candidate.choice) ^ (candidate.end // self.grain)
            if task.queue >= 0:
                marks ^= plan.berths[task.queue].mark
            total += self.harm_share * self.harm(plan, candidate)
            self.add(
                Branch(total, plan.family ^ task_key(task.task), self.first_end, parent,
                       candidate.choice),
                marks,
            )

    cdef double regret(self, const Partial* plan, const Candidate* candidate) noexcept nogil:
        """What it costs that an open task is done as this candidate, and not as its best."""
        cdef const Candidate* best = &self.bests[candidate.index]
        cdef int32_t queue = plan.opens[candidate.index].queue
        cdef double cost = candidate.cost - best.cost
        if queue < 0:
            return cost + self.train_weight * (candidate.end - best.end)
        cdef const View* view = &self.views[queue]
        if candidate.end <= view.next:
            return cost
        self.work += 1
        cost += forecast(self, plan.berths[queue].stay, candidate.end, view.rest).value
        return cost - view.value

    cdef double harm(self, const Partial* plan, const Candidate* chosen) noexcept nogil:
        """What the other open tasks lose if this candidate goes first.

        Without it all rivals would look alike, and a narrow beam would pick among them blindly.
        """
        cdef int32_t index
        cdef double total = 0
        for index in range(plan.open_count):
            if index != chosen.index and clash(&self.data, chosen, &self.bests[index]):
                total += self.loss(plan, index, chosen)
        self.work += plan.open_count
        return total

    cdef double loss(
        self, const Partial* plan, int32_t index, const Candidate* chosen
    ) noexcept nogil:
        """What an open task loses behind a candidate, by waiting or by taking another mode."""
        cdef int32_t number
        cdef Candidate other, best
        if plan.opens[index].awaits >= 0:
            return 0
        best.end = INT64_MAX
        for number in range(self.ranges[2 * index], self.ranges[2 * index + 1]):
            other = self.candidates[number]
            if other.end < best.end and clash(&self.data, chosen, &other):
                other.end += chosen.end - other.start
            if other.end < best.end:
                best = other
        self.work += 8
        return self.regret(plan, &best)

    cdef double foresee(self, const Partial* plan) noexcept nogil:
        """What it will cost to settle the clashes between the open tasks' best candidates."""
        cdef int32_t one, other, count = plan.open_count if plan.open_count <= FORESEEN else 0
        cdef double cost, total = 0
        memset(self.clashes, 0, plan.open_count * sizeof(double))
        for one in range(count if self.foresight else 0):
            for other in range(one):
                if clash(&self.data, &self.bests[one], &self.bests[other]) and (
                    self.bests[one].start < self.bests[other].end
                ):
                    cost = self.foresight * min(
                        self.loss(plan, one, &self.bests[other]),
                        self.loss(plan, other, &self.bests[one]),
                    )
                    self.clashes[one] += cost
                    self.clashes[other] += cost
                    total += cost
        return total

    cdef inline void add(self, Branch branch, uint64_t marks) noexcept nogil:
        """List a branch whose signature is its family: the ships moored and the tasks planned.

        Its marks draw one of the family's places, and that draws one of its clan's. Otherwise
        small variations of one good plan would fill the beam, and drive out other orders before
        they have paid off. Another berth takes longest to do so: until the ship has sailed.
        """
        if branch.score >= self.cutoff:
            return
        branch.signature += draw(marks + self.salt, self.family_places)
        branch.signature = draw(branch.signature + self.salt, self.clan_places)
        branch.signature += self.clan ^ (stay_key(~branch.choice) if branch.choice < 0 else 0)
        self.branches[self.branch_count] = branch
        self.branch_count += 1
        self.work += 4
        if self.branch_count == SPARE * self.width:
            self.select()

    cdef void select(self) noexcept nogil:
        """Keep the best `width` branches that differ."""
        self.branch_count = drop_duplicates(self.branches, self.branch_count, self.table)
        if self.branch_count > self.width:
            select_lowest(self.branches, self.branch_count, self.width)
            self.branch_count, self.cutoff = self.width, self.branches[self.width].score

    cdef void grow(self) noexcept nogil:
        """Replace the plans with their best branches."""
        cdef int32_t index
        cdef const Branch* branch
        self.select()
        for index in range(self.branch_count):
            branch = &self.branches[index]
            self.inherit(&self.heirs[index], &self.plans[branch.parent])
            if branch.choice < 0:
                self.moor(&self.heirs[index], ~branch.choice, branch.time)
            else:
                self.plan(&self.heirs[index], branch.choice, branch.time)
        for index in range(self.count):
            self.release(self.plans[index].last)
        self.work += self.branch_count * (24 + self.quay.queue_count)
        self.plans, self.heirs = self.heirs, self.plans
        self.count = self.branch_count
        self.level += 1


cdef inline uint64_t draw(uint64_t lot, uint64_t places) noexcept nogil:
    """The key of one of so many places. The same lot always draws the same."""
    return scramble(((scramble(lot) >> 32) * places) >> 32)


cdef inline bint clash(
    const ProblemData* data, const Candidate* first, const Candidate* other
) noexcept nogil:
    """Whether planning the first may put off the other."""
    return other.start < first.end and compete(data, first.choice, other.choice)
