"""The map that pans and zooms: its controls, and the data that map.js draws."""

from __future__ import annotations

import json
from typing import Any

from ni_tools.errors import printable
from ni_tools.model.numbers import Capacity, Number, grouped
from ni_tools.model.results import Key
from ni_tools.model.zones import terminals_on_a_map
from ni_tools.reports.pictures.atlas import NUMBERED, Atlas
from ni_tools.reports.pictures.scene import MARKS, STYLES

HINT = "Drag to pan, scroll to zoom, and point at an arc for its numbers."


def _shown(value: Capacity, no_limit: str) -> str:
    if isinstance(value, tuple):
        return "; ".join(_shown(item, no_limit) for item in value[:4]) + "; ..." * (len(value) > 4)
    return no_limit if value is None else grouped(value)


def subjects(atlas: Atlas) -> dict[Key, int]:
    """The script's number for each arc, and then each node."""
    arcs = [("arc", atlas.network.arcs.id[i]) for i in atlas.lines]
    keys: list[Any] = [*arcs, *(("node", name) for name in atlas.network.node_index)]
    return {key: number for number, key in enumerate(keys)}


def _data(atlas: Atlas) -> dict[str, Any]:
    network, number, rows = atlas.network, subjects(atlas), list(atlas.lines)
    arcs, (tails, heads), nodes = network.arcs, network.ends, list(map(network.node, network.node_index))
    capacities: list[Capacity] = [*(arcs.capacity[i] for i in rows), *(node.capacity for node in nodes)]
    costs: list[Number | None] = [*(arcs.cost[i] for i in rows), *(node.cost for node in nodes)]
    return {
        "extent": atlas.extent,
        "names": [printable(name) for _, name in number],
        "capacity": [_shown(capacity, "unlimited") for capacity in capacities],
        "cost": [_shown(cost, "") for cost in costs],
        "tails": [tails[i] for i in rows],
        "heads": [heads[i] for i in rows],
        "twoWay": [n for n, i in enumerate(rows) if not arcs.directed[i]],
        "transit": [arcs.transit[i] for i in rows] if network.horizon is not None else None,
        "lanes": [atlas.lanes.get(i, 0) for i in rows],
        "shapes": {
            n: [round(v, 1) for p in atlas.lines[i] for v in p] for n, i in enumerate(rows) if atlas.lines[i][2:]
        },
        "points": atlas.points.round(1).ravel().tolist(),
        "sources": [network.node_index[name] for name in terminals_on_a_map(network)[0]],
        "sinks": [network.node_index[name] for name in terminals_on_a_map(network)[1]],
        "flows": atlas.flows
        and [{number[k]: grouped(v) for k, v in side.items() if k in number} for side in atlas.flows],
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
        "numbered": len(atlas.marks) <= NUMBERED,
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
            f'<span class="slider"><label>Period <input type="range" min="0" max="{atlas.horizon}" value="0"></label> '
            '<label><input type="checkbox" checked> all periods</label></span>'
        )
    buttons = (("in", "Zoom in", "+"), ("out", "Zoom out", "−"), ("fit", "Show all", "Show all"))
    controls.append(
        '<span class="zoom">'
        + "".join(
            f'<button type="button" name="{name}" aria-label="{label}">{text}</button>' for name, label, text in buttons
        )
        + "</span>"
    )
    key = [("source", "▶", "source"), ("sink", "■", "sink"), *[("flow3", "━", "flow")] * bool(atlas.flows)]
    key += [
        (style, {"struck": "⊗", "protected": "●"}.get(style, "○"), MARKS[style])
        for style in dict.fromkeys(m.style for m in atlas.marks)
    ]
    key += [("cut", "╍", "remaining cut")] * bool(atlas.cut)
    data = _data(atlas)
    legend = " ".join(
        f'<span><i style="color: {data["colours"][style]}">{sign}</i> {text}</span>' for style, sign, text in key
    )
    # Only an escaped '<' keeps a name from closing the element.
    payload = json.dumps(data, separators=(",", ":")).replace("<", r"\u003c")
    return (
        f'<form class="live" hidden><div class="controls">{" ".join(controls)}</div>\n'
        '<div class="view"><canvas tabindex="0" role="img" aria-label="The map. Arrow keys pan it, and + and - zoom.">'
        '</canvas><div class="tip" role="status" hidden></div></div>\n'
        f'<p class="key">{legend} <span class="hint">{HINT}</span></p>'
        f'<output></output>\n<script type="application/json">{payload}</script></form>'
    )
