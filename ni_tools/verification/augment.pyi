from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

def steps_from(start: int, first: Array, head: Array, usable: Array) -> Array:
    """The fewest usable edges from the start to each vertex, or -1. Vertex v's edges are first[v] to first[v + 1]."""

def distances(first: Array, head: Array, length: Array, usable: Array, never: int) -> Array:
    """From vertex 0 to each, along the usable edges, or `never`. No cycle of those may have a length below 0."""

def augment(first: Array, head: Array, twin: Array, room: Array) -> None:
    """Send all that can go from vertex 0 to vertex 1. `room` holds 64-bit integers, or Python's own."""

def pull(
    first: Array, head: Array, twin: Array, room: Array, wanting: Array, wanted: Array, first_want: Array
) -> tuple[Array, Array]:
    """Let vertices draw what they want from vertex 0, round after round, and change `room` by what they draw.

    The wants of a round start at its `first_want`. Return what vertex 0 has given by the end of each round, and for
    each vertex the round in which it fell out of reach, or the number of rounds if it never did.
    """
