"""The way in: any question is answered by the function that the catalogue names."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ni_tools.catalogue import entry_answering
from ni_tools.errors import InputError
from ni_tools.model.budget import warn_of_idle_resources
from ni_tools.model.document import Document
from ni_tools.model.network import Network
from ni_tools.model.zones import has_uncut_times
from ni_tools.options.questions import TRACED, ByTime, OnlyWaysOut, OwnPlan, Question, WorstClearance
from ni_tools.questions.run import Run


def answer(network: Network, question: Question, run: Run, show: Callable[[str], None] | None = None) -> Document:
    if str(run.proof).lower().endswith(".gz"):
        raise InputError("a proof is written as the search goes. Give a plain name, and gzip it afterwards.", "--proof")
    if run.trace is not None and not isinstance(question, TRACED):
        raise InputError("a trace follows one search, and this question takes many. Leave it out.", "--trace")
    if network.names_resources:
        warn_of_idle_resources(network)
    if has_uncut_times(network):
        from ni_tools.building.time.cutting import with_all_in_periods

        network = with_all_in_periods(network)
    if isinstance(question, OwnPlan | WorstClearance) and isinstance(question.plan, list):
        from ni_tools.building.time.incidents import with_lengths_settled

        plan, network = with_lengths_settled(question.plan, network)
        question = question._replace(plan=plan)
    has_time = isinstance(question, ByTime) or (network.horizon is not None and not run.settings.static)
    if network.arcs.uses("closed_seconds") and (not has_time or isinstance(question, OnlyWaysOut)):
        from ni_tools.building.time.hazards import closed_throughout

        network = closed_throughout(network)
    solve = entry_answering(question).answers[type(question)]
    if run.settings.time_check and network.has_real_times:
        from ni_tools.questions.refining import in_true_periods

        solve = partial(in_true_periods, solve)
    document: Document = run.control.run(lambda: solve(network, question, run), show)
    return document
