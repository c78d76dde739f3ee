"""How a question is to be solved, whichever it is."""

from collections.abc import Callable, Mapping
from os import PathLike
from typing import Annotated, Any, NamedTuple

from ni_tools import limits
from ni_tools.errors import InputError
from ni_tools.model.numbers import Number
from ni_tools.options import values
from ni_tools.options.declaring import Option, filled
from ni_tools.options.reading import Timing

METHODS = ("exact", "lagrangian", "mip")


class Settings(NamedTuple):
    method: Annotated[
        str,
        Option(
            values.one_of(METHODS),
            "how to solve: exact, the default, proves its plan; lagrangian is the thesis's heuristic; mip is HiGHS",
        ),
    ] = "exact"
    time_limit: Annotated[
        float | None, Option(values.SECONDS, "stop after so many seconds, 60 by default, or 'none'")
    ] = 60.0
    gap: Annotated[Number, Option(values.SHARE, "stop this near the bound: 0.02, or 2%")] = 0
    threads: Annotated[
        int | None, Option(values.whole(1, limits.THREADS), "how many to search on; default: the cores")
    ] = None
    seed: Annotated[int, Option(values.SEED, "for the search's random choices; default: 0")] = 0
    protect: Annotated[tuple[str, ...], Option(values.NAMES, "an arc or node not to strike")] = ()
    static: Annotated[bool, Option(values.SWITCH, "ignore time: a struck arc carries nothing")] = False
    time_check: Annotated[
        bool, Option(values.SWITCH, "do not try the plan again with shorter periods", flag="--no-time-check")
    ] = True

    @property
    def thread_count(self) -> int:
        return self.threads or min(limits.cores(), limits.THREADS)


UNLIMITED = Option(
    values.SECONDS, "then the list ends, with the worst so far; default: none", "SECONDS", "--time-limit", "time_limit"
)
"""A ranking's time limit."""


class Outputs(NamedTuple):
    """What a run gives beside its answer."""

    proof: Annotated[
        str | PathLike[str] | None,
        Option(values.PATH, "write a proof of the bound, for ni-verify --proof", names_an_output=True),
    ] = None
    trace: Annotated[
        str | PathLike[str] | None,
        Option(values.PATH, "write a CSV of seconds, flow, lower_bound and nodes at each gain", names_an_output=True),
    ] = None
    progress: Annotated[Callable[[str], None] | None, Option(values.FUNCTION, "gets each new line of progress")] = None


def settings_of(given: Mapping[str, Any]) -> Settings:
    """From parsed values, by their fields' names."""
    timing = filled(Timing, given)
    if timing.static and timing.cuts:
        raise InputError("--static ignores time, so it contradicts --duration and --period. Give one of them.")
    return filled(Settings, given)
