"""The members of DWSIM's own equipment that make it do what ours does. Arguments are SI."""

from typing import Any

Members = dict[str, Any]

_MOST_RECYCLE_PASSES = 200
_TYPICAL_TEMPERATURE = 300.0


def valve(pressure: float) -> Members:
    return {"CalcMode": "OutletPressure", "OutletPressure": pressure}


def pump(pressure: float, efficiency: float) -> Members:
    return {"CalcMode": "OutletPressure", "Pout": pressure, "Eficiencia": 100 * efficiency}


def machine(pressure: float, efficiency: float) -> Members:
    """A compressor or an expander."""
    path = {"ProcessPath": "Adiabatic", "AdiabaticEfficiency": 100 * efficiency}
    return path | {"CalcMode": "OutletPressure", "POut": pressure}


def outlet_state(temperature: float | None, vapor_fraction: float | None) -> Members:
    """A heater or a cooler. With neither, nothing."""
    if temperature is not None:
        return {"CalcMode": "OutletTemperature", "OutletTemperature": temperature}
    if vapor_fraction is not None:
        return {"CalcMode": "OutletVaporFraction", "OutletVaporFraction": vapor_fraction}
    return {}


def recycle(tolerance: float, mass_flow: float) -> Members:
    """DWSIM's tolerances are absolute, and its defaults (0.01 kg/s, 0.1 K) suit only large flows."""
    return {
        "LegacyMode": True,  # copies the whole stream. DWSIM 8 would leave its enthalpy behind
        "MaximumIterations": _MOST_RECYCLE_PASSES,
        "AccelerationMethod": "None",
        "ConvergenceParameters.VazaoMassica": tolerance * mass_flow,
        "ConvergenceParameters.Temperatura": tolerance * _TYPICAL_TEMPERATURE,
    }
