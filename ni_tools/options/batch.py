"""The options of ni-batch."""

from collections.abc import Mapping, Sequence
from typing import Annotated, NamedTuple

from ni_tools.model.budget import Budget
from ni_tools.options import values
from ni_tools.options.declaring import Option
from ni_tools.options.solving import METHODS


class Batch(NamedTuple):
    budget_list: Annotated[
        Sequence[Budget | None],
        Option(values.BUDGET_LIST, "LO:HI, LO:HI:STEP or A,B,C; default: each network's own", flag="--budget"),
    ] = (None,)
    named_lists: Annotated[
        Mapping[str, Sequence[Budget]], Option(values.NAMED_BUDGET_LISTS, "those of a named resource", flag="--budget")
    ] = {}
    methods: Annotated[
        Sequence[str], Option(values.some_of(METHODS), f"of {', '.join(METHODS)}; default: exact", flag="--method")
    ] = METHODS[:1]
    out_dir: Annotated[str, Option(values.TEXT, "where the results go; default: solutions", "FOLDER")] = "solutions"
    jobs: Annotated[int | None, Option(values.whole(1), "solves at a time; default: the cores over --threads")] = None
    scheduler: Annotated[
        str | None, Option(values.TEXT, "run on this Dask cluster, such as tcp://127.0.0.1:8786", "ADDRESS")
    ] = None
    proof: Annotated[bool, Option(values.SWITCH, "keep a proof beside each solution, as NAME.proof")] = False
    trace: Annotated[bool, Option(values.SWITCH, "keep a trace beside each solution, as NAME.trace.csv")] = False
    clear: Annotated[bool, Option(values.SWITCH, "ask what ni-clear does")] = False
