"""From the solution with a slow model's surrogate to that with the model, in few calls to it."""

import math
from functools import partial

from thermo_adapters.models.protocol import PropertyModel
from unitops.mesh.equation_system import EquationSystem
from unitops.mesh.iteration import Iteration
from unitops.mesh.kernels.layout import Point
from unitops.mesh.surrogate import CorrectedSurrogate

_TOLERANCE = 1e-7  # of every equation, with the slow model's own properties: a tenth of the check's
# Accepted once the residual stops falling. DWSIM's heats of mixing are differences, and so are noisy.
_NOISY_TOLERANCE = 1e-6
_MOST_MEASUREMENTS = 30
_MOST_IN_VAIN = 5  # with no new least residual, as where a package jumps at a compound's critical point


def corrected_point(
    iteration: Iteration, system: EquationSystem, point: Point, surrogate: PropertyModel
) -> Point | None:
    """Measures the surrogate's defect at `point`, solves the column with it, and so on until it holds."""
    cascade = iteration.cascade
    cascade.corrected = corrected = CorrectedSurrogate(cascade.model, surrogate, cascade.network.stages)
    corrected.measures_always = cascade.splits_liquids  # the splits ask the slow model anyway
    residuals = [math.inf]
    try:
        for _ in range(_MOST_MEASUREMENTS):
            if not corrected.measure(point.state):
                return None
            residual = iteration.linearise(system, point).max_residual
            if residual < _TOLERANCE or 0.5 * residuals[-1] < residual < _NOISY_TOLERANCE:
                return point
            residuals.append(residual)
            if min(residuals) < min(residuals[-_MOST_IN_VAIN:]):
                return None
            solved = iteration.newton(system, point, 0.1 * _TOLERANCE)
            if not solved and corrected.measures_always:
                return None
            if not solved:
                set_share = partial(setattr, corrected, "share")
                solved, corrected.share = iteration.continuation(system, point, set_share, 0.25, 0.01, 5)
                if not corrected.share:
                    return None
            point = solved
        return None
    finally:
        cascade.corrected = None
