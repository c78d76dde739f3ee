"""A report as one HTML page, with its pictures as inline SVG. It loads nothing."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape as _escape
from itertools import zip_longest
from pathlib import Path

from ni_tools.errors import printable
from ni_tools.model.results import Key
from ni_tools.reports.blocks import SHOWN_ROWS, Block, Lead, Table, text_of
from ni_tools.reports.pictures.scene import STYLES, WIDTH, Scene, Shape
from ni_tools.reports.renderers.live_map import render_live_map, subjects

POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"
Section = tuple[str, Sequence[Block], Sequence[Scene]]


def escape(text: str) -> str:
    return _escape(printable(text))


def _path(shape: Shape) -> str:
    data = "".join("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in line) for line in shape.lines)
    tip = f"<title>{escape(shape.tip)}</title>" if shape.tip else ""
    return f'<path class="{shape.style}" d="{data}">{tip}</path>'


def _figure(scene: Scene) -> str:
    parts = [f"<figure{' class=map' * bool(scene.atlas)}><h2>{escape(scene.title)}</h2>"]
    if scene.atlas:
        parts.append(render_live_map(scene.atlas))
    parts.append(f'<svg viewBox="0 0 {WIDTH} {scene.height:.0f}" role="img" aria-label="{escape(scene.title)}">')
    parts += map(_path, scene.shapes)
    for x, y, text, anchor, bold in scene.labels:
        weight = ' font-weight="bold"' if bold else ""
        parts.append(f'<text x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{anchor}"{weight}>{escape(text)}</text>')
    return "\n".join([*parts, "</svg></figure>"])


def _table(table: Table, on_map: dict[Key, int]) -> str:
    kinds = (
        "number" if numeric else "id" * (name in table.ids)
        for name, numeric in zip(table.columns, table.numeric, strict=True)
    )
    styles = [kind and f' class="{kind}"' for kind in kinds]

    def row(tag: str, cells: Sequence[str], subject: Key | None = None) -> str:
        link = f' data-subject="{on_map[subject]}" tabindex="0" title="Find it on the map"' if subject in on_map else ""
        return (
            f"<tr{link}>"
            + "".join(f"<{tag}{s}>{escape(c)}</{tag}>" for s, c in zip(styles, cells, strict=True))
            + "</tr>"
        )

    rows = "\n".join(
        row("td", list(map(text_of, cells)), key) for cells, key in zip_longest(table.rows, table.subjects)
    )
    body = (
        f'<div class="scroll"><table><thead>{row("th", table.columns)}</thead><tbody>\n{rows}\n</tbody></table></div>'
    )
    if len(table.rows) > SHOWN_ROWS:
        body = f"<details><summary>{len(table.rows):,} rows</summary>{body}</details>"
    return f"<h2>{escape(table.title)}</h2>\n{body}" + (f"<p>{table.footnote}</p>" if table.omitted else "")


def _styles() -> str:
    rules = []
    for name, style in STYLES.items():
        dash = f" stroke-dasharray: {style.dash[0]} {style.dash[1]};" if style.dash else ""
        rules.append(
            f"path.{name} {{ stroke: {style.stroke}; stroke-width: {style.width}; fill: {style.fill};{dash} }}"
        )
    return Path(__file__).with_name("page.css").read_text() + "\n".join(rules)


def render_page(sections: Sequence[Section]) -> str:
    body = []
    for heading, blocks, scenes in sections:
        body += ["<section>", f"<h1>{escape(heading)}</h1>"]
        body += [f'<p class="lead">{escape(block.text)}</p>' for block in blocks if isinstance(block, Lead)]
        on_map = next((subjects(scene.atlas) for scene in scenes if scene.atlas), {})
        body += [
            *map(_figure, scenes),
            *(_table(block, on_map) for block in blocks if isinstance(block, Table)),
            "</section>",
        ]
    head = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(sections[0][0])}</title>\n<style>\n{_styles()}\n</style>\n</head>\n<body>",
    ]
    script = Path(__file__).with_name("map.js").read_text()
    return "\n".join([*head, *body, f"<script>\n{script}</script>\n</body>\n</html>\n"])


def render_frame(lead: str, sections: Sequence[Section]) -> str:
    """The page within another, such as a notebook's. Neither can reach into the other."""
    size, page = "width: 100%; height: 52rem; border: 1px solid #d0d7de", _escape(render_page(sections))
    return f'<iframe sandbox="allow-scripts" title="Report" style="{size}" srcdoc="{page}">{escape(lead)}</iframe>'
