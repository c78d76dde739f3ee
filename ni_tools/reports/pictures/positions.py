"""Where each node goes in a picture."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ni_tools.kernels.arrays import Index, as_index
from ni_tools.kernels.paths import search
from ni_tools.model.network import Network

Points = NDArray[np.float64]
PIVOTS = 30
REFINED = 300
"""Up to so many nodes, all distances are fitted."""


def own_positions(network: Network) -> Points | None:
    """A quarter of each node's coordinates, so that no difference overflows. None unless most nodes have some."""
    points = np.full((len(network.node_index), 2), np.nan)
    for i, node in enumerate(network.nodes):
        if node.x is not None and node.y is not None:
            points[i] = float(node.x) / 4, float(node.y) / 4
    placed = ~np.isnan(points[:, 0])
    return points if 2 * placed.sum() > len(points) and np.ptp(points[placed], axis=0).any() else None


def positions(network: Network, given: Points | None) -> Points:
    """The nodes' own positions, or else a layout with the sources on the left."""
    index = network.node_index
    ends = list(map(as_index, network.ends))
    tail = np.concatenate(ends)
    head = np.concatenate(ends[::-1])
    if given is not None:
        return _fill_in(given, ~np.isnan(given[:, 0]), tail, head)
    points = _lay_out(len(index), tail, head)
    if not (network.sources and network.sinks):
        return points
    centres = [points[[index[name] for name in names]].mean(axis=0) for names in (network.sources, network.sinks)]
    angle = np.arctan2(*(centres[1] - centres[0])[::-1])
    return np.asarray(points @ np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]))


def _fill_in(points: Points, placed: NDArray[np.bool_], tail: Index, head: Index) -> Points:
    """Put each node that has no position amid its neighbours."""
    low = points[placed].min(axis=0)
    size = np.ptp(points[placed], axis=0).max()
    points = np.asarray((points - low) / size)
    points[~placed] = points[placed].mean(axis=0)
    degree = np.bincount(tail, minlength=len(points))
    loose = ~placed & (degree > 0)
    for _ in range(20 if loose.any() else 0):
        for axis in range(2):
            points[loose, axis] = np.bincount(tail, points[head, axis], len(points))[loose] / degree[loose]
    points[~placed] += 0.03
    return np.asarray(points * size + low)


def _lay_out(nodes: int, tail: Index, head: Index) -> Points:
    """Scale the hop distances to some far-apart pivots into the plane, then relax the stress if that is cheap."""

    def distances(node: int) -> Points:
        steps = search(nodes, tail, head, as_index([node]))
        return np.where(steps < 0, steps.max() + 2, steps).astype(float)

    rows = [distances(0)]
    while len(rows) < min(nodes, PIVOTS):
        rows.append(distances(int(np.min(rows, axis=0).argmax())))
    squares = np.array(rows).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    left, weights, _ = np.linalg.svd(centred, full_matrices=False)
    points: Points = left[:, :2] * np.sqrt(weights[:2])
    if nodes <= REFINED:
        wanted = np.array([distances(node) for node in range(nodes)])
        wanted = np.maximum(wanted, wanted.T) + np.eye(nodes)
        weight = (1 - np.eye(nodes)) / wanted**2
        points = points / np.abs(points).max() * wanted.max() / 2 + 0.2 * np.sin(np.arange(2 * nodes) ** 2).reshape(
            -1, 2
        )
        for _ in range(100):
            apart = points[:, None] - points[None]
            pull = weight * wanted / np.maximum(np.linalg.norm(apart, axis=2), 1e-9)
            goal = (weight @ points + (pull[..., None] * apart).sum(axis=1)) / weight.sum(axis=1, keepdims=True)
            points = (points + 3 * goal) / 4
    return points
