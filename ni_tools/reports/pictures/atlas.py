"""What a map shows, before it is drawn: where everything lies, what flows, and what is marked."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ni_tools.building.geometry.crs import as_array, could_be_degrees, crs_of
from ni_tools.building.geometry.lines import shape_in
from ni_tools.expansion.loads import Loads, loads
from ni_tools.formats.contents import is_wgs84
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.model.documents import Document, Protection, Ranking, network_of, solution_of
from ni_tools.model.network import Network
from ni_tools.model.numbers import grouped
from ni_tools.model.results import Key
from ni_tools.model.strikes import hit_by, outages
from ni_tools.model.zones import gathering_arcs
from ni_tools.reports.content import runs
from ni_tools.reports.pictures.positions import Points, own_positions, positions

MOST_ARCS = 100_000
DETAILED = 40
"""Up to so many nodes, each has its name, and arcs have arrowheads."""
NUMBERED = 40
SIZE = 100_000
"""The longer side of the map, in its own units."""


class Mark(NamedTuple):
    subject: Key
    style: str
    number: str
    text: str
    spans: list[range] | None = None
    """For a strike over time, the periods in which it holds."""


@dataclass(frozen=True)
class Atlas:
    """x runs right and y down, from 0."""

    network: Network
    points: Points
    lines: dict[int, list[list[float]]]
    """For each arc that is shown, from tail to head."""
    lanes: dict[int, float]
    """Arcs between the same nodes keep to their own right, each in its lane. An arc alone has none."""
    extent: tuple[float, float]
    flows: tuple[Loads, Loads] | None
    cut: list[Key]
    marks: list[Mark]
    horizon: int | None

    @property
    def detailed(self) -> bool:
        return len(self.points) <= DETAILED

    @property
    def title(self) -> str:
        return "The network" + (f" ({MOST_ARCS:,} of its arcs)" if len(self.lines) == MOST_ARCS else "")


def _marks(document: Document) -> list[Mark]:
    marks = []
    if isinstance(document, Ranking):
        for rank, item in enumerate([t for t in document.targets if t.flow_after < document.flow_before][:NUMBERED], 1):
            marks.append(
                Mark((item.kind, item.id), "ranked", f"#{rank}", f"one strike leaves {grouped(item.flow_after)}")
            )
    if solution := solution_of(document):
        safe = (
            part
            for key in solution.protected
            if isinstance(document, Protection)
            for part in hit_by(solution.network, key)
        )
        marks += [Mark(part, "protected", "", "protected") for part in safe]
        timed = solution.horizon is not None
        for number, (key, spans) in enumerate(outages(solution).items(), 1):
            text = f"down in {runs(chain.from_iterable(spans))}" if timed else "struck"
            marks.append(Mark(key, "struck", f"#{number}", text, spans if timed else None))
            marks += [
                Mark(other, "struck", "", f"{text}, with {key[1]}", marks[-1].spans)
                for other in hit_by(solution.network, key)[1:]
            ]
    return marks


def make_atlas(document: Document) -> Atlas:
    network, solution, marks = network_of(document), solution_of(document), _marks(document)
    flows = loads(solution) if solution else None
    cut = list(dict.fromkeys((entry.kind, entry.id) for entry in solution.cut if not entry.limit)) if solution else []
    first = chain((mark.subject for mark in marks), cut, *(flows or ()))
    wanted = chain((network.arc_index[name] for kind, name in first if kind == "arc"), range(len(network.arcs)))
    ways_in = gathering_arcs(network)
    shown = sorted(islice((i for i in dict.fromkeys(wanted) if i not in ways_in), MOST_ARCS))

    own, (tails, heads) = own_positions(network), network.ends
    points = positions(network, own)
    shapes = {} if own is None else {i: shape for i in shown if (shape := shape_in(network.arcs.meta[i])) is not ABSENT}
    every = np.concatenate([points, as_array(list(chain.from_iterable(shapes.values()))) / 4])
    if (crs := crs_of(network.meta)) and is_wgs84(crs) and own is not None and could_be_degrees(4 * points):
        every[:, 0] *= np.cos(np.radians(4 * points[:, 1].mean()))
    every = (every - every.min(axis=0)) / max(np.ptp(every, axis=0).max(), 1e-300) * SIZE
    every[:, 1] = every[:, 1].max() - every[:, 1]
    places, bends = every[: len(points)].tolist(), iter(every[len(points) :].tolist())
    lines = {
        i: list(islice(bends, len(shapes[i]))) if i in shapes else [places[tails[i]], places[heads[i]]] for i in shown
    }

    def route(i: int) -> tuple[object, ...]:
        return (*sorted((tails[i], heads[i])), *sorted(map(tuple, lines[i][1:-1])))

    sharing, seen, lanes = Counter(map(route, shown)), Counter[object](), {}
    for i in shown:
        if sharing[route(i)] > 1:
            lanes[i] = seen[route(i), tails[i]] + 0.5
            seen[route(i), tails[i]] += 1
    across, down = every.max(axis=0).tolist()
    return Atlas(
        network,
        every[: len(points)],
        lines,
        lanes,
        (across, down),
        flows,
        cut,
        marks,
        solution.horizon if solution else None,
    )
