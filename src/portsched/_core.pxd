"""The task graph as C structs, the one timing routine and the one cost, inlined where used.

Times are whole minutes and lengths are half micrometres, so that a pile's middle is whole.
A pair x_lo, x_hi is a half-open range. solver/compile/layout.py mirrors the structs.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t


cdef struct Pace:
    # A distance takes (distance * unit + bias) // divisor minutes.
    int64_t unit
    int64_t bias
    int64_t divisor
    double inverse  # 1 / divisor

cdef struct Task:
    int64_t release  # the earliest start, whatever its predecessors do
    int64_t lag  # after the tasks before_lo .. before_hi
    int32_t before_lo
    int32_t before_hi
    int32_t supply  # the delivery that must end first, or -1
    int32_t after_lo  # the tasks that wait for it
    int32_t after_hi
    int32_t mode_lo
    int32_t mode_hi
    int32_t ship  # -1 for a delivery to stock

cdef struct Mode:
    # One way to do a task. A task's modes lie side by side, and so do those for one machine.
    int64_t place  # the pile's middle, to which the machine travels
    int64_t minutes
    int64_t earliest  # start, given history and where the rail's other machines begin
    int64_t set_off  # no travel before this
    int64_t left  # the pile's ends, less one rail gap for each machine to the left
    int64_t right
    double rate  # tonnes an hour; 0 where the minutes are given
    int32_t task
    int32_t machine
    int32_t held_lo  # links[held_lo:held_hi] are the shared equipment that it holds
    int32_t held_hi
    int32_t calendar_lo  # links[calendar_lo:calendar_hi] are the calendars that its work avoids
    int32_t calendar_hi
    uint8_t reclaims  # 0 if it stacks
    uint8_t changed  # differs from the earlier plan
    uint8_t plain  # no rail, shared equipment or downtime applies
    uint8_t closes  # is in its ship's last step

cdef struct Machine:
    Pace travel
    Pace clearing  # at the rail's lowest speed
    int64_t longest_clearing  # no task holds up a rail for longer than this after its end
    int64_t place  # where history leaves it
    int64_t free  # and when
    int32_t rail_lo  # links[rail_lo:rail_hi] are the machines on its rail, left to right
    int32_t rail_at  # its own link among them
    int32_t rail_hi
    int32_t calendar  # its own downtime, which stops travel as well as work; or -1

cdef struct Ship:
    int64_t berthing
    int64_t due  # ENDLESS if it has none
    int64_t finish  # of its history
    int64_t work  # the least minutes of reclaiming left
    double demurrage  # per day
    int32_t last_lo  # the tasks of its last step
    int32_t last_hi

cdef struct Span:
    int64_t start
    int64_t end

cdef struct Slot:
    # A task as planned.
    int64_t start
    int64_t end
    int64_t place
    int32_t travel  # minutes, just before the start
    int32_t mode
    int32_t previous  # the slot before it on its machine
    int32_t cause  # the slot whose end holds it back, or -1

cdef struct ProblemData:
    const Task* tasks
    const Mode* modes
    const Machine* machines
    const Ship* ships
    const int32_t* links  # lists of numbers, to which modes and machines hold ranges
    const int32_t* calendars  # spans[calendars[c]:calendars[c + 1]], sorted, then an endless one
    const Span* spans
    const uint8_t* coupled  # machine by machine; read it through `may_delay` and `compete`
    int32_t task_count
    int32_t mode_count
    int32_t machine_count
    int32_t ship_count
    int32_t calendar_count
    int32_t resource_count  # machines, then shared equipment
    int64_t past_makespan  # of history
    int64_t past_travel
    bint early_travel  # a machine may set off before its task is ready

cdef struct Schedule:
    # What is planned so far.
    Slot* slots
    int32_t* latest  # by resource: the last slot on it
    int32_t* hints  # where each calendar was last looked at

cdef struct Figures:
    # A plan's figures, or an objective as a weight on each. Python sees a dict by name.
    double makespan
    double ship_time
    double demurrage  # times 1440, to stay whole where the rates are
    double travel
    double changes  # tasks whose mode is `changed`

cdef struct ShipFigures:
    # One ship's part in the Figures of the same names.
    double ship_time
    double demurrage


cdef class Graph:
    cdef ProblemData data
    cdef list arrays


cdef class Workspace:
    cdef Graph graph
    cdef ProblemData data
    cdef list blocks

    cdef void* reserve(self, size_t count, size_t size) except NULL
    cdef int make_schedule(self, Schedule* schedule, size_t slots) except -1


cdef inline int64_t later(int64_t a, int64_t b) noexcept nogil:
    return a if a > b else b


cdef inline int64_t minutes_for(const Pace* pace, int64_t distance) noexcept nogil:
    """Exact, and quicker than dividing: the floating-point quotient is off by one at most."""
    cdef int64_t dividend = distance * pace.unit + pace.bias
    cdef int64_t quotient = <int64_t>(dividend * pace.inverse)
    cdef int64_t rest = dividend - quotient * pace.divisor
    return quotient + (rest >= pace.divisor) - (rest < 0)


cdef inline int64_t travel_between(const Machine* machine, int64_t a, int64_t b) noexcept nogil:
    return minutes_for(&machine.travel, a - b if a > b else b - a)


cdef inline bint may_delay(const ProblemData* data, int32_t machine, int32_t other) noexcept nogil:
    """Whether any mode on one machine can hold back any mode on the other."""
    return data.coupled[machine * data.machine_count + other]


cdef inline bint compete(const ProblemData* data, int32_t choice, int32_t other) noexcept nogil:
    """Whether the order of two modes may matter. True too often only costs the search time."""
    return may_delay(data, data.modes[choice].machine, data.modes[other].machine)


cdef inline int64_t end_of(const Mode* mode, int64_t start) noexcept nogil:
    return start + mode.minutes


cdef inline void hold(Slot* slot, int64_t until, int32_t cause) noexcept nogil:
    """Let the slot start no sooner than `until`. No branch: it would be hard to predict."""
    cdef bint binds = until > slot.start
    slot.cause = cause if binds else slot.cause
    slot.start = until if binds else slot.start


cdef inline void await_predecessors(const Task* task, const Slot* slots, Slot* slot) noexcept nogil:
    """Set slot.start to the task's ready time. Here slots are numbered like tasks."""
    cdef int32_t other
    slot.start = task.release
    slot.cause = -1
    for other in range(task.before_lo, task.before_hi):
        hold(slot, slots[other].end + task.lag, other)
    if task.supply >= 0:
        hold(slot, slots[task.supply].end, task.supply)


cdef inline void clear_rail(
    const ProblemData* data, const Schedule* schedule, const Mode* mode, Slot* slot
) noexcept nogil:
    """Wait until the rail's other machines can have backed away from their tasks in the way."""
    cdef const Machine* machine = &data.machines[mode.machine]
    cdef const Slot* other
    cdef int32_t link, index
    cdef int64_t overlap
    for link in range(machine.rail_lo, machine.rail_hi):
        if link == machine.rail_at:
            continue
        index = schedule.latest[data.links[link]]
        other = &schedule.slots[index]
        while other.mode >= 0 and other.end + machine.longest_clearing > slot.start:
            if link < machine.rail_at:
                overlap = data.modes[other.mode].right - mode.left
            else:
                overlap = mode.right - data.modes[other.mode].left
            if overlap > 0:
                hold(slot, other.end + minutes_for(&machine.clearing, overlap), index)
            index = other.previous
            other = &schedule.slots[index]


cdef inline const Span* next_downtime(
    const ProblemData* data, int32_t* hints, int32_t calendar, int64_t time
) noexcept nogil:
    """The calendar's first span that ends after `time`."""
    cdef int32_t low = data.calendars[calendar], high = hints[calendar], middle
    if data.spans[high].end <= time:
        low, high = high + 1, data.calendars[calendar + 1] - 1
    elif high == low or data.spans[high - 1].end <= time:
        return &data.spans[high]
    while low < high:
        middle = (low + high) >> 1
        if data.spans[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    hints[calendar] = low
    return &data.spans[low]


cdef inline int64_t fit(
    const ProblemData* data, int32_t* hints, int32_t calendar,
    int64_t start, int64_t lead, int64_t minutes,
) noexcept nogil:
    """The first start from which [start - lead, start + minutes) meets no downtime."""
    if calendar < 0:
        return start
    cdef const Span* span = next_downtime(data, hints, calendar, start - lead)
    while span.start < start + minutes:
        start = span.end + lead
        span += 1
    return start


cdef inline void avoid_downtime(
    const ProblemData* data, int32_t* hints, const Mode* mode, Slot* slot
) noexcept nogil:
    """Put the start off until it suits the machine's calendar and all of the mode's at once."""
    cdef int32_t link, own = data.machines[mode.machine].calendar
    cdef int64_t start = slot.start, fitted
    while True:
        start = fitted = fit(data, hints, own, start, slot.travel, mode.minutes)
        for link in range(mode.calendar_lo, mode.calendar_hi):
            start = fit(data, hints, data.links[link], start, 0, mode.minutes)
        if start == fitted:
            break
    hold(slot, start, -1)


cdef inline void await_resources(
    const ProblemData* data, const Schedule* schedule, const Mode* mode, Slot* slot
) noexcept nogil:
    cdef int32_t link, user
    for link in range(mode.held_lo, mode.held_hi):
        user = schedule.latest[data.links[link]]
        hold(slot, schedule.slots[user].end, user)
    clear_rail(data, schedule, mode, slot)
    avoid_downtime(data, schedule.hints, mode, slot)


cdef inline void time_mode(
    const ProblemData* data, const Schedule* schedule, const Mode* mode, Slot* slot
) noexcept nogil:
    """When can this task start in this mode, after all that the schedule holds?

    On entry slot.start is the task's ready time and slot.cause what set it.
    """
    cdef const Machine* machine = &data.machines[mode.machine]
    cdef int32_t previous = schedule.latest[mode.machine]
    cdef int64_t travel = travel_between(machine, schedule.slots[previous].place, mode.place)
    if not data.early_travel:
        slot.start += travel
    hold(slot, schedule.slots[previous].end + travel, previous)
    hold(slot, later(mode.set_off + travel, mode.earliest), -1)
    slot.travel = <int32_t>travel
    if not mode.plain:
        await_resources(data, schedule, mode, slot)
    slot.end = end_of(mode, slot.start)
    slot.place = mode.place
    slot.previous = previous


cdef inline void process(
    const ProblemData* data, const Schedule* schedule, int32_t choice, Slot* slot
) noexcept nogil:
    """`time_mode` for the mode of this number."""
    time_mode(data, schedule, &data.modes[choice], slot)
    slot.mode = choice


cdef inline void occupy(
    const ProblemData* data, int32_t* latest, int32_t choice, int32_t index
) noexcept nogil:
    """Make slot `index` the last on its machine and on all that its mode holds."""
    cdef const Mode* mode = &data.modes[choice]
    cdef int32_t link
    latest[mode.machine] = index
    for link in range(mode.held_lo, mode.held_hi):
        latest[data.links[link]] = index


cdef inline int32_t append(
    const ProblemData* data, Schedule* schedule, int32_t choice
) noexcept nogil:
    """Plan a task whose predecessors are planned, in the slot of its own number."""
    cdef int32_t task = data.modes[choice].task
    cdef Slot slot
    await_predecessors(&data.tasks[task], schedule.slots, &slot)
    process(data, schedule, choice, &slot)
    schedule.slots[task] = slot
    occupy(data, schedule.latest, choice, task)
    return task


cdef inline void clear_schedule(
    const ProblemData* data, Schedule* schedule, int32_t base
) noexcept nogil:
    """Nothing is planned. The resource_count slots from `base` on stand for the starting state."""
    cdef int32_t index
    for index in range(data.resource_count):
        schedule.slots[base + index] = Slot(0, 0, 0, 0, -1, -1, -1)
        schedule.latest[index] = base + index
    for index in range(data.machine_count):
        schedule.slots[base + index].end = data.machines[index].free
        schedule.slots[base + index].place = data.machines[index].place


cdef inline int64_t finish_of(const Ship* ship, const Slot* slots) noexcept nogil:
    cdef int64_t finish = ship.finish
    cdef int32_t task
    for task in range(ship.last_lo, ship.last_hi):
        finish = later(finish, slots[task].end)
    return finish


cdef inline ShipFigures ship_figures(const Ship* ship, double finish) noexcept nogil:
    """What a ship adds to the figures if its last task ends then. Nothing else says so.

    The bounds rely on no figure falling as the finish grows.
    """
    return ShipFigures(finish - ship.berthing, max(0.0, finish - ship.due) * ship.demurrage)


cdef inline void add_ship(Figures* figures, const Ship* ship, double finish) noexcept nogil:
    cdef ShipFigures own = ship_figures(ship, finish)
    figures.ship_time += own.ship_time
    figures.demurrage += own.demurrage


cdef inline double ship_cost(
    const Figures* weights, const Ship* ship, double finish
) noexcept nogil:
    cdef ShipFigures own = ship_figures(ship, finish)
    return weights.ship_time * own.ship_time + weights.demurrage * own.demurrage


cdef inline double ship_slope(const Figures* weights, const Ship* ship, double end) noexcept nogil:
    """What the minute up to `end` costs. Subtracting before weighing keeps it exact."""
    cdef ShipFigures now = ship_figures(ship, end), before = ship_figures(ship, end - 1)
    return (
        weights.ship_time * (now.ship_time - before.ship_time)
        + weights.demurrage * (now.demurrage - before.demurrage)
    )


cdef inline double travel_cost(const Figures* weights, int64_t travel) noexcept nogil:
    return weights.travel * travel


cdef inline double mode_cost(
    const Figures* weights, const Mode* mode, int64_t travel
) noexcept nogil:
    """What it costs to do a task in this mode after this much travel, whenever that is."""
    return travel_cost(weights, travel) + weights.changes * mode.changed


cdef inline double weigh(const Figures* weights, const Figures* figures) noexcept nogil:
    return (
        weights.makespan * figures.makespan
        + weights.ship_time * figures.ship_time
        + weights.demurrage * figures.demurrage
        + weights.travel * figures.travel
        + weights.changes * figures.changes
    )


cdef void time_sequence(
    const ProblemData* data, Schedule* schedule, const int32_t* sequence
) noexcept nogil
cdef Figures figures_of(const ProblemData* data, const Slot* slots) noexcept nogil
