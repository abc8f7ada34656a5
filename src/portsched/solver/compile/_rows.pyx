"""The loops over all modes, of which there may be millions. modes.py says what they are."""

cimport cython
from libc.math cimport INFINITY, rint
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from portsched._core cimport Mode, Mooring, Ship, Task, later

from portsched.model.arithmetic import MICROMETRES, work_minutes
from portsched.solver.compile._table import Table
from portsched.solver.compile.layout import MODE, filled

cdef double PER_METRE = MICROMETRES


@cython.final
cdef class ModeRows:
    """Makes the modes, and fills in what tasks, ships and moorings say of them.

    A *group* is a task at one mooring. The modes of group g begin at `bounds[g]`.
    """

    cdef readonly object modes, needs_of, bounds
    cdef list loads, piles, tonnes
    cdef list ways  # by group
    cdef Task[::1] tasks
    cdef Ship[::1] ships
    cdef Mooring[::1] moorings
    cdef Mode[::1] rows
    cdef int32_t[::1] firsts  # `bounds`

    def __init__(self, pending, Ship[::1] ships, Mooring[::1] moorings):
        self.loads, self.piles, self.tonnes = pending.loads, pending.piles, pending.tonnes
        self.tasks, self.ships, self.moorings = pending.tasks, ships, moorings

    def find_ways(self, find, listed):
        """Ask `find(task, berth)` for the ways of each group, once for those that are alike."""
        cdef dict kinds = {}, known
        cdef int32_t task, mooring, lo, hi
        self.ways = []
        for task in range(len(self.loads)):
            load, pile = self.loads[task], self.piles[task]
            if load is not pile:
                kind = pile.yard, load.uses
            elif listed and pile.id in listed:
                kind = pile.id
            else:
                kind = pile.yard, pile.reclaimer, pile.reclaimers, pile.uses
            known = kinds.get(kind) or kinds.setdefault(kind, {})
            self.tasks[task].groups = len(self.ways)
            lo, hi = self.moorings_of(task)
            for mooring in range(lo, hi):
                berth = self.moorings[mooring].berth if mooring >= 0 else -1
                self.ways.append(known.get(berth) or known.setdefault(berth, find(task, berth)))

    def fill(self, const Mode[::1] by_needs, limits, bint up):
        """Each mode begins as the row of its needs. `limits` are the moorings' loading rates."""
        cdef int32_t task, ship, mooring, lo, hi, needs, group = 0
        cdef int32_t count = sum(map(len, self.ways))
        cdef int32_t[::1] needs_of = filled("i", count)
        cdef int64_t low, high, minutes
        cdef double rate, limit, tonnes
        cdef Mode* mode
        self.rows = self.modes = Table.zeros(MODE, count)
        self.firsts = self.bounds = filled("i", len(self.ways) + 1)
        self.needs_of, count = needs_of.base, 0
        for task in range(len(self.loads)):
            pile, tonnes = self.piles[task], self.tonnes[task]
            low, high = micrometres(pile.from_m), micrometres(pile.to_m)
            self.tasks[task].mode_lo = count
            lo, hi = self.moorings_of(task)
            for mooring in range(lo, hi):
                limit = limits[mooring] if mooring >= 0 else INFINITY
                for needs, rate, minutes in <list>self.ways[group]:
                    mode, needs_of[count] = &self.rows[count], needs
                    mode[0] = by_needs[needs]
                    mode.task, mode.mooring, mode.reclaims = task, mooring, mooring >= 0
                    mode.place, mode.rate = low + high, min(rate, limit)
                    mode.left, mode.right = mode.left + 2 * low, mode.right + 2 * high
                    mode.minutes = minutes or minutes_at_rate(tonnes, mode.rate, up)
                    count += 1
                group += 1
                self.firsts[group] = count
            self.tasks[task].mode_hi = count
        for ship in range(self.ships.shape[0]):
            self.complete(&self.ships[ship])

    cdef (int32_t, int32_t) moorings_of(self, int32_t task):
        """A delivery has the one mooring -1."""
        if self.loads[task] is not self.piles[task]:
            return -1, 0
        cdef const Ship* ship = &self.ships[self.tasks[task].ship]
        return ship.mooring_lo, ship.mooring_hi

    cdef void complete(self, Ship* ship) noexcept:
        """While its berth is open, a ship is as ready and as quick as at the best of them."""
        cdef int32_t task, mode, mooring
        cdef int64_t ready = INT64_MAX
        ship.work = INT64_MAX
        for mooring in range(ship.mooring_lo, ship.mooring_hi):
            self.add_up_steps(ship, mooring)
            ship.work = min(ship.work, self.moorings[mooring].work)
            ready = min(ready, self.moorings[mooring].ready)
        for task in range(ship.first_lo, ship.first_hi):
            self.tasks[task].release = later(self.tasks[task].release, ready)
        for task in range(ship.last_lo, ship.last_hi):
            for mode in range(self.tasks[task].mode_lo, self.tasks[task].mode_hi):
                self.rows[mode].closes = True

    cdef void add_up_steps(self, const Ship* ship, int32_t number) noexcept:
        """Find a mooring's work, and the steps that could pass its limit, history included."""
        cdef Mooring* mooring = &self.moorings[number]
        cdef int32_t task, mode, group, lo = ship.first_lo, hi = ship.first_hi
        cdef int64_t least
        cdef double fastest, total
        while lo < hi:
            total = INFINITY if mooring.running_hi > mooring.running_lo else 0
            for task in range(lo, hi):
                group = self.tasks[task].groups + number - ship.mooring_lo
                least, fastest = INT64_MAX, 0
                for mode in range(self.firsts[group], self.firsts[group + 1]):
                    least = min(least, self.rows[mode].minutes)
                    fastest = max(fastest, self.rows[mode].rate)
                mooring.work, total = mooring.work + least, total + fastest
            for task in range(lo, hi if total > mooring.limit else lo):
                group = self.tasks[task].groups + number - ship.mooring_lo
                for mode in range(self.firsts[group], self.firsts[group + 1]):
                    if self.rows[mode].rate > 0:
                        self.rows[mode].limited, self.rows[mode].plain = True, False
            lo, hi = self.tasks[lo].after_lo, self.tasks[lo].after_hi


cdef inline int64_t micrometres(double metres) noexcept:
    return <int64_t>rint(metres * PER_METRE)


cdef inline int64_t minutes_at_rate(double tonnes, double rate, bint up) except -1:
    """`work_minutes`, which is only needed where the tonnes or the rate are not whole."""
    cdef int64_t load = <int64_t>tonnes, divisor = <int64_t>rate
    if load != tonnes or divisor != rate:
        return work_minutes(tonnes, rate, up)
    return later(1, (60 * load + (divisor - 1 if up else 0)) // divisor)
