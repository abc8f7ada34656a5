"""SplitMix64, so that a seed means the same on every platform."""

from libc.stdint cimport int32_t, uint64_t


cdef inline uint64_t scramble(uint64_t z) noexcept nogil:
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline uint64_t random_bits(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    return scramble(state[0])


cdef inline int32_t below(uint64_t* state, int32_t count) noexcept nogil:
    """One of 0 .. count - 1."""
    return <int32_t>(((random_bits(state) >> 32) * <uint64_t>count) >> 32)


cdef inline double uniform(uint64_t* state) noexcept nogil:
    """A number in (0, 1]."""
    return (<int32_t>(random_bits(state) >> 33) + 1.0) * (1.0 / 2147483648.0)
