"""The boundary values: a first estimate of the two products, from which the profiles start."""

import math
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import FloatArray
from thermo_adapters.equilibrium.flash import flash
from thermo_adapters.errors import InfeasibleError, InputError, NoSolutionError, Problem
from thermo_adapters.models.phase import (
    DERIVATIVES,
    LIQUID,
    LN_PHI,
    LN_PHI_DT,
    VAPOR,
    new_output,
    pseudo_critical_temperature,
    wilson_ln_k,
)
from unitops.demethanizers.boundary_value.non_keys import solve_key_flows
from unitops.demethanizers.boundary_value.separation import Separation
from unitops.display.systems import quantity_text


class SaturatedProduct(NamedTuple):
    """A product's component flows, and its dew point (the top) or bubble point (the bottom)."""

    flows: FloatArray
    temperature: float
    ln_k: FloatArray
    ln_k_dT: FloatArray


class BoundaryValues(NamedTuple):
    """Both products, and what their K values say of the column between them."""

    top: SaturatedProduct
    bottom: SaturatedProduct
    ln_volatility: FloatArray  # the mean of top and bottom, relative to a component midway between the keys
    section_stages: int  # a first length for a section: 2 more than Fenske's minimum for the whole column


def estimate_boundary_values(separation: Separation) -> BoundaryValues:
    """The products of a sharp split of the non-keys. Raises an error if no column could make the keys' split.

    Each non-key goes with the key that is nearer to it in Wilson's volatility. The two specifications and the
    overall material balance (eq. 1) then fix the keys.
    """
    model, light, heavy = separation.model, separation.light_key, separation.heavy_key
    feed, names = separation.total_feed(1.0), model.names
    for field, key in (("light_key", light), ("heavy_key", heavy)):
        if not feed[key] > 0:
            raise InputError(
                Problem(field, f"the feeds hold no {names[key]}. Choose a component that they have.")
            )
    keys_only = np.zeros(feed.size)
    keys_only[[light, heavy]] = 0.5
    T = 0.8 * pseudo_critical_temperature(model.data, keys_only)
    ln_k = np.array([wilson_ln_k(model.data, i, T, separation.pressure) for i in range(feed.size)])
    top = np.where(ln_k > 0.5 * (ln_k[light] + ln_k[heavy]), feed, 0.0)
    bottom = feed - top
    equations = np.array([spec.equation(feed) for spec in separation.specs])
    balanced = solve_key_flows(equations, light, heavy, feed, top, bottom)
    separation_factor = top[light] / bottom[light] * bottom[heavy] / top[heavy] if balanced else 0.0
    if not separation_factor > 1.0:
        raise _no_such_products(separation, feed, top, balanced)
    try:
        ends = _saturated(separation, top, "top"), _saturated(separation, bottom, "bottom")
    except InfeasibleError:
        _require_key_order(separation, [ln_k[light] - ln_k[heavy]])
        raise
    _require_key_order(separation, [end.ln_k[light] - end.ln_k[heavy] for end in ends])
    mean = 0.5 * (ends[0].ln_k + ends[1].ln_k)
    relative = mean - 0.5 * (mean[light] + mean[heavy])
    # Fenske's equation, from flows: the recovery that goes with a very high purity would round to 1.
    minimum_stages = math.log(separation_factor) / (mean[light] - mean[heavy])
    return BoundaryValues(*ends, relative, math.ceil(minimum_stages) + 2)


def _require_key_order(separation: Separation, ln_volatilities: list[float]) -> None:
    """The light key must be the more volatile at each of these values of ln(K_light / K_heavy)."""
    light, heavy = (separation.model.names[key] for key in (separation.light_key, separation.heavy_key))
    if max(ln_volatilities) <= 0.0:
        raise InputError(Problem("light_key", f"{light} is less volatile than {heavy}. Exchange the keys."))
    if min(ln_volatilities) <= 0.0:
        raise InfeasibleError(
            f"no reflux makes this split: {light} is the more volatile key in one product and {heavy} in the "
            "other, so an azeotrope lies between them. Ask for products on the feed's side of it."
        )


def _no_such_products(separation: Separation, feed: FloatArray, top: FloatArray, balanced: bool) -> Exception:
    keys, names = (separation.light_key, separation.heavy_key), separation.model.names
    asked = " with ".join(f"{spec.field} = {spec.value:g}" for spec in separation.specs)
    shares = " and ".join(f"{100 * top[key] / feed[key]:.4g}% of the {names[key]}" for key in keys)
    contents = " and ".join(f"{100 * feed[key] / feed.sum():.4g} mol% {names[key]}" for key in keys)
    need = f"would send {shares} to the top" if np.isfinite(top).all() else "does not fix the products"
    if balanced:
        return InputError(
            f"{asked} {need}, which is no separation. The feeds hold {contents}. Ask for a sharper split."
        )
    return InfeasibleError(
        f"no products balance the feeds: {asked} {need}. The feeds hold {contents}. "
        "Change a purity, or give the two recoveries."
    )


def _saturated(separation: Separation, flows: FloatArray, product: str) -> SaturatedProduct:
    model, P = separation.model, separation.pressure
    try:
        state = flash(model, flows / flows.sum(), pressure=P, vapor_fraction=float(product == "top"))
    except NoSolutionError as error:  # which is a proof only if the flash says so
        raise type(error)(
            f"the {product} product has no {'dew' if product == 'top' else 'bubble'} point at "
            f"{quantity_text(P, 'pressure')}, which is above its critical region. Lower the pressure."
        ) from None
    liquid, vapor = new_output(flows.size), new_output(flows.size)
    model.point(state.temperature, P, state.x, LIQUID, DERIVATIVES, liquid)
    model.point(state.temperature, P, state.y, VAPOR, DERIVATIVES, vapor)
    return SaturatedProduct(
        flows, state.temperature, liquid[LN_PHI] - vapor[LN_PHI], liquid[LN_PHI_DT] - vapor[LN_PHI_DT]
    )
