"""The whole procedure: the minimum reflux, the fewest stages at the chosen reflux, and their rating."""

import math
from collections.abc import Callable
from typing import NamedTuple

from thermo_adapters.errors import ConvergenceError
from unitops.demethanizers.boundary_value import explanation
from unitops.demethanizers.boundary_value.boundary_values import BoundaryValues, estimate_boundary_values
from unitops.demethanizers.boundary_value.feasibility import (
    LIMIT_TOLERANCE,
    MIN_REFLUX,
    Limit,
    limit_of_layout,
    loss_variable,
)
from unitops.demethanizers.boundary_value.fewest_stages import StageSearch
from unitops.demethanizers.boundary_value.minimum_reflux import (
    minimum_reflux,
    reflux_at,
    try_other_external_refluxes,
    try_reflux,
)
from unitops.demethanizers.boundary_value.profiles import FINAL_TOLERANCE, ProfileCalculator, Profiles
from unitops.demethanizers.boundary_value.rating import Rating, rate
from unitops.demethanizers.boundary_value.rigorous_profiles import (
    RigorousCalculator,
    rigorous_minimum,
    true_minimum,
)
from unitops.demethanizers.boundary_value.separation import Layout, Separation

_DUTY_TOLERANCE = 0.02  # the share by which the reboiler duties of a design and its rating may differ
_SPARE_DUTY = 0.04  # of the reboiler's. A column that could spare so much does far better than specified
_EXACT_INTERSECTION = 1e-7  # in the logarithm of the heavy key's loss
_STEPS_TO_DOUBLE = 20  # a column that its water spoils
_PINCHED = 0.98  # a step that leaves more than this of the heavy key's loss has met a pinch
_MAX_CANDIDATES = 20  # that are rated before the design gives up


class Design(NamedTuple):
    """The profiles are those of `separation`, which is `as_fed` on a dry basis. The rating is `as_fed`."""

    separation: Separation
    boundaries: BoundaryValues
    minimum: Limit  # of the reflux
    profiles: Profiles
    rating: Rating
    as_fed: Separation
    marched_minimum: Limit | None  # that of the marched profiles, if they intersect at any reflux
    is_marched: bool  # or else the rigorous column stood in for the profiles


def design_column(
    as_fed: Separation, reflux: float | None, reflux_factor: float | None, progress: Callable[[str], None]
) -> Design:
    """The shortest column that the rigorous one confirms, at `reflux` or `reflux_factor` times the minimum.

    `progress` is told of each step, and may raise to cancel.
    """
    separation = as_fed.dry
    boundaries = estimate_boundary_values(separation)
    marching = ProfileCalculator(separation, boundaries, lambda: progress("Finding the minimum reflux"))
    start, calculator, marched, minimum = _start(marching, reflux, reflux_factor)
    is_marched = calculator is marching
    calculator.progress = lambda: progress("Finding the fewest stages")
    search = StageSearch(calculator, start.reflux)
    search.fewest_stages(start)
    # Incomplete profiles give the search no direction. If most were, it starts again from a short column.
    mostly_incomplete = 2 * sum(not tried.complete for tried in search.tried.values()) > len(search.tried)
    if is_marched and mostly_incomplete and (second_start := try_reflux(calculator, start.reflux).feasible):
        search.fewest_stages(second_start)
    for candidate in search.ranking()[:_MAX_CANDIDATES]:
        if confirmed := _confirmed(calculator, candidate, progress):
            if separation is not as_fed:
                confirmed = _with_water(as_fed, calculator, confirmed[0], progress)
            return Design(separation, boundaries, minimum, *confirmed, as_fed, marched, is_marched)
    raise ConvergenceError(
        f"the composition profiles intersect with {search.ranking()[0].layout.stages} stages, but the "
        "rigorous column confirmed no design. Try more reflux, or less duty in the side heaters."
    )


def calculator_at(
    marching: ProfileCalculator, marched: Limit | None, minimum: Limit, reflux: float
) -> tuple[ProfileCalculator, Limit]:
    """What calculates the columns at this reflux, and the minimum that its searches start from.

    Below the `marched` minimum that is the rigorous column.
    """
    if marched and (marched is minimum or reflux >= reflux_at(marched)):
        return marching, marched
    assert minimum.feasible is not None
    return RigorousCalculator(marching, minimum.feasible), minimum


class _Start(NamedTuple):
    """Some column that makes the split at the chosen reflux, what calculated it, and the minima."""

    feasible: Profiles
    calculator: ProfileCalculator
    marched: Limit | None
    minimum: Limit


def _start(marching: ProfileCalculator, reflux: float | None, reflux_factor: float | None) -> _Start:
    """With a condenser the minimum comes first.

    More external reflux is not always better, since it brings heavy key too, so there the given flow is tried
    first, and the minimum is sought from it.
    """
    separation, marched, minimum = marching.separation, None, None
    if separation.has_condenser:
        marched = minimum_reflux(marching)
        if marched.feasible is None:
            raise explanation.no_reflux_is_enough(separation, marched)
        minimum = true_minimum(marching, marched)
        assert minimum.feasible is not None
        if reflux_factor:  # a minimum of 0 gives way to the lowest reflux that was tried
            reflux = reflux_factor * reflux_at(minimum) or minimum.feasible.reflux
        assert reflux is not None
        calculator, nearest = calculator_at(marching, marched, minimum, reflux)
        if start := StageSearch(calculator, reflux).feasible_start(nearest):
            return _Start(start, calculator, marched, minimum)
    assert reflux is not None
    start, least_loss = try_reflux(marching, reflux)
    if least_loss is not None:
        return _rigorous_start(marching, reflux, least_loss, minimum)
    assert start is not None
    if marched is None or minimum is None or reflux < reflux_at(marched):
        marched = minimum_reflux(marching, start)
        minimum = min(filter(None, [true_minimum(marching, marched), minimum]), key=reflux_at)
    return _Start(start, marching, marched, minimum)


def _rigorous_start(
    marching: ProfileCalculator,
    reflux: float,
    least_loss: Limit,
    minimum: Limit | None,
) -> _Start:
    """No profiles intersect at this reflux. Raises the reason, unless a long rigorous column works."""
    separation, confirmed = marching.separation, False
    if minimum is None and (other := try_other_external_refluxes(marching, least_loss)):
        minimum = true_minimum(marching, minimum_reflux(marching, other))
    for known in filter(None, (minimum and minimum.feasible, least_loss.feasible)):
        calculator = RigorousCalculator(marching, known)
        if (trial := calculator.lengthened(reflux)) and trial.feasible:
            lowest = min(filter(None, [rigorous_minimum(calculator, trial), minimum]), key=reflux_at)
            return _Start(trial, RigorousCalculator(marching, trial), None, lowest)
        confirmed |= bool(trial and trial.converged)
    if separation.has_condenser and minimum and reflux >= reflux_at(minimum):
        raise explanation.no_intersection_above_minimum(reflux, reflux_at(minimum))
    raise explanation.infeasible_reflux(separation, reflux, least_loss, minimum, confirmed)


def _confirmed(
    calculator: ProfileCalculator, candidate: Profiles, progress: Callable[[str], None]
) -> tuple[Profiles, Rating] | None:
    """The candidate's fully converged profiles and their rating, or None if either fails.

    A whole number of stages does better than the specifications. With a condenser the reflux could be turned
    down to match, so the products are reported as specified, unless that misstates the reboiler's duty.
    Otherwise they are reported as the column makes them, which is where the profiles meet exactly.
    """
    separation, layout, reflux = calculator.separation, candidate.layout, candidate.reflux
    if isinstance(calculator, RigorousCalculator):
        rating = rate(separation, candidate, progress) if candidate.feasible else None
        return (candidate, rating) if rating and _confirms(rating, separation, candidate) else None
    calculator.start_at_pinch(candidate)
    tolerance = FINAL_TOLERANCE if separation.has_condenser else LIMIT_TOLERANCE
    specified = calculator.profiles(layout, reflux, tolerance=tolerance)
    if not specified.feasible:
        return None
    if separation.has_condenser and specified.converged and not _has_duty_to_spare(calculator, specified):
        rating = rate(separation, specified, progress)
        if rating and _confirms(rating, separation, specified):
            return specified, rating
    to_top = specified.top / separation.total_feed(reflux).clip(1e-300)
    loss = loss_variable(calculator, reflux, separation.light_key_spec(to_top[separation.light_key]))
    exact = limit_of_layout(
        loss, layout, math.log(to_top[separation.heavy_key]), _EXACT_INTERSECTION
    ).feasible
    if not (exact and exact.converged):
        return None
    rating = rate(separation, exact, progress)
    return (exact, rating) if rating and _confirms(rating, separation, exact) else None


def _with_water(
    as_fed: Separation, calculator: ProfileCalculator, dry: Profiles, progress: Callable[[str], None]
) -> tuple[Profiles, Rating]:
    """The dry design, lengthened until its rating with the water meets the specifications too.

    Each step goes to the section where it recovers the most heavy key, until that stalls or the column has
    doubled.
    """
    profiles, rating = dry, rate(as_fed, dry, progress)
    step = max(dry.layout.stages // _STEPS_TO_DOUBLE, 1)
    while not (rating and rating.meets(as_fed)):
        order, sections, trials = profiles.layout.feed_order, profiles.layout.sections, []
        for k in range(len(sections) if profiles.layout.stages < 2 * dry.layout.stages else 0):
            layout = Layout.of(order, [length + step * (i == k) for i, length in enumerate(sections)])
            if not as_fed.allows(layout):
                continue
            calculator.start_at_pinch(profiles)
            longer = _confirmed(calculator, calculator.profiles(layout, dry.reflux), progress)
            if longer and (wet := rate(as_fed, longer[0], progress)):
                trials.append((longer[0], wet))
        loss = 1 - rating.heavy_key_recovery if rating else 1.0
        best = max(trials, key=lambda trial: trial[1].heavy_key_recovery, default=None)
        if not best or not (best[1].meets(as_fed) or 1 - best[1].heavy_key_recovery < _PINCHED * loss):
            raise explanation.only_dry_column_works(calculator.separation, dry)
        profiles, rating = best
    return profiles, rating


def _has_duty_to_spare(calculator: ProfileCalculator, profiles: Profiles) -> bool:
    """Whether the column would still make the split with `_SPARE_DUTY` less heat, and reflux to match."""
    reflux = profiles.reflux * (1.0 + _SPARE_DUTY * profiles.reboiler_duty / profiles.condenser_duty)
    return reflux > MIN_REFLUX and calculator.profiles(profiles.layout, reflux).feasible


def _confirms(rating: Rating, separation: Separation, profiles: Profiles) -> bool:
    difference = abs(rating.reboiler_duty - profiles.reboiler_duty)
    return rating.meets(separation) and difference <= _DUTY_TOLERANCE * profiles.reboiler_duty
