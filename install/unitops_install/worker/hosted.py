"""Any DWSIM property package as a property model, by batched calls to DWSIM.

DWSIM gives values only, so the derivatives are forward differences. All the points of a batch and
their neighbours travel in one call.
"""

import base64
import copy
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np

from thermo_adapters.arrays import FloatArray, R
from thermo_adapters.components.component import Component
from thermo_adapters.equilibrium.stable_liquid import unstable_liquids
from thermo_adapters.errors import InputError, NoSolutionError
from thermo_adapters.models import phase as rows
from thermo_adapters.models.cubic_kernel import ENTHALPY_ZERO
from thermo_adapters.models.phase import DERIVATIVES, ENTROPY, LIQUID, STABLE, VAPOR
from thermo_adapters.models.protocol import PhaseProperties, PropertyModel
from unitops_install.mixing_entropy import dwsims_mixing_entropy, mixing_entropy
from unitops_install.worker.lockstep import Ask, in_lockstep
from unitops_install.worker.measures import KILO
from unitops_install.worker.protocol import Host

_STEP = 1e-6  # of ln T, of ln P, and in moles added to one mole
_THIN_GAS = 1e4  # Pa. Lee and Kesler's departures are noise below this
_LN_PHI_LIMIT = 500.0  # DWSIM gives a coefficient of zero for a compound that does not evaporate
_TRACE = 1e-30  # stands for none, in a package that gives NaN for an absent compound, as UNIQUAC does
_MOST_REMEMBERED = 5000


class _Point(NamedTuple):
    T: float
    P: float
    x: tuple[float, ...]
    phase: int
    wanted: int


class HostedModel(PropertyModel):
    """Serves one request. `last_error` is what DWSIM last said of a point that it could not give."""

    _warnings: tuple[str, ...] = ()

    def __init__(self, name: str, components: Sequence[Component], host: Host) -> None:
        self._lacking: list[int] = []  # the compounds with no fugacity coefficient, on the last stages
        super().__init__(components)
        self.name = name
        self.last_error = ""
        self._host = host
        self._trace = 0.0
        self._remembered: dict[_Point, Any] = {}
        self._last_stages: tuple[bytes, FloatArray, FloatArray] | None = None
        self._require_equilibrium_from_fugacities()

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self._lacking:
            return self._warnings
        names = ", ".join(self.names[i] for i in self._lacking)
        return (
            *self._warnings,
            f"{self.name} gives no fugacity coefficient for {names}, so Wilson's estimate of the K value "
            "is used, as DWSIM does. Check that compound's constants.",
        )

    @warnings.setter
    def warnings(self, warnings: tuple[str, ...]) -> None:
        self._warnings = warnings

    def served_by(self, host: Host) -> Self:
        """The same model for another request."""
        twin = copy.copy(self)
        twin._host, twin._remembered, twin._last_stages, twin.last_error = host, {}, None, ""
        twin._lacking = []
        vars(twin).pop("_mixes_inexactly", None)  # an option may have changed it
        return twin

    def adopt(self, surrogate: PropertyModel, mixes_alike: bool) -> None:
        """Takes a surrogate, and gives it the zero of each component's enthalpy.

        With `mixes_alike` it has the same activity coefficients, and so tells which liquids are stable.
        """
        size = len(self.names)
        T, P, pure = np.full(size, self.data[rows.TC].max()), np.full(size, _THIN_GAS), np.eye(size)
        theirs = self.evaluate_stages(T, P, pure, pure)[1][VAPOR]
        surrogate.data[ENTHALPY_ZERO] -= np.nan_to_num(
            theirs - surrogate.evaluate(T, P, pure, VAPOR).enthalpy
        )
        surrogate.immiscible_below = self.immiscible_below
        self.surrogate, self.splits_like_surrogate = surrogate, mixes_alike

    def may_split(self, T: FloatArray, P: FloatArray, x: FloatArray) -> bool:
        if self.surrogate and self.splits_like_surrogate:
            return unstable_liquids(self.surrogate, T, P, x).size > 0
        return super().may_split(T, P, x)

    def _require_equilibrium_from_fugacities(self) -> None:
        """Packages for electrolytes, sour water and black oil give K-values in some other way."""
        T, P = 0.7 * float(self.data[rows.TC].mean()), 1e5
        x = np.full(len(self.names), 1 / len(self.names))
        liquid, vapor = (
            self.evaluate(np.array([T]), np.array([P]), x[None], phase) for phase in (LIQUID, VAPOR)
        )
        ln_phi = self.evaluate_stages(np.array([T]), np.array([P]), x[None], x[None])[0][:, 0]
        ln_k = ln_phi[LIQUID] - ln_phi[VAPOR]
        if self.last_error:
            raise InputError(f"the property package {self.name} cannot be used. It said: {self.last_error}")
        if np.abs(ln_k).max() < 0.5 and abs(liquid.volume[0] / vapor.volume[0] - 1) < 0.5:
            return  # one phase only, for which DWSIM makes K-values up
        theirs = np.array(self._host.call("k_values", T=T, P=P, x=x), dtype=float)
        if not np.allclose(np.exp(ln_k), theirs, rtol=1e-3, atol=1e-15):
            raise InputError(
                f"the property package {self.name} does not get its K-values from fugacity coefficients, "
                "which this unit needs. Choose an equation of state or an activity model."
            )

    def point(
        self, T: float, P: float, x: FloatArray, phase: np.int64, wanted: np.int64, out: FloatArray
    ) -> tuple[float, float, float, float]:
        point = _Point(float(T), float(P), tuple(x.tolist()), int(phase), int(wanted))
        at = self._remembered.get(point) or self._fetch(point)
        out[rows.LN_PHI] = at.ln_phi
        if not wanted & DERIVATIVES:
            return at.enthalpy, at.entropy, at.volume, np.nan
        out[rows.LN_PHI_DT], out[rows.LN_PHI_DP] = at.ln_phi_dT, at.ln_phi_dP
        out[rows.PARTIAL_ENTHALPY], out[rows.LN_PHI_DN :] = at.partial_enthalpy, at.ln_phi_dn
        return at.enthalpy, at.entropy, at.volume, at.heat_capacity

    def _fetch(self, point: _Point) -> Any:
        return self._fetch_all([point])[0]

    def _fetch_all(self, points: Sequence[_Point]) -> list[Any]:
        """Each one's `PhaseProperties`, without the axis of points. One call serves each kind of point."""
        if len(self._remembered) > _MOST_REMEMBERED:
            self._remembered.clear()
        for kind in dict.fromkeys(point[3:] for point in points):
            alike = list(dict.fromkeys(point for point in points if point[3:] == kind))
            T, P, x = map(np.array, zip(*(point[:3] for point in alike), strict=True))
            found = self._properties(T, P, x, np.int64(kind[0]), np.int64(kind[1]))
            for k, point in enumerate(alike):
                self._remembered[point] = PhaseProperties._make(v if v is None else v[k] for v in found)
        return [self._remembered[point] for point in points]

    def run_by_point(self, algorithm: Any, shared: FloatArray, *arguments: Any) -> None:
        """A test of stability asks for one point after another. The stages' tests share each call."""

        def task(k: int, ask: Ask) -> None:
            twin = copy.copy(self)
            twin._fetch = ask  # type: ignore[method-assign, assignment]
            twin.run(algorithm, shared, *(a[k : k + 1] if np.ndim(a) else a for a in arguments))

        in_lockstep([partial(task, k) for k in range(len(arguments[0]))], self._fetch_all)

    def evaluate(
        self, T: FloatArray, P: FloatArray, x: FloatArray, phase: np.int64, derivatives: bool = False
    ) -> PhaseProperties:
        T, P, x = (np.asarray(values, dtype=float) for values in (T, P, x))
        return self._properties(T, P, x, phase, ENTROPY | DERIVATIVES if derivatives else ENTROPY)

    def evaluate_stages(
        self, T: FloatArray, P: FloatArray, x: FloatArray, y: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        points = np.column_stack([T, P, x, y]).astype("<f8")
        if not (self._last_stages and self._last_stages[0] == points.tobytes()):
            values = self._call("stages", points).reshape(2, len(T), -1)
            if np.isnan(values[..., 1:]).any() and not (self._trace or points.all()):
                self._trace = _TRACE
                return self.evaluate_stages(T, P, x, y)
            enthalpy = values[..., 0] * KILO * (np.array([x, y]) @ self.molar_masses)
            ln_phi = _ln_phi(values[..., 1:], enthalpy)
            lacking = np.isnan(ln_phi.sum(axis=0)) & ~np.isnan(enthalpy.sum(axis=0))[:, None]
            self._lacking = np.flatnonzero((lacking & (x > 0)).any(axis=0)).tolist()
            if lacking.any():
                ln_phi[LIQUID, lacking], ln_phi[VAPOR, lacking] = self._wilson_ln_k(T, P)[lacking], 0.0
            self._last_stages = points.tobytes(), ln_phi, enthalpy
        return self._last_stages[1].copy(), self._last_stages[2].copy()

    def _wilson_ln_k(self, T: Any, P: Any) -> FloatArray:
        """What DWSIM takes for a compound whose fugacity coefficient is NaN. The last axis is new."""
        each = [rows.wilson_ln_k(self.data, i, T, P) for i in range(len(self.names))]
        return np.stack(each, axis=-1)

    def _call(self, name: str, points: FloatArray, **fields: object) -> FloatArray:
        """Sends rows of T, P and mole fractions."""
        points = points.copy()
        points[..., 2:] = np.where(points[..., 2:] == 0, self._trace, points[..., 2:])
        answer = self._host.call(name, points=base64.b64encode(points.tobytes()).decode("ascii"), **fields)
        self.last_error = answer["complaint"] or self.last_error
        return np.frombuffer(base64.b64decode(answer["values"]), "<f8")

    def _properties(
        self, T: FloatArray, P: FloatArray, x: FloatArray, phase: np.int64, wanted: np.int64
    ) -> PhaseProperties:
        if phase == STABLE:
            return self._stable(T, P, x, wanted)
        states = [(T, P, x)]
        if wanted & DERIVATIVES:
            states += [(T * (1 + _STEP), P, x)]
            states += [(T, P, (x + _STEP * added) / (1 + _STEP)) for added in np.eye(x.shape[1])]
        ln_phi, enthalpy, entropy, liquid_volume = self._ask(
            [*states, (T, P * (1 + _STEP), x)], phase, wanted
        )
        ln_phi_dP = (ln_phi[-1] - ln_phi[0]) / (_STEP * P[:, None])
        # v = RT (1/P + sum of x d(ln phi)/dP), which is nil for the liquid of an activity model.
        volume = np.fmax(R * T * (1 / P + (x * ln_phi_dP).sum(axis=1)), liquid_volume)
        if wanted & ENTROPY and self._mixes_inexactly:
            entropy = entropy + mixing_entropy(x) - dwsims_mixing_entropy(x, self.molar_masses)
        values = (ln_phi[0], enthalpy[0], entropy, volume)
        if not wanted & DERIVATIVES:
            return PhaseProperties(*values)
        return PhaseProperties(
            *values,
            ln_phi_dT=(ln_phi[1] - ln_phi[0]) / (_STEP * T[:, None]),
            ln_phi_dP=ln_phi_dP,
            ln_phi_dn=((ln_phi[2:-1] - ln_phi[0]) / _STEP).transpose(1, 2, 0),
            heat_capacity=(enthalpy[1] - enthalpy[0]) / (_STEP * T),
            partial_enthalpy=(((1 + _STEP) * enthalpy[2:-1] - enthalpy[0]) / _STEP).T,
        )

    @cached_property
    def _mixes_inexactly(self) -> bool:
        """Whether this package, like most, has DWSIM's own entropy of mixing. It is tried on a thin gas."""
        size = len(self.names)
        x = np.vstack([np.full(size, 1 / size), np.eye(size)])
        T, P = np.full(size + 1, self.data[rows.TC].max()), np.full(size + 1, _THIN_GAS)
        last_error, entropy = self.last_error, self._ask([(T, P, x)] * 2, VAPOR, ENTROPY)[2]
        self.last_error, found = last_error, entropy[0] - entropy[1:].mean()
        exact, inexact = mixing_entropy(x[:1])[0], dwsims_mixing_entropy(x[:1], self.molar_masses)[0]
        return bool(abs(found - inexact) < 0.5 * abs(inexact - exact))

    def _stable(self, T: FloatArray, P: FloatArray, x: FloatArray, wanted: np.int64) -> PhaseProperties:
        liquid, vapor = (self._properties(T, P, x, phase, wanted) for phase in (LIQUID, VAPOR))
        condensed = (x * (liquid.ln_phi - vapor.ln_phi)).sum(axis=1) < 0
        for of_liquid, of_vapor in zip(liquid, vapor, strict=True):
            if of_vapor is not None:
                of_vapor[condensed] = of_liquid[condensed]
        return vapor

    def _ask(
        self, states: Sequence[tuple[FloatArray, FloatArray, FloatArray]], phase: np.int64, wanted: np.int64
    ) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """ln phi (S, N, C) and enthalpy (S, N), then the entropy and liquid volume of the first state.

        The last state serves only for the volume, so it gets no enthalpy.
        """
        points = np.array([np.column_stack(state) for state in states], dtype="<f8")
        values = self._call(
            "properties",
            points,
            phase="liquid" if phase == LIQUID else "vapor",
            enthalpies=(len(states) - 1) * points.shape[1],
            entropies=points.shape[1] if wanted & ENTROPY else 0,
            densities=points.shape[1] if phase == LIQUID else 0,
        ).reshape(*points.shape[:2], -1)
        if not self._trace and (np.isnan(values[..., 3:]) & (points[..., 2:] == 0)).any():
            self._trace = _TRACE
            return self._ask(states, phase, wanted)
        molar_mass = points[..., 2:] @ self.molar_masses
        enthalpy, entropy, density = values[..., 0], values[0, :, 1], values[0, :, 2]
        with np.errstate(all="ignore"):
            volume = np.where(density > 0, molar_mass[0] / density, 0.0)
        ln_phi = _ln_phi(values[..., 3:], enthalpy)
        if (lacking := np.isnan(ln_phi) & ~np.isnan(enthalpy)[..., None]).any():
            ln_phi[lacking] = self._wilson_ln_k(points[..., 0], points[..., 1])[lacking] * (phase == LIQUID)
        return ln_phi, enthalpy * KILO * molar_mass, entropy * KILO * molar_mass[0], volume


def _ln_phi(phi: FloatArray, enthalpy: FloatArray) -> FloatArray:
    """A point that DWSIM could not calculate has NaN for its enthalpy."""
    with np.errstate(all="ignore"):
        return np.where(
            np.isnan(enthalpy)[..., None], np.nan, np.log(phi).clip(-_LN_PHI_LIMIT, _LN_PHI_LIMIT)
        )


@contextmanager
def quoting_package_errors(model: PropertyModel) -> Iterator[None]:
    """Adds to a failure what DWSIM last said of a point that it could not give."""
    try:
        yield
    except NoSolutionError as error:
        if isinstance(model, HostedModel) and model.last_error:
            raise type(error)(f"{error} {model.name} said: {model.last_error}") from None
        raise
