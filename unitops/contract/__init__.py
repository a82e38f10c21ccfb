"""The CAPE-style unit contract: all that the author of a unit needs."""

from pydantic import Field

from thermo_adapters.errors import Problem
from unitops.contract.check import Check
from unitops.contract.groups import Group
from unitops.contract.parameters import (
    ComponentName,
    Count,
    Efficiency,
    Flow,
    Fraction,
    Length,
    Number,
    OpenFraction,
    Power,
    Pressure,
    PressureDifference,
    Row,
    Temperature,
    TemperatureDifference,
    UnitParameters,
    quantity,
)
from unitops.contract.ports import EnergyInlet, EnergyOutlet, Inlet, Inlets, Outlet, slot
from unitops.contract.result import UnitResult, figure
from unitops.contract.unit import Progress, Run, UnitOperation

__all__ = [
    "Check",
    "ComponentName",
    "Count",
    "Efficiency",
    "EnergyInlet",
    "EnergyOutlet",
    "Field",
    "Flow",
    "Fraction",
    "Group",
    "Inlet",
    "Inlets",
    "Length",
    "Number",
    "OpenFraction",
    "Outlet",
    "Power",
    "Pressure",
    "PressureDifference",
    "Problem",
    "Progress",
    "Row",
    "Run",
    "Temperature",
    "TemperatureDifference",
    "UnitOperation",
    "UnitParameters",
    "UnitResult",
    "figure",
    "quantity",
    "slot",
]
