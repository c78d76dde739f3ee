"""A picture as plain shapes, in pixels from the top left. SVG and matplotlib each draw these."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from ni_tools.errors import printable
from ni_tools.reports.blocks import Block

if TYPE_CHECKING:
    from ni_tools.reports.pictures.atlas import Atlas

Point = tuple[float, float]
Line = Sequence[Point]
WIDTH = 760
NARROW = 360
"""The width of a chart on a phone."""
FONT = 12
INK = "#1b1f24"
FLOW_WIDTHS = (1.5, 2.5, 3.5, 5, 6.5)
MARKS = {"struck": "struck", "protected": "protected", "ranked": "ranked by loss", "exit": "the only way out"}
MARKS["built"] = "to build"
"""The styles that mark an arc or a node on a map, and what the legend calls each."""
ROAD_STYLES = ("arc", "street", "minor-road", "main-road")
"""In the order in which they are drawn. The first is for a network with no classes of road."""
AREAS = {"source-area": "area to leave", "sink-area": "safe area", "closed-area": "hazard"}
SERIES = (("#c43c00", 4.2), ("#0b5cad", 2.8), ("#00795a", 1.8), (INK, 1))
"""The colour and the width of each curve, where several runs share a chart."""


class Style(NamedTuple):
    stroke: str
    width: float
    fill: str = "none"
    dash: tuple[float, float] | None = None


# Styles that share a picture differ in weight, dash or shape, and never in colour alone.
STYLES = {
    "arc": Style("#a3abb5", 1),
    "street": Style("#b9c0c8", 0.6),
    "minor-road": Style("#98a1ac", 1.2),
    "main-road": Style("#6f7985", 2),
    "head": Style("#57606a", 1),
    **{f"flow{number}": Style("#7fb2d9", width) for number, width in enumerate(FLOW_WIDTHS)},
    "grid": Style("#e1e4e8", 1),
    "axis": Style(INK, 1),
    "node": Style("#57606a", 1, "#ffffff"),
    "source": Style(INK, 1, "#009e73"),
    "sink": Style(INK, 1, INK),
    "cut": Style("#08306b", 2, dash=(5, 3)),
    "closed": Style("#6e4a1e", 2.5, dash=(1.5, 3)),
    "source-area": Style("#009e73", 1.5, dash=(8, 3)),
    "sink-area": Style(INK, 1.5, dash=(8, 3)),
    "closed-area": Style("#b08a55", 1.5),
    "source-tint": Style("#e9f6f2", 0, "#e9f6f2"),
    "sink-tint": Style("#eceef0", 0, "#eceef0"),
    "closed-tint": Style("#f8efe2", 0, "#f8efe2"),
    "cut-off": Style("#a4133c", 1, "#f3d3dc"),
    "stranded": Style("#ffffff", 0.5, "#a4133c"),
    "struck": Style("#c43c00", 4),
    "struck-badge": Style("#c43c00", 2, "#ffffff"),
    "protected": Style("#00795a", 6),
    "protected-badge": Style(INK, 1.5, "#00795a"),
    "built": Style("#00795a", 6),
    "built-badge": Style("#00795a", 2, "#ffffff"),
    "ranked": Style("#7b3294", 4),
    "ranked-badge": Style("#7b3294", 2, "#ffffff"),
    "exit": Style("#c43c00", 4),
    "exit-badge": Style("#c43c00", 2, "#ffffff"),
    "pocket": Style("#e69f00", 2.5),
    "cross": Style(INK, 2),
    "down": Style("#c43c00", 1, "#f5c9ad"),
    "before": Style("#57606a", 2, dash=(6, 4)),
    "after": Style("#c43c00", 2.6),
    **{f"series{n}": Style(colour, width) for n, (colour, width) in enumerate(SERIES)},
    **{f"series{n}-bound": Style(colour, width, dash=(5, 4)) for n, (colour, width) in enumerate(SERIES)},
    "proved": Style(INK, 1, INK),
    "unproved": Style(INK, 1.2, "#ffffff"),
}


class Shape(NamedTuple):
    style: str
    lines: Sequence[Line]
    tip: str = ""


class Label(NamedTuple):
    x: float
    y: float
    text: str
    anchor: str = "start"
    bold: bool = False


@dataclass
class Scene:
    title: str
    height: float
    width: int = WIDTH
    shapes: list[Shape] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    atlas: Atlas | None = None
    """For a map, what a page needs to make it move."""

    def draw(self, style: str, lines: Sequence[Line], tip: str = "") -> None:
        if lines:
            self.shapes.append(Shape(style, lines, printable(tip)))

    def write(self, x: float, y: float, text: str, anchor: str = "start", bold: bool = False, most: int = 28) -> None:
        text = printable(text)
        self.labels.append(Label(x, y, text if len(text) <= most else text[: most - 1] + "…", anchor, bold))

    def legend(self, entries: Sequence[tuple[str, str]]) -> None:
        """Samples along the bottom. The scene grows if they need a second row."""
        x = 12.0
        y = self.height - 14
        for style, text in entries:
            if x + 28 + 6.8 * len(text) > self.width and x > 12:
                x = 12.0
                y = y + 20
                self.height = self.height + 20
            filled = STYLES[style].fill != "none"
            self.draw(style, [marker(style, (x + 16, y), 5) if filled else [(x, y), (x + 22, y)]])
            if style == "struck":
                self.draw("cross", cross((x + 11, y)))
            self.write(x + 28, y, text, most=60)
            x += 50 + 6.8 * len(text)


class Section(NamedTuple):
    """What a page or a plot has for one document."""

    heading: str
    blocks: Sequence[Block]
    scenes: Sequence[Scene]
    narrow: Sequence[Scene | None]
    """For each scene, another for a phone, if it needs one."""


def marker(style: str, centre: Point, size: float) -> Line:
    corners: list[Point] = [(1, 0), (0.7, 0.7), (0, 1), (-0.7, 0.7), (-1, 0), (-0.7, -0.7), (0, -1), (0.7, -0.7)]
    if style == "source":
        corners = [(1.4, 0), (-1, 1.25), (-1, -1.25)]
    elif style in ("sink", "down"):
        corners = [(1, 1), (-1, 1), (-1, -1), (1, -1)]
    return [(centre[0] + size * x, centre[1] + size * y) for x, y in [*corners, corners[0]]]


def cross(centre: Point, size: float = 5) -> list[Line]:
    x, y = centre
    return [[(x - size, y - size), (x + size, y + size)], [(x - size, y + size), (x + size, y - size)]]
