"""Pictures as PNG, SVG or PDF, through matplotlib."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ni_tools.errors import InputError, missing_extra, printable, warn
from ni_tools.reports.pictures.scene import FONT, INK, STYLES, WIDTH, Scene

POINTS_PER_PIXEL = 0.75
ALIGN = {"start": "left", "middle": "center", "end": "right"}
KINDS = ("png", "svg", "pdf")


def plot_format(path: str) -> str:
    """Refuses, before any work, what cannot be drawn."""
    suffix = Path(path).suffix.lower()[1:]
    if suffix not in KINDS:
        raise InputError("a plot is PNG, SVG or PDF. End its name in .png, .svg or .pdf.", file=path)
    if find_spec("matplotlib") is None:
        raise missing_extra("a picture, drawn by matplotlib,", "plot", "--plot")
    return suffix


def _defaults() -> Any:
    """The user's own style has no say, and dollar signs stay text."""
    import matplotlib

    # A context does not put the backend back, so that stays the user's.
    defaults = {key: value for key, value in dict.items(matplotlib.rcParamsDefault) if key != "backend"}
    return matplotlib.rc_context(defaults | {"text.parse_math": False})  # type: ignore[arg-type, unused-ignore]


def draw_figure(sections: Sequence[tuple[str, Sequence[Scene]]]) -> Any:
    """Each section is a sentence and its pictures, one under another."""
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.figure import Figure

    with _defaults():
        figure = Figure()
        axes: Any = figure.add_axes((0, 0, 1, 1))
        axes.axis("off")

        def write(x: float, y: float, text: str, anchor: str = "start", bold: bool = False, size: int = FONT) -> None:
            font = {"size": size * POINTS_PER_PIXEL, "weight": "bold" if bold else "normal", "color": INK}
            ground = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.4}
            axes.text(x, y, text, ha=ALIGN[anchor], va="center", bbox=ground, **font)

        top = 8.0
        for sentence, scenes in sections:
            for line in textwrap.wrap(printable(sentence), 100, max_lines=12):
                top += 19
                write(12, top, line, size=FONT + 1)
            for scene in scenes:
                write(12, top + 32, scene.title, bold=True, size=FONT + 2)
                top += 44
                for shape in scene.shapes:
                    style = STYLES[shape.style]
                    lines: Any = [[(x, y + top) for x, y in line] for line in shape.lines]
                    look: Any = {"edgecolors": style.stroke, "linewidths": style.width * POINTS_PER_PIXEL, "zorder": 1}
                    look["linestyles"] = [(0, [d / style.width for d in style.dash])] if style.dash else "solid"
                    filled = style.fill != "none"
                    axes.add_collection(
                        PolyCollection(lines, facecolors=style.fill, **look)
                        if filled
                        else LineCollection(lines, capstyle="butt" if style.dash else "round", **look)
                    )
                for label in scene.labels:
                    write(label.x, label.y + top, *label[2:])
                top += scene.height
        axes.set(xlim=(0, WIDTH), ylim=(top + 8, 0))
        figure.set_size_inches(WIDTH / 96, (top + 8) / 96)
    return figure


def saved(figure: Any, kind: str) -> bytes:
    out = io.BytesIO()
    with _defaults(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(out, format=kind, dpi=144)
    if any("Glyph" in str(item.message) for item in caught):
        warn("matplotlib's font lacks some characters of the names. --to html shows them.")
    return out.getvalue()
