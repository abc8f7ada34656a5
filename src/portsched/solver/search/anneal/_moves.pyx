"""The moves that annealing tries. Each begins at the cursor and keeps predecessors first."""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from portsched._core cimport Task
from portsched.solver.search._random cimport below, uniform


cdef bint propose(Draft* draft) noexcept nogil:
    """Draw a move. False if the one drawn does not apply here."""
    cdef int32_t kind = below(&draft.random, 1024)
    draft.first = draft.second = task_of(draft, draft.sequence[0])
    if kind < draft.ship_moves:
        return shift_ships(draft)
    kind &= 15
    if kind < 5:
        return postpone(draft)
    if kind < 10:
        return bring_forward(draft)
    if kind < 13:
        return exchange(draft)
    return displace(draft)


cdef bint postpone(Draft* draft) noexcept nogil:
    """Let rivals go before the first task, or give it to another machine, or both."""
    cdef int32_t option = any_option(draft, draft.first), target = 0
    if option == draft.sequence[0] or below(&draft.random, 2):
        target = next_rival(draft, option)
        if target < 0:
            return False
    begin(draft, target + 1)
    draft.options[0] = option
    push(draft, 0, target)
    return True


cdef bint bring_forward(Draft* draft) noexcept nogil:
    """Put a later task ahead of the first, on a machine where the two compete."""
    cdef int32_t source = any_later(draft)
    if source < 0:
        return False
    draft.second = task_of(draft, draft.sequence[source])
    cdef int32_t option = any_option(draft, draft.second)
    if not rivals_of(draft, draft.sequence[0])[machine_of(draft, option)]:
        option = option_on(draft, draft.second, machine_of(draft, draft.sequence[0]))
        if option < 0:
            return False
    begin(draft, source + 1)
    draft.options[source] = option
    pull(draft, source, 0)
    return True


cdef bint exchange(Draft* draft) noexcept nogil:
    """The first task and a later one take each other's machine and place."""
    cdef int32_t option = any_option(draft, draft.first)
    cdef int32_t other = next_rival(draft, option)
    if other < 0:
        return False
    draft.second = task_of(draft, draft.sequence[other])
    cdef int32_t answer = option_on(draft, draft.second, machine_of(draft, draft.sequence[0]))
    if answer < 0:
        answer = any_option(draft, draft.second)
    begin(draft, other + 1)
    draft.options[0], draft.options[other] = option, answer
    push(draft, 0, other)
    while draft.options[other] != answer:
        other -= 1
    pull(draft, other, 0)
    return True


cdef bint displace(Draft* draft) noexcept nogil:
    """Give the first task to another machine, and the next task there to another again."""
    cdef int32_t option = other_option(draft, draft.sequence[0])
    if option < 0:
        return False
    cdef int32_t other = next_rival(draft, option)
    if other < 0:
        return False
    cdef int32_t answer = other_option(draft, draft.sequence[other])
    if answer < 0:
        return False
    draft.second = task_of(draft, answer)
    begin(draft, other + 1)
    draft.options[0], draft.options[other] = option, answer
    return True


cdef bint shift_ships(Draft* draft) noexcept nogil:
    """Shift the rest of the first task's ship later, another ship earlier, or both."""
    cdef int32_t other = below(&draft.random, 1 + below(&draft.random, draft.room))
    draft.second = task_of(draft, draft.sequence[other])
    cdef int32_t late = draft.net.tasks[draft.first].ship
    cdef int32_t early = draft.net.tasks[draft.second].ship
    cdef int32_t which = below(&draft.random, 4)
    if late == early:
        return False
    other = next_of_ship(draft, early, 0)
    cdef int64_t shift = start_at(draft, other) - start_at(draft, 0)
    if which == 3:
        shift = <int64_t>(shift * uniform(&draft.random))
    merge_shifted(draft, late if which != 0 else -2, early if which != 1 else -2, shift)
    return in_order(draft)


cdef void merge_shifted(Draft* draft, int32_t late, int32_t early, int64_t shift) noexcept nogil:
    """Merge, by start, two ships' shifted tasks with the others, until the order is as it was."""
    cdef int32_t delayed = next_of_ship(draft, late, 0), advanced = next_of_ship(draft, early, 0)
    cdef int32_t rest = 0, furthest = 0, ship, taken
    cdef int64_t first
    draft.length = 0
    while delayed < draft.room or advanced < draft.room or draft.length <= furthest:
        while rest < draft.room:
            ship = draft.net.tasks[task_of(draft, draft.sequence[rest])].ship
            if ship != late and ship != early:
                break
            rest += 1
        first = min(start_at(draft, rest), start_at(draft, delayed) + shift)
        if advanced < draft.room and start_at(draft, advanced) - shift <= first:
            taken, advanced = advanced, next_of_ship(draft, early, advanced + 1)
        elif start_at(draft, rest) == first:
            taken, rest = rest, rest + 1
        else:
            taken, delayed = delayed, next_of_ship(draft, late, delayed + 1)
        draft.options[draft.length] = draft.sequence[taken]
        draft.length += 1
        furthest = max(furthest, taken)


cdef bint in_order(Draft* draft) noexcept nogil:
    """Whether no task of the proposal comes after one of its successors."""
    cdef int32_t position, task
    draft.mark += 1
    for position in range(draft.length):
        task = task_of(draft, draft.options[position])
        if draft.marks[task] == draft.mark:
            return False
        mark_predecessors(draft, task)
    return True


cdef inline void begin(Draft* draft, int32_t length) noexcept nogil:
    draft.length = length
    memcpy(draft.options, draft.sequence, length * sizeof(int32_t))


cdef void push(Draft* draft, int32_t source, int32_t target) noexcept nogil:
    """Move an entry to behind `target`, and with it all on the way that must follow it."""
    cdef int32_t position, task, other, kept = source, moved = 0
    draft.mark += 1
    draft.marks[task_of(draft, draft.options[source])] = draft.mark
    for position in range(source, target + 1):
        task = task_of(draft, draft.options[position])
        if draft.marks[task] == draft.mark:
            for other in range(draft.net.tasks[task].after_lo, draft.net.tasks[task].after_hi):
                draft.marks[other] = draft.mark
            draft.spare[moved] = draft.options[position]
            moved += 1
        else:
            draft.options[kept] = draft.options[position]
            kept += 1
    memcpy(draft.options + kept, draft.spare, moved * sizeof(int32_t))


cdef void pull(Draft* draft, int32_t source, int32_t target) noexcept nogil:
    """Move an entry to before `target`, and with it all on the way that must precede it."""
    cdef int32_t position, task, kept = source, moved = 0
    draft.mark += 1
    draft.marks[task_of(draft, draft.options[source])] = draft.mark
    for position in range(source, target - 1, -1):
        task = task_of(draft, draft.options[position])
        if draft.marks[task] == draft.mark:
            mark_predecessors(draft, task)
            draft.spare[moved] = draft.options[position]
            moved += 1
        else:
            draft.options[kept] = draft.options[position]
            kept -= 1
    for position in range(moved):
        draft.options[kept - position] = draft.spare[position]


cdef inline void mark_predecessors(Draft* draft, int32_t number) noexcept nogil:
    cdef const Task* task = &draft.net.tasks[number]
    cdef int32_t other
    for other in range(task.before_lo, task.before_hi):
        draft.marks[other] = draft.mark
    if task.supply >= 0:
        draft.marks[task.supply] = draft.mark


cdef inline int32_t next_rival(Draft* draft, int32_t option) noexcept nogil:
    """The place of one of the next tasks that compete with an option; -1 if there is none."""
    cdef const uint8_t* rivals = rivals_of(draft, option)
    cdef int32_t position
    for position in range(1, draft.room):
        if rivals[machine_of(draft, draft.sequence[position])] and below(&draft.random, 5) < 3:
            return position
    return -1


cdef inline int32_t any_later(Draft* draft) noexcept nogil:
    """A place after the cursor, most often within a round or two of the machines."""
    cdef int32_t span = draft.room - 1
    if span < 1:
        return -1
    if below(&draft.random, 8):
        span = min(span, 3 * draft.net.machine_count)
    return 1 + below(&draft.random, 1 + below(&draft.random, span))


cdef inline int32_t next_of_ship(Draft* draft, int32_t ship, int32_t position) noexcept nogil:
    while position < draft.room:
        if draft.net.tasks[task_of(draft, draft.sequence[position])].ship == ship:
            break
        position += 1
    return position


cdef inline int32_t any_option(Draft* draft, int32_t number) noexcept nogil:
    cdef const Task* task = &draft.net.tasks[number]
    return task.option_lo + below(&draft.random, task.option_hi - task.option_lo)


cdef inline int32_t other_option(Draft* draft, int32_t option) noexcept nogil:
    cdef const Task* task = &draft.net.tasks[task_of(draft, option)]
    cdef int32_t others = task.option_hi - task.option_lo - 1
    if others == 0:
        return -1
    cdef int32_t drawn = task.option_lo + below(&draft.random, others)
    return drawn + (drawn >= option)


cdef inline int32_t option_on(Draft* draft, int32_t task, int32_t machine) noexcept nogil:
    cdef int32_t option
    for option in range(draft.net.tasks[task].option_lo, draft.net.tasks[task].option_hi):
        if machine_of(draft, option) == machine:
            return option
    return -1


cdef inline int64_t start_at(Draft* draft, int32_t position) noexcept nogil:
    if position >= draft.room:
        return 1LL << 61
    return draft.slots[task_of(draft, draft.sequence[position])].start


cdef inline const uint8_t* rivals_of(Draft* draft, int32_t option) noexcept nogil:
    return &draft.net.coupled[machine_of(draft, option) * draft.net.machine_count]


cdef inline int32_t task_of(Draft* draft, int32_t option) noexcept nogil:
    return draft.net.options[option].task


cdef inline int32_t machine_of(Draft* draft, int32_t option) noexcept nogil:
    return draft.net.options[option].machine
