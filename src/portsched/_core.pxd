"""The task graph as C structs, the one timing routine and the one cost, inlined where used.

Times are whole minutes and lengths are half micrometres, so that a pile's middle is whole.
A pair x_lo, x_hi is a half-open range. solver/compile/layout.py mirrors the structs.

A graph is *bound* once each ship has its berth, and an arc from the ship before it there.
Binding changes only tasks and ships, so a mode has the same number under all queues.
"""

from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint32_t


cdef struct Pace:
    # A distance takes (distance * unit + bias) // divisor minutes.
    int64_t unit
    int64_t bias
    int64_t divisor
    double inverse  # 1 / divisor

cdef struct Task:
    int64_t release  # the earliest start, whatever its predecessors do
    int64_t lag  # after the tasks before_lo .. before_hi, if no tide holds their ship
    int64_t post_load  # the part of the lag that passes before their ship asks for the tide
    int32_t tide  # its calendar; -1 unless they belong to the ship before at the berth
    int32_t before_lo
    int32_t before_hi
    int32_t supply  # the delivery that must end first, or -1
    int32_t after_lo  # the tasks that wait for it
    int32_t after_hi
    int32_t mode_lo  # at its ship's berth, or at all of them while that is open
    int32_t mode_hi
    int32_t groups  # mode_bounds[groups + k] is its first mode at its ship's k-th mooring
    int32_t ship  # -1 for a delivery to stock

cdef struct Mode:
    # One way to do a task. A task's modes lie side by side: by berth, and then by machine.
    int64_t place  # the pile's middle, to which the machine travels
    int64_t minutes  # of work, without pauses
    int64_t earliest  # start, given history and where the rail's other machines begin
    int64_t set_off  # no travel before this
    int64_t left  # the pile's ends, less one rail gap for each machine to the left
    int64_t right
    double rate  # tonnes an hour; 0 where the minutes are given
    int32_t task
    int32_t machine
    int32_t mooring  # -1 for a delivery
    int32_t held_lo  # links[held_lo:held_hi] are the shared equipment that it holds
    int32_t held_hi
    int32_t calendar_lo  # links[calendar_lo:calendar_hi] are the calendars that its work avoids
    int32_t calendar_hi
    int32_t pause_lo  # links[pause_lo:pause_hi] are those that only stop it for a while
    int32_t pause_hi
    uint32_t held_bits  # a bit for each thing held; things may share one
    uint8_t reclaims  # 0 if it stacks
    uint8_t limited  # with others of its step, it could pass its ship's loading rate
    uint8_t plain  # no rail, shared equipment, downtime, pause or loading rate applies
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
    int64_t pre_load  # 0 once it has begun to load
    int64_t post_load  # for a ship that has sailed, what it really took
    int32_t first_lo  # the tasks of its first step; none if it is loaded
    int32_t first_hi
    int32_t last_lo  # and of its last
    int32_t last_hi
    int32_t mooring_lo  # at least one
    int32_t mooring_hi
    int32_t mooring  # the one that it is bound to, or -1
    int32_t tide  # when it may not sail; -1 if never, or if that depends on an open berth
    int32_t rank  # in the queue; ships that have moored come first
    int32_t passes  # the lowest rank that it may overtake
    uint8_t firm  # neither overtakes nor is overtaken; so is a ship that has moored

cdef struct Mooring:
    # A ship at one of the berths that it may use.
    int64_t ready  # for its first step, were no ship before it but those of history
    int64_t changeover
    int64_t work  # the least minutes of reclaiming there
    double limit  # tonnes an hour, with leeway for rounding; may be infinite
    int32_t ship
    int32_t berth  # -1 if it needs none
    int32_t tide  # the calendar of when it may not sail, or -1
    int32_t downtime  # the berth's calendar, or -1; its modes keep to it
    int32_t running_lo
    int32_t running_hi

cdef struct Running:
    # A spell of history that goes on loading its ship after `now`.
    int64_t end
    double rate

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
    const Mooring* moorings
    const Running* running
    const int32_t* mode_bounds
    const int32_t* links  # lists of numbers, to which modes and machines hold ranges
    const int32_t* calendars  # spans[calendars[c]:calendars[c + 1]], sorted, then an endless one
    const Span* spans
    const int32_t* wider  # by span: the next one in its calendar with a wider gap after it
    const uint8_t* coupled  # machine by machine; read it through `may_delay` and `compete`
    int32_t task_count
    int32_t mode_count
    int32_t machine_count
    int32_t ship_count
    int32_t calendar_count
    int32_t resource_count  # machines, then shared equipment
    int64_t past_makespan  # of history
    bint early_travel  # a machine may set off before its task is ready

cdef struct Schedule:
    # What is planned so far.
    Slot* slots
    int32_t* latest  # by resource: the last slot on it
    int32_t* hints  # where each calendar was last looked at

cdef struct ShipWeights:
    # What a minute costs. None is negative, so that no ship gains by waiting.
    double in_port  # from its berthing until it sails
    double late  # loaded after its due time
    double early  # is earned for a minute before it

cdef struct Weights:
    # An objective, or a sum of them. solver/compile/weights.py makes them.
    double constant  # what no plan can change
    double makespan
    double travel
    double trains  # on the end of each delivery
    const ShipWeights* ships
    const double* modes  # what each mode costs; NULL if none does
    double order  # for a task or a ship that follows one which it used to precede
    const int32_t* turns  # the earlier plan's order, by mode and then by mooring; -1 if elsewhere


cdef class Graph:
    cdef ProblemData data
    cdef list arrays


cdef class Workspace:
    cdef Graph graph
    cdef ProblemData data
    cdef list blocks

    cdef void* reserve(self, size_t count, size_t size) except NULL
    cdef int make_schedule(self, Schedule* schedule, size_t slots) except -1
    cdef int32_t* make_hints(self) except NULL
    cdef int read_weights(self, Weights* target, weights) except -1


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
    cdef const Mode* a = &data.modes[choice]
    cdef const Mode* b = &data.modes[other]
    if a.machine == b.machine or a.plain or b.plain:
        return a.machine == b.machine
    if a.limited and b.limited and a.mooring == b.mooring:
        return True
    if not may_delay(data, a.machine, b.machine):
        return False
    if a.held_bits & b.held_bits:
        return True
    cdef const Machine* machine = &data.machines[a.machine]
    cdef int32_t link = data.machines[b.machine].rail_at
    if machine.rail_hi != data.machines[b.machine].rail_hi or machine.rail_hi == machine.rail_lo:
        return False
    return b.right > a.left if link < machine.rail_at else a.right > b.left


cdef inline bint may_overtake(const Ship* ship, const Ship* other) noexcept nogil:
    """Whether a ship may use a berth before another."""
    return ship.rank < other.rank or (ship.passes <= other.rank and not (ship.firm or other.firm))


cdef inline void hold(Slot* slot, int64_t until, int32_t cause) noexcept nogil:
    """Let the slot start no sooner than `until`. No branch: it would be hard to predict."""
    cdef bint binds = until > slot.start
    slot.cause = cause if binds else slot.cause
    slot.start = until if binds else slot.start


cdef inline const Span* next_span(
    const ProblemData* data, int32_t* hints, int32_t calendar, int64_t time
) noexcept nogil:
    """The calendar's first span that ends after `time`.

    It gallops from the last one looked at, so that far-off years cost nothing.
    """
    cdef int32_t low = hints[calendar], high = low, middle, stride = 1
    cdef int32_t first = data.calendars[calendar]
    while data.spans[high].end <= time:
        low, high = high + 1, min(high + stride, data.calendars[calendar + 1] - 1)
        stride *= 2
    while low > first and data.spans[low - 1].end > time:
        high, low = low - 1, max(low - stride, first)
        stride *= 2
    while low < high:
        middle = (low + high) >> 1
        if data.spans[middle].end <= time:
            low = middle + 1
        else:
            high = middle
    hints[calendar] = low
    return &data.spans[low]


cdef inline int64_t tide_wait(
    const ProblemData* data, int32_t* hints, int32_t tide, int64_t time
) noexcept nogil:
    """How long a ship waits that is ready to sail at this time."""
    if tide < 0:
        return 0
    cdef const Span* span = next_span(data, hints, tide, time)
    return span.end - time if span.start <= time else 0


cdef inline int64_t sails(
    const ProblemData* data, int32_t* hints, const Ship* ship, int32_t tide, int64_t loaded
) noexcept nogil:
    """`tide` is the ship's own in a bound graph, and else that of a mooring."""
    return loaded + ship.post_load + tide_wait(data, hints, tide, loaded + ship.post_load)


cdef inline int64_t ready_after(
    const ProblemData* data, int32_t* hints, const Task* task, int64_t end
) noexcept nogil:
    """When the step before lets a task start, if that step ends then."""
    return end + task.lag + tide_wait(data, hints, task.tide, end + task.post_load)


cdef inline void await_predecessors(
    const ProblemData* data, const Schedule* schedule, const Task* task, Slot* slot
) noexcept nogil:
    """Set slot.start to the task's ready time. Here slots are numbered like tasks."""
    cdef const Slot* slots = schedule.slots
    cdef int32_t other
    slot.start = task.release
    slot.cause = -1
    for other in range(task.before_lo, task.before_hi):
        hold(slot, slots[other].end + task.lag, other)
        if task.tide >= 0:
            hold(slot, ready_after(data, schedule.hints, task, slots[other].end), -1)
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


cdef inline const Span* next_pause(
    const ProblemData* data, int32_t* hints, const Mode* mode, int64_t time
) noexcept nogil:
    """Of the mode's pauses that end after `time`, the one that starts first. It must have some."""
    cdef const Span* first = next_span(data, hints, data.links[mode.pause_lo], time)
    cdef const Span* span
    cdef int32_t link
    for link in range(mode.pause_lo + 1, mode.pause_hi):
        span = next_span(data, hints, data.links[link], time)
        if span.start < first.start:
            first = span
    return first


cdef inline void work_through(
    const ProblemData* data, int32_t* hints, const Mode* mode, Slot* slot
) noexcept nogil:
    """Put the start off while it lies in a pause, and end once the minutes are worked."""
    cdef int64_t time = slot.start, left = mode.minutes
    cdef const Span* pause
    while mode.pause_hi > mode.pause_lo:
        pause = next_pause(data, hints, mode, time)
        if time + left <= pause.start:
            break
        left -= later(0, pause.start - time)
        time = pause.end
        if left == mode.minutes:
            hold(slot, time, -1)
    slot.end = time + left


cdef inline bint put_off(
    const ProblemData* data, int32_t* hints, int32_t calendar, const Mode* mode, int64_t lead,
    Slot* slot,
) noexcept nogil:
    """If [start - lead, end) meets the calendar, go on to its first gap that may be long enough."""
    cdef const Span* span = next_span(data, hints, calendar, slot.start - lead)
    if span.start >= slot.end:
        return False
    while span[1].start < span.end + lead + mode.minutes:
        span = &data.spans[data.wider[span - data.spans]]
    hold(slot, span.end + lead, -1)
    return True


cdef inline void avoid_downtime(
    const ProblemData* data, int32_t* hints, const Mode* mode, Slot* slot
) noexcept nogil:
    """Put the start off until it suits all of the mode's calendars at once, and set the end."""
    cdef int32_t link, own = data.machines[mode.machine].calendar
    cdef bint moved = True
    while moved:
        work_through(data, hints, mode, slot)
        moved = own >= 0 and put_off(data, hints, own, mode, slot.travel, slot)
        for link in range(mode.calendar_lo, mode.calendar_hi):
            moved = moved or put_off(data, hints, data.links[link], mode, 0, slot)


cdef inline bint overloads(
    const ProblemData* data, const Schedule* schedule, const Mode* mode, int64_t time, Slot* slot
) noexcept nogil:
    """If the ship has no room for the mode's rate in this minute, wait until some task ends."""
    cdef const Mooring* mooring = &data.moorings[mode.mooring]
    cdef const Slot* slots = schedule.slots
    cdef int32_t number, index, cause = -1
    cdef int64_t first_end = INT64_MAX
    cdef double rate = mode.rate
    for number in range(mooring.running_lo, mooring.running_hi):
        if data.running[number].end > time:
            rate += data.running[number].rate
            first_end = min(first_end, data.running[number].end)
    for number in range(data.machine_count):
        index = schedule.latest[number]
        while slots[index].mode >= 0 and slots[index].start > time:
            index = slots[index].previous
        if slots[index].mode < 0 or slots[index].end <= time:
            continue
        if data.modes[slots[index].mode].mooring == mode.mooring:
            rate += data.modes[slots[index].mode].rate
            if slots[index].end < first_end:
                first_end, cause = slots[index].end, index
    if rate > mooring.limit:
        hold(slot, first_end, cause)
    return rate > mooring.limit


cdef inline bint passes_limit(
    const ProblemData* data, const Schedule* schedule, const Mode* mode, Slot* slot
) noexcept nogil:
    """`overloads` for all of [start, end). The ship's intake only rises where a task starts."""
    cdef const Slot* other
    cdef int32_t machine
    if overloads(data, schedule, mode, slot.start, slot):
        return True
    for machine in range(data.machine_count):
        other = &schedule.slots[schedule.latest[machine]]
        while other.mode >= 0 and other.start > slot.start:
            if other.start < slot.end and data.modes[other.mode].mooring == mode.mooring:
                if overloads(data, schedule, mode, other.start, slot):
                    return True
            other = &schedule.slots[other.previous]
    return False


cdef inline void await_resources(
    const ProblemData* data, const Schedule* schedule, const Mode* mode, Slot* slot
) noexcept nogil:
    cdef int32_t link, user
    for link in range(mode.held_lo, mode.held_hi):
        user = schedule.latest[data.links[link]]
        hold(slot, schedule.slots[user].end, user)
    clear_rail(data, schedule, mode, slot)
    while True:
        avoid_downtime(data, schedule.hints, mode, slot)
        if not (mode.limited and passes_limit(data, schedule, mode, slot)):
            return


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
    if mode.plain:
        slot.end = slot.start + mode.minutes
    else:
        await_resources(data, schedule, mode, slot)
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
    await_predecessors(data, schedule, &data.tasks[task], &slot)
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


cdef inline double ship_cost(
    const ProblemData* data, const Weights* weights, int32_t ship, double loaded, double sailed
) noexcept nogil:
    """What a ship costs that is loaded and sails at these times. Nothing else says so."""
    cdef const ShipWeights* own = &weights.ships[ship]
    cdef double late = loaded - data.ships[ship].due
    cdef double in_port = sailed - data.ships[ship].berthing
    return own.in_port * in_port + (own.late if late > 0 else own.early) * late


cdef inline double ship_slope(
    const ProblemData* data, const Weights* weights, int32_t ship, int64_t loaded, double passed_on
) noexcept nogil:
    """What the minute up to `loaded` costs, if this share of it puts off the sailing."""
    cdef const ShipWeights* own = &weights.ships[ship]
    return own.in_port * passed_on + (own.late if loaded > data.ships[ship].due else own.early)


cdef inline double mode_cost(const Weights* weights, int32_t mode, int64_t travel) noexcept nogil:
    """What it costs to do a task in this mode after this much travel, whenever that is."""
    return weights.travel * travel + (weights.modes[mode] if weights.modes != NULL else 0)


cdef inline double order_cost(const Weights* weights, int32_t ahead, int32_t own) noexcept nogil:
    """What it costs that one place in `turns` follows another, which may be -1 for none."""
    return weights.order if ahead >= 0 and 0 <= weights.turns[own] < weights.turns[ahead] else 0


cdef inline double slot_cost(
    const ProblemData* data, const Weights* weights, const Slot* slots, const Slot* slot
) noexcept nogil:
    """What a planned task costs whenever it is done. slots[slot.previous] is the one before it."""
    cdef double cost = mode_cost(weights, slot.mode, slot.travel)
    if weights.order != 0 and slot.previous >= 0:
        cost += order_cost(weights, slots[slot.previous].mode, slot.mode)
    return cost


cdef inline bint weighs_slots(const Weights* weights) noexcept nogil:
    """False if `slot_cost` is always 0."""
    return weights.travel != 0 or weights.modes != NULL or weights.order != 0


cdef inline double end_weight(const Weights* weights, const Mode* mode) noexcept nogil:
    """What each minute until a task's end costs by itself, apart from its ship."""
    return 0 if mode.reclaims else weights.trains


cdef void time_sequence(
    const ProblemData* data, Schedule* schedule, const int32_t* sequence
) noexcept nogil
cdef double plan_cost(
    const ProblemData* data, const Schedule* schedule, const Weights* weights
) noexcept nogil
cdef void moor(const ProblemData* data, Task* tasks, Ship* ships, int32_t mooring) noexcept nogil
cdef void queue_behind(
    const ProblemData* data, Task* tasks, const Ship* ship, const Ship* ahead
) noexcept nogil
