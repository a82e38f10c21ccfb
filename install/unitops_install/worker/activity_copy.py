"""DWSIM's activity models and Raoult's law, copied into our compiled form.

The activity coefficients are DWSIM's own. Each pure liquid's fugacity and enthalpy are sampled from the
package, so that they hold whatever its options are. What they leave out, such as Lee and Kesler's enthalpy of
a mixture, is added when a column is corrected.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from thermo_adapters.arrays import FloatArray, R
from thermo_adapters.components import spline
from thermo_adapters.components.liquid import PureLiquid
from thermo_adapters.models import activity_kernel
from thermo_adapters.models import excess_kernel as terms
from thermo_adapters.models.activity import ActivityModel
from thermo_adapters.models.phase import LIQUID, PC, TC, wilson_ln_k
from thermo_adapters.models.protocol import PropertyModel
from unitops_install.worker.protocol import Host, Message

R_IN_CALORIES = 1.98721  # as DWSIM has it

# By DWSIM's class: our name for the model, and the power of r in its Flory-Huggins term.
PACKAGES = {
    "RaoultPropertyPackage": ("ideal", 1.0),
    "NRTLPropertyPackage": ("NRTL", 1.0),
    "UNIQUACPropertyPackage": ("UNIQUAC", 1.0),
    "WilsonPropertyPackage": ("Wilson", 1.0),
    "UNIFACPropertyPackage": ("UNIFAC", 1.0),
    "UNIFACLLPropertyPackage": ("UNIFAC", 1.0),
    "MODFACPropertyPackage": ("UNIFAC", 0.75),
    "NISTMFACPropertyPackage": ("UNIFAC", 0.75),
}
_GROUP_TEMPERATURES = np.array([300.0, 400.0, 500.0])  # at which a pair of groups gives its three terms
_REDUCED_TEMPERATURES = np.geomspace(0.33, 0.97, 16)
_SUPERCRITICAL_SAMPLES = 6
_LN_GAMMA_TOLERANCE = 1e-4


class ActivityCopy(ActivityModel):
    """`mixes_alike` tells whether it can say which of the package's liquids are stable.

    It can if it has the same activity coefficients. Where DWSIM's table holds a pair in both orders, with
    two sets of parameters, DWSIM has no Gibbs energy to test, and the copy has the mean of the two.
    """

    def __init__(self, theirs: PropertyModel, package: Message, host: Host) -> None:
        PropertyModel.__init__(self, theirs.components)  # the databank's liquids are not wanted
        self.name, exponent = PACKAGES[package["class"]]
        self._form = getattr(activity_kernel, self.name.upper())
        self.liquids, self.pair_sources = tuple(_sampled_liquids(theirs)), {}
        twice: list[str] = []
        if self.name == "ideal":
            self._lay_out(np.zeros((0, 0, terms.PAIR_TERMS)), None)
        else:
            given = host.call("activity_parameters", form=self.name, temperatures=_GROUP_TEMPERATURES)
            if self.name in ("NRTL", "UNIQUAC"):
                given["pairs"], twice = _one_set(np.array(given["pairs"], dtype=float), self.names)
            self._lay_out(*_excess_rows(self.name, exponent, given))
        if twice:
            self.warnings = (
                f"DWSIM holds two sets of {self.name} parameters for {', '.join(twice)}, one for each order "
                "of the pair, and mixes them. They are used so, but make the activities inconsistent.",
            )
        sample = package.get("activity_sample")
        self.mixes_alike = bool(twice or (sample and self._gives(*sample)))

    def _gives(self, T: float, gammas: list[float]) -> bool:
        """Whether these are its activity coefficients in an equal mixture."""
        n = len(self.names)
        x = np.vstack([np.full(n, 1 / n), np.eye(n)])
        ln_phi = self.evaluate(np.full(n + 1, T), np.ones(n + 1), x, LIQUID).ln_phi
        ours = np.exp(ln_phi[0] - ln_phi[1:].diagonal())
        return bool(np.allclose(ours, np.array(gammas, dtype=float), rtol=_LN_GAMMA_TOLERANCE, atol=0))


def _one_set(pairs: FloatArray, names: Sequence[str]) -> tuple[FloatArray, list[str]]:
    """The mean of what the entries for (i, j) and (j, i) say of i to j, and the pairs where they differ."""
    forth, back = pairs[:, :, 0], pairs[:, :, 1].swapaxes(0, 1)
    differs = ~np.isclose(forth, back, rtol=1e-6, atol=1e-6).all(axis=2)
    twice = [f"{names[i]}/{names[j]}" for i, j in np.argwhere(np.triu(differs | differs.T, 1))]
    return (forth + back) / 2, twice


def _excess_rows(name: str, exponent: float, given: Message) -> tuple[FloatArray, FloatArray | None]:
    """The `pairs` and `sizes` of `excess_kernel`.

    DWSIM has RT tau = A + B T + C T**2 for NRTL, RT ln tau = -A + B T + C T**2 for UNIQUAC, and
    Lambda_ij = (V_j / V_i) exp(-A_ij / RT) for Wilson.
    """
    theirs = np.array(given["pairs"], dtype=float)
    pairs, by_T = (
        np.zeros((*theirs.shape[:2], terms.PAIR_TERMS)),
        [terms.PER_T, terms.CONSTANT, terms.TIMES_T],
    )
    if name == "NRTL":
        pairs[..., by_T], pairs[..., terms.ALPHA] = theirs[..., :3] / R_IN_CALORIES, theirs[..., 3]
        return pairs, None
    volumes = np.array(given["volumes"], dtype=float)
    if name == "Wilson":
        pairs[..., terms.PER_T] = -theirs.T / R_IN_CALORIES
        pairs[..., terms.CONSTANT] = np.log(volumes[:, None] / volumes)
        return pairs, None
    # A compound with no size, which DWSIM cannot calculate either, is given that of a small molecule.
    areas, volumes = (np.where(size > 0, size, 1.0) for size in (np.array(given["areas"], float), volumes))
    sizes = terms.size_rows(volumes, areas, exponent)
    if name == "UNIQUAC":
        pairs[..., by_T] = theirs[..., :3] * [-1, 1, 1] / R_IN_CALORIES
        return pairs, sizes
    powers = _GROUP_TEMPERATURES[:, None] ** np.array([-1, 0, 1])
    pairs[..., by_T] = np.log(theirs) @ np.linalg.inv(powers).T
    return pairs, np.vstack([sizes, np.nan_to_num(np.array(given["shares"], dtype=float)) * areas])


def _sampled_liquids(theirs: PropertyModel) -> Iterator[PureLiquid]:
    """Each at about its vapour pressure, and on as a dissolved gas to where the heaviest is critical."""
    Tc, Pc = theirs.data[[TC, PC]]
    zeros = np.zeros(spline.KNOTS)
    for i, pure in enumerate(np.eye(Tc.size)):
        beyond = np.geomspace(1.03 * Tc[i], 1.3 * Tc.max(), _SUPERCRITICAL_SAMPLES)
        T = np.concatenate([_REDUCED_TEMPERATURES * Tc[i], beyond])
        P = np.exp([wilson_ln_k(theirs.data, i, float(t), 1.0) for t in T]).clip(1e5, max(Pc[i], 1e5))
        x = np.tile(pure, (T.size, 1))
        ln_phi, enthalpy = theirs.evaluate_stages(T, P, x, x)
        volume, knots = 0.1 * R * Tc[i] / Pc[i], spline.TEMPERATURES
        ln_fugacity = _through(-1 / T, ln_phi[LIQUID, :, i] + np.log(P), -1 / knots)
        liquid = _through(T, enthalpy[LIQUID] - P * volume, knots)
        curves = spline.coefficients(ln_fugacity), spline.coefficients(liquid), zeros + volume, zeros, zeros
        yield PureLiquid(*curves, np.empty(0), volume, heat_capacity_is_measured=False)


def _through(x: FloatArray, y: FloatArray, wanted: FloatArray) -> FloatArray:
    """A smooth curve through the points that are known, and straight beyond them."""
    known = np.isfinite(y)
    if known.sum() < 2:
        raise ArithmeticError("the package gives no properties for a pure liquid")
    curve, inside = PchipInterpolator(x[known], y[known]), wanted.clip(x[known][0], x[known][-1])
    return np.asarray(curve(inside) + curve(inside, 1) * (wanted - inside))
