"""Checks any document, and says exactly what that established."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ni_tools.building.options import Options
from ni_tools.conversion.reading import claims_of, read_source, refuse_changes
from ni_tools.errors import InputError, in_file, printable
from ni_tools.formats.files import FilePath, opened
from ni_tools.formats.recognition import format_of
from ni_tools.formats.source import Source
from ni_tools.model.documents import Expanded, network_of
from ni_tools.model.network import Network
from ni_tools.verification.schemas import second_opinion


@dataclass(frozen=True)
class Verdict:
    """True if no claim is false. As text, it is what ni-verify prints."""

    findings: tuple[str, ...]
    """Each false claim, in a sentence."""
    established: str = ""

    @property
    def ok(self) -> bool:
        return not self.findings

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return "\n".join(f"false: {printable(finding)}" for finding in self.findings) or f"ok: {self.established}"


def check(
    source: Source, options: Options, proof: FilePath | None = None, show: Callable[[str], None] = lambda _: None
) -> Verdict:
    found = claims_of(source)
    if proof is not None and (not found or found[0]["format"] == "ni-ranking"):
        raise InputError("this claims no bound, so it needs no proof. Give the result that the proof was written with.")
    if not found:
        return _validate(source, options)
    refuse_changes(options)
    return _check_result(*found, source, proof, show)


def _check_result(
    claim: dict[str, Any], network: Network, source: Source, proof: FilePath | None, show: Callable[[str], None]
) -> Verdict:
    from ni_tools.verification.claims import bounds, clearance, frontier, protection, ranking, schedule, solution
    from ni_tools.verification.claims.checker import Checker
    from ni_tools.verification.proofs.records import FalseProofError
    from ni_tools.verification.wording import established

    checks = {
        "ni-solution": solution.check_solution,
        "ni-schedule": schedule.check_schedule,
        "ni-frontier": frontier.check_frontier,
        "ni-protection": protection.check_protection,
        "ni-ranking": ranking.check_ranking,
        "ni-clearance": clearance.check_clearance,
    }
    checker, proved, of_bounds = Checker(network, show), None, list[str]()
    about_form = second_opinion(source.text) if proof is None else None  # it would take longer than a proof
    if proof is not None:
        clears = claim["format"] == "ni-clearance"
        horizon = clearance.proved_horizon(claim) if clears else bounds.solutions_in(claim)[0]["horizon"]
        try:
            with in_file(str(proof)), opened(proof) as stream:
                proved = bounds.Proved(checker, horizon, stream)
            found = (
                clearance.check_upper_bound(checker, proved, claim) if clears else bounds.check_bounds(proved, claim)
            )
            of_bounds = list(found)
        except FalseProofError as error:
            of_bounds = [f"the proof fails: {error}."]
    if findings := (*checks[claim["format"]](checker, claim), *of_bounds):
        return Verdict(findings)
    return Verdict((), established(checker, claim, proved, about_form))


def _validate(source: Source, options: Options) -> Verdict:
    """A network claims nothing. It is valid if it can be solved, so here alone the expansion is asked."""
    from ni_tools.expansion.graph import make_graph

    document = read_source(source, options)
    if not isinstance(document, Network):
        refuse_changes(options)
    network = network_of(document)
    listed = any(isinstance(capacity, tuple) for capacity in network.arcs.capacity)
    make_graph(network, network.horizon or 0 if listed else network.horizon)
    kind = "expanded network" if isinstance(document, Expanded) else "network"
    lines = [f"a valid {kind}, with {len(network.node_index):,} nodes and {len(network.arcs):,} arcs."]
    return Verdict((), "\n".join([*lines, second_opinion(source.text)] if format_of(source) == "json" else lines))
