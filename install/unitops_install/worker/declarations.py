"""A unit's parameters, sorted by the kind of control that edits them. Read from their JSON schema."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Literal

from pydantic.json_schema import GenerateJsonSchema

from unitops.registry import unit_class

Schema = dict[str, Any]

# "table" maps compounds to values, "group" has members, and "other" is edited as JSON.
Kind = Literal["number", "flag", "choice", "compound", "text", "table", "group", "rows", "other"]


@dataclass(frozen=True)
class Declared:
    kind: Kind
    title: str = ""
    help: str = ""
    default: Any = None
    required: bool = False
    optional: bool = False  # None is a value
    single: bool = True  # takes one value
    several: bool = False  # takes a list of values
    dimension: str = ""
    whole: bool = False
    or_mass_flow: bool = False
    choices: tuple[Any, ...] = ()
    alone: tuple[Any, ...] = ()  # the choices that may stand outside a list
    item: "Declared | None" = None  # of a table or of rows
    most_rows: int | None = None
    when_empty: Any = None  # the rows that the unit takes when it is given none
    # A group's members. A group of several kinds has a set for each value of its member `tag`.
    variants: dict[Any, dict[str, "Declared"]] = field(default_factory=dict)
    tag: str = ""
    tag_title: str = ""

    @property
    def members(self) -> dict[str, "Declared"]:
        """Those of a group of one kind."""
        return self.variants.get(None, {})

    def members_for(self, entries: Any) -> dict[str, "Declared"]:
        """Those of the kind that a group's entries name."""
        if not self.tag:
            return self.members
        return self.variants.get(str(entries.get(self.tag)), {}) if isinstance(entries, dict) else {}

    @property
    def is_bare_rows(self) -> bool:
        """Rows that hold nothing but their stream."""
        return self.kind == "rows" and self.item is not None and not any(self.item.variants.values())


class _OnlyGivenTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


@cache
def declared_parameters(unit_type: str) -> Declared:
    schema = unit_class(unit_type).Parameters.model_json_schema(schema_generator=_OnlyGivenTitles)
    return _declared(schema, schema.get("$defs", {}))


def _declared(schema: Schema, definitions: Schema) -> Declared:
    options = _alternatives(schema, definitions)
    present = [option for option in options if option.get("type") != "null"]
    return replace(
        _classify(present, definitions),
        title=schema.get("title", ""),
        when_empty=schema.get("when_empty"),
        help=schema.get("description", ""),
        default=schema.get("default"),
        optional=len(present) < len(options),
    )


def _alternatives(schema: Schema, definitions: Schema) -> list[Schema]:
    if "$ref" in schema:
        return _alternatives(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if "anyOf" in schema:
        inherited = {key: schema[key] for key in ("dimension",) if key in schema}
        return [
            inherited | found for option in schema["anyOf"] for found in _alternatives(option, definitions)
        ]
    return [schema]


def _classify(options: list[Schema], definitions: Schema) -> Declared:
    singles = [option for option in options if option.get("type") != "array"]
    lists = [option for option in options if option.get("type") == "array"]
    items = [
        found
        for option in lists
        for item in option.get("prefixItems") or [option.get("items", {})]
        for found in _alternatives(item, definitions)
    ]
    values = singles + items
    shape = Declared("other", single=bool(singles), several=bool(lists))
    types = {value.get("type") for value in values}
    if types == {"boolean"} and not lists:
        return Declared("flag")
    if all(map(_choices, values)):
        choices = tuple(dict.fromkeys(choice for value in values for choice in _choices(value)))
        alone = tuple(choice for value in singles for choice in _choices(value))
        return replace(shape, kind="choice", choices=choices, alone=alone)
    if all(value.get("component") for value in values):
        return replace(shape, kind="compound")
    if types <= {"number", "integer"} and len({value.get("dimension", "") for value in values}) == 1:
        return replace(
            shape,
            kind="number",
            dimension=values[0].get("dimension", ""),
            whole=types == {"integer"},
            or_mass_flow=values[0].get("or_mass_flow", False),
        )
    if types == {"string"} and not lists:
        return Declared("text")
    if len(values) == 1 and (group := _group(values[0], definitions)):
        return Declared("rows", item=group, most_rows=lists[0].get("maxItems")) if lists else group
    if len(values) == 1 and singles and values[0].get("propertyNames", {}).get("component"):
        return Declared("table", item=_declared(values[0]["additionalProperties"], definitions))
    return shape


def _choices(schema: Schema) -> list[Any]:
    if "const" in schema:
        return [schema["const"]]
    return [False, True] if schema.get("type") == "boolean" else schema.get("enum", [])


def _group(schema: Schema, definitions: Schema) -> Declared | None:
    def members(group: Schema) -> dict[str, Declared]:
        return {
            name: replace(_declared(member, definitions), required=name in group.get("required", ()))
            for name, member in group["properties"].items()
        }

    if "properties" in schema:
        return Declared("group", variants={None: members(schema)})
    if "discriminator" in schema:
        tag = schema["discriminator"]["propertyName"]
        groups = [members(_alternatives(option, definitions)[0]) for option in schema["oneOf"]]
        variants = {kind: group for group in groups for kind in group[tag].choices}
        return Declared("group", variants=variants, tag=tag, tag_title=schema.get("title", ""))
    return None
