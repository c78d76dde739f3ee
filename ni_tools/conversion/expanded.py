"""The ni-expanded document. Reading one compares it with a fresh expansion, to find the user's edits."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice
from typing import Annotated, Any, NamedTuple

import numpy as np

from ni_tools.errors import InputError, note, quote
from ni_tools.formats.documents.ni_network import header, network_block
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import Block, inline, optional, pieces_of, unless
from ni_tools.formats.text.patterned import Counted, Patterned, Picked, Stamped
from ni_tools.graphs.expanded.copies import Copies, make_copies
from ni_tools.graphs.links import (
    ACCESS,
    ENTRANCE,
    EXIT,
    FORWARD,
    LIMIT,
    OUTER,
    POOL,
    REVERSE,
    STORAGE,
    THROUGH,
    WAITING,
)
from ni_tools.kernels.arrays import AnyArray
from ni_tools.model.declaring import Field, Id, IfAny, Meta
from ni_tools.model.document import Document
from ni_tools.model.documents import Expanded
from ni_tools.model.network import Network
from ni_tools.model.numbers import Limit, at_period, exact, with_periods
from ni_tools.model.results import StoredHorizon, StoredNetwork
from ni_tools.model.waiting import storages

Columns = dict[str, Sequence[Any]]
Changes = dict[tuple[int, int], dict[int, Limit]]
"""For an owner and a role, the new capacity in some periods."""
SUFFIX = {FORWARD: "", REVERSE: ":reverse", THROUGH: ":through", STORAGE: ":storage"}
SUFFIX |= {LIMIT: ":limit", WAITING: ":waiting", ACCESS: ":access"}
STAGES = {ENTRANCE: "", EXIT: ":exit", OUTER: ":outer", POOL: ":pool"}
LISTING_STARTS = '\n  "nodes": ['
REMEDY = "Only a copy's capacity can be edited, or the copy deleted. Make other changes before ni-expand."


class NodeCopy(NamedTuple):
    """A node in one period."""

    id: Annotated[Id, Field("Its name, which no other of these nodes has.")]
    node: Annotated[Id, Field("The node of the network that it is a copy of.")]
    period: Annotated[int, Field("Its period.")]
    exit: Annotated[bool, Field("It is the far side of a node that has a capacity, or can be struck.")] = False
    meta: Meta = None


class ArcCopy(NamedTuple):
    """An arc in one period. Its capacity may be edited, and it may be deleted."""

    id: Annotated[Id, Field("Its name, which no other of these arcs has.")]
    tail: Annotated[Id, Field("The copy of a node that it leaves.", key="from")]
    head: Annotated[Id, Field("The copy of a node that it enters.", key="to")]
    capacity: Annotated[Limit, Field("The most flow that it carries. It is null if it has no limit.")]
    arc: Annotated[Id | None, IfAny("The arc of the network, if this is a copy of one.")]
    node: Annotated[Id | None, IfAny("The node of the network, if this leads through one or waits at it.")]
    period: Annotated[int | None, IfAny("The period in which flow sets out on it.")]
    reverse: Annotated[bool, Field("It runs against the direction in which a two-way arc is written.")] = False
    storage: Annotated[bool, Field("It is flow that waits at the node until the next period.")] = False
    meta: Meta = None


@dataclass(frozen=True, kw_only=True)
class Listing(Document):
    """A network with a copy of each node and arc for each period.

    This declares the file of an Expanded, whose copies are read and written by column.
    """

    FORMAT = Expanded.FORMAT

    horizon: StoredHorizon
    pruned: Annotated[bool, Field("Only the copies that lie on a route from a source to a sink are listed.")] = False
    digest: Annotated[str, Field("A checksum, which shows whether the network's capacities were edited since.")] = ""
    meta: Meta = None
    network: StoredNetwork
    nodes: Annotated[tuple[NodeCopy, ...], Field("The copies of the nodes.")]
    arcs: Annotated[tuple[ArcCopy, ...], Field("The copies of the arcs.")]


def listed_copies(expanded: Expanded, zones: bool = False) -> Copies:
    """Supplies and demands are arcs of the super-terminals, which our own document does not list."""
    copies = make_copies(expanded.network, expanded.network.horizon, plain=True, zones=zones)
    return copies.select(copies.on_a_route()) if expanded.pruned else copies


def listed_cells(copies: Copies, pruned: bool) -> AnyArray:
    """Return all the cells in order, or if it is pruned, those at which a copy starts or ends."""
    is_listed = np.full(len(copies.side), not pruned)
    is_listed[copies.tail] = is_listed[copies.head] = True
    return np.flatnonzero(is_listed)


def cell_names(copies: Copies, cells: AnyArray) -> Stamped:
    """Return each cell's id: that of its node, its period, and its stage unless that is the entrance."""
    links = copies.links
    before = [f"{links.node_names[node]}@" for node in links.place_node.tolist()]
    places, periods = np.divmod(cells, copies.periods)
    after = [STAGES[stage] for stage in links.place_stage.tolist()]
    return Stamped(before, after, places, periods * (copies.horizon is not None))


def copy_names(copies: Copies) -> Stamped:
    """Return each copy's id: that of its arc or node, its period, and its role unless that is the plain one."""
    links = copies.links
    before = [f"{links.identity(owner)[1]}@" for owner in links.owner.tolist()]
    return Stamped(before, [SUFFIX[role] for role in links.role.tolist()], copies.link, copies.period)


def _listing(copies: Copies, pruned: bool) -> Block:
    """Return the document's lists of nodes and of arcs."""
    links = copies.links
    ids = cell_names(copies, listed_cells(copies, pruned))
    is_exit = np.arange(len(links.place_node)) >= len(links.node_names)
    nodes = Patterned(
        {
            "id": ids,
            "node": Picked(links.node_names, links.place_node[ids.which]),
            "period": Counted(ids.numbers),
            "exit": Picked(unless(False, is_exit.tolist()), ids.which),
        }
    )
    owners = list(map(links.identity, links.owner.tolist()))
    arcs = Patterned(
        {
            "id": copy_names(copies),
            "from": cell_names(copies, copies.tail),
            "to": cell_names(copies, copies.head),
            "capacity": Picked(copies.values, copies.level),
            "arc": Picked([name if kind == "arc" else ABSENT for kind, name in owners], copies.link),
            "node": Picked([name if kind == "node" else ABSENT for kind, name in owners], copies.link),
            "period": Counted(copies.period),
            "reverse": Picked(unless(False, (links.role == REVERSE).tolist()), copies.link),
            "storage": Picked(unless(False, (links.role == STORAGE).tolist()), copies.link),
        }
    )
    return Block(nodes=nodes, arcs=arcs)


def _digest(copies: Copies) -> str:
    """Of the base capacities, the one thing that an edited copy would silently overrule."""

    def plain(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(plain, value))
        return value if value is None else "{}/{}".format(*Decimal(value).as_integer_ratio())

    return hashlib.sha256(inline(list(map(plain, copies.links.capacity))).encode()).hexdigest()[:16]


def expanded_block(expanded: Expanded) -> Block:
    copies = listed_copies(expanded)
    has_more = expanded.network.layered or expanded.network.zone_nodes
    (make_copies(expanded.network, copies.horizon) if has_more else copies).refuse_unlimited_path()
    if has_more:
        what = "weights, damage and scenarios" if expanded.network.layered else "supplies and demands"
        note(f"the copies are the base network's. Its {what} go along, and ni-solve applies them.")
    block = header(expanded.FORMAT)
    block.update(horizon=copies.horizon, pruned=expanded.pruned, digest=_digest(copies))
    block.update(meta=optional(expanded.meta), network=network_block(expanded.network))
    block.update(_listing(copies, expanded.pruned))
    return block


def without_listing(text: str) -> str | None:
    """Return the document with empty lists of copies, if it is laid out as we write it."""
    end = text.find(LISTING_STARTS)
    return None if end < 0 else f'{text[:end]}"nodes": [], "arcs": []}}'


def unedited(text: str, document: dict[str, Any], network: Network) -> Expanded | None:
    """Return the expanded network if the text lists its copies just as we would, which is quicker than to parse them.

    `document` and `network` are those of the text without its listing.
    """
    expanded, copies = _before_edits(document, network)
    position = text.find(LISTING_STARTS)
    for piece in islice(pieces_of(_listing(copies, expanded.pruned)), 1, None):  # its opening brace is not in the text
        if not text.startswith(piece, position):
            return None
        position += len(piece)
    return None if text[position:].strip(" \t\r\n") else expanded


def _before_edits(document: dict[str, Any], network: Network) -> tuple[Expanded, Copies]:
    """Return the expansion of the document's base network, and its copies."""
    if document["horizon"] != network.horizon:
        raise InputError("this differs from the base network's. Use --horizon, or expand again.", "horizon")
    expanded = Expanded(network=network, pruned=document.get("pruned", False), meta=document.get("meta"))
    copies = listed_copies(expanded)
    if document.get("digest", _digest(copies)) != _digest(copies):
        raise InputError(
            "the base network's arcs or capacities were edited, but the copies would overrule that. "
            "Edit the copies, or edit the network and expand it again.",
            "network",
        )
    return expanded, copies


def read_expanded(_: type, document: dict[str, Any], network: Network) -> Expanded:
    """Return the expanded network, which has the user's edits as capacities by period."""
    expanded, copies = _before_edits(document, network)
    nodes, arcs = (rows.columns for rows in _listing(copies, expanded.pruned).values())
    kept_nodes = _match(document["nodes"], nodes, "nodes")
    kept = _match(document["arcs"], arcs, "arcs")
    capacity: list[Limit] = [0] * len(copies.link)
    for arc, copy in zip(document["arcs"], kept, strict=True):
        capacity[copy] = arc["capacity"]
    if len(kept_nodes) < len(nodes["id"]):
        gone = set(nodes["id"]).difference(node["id"] for node in document["nodes"])
        for index, arc in enumerate(document["arcs"]):
            for end in sorted(gone.intersection((arc["from"], arc["to"]))):
                raise InputError(f"its node {quote(end)} was deleted. Delete this copy too.", f"arcs[{index}]")
    if capacity == arcs["capacity"]:
        return expanded
    return replace(expanded, network=_edited(copies, _changes(copies, arcs, capacity)))


def _match(objects: list[dict[str, Any]], expected: Columns, where: str) -> list[int]:
    """The position of each object among those expected. It may differ in its capacity alone."""
    position = {name: index for index, name in enumerate(expected["id"])}
    found = [position.pop(item["id"], -1) for item in objects]
    if -1 in found:
        index = found.index(-1)
        cause = f"{quote(objects[index]['id'])} is repeated, or is no copy of anything in the base network."
        raise InputError(f"{cause} {REMEDY}", f"{where}[{index}]")
    for key, column in expected.items():
        given = [item.get(key, ABSENT) for item in objects]
        if key not in ("id", "capacity") and given != (wanted := list(map(column.__getitem__, found))):
            for index, (value, right) in enumerate(zip(given, wanted, strict=True)):
                if value != right and not (value is False and right is ABSENT):
                    was = "has none" if right is ABSENT else f"gives {quote(right)}"
                    raise InputError(f"this was edited: the base network {was}. {REMEDY}", f"{where}[{index}].{key}")
    return found


def _changes(copies: Copies, arcs: Columns, capacity: list[Limit]) -> Changes:
    links = copies.links
    owners = links.owner[copies.link].tolist()
    roles = links.role[copies.link].tolist()
    keys = [(owner, FORWARD if role == REVERSE else role) for owner, role in zip(owners, roles, strict=True)]
    changes: Changes = {}
    for copy, (new, old) in enumerate(zip(capacity, arcs["capacity"], strict=True)):
        if new != old:
            checked = None if new is None else exact(new, f"copy {quote(arcs['id'][copy])}")
            changes.setdefault(keys[copy], {})[arcs["period"][copy]] = checked
    for copy, new in enumerate(capacity):
        if changes.get(keys[copy], {}).get(arcs["period"][copy], new) != new:
            raise InputError(
                "the two directions of an undirected arc share one capacity in a period, but these differ. "
                "Edit both alike, or make it two directed arcs.",
                f"copy {quote(arcs['id'][copy])}",
            )
    note(f"took {sum(map(len, changes.values())):,} edited or deleted copies as capacities by period.")
    return changes


def _edited(copies: Copies, changes: Changes) -> Network:
    network = copies.links.network
    capacities = list(network.arcs.capacity)
    nodes = list(map(network.node, network.node_index)) if network.queues else list(network.nodes)
    storage = storages(network)

    def changed(old: Any, periods: dict[int, Limit]) -> Any:
        new = with_periods(old, periods)
        return at_period(new, 0) if network.horizon is None else new

    for (owner, role), periods in changes.items():
        if role == FORWARD:
            capacities[owner] = changed(capacities[owner], periods)
        else:
            index = owner - len(capacities)
            key = "capacity" if role == THROUGH else "storage"
            old = nodes[index].capacity if role == THROUGH else storage[index]
            nodes[index] = nodes[index]._replace(**{key: changed(old, periods)})
    return replace(network, arcs=replace(network.arcs, capacity=tuple(capacities)), nodes=tuple(nodes))
