"""The editor's names for a unit's parameters, for its controls and for messages about them."""

import re
from typing import Any

from unitops_install.slots import in_words, slots_of
from unitops_install.worker.declarations import Declared, declared_parameters
from unitops_install.worker.settings import Settings

_STEP = re.compile(r"\[(\d+)\]|([^.\[]+)")
# Text in quotes is the user's. Else a key is what no plain word looks like: `keep`, max_stages, feeds[0].
_QUOTED_OR_KEY = re.compile(r'"[^"]*"|`([a-z_]+)`|\b([a-z_]+\[\d+\](?:\.[a-z_]+)?|[a-z]+(?:_[a-z0-9]+)+\b)')


def label_of(key: str, declared: Declared) -> str:
    return declared.title or in_words(key)


def label_at(settings: Settings, path: str) -> str:
    """ "specs[1].value" is "Spec 2, reflux ratio" if that row is of this kind."""
    declared: Declared | None = declared_parameters(settings.unit_type)
    entries: Any = settings.parameters
    parts: list[str] = []
    name = ""
    for index, key in _STEP.findall(path):
        if index and parts:
            is_row = declared is None or declared.kind == "rows"
            parts[-1] = in_words(f"{name}[{index}]") if is_row else f"{parts[-1]} {int(index) + 1}"
            entries = entries[int(index)] if isinstance(entries, list) and int(index) < len(entries) else None
            declared = declared and declared.item
        elif declared and declared.kind == "table":
            parts[-1] += f", {key}"
            declared = declared.item
        else:
            name, member = key, declared.members_for(entries).get(key) if declared else None
            title = declared.tag_title if declared and key == declared.tag else member and member.title
            parts.append(title or in_words(key))
            declared, entries = member, entries.get(key) if isinstance(entries, dict) else None
    return ", ".join([*parts[:1], *map(within_sentence, parts[1:])])


def within_sentence(label: str) -> str:
    """A formula or a name in capitals, such as CO2, keeps its first letter."""
    return label[:1].lower() + label[1:] if label[1:2] == label[1:2].lower() else label


def with_labels(settings: Settings, text: str) -> str:
    """A unit's messages name keys, as a case file has them. This puts the labels in their place."""
    known = {
        *declared_parameters(settings.unit_type).members,
        *(s.port.name for s in slots_of(settings.unit)),
    }
    of_rows = {
        key: member
        for rows in declared_parameters(settings.unit_type).members.values()
        if rows.item
        for variant in rows.item.variants.values()
        for key, member in variant.items()
    }

    def label(found: re.Match[str]) -> str:
        path = found[1] or found[2] or ""
        if path.partition("[")[0] in known:
            return f'"{label_at(settings, path)}"'
        return f'"{label_of(path, of_rows[path])}"' if path in of_rows else found[0]

    return _QUOTED_OR_KEY.sub(label, text)
