"""Giving one of DWSIM's property packages the parameters of our model."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from thermo_adapters.arrays import FloatArray
from thermo_adapters.equilibrium.stable_liquid import unstable_liquids
from thermo_adapters.errors import InputError, Problem
from thermo_adapters.models import excess_kernel as terms
from thermo_adapters.models.activity_kernel import SIZES
from thermo_adapters.models.local_composition import LocalCompositionModel
from thermo_adapters.models.phase import LIQUID
from thermo_adapters.models.protocol import PropertyModel
from unitops_install.runtime import Net, doubles, net
from unitops_install.worker.activity_copy import R_IN_CALORIES

_SHARES = (0.02, 0.15, 0.5, 0.85, 0.98)  # of the first of a pair, where the pair is tried
_COLD, _WARM, _COMPRESSED = 280.0, 370.0, 1e7  # K, K and Pa
_LN_GAMMA_TOLERANCE = 0.02  # DWSIM's Wilson takes its own liquid volumes
_WILSON_CAUSE = (
    "Its constant terms are ratios of liquid volumes, so it can take only a pair of a_ij and a_ji."
)


def write_package(flowsheet: Net, package: Net, model: PropertyModel) -> list[str]:
    """For a flowsheet that has the model's compounds. Returns warnings of what could not be passed on."""
    pairs = list(itertools.combinations(range(len(model.names)), 2))
    x = _binary_mixtures(len(model.names), pairs)
    splits = (
        bool(pairs)
        and unstable_liquids(model, np.full(len(x), _COLD), np.full(len(x), _COMPRESSED), x).size > 0
    )
    seek_second_liquid(package, splits)
    names, classes = (
        list(flowsheet.SelectedCompounds.Keys),
        net("DWSIM.Thermodynamics.PropertyPackages.Auxiliary"),
    )
    if model.kij is not None:
        _write_pairs(package.m_pr.InteractionParameters, classes.PR_IPData, names, {"kij": model.kij})
        return []
    # Our activity models: an ideal vapour, and a liquid's enthalpy from Hvap and the heat of mixing.
    modes, warnings = package.EnthalpyEntropyCpCvCalcMode, []
    package.EnthalpyEntropyCpCvCalculationMode = (
        modes.Ideal if model.name in ("ideal", "Wilson") else modes.Excess
    )
    package.LiquidFugacity_UsePoyntingCorrectionFactor = False
    if model.name == "Wilson":
        warnings.append("The heat of mixing is left out, because DWSIM's Wilson package miscalculates it.")
    if isinstance(model, LocalCompositionModel):
        package.AutoEstimateMissingNRTLUNIQUACParameters = False
        package.ActivityCoefficientModels_IgnoreMissingInteractionParameters = True
        _write_local_composition(flowsheet, package, model)
    if difference := _activity_difference(flowsheet, package, model, pairs):
        if model.name != "UNIFAC":
            raise InputError(Problem("thermo.model", f"{difference} Run this case without DWSIM."))
        warnings.append(difference)
    return warnings


def seek_second_liquid(package: Net, is_sought: bool) -> None:
    """By default DWSIM goes by the compounds' names. Its flash for one liquid is faster and surer."""
    setting = net("DWSIM.Interfaces.Enums").FlashSetting.ForceEquilibriumCalculationType
    package.FlashSettings[setting] = "VLLE" if is_sought else "VLE"


def _binary_mixtures(size: int, pairs: Sequence[tuple[int, int]]) -> FloatArray:
    pure = np.eye(size)
    return np.array([share * pure[i] + (1 - share) * pure[j] for i, j in pairs for share in _SHARES])


def _write_local_composition(flowsheet: Net, package: Net, model: LocalCompositionModel) -> None:
    """DWSIM has RT tau = A + B T + C T**2 for NRTL, RT ln tau = -A + B T + C T**2 for UNIQUAC,
    and A alone for Wilson.
    """
    given, compounds = np.moveaxis(model.parameters, -1, 0), list(flowsheet.SelectedCompounds.Values)
    energies = given[[terms.PER_T, terms.CONSTANT, terms.TIMES_T]] * R_IN_CALORIES
    lacking = [
        terms.LN_T,
        terms.PER_T_SQUARED,
        terms.ALPHA_SLOPE,
        *[terms.TIMES_T] * (model.name == "Wilson"),
    ]
    if given[lacking].any():
        _, i, j = np.argwhere(given[lacking])[0]
        message = (
            f"DWSIM's {model.name} cannot take the parameters of {model.names[i]}/{model.names[j]}: "
            "it has no term for the way that they change with temperature. Run this case without DWSIM."
        )
        raise InputError(Problem(f"thermo.{model.name.lower()}", message))
    if model.name == "Wilson":
        table, system = package.WilsonM.BIPs, net("System")
        for (i, first), (j, second) in itertools.permutations(enumerate(c.CAS_Number for c in compounds), 2):
            if not table.ContainsKey(first):
                table[first] = net("System.Collections.Generic").Dictionary[
                    system.String, system.Array[system.Double]
                ]()
            table[first][second] = doubles(-energies[0, [i, j], [j, i]])
        return
    classes, matrices = net("DWSIM.Thermodynamics.PropertyPackages.Auxiliary"), {}
    if model.name == "NRTL":
        entry_class, matrices["alpha12"] = classes.NRTL_IPData, given[terms.ALPHA]
    else:
        entry_class, energies[0] = classes.UNIQUAC_IPData, -energies[0]
        for compound, r, q in zip(
            compounds, *model.data[[SIZES + terms.VOLUME, SIZES + terms.AREA]], strict=True
        ):
            compound.UNIQUAC_R, compound.UNIQUAC_Q = float(r), float(q)
    for letter, energy in zip("ABC", energies, strict=True):
        matrices |= {f"{letter}12": energy, f"{letter}21": energy.T}
    _write_pairs(package.m_uni.InteractionParameters, entry_class, [c.Name for c in compounds], matrices)


def _write_pairs(
    table: Net, entry_class: Net, names: Sequence[str], matrices: Mapping[str, FloatArray]
) -> None:
    """Both orders of each pair are set, because DWSIM's own table may hold either."""
    row_class = net("System.Collections.Generic").Dictionary[net("System").String, entry_class]
    for (i, first), (j, second) in itertools.permutations(enumerate(names), 2):
        if not table.ContainsKey(first):
            table[first] = row_class()
        entry = entry_class()
        for member, matrix in matrices.items():
            setattr(entry, member, float(matrix[i, j]))
        table[first][second] = entry


def _activity_difference(
    flowsheet: Net, package: Net, model: PropertyModel, pairs: Sequence[tuple[int, int]]
) -> str:
    """In words, the pair of liquids whose activity coefficients differ most in DWSIM, if any do."""
    stream = net("DWSIM.Thermodynamics.Streams").MaterialStream("", "", flowsheet, package)
    flowsheet.AddCompoundsToMaterialStream(stream)
    package.CurrentMaterialStream = stream
    liquid, size = net("DWSIM.Thermodynamics.PropertyPackages").State.Liquid, len(model.names)
    worst, words = _LN_GAMMA_TOLERANCE, ""
    for (i, j), T in itertools.product(pairs, (_COLD, _WARM)):
        if 0.98 * min(model.components[k].critical_temperature for k in (i, j)) <= T:
            continue  # DWSIM takes it as a gas
        x = np.vstack([np.eye(size)[[i, j]], _binary_mixtures(size, [(i, j)])])
        ours = model.evaluate(np.full(len(x), T), np.full(len(x), 1e5), x, LIQUID).ln_phi
        try:
            theirs = np.log([list(package.DW_CalcFugCoeff(doubles(row), T, 1e5, liquid)) for row in x])
        except net("System").Exception as error:
            return f"DWSIM's {model.name} cannot calculate {model.names[i]}/{model.names[j]}: {error.Message}"
        gap = (theirs - ours)[:, [i, j]]
        largest, pair = np.abs(gap[2:] - gap[:2].diagonal()).max(), f"{model.names[i]}/{model.names[j]}"
        if not np.isfinite(largest):
            return (
                f"DWSIM's {model.name} gives no activity coefficients here. A light gas is the usual cause."
            )
        if largest > worst:
            cause = _WILSON_CAUSE if model.name == "Wilson" else "It has its own groups and tables."
            worst, words = (
                largest,
                (
                    f"DWSIM's {model.name} gives {pair} activity coefficients up to {np.expm1(largest):.0%} "
                    f"from the case's. {cause}"
                ),
            )
    return words
