"""The stages' properties of a slow model, as those of its compiled surrogate plus a defect.

The defect is a mild function of each stage's T and composition. It is measured now and then, and between
measurements is taken to be linear, with derivatives that Broyden's update learns.
"""

import numpy as np

from thermo_adapters.arrays import FloatArray
from thermo_adapters.models.phase import LIQUID, LN_PHI, LN_PHI_DN, LN_PHI_DT, PARTIAL_ENTHALPY
from thermo_adapters.models.protocol import PropertyModel
from unitops.mesh.kernels import layout as at
from unitops.mesh.kernels.equations import stage_properties
from unitops.mesh.kernels.layout import Work

_KELVINS_PER_UNIT = 50.0  # a change of T that counts like a whole mole fraction
_SHORTEST_STEP, _LONGEST_STEP = 1e-6, 0.3  # from which a derivative is learnt, in those units


class CorrectedSurrogate:
    """`share` says how much of the last measurement's surprise is taken in. At 1 it is met exactly."""

    def __init__(self, model: PropertyModel, surrogate: PropertyModel, stages: FloatArray) -> None:
        self.model, self.surrogate, self.stages = model, surrogate, stages
        self.share, self.measures_always = 1.0, False
        shape = 2, len(stages), len(model.names) + 1  # by phase and stage: x and T, or ln phi and H
        self._place = np.zeros(shape)  # of the last measurement: at first too far off to learn from
        self._defect, self._surprise = np.zeros(shape), np.zeros(shape)
        self._jacobian = np.zeros((*shape, shape[2]))

    def measure(self, state: FloatArray) -> bool:
        """Asks the slow model. False if it has no answer."""
        place, subcooling = self._place_of(state), self.stages[:, at.SUBCOOLING]
        T, P, z = state[:, len(self.model.names) + at.T], self.stages[:, at.PRESSURE], place[..., :-1]
        cold, found = subcooling.nonzero()[0], []
        for model in (self.model, self.surrogate):
            ln_phi, enthalpy = model.evaluate_stages(T, P, *z)
            if cold.size:
                liquid = model.evaluate((T - subcooling)[cold], P[cold], z[LIQUID, cold], LIQUID)
                enthalpy[LIQUID, cold] = liquid.enthalpy
            found.append(np.dstack([ln_phi, enthalpy]))
        if not np.isfinite(defect := found[0] - found[1]).all():
            return False
        self._surprise = defect - self._expected(place)
        step = place - self._place
        squared = (step * step).sum(axis=2, keepdims=True)
        is_useful = (squared > _SHORTEST_STEP**2) & (squared < _LONGEST_STEP**2)
        unforeseen = defect[..., None] - self._defect[..., None] - self._jacobian @ step[..., None]
        self._jacobian += unforeseen * (step / np.where(is_useful, squared, np.inf))[:, :, None]
        self._place, self._defect, self.share = place, defect, 1.0
        return True

    def fill(self, state: FloatArray, work: Work) -> None:
        """What `stage_properties` does."""
        stage_properties(self.surrogate.source, self.stages, state, work.properties, work.scalars)
        if self.measures_always and not self.measure(state):
            work.properties[:] = np.nan
        C, properties, place = len(self.model.names), work.properties[:, :-1], self._place_of(state)
        defect, by_T, by_n = self._expected(place), self._jacobian[..., C], self._jacobian[..., :C]
        by_T, by_n = by_T / _KELVINS_PER_UNIT, by_n - by_n @ place[..., :C, None]
        properties[:, :, LN_PHI] += defect[..., :C]
        properties[:, :, LN_PHI_DT] += by_T[..., :C]
        properties[:, :, LN_PHI_DN:] += by_n[:, :, :C]
        properties[:, :, PARTIAL_ENTHALPY] += defect[..., C:] + by_n[:, :, C]
        work.scalars[..., at.ENTHALPY] += defect[..., C]
        work.scalars[..., at.HEAT_CAPACITY] += by_T[..., C]

    def _place_of(self, state: FloatArray) -> FloatArray:
        C, place = len(self.model.names), np.empty_like(self._place)
        place[0, :, :C], place[1, :, :C] = state[:, :C], state[:, C + at.Y :]
        place[..., C] = state[:, C + at.T] / _KELVINS_PER_UNIT
        return place

    def _expected(self, place: FloatArray) -> FloatArray:
        change = (self._jacobian @ (place - self._place)[..., None])[..., 0]
        return self._defect + change - (1.0 - self.share) * self._surprise
