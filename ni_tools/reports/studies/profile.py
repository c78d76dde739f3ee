"""The performance profile of Dolan and Moré (2002), for the time to a proof."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, inf, log2

from ni_tools.reports.blocks import count
from ni_tools.reports.pictures.charts import axes
from ni_tools.reports.pictures.scene import SERIES, Scene

Seconds = dict[str, float]
"""On one row, each method's time to prove it. Infinite if it did not."""
LEAST_SECONDS = 0.001
"""A solution's time is rounded to this."""


def ratios_of(rows: Sequence[Seconds]) -> dict[str, list[float]]:
    """For each method, its times over the quickest method's, in order. A row that it did not prove is left out."""
    ratios: dict[str, list[float]] = {method: [] for method in sorted(rows[0])}
    for row in rows:
        quickest = max(LEAST_SECONDS, min(row.values()))
        for method, seconds in row.items():
            if seconds < inf:
                ratios[method].append(max(1, seconds / quickest))
    return {method: sorted(listed) for method, listed in ratios.items()}


def profile_chart(rows: Sequence[Seconds], width: int) -> Scene:
    scene = Scene(f"Performance profile, over {count(len(rows), 'row')}", 340, width)
    ratios = ratios_of(rows)
    doublings = ceil(0.1 + log2(max((ratio for listed in ratios.values() for ratio in listed), default=1)))
    x_name = "within so many times the quickest method's time"
    pixel = axes(scene, x_name, doublings, "rows proved, %", 100, x_text=lambda x: f"{2**x:,.0f}")
    legend = []
    for number, (method, listed) in enumerate(ratios.items()):
        shares = [100 * proved / len(rows) for proved in range(len(listed) + 1)]
        steps = [pixel(log2(ratio), share) for done, ratio in enumerate(listed) for share in shares[done : done + 2]]
        style = f"series{number % len(SERIES)}"
        scene.draw(style, [[pixel(0, 0), *steps, pixel(doublings, shares[-1])]], method)
        legend.append((style, f"{method} ({len(listed):,} proved)"))
    scene.legend(legend)
    return scene
