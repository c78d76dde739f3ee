"""Turns a million parsed objects into columns in one pass, while each is in the cache."""

cimport cython


@cython.final
cdef class Column:
    cdef readonly list values
    cdef readonly set types
    cdef object last
    cdef Py_ssize_t given

    def __init__(self, Py_ssize_t length, absent):
        self.values, self.types = [absent] * length, set()


def split(list objects, keys, absent):
    cdef dict columns = {}, item
    cdef Column column
    cdef Py_ssize_t row, length = len(objects)
    for row in range(length):
        item = objects[row]
        for key, value in item.items():
            column = columns.get(key)
            if column is None:
                if key not in keys:
                    raise KeyError(key, row)
                column = columns[key] = Column(length, absent)
            column.values[row] = value
            column.given += 1
            if type(value) is not column.last:
                column.last = type(value)
                column.types.add(column.last)
    for column in columns.values():
        if column.given < length:
            column.types.add(type(absent))
    return columns
