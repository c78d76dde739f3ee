"""The map that pans and zooms: its controls, its key, and its script."""

from __future__ import annotations

import json
from pathlib import Path

from ni_tools.reports.pictures.atlas import INVENTED, Atlas
from ni_tools.reports.pictures.network_map import key_of
from ni_tools.reports.renderers.map_data import COLOURS, map_data

HINT = (
    "Drag to pan, and point at an arc for its numbers. To zoom, pinch, or click the map and scroll. "
    "Click a row of a table to see it here."
)
SIGNS = {"source": "▶", "sink": "■", "closed": "┅", "struck": "⊗", "protected": "●", "stranded": "●", "cut": "╍"}
SIGNS |= {"ranked": "○", "exit": "○", "source-area": "⬚", "sink-area": "⬚", "closed-area": "▢"}
SCRIPTS = ("geometry", "view", "pen", "clock", "layers", "labels", "tips", "gestures", "finding", "printing", "main")
"""In script/. Each may use those before it."""
SIDES = (
    "<fieldset><legend>Width shows flow</legend> "
    '<label><input type="radio" name="flow" value="0"> before</label> '
    '<label><input type="radio" name="flow" value="1" checked> after the strikes</label></fieldset>'
)
SEARCH = (
    '<span class="search"><input type="search" name="street" placeholder="Find a street" '
    'aria-label="Find a street or an id"><datalist></datalist> <span class="found" role="status"></span></span>'
)
ZOOM = (
    '<span class="zoom"><button type="button" name="in" aria-label="Zoom in">+</button>'
    '<button type="button" name="out" aria-label="Zoom out">−</button>'
    '<button type="button" name="fit">Show all</button></span>'
)
CANVAS = '<canvas tabindex="0" role="img" aria-label="The map. Arrow keys pan it, and + and - zoom."></canvas>'
OVERLAYS = '<div class="clock" hidden></div><div class="tip" role="status" hidden></div>'


def script() -> str:
    folder = Path(__file__).with_name("script")
    return "{\n" + "\n".join((folder / f"{name}.js").read_text() for name in SCRIPTS) + "}\n"


def _slider(last: int) -> str:
    return (
        '<span class="slider"><button type="button" name="play">Play</button> '
        f'<input type="range" min="0" max="{last}" value="0" aria-label="The moment to show"> '
        '<label><input type="checkbox" checked> the whole time</label></span>'
    )


def _key(atlas: Atlas) -> str:
    terminals = ["source"] * bool(atlas.network.sources) + ["sink"] * bool(atlas.network.sinks)
    entries = (
        f'<span><i style="color: {COLOURS[style]}">{SIGNS.get(style, "━")}</i> {text}</span>'
        for style, text in key_of(atlas, terminals)
    )
    hint = f"{INVENTED} {HINT}" if atlas.invented else HINT
    return f'<p class="key">{" ".join(entries)} <span class="hint">{hint}</span></p>'


def render_live_map(atlas: Atlas) -> str:
    """It stays hidden, and the still picture shows, unless the script runs."""
    controls = [SIDES] * bool(atlas.flows) + [_slider(atlas.last_moment)] * (atlas.horizon is not None) + [SEARCH, ZOOM]
    # Only an escaped '<' keeps a name from closing the element.
    payload = json.dumps(map_data(atlas), separators=(",", ":")).replace("<", r"\u003c")
    across, down = atlas.extent
    shape = min(2, down / (across or 1))
    parts = [
        f'<form class="live" autocomplete="off" hidden><div class="controls">{" ".join(controls)}</div>',
        f'<div class="view" style="--shape: {shape:.2f}">{CANVAS}{OVERLAYS}</div>',
        f"<output></output>{_key(atlas)}",
        f'<script type="application/json">{payload}</script></form>',
    ]
    return "\n".join(parts)
