"""How a class of the model says what its file holds. Reading, writing, checking and the schemas all follow from this.

A field is stored if its annotation carries a `Field`. The type says which values are allowed, and the text becomes the
field's description in the schema. A field with no default is required, and one that has its default is left out.
formats/documents/shapes.py turns these declarations into code.
"""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import Annotated, Any, Literal, NamedTuple


class Field(NamedTuple):
    """A stored field. If its type allows None, that is written as null."""

    description: str
    key: str = ""
    """Its name in the file, where that is not the field's own."""
    required: bool = False
    """A file must have it, although Python gives it a default."""
    always: bool = False
    """It is written even where it has its default."""
    once: bool = False
    """A document has it, but the points of a curve do not, as they share the document's."""
    least_items: int = 0
    """A list must have so many."""
    if_any: bool = False
    """It is left out where it is None, and a file may not give null for it."""
    unless: Callable[[Any], bool] | None = None
    """It is left out of each record for which this holds, whatever its value."""


IfAny = partial(Field, if_any=True)


Id = Annotated[str, "id"]
"""Text that is not empty. In a file, a whole number stands for its digits."""
Horizon = Annotated[int, "horizon"]
Share = Annotated[int | Decimal, "share"]
Coordinate = Annotated[int | Decimal, "coordinate"]
Kind = Literal["arc", "node"]
Subject = Annotated[str, "subject"]
"""The id of an arc or a node, beside a field `kind`. A file has it under the key "arc" or "node"."""
Key = tuple[Kind, str]
"""An arc or a node."""
Meta = Annotated[Any, IfAny("Anything that you like. Every command passes it on.")]
