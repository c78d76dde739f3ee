"""The options of ni-batch."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

from ni_tools.model.budget import Budget
from ni_tools.options import values
from ni_tools.options.declaring import Option


class Batch(NamedTuple):
    budgets: Annotated[
        Sequence[Budget | None], Option(values.BUDGETS, "default: each network's own", flag="--budget")
    ] = (None,)
    out_dir: Annotated[str, Option(values.TEXT, "default: solutions", "FOLDER")] = "solutions"
    jobs: Annotated[int | None, Option(values.whole(1), "solves at a time; default: the cores over --threads")] = None
    scheduler: Annotated[
        str | None, Option(values.TEXT, "run on this Dask cluster, such as tcp://127.0.0.1:8786", "ADDRESS")
    ] = None
    proof: Annotated[bool, Option(values.SWITCH, "keep a proof beside each solution, as NAME.proof")] = False
    clear: Annotated[bool, Option(values.SWITCH, "ask what ni-clear does")] = False
