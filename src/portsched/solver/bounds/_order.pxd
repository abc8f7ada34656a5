"""Sorting for the cheap bounds, which run without NumPy."""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset


cdef inline void sort_by(
    const int64_t* values, int32_t count, int32_t* order
) noexcept nogil:
    """Fill `order` with 0 .. count by rising value, and ties by number. It has room for twice that.

    A radix sort, a byte at a time, of how far each value is above the least.
    """
    cdef int32_t* other = order + count
    cdef int32_t starts[257]
    cdef int32_t index, digit, shift = 0
    cdef int64_t least = values[0] if count else 0, most = least
    for index in range(count):
        order[index], least, most = index, min(least, values[index]), max(most, values[index])
    while shift < 64 and (most - least) >> shift:
        memset(starts, 0, sizeof(starts))
        for index in range(count):
            starts[((values[index] - least) >> shift & 255) + 1] += 1
        for digit in range(256):
            starts[digit + 1] += starts[digit]
        for index in range(count):
            digit = (values[order[index]] - least) >> shift & 255
            other[starts[digit]] = order[index]
            starts[digit] += 1
        memcpy(order, other, count * sizeof(int32_t))
        shift += 8
