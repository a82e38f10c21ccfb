"""The design at one overhead fraction, or at the fraction of least exergy loss within a range."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from thermo_adapters.errors import Cancelled, ConvergenceError, InfeasibleError, NoSolutionError
from unitops.contract import Progress
from unitops.demethanizers.coupled.exergy import exergy_losses
from unitops.demethanizers.coupled.explanation import out_of_reach, short_supply
from unitops.demethanizers.coupled.reflux_scan import RefluxScan
from unitops.demethanizers.coupled.rigorous import solve_rigorous
from unitops.demethanizers.coupled.shortcut import solve_shortcut
from unitops.demethanizers.coupled.task import OperatingPoint, Task
from unitops.mesh.solution import Solution

_CURVE_POINTS = 7


class Design(NamedTuple):
    """An operating point, with the absorbent cooler's duty and the exergy loss of each item."""

    operation: OperatingPoint
    cooler_duty: float
    losses: dict[str, float]

    @property
    def loss(self) -> float:
        return sum(self.losses.values())


ExergyCurve = dict[float, Design | str]  # by rising overhead fraction: the design, or why there is none


def design_at(task: Task, method: str, fraction: float, guess: Solution | None = None) -> Design:
    """By the named method. `guess` is an earlier rigorous solution."""
    if task.absorbent_flow and task.absorbent_flow > task.supply.flow:
        raise InfeasibleError(f"{short_supply(task, task.absorbent_flow)} Raise it, or lower absorbent_flow.")
    operation = (
        solve_rigorous(task, fraction, guess) if method == "rigorous" else solve_shortcut(task, fraction)
    )
    if operation.absorbent.flow > task.supply.flow:
        raise InfeasibleError(
            f"{short_supply(task, operation.absorbent.flow)} "
            "Raise the supply, or lower overhead_heavy_key_fraction."
        )
    cooler_duty = operation.absorbent.flow * (operation.absorbent.enthalpy - task.supply.enthalpy)
    return Design(operation, cooler_duty, exergy_losses(task, operation, cooler_duty))


def exergy_curve(task: Task, method: str, span: tuple[float, float], progress: Progress) -> ExergyCurve:
    """Designs at evenly spaced overhead fractions, and at the least exergy loss.

    Brent's method finds that between the neighbours of the best. Each rigorous design starts from the
    nearest.
    """
    tried: ExergyCurve = {}

    def loss(fraction: float) -> float:
        progress(f"{method} design at an overhead fraction of {fraction:.3f}", None)
        solved = {y: design for y, design in tried.items() if isinstance(design, Design)}
        nearest = solved[min(solved, key=lambda y: abs(y - fraction))] if solved else None
        try:
            design = design_at(task, method, float(fraction), nearest.operation.details if nearest else None)
        except Cancelled:
            raise
        except NoSolutionError as error:
            tried[float(fraction)] = str(error)
            return 2 * max((abs(design.loss) for design in solved.values()), default=0.0)  # a penalty
        tried[float(fraction)] = design
        return design.loss

    grid = np.linspace(*span, _CURVE_POINTS).round(12).tolist()
    for fraction in grid:
        loss(fraction)
    if (best := least_loss(tried)) is None:
        return tried
    k = grid.index(best.operation.fraction)
    bounds = grid[max(k - 1, 0)], grid[min(k + 1, len(grid) - 1)]
    minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 2e-3 * (span[1] - span[0])})
    best = least_loss(tried) or best
    return {fraction: tried[fraction] for fraction in sorted({*grid, best.operation.fraction})}


def curve_with_a_design(
    task: Task, method: str, span: tuple[float, float], progress: Progress
) -> ExergyCurve:
    """`exergy_curve`. If all its points fail, it is that of the part of the range that can be reached."""
    curve = exergy_curve(task, method, span, progress)
    if least_loss(curve):
        return curve
    if method == "rigorous" and (scan := RefluxScan(task)).samples:
        low, high = max(span[0], scan.lowest.fraction), min(span[1], scan.highest.fraction)
        if low >= high:
            error = out_of_reach(scan, span[0] if span[0] >= high else span[1])
            raise type(error)(f"the whole range lies beyond the designs that were found: {error}")
        if least_loss(reachable := exergy_curve(task, method, (low, high), progress)):
            return dict(sorted((curve | reachable).items()))
    raise ConvergenceError(
        f"none of {len(curve)} overhead fractions across the range gives a design. "
        f"At {span[0]:g}, {curve[min(curve)]}"
    )


def least_loss(curve: ExergyCurve) -> Design | None:
    """The curve's best design, or None if it has none."""
    return min((d for d in curve.values() if isinstance(d, Design)), key=lambda d: d.loss, default=None)
