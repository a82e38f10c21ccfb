"""Exact derivatives of a solution, from its converged Jacobian.

With the equations F(u, p) = 0, du/dp = -J**-1 dF/dp. That is one Newton step, with dF/dp as the residuals.
"""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from thermo_adapters.arrays import FloatArray
from thermo_adapters.errors import NoSolutionError
from thermo_adapters.models.phase import PARTIAL_ENTHALPY
from unitops.mesh.equation_system import EquationSystem, new_work
from unitops.mesh.kernels import layout as at
from unitops.mesh.kernels.elimination import newton_step
from unitops.mesh.kernels.layout import Point
from unitops.mesh.problem import Profile, Spec
from unitops.mesh.solution import Solution
from unitops.mesh.spec_equations import build_specs, is_written_as_odds

_PRESSURE_STEP = 1e-4  # relative


class Derivative(NamedTuple):
    """The change of each result per unit of one input, with every other input held. As in `Solution`."""

    profiles: tuple[Profile, ...]
    flows: Mapping[str, FloatArray]  # of each component, in each product
    condenser_duties: tuple[float | None, ...]
    reboiler_duties: tuple[float | None, ...]
    reflux_ratios: tuple[float | None, ...]
    boilup_ratios: tuple[float | None, ...]


def by_spec(solution: Solution, k: int) -> Derivative:
    """By the value of the problem's spec k."""
    return _derivative(solution, k, 0, np.zeros(solution.cascade.components + 1))


def by_feed(solution: Solution, stage: int, flows: FloatArray, energy: float, chain: int = 0) -> Derivative:
    """By the addition to a stage of so many mol/s of each component, with `energy` W of enthalpy or heat."""
    return _derivative(solution, None, solution.cascade.spans[chain][stage], np.append(flows, energy))


def by_pressure(solution: Solution, chains: Collection[int]) -> Derivative:
    """By the pressure of every stage of these chains together. The feeds keep their enthalpies."""
    raised = np.concatenate(
        [np.full(len(span), c in chains) for c, span in enumerate(solution.cascade.spans)]
    )
    return _derivative(solution, None, 0, np.zeros(solution.cascade.components + 1), raised.astype(float))


def _pressure_terms(system: EquationSystem, point: Point, raised: FloatArray) -> list[FloatArray]:
    """The change of the stages' residuals, the border's and the ports' flows with pressure, at one point.

    No model gives an enthalpy's derivative by pressure, so these are central differences.
    """
    pressure, ends = system.cascade.network.stages[:, at.PRESSURE], []
    solved, step = pressure.copy(), _PRESSURE_STEP * pressure.min()
    try:
        for change in (step, -step):
            pressure[:] = solved + change * raised
            border = system.linearise(point).corner[:, 0]
            ends.append((system.work.residuals.copy(), border, system.work.port_flows.copy()))
    finally:
        pressure[:] = solved
    return [(higher - lower) / (2 * step) for higher, lower in zip(*ends, strict=True)]


def _derivative(
    solution: Solution, varied: int | None, stage: int, added: FloatArray, raised: FloatArray | None = None
) -> Derivative:
    """By the spec numbered `varied`, the flows `added` to `stage`, or the pressure of the stages `raised`."""
    cascade, point, specs = solution.cascade, solution.point, solution.problem.specs
    C, work = cascade.components, new_work(cascade)
    system = EquationSystem(cascade, specs, work)
    of_stages, of_border, of_ports = (0.0,) * 3 if raised is None else _pressure_terms(system, point, raised)
    linear = system.linearise(point)
    work.residuals[:], linear.corner[:, 0] = of_stages, of_border
    work.residuals[stage, :C] += added[:C]
    work.residuals[stage, C + at.ENERGY] += added[C]
    shares = solution.problem.chains[0].condenser_stages if stage == 0 else 1
    work.residuals[1:shares, C + at.ENERGY] -= added[C]  # a dephlegmator's stages lose what its first does
    for k, (form, target, _, _, spec_stage) in enumerate(system.arrays.table.tolist()):
        per_target = 0.5 / abs(target) if form in (at.LINEAR, at.DUTY) else 1 / target
        if k == varied:
            linear.corner[k, 0] = -per_target / (
                (1 - specs[k].value) ** 2 if is_written_as_odds(cascade, specs[k]) else 1
            )
        elif form == at.DUTY and spec_stage == stage:
            linear.corner[k, 0] -= per_target * shares * added[C]
    step, border_step = newton_step(
        cascade.network, point, work, linear.border_rows, linear.corner, linear.border_columns, 0.0, 0.0
    )
    if not np.isfinite(step).all():
        raise NoSolutionError(
            "the column has no derivatives here, since its specs do not fix a single solution."
        )

    ports = _port_derivatives(solution, system, step, border_step) + of_ports

    def change_of(kind: str, chain: int, value: float | None) -> float | None:
        if value is None:
            return None
        table, weights = build_specs(cascade, [Spec(kind, value, chain=chain)])
        dA, dB = (weights[0] * ports).sum(axis=(1, 2))
        if table[0, at.FORM] == at.DUTY:
            return float(dA - shares * added[C] * (table[0, at.SPEC_STAGE] == stage))
        return float((dA - value * dB) / (weights[0, 1] * work.port_flows).sum())

    ends = (
        tuple(change_of(kind, chain, value) for chain, value in enumerate(values))
        for kind, values in (
            ("condenser_duty", solution.condenser_duties),
            ("reboiler_duty", solution.reboiler_duties),
            ("reflux_ratio", solution.reflux_ratios),
            ("boilup_ratio", solution.boilup_ratios),
        )
    )
    totals = (step[:, C + k] for k in (at.T, at.L, at.V))
    whole = (*totals, step[:, :C], step[:, C + at.Y :], np.zeros(len(step)) if raised is None else raised)
    profiles = tuple(Profile(*(v[span.start : span.stop] for v in whole)) for span in cascade.spans)
    return Derivative(profiles, {name: ports[port, :C] for name, port in cascade.port_of.items()}, *ends)


def _port_derivatives(
    solution: Solution, system: EquationSystem, step: FloatArray, border_step: FloatArray
) -> FloatArray:
    """The change of each port's component and enthalpy flows, (S, C + 1)."""
    cascade, point, work, C = solution.cascade, solution.point, system.work, solution.cascade.components
    changes = np.zeros_like(work.port_flows)
    for port, (j, phase, kind, _, unknown, part) in enumerate(cascade.network.ports.tolist()):
        flow = border_step[unknown] if unknown >= 0 else 0.0
        if kind == at.FREE_FEED:
            changes[port] = flow * cascade.network.port_constants[port, : C + 1]
            continue
        if kind == at.OUTFLOW:
            flow = step[j, C + (at.V if phase else at.L)]
        if part != at.WHOLE:
            values, x = work.decanter[part, : C + 1, C + 1], point.state[j, :C]
            moved = work.decanter[part, : C + 1, : C + 1] @ np.append(step[j, :C], step[j, C + at.T])
            moved[:C] = values[:C] * (x * moved[:C] + step[j, :C])
            changes[port] = flow * values * np.append(x, 1.0) + cascade.flow(point, port) * moved
            continue
        enthalpy, heat_capacity, _ = work.scalars[phase, j]
        z = step[j, C + at.Y :] if phase else step[j, :C]
        heat = work.properties[phase, j, PARTIAL_ENTHALPY] @ z + heat_capacity * step[j, C + at.T]
        changes[port] = flow * np.append(cascade.composition(point, port), enthalpy)
        changes[port] += cascade.flow(point, port) * np.append(z, heat)
    return changes
