"""How a beam picks its next plans from the branches of the present ones."""

from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset


cdef struct Branch:
    double score
    uint64_t signature  # of the state that it leads to
    int64_t time  # of the decision, where the beam needs it
    int32_t parent
    int32_t choice


cdef inline int32_t drop_duplicates(
    Branch* branches, int32_t count, int32_t* table
) noexcept nogil:
    """Keep the best branch of each signature. `table` has room for four times the count."""
    cdef int32_t index, place, kept = 0, size = 2
    cdef Branch branch
    while size < 2 * count:
        size *= 2
    memset(table, 255, size * sizeof(int32_t))
    for index in range(count):
        branch = branches[index]
        place = <int32_t>(branch.signature >> 33) & (size - 1)
        while table[place] >= 0 and branches[table[place]].signature != branch.signature:
            place = (place + 1) & (size - 1)
        if table[place] < 0:
            table[place], branches[kept] = kept, branch
            kept += 1
        elif branch.score < branches[table[place]].score:
            branches[table[place]] = branch
    return kept


cdef inline void select_lowest(Branch* branches, int32_t count, int32_t wanted) noexcept nogil:
    """Quickselect: bring the `wanted` lowest scores to the front."""
    cdef int32_t low = 0, high = count - 1, left, right
    cdef double pivot
    while low < high:
        pivot, left, right = branches[(low + high) >> 1].score, low, high
        while left <= right:
            while branches[left].score < pivot:
                left += 1
            while branches[right].score > pivot:
                right -= 1
            if left <= right:
                branches[left], branches[right] = branches[right], branches[left]
                left += 1
                right -= 1
        if wanted <= right:
            high = right
        elif wanted >= left:
            low = left
        else:
            return
