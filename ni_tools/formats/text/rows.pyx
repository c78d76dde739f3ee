"""Writes a million JSON objects from columns, with no string made for any of them."""

from decimal import Decimal

cimport cython
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

cdef extern from "Python.h":
    const char* PyUnicode_AsUTF8AndSize(object, Py_ssize_t*) except NULL

cdef enum:
    REMEMBERED = 20_000


@cython.final
cdef class Text:
    cdef char* data
    cdef Py_ssize_t size, room

    def __dealloc__(self):
        free(self.data)

    cdef inline int add(self, const char* start, Py_ssize_t length) except -1:
        cdef char* larger
        if self.size + length >= self.room:
            larger = <char*>realloc(self.data, 2 * (self.size + length) + 64)
            if not larger:
                raise MemoryError
            self.data, self.room = larger, 2 * (self.size + length) + 64
        memcpy(self.data + self.size, start, length)
        self.size += length
        return 0

    cdef inline int add_bytes(self, bytes text) except -1:
        return self.add(text, len(text))

    cdef int add_whole(self, uint64_t number) except -1:
        cdef char digits[20]
        cdef int at = 20
        while at == 20 or number:
            at -= 1
            digits[at], number = c"0" + number % 10, number // 10
        return self.add(digits + at, 20 - at)

    cdef int add_plain(self, str value) except -1:
        """False, with nothing added, if the string needs an escape."""
        cdef Py_ssize_t i, length
        cdef const char* start
        try:
            start = PyUnicode_AsUTF8AndSize(value, &length)
        except UnicodeError:
            return False
        for i in range(length):
            if <unsigned char>start[i] < 32 or start[i] == c'"' or start[i] == c"\\":
                return False
        self.add(b'"', 1)
        self.add(start, length)
        self.add(b'"', 1)
        return True


cdef bytes encoded(str text):
    return text.encode("utf-8", "surrogatepass")


def object_lines(keys, columns, str between, absent, inline):
    cdef list labels = [encoded(f"{inline(key)}: ") for key in keys]
    cdef list held = [tuple(column) for column in columns]
    cdef bytes gap = encoded(between), known
    cdef dict written = {}    # by identity, since 1, 1.0 and true are equal
    cdef Text text = Text()
    cdef Py_ssize_t row, i, opened, rows = len(held[0]) if held else 0
    if len(labels) != len(held) or set(map(len, held)) - {rows}:
        raise ValueError("the columns differ in length")
    for row in range(rows):
        if row:
            text.add_bytes(gap)
        text.add(b"{", 1)
        opened = text.size
        for i in range(len(held)):
            value = (<tuple>held[i])[row]
            if value is absent:
                continue
            if text.size > opened:
                text.add(b", ", 2)
            text.add_bytes(labels[i])
            if type(value) is int and 0 <= value < 1_000_000_000:
                text.add_whole(value)
            elif type(value) is not str or not text.add_plain(value):
                known = written.get(<size_t><void*>value)
                if known is None:
                    known = encoded(str(value) if type(value) in (int, Decimal) else inline(value))
                    if len(written) < REMEMBERED:
                        written[<size_t><void*>value] = known
                text.add_bytes(known)
        text.add(b"}", 1)
    return PyUnicode_DecodeUTF8(text.data, text.size, "surrogatepass") if rows else ""


def spliced(tables, const int64_t[:, ::1] numbers):
    cdef Py_ssize_t row, part, parts = numbers.shape[0]
    cdef int64_t number
    cdef Text text = Text()
    cdef list held = list(tables)
    for row in range(numbers.shape[1]):
        for part in range(parts):
            number = numbers[part, row]
            if held[part] is None:
                text.add_whole(number)
            else:
                text.add_bytes((<list>held[part])[number])
    return PyUnicode_DecodeUTF8(text.data, text.size, "surrogatepass") if text.size else ""
