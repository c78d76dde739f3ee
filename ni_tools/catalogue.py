"""The one table of documents: who answers, reads, writes, checks, reports and maps each.

A part is named here and loaded when it is first called, so a command pays only for what it uses.
docs/extending.md says how to add a row.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any, NamedTuple

from ni_tools.model.document import Document
from ni_tools.options import questions
from ni_tools.options.questions import Question

Part = Callable[..., Any]


class Lazy:
    """A function or a class of ours, as module:name."""

    def __init__(self, name: str) -> None:
        self.name = name

    def load(self) -> Any:
        """Return the function or the class itself."""
        module, _, attribute = self.name.partition(":")
        return getattr(import_module(f"ni_tools.{module}"), attribute)

    def __call__(self, *arguments: Any) -> Any:
        return self.load()(*arguments)


class Entry(NamedTuple):
    declaration: Callable[[], type]
    """It gives the class that declares what the file holds. Reading, writing and the schema follow from that."""
    report: Part
    """From the document and a Showing, to its View."""
    read: Part = Lazy("formats.documents.results:read_result")
    """From that class, checked JSON and the network that it holds, to the document."""
    write: Part = Lazy("formats.documents.results:result_block")
    """From the document to a Block."""
    check: Part | None = None
    """From a Checker and valid JSON, to its Claims. None for what claims nothing."""
    map: Part = Lazy("conversion.overlays:of_a_plan")
    """From the document and some arcs and nodes, to the Overlay that a GIS layer gets."""
    answers: Mapping[type[Question], Part] = {}
    """For each question that gives this document: from a network, the question and a Run, to the document."""
    curve_over: str = ""
    """If it has points, their field that rises along the curve."""


CATALOGUE = {
    "ni-network": Entry(
        declaration=Lazy("model.network:Network").load,
        write=Lazy("formats.documents.ni_network:network_block"),
        report=Lazy("reports.views.network:NetworkView"),
    ),
    "ni-expanded": Entry(
        declaration=Lazy("conversion.expanded:Listing").load,
        read=Lazy("conversion.expanded:read_expanded"),
        write=Lazy("conversion.expanded:expanded_block"),
        report=Lazy("reports.views.network:ExpandedView"),
    ),
    "ni-solution": Entry(
        answers={
            questions.BestPlan: Lazy("questions.best_plan:solve_best_plan"),
            questions.CheapestPlan: Lazy("questions.target:solve_target"),
            questions.OwnPlan: Lazy("questions.score:score_plan"),
        },
        declaration=Lazy("model.results:Solution").load,
        check=Lazy("verification.claims.solution:SolutionClaims"),
        report=Lazy("reports.views.solution:SolutionView"),
    ),
    "ni-schedule": Entry(
        declaration=Lazy("model.documents:Schedule").load,
        check=Lazy("verification.claims.schedule:ScheduleClaims"),
        report=Lazy("reports.views.solution:ScheduleView"),
    ),
    "ni-frontier": Entry(
        answers={questions.BudgetCurve: Lazy("questions.frontier:solve_frontier")},
        declaration=Lazy("model.documents:Frontier").load,
        check=Lazy("verification.claims.frontier:FrontierClaims"),
        report=Lazy("reports.views.frontier:FrontierView"),
        curve_over="budget",
    ),
    "ni-protection": Entry(
        answers={questions.BestProtection: Lazy("questions.protection:solve_protection")},
        declaration=Lazy("model.documents:Protection").load,
        check=Lazy("verification.claims.protection:ProtectionClaims"),
        report=Lazy("reports.views.protection:ProtectionView"),
        map=Lazy("conversion.overlays:of_a_protection"),
        curve_over="protect_budget",
    ),
    "ni-improvement": Entry(
        answers={
            questions.BestProjects: Lazy("questions.improving.improvement:improve_flow"),
            questions.QuickestProjects: Lazy("questions.improving.improvement:improve_time"),
        },
        declaration=Lazy("model.improvement:Improvement").load,
        read=Lazy("formats.documents.improvement:read_improvement"),
        check=Lazy("verification.claims.improvement:ImprovementClaims"),
        report=Lazy("reports.views.improvement:ImprovementView"),
        map=Lazy("conversion.overlays:of_an_improvement"),
    ),
    "ni-ranking": Entry(
        answers={
            questions.WorstStrikes: Lazy("questions.ranking:rank_strikes"),
            questions.WorstDelays: Lazy("questions.clearing.delays:rank_delays"),
        },
        declaration=Lazy("model.documents:Ranking").load,
        check=Lazy("verification.claims.ranking:RankingClaims"),
        report=Lazy("reports.views.ranking:RankingView"),
        map=Lazy("conversion.overlays:of_a_ranking"),
    ),
    "ni-clearance": Entry(
        answers={questions.WorstClearance: Lazy("questions.clearing.clearance:solve_clearance")},
        declaration=Lazy("model.documents:Clearance").load,
        check=Lazy("verification.claims.clearance:ClearanceClaims"),
        report=Lazy("reports.views.clearance:ClearanceView"),
    ),
    "ni-exits": Entry(
        answers={questions.OnlyWaysOut: Lazy("questions.exits:find_exits")},
        declaration=Lazy("model.documents:Exits").load,
        check=Lazy("verification.claims.exits:ExitsClaims"),
        report=Lazy("reports.views.exits:ExitsView"),
        map=Lazy("conversion.overlays:of_exits"),
    ),
}


def entry_of(document: Document) -> Entry:
    return CATALOGUE[document.FORMAT]


def entry_answering(question: Question) -> Entry:
    return next(entry for entry in CATALOGUE.values() if type(question) in entry.answers)
