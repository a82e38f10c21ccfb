"""The feasible designs over reflux and feed stage.

The lowest feed's stage is a degree of freedom, and each choice gives a design (the paper's section 2.3).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from unitops.demethanizers.boundary_value.design import Design, calculator_at
from unitops.demethanizers.boundary_value.fewest_stages import StageSearch
from unitops.demethanizers.boundary_value.minimum_reflux import reflux_at
from unitops.demethanizers.boundary_value.profiles import ProfileCalculator, Profiles
from unitops.demethanizers.boundary_value.separation import Layout

USUAL_FACTORS = (1.02, 1.05, 1.1, 1.2, 1.35, 1.5, 2.0)

_SPARE_STAGES, _SPARE_SHARE = 3, 0.2  # a design with more than these above the fewest is not listed


class FeasibleDesign(NamedTuple):
    """One row of the survey, with stages counted from 1. Its duties are for the specified products."""

    reflux_factor: float | None
    reflux_ratio: float | None
    reflux_flow: float
    stages: int
    feed_stages: tuple[int, ...]
    condenser_duty: float | None
    reboiler_duty: float
    fewest: bool  # whether it has the fewest stages at its reflux


class Survey:
    """The designs at the chosen reflux and at `factors` times the minimum.

    If the minimum is 0, the factors multiply the chosen reflux. Each part is made when first read.
    """

    def __init__(self, design: Design, factors: Sequence[float]) -> None:
        self.design, self.factors = design, factors

    @cached_property
    def curve(self) -> tuple[FeasibleDesign, ...]:
        """Stages against duty: the column of fewest stages at each reflux."""
        return tuple(row for at_reflux in self._refluxes for row in at_reflux.shortest())

    @cached_property
    def designs(self) -> tuple[FeasibleDesign, ...]:
        """At each reflux, the shortest column for each stage that the lowest feed can have."""
        if not self.factors:
            return (_row(self.design, self.design.profiles, fewest=True),)
        return tuple(row for at_reflux in self._refluxes for row in at_reflux.designs)

    @cached_property
    def _refluxes(self) -> list["_AtReflux"]:
        design, feasible = self.design, []
        chosen, minimum = design.profiles.reflux, reflux_at(design.minimum)
        others = {factor * (minimum or chosen) for factor in self.factors}
        for reflux in sorted([chosen, *(r for r in others if abs(r / chosen - 1.0) > 1e-9)]):
            marching = ProfileCalculator(design.separation, design.boundaries)
            calculator, nearest = calculator_at(marching, design.marched_minimum, design.minimum, reflux)
            search = StageSearch(calculator, reflux)
            if reflux == chosen:
                feasible.append(_AtReflux(design, search, design.profiles))
            elif start := search.feasible_start(nearest):
                feasible.append(_AtReflux(design, search, search.fewest_stages(start)))
        return feasible


@dataclass
class _AtReflux:
    """The search for the fewest stages at one reflux, and the column that it found."""

    design: Design
    search: StageSearch
    best: Profiles

    @cached_property
    def designs(self) -> list[FeasibleDesign]:
        others = _other_feed_stages(self.search.copy(), self.best.layout)
        columns = [self.best, *sorted(others, key=lambda other: other.layout)]
        converged = sorted((c for c in columns if c.converged), key=lambda column: column.layout.stages)
        return [_row(self.design, column, fewest=column is converged[0]) for column in converged]

    def shortest(self) -> list[FeasibleDesign]:
        """The column of fewest stages, if any converged.

        The other feed stages are three quarters of the work, and seldom save a stage. So the search's own
        column stands, unless it did not converge or the separation is of a kind on which the search often
        misses.
        """
        if self.best.converged and not _has_local_optima(self.design):
            return [_row(self.design, self.best, fewest=True)]
        return self.designs[:1]


def _has_local_optima(design: Design) -> bool:
    """Whether there are three feeds or more, or two and a component between the keys."""
    separation, ln_volatility = design.separation, design.boundaries.ln_volatility
    light, heavy = ln_volatility[[separation.light_key, separation.heavy_key]]
    between = (heavy < ln_volatility) & (ln_volatility < light) & (separation.total_feed(1.0) > 0)
    return len(separation.feeds) > (1 if between.any() else 2)


def _other_feed_stages(search: StageSearch, best: Layout) -> Iterator[Profiles]:
    """The shortest column for each distance of the lowest feed from the reboiler, outwards from the best."""
    max_stages = best.stages + max(_SPARE_STAGES, int(_SPARE_SHARE * best.stages))
    step = max(1, best.stages // 30)
    for change in (-step, step):
        layout = best
        while profiles := _shortest_with(search, layout, layout.sections[-1] + change, max_stages):
            layout = profiles.layout
            yield profiles


def _shortest_with(search: StageSearch, near: Layout, stripping: int, max_stages: int) -> Profiles | None:
    """The shortest column with `stripping` stages below its lowest feed, sought from a `near` layout."""
    for extra in (0, 1, max_stages - near.stages + 2):
        layout = Layout.of(near.feed_order, [*(length + extra for length in near.sections[:-1]), stripping])
        if search.calculator.separation.allows(layout) and search.profiles(layout).feasible:
            profiles = search.fewest_stages(search.profiles(layout), hold_lowest_feed=True)
            return profiles if profiles.layout.stages <= max_stages else None
    return None


def _row(design: Design, profiles: Profiles, fewest: bool) -> FeasibleDesign:
    separation, minimum = design.separation, reflux_at(design.minimum)
    return FeasibleDesign(
        profiles.reflux / minimum if minimum else None,
        *separation.reflux_ratio_and_flow(profiles.reflux, profiles.top),
        profiles.layout.stages,
        tuple(stage + 1 for stage in profiles.layout.feeds),
        profiles.condenser_duty if separation.has_condenser else None,
        profiles.reboiler_duty,
        fewest,
    )
