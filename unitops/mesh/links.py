"""The heat or work that a linked stream is given on its way, as in a pump or a pump-around's cooler."""

import numpy as np

from thermo_adapters.arrays import FloatArray
from thermo_adapters.equilibrium.flash import flash
from thermo_adapters.errors import Cancelled, NoSolutionError
from thermo_adapters.models.phase import LIQUID
from thermo_adapters.models.protocol import PropertyModel
from unitops.mesh.problem import Link

_STEP = 1e-6  # mol per mol, of a finite difference


def enthalpy_gain(model: PropertyModel, link: Link, T: float, P: float, z: FloatArray, h: float) -> float:
    """J/mol, for a stream that leaves its stage at T and P with the molar enthalpy h."""
    if link.temperature:
        return flash(model, z, temperature=link.temperature, pressure=P).enthalpy - h
    return link.added_enthalpy(T, P, z) if link.added_enthalpy else 0.0


def returned_partial_enthalpies(model: PropertyModel, T: float, P: float, x: FloatArray) -> FloatArray:
    """d(n h)/d(n_i) of a drawn liquid that is brought to T, where it may boil or split. NaN with no flash."""
    try:
        state = flash(model, x, temperature=T, pressure=P)
        if not (state.vapor_fraction or state.liquids):
            liquid = model.evaluate(np.array([T]), np.array([P]), x[None], LIQUID, derivatives=True)
            return liquid.partial_enthalpy[0]
        richer = (x + _STEP * np.eye(x.size)) / (1 + _STEP)
        changes = np.array([flash(model, z, temperature=T, pressure=P).enthalpy for z in richer])
    except Cancelled:
        raise
    except NoSolutionError:
        return np.full(x.size, np.nan)
    changes = (changes - state.enthalpy) * (1 + _STEP) / _STEP
    return state.enthalpy + changes - changes @ x
