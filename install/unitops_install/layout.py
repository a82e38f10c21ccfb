"""A readable drawing of a flowsheet: left to right in the order of flow, each branch in a band of its own."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

Point = tuple[float, float]

_LEAST_STEP, _GAP_X, _GAP_Y = 60.0, 40.0, 40.0
_DUTY_LEAD = 16.0
_LETTER_WIDTH = 5.5  # of a label


class Shape(NamedTuple):
    """`upstream` are the objects that feed it. `rank` orders those that one object feeds, from the top."""

    label: str
    width: float
    height: float
    upstream: Sequence[str] = ()
    rank: float = 0.0
    is_duty: bool = False


class _Branch(NamedTuple):
    levels: dict[str, float]  # of each object's middle
    extents: dict[int, Point]  # the top and the bottom of what it holds in each layer

    def lowered(self, by: float) -> "_Branch":
        return _Branch(
            {key: level + by for key, level in self.levels.items()},
            {layer: (top + by, bottom + by) for layer, (top, bottom) in self.extents.items()},
        )

    def with_below(self, other: "_Branch") -> "_Branch":
        """`other` comes as close as it can."""
        shared = self.extents.keys() & other.extents.keys()
        needed = (self.extents[layer][1] + _GAP_Y - other.extents[layer][0] for layer in shared)
        return self.joined(other.lowered(max(needed, default=0.0)))

    def joined(self, other: "_Branch") -> "_Branch":
        extents = self.extents | other.extents
        for layer in self.extents.keys() & other.extents.keys():
            tops, bottoms = zip(self.extents[layer], other.extents[layer], strict=True)
            extents[layer] = min(tops), max(bottoms)
        return _Branch(self.levels | other.levels, extents)


def middles(shapes: Mapping[str, Shape], corner: Point) -> dict[str, Point]:
    """Where each object's middle goes, in a drawing whose top left is `corner`.

    Each object hangs from the last of those that feed it, which makes a forest. Its other inlets, if nothing
    feeds them, stand just before it.
    """
    upstream = {key: [other for other in shape.upstream if other in shapes] for key, shape in shapes.items()}
    depths = _depths(upstream)
    children: dict[str | None, list[str]] = {}
    inlets: dict[str, list[str]] = {}
    for key in sorted(shapes, key=lambda key: shapes[key].rank):
        before = [other for other in upstream[key] if depths[other] < depths[key]]
        parent = max(before, key=lambda other: (bool(upstream[other]), depths[other]), default=None)
        children.setdefault(parent, []).append(key)
        inlets[key] = [other for other in before if other != parent and not upstream[other]]
    for key in shapes:  # one that has a branch of its own stays with that
        inlets[key] = [other for other in inlets[key] if other not in children]
    hung = {other for others in inlets.values() for other in others}

    def alone(key: str, level: float) -> _Branch:
        half = shapes[key].height / 2
        return _Branch({key: level}, {depths[key]: (level - half, level + half)})

    def branch(key: str) -> _Branch:
        below = children.get(key, [])
        drawn = stacked(below)
        levels = [drawn.levels[child] for child in [c for c in below if not shapes[c].is_duty] or below]
        level = (levels[0] + levels[-1]) / 2 if levels else 0.0
        drawn = drawn.joined(alone(key, level))
        for number, inlet in enumerate(inlets[key], start=1):
            drawn = drawn.joined(alone(inlet, level + number * (shapes[inlet].height + _GAP_Y)))
        return drawn

    def stacked(keys: Sequence[str]) -> _Branch:
        drawn = _Branch({}, {})
        for key in keys:
            drawn = drawn.with_below(branch(key))
        return drawn

    whole = stacked([key for key in children.get(None, []) if key not in hung])
    top = min((extent[0] for extent in whole.extents.values()), default=0.0)
    levels = _apart(shapes, depths, whole.lowered(corner[1] - top).levels)
    bent = {key for key in shapes if len(upstream[key]) == 1 and levels[upstream[key][0]] != levels[key]}
    across, left = {}, corner[0]
    for layer in sorted(set(depths.values())):
        held = [shape for key, shape in shapes.items() if depths[key] == layer]
        width = max(_LEAST_STEP, *(max(_LETTER_WIDTH * len(s.label), s.width + _GAP_X) for s in held))
        if any(depths[key] == layer for key in bent):  # its line turns half way, and must clear its label
            left += width / 2
        across[layer], left = left + width / 2, left + width
    # A duty is the outermost of a fan. Its line turns first, and so does not run into its neighbour's.
    nearer = {key: _DUTY_LEAD * (shapes[key].is_duty and key in bent) for key in shapes}
    return {key: (across[depths[key]] - nearer[key], levels[key]) for key in shapes}


def _apart(
    shapes: Mapping[str, Shape], depths: Mapping[str, int], levels: dict[str, float]
) -> dict[str, float]:
    """An object's inlets were placed before their neighbours in that layer, and may have to give way."""
    free: dict[int, float] = {}
    for key in sorted(levels, key=levels.__getitem__):
        half = shapes[key].height / 2
        levels[key] = max(levels[key], free.get(depths[key], -float("inf")) + half)
        free[depths[key]] = levels[key] + half + _GAP_Y
    return levels


def _depths(upstream: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Each object stands right of all that feed it, and an inlet just left of what it feeds."""
    depths: dict[str, int] = {}
    waiting = list(upstream)
    while waiting:
        ready = [key for key in waiting if all(other in depths for other in upstream[key])]
        for key in ready or waiting[:1]:  # in a loop that is not cut yet, any object will do
            depths[key] = 1 + max((depths[other] for other in upstream[key] if other in depths), default=-1)
            waiting.remove(key)
    for key, feeding in upstream.items():
        for other in feeding:
            if not upstream[other]:
                depths[other] = depths[key] - 1
    return depths
