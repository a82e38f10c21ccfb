"""A tower's shell, and the one way from it to a diameter and a height.

A rigorous column makes its `Shell` from every stage, and a shortcut design from the ends of its sections.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from thermo_adapters.arrays import FloatArray
from thermo_adapters.equilibrium.stable_liquid import liquids_in, stable_liquid, unstable_liquids
from thermo_adapters.models.phase import VAPOR
from thermo_adapters.models.protocol import PropertyModel
from unitops.contract.equipment import Equipment
from unitops.display import Cell, Heading, Table
from unitops.mesh.problem import Profile
from unitops.mesh.solution import Solution
from unitops.sizing import trays
from unitops.sizing.parameters import SizingParameters

WHOLE_SHELL, MAIN_AND_SIDE_SHELL = "shell and trays", ("main shell", "side shell")  # as a bill names them


class Hydraulics(NamedTuple):
    """By stage. `flood` and `needed_diameter` are NaN for a condenser and a reboiler."""

    liquid_density: FloatArray
    vapor_density: FloatArray
    surface_tension: FloatArray
    needed_diameter: FloatArray  # for the design fraction of flood
    flood: FloatArray  # the vapour's velocity over that at which the tray floods, at `diameter`
    diameter: float | None  # the tower's; None if it has no trays to size


class TowerSize(NamedTuple):
    diameter: float
    height: float
    trays: float
    sizing_method: str


class Overhead(NamedTuple):
    """The vapour that reaches the condenser, and the conditions at the top."""

    flow: float
    temperature: float
    pressure: float


@dataclass(frozen=True, eq=False)
class Shell(Equipment):
    """One tower. `loads` has the flows that leave each stage with its draws, and `tray_rows` its trays."""

    model: PropertyModel
    stages: int  # with the condenser and the reboiler
    loads: Profile
    tray_rows: Sequence[int]
    overhead: Overhead
    wall: tuple[Sequence[int], Sequence[int]] | None = None  # the rows on either side of a dividing wall
    has_real_trays: bool = False  # whether its stages have a Murphree efficiency already
    sizing: SizingParameters | None = None  # its unit's own keys, which come before a site's
    diameter: float | None = None  # a stated one

    def size(self, site: SizingParameters, tray_efficiency: float = 1.0) -> TowerSize | None:
        """Every stage counts towards the height. None if there is no tray to give a diameter."""
        sizing = self.sizing or site
        if (diameter := self._diameter(sizing)) is None:
            return None
        count = self.stages / (1.0 if self.has_real_trays else tray_efficiency)
        return TowerSize(
            diameter, trays.tower_height(count, sizing.tray_spacing), count, self.sizing_method(site)
        )

    def sizing_method(self, site: SizingParameters) -> str:
        return "stated" if self.diameter else (self.sizing or site).sizing_method

    def hydraulics(self, site: SizingParameters) -> Hydraulics:
        """Each tray's approach to flooding at the tower's diameter, however that was chosen."""
        sizing = self.sizing or site
        flooded, diameter = self._flooded_areas(sizing), self._diameter(sizing)
        needed = trays.diameter_of(flooded / sizing.flood_fraction)
        flood = flooded / (np.pi / 4 * (diameter or np.nan) ** 2)
        return Hydraulics(*self._properties, needed, flood, diameter)

    def _diameter(self, sizing: SizingParameters) -> float | None:
        if self.diameter:
            return self.diameter
        if sizing.sizing_method == "vapor_velocity":
            return float(trays.diameter_of(trays.vapor_velocity_area(*self.overhead)))
        if not self.tray_rows:
            return None
        flooded = self._flooded_areas(sizing)
        beside_wall = sum(flooded[rows].max(initial=0.0) for rows in self.wall or ())
        area = max(flooded[self.tray_rows].max(), beside_wall)
        return float(trays.diameter_of(area / sizing.flood_fraction))

    def _flooded_areas(self, sizing: SizingParameters) -> FloatArray:
        _, L, V, x, y, _ = self.loads
        liquid, vapor, tension = self._properties
        masses = x @ self.model.molar_masses, y @ self.model.molar_masses
        rising = np.full(len(V), np.nan)
        rising[self.tray_rows] = V[self.tray_rows]
        groups = trays.flooding_groups(liquid, vapor, *masses, tension)
        return trays.flooded_area(L, rising, *groups, sizing.tray_spacing)

    @cached_property
    def _properties(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The liquid's and the vapour's density, and the surface tension."""
        model, (T, _, _, x, y, P) = self.model, self.loads
        liquid = x @ model.molar_masses / stable_liquid(model, T, P, x).volume
        vapor = y @ model.molar_masses / model.evaluate(T, P, y, VAPOR).volume
        tension = trays.liquid_surface_tension(model, T, x)
        for j in unstable_liquids(model, T, P, x):  # of two liquids, the lower tension floods the tray
            for part in liquids_in(model, T[j], P[j], x[j]):
                tension[j] = min(tension[j], trays.liquid_surface_tension(model, T[j], part.x))
        return liquid, vapor, tension


def solved_shell(solution: Solution, chain: int = 0, name: str = WHOLE_SHELL, **stated: Any) -> Shell:
    """The shell of one chain of a rigorous solution. `stated` are the unit's `sizing` and `diameter`."""
    layout, profile = solution.problem.chains[chain], solution.profiles[chain]
    liquid, vapor = profile.liquid_flow.copy(), profile.vapor_flow.copy()
    for draw in layout.draws:
        (vapor if draw.phase == "vapor" else liquid)[draw.stage] += solution.products[draw.name].flow
    has_condenser, stages = layout.condenser != "none", len(liquid)
    rising = (
        profile.vapor_flow[min(layout.condenser_stages, stages - 1)]
        if has_condenser
        else profile.vapor_flow.max()
    )
    return Shell(
        name,
        solution.problem.model,
        stages,
        profile._replace(liquid_flow=liquid, vapor_flow=vapor),
        range(has_condenser, stages - layout.reboiler),
        Overhead(float(rising), profile.temperature.item(0), profile.pressure.item(0)),
        has_real_trays=not np.array_equal(layout.murphree, 1.0),
        **stated,
    )


def divided_shell(main: Shell, side: Shell, beside_wall: Sequence[int], stages_beside_wall: int) -> Shell:
    """One shell for both, with a wall between `side` and the rows `beside_wall` of `main`.

    Its cross-section holds the two sides together, and its height the taller of them.
    """
    stages = main.stages + max(side.stages - stages_beside_wall, 0)
    loads = Profile(*map(np.concatenate, zip(main.loads, side.loads, strict=True)))
    side_rows = [len(main.loads.x) + row for row in side.tray_rows]
    rows, wall = [*main.tray_rows, *side_rows], (beside_wall, side_rows)
    return Shell(WHOLE_SHELL, main.model, stages, loads, rows, main.overhead, wall, sizing=main.sizing)


def towers_table(sizes: Sequence[tuple[str, TowerSize]]) -> Table:
    headings = [Heading("Tower"), Heading("Diameter", "length"), Heading("Height", "length")]
    rows: list[list[Cell]] = [[name, *size] for name, size in sizes]
    return Table("Towers", [*headings, Heading("Trays"), Heading("Sizing method")], rows)
