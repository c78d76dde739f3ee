"""A report as one HTML page, with its pictures as inline SVG. It loads nothing."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape as _escape
from itertools import zip_longest
from pathlib import Path

from ni_tools.errors import printable
from ni_tools.model.results import Key
from ni_tools.reports.blocks import SHOWN_ROWS, Lead, Subject, Table, text_of
from ni_tools.reports.pictures.scene import STYLES, Scene, Section, Shape
from ni_tools.reports.renderers.live_map import render_live_map, script
from ni_tools.reports.renderers.map_data import subjects

POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"


def escape(text: str) -> str:
    return _escape(printable(text))


def _path(shape: Shape) -> str:
    data = "".join("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in line) for line in shape.lines)
    tip = f"<title>{escape(shape.tip)}</title>" if shape.tip else ""
    return f'<path class="{shape.style}" d="{data}">{tip}</path>'


def _svg(scene: Scene, kind: str) -> str:
    box = f"0 0 {scene.width} {scene.height:.0f}"
    parts = [f'<svg class="{kind}" viewBox="{box}" role="img" aria-label="{escape(scene.title)}">']
    parts += map(_path, scene.shapes)
    for x, y, text, anchor, bold in scene.labels:
        weight = ' font-weight="bold"' if bold else ""
        parts.append(f'<text x="{x:.1f}" y="{y + 4:.1f}" text-anchor="{anchor}"{weight}>{escape(text)}</text>')
    return "\n".join([*parts, "</svg>"])


def _figure(scene: Scene, narrow: Scene | None) -> str:
    pictures = [_svg(scene, "wide"), _svg(narrow, "narrow")] if narrow else [_svg(scene, "still")]
    if scene.atlas:
        pictures.insert(0, render_live_map(scene.atlas))
    return "\n".join(
        [f"<figure{' class=map' * bool(scene.atlas)}><h2>{escape(scene.title)}</h2>", *pictures, "</figure>"]
    )


def _link(subject: Subject | None, moment: int | None, on_map: dict[Key, int]) -> str:
    """The attributes that make a row show itself on the map."""
    keys = subject if isinstance(subject, list) else [subject]
    numbers = " ".join(str(on_map[key]) for key in keys if key in on_map)
    link = f' data-subject="{numbers}"' * bool(numbers) + f' data-moment="{moment}"' * (moment is not None)
    return f'{link} tabindex="0" title="Show it on the map"' if link and on_map else ""


def _table(table: Table, on_map: dict[Key, int], is_first: bool) -> str:
    """A long one is folded, unless it is the first of its report."""
    kinds = (
        "number" if numeric else "id" * (name in table.ids)
        for name, numeric in zip(table.columns, table.numeric, strict=True)
    )
    styles = [kind and f' class="{kind}"' for kind in kinds]

    def row(tag: str, cells: Sequence[str], link: str = "") -> str:
        joined = "".join(f"<{tag}{style}>{escape(cell)}</{tag}>" for style, cell in zip(styles, cells, strict=True))
        return f"<tr{link}>{joined}</tr>"

    rows = "\n".join(
        row("td", list(map(text_of, cells)), _link(subject, moment, on_map))
        for cells, subject, moment in zip_longest(table.rows, table.subjects, table.moments)
    )
    body = (
        f'<div class="scroll"><table><thead>{row("th", table.columns)}</thead><tbody>\n{rows}\n</tbody></table></div>'
    )
    if len(table.rows) > SHOWN_ROWS:
        of_all = f" of the {len(table.rows) + table.omitted:,}" * bool(table.omitted)
        body = f"<details{' open' * is_first}><summary>{len(table.rows):,}{of_all} rows</summary>{body}</details>"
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
    for heading, blocks, scenes, narrow in sections:
        body += ["<section>", f"<h1>{escape(heading)}</h1>"]
        body += [f'<p class="lead">{escape(block.text)}</p>' for block in blocks if isinstance(block, Lead)]
        tables = [block for block in blocks if isinstance(block, Table)]
        on_map = next((subjects(scene.atlas) for scene in scenes if scene.atlas), {})
        body += [
            *map(_figure, scenes, narrow),
            *(_table(table, on_map, table is tables[0]) for table in tables),
            "</section>",
        ]
    head = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(sections[0].heading)}</title>\n<style>\n{_styles()}\n</style>\n</head>\n<body>",
    ]
    return "\n".join([*head, *body, f"<script>\n{script()}</script>\n</body>\n</html>\n"])


def render_frame(lead: str, sections: Sequence[Section]) -> str:
    """The page within another, such as a notebook's. Neither can reach into the other."""
    size, page = "width: 100%; height: 52rem; border: 1px solid #d0d7de", _escape(render_page(sections))
    return f'<iframe sandbox="allow-scripts" title="Report" style="{size}" srcdoc="{page}">{escape(lead)}</iframe>'
