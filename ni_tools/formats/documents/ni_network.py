"""The ni-network document. It may have millions of arcs, so it is read and written by column."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import chain, count
from typing import Any

from ni_tools import limits
from ni_tools.formats.draft import Draft, filled
from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import Block, Lines, Rows, inline, optional, unless
from ni_tools.model.network import Network
from ni_tools.model.numbers import decimal_places, exact
from ni_tools.model.parts import (
    Arc,
    Node,
    Project,
    Scenario,
    Unstated,
    Zone,
    checked_damage,
    checked_project,
    checked_spans,
)

VERSION = 5
"""Every document is written in this one. Each earlier version only holds less, so it is read in the same way."""
NAMES = ("from", "to", "id", "struck_with", "resource")
REAL_TIMES = ("transit_seconds", "repair_seconds")
CLOCK = ("period_seconds", "rate_seconds", "flow_unit")
HAZARDS = ("closed_seconds", "open_capacity")
RARE = ("damage", "struck_with", "protect_cost", *REAL_TIMES, *HAZARDS, "resource")
"""The fields that are written only for the arcs that have them."""


def header(format_name: str) -> Block:
    """Return the start of a document."""
    return Block(format=format_name, version=VERSION)


def name_of(value: Any) -> str:
    """Return an id as text. A file may give it as a whole number."""
    return value if isinstance(value, str) else str(int(value))


def _columns(objects: list[dict[str, Any]]) -> dict[str, list[Any]]:
    """Return a column for each key that some object has."""
    return {key: [item.get(key, ABSENT) for item in objects] for key in dict.fromkeys(chain.from_iterable(objects))}


def _nodes(objects: list[dict[str, Any]]) -> list[Node]:
    found = _columns(objects)
    ids = map(name_of, found.get("id", ()))
    rest = (filled(found.get(key), default, len(objects)) for key, default in Node._field_defaults.items())
    return list(map(Node._make, zip(ids, *rest, strict=True)))


def to_draft(document: dict[str, Any], arcs: Mapping[str, list[Any]] | None = None) -> Draft:
    """The document has been validated. Its arcs may have been taken out as columns."""
    columns: dict[str, Sequence[Any]] = {"from": [], "to": []}
    for key, column in (arcs or _columns(document["arcs"])).items():
        kinds = set(map(type, column))
        if key in NAMES and int in kinds and kinds <= {int, str}:
            column = list(map(str, column))
        elif key in NAMES and kinds & {int, Decimal}:
            column = [value if value in (ABSENT, None) else name_of(value) for value in column]
        elif key in ("transit", "repair") and Decimal in kinds:
            column = [int(value) if isinstance(value, Decimal) else value for value in column]
        elif key == "damage":
            column = [v if v is ABSENT else checked_damage(v, f"arcs[{i}].damage") for i, v in enumerate(column)]
        elif key == "closed_seconds":
            column = [v if v is ABSENT else checked_spans(v, f"arcs[{i}].{key}") for i, v in enumerate(column)]
        elif key in ("capacity", "open_capacity", "cost", "protect_cost", *REAL_TIMES) and kinds & {Decimal, list}:
            column = [tuple(value) if type(value) is list else value for value in column] if list in kinds else column
            _check_places(column, key)
        columns[key] = column
    return Draft(
        arcs=columns,
        nodes=_nodes(document.get("nodes", [])),
        sources=list(map(name_of, document["sources"])),
        sinks=list(map(name_of, document["sinks"])),
        budget=document.get("budget"),
        budgets=document.get("budgets", {}),
        horizon=document.get("horizon"),
        queues=document.get("queues", False),
        name=document.get("name"),
        meta=document.get("meta"),
        scenarios=scenarios_in(document.get("scenarios", [])),
        projects=projects_in(document.get("projects", [])),
        named_zones=zones_in(document.get("zones", [])),
        counts_periods=True,
        is_a_document=True,
        **{key: document[key] for key in CLOCK if key in document},
    )


def scenarios_in(objects: list[dict[str, Any]]) -> list[Scenario]:
    return [Scenario(**given)._replace(name=name_of(given.get("name", ""))) for given in objects]


def projects_in(objects: list[dict[str, Any]]) -> list[Project]:
    """Return the projects that valid JSON holds."""
    listed = (Project(**given)._replace(id=name_of(given["id"])) for given in objects)
    return list(map(checked_project, listed, count()))


def zones_in(objects: list[dict[str, Any]]) -> list[Zone]:
    return [Zone(**given)._replace(id=name_of(given["id"])) for given in objects]


def _check_places(column: Sequence[Any], key: str) -> None:
    # Short text without an exponent cannot have too many places, and is quick to see.
    texts = list(map(str, column))
    if max(map(len, texts)) <= limits.DECIMAL_PLACES and "E-" not in "".join(texts):
        return
    for index, value in enumerate(column):
        for item in value if type(value) is tuple else (value,):
            if type(item) is Decimal and decimal_places(item) > limits.DECIMAL_PLACES:
                exact(item, f"arcs[{index}].{key}")


def arc_columns(network: Network) -> dict[str, Sequence[Any]]:
    """The fields in use. A field that one arc needs is given for all."""
    arcs = network.arcs
    columns: dict[str, Sequence[Any]] = {"id": arcs.id, "from": arcs.tail, "to": arcs.head}
    columns |= {"capacity": arcs.capacity, "cost": arcs.cost}
    if network.horizon is not None or network.period_seconds or any(arcs.transit):
        columns["transit"] = arcs.transit
    if arcs.repair.count(None) < len(arcs):
        columns["repair"] = arcs.repair
    if not all(arcs.directed):
        columns["directed"] = arcs.directed
    for key in RARE:
        if arcs.uses(key):
            columns[key] = unless(Arc._field_defaults[key], getattr(arcs, key))
    for key in columns.keys() & {"cost", "repair"} if "struck_with" in columns else ():
        columns[key] = [
            value if leader is None else ABSENT for value, leader in zip(columns[key], arcs.struck_with, strict=True)
        ]
    if arcs.meta.count(None) < len(arcs):
        columns["meta"] = unless(None, arcs.meta)
    return columns


def node_columns(nodes: Sequence[Node]) -> dict[str, Sequence[Any]]:
    columns: dict[str, Sequence[Any]] = {"id": [node.id for node in nodes]}
    for key, default in Node._field_defaults.items():
        column = [getattr(node, key) for node in nodes]
        if key == "storage":  # a 0 that is given forbids a queue
            column = [ABSENT if isinstance(value, Unstated) else value for value in column]
        else:
            column = unless(default, column)
        if column.count(ABSENT) < len(nodes):
            columns[key] = column
    return columns


def network_fields(network: Network) -> dict[str, Any]:
    """What is said of the network as a whole."""
    fields = {key: getattr(network, key) for key in ("name", "sources", "sinks", "budget", "horizon", *CLOCK, "meta")}
    fields["queues"] = network.queues or None
    fields["budgets"] = dict(network.budgets) or None
    if network.scenarios:
        given = (scenario._asdict().items() for scenario in network.scenarios)
        fields["scenarios"] = [{key: value for key, value in items if value not in (None, {})} for items in given]
    given = (project._asdict().items() for project in network.projects)
    fields["projects"] = [{key: value for key, value in items if value is not None} for items in given] or None
    fields["zones"] = list(map(_zone_fields, network.named_zones)) or None
    return {key: value for key, value in fields.items() if value is not None}


def _zone_fields(zone: Zone) -> dict[str, Any]:
    return {key: value for key, value in zone._asdict().items() if value != Zone._field_defaults.get(key)}


def network_block(network: Network) -> Block:
    block = header(network.FORMAT)
    block.update(network_fields(network))
    last = {key: block.pop(key, None) for key in ("scenarios", "projects")}
    if zones := block.pop("zones", None):
        block["zones"] = Lines(map(inline, zones))
    block["nodes"] = optional(Rows(node_columns(network.nodes)) if network.nodes else None)
    block["arcs"] = Rows(arc_columns(network))
    block.update({key: Lines(map(inline, items)) for key, items in last.items() if items})
    return block


def redraft(network: Network) -> Draft:
    """A network as its file would give it, so that options can be applied to it."""
    fields = network_fields(network)
    fields.update(sources=list(network.sources), sinks=list(network.sinks), scenarios=list(network.scenarios))
    fields.pop("zones", None)
    fields.update(named_zones=list(network.named_zones), projects=list(network.projects))
    return Draft(
        arcs=arc_columns(network), nodes=list(network.nodes), counts_periods=True, is_a_document=True, **fields
    )
