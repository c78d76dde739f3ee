"""Turns a million objects, rows or lines into columns in one pass, while each is in the cache."""

from decimal import Decimal

cimport cython
from cpython.list cimport PyList_GetItem
from cpython.ref cimport PyObject
from cpython.tuple cimport PyTuple_GetItem
from libc.stdint cimport int64_t
from libc.string cimport memcmp, strncmp

cdef extern from "Python.h":
    const char* PyUnicode_AsUTF8AndSize(object, Py_ssize_t*) except NULL

cdef enum:
    RECENT = 1 << 14


@cython.final
cdef class Column:
    cdef list values
    cdef bytes label
    cdef Column following

    def __init__(self):
        self.values = []


cdef bint is_comment(list cells, bint spaced):
    cdef str first = cells[0]
    if spaced and (first in ("#", "%") or first.startswith(("##", "%%"))):
        return True
    return first.startswith("#") and not any(cells[1:])


def gather(reader, bint spaced, unguard, absent, Py_ssize_t most_cells):
    cdef list columns = [], gaps = [(0, 0)], cells
    cdef Py_ssize_t i, width = 0, given, rows = 0, start, line = 0, skipped = 0
    cdef str cell
    cdef bint marked
    for cells in reader:
        start, line, given, marked = line, reader.line_num, 0, False
        for i in range(len(cells)):
            cell = cells[i]
            if not cell:
                continue
            if not (39 < <int>cell[0] < 127 and 39 < <int>cell[len(cell) - 1] < 127):
                cells[i] = cell = cell.strip()
                marked = True
            if cell:
                given = i + 1
        if not given or (marked and is_comment(cells, spaced)):
            continue
        if max(width, given) * (rows + 1) > most_cells:
            raise OverflowError(start + 1)
        while width < given:
            columns.append([absent] * rows)
            width += 1
        for i in range(width):
            cell = cells[i] if i < given else ""
            (<list>columns[i]).append((unguard(cell) if marked and cell[0] == "'" else cell) if cell else absent)
        if start != rows + skipped:
            skipped = start - rows
            gaps.append((rows, skipped))
        rows += 1
    return columns, gaps


def find(cells, value):
    cdef Py_ssize_t row
    cdef tuple items = tuple(cells) if not isinstance(cells, list) else None
    for row in range(len(cells)):
        if (PyList_GetItem(cells, row) if items is None else PyTuple_GetItem(items, row)) == <PyObject*>value:
            return row
    return -1


cdef int plain_kind(str cell) except -1:
    """1 for a few digits. For digits round a point, a number that tells apart those that could be read differently."""
    cdef Py_ssize_t i, length = len(cell), point = -1
    cdef Py_UCS4 character
    if not 0 < length < 30:
        return 0
    for i in range(length):
        character = cell[i]
        if character == "." and point < 0 and 0 < i < length - 1:
            point = i
        elif not "0" <= character <= "9":
            return 0
    return 1 if point < 0 else 2 + (length - point == 4 and point < 4 and cell[0] != "0")


def kinds_of_text(cells):
    cdef set found = set()
    cdef int kind, seen = 2
    for cell in cells:
        if type(cell) is str:
            kind = plain_kind(cell)
            if not kind or not seen >> kind & 1:
                found.add(cell)
                seen |= 1 << kind
    return found


def convert(cells, function, absent, list values, bint plain_numbers):
    cdef dict known = {}
    cdef int kind
    for cell in cells:
        if type(cell) is not str and type(cell) is not int:
            values.append(cell if cell is absent else function(cell))
            continue
        value = known.get(cell, known)
        if value is known:
            kind = plain_kind(cell) if plain_numbers and type(cell) is str else 0
            if kind > 1 and cell[len(cell) - 1] == "0" and cell.rstrip("0").endswith("."):
                value = int(cell.partition(".")[0])
            else:
                value = function(cell) if not kind else int(cell) if kind == 1 else Decimal(cell)
            if not kind or len(known) < 20_000:
                known[cell] = value
        values.append(value)


def plain_arcs(const unsigned char[::1] data, Py_ssize_t at, int width, int64_t nodes, list names, tuple columns):
    cdef Py_ssize_t size = data.shape[0], p, first
    cdef int64_t field[4]
    cdef int i
    while at < size and data[at] == c"a":
        p = at + 1
        for i in range(width):
            first = p
            while p < size and (data[p] == c" " or data[p] == c"\t"):
                p += 1
            if p == first:
                return at
            first, field[i] = p, 0
            while p < size and c"0" <= data[p] <= c"9" and p - first < 18:
                field[i] = 10 * field[i] + (data[p] - c"0")
                p += 1
            if p == first or (i < 2 and not 1 <= field[i] <= nodes):
                return at
        while p < size and (data[p] == c" " or data[p] == c"\t"):
            p += 1
        if p < size and data[p] != c"\n":
            return at
        for i in range(2):
            name = names[field[i]]
            if name is None:
                name = names[field[i]] = str(field[i])
            (<list>columns[i]).append(name)
        for i in range(2, width):
            (<list>columns[i]).append(field[i])
        at = p + 1
    return at


cdef inline const char* past_space(const char* p) noexcept:
    while p[0] == c" " or p[0] == c"\n" or p[0] == c"\t":
        p += 1
    return p


cdef inline const char* past_digits(const char* p) noexcept:
    while c"0" <= p[0] <= c"9":
        p += 1
    return p


cdef inline const char* closing_quote(const char* p) noexcept:
    """NULL if the string has an escape or a control character."""
    while p[0] != c'"':
        if p[0] == c"\\" or 0 <= <signed char>p[0] < 32:
            return NULL
        p += 1
    return p


cdef str shared(const char* start, Py_ssize_t length, list recent):
    """A node's name comes again and again. One string for it is quicker to make, and to look up later."""
    cdef Py_ssize_t i, size
    cdef size_t at = 0
    for i in range(length):
        at = 31 * at + start[i]
    at = (at * 0x9E3779B1UL >> 16) % RECENT
    cdef str text = recent[at]
    cdef const char* had = PyUnicode_AsUTF8AndSize(text, &size)
    if size != length or memcmp(had, start, length):
        text = recent[at] = start[:length].decode()
    return text


cdef object scalar(const char** cursor, dict decimals, list recent):
    """The value at the cursor, which moves past it. NULL for the cursor: it is no plain value."""
    cdef const char* p = cursor[0]
    cdef const char* end
    cdef int64_t whole = 0
    cdef Py_ssize_t digit
    cursor[0] = NULL
    if p[0] == c'"':
        end = closing_quote(p + 1)
        if end:
            cursor[0] = end + 1
            return shared(p + 1, end - p - 1, recent)
    elif p[0] == c"-" or c"0" <= p[0] <= c"9":
        end = past_digits(p + (p[0] == c"-"))
        if (end - 1)[0] == c"-" or end - p > 18 or (p[p[0] == c"-"] == c"0" and end - p > 1 + (p[0] == c"-")):
            return None
        if end[0] == c"." and c"0" <= end[1] <= c"9":
            cursor[0] = end = past_digits(end + 1)
            text = p[: end - p].decode()
            value = decimals.get(text)
            if value is None:
                value = Decimal(text)
                if len(decimals) < 20_000:
                    decimals[text] = value
            return value
        cursor[0] = end
        for digit in range(p[0] == c"-", end - p):
            whole = 10 * whole + (p[digit] - c"0")
        return -whole if p[0] == c"-" else whole
    elif strncmp(p, b"null", 4) == 0 or strncmp(p, b"true", 4) == 0:
        cursor[0] = p + 4
        return True if p[0] == c"t" else None
    elif strncmp(p, b"false", 5) == 0:
        cursor[0] = p + 5
        return False


def flat_objects(str text, Py_ssize_t at, absent):
    cdef Py_ssize_t size, rows = 0
    cdef const char* start = PyUnicode_AsUTF8AndSize(text, &size)
    cdef const char* p = start + (at if size == len(text) else len(text[:at].encode()))
    cdef const char* end
    cdef dict columns = {}, decimals = {}
    cdef list recent = [""] * RECENT
    cdef Column column, first = Column(), previous
    while True:
        p = past_space(p)
        if p[0] != c"{":
            return None
        previous = first
        while True:
            p = past_space(p + 1)
            end = closing_quote(p + 1) if p[0] == c'"' else NULL
            if not end:
                return None
            column = previous.following    # keys mostly come in the order of the row before
            if column is None or len(column.label) != end - p or memcmp(<char*>column.label, p, end - p):
                key = p[1 : end - p].decode()
                if key not in columns:
                    if len(columns) > 50:
                        return None
                    columns[key] = Column()
                column = previous.following = columns[key]
                column.label = p[: end - p]
            p = past_space(end + 1)
            if p[0] != c":" or len(column.values) > rows:
                return None
            p = past_space(p + 1)
            value = scalar(&p, decimals, recent)
            if not p:
                return None
            while len(column.values) < rows:
                column.values.append(absent)
            column.values.append(value)
            p, previous = past_space(p), column
            if p[0] != c",":
                break
        if p[0] != c"}":
            return None
        p, rows = past_space(p + 1), rows + 1
        if p[0] != c",":
            break
        p += 1
    if p[0] != c"]":
        return None
    for column in columns.values():
        column.following = None
        column.values += [absent] * (rows - len(column.values))
    lists = {key: (<Column>each).values for key, each in columns.items()}
    return lists, p - start if size == len(text) else len(text) - len(p[: size - (p - start)].decode())
