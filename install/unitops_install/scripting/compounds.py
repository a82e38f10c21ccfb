"""Putting components, and our property model's constants, into a DWSIM flowsheet."""

import math
from collections.abc import Sequence

import numpy as np

from thermo_adapters.arrays import R
from thermo_adapters.components import ideal_gas
from thermo_adapters.components.component import Component
from thermo_adapters.components.names import cas_number
from thermo_adapters.errors import InputError, Problem, did_you_mean
from thermo_adapters.models.protocol import PropertyModel
from unitops_install.runtime import Net, concrete, keeping_directory, net
from unitops_install.scripting.packages import write_package

# DWSIM's property package for each of our models.
PACKAGES = {
    "PR": "Peng-Robinson (PR)",
    "SRK": "Soave-Redlich-Kwong (SRK)",
    "NRTL": "NRTL",
    "UNIQUAC": "UNIQUAC",
    "Wilson": "Wilson",
    "UNIFAC": "UNIFAC",
    "Dortmund": "Modified UNIFAC (Dortmund)",
    "ideal": "Raoult's Law",
}

# DWSIM caches a compound's constants by its ID. Its own databases stay far below this one.
_FIRST_HYPOTHETICAL_ID = 9_000_000


def select_compounds(flowsheet: Net, names: Sequence[str]) -> None:
    """Select DWSIM's compounds, with DWSIM's constants, under its names or any that we know."""
    available = {entry.Key: concrete(entry.Value) for entry in flowsheet.AvailableCompounds}
    problems = []
    for i, name in enumerate(names):
        compound = available.get(name) or _with_cas(flowsheet, _cas_or_nothing(name))
        if compound is None:
            message = f'DWSIM has no compound "{name}".{did_you_mean(name, available)}'
            problems.append(Problem(f"components[{i}]", message))
        elif flowsheet.SelectedCompounds.ContainsKey(compound.Name):
            problems.append(Problem(f"components[{i}]", f'"{name}" repeats {compound.Name}. Keep one.'))
        else:
            _select(flowsheet, compound.Clone())
    if problems or not names:
        raise InputError(*problems or [Problem("components", "give at least one.")])


@keeping_directory()
def add_package(flowsheet: Net, name: str) -> Net:
    """Add a property package, by DWSIM's name or as "PR" or "SRK"."""
    name = PACKAGES.get(name, name)
    available = sorted(flowsheet.AvailablePropertyPackages.Keys)
    if name not in available:
        hint = did_you_mean(name, available) or f" It has {', '.join(available)}."
        raise InputError(Problem("package", f'DWSIM has no property package "{name}".{hint}'))
    return concrete(flowsheet.CreateAndAddPropertyPackage(name))


def write_model(flowsheet: Net, model: PropertyModel) -> list[str]:
    """Give DWSIM the model's equation, critical constants, molar masses and binary parameters.

    Heat capacities and vapour pressures stay DWSIM's. A component that it lacks becomes a hypothetical.
    Returns warnings of what else differs.
    """
    if model.name not in PACKAGES:
        raise InputError(
            Problem("thermo.model", f"DWSIM can be given {', '.join(PACKAGES)}, not {model.name}.")
        )
    for i, component in enumerate(model.components):
        known = _with_cas(flowsheet, component.cas)
        compound = known.Clone() if known else _hypothetical(component, _FIRST_HYPOTHETICAL_ID + i)
        compound.Molar_Weight = component.molar_mass * 1000
        compound.Critical_Temperature = component.critical_temperature
        compound.Critical_Pressure = component.critical_pressure
        compound.Acentric_Factor = component.acentric_factor
        _select(flowsheet, compound)
    return write_package(flowsheet, add_package(flowsheet, model.name), model)


def components_of(flowsheet: Net) -> list[Component]:
    """The selected compounds, with enough of their constants to read names and compositions."""
    return [
        Component(
            name=compound.Name,
            cas=compound.CAS_Number or "",
            molar_mass=compound.Molar_Weight / 1000,
            critical_temperature=compound.Critical_Temperature,
            critical_pressure=compound.Critical_Pressure,
            acentric_factor=compound.Acentric_Factor,
            heat_capacity=(0.0,) * ideal_gas.TERMS,
        )
        for compound in flowsheet.SelectedCompounds.Values
    ]


def _select(flowsheet: Net, compound: Net) -> None:
    # The copy replaces the catalogue's own entry, which every other flowsheet shares.
    flowsheet.AvailableCompounds[compound.Name] = compound
    flowsheet.AddCompound(compound.Name)


def _cas_or_nothing(name: str) -> str:
    try:
        return cas_number(name)
    except InputError:
        return ""


def _with_cas(flowsheet: Net, cas: str) -> Net | None:
    """The first match, which is from ChemSep's database if that has one."""
    found = (
        compound for compound in flowsheet.AvailableCompounds.Values if cas and compound.CAS_Number == cas
    )
    return concrete(next(found, None))


def _hypothetical(component: Component, identifier: int) -> Net:
    """A compound in the form of DWSIM's own database, from the constants that we hold."""
    compound = net("DWSIM.Thermodynamics.BaseClasses").ConstantProperties()
    compound.Name, compound.ID, compound.CAS_Number = component.name, identifier, component.cas
    compound.OriginalDB = compound.CurrentDB = "DWSIM"
    Tc, Pc, omega = component.critical_temperature, component.critical_pressure, component.acentric_factor
    # DWSIM starts its flashes from ln(P / Pa) = A + B / T. This is Wilson's line.
    slope = 5.373 * (1 + omega)
    compound.Vapor_Pressure_Constant_A = math.log(Pc) + slope
    compound.Vapor_Pressure_Constant_B = -slope * Tc
    compound.Normal_Boiling_Point = compound.NBP = Tc / (1 + math.log(Pc / 101325) / slope)
    # Pitzer's critical compressibility, which also serves in Rackett's liquid density.
    compound.Critical_Compressibility = compound.Z_Rackett = 0.291 - 0.080 * omega
    compound.Critical_Volume = compound.Z_Rackett * R * Tc / Pc * 1000
    # DWSIM takes a quartic in T, in kJ/(kmol K).
    T = np.linspace(150.0, 800.0, 40)
    heat_capacity = np.polynomial.polynomial.polyval(T / ideal_gas.SCALE, component.heat_capacity)
    for letter, coefficient in zip("ABCDE", np.polyfit(T, heat_capacity, 4)[::-1], strict=True):
        setattr(compound, f"Ideal_Gas_Heat_Capacity_Const_{letter}", float(coefficient))
    return compound
