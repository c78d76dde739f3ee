"""Checks any document, and says exactly what that established."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ni_tools.errors import printable
from ni_tools.formats.options import Options
from ni_tools.formats.reading import claims_of, read_source, refuse_changes
from ni_tools.formats.source import Source
from ni_tools.model.network import Network
from ni_tools.model.results import Expanded, network_of
from ni_tools.verification.schemas import second_opinion

CAVEAT = (
    "The lower bound cannot be rechecked here, beyond being consistent with the flow and the status.\n"
    "So this confirms the plan, but not that it is the best."
)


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


def check(source: Source, options: Options, show: Callable[[str], None] = lambda _: None) -> Verdict:
    if not (found := claims_of(source)):
        return _validate(source, options)
    from ni_tools.verification.claims import Checker

    refuse_changes(options)
    claim, network = found
    kind, opinion = claim["format"].removeprefix("ni-"), second_opinion(source.text)
    findings = tuple(getattr(Checker(network, show), kind)(claim))
    return Verdict(findings, f"the {kind}'s cost, flows and cut agree with networkx.\n{opinion}\n{CAVEAT}")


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
    return Verdict((), "\n".join([*lines, second_opinion(source.text)] if source.format == "json" else lines))
