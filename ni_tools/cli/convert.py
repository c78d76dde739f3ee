"""ni-convert: formats in and out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ni_tools.cli.flags import add_file, add_reading, options_of
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.conversion.writers import WRITERS, WRITTEN
from ni_tools.options.declaring import declared, filled
from ni_tools.options.writing import Writing

if TYPE_CHECKING:
    from ni_tools.model.document import Document
    from ni_tools.options.reading import Options


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-convert",
        "Turn a network from one format into another. A solution gives the network after its strikes.",
        "ni-convert roads.csv --source depot --sink town --budget 3 -o roads.json",
        WRITTEN,
    )
    add_file(parser, "a network in any format, or any document")
    add_reading(parser)
    parser.add_options("writing", declared(Writing))
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.building.steps import with_options
    from ni_tools.conversion.reading import read_document
    from ni_tools.conversion.writing import exported, render
    from ni_tools.model.documents import Expanded
    from ni_tools.model.network import Network

    to = command.format()
    options = options_of(command)._replace(looking=WRITERS[to].takes == "features")
    document = read_document(*command.read(command.args.file, patient=True), options)
    if not isinstance(document, Network) and options.change_network and WRITERS[to].takes == "features":
        document = _placed(document, options)
    elif not isinstance(document, Network) and options.change_network:
        network = with_options(exported(document, to), options)
        document = replace(document, network=network) if isinstance(document, Expanded) else network
    command.progress.show(f"writing {to}")
    command.write(render(document, to, filled(Writing, command.given).compact))


def _placed(document: Document, options: Options) -> Document:
    """A result that is to go on a map may still be given its positions, but nothing that would change its answer."""
    from ni_tools.building.steps import with_options
    from ni_tools.conversion.reading import refuse_changes
    from ni_tools.model.holdings import network_of, with_network

    tables = options.tables._replace(nodes=None, columns=options.tables.arc_columns)
    refuse_changes(options._replace(geometry=options.geometry._replace(crs=None), tables=tables))
    old = network_of(document)
    new = with_options(old, options)
    nodes = [(old.node(n.id) if n.id in old.node_index else type(n)(n.id))._replace(x=n.x, y=n.y) for n in new.nodes]
    return with_network(document, replace(old, nodes=tuple(nodes), meta=new.meta))
