"""What a result shows, as plain data in SI units. A dimension is a key of `DIMENSIONS`, or empty."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from thermo_adapters.arrays import FloatArray


class Value(NamedTuple):
    """A number with its own dimension, for a column that mixes several."""

    number: float | None
    dimension: str = ""


Cell = Value | float | int | str | None


class Heading(NamedTuple):
    """The label of a table's column or of an axis."""

    label: str
    dimension: str = ""


class DeferredRows(Sequence[Sequence[Cell]]):
    """The rows of a detail table that is slow to make. They are worked out when they are first read."""

    def __init__(self, make: Callable[[], list[list[Cell]]]) -> None:
        self._make = make

    @cached_property
    def _rows(self) -> list[list[Cell]]:
        return self._make()

    def __getitem__(self, index: Any) -> Any:
        return self._rows[index]

    def __len__(self) -> int:
        return len(self._rows)

    def __eq__(self, other: object) -> bool:
        return self._rows == other


@dataclass(frozen=True)
class Table:
    """`detail` marks a long table, such as compositions by stage, that a summary leaves out.

    `note` stands under the table, and explains what would puzzle in it.
    """

    title: str
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Cell]]
    detail: bool = False
    note: str = ""


class Series(NamedTuple):
    label: str
    x: Sequence[float] | Sequence[str] | FloatArray  # names, for bars
    y: Sequence[float] | FloatArray
    style: Literal["line", "dashed", "points", "bars"] = "line"


@dataclass(frozen=True)
class Plot:
    title: str
    x: Heading
    y: Heading
    series: Sequence[Series]
    log_y: bool = False


class Node(NamedTuple):
    name: str
    label: str  # may hold several lines
    shape: Literal["column", "equipment", "stream"] = "equipment"
    value: Value | None = None  # shown under the label, in the reader's units
    slot: str = ""  # of the unit's port that it stands for. A flowsheet adds its stream's name to the label.


class Edge(NamedTuple):
    source: str
    target: str
    label: str = ""
    energy: bool = False
    value: Value | None = None


@dataclass(frozen=True)
class Diagram:
    """A flowsheet or a train. The renderer lays it out, and keeps a node's edges in their order if it can."""

    title: str
    nodes: Sequence[Node]
    edges: Sequence[Edge]
