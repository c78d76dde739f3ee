"""The loops over every arc's names. A dict of a million waits on memory for each, so these look ahead."""

from array import array

from cpython.ref cimport PyObject
from cpython.tuple cimport PyTuple_GetItem
from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport calloc, free

cdef extern from *:
    void prefetch "__builtin_prefetch"(const void*) nogil

cdef enum:
    AHEAD = 16


cdef first_rows(tuple names):
    """For each name, the first row that has it."""
    cdef Py_ssize_t i, count = len(names)
    cdef uint64_t at, entry, size = 16
    result = array("i", [0]) * count
    cdef int[::1] first = result
    while size < 3 * <uint64_t>count // 2:
        size *= 2
    # An entry holds the top half of a hash, and its row plus one.
    cdef uint64_t* table = <uint64_t*>calloc(size + count + AHEAD, sizeof(uint64_t))
    if not table:
        raise MemoryError
    cdef uint64_t* hashes = table + size
    try:
        for i in range(count):
            if i + AHEAD < count:
                prefetch(PyTuple_GetItem(names, i + AHEAD))
            hashes[i] = <uint64_t>hash(names[i])
        for i in range(count):
            prefetch(&table[hashes[i + AHEAD] & (size - 1)])
            at = hashes[i] & (size - 1)
            while table[at] and table[at] >> 32 != hashes[i] >> 32:
                at = (at + 1) & (size - 1)
            if not table[at]:
                table[at] = hashes[i] >> 32 << 32 | (i + 1)
            first[i] = <uint32_t>table[at] - 1
    finally:
        free(table)
    for i in range(count):
        if i + AHEAD < count:
            prefetch(PyTuple_GetItem(names, first[i + AHEAD]))
        if PyTuple_GetItem(names, i) != PyTuple_GetItem(names, first[i]) and names[i] != names[first[i]]:
            rows = {}    # two names share most of a hash
            return array("i", [rows.setdefault(name, row) for row, name in enumerate(names)])
    return result


def repeats(tuple names):
    cdef int[::1] first = first_rows(names)
    cdef Py_ssize_t i
    return [(first[i], i) for i in range(len(names)) if first[i] != i]


def name_arcs(tuple ids, tuple tails, tuple heads):
    cdef Py_ssize_t i
    if not len(ids) == len(tails) == len(heads):
        raise ValueError("the columns differ in length")
    cdef list named = list(ids)
    for i in range(len(ids)):
        if i + AHEAD < len(ids):
            prefetch(PyTuple_GetItem(heads, i + AHEAD))
        if not ids[i]:
            named[i] = f"{tails[i]}->{heads[i]}"
    stems = tuple(named)
    cdef list repeated = repeats(stems)
    if not repeated:
        return stems
    # Only a given id, or a name with a '#', can be in the way of a numbered one.
    cdef set taken = set(ids), doubled = {stems[first] for first, _ in repeated}
    cdef dict counts = {}
    for i in range(len(ids)):
        name = stem = stems[i]
        if not ids[i] and (stem in doubled or "#" in <str>stem):
            while name in taken:
                counts[stem] = counts.get(stem, 1) + 1
                name = f"{stem}#{counts[stem]}"
            taken.add(name)
            named[i] = name
    return tuple(named)


def number_names(tuple names):
    result = first_rows(names)
    cdef int[::1] number = result
    cdef dict index = {}
    cdef Py_ssize_t i
    for i in range(len(names)):
        if number[i] == i:
            number[i] = len(index)
            index[names[i]] = number[i]
        else:
            number[i] = number[number[i]]
    return index, result
