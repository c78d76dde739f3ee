"""Checks any document, and says exactly what that established."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ni_tools.catalogue import CATALOGUE
from ni_tools.conversion.reading import claims_of, read_source, refuse_changes
from ni_tools.errors import InputError, in_file, printable
from ni_tools.formats.files import FilePath, opened
from ni_tools.formats.recognition import format_of
from ni_tools.formats.source import Source
from ni_tools.model.budget import named_budgets, warn_of_idle_resources
from ni_tools.model.documents import Expanded
from ni_tools.model.holdings import network_of
from ni_tools.model.network import Network
from ni_tools.options.reading import Options
from ni_tools.verification.schemas import second_opinion

NEEDS_NO_PROOF = "this claims no bound, so it needs no proof. Give the result that the proof was written with."


@dataclass(frozen=True)
class Verdict:
    """True if no claim is false. As text, it is what ni-verify prints."""

    findings: tuple[str, ...]
    """Each false claim, in a sentence."""
    established: str = ""
    conclusion: str = field(default="", compare=False)
    """The one line of it that matters most."""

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
    if found:
        refuse_changes(options)
        return _check_result(*found, source, proof, show)
    if proof is not None:
        raise InputError(NEEDS_NO_PROOF)
    return _validate(source, options)


def _check_result(
    claim: dict[str, Any], network: Network, source: Source, proof: FilePath | None, show: Callable[[str], None]
) -> Verdict:
    from ni_tools.verification.claims.base import Claims
    from ni_tools.verification.claims.checker import Checker
    from ni_tools.verification.proofs.records import FalseProofError
    from ni_tools.verification.wording import established

    make_claims = CATALOGUE[claim["format"]].check
    assert make_claims is not None
    claims: Claims = make_claims(Checker(network, show), claim)
    if proof is not None and not claims.takes_a_proof:
        raise InputError(NEEDS_NO_PROOF)
    about_form = second_opinion(source.text) if proof is None else None  # it would take longer than a proof
    proved = None
    unproved: list[str] = []
    if proof is not None:
        try:
            with in_file(str(proof)), opened(proof) as stream:
                proved = claims.read_proof(stream)
            unproved = list(claims.unproved(proved))
        except FalseProofError as error:
            unproved = [f"the proof fails: {error}."]
    if findings := (*claims.findings(), *unproved):
        return Verdict(findings)
    return Verdict((), established(claims, proved, about_form), claims.conclusion(proved))


def _validate(source: Source, options: Options) -> Verdict:
    """A network claims nothing. It is valid if it can be solved, so here alone the expansion is asked."""
    from ni_tools.graphs.expanded.graph import make_graph

    document = read_source(source, options)
    if not isinstance(document, Network):
        refuse_changes(options)
    network = network_of(document)
    if network.budgets:  # with none, they are all left to the flags
        named_budgets(network)
        warn_of_idle_resources(network)
    listed = any(isinstance(capacity, tuple) for capacity in network.arcs.capacity)
    make_graph(network, network.horizon or 0 if listed else network.horizon)
    kind = "expanded network" if isinstance(document, Expanded) else "network"
    valid = f"a valid {kind}, with {len(network.node_index):,} nodes and {len(network.arcs):,} arcs."
    about_form = [second_opinion(source.text)] if format_of(source) == "json" else []
    return Verdict((), "\n".join([valid, *about_form]), valid)
