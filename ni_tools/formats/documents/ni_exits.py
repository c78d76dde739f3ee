"""The ni-exits document."""

from __future__ import annotations

from typing import Any

from ni_tools.formats.documents.ni_network import name_of, network_block
from ni_tools.formats.documents.ni_results import fields_of, subject
from ni_tools.formats.text.json_text import Block, Lines, header, inline, optional
from ni_tools.model.documents import Exits, Pocket, WaysOut
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number, exact
from ni_tools.model.strikes import check_exists

VERSION = 4


def exits_block(exits: Exits) -> Block:
    return Block(
        **header("ni-exits", VERSION),
        budget=exits.budget,
        pockets_in_all=exits.pockets_in_all,
        meta=optional(exits.meta),
        pockets=Lines(map(_pocket_line, exits.pockets)),
        sources=Lines(inline(fields_of(source)) for source in exits.sources),
        network=network_block(exits.network),
    )


def _pocket_line(pocket: Pocket) -> str:
    fields = fields_of(pocket)
    target = {fields.pop("kind"): fields.pop("id")}
    return inline(target | {"supply": pocket.supply} | fields)


def read_exits(document: dict[str, Any], network: Network) -> Exits:
    sources = [_ways_out(item, network, f"sources[{index}]") for index, item in enumerate(document["sources"])]
    pockets = [_pocket(item, network, f"pockets[{index}]") for index, item in enumerate(document["pockets"])]
    return Exits(
        network=network,
        budget=exact(document["budget"], "budget"),
        sources=tuple(sources),
        pockets=tuple(pockets),
        pockets_in_all=int(document.get("pockets_in_all", len(pockets))),
        meta=document.get("meta"),
    )


def _node(given: Any, network: Network, place: str) -> str:
    check_exists(network, "node", name_of(given), place)
    return name_of(given)


def _amount(given: Any, place: str) -> Number | None:
    return None if given is None else exact(given, place)


def _ways_out(item: dict[str, Any], network: Network, place: str) -> WaysOut:
    return WaysOut(_node(item["node"], network, place), _amount(item["cost"], place), item.get("meta"))


def _pocket(item: dict[str, Any], network: Network, place: str) -> Pocket:
    kind, name = subject(item)
    check_exists(network, kind, name, place)
    sources = tuple(_node(source, network, place) for source in item["sources"])
    return Pocket(name, kind, sources, _amount(item["supply"], place), item.get("meta"))
