"""The options of ni-gen and ni-sample."""

from collections.abc import Mapping
from typing import Annotated, NamedTuple

from ni_tools.model.numbers import Number
from ni_tools.options import values
from ni_tools.options.declaring import Option

Range = tuple[int, int]
COUNT = values.whole(1)
PRESET_NAMES = ("snet25", "snet100", "snet400", "dnet25", "dnet100", "dnet400")


class Preset(NamedTuple):
    preset: Annotated[
        str | None, Option(values.one_of(PRESET_NAMES), "a network like the thesis's; other flags change it")
    ] = None


class Grid(NamedTuple):
    """Neighbours are joined both ways. Sources lie in the first column, and sinks in the last."""

    rows: Annotated[int, Option(COUNT, "how many rows of nodes; default: 5")] = 5
    cols: Annotated[int, Option(COUNT, "how many columns of nodes; default: 5")] = 5
    sources: Annotated[int | None, Option(COUNT, "how many, in the first column; default: half the rows")] = None
    sinks: Annotated[int | None, Option(COUNT, "how many, in the last column; default: half the rows")] = None
    capacity: Annotated[Range, Option(values.RANGE, "the range of the arcs' capacities; default: 1:100")] = (1, 100)
    cost: Annotated[Range, Option(values.RANGE, "the range of the strikes' costs; default: 1:1")] = (1, 1)
    transit: Annotated[Range, Option(values.RANGE, "the range of periods to cross; default: 1:10")] = (1, 10)
    repair: Annotated[Range, Option(values.RANGE, "the range of periods to repair; default: 1:10")] = (1, 10)
    instant: Annotated[Number | float, Option(values.FRACTION, "arcs with zero transit; default: 0")] = 0
    protected: Annotated[Number | float, Option(values.FRACTION, "arcs that cannot be struck; default: 0")] = 0
    central: bool = False
    """Protect the arcs nearest the centre, and not random ones."""
    omitted: int = 0
    """So many arcs that enter a source or leave a sink are left out, to match a published size."""
    undirected: Annotated[bool, Option(values.SWITCH, "one two-way arc between neighbours")] = False
    budget: Annotated[
        Number | None, Option(values.NUMBER, "the most that strikes may cost; default: 5, or none beside named ones")
    ] = 5
    budgets: Annotated[
        Mapping[str, Number],
        Option(
            values.NAMED_BUDGETS, "the budget of a named resource, and each arc draws on one at random", flag="--budget"
        ),
    ] = {}
    horizon: Annotated[int | None, Option(values.HORIZON, "the last period; default: none, so static")] = None
    seed: Annotated[int, Option(values.SEED, "for the random choices; default: 1")] = 1
    name: str | None = None


class Sampling(NamedTuple):
    how_many: Annotated[int, Option(COUNT, "how many to add; default: 20", flag="--scenarios", keyword="scenarios")] = (
        20
    )
    seed: Annotated[int, Option(values.SEED, "for the random choices; default: 1")] = 1
    capacity_spread: Annotated[
        Number | None, Option(values.FRACTION, "how far capacities vary: 0.3 is evenly within 30%")
    ] = None
    transit_spread: Annotated[
        Number | None, Option(values.FRACTION, "how far transit times vary, over whole periods")
    ] = None
    success: Annotated[Number | None, Option(values.FRACTION, "the chance that the strikes on a target work", "P")] = (
        None
    )
