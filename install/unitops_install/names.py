"""Names in a flowsheet: objects may share a tag, and a compound has several spellings."""

from collections.abc import Container, Mapping
from itertools import count
from typing import Any


def unused_name(wanted: str, taken: Container[str]) -> str:
    """The name itself, if it is free.

    >>> unused_name("feed", ["feed", "feed (2)"])
    'feed (3)'
    """
    numbered = (f"{wanted} ({number})" for number in count(2))
    return next(name for name in numbered if name not in taken) if wanted in taken else wanted


def respelled(value: Any, spellings: Mapping[str, str]) -> Any:
    if isinstance(value, dict):
        return {spellings.get(key, key): respelled(item, spellings) for key, item in value.items()}
    if isinstance(value, list):
        return [respelled(item, spellings) for item in value]
    return spellings.get(value, value) if isinstance(value, str) else value
