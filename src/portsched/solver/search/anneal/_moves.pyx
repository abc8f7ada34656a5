"""The moves that annealing tries. Each begins at the cursor and keeps predecessors first."""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from portsched._core cimport Task, compete
from portsched.solver.search._random cimport below, uniform


cdef bint propose(Move* move) noexcept nogil:
    """Draw a move. False if the one drawn does not apply here."""
    cdef int32_t kind = below(&move.random, 1024)
    move.first = move.second = task_of(move, move.sequence[0])
    if kind < move.ship_moves:
        return shift_ships(move)
    kind &= 15  # of sixteen: five, five, three and three
    if kind < 5:
        return postpone(move)
    if kind < 10:
        return bring_forward(move)
    if kind < 13:
        return exchange(move)
    return displace(move)


cdef bint postpone(Move* move) noexcept nogil:
    """Let rivals go before the first task, or give it another machine or route, or both."""
    cdef int32_t mode = any_mode(move, move.first), target = 0
    if mode == move.sequence[0] or below(&move.random, 2):
        target = next_rival(move, mode)
        if target < 0:
            return False
    begin(move, target + 1)
    move.modes[0] = mode
    push(move, 0, target)
    return True


cdef bint bring_forward(Move* move) noexcept nogil:
    """Put a later task ahead of the first, on a machine where the two compete."""
    cdef int32_t source = any_later(move)
    if source < 0:
        return False
    move.second = task_of(move, move.sequence[source])
    cdef int32_t mode = any_mode(move, move.second)
    if not compete(move.data, move.sequence[0], mode):
        mode = mode_on(move, move.second, machine_of(move, move.sequence[0]))
        if mode < 0:
            return False
    begin(move, source + 1)
    move.modes[source] = mode
    pull(move, source, 0)
    return True


cdef bint exchange(Move* move) noexcept nogil:
    """The first task and a later one take each other's machine and place."""
    cdef int32_t mode = any_mode(move, move.first)
    cdef int32_t other = next_rival(move, mode)
    if other < 0:
        return False
    move.second = task_of(move, move.sequence[other])
    cdef int32_t answer = mode_on(move, move.second, machine_of(move, move.sequence[0]))
    if answer < 0:
        answer = any_mode(move, move.second)
    begin(move, other + 1)
    move.modes[0], move.modes[other] = mode, answer
    push(move, 0, other)
    while move.modes[other] != answer:
        other -= 1
    pull(move, other, 0)
    return True


cdef bint displace(Move* move) noexcept nogil:
    """Give the first task to another machine, and the next task there to another again."""
    cdef int32_t mode = other_mode(move, move.sequence[0])
    if mode < 0:
        return False
    cdef int32_t other = next_rival(move, mode)
    if other < 0:
        return False
    cdef int32_t answer = other_mode(move, move.sequence[other])
    if answer < 0:
        return False
    move.second = task_of(move, answer)
    begin(move, other + 1)
    move.modes[0], move.modes[other] = mode, answer
    return True


cdef bint shift_ships(Move* move) noexcept nogil:
    """Shift the rest of the first task's ship later, another ship earlier, or both."""
    cdef int32_t other = below(&move.random, 1 + below(&move.random, move.room))
    move.second = task_of(move, move.sequence[other])
    cdef int32_t late = move.data.tasks[move.first].ship
    cdef int32_t early = move.data.tasks[move.second].ship
    cdef int32_t which = below(&move.random, 4)
    if late == early:
        return False
    other = next_of_ship(move, early, 0)
    cdef int64_t shift = start_at(move, other) - start_at(move, 0)
    if which == 3:
        shift = <int64_t>(shift * uniform(&move.random))
    # No ship has the number -2; -1 is that of deliveries to stock.
    merge_shifted(move, late if which != 0 else -2, early if which != 1 else -2, shift)
    return in_order(move)


cdef void merge_shifted(Move* move, int32_t late, int32_t early, int64_t shift) noexcept nogil:
    """Merge, by start, two ships' shifted tasks with the others, until the order is as it was."""
    cdef int32_t delayed = next_of_ship(move, late, 0), advanced = next_of_ship(move, early, 0)
    cdef int32_t rest = 0, furthest = 0, ship, taken
    cdef int64_t first
    move.length = 0
    while delayed < move.room or advanced < move.room or move.length <= furthest:
        while rest < move.room:
            ship = move.data.tasks[task_of(move, move.sequence[rest])].ship
            if ship != late and ship != early:
                break
            rest += 1
        first = min(start_at(move, rest), start_at(move, delayed) + shift)
        if advanced < move.room and start_at(move, advanced) - shift <= first:
            taken, advanced = advanced, next_of_ship(move, early, advanced + 1)
        elif start_at(move, rest) == first:
            taken, rest = rest, rest + 1
        else:
            taken, delayed = delayed, next_of_ship(move, late, delayed + 1)
        move.modes[move.length] = move.sequence[taken]
        move.length += 1
        furthest = max(furthest, taken)


cdef bint in_order(Move* move) noexcept nogil:
    """Whether no task of the proposal comes after one of its successors."""
    cdef int32_t position, task
    move.mark += 1
    for position in range(move.length):
        task = task_of(move, move.modes[position])
        if move.marks[task] == move.mark:
            return False
        mark_predecessors(move, task)
    return True


cdef inline void begin(Move* move, int32_t length) noexcept nogil:
    move.length = length
    memcpy(move.modes, move.sequence, length * sizeof(int32_t))


cdef void push(Move* move, int32_t source, int32_t target) noexcept nogil:
    """Move a mode to behind `target`, and with it all on the way that must follow it."""
    cdef int32_t position, task, other, kept = source, moved = 0
    move.mark += 1
    move.marks[task_of(move, move.modes[source])] = move.mark
    for position in range(source, target + 1):
        task = task_of(move, move.modes[position])
        if move.marks[task] == move.mark:
            for other in range(move.data.tasks[task].after_lo, move.data.tasks[task].after_hi):
                move.marks[other] = move.mark
            move.spare[moved] = move.modes[position]
            moved += 1
        else:
            move.modes[kept] = move.modes[position]
            kept += 1
    memcpy(move.modes + kept, move.spare, moved * sizeof(int32_t))


cdef void pull(Move* move, int32_t source, int32_t target) noexcept nogil:
    """Move a mode to before `target`, and with it all on the way that must precede it."""
    cdef int32_t position, task, kept = source, moved = 0
    move.mark += 1
    move.marks[task_of(move, move.modes[source])] = move.mark
    for position in range(source, target - 1, -1):
        task = task_of(move, move.modes[position])
        if move.marks[task] == move.mark:
            mark_predecessors(move, task)
            move.spare[moved] = move.modes[position]
            moved += 1
        else:
            move.modes[kept] = move.modes[position]
            kept -= 1
    for position in range(moved):
        move.modes[kept - position] = move.spare[position]


cdef inline void mark_predecessors(Move* move, int32_t number) noexcept nogil:
    cdef const Task* task = &move.data.tasks[number]
    cdef int32_t other
    for other in range(task.before_lo, task.before_hi):
        move.marks[other] = move.mark
    if task.supply >= 0:
        move.marks[task.supply] = move.mark


cdef inline int32_t next_rival(Move* move, int32_t mode) noexcept nogil:
    """The place of one of the next tasks that compete with a mode; -1 if there is none."""
    cdef int32_t position
    for position in range(1, move.room):
        if compete(move.data, mode, move.sequence[position]) and below(&move.random, 5) < 3:
            return position
    return -1


cdef inline int32_t any_later(Move* move) noexcept nogil:
    """A place after the cursor, most often within a round or two of the machines."""
    cdef int32_t span = move.room - 1
    if span < 1:
        return -1
    if below(&move.random, 8):
        span = min(span, 3 * move.data.machine_count)
    return 1 + below(&move.random, 1 + below(&move.random, span))


cdef inline int32_t next_of_ship(Move* move, int32_t ship, int32_t position) noexcept nogil:
    while position < move.room:
        if move.data.tasks[task_of(move, move.sequence[position])].ship == ship:
            break
        position += 1
    return position


cdef inline int32_t any_mode(Move* move, int32_t number) noexcept nogil:
    cdef const Task* task = &move.data.tasks[number]
    return task.mode_lo + below(&move.random, task.mode_hi - task.mode_lo)


cdef inline int32_t other_mode(Move* move, int32_t mode) noexcept nogil:
    cdef const Task* task = &move.data.tasks[task_of(move, mode)]
    cdef int32_t others = task.mode_hi - task.mode_lo - 1
    if others == 0:
        return -1
    cdef int32_t drawn = task.mode_lo + below(&move.random, others)
    return drawn + (drawn >= mode)


cdef inline int32_t mode_on(Move* move, int32_t task, int32_t machine) noexcept nogil:
    """One of the task's modes on a machine, by lot; -1 if there is none."""
    cdef int32_t mode = move.data.tasks[task].mode_lo, end = move.data.tasks[task].mode_hi
    cdef int32_t count = 0
    while mode < end and machine_of(move, mode) != machine:
        mode += 1
    while mode + count < end and machine_of(move, mode + count) == machine:
        count += 1
    if count > 1:
        return mode + below(&move.random, count)
    return mode if count else -1


cdef inline int64_t start_at(Move* move, int32_t position) noexcept nogil:
    if position >= move.room:
        return 1LL << 61
    return move.slots[task_of(move, move.sequence[position])].start


cdef inline int32_t task_of(Move* move, int32_t mode) noexcept nogil:
    return move.data.modes[mode].task


cdef inline int32_t machine_of(Move* move, int32_t mode) noexcept nogil:
    return move.data.modes[mode].machine
