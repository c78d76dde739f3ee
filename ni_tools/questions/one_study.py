"""The course of a question that needs the network over one horizon: set up, ask, end the proof, check the periods."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from ni_tools.errors import warn
from ni_tools.model.document import Document
from ni_tools.model.holdings import points_of, solution_of
from ni_tools.model.network import Network
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study

Answer = TypeVar("Answer", bound=Document)
CHECK_OVER_START = 4
"""The time check takes about so many times as long as the expansion and the first flow."""
ZONES_OVER_START = 1
"""Likewise, to find what leaves one zone. Fair shares take that again for each named one."""


def on_one_study(network: Network, run: Run, ask: Callable[[Study], Answer]) -> Answer:
    settings = run.settings
    control = run.control
    is_timed = network.horizon is not None and not settings.static
    if network.zone_nodes and network.rate_seconds and not is_timed:
        warn("with no --duration the flows are rates, so each supply and demand counts as a rate too.")
    checking = is_timed and network.period_seconds is not None and settings.time_check

    started = control.seconds
    with run.proof_file() as stream:
        study = Study(network, settings, control, stream)
        afterwards = CHECK_OVER_START * checking + ZONES_OVER_START * len({node.zone for node in network.zone_nodes})
        control.reserve(afterwards * (control.seconds - started))
        found = ask(study)
        if study.engine.proof:
            study.engine.proof.finish()
    del study
    if run.proof is not None and settings.method != "lagrangian" and _is_left_open(found):
        warn(
            "with --proof no bound may rest on HiGHS, and the search alone left a gap. The proof covers the bound "
            "that it reached. More time may close the gap, and so may HiGHS, without --proof."
        )
    if checking and not control.interrupt[0]:
        from ni_tools.questions.time_check import with_time_check

        return with_time_check(found, run)
    return found


def _is_left_open(found: Document) -> bool:
    points: tuple[Any, ...] = points_of(found) or (found,)
    ended = (solution_of(point) for point in points if point.stopped_by in ("converged", "time_limit"))
    return any(solution and solution.status != "optimal" for solution in ended)
