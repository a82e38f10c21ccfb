"""The stages' properties of a slow model, with the derivatives of its compiled surrogate.

The slow model is asked for values only, once an iteration. What it adds to the surrogate, its defect, is a
mild function of each stage's T and composition, whose derivatives are learnt by Broyden's update.
"""

import numpy as np

from thermo_adapters.arrays import FloatArray
from thermo_adapters.models.phase import LIQUID, LN_PHI, LN_PHI_DN, LN_PHI_DT, PARTIAL_ENTHALPY
from thermo_adapters.models.protocol import PropertyModel
from unitops.mesh.kernels import layout as at
from unitops.mesh.kernels.equations import stage_properties
from unitops.mesh.kernels.layout import Work

_KELVINS_PER_UNIT = 50.0  # a change of T that counts like a whole mole fraction
_SHORTEST_STEP, _LONGEST_STEP = 1e-7, 0.3  # from which a derivative is learnt, in those units


class CorrectedSurrogate:
    """The surrogate's properties plus `share` of the defect. At 1 they are the slow model's own."""

    def __init__(self, model: PropertyModel, surrogate: PropertyModel) -> None:
        self.model, self.surrogate, self.share = model, surrogate, 1.0
        size = len(model.names) + 1
        self._jacobian = np.zeros((1, 1, size, size))  # of ln phi and H by x and T, for each phase and stage
        self._last: tuple[FloatArray, FloatArray] | None = None

    def fill(self, stages: FloatArray, state: FloatArray, work: Work) -> None:
        """What `stage_properties` does."""
        C, properties = len(self.model.names), work.properties[:, :-1]
        stage_properties(self.surrogate.source, stages, state, work.properties, work.scalars)
        T, P, z = state[:, C + at.T], stages[:, at.PRESSURE], np.array([state[:, :C], state[:, C + at.Y :]])
        ln_phi, enthalpy = self.model.evaluate_stages(T, P, *z)
        if (cold := stages[:, at.SUBCOOLING].nonzero()[0]).size:
            cold_T = (T - stages[:, at.SUBCOOLING])[cold]
            enthalpy[LIQUID, cold] = self.model.evaluate(cold_T, P[cold], z[LIQUID, cold], LIQUID).enthalpy
        defect = np.dstack([ln_phi - properties[:, :, LN_PHI], enthalpy - work.scalars[..., at.ENTHALPY]])
        self._learn(np.dstack([z, [T / _KELVINS_PER_UNIT] * 2]), defect)

        defect, jacobian = self.share * defect, self.share * self._jacobian
        by_T, by_n = jacobian[..., C] / _KELVINS_PER_UNIT, jacobian[..., :C]
        by_n = by_n - by_n @ z[..., None]
        properties[:, :, LN_PHI] += defect[..., :C]
        properties[:, :, LN_PHI_DT] += by_T[..., :C]
        properties[:, :, LN_PHI_DN:] += by_n[:, :, :C]
        properties[:, :, PARTIAL_ENTHALPY] += defect[..., C:] + by_n[:, :, C]
        work.scalars[..., at.ENTHALPY] += defect[..., C]
        work.scalars[..., at.HEAT_CAPACITY] += by_T[..., C]

    def _learn(self, place: FloatArray, defect: FloatArray) -> None:
        if not np.isfinite(defect).all():
            return
        if self._last:
            step, change = place - self._last[0], defect - self._last[1]
            squared = (step * step).sum(axis=2, keepdims=True)
            is_useful = (squared > _SHORTEST_STEP**2) & (squared < _LONGEST_STEP**2)
            direction = step / np.where(is_useful, squared, np.inf)
            surprise = change[..., None] - self._jacobian @ step[..., None]
            self._jacobian = self._jacobian + surprise * direction[:, :, None]
        self._last = place, defect
