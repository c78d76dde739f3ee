"""Checks any document, and says exactly what that established."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ni_tools.building.options import Options
from ni_tools.conversion.reading import claims_of, read_source, refuse_changes
from ni_tools.errors import InputError, in_file, printable
from ni_tools.formats.files import FilePath, opened
from ni_tools.formats.recognition import format_of
from ni_tools.formats.source import Source
from ni_tools.model.network import Network
from ni_tools.model.results import Expanded, network_of
from ni_tools.model.times import spoken
from ni_tools.verification.schemas import second_opinion

CAVEAT = (
    "The lower bound was not rechecked: that needs --proof. So this confirms the plan, but not that it is the best."
)
IN_PERIODS = (
    "This is about the network in periods of {}. The rounding of its real times, and time_check, were not checked."
)
CHECKED = {
    "ranking": "each target's flow is true, and no strike that was passed over does more harm.",
    "protection": "its costs, flows and cut are true, and its attacks give its upper bound.",
}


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
    from ni_tools.verification.defence import DefenceChecker

    refuse_changes(options)
    claim, network = found
    kind, checker, findings = claim["format"].removeprefix("ni-"), DefenceChecker(network, show), list[str]()
    last = [] if kind == "ranking" else [CAVEAT]
    if proof is None:
        last.insert(0, second_opinion(source.text))
    else:  # jsonschema would take longer than all the rest
        from ni_tools.verification.bounds import check_bounds

        with in_file(str(proof)), opened(proof) as stream:
            findings, last[0] = check_bounds(checker, claim, stream)
    findings[:0] = getattr(checker, kind)(claim)
    if network.period_seconds:
        last.insert(0, IN_PERIODS.format(spoken(network.period_seconds)))
    what = CHECKED.get(kind, "its costs, flows and cut are true.")
    return Verdict(tuple(findings), "\n".join([f"the {kind} was recomputed: {what}", *last]))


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
