"""Puts names on a map, so that none hides another or leaves the picture. The most important must come first."""

from __future__ import annotations

from ni_tools.reports.pictures.scene import Point, Scene

LETTER, BOLD_LETTER = 6.6, 7.6
"""The mean width, in pixels."""
LINE = 15
EDGE = 4
MOST_LETTERS = 60
Box = tuple[float, float, float, float]


class Lettering:
    def __init__(self, scene: Scene, bottom: float) -> None:
        self._scene = scene
        self._bottom = bottom
        self._taken: list[Box] = []

    def keep_clear(self, centre: Point, reach: float) -> None:
        x, y = centre
        self._taken.append((x - reach, y - reach, x + reach, y + reach))

    def put(self, text: str, centre: Point, gap: float, bold: bool = False, rings: int = 1) -> None:
        """Above, below or beside the point, and up to so many lines further off. With no room, it is left out."""
        if not (0 <= centre[0] <= self._scene.width and 0 <= centre[1] <= self._bottom):
            return
        half = min(len(text), MOST_LETTERS) * (BOLD_LETTER if bold else LETTER) / 2
        offsets = [(0, -gap - LINE / 2), (0, gap + LINE / 2), (gap + half, 0), (-gap - half, 0)]
        offsets += [(0, way * (gap + LINE * (ring + 0.5))) for ring in range(1, rings) for way in (-1, 1)]
        for dx, dy in offsets:
            x = min(max(centre[0] + dx, EDGE + half), self._scene.width - EDGE - half)
            y = min(max(centre[1] + dy, EDGE + LINE / 2), self._bottom - LINE / 2)
            box = x - half, y - LINE / 2, x + half, y + LINE / 2
            if not any(_overlap(box, other) for other in self._taken):
                self._taken.append(box)
                self._scene.write(x, y, text, "middle", bold, MOST_LETTERS)
                return


def _overlap(one: Box, other: Box) -> bool:
    return one[0] < other[2] - 0.5 and other[0] < one[2] - 0.5 and one[1] < other[3] - 0.5 and other[1] < one[3] - 0.5
