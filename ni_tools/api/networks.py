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
from ni_tools.periods.span import cut_as_asked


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
    """The network in a file of any format, an open file, a DataFrame, a GeoDataFrame or a networkx graph.

    The keywords are the commands' flags. One that takes a file also takes an open file, a frame or a shape.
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
    """Whatever document the file holds."""
    file = file_of(path, "path")
    return reading.read_document(file.data, file.name, Options())


@public
def write(document: Document, path: FilePath, *, to: str | None = None, compact: bool = False) -> None:
    """Replace the file, whole or not at all, in the format that `to` or else its suffix names."""
    if not isinstance(path, str | os.PathLike):
        raise wrong_type(path, "Give the document first, and then the name of a file.", "path")
    written = writing.render(document_in(document), to or format_for(path, WRITTEN), compact)
    files.write_file(path, files.encode(written))


def from_networkx(graph: Any, sources: Iterable[Any] = (), sinks: Iterable[Any] = (), **keywords: Any) -> Network:
    """A network from any networkx graph. It takes the keywords of `read`."""
    if not _is_graph(graph):
        raise wrong_type(graph, "Give a networkx graph, or use read.", "graph")
    return read(graph, sources=sources, sinks=sinks, **keywords)


@public
def to_networkx(network: Network | Expanded) -> Any:
    """A DiGraph, or a Graph if no arc is directed; a multigraph if arcs are parallel. Tuple nodes are tuples again.

    An expanded network gives its copies, ready for `networkx.maximum_flow(graph, "source", "sink")`.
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
    """The time-expanded network, to write or to solve."""
    timing = filled(Timing, values_of("expand", keywords))
    return Expanded(network=over_time(network, timing), pruned=prune)


@public
def sample(network: Network, scenarios: int, **keywords: Unpack[SampleKeywords]) -> Network:
    """The network with so many seeded scenarios, in place of any that it had. The keywords are ni-sample's flags."""
    sampling = filled(Sampling, values_of("sample", keywords, scenarios=scenarios))
    return sample_scenarios(network_in(network), sampling)


@public
def grid(rows: int | None = None, cols: int | None = None, **keywords: Unpack[GridKeywords]) -> Network:
    """The grid that ni-gen makes with the flags of these names. A range is a pair, or one number for both ends."""
    return generate(grid_of(values_of("grid", keywords, rows=rows, cols=cols)))
