"""A report as one HTML page, with its pictures as inline SVG. It loads nothing. page.html is its template."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ni_tools.errors import printable
from ni_tools.model.numbers import grouped
from ni_tools.model.results import Key
from ni_tools.reports.blocks import SHOWN_ROWS, Block, Lead, Passage, Table, is_opening, text_of
from ni_tools.reports.pictures.atlas import INVENTED, Atlas
from ni_tools.reports.pictures.network_map import key_of
from ni_tools.reports.pictures.scene import STYLES, Scene, Section, Shape
from ni_tools.reports.renderers.map_data import COLOURS, map_data, subjects

FOLDER = Path(__file__).parent
SIGNS = {"source": "▶", "sink": "■", "closed": "┅", "struck": "⊗", "protected": "●", "stranded": "●", "cut": "╍"}
SIGNS |= {"ranked": "○", "built": "○", "exit": "○", "source-area": "⬚", "sink-area": "⬚", "closed-area": "▢"}
NAMING = ("Street", "Id", "Struck", "Protected", "Depends on", "Zone", "Shelter", "Project", "What", "Crosses by")
"""The search knows each row by its cells in these columns."""
FRAME = Markup(
    '<iframe sandbox="allow-scripts" title="Report" style="width: 100%; height: 52rem; border: 1px solid #d0d7de" '
    'srcdoc="{page}">{lead}</iframe>'
)


class _Section(NamedTuple):
    """One report, sorted into the parts that the template lays out."""

    heading: str
    opening: list[Block]
    """The answer, its key figures and its premises, which come before the pictures."""
    figures: list[tuple[Scene, Scene | None]]
    """Each picture, with the one that a narrow screen gets instead."""
    rest: list[Block]
    on_map: dict[Key, int]
    """The number by which the live map knows each arc and node."""


class _Row(NamedTuple):
    cells: list[tuple[str, str]]
    """The text of each, and the kind of its column."""
    subjects: list[int]
    moment: int | None
    """What a click on the row shows on the map, and when."""


def _sorted_into_parts(section: Section) -> _Section:
    heading, blocks, scenes, narrow = section
    shown = [block for block in blocks if isinstance(block, Lead | Passage | Table)]
    split = next((number for number, block in enumerate(shown) if not is_opening(block)), len(shown))
    return _Section(
        heading,
        list(shown[:split]),
        list(zip(scenes, narrow, strict=False)),
        list(shown[split:]),
        next((subjects(scene.atlas) for scene in scenes if scene.atlas), {}),
    )


def _path_data(shape: Shape) -> Markup:
    return Markup("".join("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in line) for line in shape.lines))


def _column_kinds(table: Table) -> list[str]:
    """Return each column's classes in the style sheet. A phone leaves out what is only an aside."""
    kinds = []
    for name, is_numeric in zip(table.columns, table.numeric, strict=True):
        own = ["number"] if is_numeric else ["id"] * (name in table.ids) + ["name"] * (name in NAMING)
        kinds.append(" ".join(own + ["aside"] * (name in ("Id", "Its streets"))))
    return kinds


def _rows(table: Table, on_map: dict[Key, int]) -> Iterator[_Row]:
    kinds = _column_kinds(table)
    for cells, subject, moment in zip_longest(table.rows, table.subjects, table.moments):
        keys = subject if isinstance(subject, list) else [subject]
        numbers = [on_map[key] for key in keys if key in on_map]
        yield _Row(list(zip(map(text_of, cells), kinds, strict=True)), numbers, moment if on_map else None)


def _key(atlas: Atlas) -> list[tuple[str, str, str]]:
    """Return the colour, the sign and the meaning of each mark on the live map."""
    network = atlas.network
    terminals = [role for role, nodes in (("source", network.sources), ("sink", network.sinks)) if nodes]
    return [(COLOURS[style], SIGNS.get(style, "━"), text) for style, text in key_of(atlas, terminals)]


def _map_json(atlas: Atlas) -> Markup:
    """Only an escaped '<' keeps a name from closing the element."""
    return Markup(json.dumps(map_data(atlas), separators=(",", ":")).replace("<", r"\u003c"))


def _own_file(name: str) -> Markup:
    return Markup((FOLDER / name).read_text(encoding="utf-8"))


def _without_controls(value: Any) -> Any:
    """A user's text has its control characters spelled out."""
    return printable(value) if type(value) is str else value


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(FOLDER),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_without_controls,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(
        path_data=_path_data,
        column_kinds=_column_kinds,
        rows=_rows,
        key=_key,
        map_json=_map_json,
        grouped=grouped,
        cell=text_of,
    )
    environment.globals.update(own_file=_own_file, styles=STYLES, shown_rows=SHOWN_ROWS, invented=INVENTED)
    return environment


def render_page(sections: Sequence[Section]) -> str:
    """Return the page that shows these reports."""
    return _environment().get_template("page.html").render(sections=list(map(_sorted_into_parts, sections))).lstrip()


def render_frame(lead: str, sections: Sequence[Section]) -> str:
    """Return the page within another, such as a notebook's. Neither can reach into the other."""
    return str(FRAME.format(page=render_page(sections), lead=printable(lead)))
