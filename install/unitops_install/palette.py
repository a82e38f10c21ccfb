"""What DWSIM's palette shows of each unit in the registry."""

import re
from typing import Any

from thermo_adapters.errors import InputError, did_you_mean
from unitops.contract.ports import slot
from unitops.registry import PLAIN_EQUIPMENT, unit_class, unit_types
from unitops_install.emit import PaletteEntry
from unitops_install.slots import Slot, slots_of
from unitops_install.symbol import icon_of, symbol_of
from unitops_install.worker.measures import property_unit
from unitops_install.worker.settings import Settings

# Connectors go down a unit's side in their declared order, but for these.
_RANKS = {"condenser_energy": -1000, "reboiler_energy": 1000, "bottom": 999, "heavy_liquid": 0.5}


def palette_types() -> list[str]:
    """Every unit but the plain equipment, which DWSIM has, and those with a solid outlet, which it lacks."""
    return [name for name in unit_types() if not (name in PLAIN_EQUIPMENT or unit_class(name).solid_outlets)]


def key_of(unit_type: str) -> str:
    """The key by which saved flowsheets find a unit. It never changes."""
    return f"dwsim-unitops:{unit_type}"


def slot_index(unit_type: str, port: str, row: int | None = None) -> int:
    """A port's place among DWSIM's input connectors, or among its output connectors."""
    unit, wanted = unit_class(unit_type), slot(port, row)
    if port not in unit.ports:
        raise InputError(f'a {unit_type} has no port "{port}".{did_you_mean(port, unit.ports)}')
    declared = unit.ports[port]
    names = [each.name for each in slots_of(unit) if each.port.is_inlet == declared.is_inlet]
    if wanted not in names:
        rule = f"rows 0 to {declared.slots - 1}" if declared.rows else "no rows"
        raise InputError(f'in DWSIM a {unit_type} has no "{wanted}": "{port}" has {rule}.')
    return names.index(wanted)


def rank_of(unit_type: str, name: str) -> float:
    """Orders the slots of one side from the top down."""
    return _RANKS.get(name, [each.name for each in slots_of(unit_class(unit_type))].index(name))


def class_name(unit_type: str) -> str:
    """Saved flowsheets list their visible properties under it, so it must not be one of DWSIM's."""
    return "UnitOps_" + re.sub(r"\W", "_", unit_type)


def palette_entry(unit_type: str) -> PaletteEntry:
    unit, words = unit_class(unit_type), re.findall(r"[^\W_]+", unit_type)
    initials = ("".join(word[0] for word in words) if len(words) > 1 else words[0])[:3].upper()
    return PaletteEntry(
        class_name=class_name(unit_type),
        key=key_of(unit_type),
        name=f"{' '.join(words).title()} (unitops)",
        prefix=f"{initials}-",
        group="Columns" if unit.towers else "UserModels",
        icon=icon_of(symbol_of(unit), initials),
        default_properties=tuple(unit.Result.headings()),
    )


def manifest_entry(unit_type: str) -> dict[str, Any]:
    """What the scripts in DWSIM need of a unit without asking the worker."""
    unit = unit_class(unit_type)
    figures = []
    for name, heading in unit.Result.headings().items():
        measure, own = property_unit(heading.dimension)
        is_input = name in unit.Parameters.model_fields
        figures.append({"name": name, "measure": measure, "unit": own.symbol, "is_input": is_input})
    return {
        "settings": Settings.fresh(unit_type).dumps(),
        "inputs": _connectors([each for each in slots_of(unit) if each.port.is_inlet]),
        "outputs": _connectors([each for each in slots_of(unit) if not each.port.is_inlet]),
        "figures": figures,
        **symbol_of(unit)._asdict(),
    }


def _connectors(slots: list[Slot]) -> list[dict[str, Any]]:
    return [
        {
            "slot": each.name,
            "label": each.label,
            "energy": each.port.is_energy,
            "rank": _RANKS.get(each.name, i),
        }
        for i, each in enumerate(slots)
    ]
