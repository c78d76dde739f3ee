"""Networks in and out."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import IO, Any, Unpack, cast

from ni_tools.api.arguments import public, values_of
from ni_tools.api.keywords import ExpandKeywords, GridKeywords, ReadKeywords, SampleKeywords
from ni_tools.building.columns.vocabulary import check_choices
from ni_tools.building.drafting.graphs import read_graph
from ni_tools.building.steps import build, with_options
from ni_tools.building.time.span import cut_as_asked
from ni_tools.conversion import reading, writing
from ni_tools.conversion.writers import WRITTEN, format_for
from ni_tools.errors import InputError
from ni_tools.formats import files
from ni_tools.formats.exchange import frames, node_link
from ni_tools.formats.files import FilePath
from ni_tools.generate.grid import generate
from ni_tools.generate.presets import grid_of
from ni_tools.generate.sampling import sample_scenarios
from ni_tools.model.document import Document
from ni_tools.model.documents import Expanded
from ni_tools.model.holdings import network_of
from ni_tools.model.network import Network
from ni_tools.options.declaring import filled
from ni_tools.options.files import file_of
from ni_tools.options.generating import Sampling
from ni_tools.options.reading import Options, Timing
from ni_tools.options.values import wrong_type


def _is_graph(given: Any) -> bool:
    return hasattr(given, "is_directed") and hasattr(given, "edges")


def _from_graph(graph: Any, options: Options) -> Network:
    check_choices(options.tables.columns)
    return node_link.with_tuples_marked(build(read_graph(node_link.read_networkx(graph), options), options), graph)


def network_in(given: Any) -> Network:
    """That of any document. A graph, a frame or a file is read, and must then name its own terminals."""
    if isinstance(given, Document):
        return network_of(given)
    if not (isinstance(given, str | os.PathLike) or _is_graph(given) or frames.is_frame(given)):
        raise wrong_type(given, "Give a Network, as read and from_networkx make.", "network")
    try:
        return read(given)
    except InputError as error:
        call = "from_networkx(graph, sources, sinks)" if _is_graph(given) else "read(..., sources=..., sinks=...)"
        raise InputError(
            f"{error.message} In Python, make the network first, with {call}.", error.place, error.file
        ) from None


def document_in(given: Any) -> Document:
    if not isinstance(given, Document):
        raise wrong_type(given, "Give a network or a result. read_document reads one from a file.", "document")
    return given


@public
def read(path: FilePath | IO[Any] | Any, **keywords: Unpack[ReadKeywords]) -> Network:
    """Return the network in a file of any format. A keyword that takes a file also takes a frame or a shape.

    >>> import io
    >>> import ni_tools as ni
    >>> ni.read(io.StringIO("from,to,capacity\\nquay,hill,7"), sources="quay", sinks="hill").arcs[0].capacity
    7

    Args:
        path: A path, an open file, a DataFrame, a GeoDataFrame, a networkx graph or a document.
    """
    given: dict[str, Any] = dict(keywords)
    for role in ("sources", "sinks") if _is_graph(path) else ():
        if isinstance(given.get(role), tuple) and given[role] in cast(Any, path):  # it is one node, and not several
            given[role] = [given[role]]
    options = Options.of(values_of("read", given))
    if isinstance(path, Document):
        return with_options(network_of(path), options)
    if _is_graph(path):
        return _from_graph(path, options)
    if frames.is_frame(path):
        return reading.read_contents(frames.contents_of(path), options)
    file = file_of(path, "path")
    return reading.read_network(file.data, file.name, options)


@public
def read_document(path: FilePath | IO[Any]) -> Document:
    """Return whatever document a file holds: a network, or any result.

    >>> import io
    >>> import ni_tools as ni
    >>> type(ni.read_document(io.StringIO("p max 2 1\\nn 1 s\\nn 2 t\\na 1 2 7"))).__name__
    'Network'

    Args:
        path: A path, or an open file.
    """
    file = file_of(path, "path")
    return reading.read_document(file.data, file.name, Options())


@public
def write(document: Document, path: FilePath, *, to: str | None = None, compact: bool = False) -> None:
    """Write a document to a file, which is replaced whole or not at all.

    >>> import tempfile
    >>> import ni_tools as ni
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ni.write(ni.grid(2, 2), f"{folder}/grid.max")
    ...     len(ni.read(f"{folder}/grid.max").arcs)
    8

    Args:
        document: A network, or any result.
        path: The file. Its suffix names the format, and .gz compresses it.
        to: The format, where the suffix does not name it, such as "node-link".
        compact: For mps and lp, write the small program that needs no expansion in time.
    """
    if not isinstance(path, str | os.PathLike):
        raise wrong_type(path, "Give the document first, and then the name of a file.", "path")
    written = writing.render(document_in(document), to or format_for(path, WRITTEN), compact)
    files.write_file(path, files.encode(written))


def from_networkx(graph: Any, sources: Iterable[Any] = (), sinks: Iterable[Any] = (), **keywords: Any) -> Network:
    """Return the network of a networkx graph. It also takes the keywords of `read`.

    >>> import networkx as nx
    >>> import ni_tools as ni
    >>> ni.from_networkx(nx.DiGraph([("quay", "hill", {"capacity": 7})]), ["quay"], ["hill"]).arcs[0].id
    'quay->hill'

    Args:
        graph: A graph of any of the four classes. Its attributes are matched as a table's columns are.
        sources: The nodes at which flow starts.
        sinks: The nodes that take flow.
    """
    if not _is_graph(graph):
        raise wrong_type(graph, "Give a networkx graph, or use read.", "graph")
    return read(graph, sources=sources, sinks=sinks, **keywords)


@public
def to_networkx(network: Network | Expanded) -> Any:
    """Return a DiGraph, or a Graph if no arc is directed, or a multigraph if arcs are parallel.

    >>> import networkx as nx
    >>> import ni_tools as ni
    >>> nx.maximum_flow_value(ni.to_networkx(ni.expand(ni.grid(preset="dnet25"))), "source", "sink")
    292

    Args:
        network: A network, whose tuple nodes are tuples again. An expanded one gives its copies by period.
    """
    if isinstance(network, Expanded):
        return node_link.to_graph(writing.as_a_graph(network, "node-link"))
    return node_link.to_graph(network_in(network))


def over_time(given: Network | Expanded, timing: Timing) -> Network:
    """The network over the time that the keywords ask for."""
    network = network_in(given)
    if timing.cuts:
        return cut_as_asked(network, timing)
    is_uncut = network.has_real_times and not network.period_seconds
    if timing.period is not None or (timing.horizon is not None and is_uncut):
        return with_options(network, Options(timing=timing))
    return network if timing.horizon is None else replace(network, horizon=timing.horizon)


@public
def expand(network: Network, *, prune: bool = False, **keywords: Unpack[ExpandKeywords]) -> Expanded:
    """Return the time-expanded network, to write or to solve.

    >>> import ni_tools as ni
    >>> ni.expand(ni.grid(2, 2), horizon=9).network.horizon
    9

    Args:
        network: The network, or any document that holds one.
        prune: Keep only the copies that lie on a route from a source to a sink.
    """
    timing = filled(Timing, values_of("expand", keywords))
    return Expanded(network=over_time(network, timing), pruned=prune)


@public
def sample(network: Network, scenarios: int, **keywords: Unpack[SampleKeywords]) -> Network:
    """Return the network with seeded scenarios, in place of any that it had.

    >>> import ni_tools as ni
    >>> len(ni.sample(ni.grid(2, 2), 3, capacity_spread=0.2).scenarios)
    3

    Args:
        network: The network, or any document that holds one.
        scenarios: How many to draw.
    """
    sampling = filled(Sampling, values_of("sample", keywords, scenarios=scenarios))
    return sample_scenarios(network_in(network), sampling)


@public
def grid(rows: int | None = None, cols: int | None = None, **keywords: Unpack[GridKeywords]) -> Network:
    """Return the seeded grid that ni-gen makes. A range is a pair, or one number for both ends.

    >>> import ni_tools as ni
    >>> {arc.capacity for arc in ni.grid(3, 4, capacity=5).arcs}
    {5}

    Args:
        rows: How many rows of nodes there are, 5 by default.
        cols: How many columns there are, 5 by default. Flow runs from the first to the last.
    """
    return generate(grid_of(values_of("grid", keywords, rows=rows, cols=cols)))
