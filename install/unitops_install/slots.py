"""A unit's ports as DWSIM's connectors, and its parameters' paths in words."""

import re
from collections.abc import Collection
from typing import NamedTuple

from unitops.contract import UnitOperation
from unitops.contract.ports import Port, slot


class Slot(NamedTuple):
    port: Port
    row: int | None

    @property
    def name(self) -> str:
        return slot(self.port.name, self.row)

    @property
    def label(self) -> str:
        return in_words(self.name)


def slots_of(unit: type[UnitOperation]) -> tuple[Slot, ...]:
    """In the order of DWSIM's connectors, which saved flowsheets rely on."""
    return tuple(
        Slot(port, row)
        for port in unit.ports.values()
        for row in (range(port.slots) if port.rows else [None])
    )


def implied_parameters(unit: type[UnitOperation], connected: Collection[str]) -> dict[str, bool]:
    """Those that a stream sets by being connected, for as long as it is."""
    return {port.implies: True for port in unit.ports.values() if port.implies and port.name in connected}


def in_words(path: str) -> str:
    """A path that has no label of its own: "side_draws[0].stage" is "Side draw 1, stage"."""
    path = re.sub(r"(\w+)\[(\d+)\]", lambda found: f"{singular(found[1])} {int(found[2]) + 1}", path)
    words = path.replace("_", " ").replace(".", ", ")
    return words[:1].upper() + words[1:]


def singular(name: str) -> str:
    return re.sub(r"(?<!s)s$", "", re.sub(r"ies$", "y", name))
