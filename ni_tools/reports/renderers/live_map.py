"""The map that pans and zooms: its controls, and the data that map.js draws."""

from __future__ import annotations

import json
from functools import cache
from typing import Any

import numpy as np

from ni_tools.errors import printable
from ni_tools.kernels.arrays import Reals
from ni_tools.model.clock import Clock, counted_as
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, Number, grouped
from ni_tools.model.results import Key
from ni_tools.model.times import per, spoken
from ni_tools.model.zones import terminals_on_a_map
from ni_tools.reports import sentences
from ni_tools.reports.pictures.atlas import INVENTED, Atlas
from ni_tools.reports.pictures.marks import NUMBERED
from ni_tools.reports.pictures.scene import MARKS, STYLES
from ni_tools.reports.tables import rate_of

HINT = "Drag to pan, scroll or pinch to zoom, and point at an arc for its numbers."
DIGITS = np.frombuffer(b"0123456789abcdefghijklmnopqrstuvwxyz", np.uint8)
MOST_DIGITS = 3_000_000


def _shown(value: Capacity, no_limit: str) -> str:
    if isinstance(value, tuple):
        return "; ".join(_shown(item, no_limit) for item in value[:4]) + "; ..." * (len(value) > 4)
    return no_limit if value is None else grouped(value)


def subjects(atlas: Atlas) -> dict[Key, int]:
    """The script's number for each arc, and then each node."""
    arcs = [("arc", atlas.network.arcs.id[i]) for i in atlas.lines]
    keys: list[Any] = [*arcs, *(("node", name) for name in atlas.network.node_index)]
    return {key: number for number, key in enumerate(keys)}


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
        return bytes(DIGITS[shares]).decode()

    return {
        "moments": [{n: digits(flows) for n, flows in side.items()} for side in sides],
        "stride": stride,
        "times": list(map(clock.at, range(atlas.horizon + 1))) if clock.is_real else None,
    }


def _data(atlas: Atlas) -> dict[str, Any]:
    network = atlas.network
    number = subjects(atlas)
    rows = list(atlas.lines)
    arcs = network.arcs
    tails, heads = network.ends
    nodes = list(map(network.node, network.node_index))
    capacities: list[Capacity] = [*(arcs.capacity[i] for i in rows), *(node.capacity for node in nodes)]
    costs: list[Number | None] = [*(arcs.cost[i] for i in rows), *(node.cost for node in nodes)]
    sources, sinks = terminals_on_a_map(network)
    rate = f" {per(network.rate_seconds)}" if network.rate_seconds else ""

    @cache
    def shown_capacity(capacity: Capacity) -> str:
        return _shown(rate_of(network, capacity), "unlimited") + rate * (capacity is not None)

    return {
        "extent": atlas.extent,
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
        "flows": atlas.flows
        and [
            {number[k]: sentences.amount(network, v) for k, v in side.totals.items() if k in number}
            for side in atlas.flows
        ],
        "counted": counted_as(network, atlas.horizon),
        **_moments(atlas, number),
        "closed": [number["arc", arcs.id[i]] for i in atlas.closed],
        "shaded": [number["arc", arcs.id[i]] for i in atlas.shaded],
        "outlines": {
            role: [[round(v) for p in ring for v in p] for ring in rings] for role, rings in atlas.outlines.items()
        },
        "metres": atlas.metres,
        "cutCalled": sentences.cut_called(network),
        "cut": [number[key] for key in atlas.cut if key in number],
        "marks": [
            {
                **mark._asdict(),
                "subject": number[mark.subject],
                "spans": mark.spans and [[s.start, s.stop] for s in mark.spans],
            }
            for mark in atlas.marks
        ],
        "detailed": atlas.detailed,
        "numbered": sum(bool(mark.number) for mark in atlas.marks) <= NUMBERED,
        "colours": {
            name: style.stroke if style.fill in ("none", "#ffffff") else style.fill for name, style in STYLES.items()
        },
    }


def render_live_map(atlas: Atlas) -> str:
    """It stays hidden, and the still picture shows, unless the script runs."""
    controls = []
    if atlas.flows:
        controls.append(
            "<fieldset><legend>Width shows flow</legend> "
            '<label><input type="radio" name="flow" value="0"> before</label>'
            ' <label><input type="radio" name="flow" value="1" checked> after the strikes</label></fieldset>'
        )
    if atlas.horizon is not None:
        controls.append(
            '<span class="slider"><button type="button" name="play">Play</button> '
            f'<input type="range" min="0" max="{atlas.horizon}" value="0" aria-label="The moment to show"> '
            '<label><input type="checkbox" checked> the whole time</label></span>'
        )
    buttons = (("in", "Zoom in", "+"), ("out", "Zoom out", "−"), ("fit", "Show all", "Show all"))
    controls.append(
        '<span class="zoom">'
        + "".join(
            f'<button type="button" name="{name}" aria-label="{label}">{text}</button>' for name, label, text in buttons
        )
        + "</span>"
    )
    key = [("source", "▶", "source")] * bool(atlas.network.sources) + [("sink", "■", "sink")] * bool(
        atlas.network.sinks
    )
    key += [("flow3", "━", "flow")] * bool(atlas.flows) + [("closed", "┅", "closed")] * bool(atlas.closed)
    key += [
        (style, {"struck": "⊗", "protected": "●"}.get(style, "○"), MARKS[style])
        for style in dict.fromkeys(m.style for m in atlas.marks)
    ]
    key += [("pocket", "━", "one way out")] * bool(atlas.shaded)
    key += [("cut", "╍", sentences.cut_called(atlas.network))] * bool(atlas.cut)
    data = _data(atlas)
    legend = " ".join(
        f'<span><i style="color: {data["colours"][style]}">{sign}</i> {text}</span>' for style, sign, text in key
    )
    hint = f"{INVENTED} {HINT}" if atlas.invented else HINT
    # Only an escaped '<' keeps a name from closing the element.
    payload = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
    return (
        f'<form class="live" hidden><div class="controls">{" ".join(controls)}</div>\n'
        '<div class="view"><canvas tabindex="0" role="img" aria-label="The map. Arrow keys pan it, and + and - zoom.">'
        '</canvas><div class="tip" role="status" hidden></div></div>\n'
        f'<output></output><p class="key">{legend} <span class="hint">{hint}</span></p>'
        f'\n<script type="application/json">{payload}</script></form>'
    )
