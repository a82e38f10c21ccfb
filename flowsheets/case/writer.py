"""A case as the text of a case file."""

from collections.abc import Iterable, Mapping
from typing import Any

import tomlkit

from unitops.printable import printable


def case_text(case: Mapping[str, Any], remarks: Iterable[str]) -> str:
    """Of a case with `thermo`, `streams` and `units`. The remarks are its opening comment."""
    document = tomlkit.document()
    for line in remarks:
        document.add(tomlkit.comment(" ".join(printable(line).split())))
    document["format"], document["title"] = case["format"], case["title"]
    thermo = {key: _inline(value) for key, value in case["thermo"].items() if key != "constants"}
    if constants := case["thermo"].get("constants"):
        thermo["constants"] = {name: _inline(own) for name, own in constants.items()}
    document["thermo"] = thermo
    for part in ("streams", "units"):
        document[part] = {k: {key: _inline(v) for key, v in table.items()} for k, table in case[part].items()}
    return tomlkit.dumps(document)


def _inline(value: Any) -> Any:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array.multiline(len(value) > 1 and isinstance(value[0], Mapping | list))
    return value
