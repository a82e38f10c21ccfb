"""A unit never sees its streams' names, so its result calls a stream by its slot, such as `feeds[0]`.

A flowsheet puts the names in their place. `names` holds each by its slot.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from unitops.display.data import Cell, DeferredRows, Diagram, Plot, Table


def named_text(text: str, names: Mapping[str, str]) -> str:
    """Only a row's slot is replaced in a sentence, since "top" and "feed" are plain words too."""
    return re.sub(r"\b\w+\[\d+\](?!\.\w)", lambda found: names.get(found[0], found[0]), text)


def named_table(table: Table, names: Mapping[str, str]) -> Table:
    def rows() -> list[list[Cell]]:
        return [[_named(cell, names) for cell in row] for row in table.rows]

    headings = [heading._replace(label=_named(heading.label, names)) for heading in table.headings]
    is_deferred = isinstance(table.rows, DeferredRows)
    return replace(table, headings=headings, rows=DeferredRows(rows) if is_deferred else rows())


def named_plot(plot: Plot | Diagram, names: Mapping[str, str]) -> Plot | Diagram:
    """In a diagram, a node that has a slot gains a line."""
    if isinstance(plot, Diagram):
        nodes = [
            node._replace(label=f"{node.label}\n{names[node.slot]}")
            if names.get(node.slot, node.label).casefold() != node.label.casefold()
            else node
            for node in plot.nodes
        ]
        return replace(plot, nodes=nodes)
    series = [
        each._replace(label=_named(each.label, names), x=[_named(x, names) for x in each.x])
        if any(isinstance(x, str) for x in each.x)
        else each._replace(label=_named(each.label, names))
        for each in plot.series
    ]
    return replace(plot, series=series)


def distinct(labels: Iterable[str]) -> Iterator[str]:
    """A label that is repeated gains a number."""
    seen: Counter[str] = Counter()
    for label in labels:
        seen[label] += 1
        yield label if seen[label] == 1 else f"{label} {seen[label]}"


def _named(value: Any, names: Mapping[str, str]) -> Any:
    return names.get(value, value) if isinstance(value, str) else value
