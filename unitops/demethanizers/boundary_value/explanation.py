"""The messages that say why a split cannot be made, and what would work."""

import math

from thermo_adapters.errors import ConvergenceError, InfeasibleError, NoSolutionError
from unitops.demethanizers.boundary_value.feasibility import MAX_REFLUX, Limit
from unitops.demethanizers.boundary_value.minimum_reflux import reflux_at
from unitops.demethanizers.boundary_value.profiles import Profiles
from unitops.demethanizers.boundary_value.separation import Layout, Separation
from unitops.demethanizers.boundary_value.stage import (
    NO_EQUILIBRIUM,
    NO_LIQUID,
    NO_PRODUCTS,
    NO_VAPOR,
    UPWARD,
)
from unitops.display.systems import quantity_text


def no_reflux_is_enough(separation: Separation, minimum: Limit) -> NoSolutionError:
    """Only the balance proves it, since the columns that were tried have few stages."""
    assert minimum.infeasible is not None
    reason = f"{_obstacle(separation, minimum.infeasible)}. Loosen a specification, or change the pressure."
    if NO_PRODUCTS in minimum.infeasible.outcomes:
        return InfeasibleError(f"no reflux makes this split: {reason}")
    stages = minimum.infeasible.layout.stages
    return ConvergenceError(
        f"no reflux ratio up to {MAX_REFLUX:g} was found to make this split in {stages} stages: {reason}"
    )


def infeasible_reflux(
    separation: Separation, reflux: float, least_loss: Limit, minimum: Limit | None, confirmed: bool
) -> NoSolutionError:
    """For a reflux with which even infinite stages lose too much heavy key, namely `least_loss`.

    That is a bound unless the profiles failed to converge there. It is `confirmed` if a long rigorous column
    solves at this reflux, and loses too much as well.
    """
    limiting = least_loss.infeasible or least_loss.feasible
    assert limiting is not None
    is_bound = confirmed or not (limiting.inconclusive or NO_EQUILIBRIUM in limiting.outcomes)
    is_bound &= len(limiting.layout.feeds) < 3  # of three feeds, not every order has been tried
    error, given = InfeasibleError if is_bound else ConvergenceError, _reflux_text(separation, reflux)
    if is_bound:
        message = f"no number of stages makes this split with {given}: {_obstacle(separation, limiting)}. "
    else:
        message = (
            f"no column of up to {limiting.layout.stages} stages was found to make this split with {given}, "
            f"though one may exist: {_obstacle(separation, limiting)}. "
        )
    if is_bound and least_loss.feasible and least_loss.infeasible and least_loss.infeasible.complete:
        heavy = separation.model.names[separation.heavy_key]
        message += (
            f"At most {100 * (1 - math.exp(least_loss.ln_value)):.4g}% of the {heavy} can be recovered. "
        )
    if minimum is None or minimum.feasible is None:
        remedy = "" if separation.has_condenser else ", or make the reflux colder or leaner"
        return error(
            f"{message}No other reflux flow that was tried makes it. Loosen a specification{remedy}."
        )
    least = reflux_at(minimum)
    if least < reflux:
        message += "Less reflux would make it. "
    if separation.has_condenser:
        return error(f"{message}The minimum reflux ratio is {least:.4g}.")
    return error(f"{message}The minimum reflux is {_flow_text(separation, least)}.")


def no_intersection_above_minimum(reflux: float, minimum: float) -> ConvergenceError:
    return ConvergenceError(
        f"the composition profiles intersect at the minimum reflux ratio, {minimum:.4g}, but could not be "
        f"converged at {reflux:.4g}. Try another reflux."
    )


def only_dry_column_works(separation: Separation, profiles: Profiles) -> ConvergenceError:
    return ConvergenceError(
        f"without the feeds' water {_rigorous_column_text(separation, profiles.reflux, profiles.layout)}. "
        "With the water, more stages do not. Raise the reflux, allow for the water in any purity, or take it "
        "out of the feeds with a drier or a flash_drum's heavy_liquid outlet."
    )


def _rigorous_column_text(separation: Separation, reflux: float, layout: Layout) -> str:
    places = ", ".join(f"feed {i + 1} on stage {stage + 1}" for i, stage in enumerate(layout.feeds))
    return (
        f"a rigorous column of {layout.stages} stages ({places}) makes this split with "
        f"{_reflux_text(separation, reflux)}"
    )


def _reflux_text(separation: Separation, reflux: float) -> str:
    if separation.has_condenser:
        return f"a reflux ratio of {reflux:.4g}"
    return f"{_flow_text(separation, reflux)} of reflux"


def _flow_text(separation: Separation, reflux: float) -> str:
    assert separation.external_reflux is not None
    return quantity_text(reflux * separation.external_reflux.flow, "molar_flow")


def _obstacle(separation: Separation, profiles: Profiles) -> str:
    """Why these profiles do not intersect, as a clause."""
    heavy = separation.model.names[separation.heavy_key]
    heated = any(heater.duty > 0 for heater in separation.heaters)
    if NO_PRODUCTS in profiles.outcomes:
        return "the non-keys that go to each product leave no room for the specified purity"
    if profiles.outcomes[UPWARD] == NO_VAPOR or profiles.reboiler_duty <= 0:
        sources = "side heaters and feeds" if heated else "feeds"
        return f"the {sources} bring in more heat than the split can use, so the reboiler would have to cool"
    if NO_EQUILIBRIUM in profiles.outcomes:
        return f"the stages reach the critical region at {quantity_text(separation.pressure, 'pressure')}"
    if NO_LIQUID in profiles.outcomes:
        return "the stages run dry"
    if profiles.meeting == 0:
        return f"the vapour from the top stage, in equilibrium with the reflux, carries off too much {heavy}"
    feed = profiles.layout.feeds.index(profiles.meeting) + 1
    return f"the composition profiles pinch at feed {feed} before they intersect"
