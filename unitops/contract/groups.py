"""How an editor arranges a unit's parameters: in groups, and without those that do not apply."""

from collections.abc import Callable, Mapping
from typing import Any

# Given the parameters as entered so far, by attribute, with defaults filled in. They need not be valid.
Condition = Callable[[Any], object]


class Group:
    """Parameters that stand together under a title. A `folded` group opens on a click.

    An editor shows `note` under the title, whether the group is open or not.
    """

    def __init__(self, title: str, *keys: str, folded: bool = False, note: str = "") -> None:
        self.title, self.keys, self.folded, self.note = title, keys, folded, note


def groups_of(parameters: type) -> list[Group]:
    """A class's own groups and those of its bases, the open ones first."""
    groups = [group for base in parameters.__mro__ for group in vars(base).get("setting_groups", ())]
    return sorted(groups, key=lambda group: group.folded)


def conditions_of(parameters: type) -> Mapping[str, Condition]:
    """By key, such as "subcooling" or, for every row, "specs.side_draw". A class overrides its bases."""
    bases = reversed(parameters.__mro__)
    return {key: condition for base in bases for key, condition in vars(base).get("applies_when", {}).items()}
