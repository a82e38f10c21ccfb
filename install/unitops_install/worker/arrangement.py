"""Which of a unit's parameters the editor shows, and in which groups."""

import re
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from unitops.contract.groups import Group, conditions_of, groups_of
from unitops_install.worker.declarations import Declared, declared_parameters
from unitops_install.worker.setting_path import SettingPath
from unitops_install.worker.settings import Settings

MORE = "More settings"


def arranged(settings: Settings) -> list[Group]:
    """Each parameter once, in the first group that names it. Groups of one title are joined.

    Of the parameters that no group names, those that are required or have a starting value come first.
    """
    members, unit = declared_parameters(settings.unit_type).members, settings.unit
    declared = groups_of(unit.Parameters)
    rest = [key for key in members if not any(key in group.keys for group in declared)]
    main = [key for key in rest if members[key].required or key in unit.starting_values]
    open_groups = [Group("", *main), *(group for group in declared if not group.folded)]
    more = Group(MORE if any(group.keys for group in open_groups) else "", *rest)
    joined: dict[str, Group] = {}
    placed: set[str] = set()
    for group in [*open_groups, more, *(group for group in declared if group.folded)]:
        whole = joined.setdefault(group.title, Group(group.title, folded=group.folded, note=group.note))
        whole.keys += tuple(key for key in group.keys if key not in placed)
        placed.update(group.keys)
    return list(joined.values())


def is_entered(place: SettingPath) -> bool:
    """Whether it holds anything but its default."""
    return place.has_unread_text or place.get() not in (place.default, [], {})


class Applicability:
    """A parameter that holds an entry is shown even where it does not apply, so that it can be cleared."""

    def __init__(self, settings: Settings, implied: Mapping[str, Any]) -> None:
        self._conditions = conditions_of(settings.unit.Parameters)
        members = declared_parameters(settings.unit_type).members
        self._entries = _with_defaults(settings.parameters, members) | dict(implied)

    def shows(self, place: SettingPath, siblings: Mapping[str, Declared]) -> bool:
        condition = self._conditions.get(re.sub(r"\[\d+\]", "", place.path))
        if condition is None or is_entered(place):
            return True
        assert place.parent is not None
        of_row = _with_defaults(place.parent.get(), siblings) if place.parent.path else {}
        try:
            return bool(condition(SimpleNamespace(**self._entries | of_row)))
        except (AttributeError, LookupError, TypeError, ValueError):  # an entry is missing or wrong as yet
            return True


def _with_defaults(entries: Any, members: Mapping[str, Declared]) -> dict[str, Any]:
    defaults = {key: member.default for key, member in members.items()}
    return defaults | (entries if isinstance(entries, dict) else {})
