"""Bounds from the work that machines must do, when each machine's minutes have a weight."""

cimport cython
from libc.math cimport INFINITY, ceil
from libc.stdint cimport INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy, memset

from portsched._core cimport Graph, Workspace
from portsched.solver.bounds._order cimport sort_by

from portsched.solver.compile.layout import filled


cdef struct Load:
    # A mode's, which is too large to scan so often.
    double work
    int32_t machine

cdef struct Margins:
    const int64_t* idle  # by machine: the least time before its first task and after its last
    const int64_t* tails  # by task
    const int32_t* by_head  # the tasks in rising order
    const int32_t* by_tail

cdef struct Job:
    # A ship's, for the pooled machine.
    double release
    double work


@cython.final
cdef class Workload(Workspace):
    cdef Load* modes
    cdef int32_t* bounds  # of each task's modes
    cdef double* loads  # by task: its least work under the last shares
    cdef double* even  # the same weight for each machine
    cdef const int64_t[::1] starts, trips  # by mode
    cdef const int64_t[::1] heads  # by task

    def __init__(self, Graph graph, const int64_t[::1] trips, heads):
        """`graph` is unbound. Each mode has its least travel, and `heads` are from those."""
        cdef int32_t index
        self.starts, self.trips, self.heads = heads.starts, trips, heads.set_offs
        self.modes = <Load*>self.reserve(self.data.mode_count, sizeof(Load))
        self.bounds = <int32_t*>self.reserve(self.data.task_count + 1, sizeof(int32_t))
        self.loads = <double*>self.reserve(self.data.task_count, sizeof(double))
        self.even = <double*>self.reserve(self.data.machine_count, sizeof(double))
        for index in range(self.data.machine_count):
            self.even[index] = 1
        for index in range(self.data.mode_count):
            self.modes[index].work = self.data.modes[index].minutes + trips[index]
            self.modes[index].machine = self.data.modes[index].machine
        for index in range(self.data.task_count):
            self.bounds[index + 1] = self.data.tasks[index].mode_hi

    def scarcity(self, int32_t rounds, int32_t stride):
        """Weights of the machines under which the least work of every `stride`-th task is greatest.

        They are the dual of spreading the work evenly, found by multiplicative updates.
        """
        cdef int32_t number, index, count = self.data.machine_count
        cdef double[::1] best = filled("d", count)
        cdef double* weights = <double*>self.reserve(2 * count, sizeof(double))
        cdef double* loads = weights + count
        cdef double total, step, heaviest, most = 0
        with nogil:
            for index in range(count):
                weights[index] = best[index] = 1
            for number in range(rounds if self.data.task_count else 0):
                total = self.spread(weights, stride, loads)
                if total > most:
                    most = total
                    memcpy(&best[0], weights, count * sizeof(double))
                # Machines with less than the greatest load get cheaper, by ever smaller steps.
                step, heaviest, total = 1 - <double>number / rounds, 0, 0
                for index in range(count):
                    heaviest = max(heaviest, loads[index])
                for index in range(count):
                    weights[index] *= 1 + 0.4 * step * step * step * (loads[index] / heaviest - 1)
                    total += weights[index]
                for index in range(count):
                    weights[index] *= count / total
        return best.base

    def makespan(
        self,
        const double[::1] scarcity,
        const int32_t[::1] alone,
        int64_t known,
        const int64_t[::1] tails,
    ):
        """Raise a known bound, as the work on a weighted set of machines must fit between its
        heads and tails: all of it, all that is late, and all that is early.

        The sets are all machines by scarcity, all evenly, the scarcer ones, and each of `alone`.
        """
        cdef int32_t index, machine, count = self.data.machine_count
        cdef int64_t* before = <int64_t*>self.reserve(2 * count, sizeof(int64_t))
        cdef int64_t* after = before + count
        cdef double* weights = <double*>self.reserve(count, sizeof(double))
        cdef double half = scarcity[alone[0]] / 2
        for machine in range(count):
            before[machine] = after[machine] = known
        for index in range(self.data.mode_count):
            machine = self.modes[index].machine
            before[machine] = min(before[machine], self.starts[index] - self.trips[index])
            after[machine] = min(after[machine], tails[self.data.modes[index].task])
        for machine in range(count):  # one with no task takes up no more than the makespan
            before[machine] = min(before[machine] + after[machine], known)
        cdef const int32_t* by_head = self.order(&self.heads[0], self.data.task_count)
        cdef const int32_t* by_tail = self.order(&tails[0], self.data.task_count)
        cdef Margins margins = Margins(before, &tails[0], by_head, by_tail)
        known = max(known, self.span(&scarcity[0], &margins), self.span(self.even, &margins))
        for machine in range(count):
            weights[machine] = scarcity[machine] > half
        known = max(known, self.span(weights, &margins))
        for index in range(<int32_t>alone.shape[0]):
            for machine in range(count):
                weights[machine] = machine == alone[index]
            known = max(known, self.span(weights, &margins))
        return known

    cdef int32_t* order(self, const int64_t* values, int32_t count) except NULL:
        cdef int32_t* found = <int32_t*>self.reserve(2 * count, sizeof(int32_t))
        sort_by(values, count, found)
        return found

    cdef int64_t span(self, const double* weights, const Margins* margins) noexcept nogil:
        """What one weighted set of machines needs."""
        cdef int32_t machine, count = self.data.machine_count
        cdef double span = self.share(weights), total = sum_of(weights, count)
        for machine in range(count):
            span += weights[machine] / total * margins.idle[machine]
        span = max(span, self.longest(margins.by_head, &self.heads[0], margins.tails))
        span = max(span, self.longest(margins.by_tail, margins.tails, &self.heads[0]))
        return whole_minutes(span)

    def pooled(self, const double[::1] scarcity, int64_t[::1] ends):
        """The least sum of the ends of loading of the ships that have tasks left.

        The k-th comes no sooner than the k-th of their sorted chains, which `ends` holds at first,
        or than the machines, pooled into one that may break off its work, can be done with k ships.
        They are weighted by scarcity, and then evenly.
        """
        cdef int32_t index, task, ship, count = <int32_t>ends.shape[0]
        cdef int64_t* releases = <int64_t*>self.reserve(self.data.ship_count, sizeof(int64_t))
        cdef double* work = <double*>self.reserve(self.data.ship_count, sizeof(double))
        cdef Job* jobs = <Job*>self.reserve(count, sizeof(Job))
        cdef double* completions = <double*>self.reserve(2 * count, sizeof(double))
        cdef int64_t total = 0
        for ship in range(self.data.ship_count):
            releases[ship] = INT64_MAX // 2  # which leaves room to subtract
        for task in range(self.data.task_count):
            if (ship := self.loader(task)) >= 0:
                releases[ship] = min(releases[ship], self.heads[task])
        cdef const int32_t* order = self.order(releases, self.data.ship_count)
        for index in range(2):
            self.share(<const double*>self.even if index else &scarcity[0])
            memset(work, 0, self.data.ship_count * sizeof(double))
            for task in range(self.data.task_count):
                if (ship := self.loader(task)) >= 0:
                    work[ship] += self.loads[task]
            for ship in range(count):
                jobs[ship] = Job(releases[order[ship]], work[order[ship]])
            complete(jobs, count, completions, completions + count)
            for ship in range(count):
                ends[ship] = max(ends[ship], whole_minutes(completions[ship]))
        for ship in range(count):
            total += ends[ship]
        return total

    cdef inline int32_t loader(self, int32_t task) noexcept nogil:
        """The ship that a task loads; -1 for a delivery."""
        return self.data.tasks[task].ship if self.data.modes[self.bounds[task]].reclaims else -1

    cdef double share(self, const double* weights) noexcept nogil:
        """Set `loads` for these weights, scaled to add up to 1. Gives their sum."""
        cdef double least, total = 0, scale = 1 / sum_of(weights, self.data.machine_count)
        cdef int32_t task, mode
        for task in range(self.data.task_count):
            least = INFINITY
            for mode in range(self.bounds[task], self.bounds[task + 1]):
                least = min(least, weighed(&self.modes[mode], weights))
            self.loads[task] = scale * least
            total += scale * least
        return total

    cdef double longest(
        self, const int32_t* order, const int64_t* outer, const int64_t* inner
    ) noexcept nogil:
        """The most that the tasks with the greatest `outer` margins need, with both margins."""
        cdef double total = 0, longest = 0, margin = INFINITY
        cdef int64_t index, task
        for index in range(self.data.task_count - 1, -1, -1):
            task = order[index]
            if self.loads[task] > 0:
                total, margin = total + self.loads[task], min(margin, inner[task])
                longest = max(longest, outer[task] + total + margin)
        return longest

    cdef double spread(self, const double* weights, int32_t stride, double* loads) noexcept nogil:
        """Share tasks evenly among their cheapest modes. Gives the weighted work."""
        cdef const Load* modes = self.modes
        cdef int32_t mode, best, ties, task = 0
        cdef double cost, least, total = 0
        for mode in range(self.data.machine_count):
            loads[mode] = 0
        while task < self.data.task_count:
            least, best, ties = INFINITY, 0, 0
            for mode in range(self.bounds[task], self.bounds[task + 1]):
                cost = weighed(&modes[mode], weights)
                best += (cost < least) * (mode - best)  # no branch: it would be hard to predict
                ties = ties * (cost >= least) + (cost <= least)
                least = cost if cost < least else least
            if ties == 1:
                loads[modes[best].machine] += modes[best].work
            else:
                for mode in range(best, self.bounds[task + 1]):
                    if weighed(&modes[mode], weights) == least:
                        loads[modes[mode].machine] += modes[mode].work / ties
            total, task = total + least, task + stride
        return total


cdef inline double weighed(const Load* load, const double* weights) noexcept nogil:
    return weights[load.machine] * load.work


cdef double sum_of(const double* values, int32_t count) noexcept nogil:
    cdef double total = 0
    cdef int32_t index
    for index in range(count):
        total += values[index]
    return total


cdef inline int64_t whole_minutes(double minutes) noexcept nogil:
    """Rounded up, with room for the error of a long sum."""
    return <int64_t>ceil(minutes - 1e-9 * abs(minutes) - 1e-6)


def shortest_first(const Job[::1] jobs):
    """`complete` for an array of (release, work)."""
    cdef double[::1] room = filled("d", 2 * jobs.shape[0])
    complete(&jobs[0], jobs.shape[0], &room[0], &room[jobs.shape[0]])
    return room.base[:jobs.shape[0]]


cdef void complete(
    const Job* jobs, Py_ssize_t count, double* completions, double* heap
) noexcept nogil:
    """Completion times, in order, under shortest remaining work first. Releases must not fall."""
    cdef Py_ssize_t job, done = 0, size = 0
    cdef double release, time = -INFINITY
    for job in range(count + 1):
        release = jobs[job].release if job < count else INFINITY
        while size and time + heap[0] <= release:
            time = completions[done] = time + heap[0]
            done, size = done + 1, size - 1
            sink(heap, size, heap[size])
        if size:
            heap[0] -= release - time
        if job < count:
            rise(heap, size, jobs[job].work)
            time, size = release, size + 1


cdef void rise(double* heap, Py_ssize_t hole, double value) noexcept nogil:
    while hole and heap[(hole - 1) >> 1] > value:
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole] = value


cdef void sink(double* heap, Py_ssize_t size, double value) noexcept nogil:
    cdef Py_ssize_t hole = 0, child = 1
    while child < size:
        child += child + 1 < size and heap[child + 1] < heap[child]
        if heap[child] >= value:
            break
        heap[hole], hole, child = heap[child], child, 2 * child + 1
    heap[hole] = value
