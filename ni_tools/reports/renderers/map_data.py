"""The data that the page's script draws. Arcs are numbered first, and nodes after them."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cache, partial
from math import ceil, floor
from typing import Any

import numpy as np

from ni_tools.building.hazards import ALWAYS
from ni_tools.errors import printable
from ni_tools.flows.loads import Loads
from ni_tools.kernels.arrays import Reals
from ni_tools.model.clock import Clock, counted_as
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, Limit, Number, grouped, total
from ni_tools.model.results import Key
from ni_tools.model.times import per, spoken
from ni_tools.model.zones import terminals_on_a_map
from ni_tools.reports import sentences
from ni_tools.reports.pictures.atlas import Atlas
from ni_tools.reports.pictures.marks import NUMBERED, Mark
from ni_tools.reports.pictures.scene import ROAD_STYLES, STYLES
from ni_tools.reports.tables import rate_of

DIGITS = np.frombuffer(b"0123456789abcdefghijklmnopqrstuvwxyz", np.uint8)
MOST_DIGITS = 6_000_000
COLOURS = {name: style.stroke if style.fill in ("none", "#ffffff") else style.fill for name, style in STYLES.items()}


def _shown(value: Capacity, no_limit: str) -> str:
    if isinstance(value, tuple):
        return "; ".join(_shown(item, no_limit) for item in value[:4]) + "; ..." * (len(value) > 4)
    return no_limit if value is None else grouped(value)


def subjects(atlas: Atlas) -> dict[Key, int]:
    """The script's number for each arc, and then each node."""
    arcs = [("arc", atlas.network.arcs.id[i]) for i in atlas.lines]
    keys: list[Any] = [*arcs, *(("node", name) for name in atlas.network.node_index)]
    return {key: number for number, key in enumerate(keys)}


def _when_open(network: Network, row: int) -> Capacity:
    kept = network.arcs.open_capacity[row]
    return network.arcs.capacity[row] if kept is None else kept


def _transit(network: Network, row: int) -> str:
    if (seconds := network.arcs.transit_seconds[row]) is not None:
        return f"takes {spoken(seconds)}"
    return "" if network.horizon is None else f"transit {network.arcs.transit[row]}"


def _moments(atlas: Atlas, number: dict[Key, int]) -> dict[str, Any]:
    """Each arc's flow by period, as text: a digit in base 36 gives its share of the greatest. Long ones are sampled."""
    if not atlas.flows or atlas.horizon is None:
        return {}
    sides = [
        {number[key]: flows for key, flows in side.moments.items() if key in number and key[0] == "arc"}
        for side in atlas.flows
    ]
    top = max((float(flows.max()) for side in sides for flows in side.values()), default=0) or 1
    stride = 1 + sum(map(len, sides)) * (atlas.horizon + 1) // MOST_DIGITS
    clock = Clock(atlas.network, atlas.horizon)

    def digits(flows: Reals) -> str:
        shares = np.ceil(35 * flows[::stride] / top - 1e-6).clip(0, 35).astype(int)
        return bytes(DIGITS[shares]).decode().rstrip("0")

    def counts(amounts: Reals, rounding: Callable[[Fraction], int]) -> list[str]:
        return [grouped(sentences.rounded(atlas.network, amount, rounding)) for amount in amounts.round(6).tolist()]

    def at_home(zone: str, stay: Reals, has_plan: bool) -> list[str]:
        """Those who never leave are counted as in the list of them."""
        trapped = sum(home.number for home in atlas.trapped if home.zone == zone)
        return counts(stay - stay[-1] + float(trapped) if trapped and has_plan else stay, ceil)

    return {
        "moments": [{n: digits(flows) for n, flows in side.items()} for side in sides],
        "stride": stride,
        "times": [sentences.reading_after(atlas.network, period) for period in range(atlas.last_moment + 1)]
        if clock.is_real
        else None,
        "out": [None if side.out is None else counts(side.out, floor) for side in atlas.flows],
        "atHome": [
            [at_home(zone.name, side[zone.name], bool(case)) if zone.name in side else None for zone in atlas.zones]
            for case, side in enumerate(atlas.at_home)
        ],
    }


def _periods(network: Network, start: Number, until: Limit) -> list[float | None]:
    """A hazard's times, as the slider counts them."""
    period = float(network.period_seconds or 1)
    return [float(start) / period, None if until is None else float(until) / period]


def _hazards(atlas: Atlas, number: dict[Key, int]) -> dict[int, list[list[float | None]]]:
    """For each arc that a hazard closes, when it does."""
    arcs = atlas.network.arcs
    spans = {i: given for i in atlas.lines if (given := arcs.closed_seconds[i])} | dict.fromkeys(atlas.closed, ALWAYS)
    return {number["arc", arcs.id[i]]: [_periods(atlas.network, *span) for span in given] for i, given in spans.items()}


def _outlines(atlas: Atlas) -> list[dict[str, Any]]:
    return [
        {
            "style": f"{role}-area",
            "points": [round(value) for point in ring.points for value in point],
            "isHole": ring.is_hole,
            "span": _periods(atlas.network, ring.start, ring.until),
        }
        for role, rings in atlas.outlines.items()
        for ring in rings
    ]


def _flows(atlas: Atlas, loads: Loads, number: dict[Key, int]) -> dict[int, str]:
    shown = cache(partial(sentences.amount, atlas.network))
    return {number[key]: shown(flow) for key, flow in loads.totals.items() if key in number}


def _both_ways(atlas: Atlas, loads: Loads, number: dict[Key, int]) -> dict[int, str]:
    """For each direction of a two-way street that has flow in both, their sum."""
    ids = atlas.network.arcs.id
    pairs = {
        number["arc", ids[i]]: [loads.totals.get(("arc", ids[k]), 0) for k in (i, j)]
        for i, j in atlas.ways_back.items()
    }
    return {n: sentences.amount(atlas.network, total(flows)) for n, flows in pairs.items() if all(flows)}


def _mark(atlas: Atlas, mark: Mark, number: dict[Key, int]) -> dict[str, Any]:
    return {
        **mark._asdict(),
        "subject": number[mark.subject],
        "spans": mark.spans and [[span.start, span.stop] for span in mark.spans],
        "place": sentences.known_as(atlas.network, *mark.subject) if mark.has_badge else None,
    }


def map_data(atlas: Atlas) -> dict[str, Any]:
    network = atlas.network
    number = subjects(atlas)
    rows = list(atlas.lines)
    arcs = network.arcs
    tails, heads = network.ends
    nodes = list(map(network.node, network.node_index))
    capacities: list[Capacity] = [*(_when_open(network, i) for i in rows), *(node.capacity for node in nodes)]
    costs: list[Number | None] = [*(arcs.cost[i] for i in rows), *(node.cost for node in nodes)]
    sources, sinks = terminals_on_a_map(network)
    rate = f" {per(network.rate_seconds)}" if network.rate_seconds else ""

    @cache
    def shown_capacity(capacity: Capacity) -> str:
        return _shown(rate_of(network, capacity), "unlimited") + rate * (capacity is not None)

    return {
        "extent": atlas.extent,
        "focus": atlas.focus,
        "names": [printable(name) for _, name in number],
        "streets": {n: printable(atlas.streets[i]) for n, i in enumerate(rows) if i in atlas.streets},
        "capacity": [shown_capacity(capacity) for capacity in capacities],
        "cost": [_shown(cost, "") for cost in costs],
        "tails": [tails[i] for i in rows],
        "heads": [heads[i] for i in rows],
        "twoWay": [n for n, i in enumerate(rows) if not arcs.directed[i]],
        "transit": [_transit(network, i) for i in rows],
        "lanes": [atlas.lanes.get(i, 0) for i in rows],
        "shapes": {
            n: [round(v, 1) for p in atlas.lines[i] for v in p] for n, i in enumerate(rows) if atlas.lines[i][2:]
        },
        "points": atlas.points.round(1).ravel().tolist(),
        "sources": [network.node_index[name] for name in sources],
        "sinks": [network.node_index[name] for name in sinks],
        "flows": [_flows(atlas, side, number) for side in atlas.flows] or None,
        "bothWays": [_both_ways(atlas, side, number) for side in atlas.flows],
        "wayBack": {number["arc", arcs.id[i]]: number["arc", arcs.id[j]] for i, j in atlas.ways_back.items()},
        "roadStyles": ROAD_STYLES,
        "roads": "".join(str(ROAD_STYLES.index(style)) for style in atlas.road_styles.values()),
        "zones": [{**zone._asdict(), "name": printable(zone.name)} for zone in atlas.zones],
        "trapped": {
            number["node", home.node]: [f"{grouped(home.number)} cannot get out", printable(home.street)]
            for home in atlas.trapped
        },
        "fronts": [{**front._asdict(), "start": _periods(network, front.start, None)} for front in atlas.fronts],
        "hasPlan": atlas.has_a_plan,
        "strikesCalled": "closures" if sentences.closes(network) else "strikes",
        "kinds": {
            n: kind
            for n, i in enumerate(rows)
            if i not in atlas.streets and (kind := sentences.kind_of_road(network, arcs.meta[i]))
        },
        "badges": [_mark(atlas, mark, number) for mark in atlas.badges],
        "counted": counted_as(network, atlas.horizon),
        **_moments(atlas, number),
        "hazards": _hazards(atlas, number),
        "shaded": [number["arc", arcs.id[i]] for i in atlas.shaded],
        "outlines": _outlines(atlas),
        "metres": atlas.metres,
        "cutCalled": sentences.cut_called(network),
        "cut": [number[key] for key in atlas.cut if key in number],
        "marks": [_mark(atlas, mark, number) for mark in atlas.marks],
        "detailed": atlas.detailed,
        "mostNumbered": NUMBERED,
        "colours": COLOURS,
    }
