from libc.stdint cimport int32_t, int64_t, uint64_t

from portsched._core cimport ProblemData, Slot


cdef struct Move:
    # A change to the sequence, from the cursor on.
    const ProblemData* data
    const int32_t* sequence  # from the cursor, sorted by start
    const Slot* slots  # its times, by task
    int32_t room  # how many of its places a move may touch
    int32_t ship_moves  # how many moves in 1024 shift whole ships
    uint64_t random
    int32_t* modes  # the proposal: these replace the sequence's first `length`
    int32_t length
    int32_t first  # the two tasks that the move is about
    int32_t second
    int32_t* spare  # room for the modes that `push` and `pull` carry along
    int64_t* marks  # by task
    int64_t mark  # a task is marked if it has this number, so marks need no clearing


cdef bint propose(Move* move) noexcept nogil
