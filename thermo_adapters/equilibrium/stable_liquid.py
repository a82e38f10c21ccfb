"""All the liquid at a point, taken as one: the stable liquid, which may be two phases or three.

Its fugacities are those that its phases share, and its enthalpy is their sum. So an algorithm for a vapour
and "the liquid" holds with two liquids too. In the terms of `multiphase`, for the overall composition z,

    ln phi_i = ln(x_0i phi_0i / z_i) = ln phi_0i - ln E_i,

and the derivatives follow from the equilibrium between the liquids, by the implicit function theorem.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import FloatArray, IntArray, writable
from thermo_adapters.compilation.decorators import kernel, portable
from thermo_adapters.compilation.linear import solve_in_place
from thermo_adapters.equilibrium.least_gibbs import minimise_gibbs_energy
from thermo_adapters.equilibrium.multiphase import (
    CONVERGED,
    HEAT_CAPACITY,
    MOLAR_ENTHALPY,
    MOLAR_ENTROPY,
    MOST_PHASES,
    VOLUME,
    Phases,
    converge_phases,
    evaluate_phases,
    linearise_phases,
    new_phases,
    solve_shares,
)
from thermo_adapters.equilibrium.stability import LIQUID_DENSITY, finds_second_liquid
from thermo_adapters.equilibrium.two_phase import AT_P, AT_T
from thermo_adapters.models.phase import (
    DERIVATIVES,
    ENTROPY,
    LIQUID,
    LN_PHI,
    LN_PHI_DN,
    LN_PHI_DP,
    LN_PHI_DT,
    PARTIAL_ENTHALPY,
    VALUES,
    Source,
    new_output,
    phase_point,
)
from thermo_adapters.models.protocol import PhaseProperties, PropertyModel

_SMALL_CHANGE, _TRACE = 0.15, 1e-3  # of a mole fraction, relative to itself and that trace

# What a warm split, a test (for each component) and a cold split cost, in evaluations of a column's stage.
WARM_EFFORT, _TEST_EFFORT, _COLD_EFFORT = 4.0, 2.5, 50.0


class Liquid(NamedTuple):
    """One of several liquid phases."""

    share: float  # of the moles of all the liquid
    x: FloatArray


def liquids_of(model: PropertyModel, phases: Phases, which: Sequence[int]) -> tuple[Liquid, ...]:
    """These of the evaluated phases, the lightest first; or nothing, if there is only one."""
    if len(which) < 2:
        return ()
    total, in_order = phases.share[list(which)].sum(), _by_density(model, phases, which)
    return tuple(Liquid(float(phases.share[k] / total), phases.x[k].copy()) for k in in_order)


def _by_density(model: PropertyModel, phases: Phases, which: Iterable[int]) -> list[int]:
    return sorted(which, key=lambda k: model.standard_density(phases.x[k]))


@kernel
def _split_derivatives(z: FloatArray, phases: Phases, d_ratio: FloatArray, d_share: FloatArray) -> None:
    """How the split moves with each z_j and then with T and P, from phases evaluated with derivatives.

    Fills `d_ratio` (phase, component, n + 2) for ln(x / z), and `d_share` (phase, n + 2). The z_j are mole
    numbers, so the shares sum to their sum.
    """
    p, n, ratio, rows = phases.in_use[0], z.size, phases.ratio, phases.rows
    shares, size = (p - 1) * n, (p - 1) * n + p
    jacobian, matrix, change = np.empty((size + 2, size + 2)), np.empty((size, size)), np.empty(size)
    linearise_phases(z, phases, jacobian, np.empty(size + 2))
    for j in range(n + 2):
        for row in range(size):
            for column in range(size):
                matrix[row, column] = jacobian[row, column]
            if j >= n:
                change[row] = -jacobian[row, size + j - n] / phases.conditions[j - n]
            elif row >= shares:
                change[row] = -ratio[row - shares, j]
            else:
                k, i = row // n + 1, row % n
                change[row] = (
                    rows[0, LN_PHI_DN + i, j] * ratio[0, j] - rows[k, LN_PHI_DN + i, j] * ratio[k, j]
                )
        if not solve_in_place(matrix, change):
            change[shares] = np.nan
        for i in range(n):
            d_ln_E = 0.0
            for k in range(p):
                d_ratio[k, i, j] = change[(k - 1) * n + i] if k else 0.0
                d_ln_E += ratio[k, i] * (change[shares + k] + phases.share[k] * d_ratio[k, i, j])
            for k in range(p):
                d_ratio[k, i, j] -= d_ln_E
        for k in range(p):
            d_share[k, j] = change[shares + k]


@kernel
def _combine(z: FloatArray, phases: Phases, wanted: np.int64, molar: FloatArray, out: FloatArray) -> None:
    """Fills what `phase_point` gives, for the evaluated phases taken as one."""
    p, n, ratio, rows, share = phases.in_use[0], z.size, phases.ratio, phases.rows, phases.share
    for column in (MOLAR_ENTHALPY, MOLAR_ENTROPY, VOLUME, HEAT_CAPACITY):
        molar[column] = 0.0
        for k in range(p):
            molar[column] += share[k] * phases.molar[k, column]
    for i in range(n):
        richest = 0
        for k in range(p):
            richest = k if ratio[k, i] > ratio[richest, i] else richest
        out[LN_PHI, i] = rows[richest, LN_PHI, i] + np.log(ratio[richest, i])
    if not wanted & DERIVATIVES:
        return
    d_ratio, d_share = np.empty((p, n, n + 2)), np.empty((p, n + 2))
    _split_derivatives(z, phases, d_ratio, d_share)
    for j in range(n + 2):
        heat = 0.0  # the sum of each partial enthalpy times the change of its mole number
        for k in range(p):
            for i in range(n):
                moved = phases.x[k, i] * (d_share[k, j] + share[k] * d_ratio[k, i, j])
                heat += rows[k, PARTIAL_ENTHALPY, i] * (moved + (share[k] * ratio[k, i] if i == j else 0.0))
        for i in range(n):
            change = d_ratio[0, i, j]
            for m in range(n):
                change += rows[0, LN_PHI_DN + i, m] * phases.x[0, m] * d_ratio[0, m, j]
            if j < n:
                out[LN_PHI_DN + i, j] = change + rows[0, LN_PHI_DN + i, j] * ratio[0, j] + 1.0
            else:
                row = LN_PHI_DT if j == n + AT_T else LN_PHI_DP
                out[row, i] = change + rows[0, row, i]
        if j < n:
            out[PARTIAL_ENTHALPY, j] = heat
        elif j == n + AT_T:
            molar[HEAT_CAPACITY] += heat


@portable
def _split_again(source: Source, z: FloatArray, T: float, P: float, last: FloatArray, phases: Phases) -> bool:
    """Newton's method from an earlier split (see `no_splits`). False unless all its phases remain."""
    n, count = z.size, 0
    phases.conditions[AT_T], phases.conditions[AT_P] = T, P
    while count < MOST_PHASES and last[count, n] > 0.0:
        phases.root[count], phases.share[count] = LIQUID, last[count, n]
        for i in range(n):
            phases.ln_k[count, i] = last[count, i]
        count += 1
    phases.in_use[0] = count
    solve_shares(z, phases)
    for k in range(count):
        if not phases.share[k] > 0.0:
            return False
    return converge_phases(source, z, phases, AT_P, AT_T, 0.0) == CONVERGED


@portable
def _split_points(
    source: Source,
    ceilings: FloatArray,
    T: FloatArray,
    P: FloatArray,
    x: FloatArray,
    wanted: np.int64,
    is_warm: bool,
    last: FloatArray,
    efforts: FloatArray,
    counts: IntArray,
    molar: FloatArray,
    out: FloatArray,
) -> None:
    """Counts each point's liquids, and fills its `molar` and `out` if it has several. A failure counts 0.

    With `is_warm` a point tries its own last split, or else that of a point beside it.
    """
    N, n = x.shape
    phases = new_phases(n)
    for k in range(N):
        if is_warm and last[k, 0, n] > 0.0 and last[k, 1, n] == 0.0:  # it was stable
            change = 0.0
            for i in range(n):
                change = max(change, abs(x[k, i] - last[k, 0, i]) / (min(x[k, i], 1.0 - x[k, i]) + _TRACE))
            if change < _SMALL_CHANGE:
                continue
        found = False
        for near in (k, max(k - 1, 0), min(k + 1, N - 1)):
            if is_warm and last[near, 1, n] > 0.0:
                found = _split_again(source, x[k], T[k], P[k], last[near], phases)
                efforts[k] += WARM_EFFORT * (1.0 if found or near != k else 4.0)
                break
        if not found:
            found = minimise_gibbs_energy(source, ceilings, x[k], T[k], P[k], True, phases)
            efforts[k] += _TEST_EFFORT * n + (_COLD_EFFORT if phases.in_use[0] > 1 else 0.0)
        counts[k] = phases.in_use[0] if found else 0
        for m in range(MOST_PHASES):
            last[k, m, n] = phases.share[m] if m < counts[k] else 0.0
            for i in range(n):
                last[k, m, i] = phases.ln_k[m, i] if counts[k] > 1 else x[k, i]
        if counts[k] > 1:
            evaluate_phases(source, x[k], phases, wanted)
            _combine(x[k], phases, wanted, molar[k], out[k])


@portable
def _test_points(
    source: Source, ceilings: FloatArray, T: FloatArray, P: FloatArray, x: FloatArray, unstable: IntArray
) -> None:
    out, ln_w, highest = new_output(x.shape[1]), np.empty(x.shape[1]), 0.0
    for ceiling in ceilings:
        highest = max(highest, ceiling)
    for k in range(T.size):
        if T[k] < highest:
            phase_point(source, T[k], P[k], x[k], LIQUID, VALUES, out)
            unstable[k] = finds_second_liquid(
                source, ceilings, T[k], P[k], x[k : k + 1], out[LN_PHI], LIQUID_DENSITY, ln_w
            )


def unstable_liquids(model: PropertyModel, T: FloatArray, P: FloatArray, x: FloatArray) -> IntArray:
    """Which of N liquids would split in two. Where the components allow no split, this costs nothing."""
    unstable = np.zeros(len(T), np.int64)
    if model.may_split(T, P, x):
        model.run_by_point(_test_points, model.immiscible_below, *writable(T, P, x), unstable)
    return unstable.nonzero()[0]


class SplitLiquids(NamedTuple):
    """Those of N liquids that split, each taken as one phase. They are NaN where the split was not found."""

    points: IntArray
    molar: FloatArray  # (points, 4): what `phase_point` returns
    rows: FloatArray  # (points, row, component): what it fills
    effort: float


def no_splits(points: int, components: int) -> FloatArray:
    """Room for each point's last split: a row for each phase, with its ln K (x, if alone) and share."""
    return np.zeros((points, MOST_PHASES, components + 1))


def split_liquids(
    model: PropertyModel,
    T: FloatArray,
    P: FloatArray,
    x: FloatArray,
    wanted: np.int64,
    last: FloatArray | None = None,
    is_warm: bool = False,
) -> SplitLiquids:
    """Fills `last` with the splits. With `is_warm` a point starts from those and seeks no further phase,
    and one that was stable is not tested again until its composition has moved.

    That is several times quicker, but an answer must be confirmed without it.
    """
    N, n = x.shape
    counts, efforts = np.ones(N, np.int64), np.zeros(N)
    molar, rows = np.full((N, 4), np.nan), np.full((N, LN_PHI_DN + n, n), np.nan)
    if model.miscible_above and T.min() < model.miscible_above:
        last = no_splits(N, n) if last is None else last
        where = model.immiscible_below, *writable(T, P, x)
        model.run_by_point(_split_points, *where, wanted, is_warm, last, efforts, counts, molar, rows)
    (points,) = (counts != 1).nonzero()
    return SplitLiquids(points, molar[points], rows[points], float(efforts.sum()))


def stable_liquid(
    model: PropertyModel, T: FloatArray, P: FloatArray, x: FloatArray, derivatives: bool = False
) -> PhaseProperties:
    """`model.evaluate` for the liquid, which splits where it is not stable."""
    liquid = model.evaluate(T, P, x, LIQUID, derivatives)
    points, molar, rows, _ = split_liquids(model, T, P, x, ENTROPY | DERIVATIVES if derivatives else ENTROPY)
    if points.size:
        for whole, split in zip(liquid, PhaseProperties.of(molar.T, rows, derivatives), strict=True):
            if whole is not None:
                whole[points] = split
    return liquid


def _liquid_phases(model: PropertyModel, T: float, P: float, x: FloatArray) -> Phases | None:
    """The phases of the liquid x, evaluated, if there are several."""
    phases = new_phases(x.size)
    found = model.run(minimise_gibbs_energy, model.immiscible_below, x, float(T), float(P), True, phases)
    return phases if found and phases.in_use[0] > 1 else None


def liquids_in(model: PropertyModel, T: float, P: float, x: FloatArray) -> tuple[Liquid, ...]:
    """The phases of the liquid x, the lightest first; or nothing, if it is one."""
    phases = _liquid_phases(model, T, P, *writable(x))
    return liquids_of(model, phases, range(phases.in_use[0])) if phases else ()


def decant(model: PropertyModel, T: float, P: float, z: FloatArray) -> FloatArray | None:
    """The lightest phase of the liquid z and the rest of it, with their derivatives. None if z is one phase.

    The array is (2, n + 2, n + 2). Rows: each x over z, the molar enthalpy, and the share of z. Columns: the
    derivatives by each z and by T, which in the first n rows are of the logarithm; and then the value.
    """
    (z,), n = writable(z), z.size
    if not (phases := _liquid_phases(model, T, P, z)):
        return None
    model.run(evaluate_phases, z, phases, DERIVATIVES)
    count, parts = phases.in_use[0], np.zeros((2, n + 2, n + 2))
    d_ratio, d_share = np.empty((count, n, n + 2)), np.empty((count, n + 2))
    _split_derivatives(z, phases, d_ratio, d_share)
    lightest, *others = _by_density(model, phases, range(count))
    for part, members in zip(parts, ([lightest], others), strict=True):
        share, d_part = phases.share[members].sum(), d_share[members].sum(axis=0)
        ratio, by_ratio, enthalpy, by_enthalpy = np.zeros(n), np.zeros((n, n + 2)), 0.0, np.zeros(n + 2)
        for k in members:  # a mean, weighted by their shares
            weight = phases.share[k] / share
            d_weight = (d_share[k] - weight * d_part) / share
            ratio += weight * phases.ratio[k]
            by_ratio += phases.ratio[k, :, None] * (d_weight + weight * d_ratio[k])
            dx = phases.x[k, :, None] * d_ratio[k] + np.eye(n, n + 2) * phases.ratio[k, :, None]
            enthalpy += weight * phases.molar[k, MOLAR_ENTHALPY]
            by_enthalpy += (
                d_weight * phases.molar[k, MOLAR_ENTHALPY] + weight * phases.rows[k, PARTIAL_ENTHALPY] @ dx
            )
            by_enthalpy[n + AT_T] += weight * phases.molar[k, HEAT_CAPACITY]
        part[:] = np.vstack([by_ratio / ratio[:, None], by_enthalpy, d_part])
        part[:, -1] = *ratio, enthalpy, share
    return parts
