"""Rows of a C struct, which the core, Python and NumPy all read in place."""

cimport cython

from portsched._numpy import np


@cython.final
cdef class Table:
    """`layout` is one of layout.py's, and `data` a bytearray with whole rows."""

    cdef object layout, known_view
    cdef bytearray data
    cdef bytes format
    cdef Py_ssize_t count, size

    def __init__(self, layout, bytearray data not None):
        self.layout, self.data, self.format, self.size = layout, data, layout.format, layout.size
        self.count = len(data) // self.size

    @staticmethod
    def zeros(layout, count):
        return Table(layout, bytearray(layout.size * count))

    @staticmethod
    def of(layout, rows):
        """Each row is a tuple of all the fields."""
        cdef bytearray data = bytearray()
        pack = layout.pack
        for row in rows:
            data += pack(*row)
        return Table(layout, data)

    def first(self, count):
        """The table without its rows from `count` on."""
        return self if count == self.count else Table(self.layout, self.data[:count * self.size])

    def __len__(self):
        return self.count

    def __getitem__(self, name):
        """A column, which may be written to."""
        code, first = self.layout.place(name)
        values = memoryview(self.data).cast(code)
        return values[first::self.size // values.itemsize]

    @property
    def view(self):
        """The same memory as a structured NumPy array."""
        if self.known_view is None:
            self.known_view = np.frombuffer(self.data, self.layout.dtype)
        return self.known_view

    def __getbuffer__(self, Py_buffer* buffer, int flags):
        buffer.obj, buffer.buf, buffer.format = self, <char*>self.data, self.format
        buffer.len, buffer.itemsize, buffer.readonly = self.count * self.size, self.size, False
        buffer.ndim, buffer.shape, buffer.strides = 1, &self.count, &self.size
        buffer.suboffsets, buffer.internal = NULL, NULL
