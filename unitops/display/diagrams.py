"""Draws a flowsheet or a train."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import BoxStyle, PathPatch
from matplotlib.path import Path

from unitops.display.data import Diagram, Edge, Node
from unitops.display.layout import Point, lay_out
from unitops.display.lettering import LITERAL, text_size, wrapped
from unitops.display.systems import Units, quantity_text

_FONT_SIZE, _LABEL_SIZE, MARGIN = 9.0, 8.0, 8.0
_PORT_ROOM = 32.0  # so that the edges of one side can run straight to their labels
_WIDEST = 1000.0  # points. A diagram that would be wider runs down the page, if that is narrower.
_INK, _HEAT = "#33404d", "#c2410c"
_FILL = {"column": "#dbeafe", "equipment": "#eef1f4"}


class Stroke(NamedTuple):
    path: Path
    color: str
    fill: str = ""
    dashed: bool = False


class Caption(NamedTuple):
    text: str
    center: Point
    size: float
    color: str
    on_a_line: bool = False  # so it needs a white backing


class Drawing:
    """A diagram that has been laid out. `size` is its width and height in points."""

    def __init__(self, diagram: Diagram, system: Units) -> None:
        self.diagram = diagram
        self.texts = {node.name: wrapped(_caption(node, system), 24) for node in diagram.nodes}
        self.labels = [wrapped(_caption(edge, system), 20) for edge in diagram.edges]
        self._arrange(downward=False)
        if (width := self.size[0]) > _WIDEST:
            self._arrange(downward=True)
            if self.size[0] > width:
                self._arrange(downward=False)

    def _arrange(self, downward: bool) -> None:
        self.downward = downward
        ports = Counter(e.source for e in self.diagram.edges) | Counter(e.target for e in self.diagram.edges)
        self.boxes = {}
        for node in self.diagram.nodes:
            along, across = self._turned(_box_size(self.texts[node.name], node.shape))
            room = min(ports[node.name], 8) * _PORT_ROOM if ports[node.name] > 1 else 0.0
            self.boxes[node.name] = self._turned(
                (along, across if node.shape == "stream" else max(across, room))
            )
        sizes = [text_size(label, _LABEL_SIZE) if label else (0.0, 0.0) for label in self.labels]
        self.layout = lay_out(
            {name: self._turned(size) for name, size in self.boxes.items()},
            self.diagram.edges,
            [self._turned((width + 4, height + 2)) for width, height in sizes],
        )
        width, height = self._turned(self.layout.size)
        self.size = (width + 2 * MARGIN, height + 2 * MARGIN)

    def _turned(self, point: Point) -> Point:
        """Between the page's (x, y) and the layout's (along, across)."""
        return (point[1], point[0]) if self.downward else point

    def strokes(self) -> Iterator[Stroke]:
        for edge, route in zip(self.diagram.edges, self.layout.routes, strict=True):
            color, head = _HEAT if edge.energy else _INK, self._arrow_head(route.points)
            yield Stroke(self._curve(route.points), color, dashed=edge.energy)
            yield Stroke(Path([*head, head[0]], closed=True), color, fill=color)
        for node in self.diagram.nodes:
            if node.shape != "stream":
                (x, y), (width, height) = self._turned(self.layout.centers[node.name]), self.boxes[node.name]
                outline = BoxStyle.Round(pad=0, rounding_size=14 if node.shape == "column" else 2)
                yield Stroke(
                    outline(x - width / 2, y - height / 2, width, height, 1), _INK, _FILL[node.shape]
                )

    def captions(self) -> Iterator[Caption]:
        for edge, route, label in zip(self.diagram.edges, self.layout.routes, self.labels, strict=True):
            if label:
                color = _HEAT if edge.energy else _INK
                yield Caption(label, self._turned(route.label), _LABEL_SIZE, color, on_a_line=True)
        for name, text in self.texts.items():
            yield Caption(text, self._turned(self.layout.centers[name]), _FONT_SIZE, "#000000")

    def draw(self, axes: Axes) -> None:
        """`axes` must measure `size`, since text does not shrink with them."""
        axes.set(xlim=(-MARGIN, self.size[0] - MARGIN), ylim=(self.size[1] - MARGIN, -MARGIN))
        axes.set_axis_off()
        for path, color, fill, dashed in self.strokes():
            axes.add_artist(PathPatch(path, ec=color, fc=fill or "none", lw=1, ls="--" if dashed else "-"))
        for text, center, size, color, on_a_line in self.captions():
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1} if on_a_line else None
            axes.text(
                *center, text, size=size, color=color, bbox=backing, ha="center", va="center", **LITERAL
            )

    def _curve(self, points: list[Point]) -> Path:
        vertices, codes = [points[0]], [Path.MOVETO]
        for i, (a, b) in enumerate(pairwise(points)):
            middle = (a[0] + b[0]) / 2
            vertices += [(middle, a[1]), (middle, b[1]), b] if i % 2 else [b]
            codes += [Path.CURVE4] * 3 if i % 2 else [Path.LINETO]
        return Path([self._turned(vertex) for vertex in vertices], codes)

    def _arrow_head(self, points: list[Point]) -> list[Point]:
        along, across = points[-1]
        base = along - 6 if along > points[-3][0] else along + 6
        return [self._turned(p) for p in ((along, across), (base, across - 2.6), (base, across + 2.6))]


def _caption(part: Node | Edge, system: Units) -> str:
    if part.value is None or part.value.number is None:
        return part.label
    return f"{part.label}\n{quantity_text(part.value.number, part.value.dimension, system)}".lstrip()


def _box_size(text: str, shape: str) -> Point:
    width, height = text_size(text, _FONT_SIZE)
    if shape == "stream":
        return width + 6, height + 4
    return width + 14, max(height + 24, 76.0) if shape == "column" else height + 14
