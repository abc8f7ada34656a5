"""Ship order, steps and stacking as one graph of predecessors. Berths add their arcs later."""

from libc.stdint cimport int32_t, int64_t

from portsched._core cimport Task, later

from heapq import nlargest
from operator import attrgetter

from portsched.model.instance import piles_by_id
from portsched.model.records import Delivery
from portsched.solver.compile._table import Table
from portsched.solver.compile.layout import NEVER, TASK, filled


cdef class Precedence:
    """The tasks that are left, numbered by berthing and then as listed, deliveries first.

    History is not in the graph; its ends become release times. Where it broke the loading order,
    a ship's tasks wait for all of its history outside their own step.
    """

    cdef readonly list loads, piles, tonnes, stacking, ends
    cdef readonly object tasks, step_lo, step_hi
    cdef list known_keys
    cdef Task[::1] rows
    cdef int32_t[::1] los, his  # step_lo and step_hi
    cdef object pile_of, remaining
    cdef dict trains  # by pile, those that are not yet tasks
    cdef dict stacked, reclaimed  # by pile, the last end in its history

    def __init__(self, instance, history):
        cdef int32_t number, most = len(instance.piles) + len(instance.deliveries)
        self.pile_of, self.remaining = piles_by_id(instance).__getitem__, history.remaining
        self.loads, self.piles, self.tonnes, self.stacking = [], [], [], []
        self.rows = Table.zeros(TASK, most)
        self.los, self.his = filled("i", most), filled("i", most)
        self.trains, self.stacked, self.reclaimed = {}, {}, {}
        for train in sorted(instance.deliveries, key=attrgetter("arrival")):
            self.trains.setdefault(train.pile, []).append(train)
        for spell in history.spells:
            ends = self.reclaimed if spell.delivery is None else self.stacked
            ends[spell.pile] = max(spell.end, ends.get(spell.pile, NEVER))
        ships = instance.ships
        berthings = [ship.berthing for ship in ships]
        self.ends = [None] * len(ships)
        for number in sorted(range(len(ships)), key=berthings.__getitem__):
            self.ends[number] = self.add_ship(number, ships[number])
        for id in list(self.trains):
            self.add_trains(id, -1)
        most = len(self.loads)
        self.rows = self.tasks = self.rows.base.first(most)
        self.step_lo, self.step_hi = self.los.base[:most], self.his.base[:most]

    @property
    def keys(self):
        if self.known_keys is None:
            self.known_keys = list(map(key_of, self.loads))
        return self.known_keys

    cdef tuple add_ship(self, int32_t number, ship):
        """Gives the lo and hi of its first step that is left, and of its last."""
        cdef int64_t release, there = ship.berthing if ship.moored is None else ship.moored
        cdef int32_t lo, hi, first_lo = 0, first_hi = 0, last_lo = 0, last_hi = 0, index
        cdef list steps = [(entry,) if isinstance(entry, str) else entry for entry in ship.piles]
        if self.reclaimed:
            ends = [max([self.reclaimed.get(id, NEVER) for id in step]) for step in steps]
            last, second = nlargest(2, [*ends, NEVER])
        for index in range(len(steps)):
            release = there
            if self.reclaimed:
                release = later(there, second if ends[index] == last else last)
            lo = self.add_step(steps[index], number, release)
            hi = len(self.loads)
            if lo < hi:
                if first_lo == first_hi:
                    first_lo, first_hi = lo, hi
                self.link(last_lo, last_hi, lo, hi)
                last_lo, last_hi = lo, hi
        return first_lo, first_hi, last_lo, last_hi

    cdef int32_t add_step(self, step, int32_t ship, int64_t release) except -1:
        """Gives the number of its first task, which follows its piles' deliveries."""
        cdef dict supplies = {id: self.add_trains(id, ship) for id in step} if self.trains else None
        cdef int32_t lo = len(self.loads)
        cdef int64_t own
        for id in step:
            pile = self.pile_of(id)
            own = later(release, pile.ready or 0)
            if self.reclaimed:
                own = later(own, self.reclaimed.get(id, 0))
            self.add(pile, pile, ship, own, -1 if supplies is None else supplies[id])
        return lo

    cdef int32_t add_trains(self, id, int32_t ship) except -2:
        """Chain a pile's deliveries, and give the last one's number, or -1."""
        cdef int32_t supply = -1
        for train in self.trains.pop(id, ()):
            if self.add(train, self.pile_of(id), ship, train.arrival, supply):
                supply = len(self.loads) - 1
                self.stacking.append(supply)
        return supply

    cdef bint add(self, load, pile, int32_t ship, int64_t release, int32_t supply) except -1:
        """Add a task as a step of its own, unless history has left nothing of it."""
        tonnes = self.remaining.get(key_of(load), load.tonnes) if self.remaining else load.tonnes
        if not tonnes:
            return False
        cdef int32_t number = len(self.loads)
        cdef Task* task = &self.rows[number]
        self.loads.append(load)
        self.piles.append(pile)
        self.tonnes.append(tonnes)
        task.release, task.ship, task.supply, task.tide = later(release, 0), ship, supply, -1
        if self.stacked:
            task.release = later(task.release, self.stacked.get(pile.id, 0))
        if supply >= 0:
            self.rows[supply].after_lo, self.rows[supply].after_hi = number, number + 1
        self.los[number], self.his[number] = number, number + 1
        return True

    cdef void link(self, int32_t before_lo, int32_t before_hi, int32_t lo, int32_t hi) noexcept:
        """Make the tasks lo .. hi a step that follows another, which may be empty."""
        cdef int32_t task
        for task in range(before_lo, before_hi):
            self.rows[task].after_lo, self.rows[task].after_hi = lo, hi
        for task in range(lo, hi):
            self.rows[task].before_lo, self.rows[task].before_hi = before_lo, before_hi
            self.los[task], self.his[task] = lo, hi


def key_of(load):
    return "stack" if isinstance(load, Delivery) else "reclaim", load.id
