"""How a document is to be written, beyond its format."""

from typing import Annotated, NamedTuple

from ni_tools.options import values
from ni_tools.options.declaring import Option


class Writing(NamedTuple):
    compact: Annotated[bool, Option(values.SWITCH, "as mps or lp: the small program of a steady network")] = False
