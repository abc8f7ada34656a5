"""Lays the relaxed problem out on cells of time: windows, the starts that calendars allow, costs.

Rounding every time down to its cell keeps a plan's order and keeps its tasks apart, and so does
cutting each task to a whole number of cells. No cost rises by that. Time stops at the horizon,
where nothing has a price. So each real plan is also one of the grid, at no greater cost.
"""

from libc.stdint cimport int32_t, int64_t

from portsched._core cimport (
    Graph,
    Mode,
    ProblemData,
    Ship,
    Slot,
    avoid_downtime,
    later,
    next_pause,
    next_span,
    sails,
    ship_cost,
)

cdef int64_t FAR = 2 ** 50  # minutes: beyond any horizon, and safe to add to


cdef class Grid(Workspace):
    def __init__(self, Graph graph, network, size_t room):
        """`network` is a network.Network. The tables get at most `room` bytes."""
        self.nodes, self.stays, self.terms = network.nodes, network.stays, network.terms
        self.priced, self.origin = network.priced, network.origin
        self.read_weights(&self.weights, network.weights)
        self.tables = <Table*>self.reserve(self.nodes.shape[0], sizeof(Table))
        self.windows = <Window*>self.reserve(self.stays.shape[0], sizeof(Window))
        self.hints = self.make_hints()
        self.memory, self.room = <char*>self.reserve(room, 1), room

    def set_cells(self, int32_t shift, int32_t horizon, bint nearest):
        """Choose the cells, and find each node's head and tail on them."""
        cdef int32_t stay, node
        cdef Window* window
        self.shift, self.horizon, self.used = shift, horizon, 0
        self.nearest = nearest and shift > 0
        self.bias = (<int64_t>1 << shift) // 2 - 1 if self.nearest else 0
        with nogil:
            for stay in range(self.stays.shape[0]):
                window = &self.windows[stay]
                window.head = horizon
                for node in range(self.stays[stay].node_lo, self.stays[stay].node_hi):
                    self.tables[node].lo = self.head_of(&self.nodes[node])
                    if self.nodes[node].kind == SAIL:
                        window.head = min(window.head, self.tables[self.nodes[node].first].lo)
                self.find_tails(&self.stays[stay])

    cdef int32_t cell_at(self, int64_t minute) noexcept nogil:
        return self.cells_in(later(0, minute - self.origin))

    cdef int32_t cells_in(self, int64_t minutes) noexcept nogil:
        # Halves go to the even cell: if all went up, a long queue would be much too long.
        minutes += self.bias + (minutes >> self.shift & self.nearest)
        return <int32_t>min(minutes >> self.shift, self.horizon)

    cdef int32_t head_of(self, const Node* node) noexcept nogil:
        cdef int32_t mode, head = self.tables[node.first].lo if node.first >= 0 else 0
        cdef int64_t start
        cdef Run run
        if node.kind == MOOR:
            head = max(self.cell_at(node.earliest), head + self.cells_in(node.lag))
        elif node.kind == BOTH:
            head = max(head, self.tables[node.second].lo)
        elif node.kind == EITHER:
            head = min(head, self.tables[node.second].lo)
        elif node.kind == SAIL:
            self.closing_cost(node, head, &head)
        else:
            head = self.horizon
            for mode in range(node.mode_lo, node.mode_hi):
                start = self.first_start(node, mode)
                # Once rounded, a later start may end sooner, if it meets no pause.
                while self.cell_at(start) + self.cells_in(self.data.modes[mode].minutes) < head:
                    start = self.next_run(node, mode, start, &run)
                    head = min(head, run.first + run.cells)
        return min(head, self.horizon)

    cdef void find_tails(self, const Stay* stay) noexcept nogil:
        cdef const Node* node
        cdef int32_t index, mode, least, tail
        for index in range(stay.node_lo, stay.node_hi):
            self.tables[index].tail = 0 if self.nodes[index].kind == SAIL else self.horizon
        for index in range(stay.node_hi - 1, stay.node_lo - 1, -1):
            node, least = &self.nodes[index], 0
            if node.kind == TASK:
                least = self.horizon
                for mode in range(node.mode_lo, node.mode_hi):
                    least = min(least, self.cells_in(self.data.modes[mode].minutes))
            tail = self.tables[index].tail + least
            if node.first >= stay.node_lo:
                self.tables[node.first].tail = min(self.tables[node.first].tail, tail)
            if node.second >= 0:
                self.tables[node.second].tail = min(self.tables[node.second].tail, tail)

    cdef int64_t first_start(self, const Node* node, int32_t mode) noexcept nogil:
        """The first minute in the first cell in which a mode can start."""
        cdef int64_t trip = self.cells_in(self.terms[mode].trip), cell = trip
        if node.first >= 0:
            cell = later(cell, self.tables[node.first].lo + (trip if node.waits else 0))
        return later(self.terms[mode].head, self.origin + (cell << self.shift) - self.bias)

    cdef int64_t next_run(
        self, const Node* node, int32_t mode, int64_t start, Run* run
    ) noexcept nogil:
        """The first run of starts from this minute on. Gives the minute after it."""
        cdef const Mode* record = &self.data.modes[mode]
        cdef Slot slot
        slot.start, slot.travel, slot.cause = start, <int32_t>self.terms[mode].trip, -1
        avoid_downtime(&self.data, self.hints, record, &slot)
        cdef int64_t slack = slack_of(&self.data, self.hints, record, &slot)
        self.work += 10 if record.plain else 40
        run.mode, run.cells = mode, self.cells_in(slot.end - slot.start)
        run.first, run.last = self.cell_at(slot.start), self.cell_at(slot.start + slack)
        run.trip = self.cells_in(slot.travel)
        run.lead = run.trip if node.waits else 0
        return slot.start + slack + 1

    cdef double closing_cost(self, const Node* node, int32_t cell, int32_t* free) noexcept nogil:
        """The least that it costs to end loading in a cell, and when the berth is then free."""
        cdef int64_t loaded = later(node.earliest, self.origin + (<int64_t>cell << self.shift))
        if node.ship < 0:
            free[0] = self.cell_at(loaded)
            return self.weights.trains * (loaded - node.earliest)
        cdef const Ship* ship = &self.data.ships[node.ship]
        cdef int64_t sailed = sails(&self.data, self.hints, ship, node.tide, loaded)
        free[0] = self.cell_at(sailed + node.lag)
        return ship_cost(&self.data, &self.weights, node.ship, loaded, sailed)

    cdef bint lay_out(self, int32_t stay, int32_t until) noexcept nogil:
        """Make room for the plans of a stay that end loading by a cell. False if there is none."""
        cdef const Stay* record = &self.stays[stay]
        cdef const Node* node
        cdef Table* table
        cdef int32_t index
        until = self.windows[stay].until = min(max(until, self.windows[stay].head), self.horizon)
        for index in range(record.node_lo, record.node_hi):
            node, table = &self.nodes[index], &self.tables[index]
            table.hi = until if until == self.horizon else until - table.tail
            if node.kind == TASK and not self.list_runs(node, table):
                return False
            if node.kind == SAIL and not self.list_closings(node, table, record.followed):
                return False
            table.values = <double*>self.take(max(0, table.hi - table.lo + 1), sizeof(double))
            if table.values == NULL:
                return False
        return True

    cdef bint list_runs(self, const Node* node, Table* table) noexcept nogil:
        cdef int32_t mode, last
        cdef int64_t start
        cdef Run run
        cdef Run* previous
        table.runs, table.run_count = <Run*>(self.memory + self.used), 0
        for mode in range(node.mode_lo, node.mode_hi):
            start, previous = self.first_start(node, mode), NULL
            last = table.hi - 1
            if table.hi < self.horizon:
                last = table.hi - self.cells_in(self.data.modes[mode].minutes)
            while self.cell_at(start) <= last:
                start = self.next_run(node, mode, start, &run)
                run.last = min(run.last, last if table.hi == self.horizon else table.hi - run.cells)
                if run.first > run.last:
                    continue
                if previous and previous.cells == run.cells and previous.last + 1 >= run.first:
                    previous.last = run.last
                    continue
                previous = <Run*>self.take(1, sizeof(Run))
                if previous == NULL:
                    return False
                previous[0] = run
                table.run_count += 1
        return True

    cdef bint list_closings(self, const Node* node, Table* table, bint followed) noexcept nogil:
        cdef int32_t cell, lo = self.tables[node.first].lo, count = max(0, table.hi - lo + 1)
        table.costs = <double*>self.take(count, sizeof(double))
        table.frees = <int32_t*>self.take(count + count % 2, sizeof(int32_t))
        if table.costs == NULL or table.frees == NULL:
            return False
        for cell in range(count):
            table.costs[cell] = self.closing_cost(node, lo + cell, &table.frees[cell])
        table.hi = table.frees[count - 1] if followed else -1
        self.work += 8 * count
        return True

    cdef void* take(self, size_t count, size_t size) noexcept nogil:
        if self.used + count * size > self.room:
            return NULL
        self.used += count * size
        return self.memory + self.used - count * size


cdef int64_t slack_of(
    const ProblemData* data, int32_t* hints, const Mode* mode, const Slot* slot
) noexcept nogil:
    """By how many minutes a task can be put off, and still be allowed and last as long."""
    cdef int32_t link, own = data.machines[mode.machine].calendar
    cdef int64_t slack = FAR
    if mode.pause_hi > mode.pause_lo:  # while neither end reaches a pause, it spans the same ones
        slack = min(slack, next_pause(data, hints, mode, slot.start).start - 1 - slot.start)
        slack = min(slack, next_pause(data, hints, mode, slot.end).start - slot.end)
    if own >= 0:
        slack = min(slack, next_span(data, hints, own, slot.end).start - slot.end)
    for link in range(mode.calendar_lo, mode.calendar_hi):
        slack = min(slack, next_span(data, hints, data.links[link], slot.end).start - slot.end)
    return slack
