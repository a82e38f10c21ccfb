"""Taking a step in such a way that every flow and mole fraction stays positive."""

import numpy as np

from thermo_adapters.arrays import FloatArray
from thermo_adapters.compilation.decorators import kernel, lean_kernel, portable
from thermo_adapters.models.phase import LN_PHI_DN, LN_PHI_DT
from unitops.mesh.kernels import layout as at
from unitops.mesh.kernels.equations import gather_ports
from unitops.mesh.kernels.layout import Network, Point, Work


@portable
def _drawn_from_decanter(network: Network, point: Point, work: Work, i: int) -> float:
    """The flow of component i in the decanter's draws, over its mole fraction on the stage."""
    ports, drawn = network.ports, 0.0
    for s in range(ports.shape[0]):
        if ports[s, at.PART] != at.WHOLE and ports[s, at.KIND] == at.DRAW:
            drawn += point.drawn[s] * work.decanter[ports[s, at.PART], i, work.decanter.shape[2] - 1]
    return drawn


@kernel
def solve_component_balances(
    network: Network, point: Point, work: Work, old: FloatArray, holdup: float, trace_limit: float
) -> None:
    """Solves each component's balances for x and y, at the point's flows and `work.k_values`.

    This is the tridiagonal (Thomas) algorithm. It carries `escaping`, the share of a stage's liquid that
    never comes back up, so that it never subtracts and a trace keeps its digits. An x above `trace_limit` is
    kept as it is. `old` is the state at the last time step, for the holdup. The fractions are left
    unnormalised.
    """
    state, bypass, roles, stages = point.state, point.bypass, network.roles, network.stages
    K, inflow, withdrawn = work.k_values, work.inflow, work.withdrawn
    N, C = bypass.shape
    # x_j = by_above x_(j-1) + x_rest, and y_j = by_x x_j + y_rest.
    by_above, x_rest, by_x, y_rest = np.empty((N, C)), np.empty((N, C)), np.empty((N, C)), np.empty((N, C))
    escaping, dy_dx, y_offset = np.empty(C), np.empty(C), np.empty(C)  # y_below = dy_dx x_j + y_offset
    for j in range(N - 1, -1, -1):
        V_below = 0.0 if roles[j] & at.BOTTOM else state[j + 1, C + at.V]
        L_above = 0.0 if roles[j] & at.TOP else state[j - 1, C + at.L]
        L, V = state[j, C + at.L], state[j, C + at.V]
        accumulation = holdup * (old[j, C + at.L] + old[j, C + at.V] + withdrawn[j, 0] + withdrawn[j, 1])
        side_x, side_y = withdrawn[j, 0] + accumulation, withdrawn[j, 1] + accumulation
        for i in range(C):
            if roles[j] & at.BOTTOM:
                escaping[i], dy_dx[i], y_offset[i] = 1.0, 0.0, 0.0
            bypassed = 1.0 - stages[j, at.MURPHREE]
            liquid_in, liquid_down = L_above, L  # each per unit of its stage's x
            if roles[0] & at.DECANTER and j < 2:
                refluxed = work.decanter[at.REFLUXED, i, C + 1]
                liquid_in, liquid_down = L_above * refluxed, L if j else L * refluxed
                side_x = side_x if j else _drawn_from_decanter(network, point, work, i) + accumulation
            source = inflow[j, i] + accumulation * (old[j, i] + old[j, C + at.Y + i])
            if bypassed * V > V_below:
                # More vapour leaves than arrived from below, so Murphree's relation could take more of
                # a component than the stage receives. Then only what arrived can pass unchanged.
                received = source + V_below * old[j + 1, C + at.Y + i] + L_above * old[max(j - 1, 0), i]
                if bypassed * (V + side_y) * old[j + 1, C + at.Y + i] > 0.999 * received:
                    bypassed = V_below / V
            elif bypassed < 0.0:
                # An efficiency above 1 can leave less than none of a heavy component in the vapour.
                at_equilibrium = K[j, i] * old[j, i]
                least = at.OVERSHOOT_ENDS if bypass[j, i] == 0.0 else at.OVERSHOOT_BEGINS
                if (1.0 - bypassed - least) * at_equilibrium + bypassed * old[j + 1, C + at.Y + i] <= 0.0:
                    bypassed = 0.0
            bypass[j, i] = bypassed
            by_x[j, i] = (1.0 - bypassed) * K[j, i] + bypassed * dy_dx[i]
            y_rest[j, i] = bypassed * y_offset[i]
            if state[j, i] > trace_limit:
                by_above[j, i], x_rest[j, i], escaping[i] = 0.0, state[j, i], 1.0
            else:
                lost = liquid_down * escaping[i] + side_x + side_y * by_x[j, i]
                per_outflow = 1.0 / (lost + V * by_x[j, i])
                by_above[j, i], escaping[i] = liquid_in * per_outflow, lost * per_outflow
                x_rest[j, i] = (source + (V_below - (V + side_y) * bypassed) * y_offset[i]) * per_outflow
            dy_dx[i] = by_x[j, i] * by_above[j, i]
            y_offset[i] = by_x[j, i] * x_rest[j, i] + y_rest[j, i]
    for j in range(N):
        for i in range(C):
            x = max(x_rest[j, i] + (by_above[j, i] * state[j - 1, i] if j else 0.0), 0.0)
            y = by_x[j, i] * x + y_rest[j, i]
            state[j, i], state[j, C + at.Y + i] = x if x > 1e-280 else 0.0, y if y > 1e-280 else 0.0


@lean_kernel
def normalise(state: FloatArray) -> None:
    """Scales each stage's x and y to sum to 1."""
    C = (state.shape[1] - 3) // 2
    for j in range(state.shape[0]):
        for first in (0, C + at.Y):
            total = 0.0
            for i in range(first, first + C):
                total += state[j, i]
            for i in range(first, first + C):
                state[j, i] /= total


@portable
def _kept_positive(value: float, change: float) -> float:
    """value + change, bent smoothly once it has lost half, so that it never reaches zero."""
    return value + change if change >= -0.5 * value else 0.25 * value * value / -change


@portable
def _stepped_flow(flow: float, change: float, throughput: float) -> float:
    """A flow after a step. It keeps at least a tenth of itself, and a trace of the stage's throughput."""
    return max(_kept_positive(flow, change), 0.1 * flow, 1e-13 * throughput)


@lean_kernel
def step_size(state: FloatArray, step: FloatArray) -> tuple[float, float, float]:
    """The largest relative change of a temperature and of a flow, and the largest of a mole fraction."""
    N, C = state.shape[0], (state.shape[1] - 3) // 2
    of_temperature = of_flow = of_fraction = total = 0.0
    for j in range(N):
        of_temperature = max(of_temperature, abs(step[j, C + at.T]) / state[j, C + at.T])
        change = abs(step[j, C + at.L]) + abs(step[j, C + at.V])
        of_flow = max(of_flow, change / (state[j, C + at.L] + state[j, C + at.V]))
        total += change
        for i in range(C):
            of_fraction = max(of_fraction, abs(step[j, i]), abs(step[j, C + at.Y + i]))
    if not np.isfinite(total):
        return np.inf, np.inf, np.inf
    return of_temperature, of_flow, of_fraction


@kernel
def take_step(
    network: Network,
    point: Point,
    work: Work,
    step: FloatArray,
    border_step: FloatArray,
    damping: float,
    holdup: float,
    trace_limit: float,
    new: Point,
) -> None:
    """Puts `point + damping * step` into `new`. It spoils `work`, which must be evaluated again.

    A linear step cannot take a trace down by ten decades, and may take it below zero. So only the main
    mole fractions follow it. The others come from their balances, with the K values that the step
    predicts. Both agree to first order, which keeps the convergence quadratic.
    """
    old, state, properties, K = point.state, new.state, work.properties, work.k_values
    N, C = point.bypass.shape
    for s in range(point.drawn.size):
        k = network.ports[s, at.UNKNOWN]
        new.drawn[s] = _kept_positive(point.drawn[s], damping * border_step[k]) if k >= 0 else point.drawn[s]
        if network.ports[s, at.PART] == at.DECANTED:  # with one liquid there is none
            new.drawn[s] = max(point.drawn[s] + damping * border_step[k], 0.0)
    for part in range(2 if network.roles[0] & at.DECANTER else 0):
        for i in range(C):
            change = work.decanter[part, i, C] * step[0, C + at.T]
            for k in range(C):
                change += work.decanter[part, i, k] * step[0, k]
            work.decanter[part, i, C + 1] *= np.exp(min(max(damping * change, -2.0), 2.0))
    for j in range(N):
        state[j, C + at.T] = old[j, C + at.T] + damping * step[j, C + at.T]
        for k in (C + at.L, C + at.V):
            state[j, k] = _stepped_flow(old[j, k], damping * step[j, k], old[j, C + at.L] + old[j, C + at.V])
        if network.roles[j] & at.TOTAL_CONDENSER:
            state[j, C + at.V] = 0.0
        for i in range(C):
            change = (properties[0, j, LN_PHI_DT, i] - properties[1, j, LN_PHI_DT, i]) * step[j, C + at.T]
            for k in range(C):
                change += properties[0, j, LN_PHI_DN + i, k] * step[j, k]
                change -= properties[1, j, LN_PHI_DN + i, k] * step[j, C + at.Y + k]
            K[j, i] *= np.exp(min(max(damping * change, -5.0), 5.0))
            for k in (i, C + at.Y + i):
                state[j, k] = _kept_positive(old[j, k], damping * step[j, k]) if old[j, k] > 0.0 else 0.0
    gather_ports(network, new, work)
    solve_component_balances(network, new, work, old, holdup, trace_limit)
    normalise(state)
