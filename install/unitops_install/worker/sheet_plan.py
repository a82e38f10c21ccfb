"""A change to a flowsheet, as steps that `host/sheet_editing.py` carries out and can undo.

Objects are named by their IDs, since they may share a tag. `host/sheet_reading.py` describes the sheet.
"""

import uuid
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from unitops.registry import unit_class
from unitops_install.layout import Point
from unitops_install.names import unused_name
from unitops_install.palette import key_of
from unitops_install.slots import slots_of
from unitops_install.symbol import symbol_of
from unitops_install.worker.protocol import Message, as_json

MATERIAL, ENERGY = "MaterialStream", "EnergyStream"

_STREAM_SIZE, _EQUIPMENT_SIZE = (20.0, 20.0), (40.0, 40.0)


class Link(NamedTuple):
    source: str
    target: str
    source_port: int  # -1 for the energy connector of a cooler or an expander
    target_port: int


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def middle(self) -> Point:
        return self.x + self.width / 2, self.y + self.height / 2

    def meets(self, other: "Box", gap: float) -> bool:
        across = abs(self.middle[0] - other.middle[0]) - (self.width + other.width) / 2
        down = abs(self.middle[1] - other.middle[1]) - (self.height + other.height) / 2
        return across < gap and down < gap


class Plan:
    """`tags`, `kinds`, `boxes` and `links` are the sheet as the steps so far would leave it."""

    def __init__(self, sheet: Message) -> None:
        objects = {key: sheet["objects"][key] for key in sheet["order"]}
        self.sheet = sheet
        self.tags: dict[str, str] = {key: item["tag"] for key, item in objects.items()}
        self.kinds: dict[str, str] = {key: item["kind"] for key, item in objects.items()}
        self.boxes = {key: Box(*item["box"]) for key, item in objects.items()}
        self.links = [Link(*link) for link in sheet["links"]]
        self.added: list[str] = []
        self.warnings: list[str] = []
        self._types: dict[str, str] = {}  # of our units
        self._steps: list[list[Any]] = []

    def steps(self) -> list[list[Any]]:
        """New objects are put where they have been moved to since."""
        return [
            [*step, self.boxes[step[1]].middle] if step[0] in ("add", "add_ours") else step
            for step in self._steps
        ]

    def reply(self, change: str, message: str) -> Message:
        """`change` ends the label of the button that undoes it."""
        return {"steps": self.steps(), "change": change, "message": message, "warnings": self.warnings}

    # Objects

    def add(self, tag: str, kind: str, package_of: str = "", **members: Any) -> str:
        """One of DWSIM's, by its `ObjectType`. Gives its ID."""
        key = self._new("add", kind, tag, _STREAM_SIZE if kind in (MATERIAL, ENERGY) else _EQUIPMENT_SIZE)
        if package_of and kind != ENERGY:
            self.copy_member(key, "PropertyPackage", package_of)
        self.assign(key, **members)
        return key

    def add_ours(self, tag: str, unit_type: str, parameters: Mapping[str, Any], package_of: str) -> str:
        key = self._new("add_ours", key_of(unit_type), tag, symbol_of(unit_class(unit_type)).size)
        self.copy_member(key, "PropertyPackage", package_of)
        self.set_parameters(key, unit_type, parameters)
        return key

    def _new(self, step: str, kind: str, tag: str, size: tuple[float, float]) -> str:
        key, taken = str(uuid.uuid4()), set(self.tags.values())
        self.tags[key] = unused_name(tag, taken)
        self.kinds[key], self.boxes[key] = kind, Box(0.0, 0.0, *size)
        self.added.append(key)
        self._steps.append([step, key, kind, self.tags[key]])
        return key

    def remove(self, key: str) -> None:
        self.detach(key)
        self._steps.append(["remove", key])
        del self.tags[key], self.kinds[key], self.boxes[key]

    # Settings

    def assign(self, key: str, **members: Any) -> None:
        """By DWSIM's names, such as `DeltaP` or `GraphicObject.Active`."""
        if members:
            self._steps.append(["assign", key, members])

    def assign_if_there(self, key: str, **members: Any) -> None:
        """Those that only some versions of DWSIM have."""
        self._steps.append(["assign_if_there", key, members])

    def rename(self, key: str, tag: str) -> None:
        self.tags[key] = tag
        self.assign(key, **{"GraphicObject.Tag": tag})

    def move(self, key: str, middle: Point) -> None:
        """By whole pixels, so that undoing it leads back exactly."""
        box = self.boxes[key]
        right, down = (round(to - at) for to, at in zip(middle, box.middle, strict=True))
        self.boxes[key] = box._replace(x=box.x + right, y=box.y + down)
        if key not in self.added:
            self._steps.append(["shift", key, right, down])

    def move_clear(self, key: str, step: Point, gap: float) -> None:
        """By as many steps as leave a `gap` to all else."""
        box, others = self.boxes[key], list(self.obstacles(but=[key]))
        while any(box.meets(other, gap) for other in others):
            box = box._replace(x=box.x + step[0], y=box.y + step[1])
        self.move(key, box.middle)

    def copy_member(self, key: str, name: str, source: str) -> None:
        self._steps.append(["copy_member", key, name, source])

    def set_parameters(self, key: str, unit_type: str, parameters: Mapping[str, Any]) -> None:
        self._types[key] = unit_type
        self._steps.append(["set_parameters", key, as_json(parameters)])

    def copy_of(self, stream: str) -> str:
        """A new feed in the state that the stream is in."""
        key = self.add(f"{self.tags[stream]} copy", self.kinds[stream], stream)
        self._steps.append(["copy_state", key, stream])
        return key

    def set_state(self, stream: str, state: Message, compounds: Iterable[str]) -> None:
        """Of a new stream, as `streams.as_message` gives it."""
        self._steps.append(["set_state", stream, state, list(compounds)])

    # Connections

    def connect(self, source: str, target: str, source_port: int = 0, target_port: int = 0) -> None:
        self.links.append(Link(source, target, source_port, target_port))
        self._steps.append(["connect", *self.links[-1]])

    def attach(self, unit: str, slot: str, stream: str, unit_type: str = "") -> None:
        """A stream to a slot of one of our units."""
        is_inlet, index = _ports(unit_type or self._types[unit])[slot]
        if is_inlet:
            self.connect(stream, unit, 0, index)
        else:
            self.connect(unit, stream, index, 0)

    def detach(self, key: str) -> None:
        """Takes every connection off an object."""
        for link in [link for link in self.links if key in link[:2]]:
            self.links.remove(link)
            self._steps.append(["disconnect", link.source, link.target])

    def streams_of(self, unit: str, unit_type: str) -> dict[str, str]:
        """Of one of our units, by slot."""
        found = {(True, link.target_port): link.source for link in self.links if link.target == unit}
        found |= {(False, link.source_port): link.target for link in self.links if link.source == unit}
        return {slot: found[port] for slot, port in _ports(unit_type).items() if port in found}

    def slot_at(self, unit: str, stream: str) -> tuple[str, str] | None:
        """The type of a unit of ours that this plan has set up, and the slot that the stream is on."""
        streams = self.streams_of(unit, self._types[unit]) if unit in self._types else {}
        return next(((self._types[unit], slot) for slot, key in streams.items() if key == stream), None)

    def source_of(self, stream: str) -> str | None:
        return next((link.source for link in self.links if link.target == stream), None)

    def target_of(self, stream: str) -> str | None:
        return next((link.target for link in self.links if link.source == stream), None)

    def obstacles(self, but: Iterable[str] = ()) -> Iterator[Box]:
        """All that is drawn."""
        left_out = set(but)
        yield from (box for key, box in self.boxes.items() if key not in left_out)
        yield from (Box(*box) for box in self.sheet["drawings"])


def _ports(unit_type: str) -> dict[str, tuple[bool, int]]:
    """For each slot, whether it is an inlet, and its place among the connectors of that side."""
    slots = slots_of(unit_class(unit_type))
    return {
        slot.name: (side, index)
        for side in (True, False)
        for index, slot in enumerate(each for each in slots if each.port.is_inlet == side)
    }
