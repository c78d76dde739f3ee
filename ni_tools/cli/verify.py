"""ni-verify: recheck a result, or validate any other document."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli.flags import add_file, add_reading, options_of
from ni_tools.cli.runner import FALSE_CLAIM, Command, Parser, run
from ni_tools.errors import printable

CAVEAT = (
    "The lower bound cannot be rechecked here, beyond being consistent with the flow and the status.\n"
    "So this confirms the plan, but not that it is the best."
)


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-verify",
        "Recompute a result's cost, flows and cut with networkx, or validate any other document.\n"
        "Exits 1 on a false claim. It cannot recheck a lower bound.",
        "ni-solve network.json | ni-verify",
    )
    add_file(parser, "any document, or a network in any format")
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.formats.reading import claims_of, read_source, refuse_changes
    from ni_tools.formats.source import Source
    from ni_tools.model.network import Network
    from ni_tools.model.results import Expanded, network_of
    from ni_tools.verify.schemas import second_opinion

    data, _ = command.read(command.args.file, patient=True)
    options = options_of(command.args)
    source = Source(data, options.encoding)
    if not (found := claims_of(source)):
        from ni_tools.expansion.graph import make_graph

        document = read_source(source, options)
        if not isinstance(document, Network):
            refuse_changes(options)
        network = network_of(document)
        listed = any(isinstance(capacity, tuple) for capacity in network.arcs.capacity)
        make_graph(network, network.horizon or 0 if listed else network.horizon)
        kind = "expanded network" if isinstance(document, Expanded) else "network"
        opinion = second_opinion(source.text) if source.format == "json" else ""
        command.write(
            f"ok: a valid {kind}, with {len(network.node_index)} nodes and {len(network.arcs)} arcs.\n{opinion}"
        )
        return
    from ni_tools.verify.claims import Checker

    refuse_changes(options)
    claim, network = found
    kind, opinion = claim["format"].removeprefix("ni-"), second_opinion(source.text)
    findings = list(getattr(Checker(network, command.progress.show), kind)(claim))
    if findings:
        command.status = FALSE_CLAIM
        command.write("".join(f"false: {printable(finding)}\n" for finding in findings))
    else:
        command.write(f"ok: the {kind}'s cost, flows and cut agree with networkx.\n{opinion}{CAVEAT}\n")
