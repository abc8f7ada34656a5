"""Simulated annealing on the queues alone, with each stay's expected length for its tasks.

It works on a window of calls at a time. The ships before it are fixed, and those after it count
by their *flow*: what a minute's delay costs them. So a move's cost does not grow with the
instance. Flows also reject most moves at once, since a delay never costs less than they say.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport INT32_MAX, INT64_MIN, int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memmove

from portsched._core cimport Graph, later
from portsched.solver.search._random cimport below
from portsched.solver.search.quay._stays cimport (
    Gate,
    QuayWorkspace,
    Stay,
    admits,
    awaiting,
    cost_at,
    loaded_at,
    passed,
    sails_at,
    stay_at,
    vacated,
    within,
)

import numpy as np

cdef enum:
    SAMPLES = 16  # of the wait for the tide, over a day
    LEVELS = 1024  # of the random allowance

cdef struct Guess:
    # A stay as the annealer sees it.
    int64_t minutes  # of loading
    int64_t wait  # from then until it sails, on average

cdef struct Place:
    # A queue just before one of its ships, or after the last.
    int64_t free
    double cost  # of the ships before
    double flow  # of the ships from here on
    Gate gate
    Gate room

cdef struct Line:
    # A queue's part in the window.
    int32_t* calls
    Place* places
    int32_t count
    int32_t beyond  # its first call after the window, or -1

cdef struct Edit:
    # Calls to take the place of a line's calls[lo:hi].
    int32_t* calls
    int32_t count
    int32_t queue
    int32_t lo
    int32_t hi
    int64_t free  # after them
    double rise  # in cost, up to there


@cython.final
cdef class QueueAnnealer(QuayWorkspace):
    """`order` has the calls by mooring, and `queue_of` each one's queue."""

    cdef int32_t[::1] order
    cdef int32_t[::1] queue_of
    cdef int64_t[::1] moors  # by call
    cdef int64_t[::1] frees
    cdef double[::1] costs
    cdef double[::1] flows
    cdef Guess* guesses
    cdef int32_t* follower  # by call: the next in its queue, as it was at first
    cdef Gate* rooms
    cdef int32_t* place_of
    cdef Line* lines
    cdef Edit one
    cdef Edit other
    cdef int32_t lo  # the window is order[lo:hi]
    cdef int32_t hi
    cdef uint64_t random
    cdef double[LEVELS] allowances
    cdef int64_t work

    def __init__(self, Graph graph, outlook, order, queue_of, int32_t window, uint64_t seed):
        QuayWorkspace.__init__(self, graph, outlook)
        cdef int32_t index, calls = self.quay.call_count, stays = outlook.rows.shape[0]
        self.order, self.queue_of = np.array(order, np.int32), np.array(queue_of, np.int32)
        self.moors, self.frees = np.zeros((2, calls), np.int64)
        self.costs, self.flows = np.zeros((2, calls))
        self.guesses = <Guess*>self.reserve(stays, sizeof(Guess))
        self.follower = <int32_t*>self.reserve(calls, sizeof(int32_t))
        self.place_of = <int32_t*>self.reserve(calls, sizeof(int32_t))
        self.rooms = <Gate*>self.reserve(calls, sizeof(Gate))
        self.lines = <Line*>self.reserve(self.quay.queue_count, sizeof(Line))
        self.one.calls = <int32_t*>self.reserve(window, sizeof(int32_t))
        self.other.calls = <int32_t*>self.reserve(window, sizeof(int32_t))
        self.random = seed
        for index in range(self.quay.queue_count):
            self.lines[index].calls = <int32_t*>self.reserve(window, sizeof(int32_t))
            self.lines[index].places = <Place*>self.reserve(window + 1, sizeof(Place))
        for index in range(LEVELS):
            self.allowances[index] = -log((index + 0.5) / LEVELS)
        with nogil:
            for index in range(stays):
                self.guess(index)
            self.rewind()

    def focus(self, int32_t lo, int32_t hi):
        """Move the window on to order[lo:hi]. It never moves back."""
        cdef int32_t index, call
        cdef Line* line
        self.commit()
        for index in range(self.lo, lo):
            call = self.order[index]
            line = &self.lines[self.queue_of[call]]
            line.places.free = self.frees[call]
            line.places.gate = passed(line.places.gate, &self.quay.calls[call])
        for index in range(self.hi, hi):
            self.lines[self.queue_of[self.order[index]]].beyond = self.follower[self.order[index]]
        self.lo, self.hi = lo, hi
        for index in range(self.quay.queue_count):
            self.lines[index].count = 0
        for index in range(lo, hi):
            line = &self.lines[self.queue_of[self.order[index]]]
            line.calls[line.count] = self.order[index]
            line.count += 1
        for index in range(self.quay.queue_count):
            self.retime(index, 0)

    def run(self, int64_t work, double temperature):
        """Go on for about this many timings of a stay."""
        with nogil:
            self.work = 0
            while self.work < work:
                self.work += 4
                self.attempt(temperature * self.allowances[below(&self.random, LEVELS)])
        return self.work

    def result(self):
        """The order, and by call its queue, mooring, the next one's, its cost and its flow."""
        self.commit()
        self.rewind()
        columns = [self.order, self.queue_of, self.moors, self.frees, self.costs, self.flows]
        return [np.array(column) for column in columns]

    cdef void guess(self, int32_t number) noexcept nogil:
        cdef const Stay* stay = &self.quay.stays[number]
        cdef int64_t sample, loaded, waits = 0, samples = SAMPLES if stay.tide >= 0 else 1
        for sample in range(samples):
            loaded = stay.soonest + 93 * sample
            waits += sails_at(&self.quay, stay, loaded) - loaded
        self.guesses[number] = Guess(
            <int64_t>(stay.minutes * self.quay.queues[stay.queue].stretch), waits // samples
        )

    cdef inline int32_t stay_of(self, int32_t call) noexcept nogil:
        return stay_at(&self.quay, call, self.queue_of[call])

    cdef inline double serve(self, int32_t number, int64_t* free) noexcept nogil:
        """The cost of a stay in a queue that is free then, which becomes when it is free again."""
        cdef const Stay* stay = &self.quay.stays[number]
        cdef Guess guess = self.guesses[number]
        cdef int64_t start = later(free[0], stay.opens) + stay.lead
        cdef int64_t loaded = loaded_at(&self.quay, stay, start, guess.minutes)
        free[0] = vacated(&self.quay, stay, loaded, loaded + guess.wait)
        self.work += 1
        return stay.cost + cost_at(&self.quay, stay, loaded, loaded + guess.wait)

    cdef inline double flow_at(
        self, int32_t number, int64_t free, double cost, double behind
    ) noexcept nogil:
        """The flow of a stay that has this cost in a queue that is free then."""
        if free < self.quay.stays[number].opens:
            return 0
        cdef int64_t delayed = free + 1
        return self.serve(number, &delayed) - cost + behind

    cdef void rewind(self) noexcept nogil:
        """Time all queues, and put an empty window at the start."""
        cdef int32_t index, call, number
        cdef Line* line
        for index in range(self.quay.queue_count):
            self.lines[index].places.free = INT64_MIN
        for index in range(self.quay.call_count):
            call = self.order[index]
            line, number = &self.lines[self.queue_of[call]], self.stay_of(call)
            self.moors[call] = later(line.places.free, self.quay.stays[number].opens)
            self.costs[call] = self.serve(number, &line.places.free)
            self.frees[call] = line.places.free
        for index in range(self.quay.queue_count):
            line = &self.lines[index]
            line.places[0] = Place(INT64_MIN, 0, 0, Gate(0, 0), Gate(0, 0))
            line.count, line.beyond = 0, -1
        for index in range(self.quay.call_count - 1, -1, -1):
            call = self.order[index]
            line, number = &self.lines[self.queue_of[call]], self.stay_of(call)
            self.flows[call] = self.flow_at(
                number, self.moors[call], self.costs[call], self.flow_beyond(line, self.frees[call])
            )
            self.rooms[call] = awaiting(self.room_beyond(line), &self.quay.calls[call])
            self.follower[call], line.beyond = line.beyond, call
        self.lo = self.hi = 0

    cdef inline int64_t opening_beyond(self, const Line* line) noexcept nogil:
        return self.quay.stays[self.stay_of(line.beyond)].opens

    cdef inline double flow_beyond(self, const Line* line, int64_t free) noexcept nogil:
        if line.beyond < 0 or free < self.opening_beyond(line):
            return 0
        return self.flows[line.beyond]

    cdef inline Gate room_beyond(self, const Line* line) noexcept nogil:
        return self.rooms[line.beyond] if line.beyond >= 0 else Gate(INT32_MAX, INT32_MAX)

    cdef int commit(self) except -1:
        """Put the window's calls in order of mooring."""
        window = np.asarray(self.order[self.lo:self.hi])
        window[:] = window[np.argsort(np.asarray(self.moors)[window], kind="stable")]
        return 0

    cdef void retime(self, int32_t queue, int32_t first) noexcept nogil:
        cdef Line* line = &self.lines[queue]
        cdef Place* places = line.places
        cdef int32_t index, call, number
        for index in range(first, line.count):
            call = line.calls[index]
            number = stay_at(&self.quay, call, queue)
            self.queue_of[call], self.place_of[call] = queue, index
            self.moors[call] = self.frees[call] = later(
                places[index].free, self.quay.stays[number].opens
            )
            self.costs[call] = self.serve(number, &self.frees[call])
            places[index + 1].free = self.frees[call]
            places[index + 1].cost = places[index].cost + self.costs[call]
            places[index + 1].gate = passed(places[index].gate, &self.quay.calls[call])
        places[line.count].flow = self.flow_beyond(line, places[line.count].free)
        places[line.count].room = self.room_beyond(line)
        for index in range(line.count - 1, -1, -1):
            call = line.calls[index]
            places[index].room = awaiting(places[index + 1].room, &self.quay.calls[call])
            places[index].flow = self.flow_at(
                self.stay_of(call), places[index].free, self.costs[call], places[index + 1].flow
            )

    cdef void attempt(self, double allowance) noexcept nogil:
        """Draw a move, and make it if it costs no more than the allowance."""
        cdef int32_t call = self.order[self.lo + below(&self.random, self.hi - self.lo)]
        cdef int32_t queue = self.draw_queue(call)
        self.one.queue, self.other.queue = self.queue_of[call], queue
        self.one.count = self.other.count = 0
        if queue == self.one.queue:
            if self.reorder(self.place_of[call]) and self.is_allowed(&self.one):
                if self.at_least(&self.one) <= allowance and self.rise(&self.one) <= allowance:
                    self.apply(&self.one)
        elif (
            self.exchange(self.place_of[call], self.place_at(queue, self.moors[call]))
            and self.is_allowed(&self.one)
            and self.is_allowed(&self.other)
            and self.at_least(&self.one) + self.at_least(&self.other) <= allowance
            and self.rise(&self.one) + self.rise(&self.other) <= allowance
        ):
            self.apply(&self.one)
            self.apply(&self.other)

    cdef inline int32_t draw_queue(self, int32_t call) noexcept nogil:
        """The quicker of two of the call's stays."""
        cdef int32_t lo = self.quay.calls[call].stay_lo, count = self.quay.calls[call].stay_hi - lo
        cdef const Stay* one = &self.quay.stays[lo + below(&self.random, count)]
        cdef const Stay* other = &self.quay.stays[lo + below(&self.random, count)]
        return one.queue if one.minutes <= other.minutes else other.queue

    cdef inline int32_t place_at(self, int32_t queue, int64_t time) noexcept nogil:
        """The place of the first ship whose stay is mostly after this time."""
        cdef const Line* line = &self.lines[queue]
        cdef int32_t middle, call, lo = 0, hi = line.count
        while lo < hi:
            middle = (lo + hi) >> 1
            call = line.calls[middle]
            if self.moors[call] + self.frees[call] < 2 * time:
                lo = middle + 1
            else:
                hi = middle
        return lo

    cdef inline int32_t near(self, int32_t place) noexcept nogil:
        """The place itself more often than not, and seldom more than two away."""
        if below(&self.random, 2):
            return place
        return place + below(&self.random, 4) - below(&self.random, 4)

    cdef bint reorder(self, int32_t place) noexcept nogil:
        """Move a ship within its queue."""
        cdef int32_t target = place + below(&self.random, 4) - below(&self.random, 4)
        if target == place or not 0 <= target < self.lines[self.one.queue].count:
            return False
        self.replace(&self.one, place, target, self.lines[self.one.queue].calls[place])
        return True

    cdef bint exchange(self, int32_t place, int32_t facing) noexcept nogil:
        """Two queues swap single ships, short runs of which one may be empty, or long runs."""
        cdef Edit* one = &self.one
        cdef Edit* other = &self.other
        cdef const Line* here = &self.lines[one.queue]
        cdef const Line* there = &self.lines[other.queue]
        cdef int32_t kind = below(&self.random, 16)
        one.lo, other.lo = place, self.near(facing) if kind > 1 else facing
        if not 0 <= other.lo < there.count + (kind < 9):
            return False
        if kind >= 9:
            facing = other.lo
            self.replace(one, place, self.near(place), there.calls[facing])
            self.replace(other, facing, self.near(facing), here.calls[place])
            return True
        if kind == 0:
            one.hi, other.hi = here.count, there.count
        elif kind == 1:
            one.hi = min(here.count, place + 1 + below(&self.random, 8))
            other.hi = self.place_at(other.queue, here.places[one.hi].free)
        else:
            one.hi = min(here.count, place + 1 + (below(&self.random, 3) == 0))
            other.hi = min(there.count, other.lo + (below(&self.random, 5) + 1) // 2)
        take(one, there, other.lo, other.hi)
        take(other, here, one.lo, one.hi)
        return True

    cdef inline void replace(
        self, Edit* edit, int32_t place, int32_t target, int32_t call
    ) noexcept nogil:
        """Take the ship at a place out, and put a call in at the target."""
        cdef const Line* line = &self.lines[edit.queue]
        target = max(0, min(target, line.count - 1))
        edit.lo, edit.hi = min(place, target), max(place, target) + 1
        take(edit, line, place + 1, edit.hi)
        edit.calls[edit.count] = call
        edit.count += 1
        take(edit, line, edit.lo, place)

    cdef inline bint is_allowed(self, const Edit* edit) noexcept nogil:
        cdef const Place* places = self.lines[edit.queue].places
        cdef Gate gate = places[edit.lo].gate
        cdef int32_t index, call
        for index in range(edit.count):
            call = edit.calls[index]
            if stay_at(&self.quay, call, edit.queue) < 0:
                return False
            if not admits(gate, &self.quay.calls[call]):
                return False
            gate = passed(gate, &self.quay.calls[call])
        return within(gate, places[edit.hi].room)

    cdef inline double at_least(self, Edit* edit) noexcept nogil:
        """Time the edit's own calls, and price the rest of the queue by its flow."""
        cdef const Place* places = self.lines[edit.queue].places
        cdef int32_t index
        edit.free, edit.rise = places[edit.lo].free, places[edit.lo].cost - places[edit.hi].cost
        for index in range(edit.count):
            edit.rise += self.serve(stay_at(&self.quay, edit.calls[index], edit.queue), &edit.free)
        return edit.rise + places[edit.hi].flow * (<double>edit.free - places[edit.hi].free)

    cdef double rise(self, const Edit* edit) noexcept nogil:
        cdef const Line* line = &self.lines[edit.queue]
        cdef int64_t opens, free = edit.free
        cdef double rise = edit.rise
        cdef int32_t index
        for index in range(edit.hi, line.count):
            if free == line.places[index].free:
                return rise
            rise += self.serve(stay_at(&self.quay, line.calls[index], edit.queue), &free)
            rise -= self.costs[line.calls[index]]
        if line.beyond < 0:
            return rise
        opens = self.opening_beyond(line)
        return rise + self.flows[line.beyond] * (
            later(free, opens) - later(line.places[line.count].free, opens)
        )

    cdef void apply(self, const Edit* edit) noexcept nogil:
        cdef Line* line = &self.lines[edit.queue]
        cdef int32_t* gap = line.calls + edit.lo
        memmove(gap + edit.count, line.calls + edit.hi, (line.count - edit.hi) * sizeof(int32_t))
        memcpy(gap, edit.calls, edit.count * sizeof(int32_t))
        line.count += edit.count - (edit.hi - edit.lo)
        self.retime(edit.queue, edit.lo)


cdef inline void take(Edit* edit, const Line* line, int32_t lo, int32_t hi) noexcept nogil:
    cdef int32_t index
    for index in range(lo, hi):
        edit.calls[edit.count] = line.calls[index]
        edit.count += 1
