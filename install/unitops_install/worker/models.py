"""The property model for a DWSIM property package.

Peng-Robinson and SRK are copied into our compiled model, with the flowsheet's own constants, heat
capacities and kij. Any other package, or one of these whose options make it differ from the copy,
is called in DWSIM, and has the nearest compiled model as its surrogate.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations

import numpy as np

from thermo_adapters.arrays import R
from thermo_adapters.components import databank, ideal_gas
from thermo_adapters.components.component import Component
from thermo_adapters.components.names import cas_number
from thermo_adapters.errors import InputError
from thermo_adapters.models.cubic import CubicModel, PengRobinson, SoaveRedlichKwong
from thermo_adapters.models.protocol import PropertyModel
from unitops_install.stream_phases import PHASES
from unitops_install.worker import activity_copy
from unitops_install.worker.hosted import HostedModel
from unitops_install.worker.measures import KILO
from unitops_install.worker.protocol import Host, Message, as_json


class DwsimsPengRobinson(PengRobinson):
    _omega_a, _omega_b = 0.45724, 0.0778  # as DWSIM rounds them


class DwsimsSoaveRedlichKwong(SoaveRedlichKwong):
    _omega_a, _omega_b = 0.42748, 0.08664


_CUBIC_MODELS: dict[str, type[CubicModel]] = {
    "PengRobinsonPropertyPackage": DwsimsPengRobinson,
    "SRKPropertyPackage": DwsimsSoaveRedlichKwong,
}
_ALWAYS_MISCIBLE = ("RaoultPropertyPackage", "WilsonPropertyPackage")

# How far the copy may be from DWSIM's samples, in ln(phi) and in H/RT. The heat capacities are a fit.
_RELATIVE, _ABSOLUTE = 2e-3, 5e-3

_WATER_DENSITY = 999.016  # at 60 °F, kg/m3
_KEPT = 16


_built: dict[str, PropertyModel] = {}  # by the package's description


def model_for(package: Message, host: Host) -> PropertyModel:
    key = as_json(package)
    if key not in _built:
        if len(_built) >= _KEPT:
            del _built[next(iter(_built))]
        _built[key] = _build(package, host)
    model = _built[key]
    return model.served_by(host) if isinstance(model, HostedModel) else model


def _build(package: Message, host: Host) -> PropertyModel:
    components = _components(package["compounds"], host)
    cubic = _cubic(package, components)
    if cubic and _is_copy(cubic, package):
        return cubic
    model = HostedModel(package["name"], components, host)
    if cubic:
        model.immiscible_below = cubic.immiscible_below
        model.warnings, model.doubtful_pairs = cubic.warnings, cubic.doubtful_pairs
    elif package["class"] in _ALWAYS_MISCIBLE:
        model.immiscible_below = np.zeros(len(components))
    elif package.get("is_activity_model"):
        # Any pair may split, but DWSIM gives a gas no activity coefficient.
        model.immiscible_below = np.array([c.critical_temperature for c in components])
    if package["class"] in activity_copy.PACKAGES:
        with suppress(ArithmeticError):
            copy = activity_copy.ActivityCopy(model, package, host)
            model.adopt(copy, mixes_alike=copy.mixes_alike)
            model.warnings = copy.warnings
    if not model.surrogate:
        model.adopt(cubic or PengRobinson(components, default_kij=0), mixes_alike=False)
    return model


def model_to_validate_with(compounds: Sequence[Message]) -> PropertyModel | None:
    """The compounds' names and critical constants, which is all that `validate` looks at.

    An editor must not touch the property package, which DWSIM's solver may be using.
    """
    unknown = (0.0,) * ideal_gas.TERMS
    with suppress(InputError):
        return PengRobinson([_component(compound, unknown, None) for compound in compounds], default_kij=0)
    return None


def _components(compounds: Sequence[Message], host: Host) -> list[Component]:
    temperatures = ideal_gas.FIT_TEMPERATURES.tolist()
    table = np.array(host.call("heat_capacities", temperatures=temperatures), dtype=float)  # kJ/(kg K)
    components = []
    for compound, row in zip(compounds, table, strict=True):
        known = np.isfinite(row)
        if not known.any():
            raise InputError(f'DWSIM has no ideal-gas heat capacity for "{compound["name"]}".')
        molar = (
            np.interp(temperatures, ideal_gas.FIT_TEMPERATURES[known], row[known]) * compound["molar_mass"]
        )
        fit = ideal_gas.fit_heat_capacity(dict(zip(temperatures, molar, strict=True)).__getitem__)
        components.append(_component(compound, fit, _standard_density(compound)))
    return components


def _component(compound: Message, heat_capacity: tuple[float, ...], density: float | None) -> Component:
    for constant in ("molar_mass", "critical_temperature", "critical_pressure"):
        if not float(compound[constant]) > 0:
            name = constant.replace("_", " ")
            raise InputError(f'DWSIM has no {name} for "{compound["name"]}". Give it one, or remove it.')
    return Component(
        name=compound["name"],
        cas=compound["cas"] or "",
        molar_mass=compound["molar_mass"] / KILO,
        critical_temperature=compound["critical_temperature"],
        critical_pressure=compound["critical_pressure"],
        acentric_factor=compound["acentric_factor"],
        heat_capacity=heat_capacity,
        atoms={element: round(float(count)) for element, count in (compound["atoms"] or {}).items()},
        formation_enthalpy=float(compound["formation_enthalpy"]) * compound["molar_mass"],
        standard_density=density,
    )


def _standard_density(compound: Message) -> float | None:
    """Our databank's, because DWSIM has none for a gas such as methane."""
    if compound["specific_gravity"]:
        return float(compound["specific_gravity"]) * _WATER_DENSITY
    with suppress(InputError):
        return databank.constants(cas_number(compound["cas"] or ""))["standard_density"]
    return None


def _cubic(package: Message, components: Sequence[Component]) -> CubicModel | None:
    if "kij" not in package:
        return None
    names, theirs = [component.name for component in components], np.array(package["kij"], dtype=float)
    mean = (theirs + theirs.T) / 2
    kij = [(names[i], names[j], mean.item(i, j)) for i, j in combinations(range(len(names)), 2)]
    try:
        model = _CUBIC_MODELS.get(package["class"], PengRobinson)(components, kij=kij, default_kij=0)
    except InputError:
        return None
    if (asymmetry := theirs - mean).any():
        # See `cubic_kernel`. DWSIM's ln phi_i takes k_ji in Peng-Robinson, and k_ij in SRK.
        is_srk = isinstance(model, SoaveRedlichKwong)
        model.data = np.vstack([model.data, asymmetry.T if is_srk else asymmetry])
        i, j = np.unravel_index(np.abs(asymmetry).argmax(), asymmetry.shape)
        model.warnings += (
            f"DWSIM's kij of {names[i]}/{names[j]} is {theirs[i, j]:g} one way and {theirs[j, i]:g} the "
            "other, and is used so. Enter one value both ways, or the fugacities are inconsistent.",
        )
    return model


def _is_copy(model: CubicModel, package: Message) -> bool:
    if package["class"] not in _CUBIC_MODELS or "samples" not in package:
        return False
    x = np.full((1, len(model.names)), 1 / len(model.names))
    for phase, T, P, *theirs in package["samples"]:
        enthalpy, *phi = np.array(theirs, dtype=float)
        ours = model.evaluate(np.array([T]), np.array([P]), x, PHASES[phase])
        expected = [enthalpy * KILO * model.molar_masses.mean() / (R * T), *np.log(phi)]
        if not np.allclose([ours.enthalpy[0] / (R * T), *ours.ln_phi[0]], expected, _RELATIVE, _ABSOLUTE):
            return False
    return True
