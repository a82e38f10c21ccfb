"""A product's true or Reid vapour pressure, as weights on its mole fractions."""

import numpy as np

from thermo_adapters.arrays import FloatArray
from thermo_adapters.equilibrium.flash import flash
from thermo_adapters.errors import NoSolutionError
from thermo_adapters.models.phase import LIQUID, VAPOR, wilson_ln_k
from thermo_adapters.models.protocol import PropertyModel

_STEP = 1e-6  # of a finite difference, in a mole fraction or the vapour fraction


def vapor_pressure_weights(model: PropertyModel, z: FloatArray, temperature: float) -> FloatArray:
    """Weights w for which w . z is the bubble pressure of z, with the same derivatives by composition.

    Summing y_i (d ln f_i liquid - d ln f_i vapour) = 0 removes the vapour's composition (Gibbs-Duhem).
    Where there is no bubble point, they are Wilson's vapour pressures, so that an iterate can pass by.
    """
    try:
        bubble = flash(model, z, temperature=temperature, vapor_fraction=0.0)
    except NoSolutionError:
        return _wilson_pressures(model, temperature)
    T, P, y = np.array([temperature]), np.array([bubble.pressure]), bubble.y
    liquid = model.evaluate(T, P, z[None], LIQUID, derivatives=True)
    vapor = model.evaluate(T, P, y[None], VAPOR, derivatives=True)
    dP_dz = np.exp(liquid.ln_phi[0] - vapor.ln_phi[0]) + y @ liquid.ln_phi_dn[0]
    dP_dz /= y @ (vapor.ln_phi_dP[0] - liquid.ln_phi_dP[0])
    return bubble.pressure + dP_dz - dP_dz @ z


def expansion_pressure_weights(
    model: PropertyModel, z: FloatArray, temperature: float, vapor_to_liquid: float
) -> FloatArray:
    """As `vapor_pressure_weights`, for the pressure at which z has r volumes of vapour to one of liquid.

    That is at the vapour fraction b = r v_liquid / (v_vapour + r v_liquid), with r = `vapor_to_liquid`.
    """
    from scipy.optimize import brentq

    def pressure_and_excess(z: FloatArray, fraction: float) -> FloatArray:
        state = flash(model, z, temperature=temperature, vapor_fraction=fraction)
        T, P = np.array([temperature]), np.array([state.pressure])
        vapor = model.evaluate(T, P, state.y[None], VAPOR).volume.item()
        liquid = vapor_to_liquid * (state.volume - fraction * vapor) / (1 - fraction)
        return np.array([state.pressure, fraction - liquid / (vapor + liquid)])

    try:
        highest = vapor_to_liquid / (vapor_to_liquid + 0.5)  # no vapour is twice as dense as its liquid
        fraction = brentq(lambda b: pressure_and_excess(z, b)[1], 0.0, highest, xtol=1e-14)
        here = pressure_and_excess(z, fraction)
        step = 100 * _STEP * fraction
        by_fraction = pressure_and_excess(z, fraction + step) - here
        richer = (z + _STEP * np.eye(z.size)) / (1 + _STEP)
        by_z = (np.array([pressure_and_excess(each, fraction) for each in richer]) - here) / _STEP
    except NoSolutionError:
        return _wilson_pressures(model, temperature)
    dP_dz = by_z[:, 0] - by_z[:, 1] * by_fraction[0] / by_fraction[1]
    return here[0] + dP_dz - dP_dz @ z


def _wilson_pressures(model: PropertyModel, temperature: float) -> FloatArray:
    return np.exp([wilson_ln_k(model.data, i, temperature, 1.0) for i in range(len(model.names))])
