"""Graph formats: their structure gives ids and ends, and their attributes are two tables."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ni_tools.building.columns.fields import Fields, candidates, refuse_repeats
from ni_tools.building.columns.nodes import read_nodes
from ni_tools.building.columns.vocabulary import ARCS
from ni_tools.building.doubts import warn_of_doubling
from ni_tools.building.drafting.arcs import read_arcs
from ni_tools.building.roads.barriers import add_obstacles
from ni_tools.errors import InputError, note, quote, warn
from ni_tools.formats.contents import OWN_ID, EdgeList, Graph
from ni_tools.formats.documents.ni_network import projects_in, scenarios_in, zones_in
from ni_tools.formats.draft import Draft
from ni_tools.formats.text import cells
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import inline, parse
from ni_tools.formats.text.table import Table
from ni_tools.model.network import Network
from ni_tools.model.parts import Scenario, Zone
from ni_tools.options.reading import Options


def read_edges(edges: EdgeList, options: Options) -> Draft:
    pairs = {(tail, head) for tail, head in zip(edges.ends["from"], edges.ends["to"], strict=True) if tail != head}
    if not options.ways.undirected and not any(pair[::-1] in pairs for pair in pairs):
        warn("an edge list does not say if its graph is directed, and was read as directed. If not, give --undirected.")
    return read_arcs(edges.arcs, options, edges.ends)


def read_graph(graph: Graph, options: Options) -> Draft:
    structure = dict(graph.structure)
    if "directed" not in structure and not options.ways.undirected:
        raise InputError('the graph does not say if it is directed. Add edgedefault="directed", or give --undirected.')
    structure.setdefault("directed", [False] * max(len(graph.arcs), len(structure.get("from", ()))))
    options = _plain_value_as_capacity(graph, options)
    if len(set(ids := structure.get("id", ()))) < len(ids):  # networkx numbers edges afresh for each pair of ends
        del structure["id"]
    if "from" in structure and not any(structure["directed"]) and not options.ways.undirected:
        warn_of_doubling(structure["from"], structure["to"], "being undirected", "Mark the graph as directed.", 1)
    draft = read_arcs(graph.arcs, options, structure, graph.units)
    if options.tables.nodes:  # a choice of column is then for that table, unless this one has it too
        of_this_table = {
            f"node.{f}": name for f, name in options.of_nodes.columns.items() if name in ("", *graph.nodes.names)
        }
        options = options.with_columns(of_this_table)
    names = _known_names(graph.nodes, graph.ids, options, graph.prefer_labels)
    renamed = {} if names is graph.ids else dict(zip(graph.ids, names, strict=True))
    for end in ("from", "to") if renamed else ():
        draft.arcs[end] = [renamed.get(name, name) for name in draft.arcs[end]]
    read_nodes(graph.nodes, options.of_nodes, draft, {"id": names})
    add_obstacles(draft, graph.nodes, names)
    read_graph_fields(graph.attributes, draft, graph.arcs.text, renamed)
    return draft


def _plain_value_as_capacity(graph: Graph, options: Options) -> Options:
    """Unless the capacity has an attribute of its own, or the user has another use for the value."""
    arcs = graph.arcs
    name = graph.plain_value
    if not name or name not in arcs.names or candidates(arcs.names, "capacity", ARCS, options.tables.arc_columns):
        return options
    if name == "label" and name not in options.tables.columns.values():
        if options.defaults.capacity is not ABSENT:
            warn("the edges' labels are numbers, but --capacity was used. --column capacity=label takes them.")
            return options
        note("the edges' labels were taken for their capacities.")
    idle = set(arcs.columns[arcs.names.index(name)]) <= {"1", "1.0"}
    if name in options.tables.columns.values() or (idle and options.defaults.capacity is not ABSENT):
        return options
    if idle:
        warn("every line has the value 1, so each capacity is 1. networkx writes only 'weight' as the value.")
    return options.with_columns({"capacity": name, **options.tables.columns})


def _known_names(table: Table, ids: Sequence[str], options: Options, prefer_labels: bool) -> Sequence[str]:
    """The names that users know the nodes by: an attribute that they chose, or the labels that their terminals are."""
    chosen = options.of_nodes.columns
    terminals = options.terminals.named
    if chosen.get("id") in ("", "id") and "id" not in table.names:
        return ids
    fields = Fields(table, {"id": ""}, {"id": chosen.get("id", OWN_ID * (OWN_ID in table.names))}, "node.")
    guessed = "id" not in fields
    if (
        guessed
        and "id" not in chosen
        and (label := next((n for n in ("label", "Label", "name") if n in table.names), None))
    ):
        fields = Fields(table, {"id": ""}, {"id": label})
    if "id" not in fields:
        return ids
    labels = fields.read("id", lambda cell: cell if cell == "" else cells.name_of(cell))
    names = [given_id if label in (ABSENT, "") else label for given_id, label in zip(ids, labels, strict=True)]
    if not guessed:
        refuse_repeats(names, table.place, "Rename one, or choose another attribute with --column node.id=NAME.")
        return names
    fits = terminals.issubset(names) and (prefer_labels or not terminals.issubset(ids))
    if not fits or len(set(names)) < len(names):
        return ids
    if (
        prefer_labels
        and terminals
        and terminals.issubset(ids)
        and any(names.index(t) != ids.index(t) for t in terminals)
    ):
        warn(
            "the terminals were taken for labels, but they are also other nodes' ids. --column node.id= takes the ids."
        )
    note(f"nodes are named by {quote(fields.name('id'))}.")
    return names


def _scenarios(listed: list[Any]) -> list[Scenario]:
    """A list of words under that name is something else."""
    if not all(isinstance(item, dict) for item in listed):
        return []
    return scenarios_in(_valid("scenarios", listed))


def _zones(listed: list[Any]) -> list[Zone]:
    """Other people's graphs may list zones of their own."""
    is_ours = all(isinstance(item, dict) and "id" in item and item.keys() <= set(Zone._fields) for item in listed)
    return zones_in(_valid("zones", listed)) if is_ours else []


def _valid(field: str, listed: object) -> Any:
    from ni_tools.formats.documents.checking import check
    from ni_tools.formats.documents.shapes import record_of

    given = parse(inline(listed))
    check(given, record_of(Network).fields[field].shape, field)
    return given


def read_graph_fields(attributes: Mapping[Any, Any], draft: Draft, text: bool, renamed: Mapping[str, str]) -> None:
    """Terminals, budget, horizon, name and meta, from the attributes of a whole graph."""
    present = set(renamed.values())
    for key, value in attributes.items():
        field = "" if value is None else str(key).casefold()
        try:
            if field in ("source", "sources", "sink", "sinks"):
                listed = cells.embedded(value) if text and str(value).startswith("[") else value
                names = list(
                    map(cells.name_of, listed if isinstance(listed, list | tuple) and field.endswith("s") else [listed])
                )
                if field != "source" or not re.match(r"https?://", names[0]):  # or it is where the data came from
                    terminals = draft.sources if field.startswith("source") else draft.sinks
                    terminals.extend(name if name in present else renamed.get(name, name) for name in names)
            elif field == "budget":
                draft.budget = cells.limit(value)
            elif field == "budgets" and isinstance(named := cells.embedded(value) if text else value, dict):
                draft.budgets = _valid("budgets", cells.embedded([named])[0])
            elif field == "horizon":
                draft.horizon = cells.periods(value)
            elif field in ("period_seconds", "rate_seconds"):
                setattr(draft, field, cells.number(value))
                draft.counts_periods = True
            elif field == "queues":
                draft.queues = cells.flag(value)
            elif field == "flow_unit":
                draft.flow_unit = str(value)
            elif field == "name":
                draft.name = str(value)
            elif field == "meta":
                draft.meta = cells.embedded(value) if text else cells.embedded([value])[0]
            elif field == "scenarios" and isinstance(listed := cells.embedded(value) if text else value, list):
                draft.scenarios = _scenarios(listed)
            elif field == "projects" and isinstance(listed := cells.embedded(value) if text else value, list):
                are_ours = all(isinstance(item, dict) and "arcs" in item for item in listed)
                draft.projects = projects_in(_valid("projects", listed)) if are_ours else []
            elif field == "zones" and isinstance(listed := cells.embedded(value) if text else value, list):
                draft.named_zones = _zones(listed)
            elif field == "crs":
                draft.units = draft.units._replace(crs=str(value))
        except InputError as error:
            raise InputError(error.message, f"the graph's {quote(key)}") from None
