"""A result speaks of slots and keys, as a script does. In DWSIM they are streams' names and labels."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Self

from unitops.display import Table
from unitops.display.naming import named_table
from unitops_install.slots import in_words, slots_of
from unitops_install.worker.declarations import declared_parameters
from unitops_install.worker.protocol import Message
from unitops_install.worker.settings import Settings

# What no plain word looks like: mixing_exergy, feeds[0] or feeds[0].stage.
_KEY = re.compile(r"\b[a-z]+(?:_[a-z0-9]+)*\[\d+\](?:\.[a-z_]+)?|\b[a-z]+(?:_[a-z0-9]+)+\b")


class Words:
    """`names` holds what is shown for a cell that is a slot, or one of a parameter's choices."""

    def __init__(self, settings: Settings | None, connected: Mapping[str, str]) -> None:
        members = declared_parameters(settings.unit_type).members if settings else {}
        choices = [choice for member in members.values() for choice in member.choices]
        self.names = {choice: choice.replace("_", " ") for choice in choices if isinstance(choice, str)}
        self.names |= {slot.name: slot.label for slot in (slots_of(settings.unit) if settings else ())}
        self.names |= connected
        self._keys = members.keys()

    @classmethod
    def of(cls, request: Message) -> Self:
        settings = Settings.loads(request["settings"]) if "settings" in request else None
        return cls(settings, request.get("connected", {}))

    def sentence(self, text: str) -> str:
        return _KEY.sub(self._word, text) if self.names else text

    def table(self, table: Table) -> Table:
        return replace(named_table(table, self.names), note=self.sentence(table.note))

    def _word(self, found: re.Match[str]) -> str:
        word = found[0]
        if word in self.names:
            return self.names[word]
        return f'"{in_words(word)}"' if word.partition("[")[0] in self._keys else word
