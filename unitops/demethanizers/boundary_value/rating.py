"""The rating of a design by the rigorous column, as the paper checks its own with a simulator."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from thermo_adapters.errors import Cancelled, NoSolutionError
from unitops.columns.inflows import duties_by_stage
from unitops.demethanizers.boundary_value.profiles import Profiles
from unitops.demethanizers.boundary_value.separation import Layout, Separation
from unitops.demethanizers.boundary_value.stage import FLOW, TEMPERATURE, X, Y
from unitops.mesh.problem import Chain, ColumnProblem, Profile, Spec, StageFeed
from unitops.mesh.solution import Solution
from unitops.mesh.solver import solve_column


class Rating(NamedTuple):
    """The designed column solved rigorously, at the design's reflux and its split of the light key."""

    condenser_duty: float | None
    reboiler_duty: float
    light_key_recovery: float
    heavy_key_recovery: float
    solution: Solution

    @property
    def profile(self) -> Profile:
        return self.solution.profiles[0]

    def meets(self, separation: Separation) -> bool:
        """Whether both specifications are met or bettered, to 1e-6 of the impurity or the loss."""
        top, bottom = (self.solution.products[name].flows for name in ("top", "bottom"))
        return all(
            (spec.value_in(top, bottom) - spec.value) * (1 if separation.is_lower_bound(spec) else -1)
            >= -1e-6 * min(spec.value, 1 - spec.value)
            for spec in separation.specs
        )


def column_problem(
    separation: Separation, layout: Layout, reflux: float, light_key_recovery: float
) -> ColumnProblem:
    """The layout as a rigorous column, specified by its reflux and its split of the light key."""
    feeds = [
        StageFeed.of(*placed) for placed in zip(separation.feeds, layout.feeds, strict=True) if placed[0].flow
    ]
    light_key = separation.light_key_spec(light_key_recovery)
    specs = [Spec(light_key.kind, light_key.value, light_key.product, (light_key.component,))]
    if separation.external_reflux is None:
        specs.append(Spec("reflux_ratio", reflux))
    else:
        feeds.append(
            StageFeed.of(separation.external_reflux.with_flow(reflux * separation.external_reflux.flow), 0)
        )
    heaters = duties_by_stage((heater.stage(layout.stages), heater.duty) for heater in separation.heaters)
    pressure = np.full(layout.stages, separation.pressure)
    chain = Chain(pressure, "partial" if separation.has_condenser else "none", True, feeds, heaters)
    return ColumnProblem(separation.model, [chain], specs)


def rate(
    separation: Separation,
    profiles: Profiles,
    progress: Callable[[str], None],
    trial_reflux: float | None = None,
    cold: bool = False,
) -> Rating | None:
    """Solves the rigorous column from the marched profiles. None if it finds no solution.

    A `trial_reflux` replaces the profiles' own. Such a trial may well have no solution, so no time is spent
    on a cold start, unless `cold`.
    """
    light, reflux = separation.light_key, trial_reflux or profiles.reflux
    light_key_recovery = float(profiles.top[light] / separation.total_feed(profiles.reflux)[light])
    problem = column_problem(separation, profiles.layout, reflux, light_key_recovery)
    stages, scalars = profiles.by_stage(profiles.stages), profiles.by_stage(profiles.scalars)
    guess = Profile(
        scalars[:, TEMPERATURE], scalars[:, FLOW + X], scalars[:, FLOW + Y], stages[:, X], stages[:, Y]
    )
    try:
        cold = cold or not trial_reflux
        solution = solve_column(problem, [guess], progress=progress, explain=False, cold=cold)
    except Cancelled:
        raise
    except NoSolutionError:
        return None
    top, bottom = solution.products["top"].flows, solution.products["bottom"].flows
    reboiler_duty = solution.reboiler_duties[0]
    assert reboiler_duty is not None
    recoveries = separation.key_recoveries(top, bottom, reflux)
    return Rating(solution.condenser_duties[0], reboiler_duty, *recoveries, solution)
