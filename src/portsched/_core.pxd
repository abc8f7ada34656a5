"""The task graph as C structs, and the one timing routine, inlined wherever plans are timed."""

from libc.stdint cimport int32_t, int64_t, uint8_t


cdef struct Pace:
    # A distance takes (distance * unit + bias) // divisor minutes.
    int64_t unit
    int64_t bias
    int64_t divisor
    double inverse

cdef struct Task:
    int64_t release
    int64_t lag  # after the tasks before_lo .. before_hi
    int32_t before_lo
    int32_t before_hi
    int32_t supply  # the delivery that must end first, or -1
    int32_t after_lo
    int32_t after_hi
    int32_t mode_lo
    int32_t mode_hi
    int32_t ship  # -1 for a delivery to stock

cdef struct Mode:
    # One way to do a task. Lengths are in half micrometres.
    int64_t place
    int64_t minutes
    int64_t earliest  # start, given history and where the rail's other machines begin
    int64_t set_off  # no travel before this
    int64_t left  # the pile's ends, less one rail gap for each machine to the left
    int64_t right
    int32_t task
    int32_t machine
    int32_t calendar  # the berth's downtime, or -1
    uint8_t reclaims
    uint8_t changed  # differs from the earlier plan
    uint8_t plain  # no rail, conveyor or downtime applies
    uint8_t closes  # is in its ship's last step

cdef struct Machine:
    Pace travel
    Pace clearing  # at the rail's lowest speed
    int64_t longest_clearing
    int64_t place
    int64_t free
    int32_t rail_lo  # links[rail_lo:rail_hi] are the machines on its rail, left to right
    int32_t rail_at
    int32_t rail_hi
    int32_t conveyor_lo  # links[conveyor_lo:conveyor_hi] are its conveyors' places in a latest
    int32_t conveyor_hi
    int32_t calendar  # its own downtime, or -1
    int32_t conveyor_calendar
    int32_t padding

cdef struct Ship:
    int64_t berthing
    int64_t due
    int64_t finish  # of its history
    int64_t work  # the least minutes of reclaiming left
    double demurrage  # per day
    int32_t last_lo  # its last step
    int32_t last_hi

cdef struct Span:
    int64_t start
    int64_t end

cdef struct Slot:
    # A task as planned.
    int64_t start
    int64_t end
    int64_t place
    int32_t travel
    int32_t mode
    int32_t previous  # the slot before it on its machine
    int32_t cause  # the slot whose end holds it back, or -1

cdef struct ProblemData:
    const Task* tasks
    const Mode* modes
    const Machine* machines
    const Ship* ships
    const int32_t* links
    const int32_t* calendars  # spans[calendars[c]:calendars[c + 1]], sorted, then an endless one
    const Span* spans
    const uint8_t* coupled  # machine by machine: the same, or sharing a rail or conveyor
    int32_t task_count
    int32_t mode_count
    int32_t machine_count
    int32_t ship_count
    int32_t calendar_count
    int32_t resource_count  # machines, then shared conveyors
    int64_t past_makespan
    int64_t past_travel
    bint early_travel

cdef struct Schedule:
    # What is planned so far. A latest names the last slot on each machine and conveyor.
    Slot* slots
    int32_t* latest
    int32_t* hints  # where each calendar was last looked at

cdef struct Figures:
    double makespan
    double ship_time
    double demurrage  # times 1440, to stay whole where the rates are
    double travel
    double changes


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


cdef inline void hold(Slot* slot, int64_t until, int32_t cause) noexcept nogil:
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
    const ProblemData* data, int32_t* hints, int32_t calendar, int64_t start, int64_t lead, int64_t minutes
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
    cdef const Machine* machine = &data.machines[mode.machine]
    cdef int32_t conveyors = machine.conveyor_calendar if mode.reclaims else -1
    cdef int64_t start = slot.start, fitted
    while True:
        fitted = fit(data, hints, machine.calendar, start, slot.travel, mode.minutes)
        start = fit(data, hints, conveyors, fitted, 0, mode.minutes)
        start = fit(data, hints, mode.calendar, start, 0, mode.minutes)
        if start == fitted:
            break
    hold(slot, start, -1)


cdef inline void await_resources(
    const ProblemData* data, const Schedule* schedule, const Mode* mode, Slot* slot
) noexcept nogil:
    cdef const Machine* machine = &data.machines[mode.machine]
    cdef int32_t link, user
    if mode.reclaims:
        for link in range(machine.conveyor_lo, machine.conveyor_hi):
            user = schedule.latest[data.links[link]]
            hold(slot, schedule.slots[user].end, user)
    clear_rail(data, schedule, mode, slot)
    avoid_downtime(data, schedule.hints, mode, slot)


cdef inline void time_mode(
    const ProblemData* data, const Schedule* schedule, const Mode* mode, Slot* slot
) noexcept nogil:
    """When can this task start on this machine, after all that the schedule holds?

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
    slot.end = slot.start + mode.minutes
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
    """Make slot `index` the last on its machine and conveyors."""
    cdef const Mode* mode = &data.modes[choice]
    cdef const Machine* machine = &data.machines[mode.machine]
    cdef int32_t link
    latest[mode.machine] = index
    if not mode.plain and mode.reclaims:
        for link in range(machine.conveyor_lo, machine.conveyor_hi):
            latest[data.links[link]] = index


cdef inline int32_t append(const ProblemData* data, Schedule* schedule, int32_t choice) noexcept nogil:
    """Plan a task whose predecessors are planned, in the slot of its own number."""
    cdef int32_t task = data.modes[choice].task
    cdef Slot slot
    await_predecessors(&data.tasks[task], schedule.slots, &slot)
    process(data, schedule, choice, &slot)
    schedule.slots[task] = slot
    occupy(data, schedule.latest, choice, task)
    return task


cdef inline void clear_schedule(const ProblemData* data, Schedule* schedule, int32_t base) noexcept nogil:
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


cdef void time_sequence(const ProblemData* data, Schedule* schedule, const int32_t* sequence) noexcept nogil
cdef Figures figures_of(const ProblemData* data, const Slot* slots) noexcept nogil
