"""The mark for a value that is not given. It stands alone, so that declaring options loads no reader."""

from enum import Enum


class Absent(Enum):
    """A value that a file does not give, as distinct from null."""

    ABSENT = 0

    __hash__ = object.__hash__  # an Enum's own is a Python call, which whole columns would pay for


ABSENT = Absent.ABSENT
