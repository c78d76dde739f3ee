"""Traces, as tables and as convergence plots."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

from ni_tools.model.measures import percent, relative_gap
from ni_tools.model.numbers import Number, grouped
from ni_tools.model.results import Gain
from ni_tools.reports.blocks import Block, Cell, Lead
from ni_tools.reports.pictures.charts import axes
from ni_tools.reports.pictures.scene import SERIES, Scene
from ni_tools.reports.tables import Tables

MARGIN = 0.06
"""Of the chart, beyond the last gain."""


class NamedTrace(NamedTuple):
    name: str
    gains: Sequence[Gain]


def trace_blocks(traces: Sequence[NamedTrace], tables: Tables) -> list[Block]:
    blocks: list[Block] = [Lead(_sentence(traces))]
    for name, gains in traces:
        rows: list[list[Cell]] = [
            [Decimal(f"{seconds:.4f}"), flow, bound, percent(relative_gap(flow, bound)), nodes]
            for seconds, flow, bound, nodes in gains
        ]
        blocks.append(tables.sampled(f"The gains of {name}", ["Seconds", "Flow", "Bound", "Gap", "Nodes"], rows))
    return blocks


def _sentence(traces: Sequence[NamedTrace]) -> str:
    if len(traces) > 1:
        closed = sum(gains[-1].flow == gains[-1].lower_bound for _, gains in traces)
        return f"Of {len(traces):,} searches, the flow meets its bound in {closed:,}."
    gains = traces[0].gains
    last = gains[-1]
    found = next(gain for gain in gains if gain.flow == last.flow)
    return (
        f"The flow fell from {grouped(gains[0].flow)} to {grouped(last.flow)} in {found.seconds:.3g} s. "
        f"The last gain came after {last.seconds:.3g} s, with a bound of {grouped(last.lower_bound)}."
    )


def convergence_charts(traces: Sequence[NamedTrace], width: int) -> list[Scene]:
    """A few traces share a chart if they start from the same flow, as those of one network do."""
    by_start: dict[Number, list[NamedTrace]] = {}
    for trace in traces:
        by_start.setdefault(trace.gains[0].flow, []).append(trace)
    size = len(SERIES)
    return [_chart(alike[i : i + size], width) for alike in by_start.values() for i in range(0, len(alike), size)]


def _chart(traces: Sequence[NamedTrace], width: int) -> Scene:
    """The axis starts near the least bound that is worth showing, since the last gains are small."""
    scene = Scene("Convergence: the flow from above, and its bound, dashed, from below", 340, width)
    top = float(traces[0].gains[0].flow)
    least_last = float(min(gains[-1].lower_bound for _, gains in traces))
    bottom = max(0.0, least_last - (top - least_last) / 2)
    end = max(gains[-1].seconds for _, gains in traces) * (1 + MARGIN)
    pixel = axes(scene, "seconds", end, "flow", top, whole=False, y_bottom=bottom)
    legend = []
    for number, (name, gains) in enumerate(traces):
        spans = list(pairwise([*(gain.seconds for gain in gains), end]))
        for field, style in (("flow", f"series{number}"), ("lower_bound", f"series{number}-bound")):
            levels = (max(bottom, float(getattr(gain, field))) for gain in gains)
            scene.draw(
                style, [[pixel(x, level) for span, level in zip(spans, levels, strict=True) for x in span]], name
            )
        legend.append((f"series{number}", PurePath(name).name.removesuffix(".csv").removesuffix(".trace")))
    scene.legend(legend)
    return scene
