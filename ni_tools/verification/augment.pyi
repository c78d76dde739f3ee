from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

def steps_from(start: int, first: Array, head: Array, usable: Array) -> Array:
    """The fewest usable edges from the start to each vertex, or -1. Vertex v's edges are first[v] to first[v + 1]."""

def distances(first: Array, head: Array, length: Array, usable: Array, never: int) -> Array:
    """From vertex 0 to each, along the usable edges, or `never`. No cycle of those may have a length below 0."""

def augment(first: Array, head: Array, twin: Array, room: Array) -> None:
    """Send all that can go from vertex 0 to vertex 1. `room` holds 64-bit integers, or Python's own."""
