"""Starting points: from nothing, from a caller's profiles, or from an earlier solution."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from thermo_adapters.arrays import FloatArray, R
from thermo_adapters.free_water import water_position
from thermo_adapters.models.activity import ActivityModel
from thermo_adapters.models.phase import LIQUID, PC, TC, wilson_ln_k
from thermo_adapters.models.protocol import PropertyModel
from unitops.mesh.cascade import Cascade
from unitops.mesh.equation_system import EquationSystem
from unitops.mesh.kernels import layout as at
from unitops.mesh.kernels.layout import Point
from unitops.mesh.kernels.start import constant_molar_overflow, own_bubble_points, wilson_sweeps
from unitops.mesh.problem import Chain, Profile

_COLD, _HOT = 0.58, 0.72  # reduced temperatures


@lru_cache(maxsize=16)
def wilson_coefficients(model: PropertyModel) -> FloatArray:
    """The rows a and b of Wilson's K = exp(a - b / T) / P.

    An activity model's pass through its own vapour pressures, on either side of a normal boiling point.
    """
    components = range(len(model.names))
    if isinstance(model, ActivityModel):
        Tc, n = model.data[TC], len(components)
        cold, hot = (
            model.evaluate(share * Tc, np.ones(n), np.eye(n), LIQUID).ln_phi.diagonal()
            for share in (_COLD, _HOT)
        )
        b = (hot - cold) * Tc / (1 / _COLD - 1 / _HOT)
        return np.array([hot + b / (_HOT * Tc), b])
    a, a_less_b = (np.array([wilson_ln_k(model.data, i, T, 1.0) for i in components]) for T in (np.inf, 1.0))
    return np.array([a, a - a_less_b])


def is_polar(cascade: Cascade) -> bool:
    """Whether the liquids may be far from ideal: the model is an activity model, or water is fed."""
    water = water_position(cascade.model)
    return isinstance(cascade.model, ActivityModel) or (water is not None and cascade.fed.item(water) > 0)


def feed_nonideality(cascade: Cascade) -> FloatArray | float:
    """ln(K / Wilson's K) at the bubble point of all the feeds together, for an activity model."""
    model, P = cascade.model, cascade.network.stages[:1, at.PRESSURE]
    if not isinstance(model, ActivityModel):
        return 0.0
    (a, b), z = wilson_coefficients(model), cascade.fed / cascade.total_fed
    T = np.array([(z @ b) / (z @ a - np.log(P[0]))])
    ln_gamma = model.evaluate(T, P, z[None], LIQUID).ln_phi[0] - (a - b / T - np.log(P))
    return np.minimum(ln_gamma, -np.log(z + at.TINY))  # an activity above 1 makes a second liquid


def latent_heat(cascade: Cascade) -> float:
    """A rough heat of vaporisation of the feed in J/mol: R b (1 - P / Pc)**0.6, with Wilson's b."""
    fed, pressure = cascade.fed, cascade.network.stages[0, at.PRESSURE]
    z = fed / fed.sum()
    reduced = min(pressure / (z @ cascade.model.data[PC]), 0.8)
    return float(R * (z @ wilson_coefficients(cascade.model)[1]) * (1 - reduced) ** 0.6)


def cold_point(system: EquationSystem) -> Point | None:
    """A starting point from constant molar overflow and Wilson's K values, at first at the feeds' mean T.

    A polar column's stages are then put at their own bubble points. More sweeps with the model's K values
    do not help it to converge. The system's specs are on flows or duties. None if they do not fix the flows.
    """
    cascade = system.cascade
    chains, point, C = cascade.problem.chains, cascade.blank_point(), cascade.components
    total = sum_flow_T = 0.0
    for chain in chains:
        for feed in chain.feeds:
            flow = sum(feed.flows.tolist())
            total, sum_flow_T = total + flow, sum_flow_T + flow * feed.temperature
    network, latent = cascade.network, 1.0
    if any(chain.heaters for chain in chains) or any("duty" in spec.kind for spec in system.specs):
        latent, stages = latent_heat(cascade), network.stages.copy()
        for chain, span in zip(chains, cascade.spans, strict=True):
            for stage, duty in chain.heaters.items():
                stages[span[stage], at.VAPOR_FED] += duty / latent
        network = network._replace(stages=stages)
    if np.isnan(constant_molar_overflow(network, system.arrays, point, latent, 1e-3 * total)):
        return None
    if (cooled := chains[0].condenser_stages) > 1:  # its reflux forms stage by stage, not all on the first
        not_yet = point.state[0, C + at.L] * np.arange(cooled - 1, 0, -1) / cooled
        for flows in (point.state[: cooled - 1, C + at.L], point.state[1:cooled, C + at.V]):
            flows[:] = np.maximum(flows - not_yet, 1e-3 * total)
    point.state[:, C + at.T] = sum_flow_T / total
    has_duties = any(chain.reboiler or chain.condenser != "none" for chain in chains)
    is_single_chain = len(chains) == 1 and not cascade.problem.links
    if not is_single_chain:
        point.state[:, :C] = point.state[:, C + at.Y :] = cascade.fed / total
    wilson = wilson_coefficients(cascade.model)
    wilson_sweeps(network, point, system.work, wilson, has_duties and is_single_chain, has_duties)
    if has_duties and cascade.model.compiled and is_polar(cascade):
        cascade.model.run(own_bubble_points, network, point, system.work, wilson)
    return point


def point_from(
    cascade: Cascade, profiles: Sequence[Profile], origins: Sequence[Chain] | None
) -> Point | None:
    """The profiles of `origins`, stretched to the cascade's stages. None if they are unusable."""
    point, C, chains = cascade.blank_point(), cascade.components, cascade.problem.chains
    if len(profiles) != len(chains):
        return None
    for c, (chain, span, profile) in enumerate(zip(chains, cascade.spans, profiles, strict=True)):
        if np.shape(profile.x)[1:] != (C,):
            return None
        rows = np.column_stack(
            [profile.x, profile.liquid_flow, profile.temperature, profile.vapor_flow, profile.y]
        )
        origin = origins[c] if origins else None
        rows[0, C + at.T] += (origin or chain).subcooling
        point.state[span.start : span.stop] = _stretched(rows, origin, chain)
    state = point.state
    if not np.isfinite(state).all():
        return None
    flows = state[:, C + at.L] + state[:, C + at.V]
    min_flow = 1e-6 * flows.max()
    if not min_flow > 0 or state[:, C + at.T].min() <= 0:
        return None
    for column in (C + at.L, C + at.V):
        state[state[:, column] <= 0, column] = min_flow
    for z in (state[:, :C], state[:, C + at.Y :]):
        np.maximum(z, 1e-200, out=z)
        z *= cascade.fed > 0
        z /= z.sum(axis=1, keepdims=True)
    point.bypass[:] = 1 - cascade.network.stages[:, at.MURPHREE, None]
    for port, (j, _, kind, _, unknown, part) in enumerate(cascade.network.ports.tolist()):
        if (
            kind == at.DRAW and unknown >= 0 and part != at.DECANTED
        ):  # whatever its stage's balance leaves over
            role = cascade.network.roles[j]
            if role & at.TOTAL_CONDENSER:
                state[j, C + at.V] = 0.0
            remainder = cascade.network.feeds[j, :C].sum() - state[j, C + at.L] - state[j, C + at.V]
            remainder += 0.0 if role & at.TOP else state[j - 1, C + at.L]
            remainder += 0.0 if role & at.BOTTOM else state[j + 1, C + at.V]
            point.drawn[port] = max(remainder, min_flow)
    return point


def _feed_and_draw_stages(chain: Chain) -> list[int]:
    """With the two ends, and with repeats, so that the lists of similar chains correspond."""
    inner = sorted([feed.stage for feed in chain.feeds] + [draw.stage for draw in chain.draws])
    return [0, *inner, len(chain.pressure) - 1]


def _stretched(rows: FloatArray, origin: Chain | None, chain: Chain) -> FloatArray:
    """Rows for the chain's stages, with each feed and draw kept on its own row where they correspond."""
    N, old, new = (
        len(chain.pressure),
        _feed_and_draw_stages(origin) if origin else [],
        _feed_and_draw_stages(chain),
    )
    if len(old) != len(new):
        old, new = [0, len(rows) - 1], [0, N - 1]
    if old == new:
        return rows
    positions = np.interp(np.arange(N), new, old)
    if N > 2 and len(rows) > 2:  # a condenser's or a reboiler's flows are unlike any tray's
        positions = np.concatenate([[0], positions[1:-1].clip(1, len(rows) - 2), [len(rows) - 1]])
    below = positions.astype(int)
    weight = (positions - below)[:, None]
    return (1 - weight) * rows[below] + weight * rows[np.minimum(below + 1, len(rows) - 1)]
