"""What the rest of a partial plan will cost: a Lagrangian relaxation that rolls with the beam.

The days ahead are cut into cells, and each machine, shared equipment and stretch of rail has a
price in each cell. A chain then plans by itself, by dynamic programming, paying for what it uses.
Prices rise where chains collide and fall where a resource is idle.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.string cimport memset

from portsched._core cimport (
    Graph,
    Mode,
    Ship,
    Slot,
    Task,
    Workspace,
    avoid_downtime,
    end_weight,
    later,
    mode_cost,
    ready_after,
    ship_cost,
    tide_wait,
)
from portsched.solver.search.beam._partial cimport OpenTask, PartialPlan, Step
from portsched.solver.search._random cimport below


@cython.final
cdef class Relaxation(Workspace):
    def __init__(self, Graph graph, estimates, uint64_t seed):
        """`estimates` is an estimates.Estimates."""
        parts = estimates.decomposition
        self.steps, self.roots = estimates.steps, parts.roots
        self.read_weights(&self.weights, estimates.weights)
        self.footprint_of, self.footprints = parts.footprint_of, parts.footprints
        self.footprint_bounds, self.priced_count = parts.footprint_bounds, parts.priced_count
        self.knee, self.curvature = estimates.knee, estimates.curvature
        self.step_size, self.stretch = estimates.variant.step_size, estimates.variant.stretch
        self.width, self.size = estimates.cell_minutes, estimates.cells
        self.travel, self.capacity = estimates.travel, estimates.rows
        self.per_minute, self.random = 1.0 / self.width, seed
        cdef size_t cells = self.capacity * self.size, priced = self.priced_count * self.size
        cdef size_t chain_count = self.roots.shape[0]
        self.rows = <Row*>self.reserve(self.data.task_count, sizeof(Row))
        self.chains = <Chain*>self.reserve(chain_count, sizeof(Chain))
        self.active = <int32_t*>self.reserve(chain_count, sizeof(int32_t))
        self.unreached = <double*>self.reserve(chain_count + 1, sizeof(double))
        self.listed = <int32_t*>self.reserve(self.capacity, sizeof(int32_t))
        self.cells = <Cell*>self.reserve(cells, sizeof(Cell))
        self.afters = <float*>self.reserve(cells, sizeof(float))
        self.scratch = <float*>self.reserve(4 * self.size, sizeof(float))
        self.prices = <float*>self.reserve(priced, sizeof(float))
        self.means = <float*>self.reserve(priced, sizeof(float))
        self.loads = <float*>self.reserve(priced, sizeof(float))
        self.totals = <float*>self.reserve(priced, sizeof(float))
        self.footprint_totals = <float*>self.reserve(
            self.footprint_bounds.shape[0] * self.size, sizeof(float)
        )
        self.lengths = <float*>self.reserve(self.capacity, sizeof(float))
        self.hints = self.make_hints()

    def mean_prices(self):
        """The price of a minute as the beam sees it, by priced resource and cell."""
        cells = range(self.size)
        return [[self.means[r * self.size + c] for c in cells] for r in range(self.priced_count)]

    cdef bint refresh(self, const PartialPlan* plans, int32_t count, int32_t rounds) noexcept nogil:
        """Make tables for all that these plans have reached or soon will. False if too many."""
        cdef int32_t _, index, item, root, reclaims, first_root = plans[0].next_root, last_root = 0
        cdef int64_t now = INT64_MAX
        self.epoch += 1
        self.active_count = self.listed_count = self.used = 0
        for index in range(count):
            now = min(now, plans[index].now)
            first_root = min(first_root, plans[index].next_root)
            last_root = max(last_root, plans[index].next_root)
            for item in range(plans[index].open_count):
                self.reach(plans[index].open_tasks[item].task, plans[index].open_tasks[item].ready)
        self.move_origin(now)
        for root in range(first_root, self.roots.shape[0]):
            now = self.data.tasks[self.roots[root]].release
            if root >= last_root and cell_at(self, now) >= self.size:
                break
            self.reach(self.roots[root], now)
            last_root = max(last_root, root + 1)
        self.root_end = last_root
        for reclaims in range(2):  # deliveries first: piles wait for them
            for index in range(self.active_count):
                if self.steps[self.chains[self.active[index]].head].reclaims == reclaims:
                    if not self.lay_out(self.active[index]):
                        return False
        for _ in range(rounds):
            self.add_up(self.prices)
            self.fill_tables()
            self.adjust_prices(&plans[below(&self.random, count)], min(1.0, 1.5 / rounds))
        self.add_up(self.means)
        self.fill_tables()
        self.unreached[last_root] = 0
        for root in range(last_root - 1, first_root - 1, -1):
            self.unreached[root] = self.unreached[root + 1] + self.step_value(self.roots[root], 0)
        return True

    cdef double finish_cost(self, int32_t ship, double finish, int64_t wait) noexcept nogil:
        """A ship's share of the objective. Makespan is shared out by how late a ship ends."""
        cdef double near_end = max(0.0, finish - self.knee)
        cdef double own = ship_cost(&self.data, &self.weights, ship, finish, finish + wait)
        return own + self.curvature * near_end * near_end

    cdef int64_t wait_of(self, int32_t ship, int64_t finish) noexcept nogil:
        """How long a ship that is loaded then waits for the tide."""
        cdef const Ship* record = &self.data.ships[ship]
        return tide_wait(&self.data, self.hints, record.tide, finish + record.post_load)

    cdef void move_origin(self, int64_t now) noexcept nogil:
        cdef int64_t shift = (now - self.origin) // self.width
        cdef int32_t resource, cell, source
        cdef float* prices
        cdef float* means
        if shift <= 0:
            return
        self.origin += shift * self.width
        for resource in range(self.priced_count):
            prices, means = &self.prices[resource * self.size], &self.means[resource * self.size]
            for cell in range(self.size):
                source = <int32_t>min(cell + shift, self.size - 1)
                prices[cell], means[cell] = prices[source], means[source]

    cdef void reach(self, int32_t task, int64_t ready) noexcept nogil:
        cdef const Step* step = &self.steps[task]
        cdef Chain* chain = &self.chains[step.chain]
        cdef Row* row = &self.rows[step.lo]
        if row.seen == self.epoch:
            row.ready = min(row.ready, ready)
            return
        row.seen, row.ready = self.epoch, ready
        if chain.epoch != self.epoch:
            chain[0] = Chain(self.epoch, step.lo, step.lo)
            self.active[self.active_count] = step.chain
            self.active_count += 1
        elif step.depth < self.steps[chain.head].depth:
            chain.head = step.lo
        elif step.depth > self.steps[chain.tail].depth:
            chain.tail = step.lo

    cdef bint lay_out(self, int32_t chain) noexcept nogil:
        """Give rows to a chain's steps, as far as they can start within the cells."""
        cdef int32_t task, mode, step = self.chains[chain].head
        cdef int32_t needed = self.steps[self.chains[chain].tail].depth
        cdef int64_t shortest, ready = INT64_MAX
        cdef const Task* record = NULL
        cdef Row* row
        while step >= 0:
            if self.rows[step].seen == self.epoch:
                ready = min(ready, self.rows[step].ready)
            ready = later(ready, self.origin)
            if self.steps[step].depth > needed and (
                cell_at(self, ready) >= self.size or 2 * self.used > self.capacity
            ):
                break
            shortest = INT64_MAX
            for task in range(step, self.steps[step].hi):
                record, row = &self.data.tasks[task], &self.rows[task]
                row.epoch, row.expected = self.epoch, ready
                row.first = <int32_t>max(0.0, min(cell_at(self, ready) - 1, self.size - 2.0))
                row.modes, row.step = self.used, self.listed_count
                self.used += record.mode_hi - record.mode_lo
                if self.used > self.capacity:
                    return False
                self.mark_downtime(task)
                for mode in range(record.mode_lo, record.mode_hi):
                    shortest = min(
                        shortest, later(ready, record.release) + self.data.modes[mode].minutes
                    )
            self.listed[self.listed_count] = step
            self.listed_count += 1
            ready = shortest
            if not self.steps[step].reclaims and record.after_hi > record.after_lo:
                self.rows[record.after_lo].stacked = ready if self.steps[step].next < 0 else 0
            step = self.steps[step].next
            if step >= 0:
                ready += self.data.tasks[step].lag
        return True

    cdef void mark_downtime(self, int32_t task) noexcept nogil:
        """Rule out starts that calendars forbid, and see how much pauses stretch each mode."""
        cdef int32_t mode, cell, first = self.rows[task].first
        cdef int64_t time, total
        cdef const Mode* record
        cdef Cell* cells
        cdef Slot slot
        slot.travel, slot.cause = <int32_t>self.travel, -1
        for mode in range(self.data.tasks[task].mode_lo, self.data.tasks[task].mode_hi):
            record, cells, total = &self.data.modes[mode], cells_of(self, task, mode), 0
            slot.start, slot.end = 0, record.minutes
            for cell in range(first, self.size):
                time = self.origin + cell * self.width
                if not record.plain and slot.start <= time:
                    slot.start = time
                    avoid_downtime(&self.data, self.hints, record, &slot)
                cells[cell].blocked = slot.start > time + self.width // 2
                total += slot.end - slot.start
            self.lengths[row_of(self, task, mode)] = <float>(<double>total / (self.size - first))

    cdef void add_up(self, const float* prices) noexcept nogil:
        """Running totals of the prices, by resource and by footprint."""
        cdef int32_t resource, footprint, link, cell, size = self.size
        cdef float* totals
        cdef const float* source
        cdef const int32_t* bounds = &self.footprint_bounds[0]
        for resource in range(self.priced_count):
            totals, source = &self.totals[resource * size], &prices[resource * size]
            for cell in range(1, size):
                totals[cell] = totals[cell - 1] + source[cell - 1] * self.width
        for footprint in range(self.footprint_bounds.shape[0] - 1):
            totals = &self.footprint_totals[footprint * size]
            memset(totals, 0, size * sizeof(float))
            for link in range(bounds[footprint], bounds[footprint + 1]):
                source = &self.totals[self.footprints[link] * size]
                for cell in range(size):
                    totals[cell] += source[cell]
        self.work += (self.priced_count + self.footprints.shape[0] // 4) * size // 8

    cdef void fill_tables(self) noexcept nogil:
        cdef int32_t index, step, task, mode
        for index in range(self.listed_count - 1, -1, -1):
            step = self.listed[index]
            self.fill_after(step)
            for task in range(step, self.steps[step].hi):
                for mode in range(self.data.tasks[task].mode_lo, self.data.tasks[task].mode_hi):
                    self.fill_mode(task, mode)

    cdef void fill_after(self, int32_t step) noexcept nogil:
        """The cost of all that follows a step, for each cell in which it may end."""
        cdef const Task* task = &self.data.tasks[step]
        cdef const Row* pile = &self.rows[task.after_lo]  # if this is its last delivery
        cdef float* after = &self.afters[self.rows[step].step * self.size]
        cdef int32_t cell, following = self.steps[step].next
        cdef bint closes = self.data.modes[task.mode_lo].closes
        cdef int64_t end, lag = 0 if following < 0 else self.data.tasks[following].lag
        # The tables go straight on from their last two cells, so no tide may tilt those.
        cdef int64_t wait, last = self.origin + (self.size - 2) * self.width
        cdef double value, own = end_weight(&self.weights, &self.data.modes[task.mode_lo])
        for cell in range(self.rows[step].first, self.size):
            end = self.origin + cell * self.width
            value = own * (end - task.release)
            if closes:
                wait = self.wait_of(task.ship, min(end, last))
                value = self.finish_cost(task.ship, end, wait)
                end += wait
            if following >= 0 and self.rows[following].epoch == self.epoch:
                value += self.step_value(following, end + lag)
            elif following >= 0:
                end = later(end + lag, self.data.tasks[following].release)
                value += self.steps[following].weight * (end - self.origin)
            elif not self.steps[step].reclaims:
                value += self.steps[step].weight * (end - task.release)
                if task.after_hi > task.after_lo and pile.epoch == self.epoch:
                    end -= later(pile.expected, pile.stacked)
                    value += self.steps[task.after_lo].weight * later(0, end)
            after[cell] = <float>value
        self.work += (self.size - self.rows[step].first)

    cdef void fill_mode(self, int32_t task, int32_t mode) noexcept nogil:
        cdef double minutes = self.lengths[row_of(self, task, mode)]
        cdef Cell* cells = cells_of(self, task, mode)
        cdef int32_t cell, size = self.size, first = self.rows[task].first
        cdef const float* afters = &self.afters[self.rows[task].step * size]
        cdef const float* totals = &self.footprint_totals[self.footprint_of[mode] * size]
        cdef double taken = (minutes + self.travel) * self.per_minute
        cdef double lasts = minutes * self.stretch * self.per_minute
        cdef float own = <float>mode_cost(&self.weights, mode, 0), value
        cdef float* after = self.scratch
        cdef float* paid = self.scratch + size
        cdef Cell best = Cell(0, 0, 0, 0)
        shifted(after, afters, first, size, lasts)
        shifted(paid, totals, first, size, taken)
        # Backwards, so that each cell has the best of starting there or waiting.
        for cell in range(size - 1, first - 1, -1):
            value = own + after[cell] + paid[cell] - totals[cell]
            if cell >= size - 2 or (value <= best.value and not cells[cell].blocked):
                best = Cell(value, after[cell], cell, 0)
            cells[cell].value, cells[cell].after = best.value, best.after
            cells[cell].start = best.start
        self.work += (size - first) // 4

    cdef double step_value(self, int32_t step, int64_t ready) noexcept nogil:
        """The cost of a step and the rest of its chain. Its slowest task decides what follows."""
        cdef int32_t task, mode
        cdef int64_t start
        cdef double value, after, least, least_after = 0, paid = 0, rest = -1e300
        for task in range(step, self.steps[step].hi):
            start = later(later(ready, self.data.tasks[task].release), self.rows[task].stacked)
            start += 0 if self.data.early_travel else self.travel
            least = 1e300
            for mode in range(self.data.tasks[task].mode_lo, self.data.tasks[task].mode_hi):
                value = value_of(self, task, mode, start, &after)
                if value < least:
                    least, least_after = value, after
            paid += least - least_after
            rest = max(rest, least_after)
        return paid + rest

    cdef void adjust_prices(self, const PartialPlan* plan, float blend) noexcept nogil:
        """One subgradient step, on the loads when every chain goes its own way from `plan`."""
        cdef int32_t index, resource, cell, first, step, size = self.size
        cdef const OpenTask* item
        cdef int64_t end = 0
        cdef double total = 0, heaviest = 0
        cdef float step_size, late
        cdef float* prices
        memset(self.loads, 0, self.priced_count * size * sizeof(float))
        for index in range(plan.open_count):
            item = &plan.open_tasks[index]
            step = self.steps[item.task].lo
            end = later(later(end, item.step_end), self.follow(plan, item.task, item.ready))
            if index + 1 == plan.open_count or self.steps[item[1].task].lo != step:
                self.follow_on(plan, self.steps[step].next, end)
                total += self.steps[step].weight
                heaviest, end = max(heaviest, self.steps[step].weight), 0
        for index in range(plan.next_root, self.root_end):
            self.follow_on(plan, self.roots[index], 0)
        # A price is of the order of the cost of delay to the chains that share a machine.
        step_size = <float>(self.step_size * max(heaviest / 2, total / self.data.machine_count))
        for resource in range(self.priced_count):
            prices = &self.prices[resource * size]
            first = <int32_t>min(cell_at(self, later(plan.now, plan.busy[resource])) + 1, size)
            for cell in range(max(0, first), size - 2):
                # Capacity is 1. The load is capped, lest one pile-up throw a price far off.
                prices[cell] += step_size * (min(self.loads[resource * size + cell], 3) - 1)
                prices[cell] = max(prices[cell], 0)
            # The last two cells stand for all later time, at the mean of the far half.
            late = 0
            for cell in range(size // 2, size - 2):
                late += prices[cell]
            prices[size - 2] = prices[size - 1] = late / (size - 2 - size // 2)
        for index in range(self.priced_count * size):
            self.means[index] += blend * (self.prices[index] - self.means[index])

    cdef void follow_on(self, const PartialPlan* plan, int32_t step, int64_t ready) noexcept nogil:
        cdef int32_t task
        cdef int64_t end
        while step >= 0 and self.rows[step].epoch == self.epoch:
            ready = ready_after(&self.data, self.hints, &self.data.tasks[step], ready)
            end = 0
            for task in range(step, self.steps[step].hi):
                self.rows[task].expected = later(ready, self.data.tasks[task].release)
                end = later(end, self.follow(plan, task, self.rows[task].expected))
            step, ready = self.steps[step].next, end

    cdef int64_t follow(self, const PartialPlan* plan, int32_t task, int64_t ready) noexcept nogil:
        """Load the resources of a task's cheapest mode, and give its end."""
        cdef int32_t mode, link, cell, best = 0
        cdef int64_t start, best_start = 0
        cdef double value, after, low, high, least = 1e300
        cdef float* loads
        ready = later(later(ready, plan.now), self.rows[task].stacked)
        ready += 0 if self.data.early_travel else self.travel
        for mode in range(self.data.tasks[task].mode_lo, self.data.tasks[task].mode_hi):
            start = later(ready, plan.busy[self.data.modes[mode].machine])
            value = value_of(self, task, mode, start, &after)
            if value < least:
                least, best, best_start = value, mode, start
        cdef double minutes = self.lengths[row_of(self, task, best)]
        low = cell_at(self, best_start)
        if low < self.size - 2:
            cell = max(<int32_t>(low + 0.5), self.rows[task].first)
            if cells_of(self, task, best)[cell].start > cell:
                low = cells_of(self, task, best)[cell].start
                best_start = self.origin + <int64_t>low * self.width
            high = low + (minutes + self.travel) * self.per_minute
            high = min(high, self.size)
            mode = self.footprint_of[best]
            for link in range(self.footprint_bounds[mode], self.footprint_bounds[mode + 1]):
                loads = &self.loads[self.footprints[link] * self.size]
                cell = <int32_t>low
                while cell < high:
                    loads[cell] += <float>(min(high, cell + 1.0) - max(low, <double>cell))
                    cell += 1
        return best_start + <int64_t>(minutes * self.stretch)


cdef inline void shifted(
    float* target, const float* table, int32_t first, int32_t size, double shift
) noexcept nogil:
    """target[cell] = the table at cell + shift, for every cell from `first`."""
    cdef int32_t cell, whole = <int32_t>min(shift, size)
    cdef int32_t inside = max(first, size - 1 - whole)
    cdef float part = <float>(shift - whole), slope = table[size - 1] - table[size - 2]
    for cell in range(first, inside):
        target[cell] = table[cell + whole] + part * (table[cell + whole + 1] - table[cell + whole])
    for cell in range(inside, size):
        target[cell] = table[size - 1] + slope * (cell + whole - size + 1 + part)
