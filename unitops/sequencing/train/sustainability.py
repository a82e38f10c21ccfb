"""The sustainability figures of Li, Finn, Doyle, Smith and Kiss (2023), section 5.3."""

from collections.abc import Mapping
from typing import NamedTuple

from unitops.costs import ELECTRICITY
from unitops.sequencing.train.problem import SynthesisProblem

_WATER_HEAT_CAPACITY = 4187.0  # J/kg/K


class Footprint(NamedTuple):
    """The intensities are per kilogram of products."""

    heating_intensity: float  # J/kg
    cooling_intensity: float
    electricity_intensity: float
    cooling_water_flow: float  # kg/s
    water_use: float  # kg/s of make-up
    water_intensity: float  # kg/kg
    carbon_dioxide: float  # kg/s
    carbon_intensity: float  # kg/kg


def footprint(utilities: Mapping[str, float], problem: SynthesisProblem) -> Footprint:
    """Cooling water is any cooling utility with "water" in its name that is supplied at or above ambient."""
    p, made = problem.parameters, problem.separation.feed.mass_flow
    power = utilities.get(ELECTRICITY, 0.0)
    heating = cooling = circulated = 0.0
    for utility in p.site_utilities:
        duty, rise = utilities.get(utility.name, 0.0), utility.return_ - utility.supply
        heating, cooling = heating + max(duty, 0.0), cooling + max(-duty, 0.0)
        if rise > 0 and "water" in utility.name.casefold() and utility.supply >= p.ambient_temperature - 1e-6:
            circulated -= duty / (_WATER_HEAT_CAPACITY * rise)
    water, carbon = (
        p.cooling_water_loss * circulated,
        p.carbon_per_heat * heating + p.carbon_per_electricity * power,
    )
    return Footprint(
        heating / made, cooling / made, power / made, circulated, water, water / made, carbon, carbon / made
    )
