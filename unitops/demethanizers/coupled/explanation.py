"""The messages that say why an overhead fraction has no design, in the unit's own keys."""

import math

from thermo_adapters.errors import ConvergenceError, InfeasibleError, NoSolutionError
from unitops.demethanizers.coupled.parameters import BOTTOM_SPECS, TAIL_GAS_SPECS
from unitops.demethanizers.coupled.reflux_scan import (
    NO_ABSORBENT,
    STARTING_REFLUX_RATIOS,
    WHOLE_SUPPLY,
    RefluxScan,
    Sample,
)
from unitops.demethanizers.coupled.task import Task
from unitops.display.systems import quantity_text

_DIGITS = 4


def out_of_reach(scan: RefluxScan, fraction: float, hint: str = "") -> NoSolutionError:
    """The range that the scan found. `hint` is the shortcut's reason, for a scan that found nothing."""
    task = scan.task
    tail_gas, bottom = _given(task, TAIL_GAS_SPECS), _given(task, BOTTOM_SPECS)
    if not scan.samples:
        ratios = f"{min(STARTING_REFLUX_RATIOS):g} to {max(STARTING_REFLUX_RATIOS):g}"
        advice = (
            f"The shortcut suggests why: {hint}" if hint else "Loosen one, add stages, or lower the pressure."
        )
        return ConvergenceError(
            f"no design was found that meets both {tail_gas} and {bottom} with this supply of absorbent, at "
            f"any overhead fraction. Reflux ratios of {ratios} were tried. {advice}"
        )
    low, high = _rounded(scan.lowest.fraction, up=True), _rounded(scan.highest.fraction, up=False)
    is_above = fraction > math.sqrt(scan.lowest.fraction * scan.highest.fraction)
    nearest = scan.highest if is_above else scan.lowest
    found = (
        f"With this {tail_gas} and {bottom}, it ranges from {low:g} to {high:g}. "
        f"At {high if is_above else low:g} {_event(scan, nearest)}."
    )
    remedy = _remedy(task, nearest, is_above)
    if doubt := scan.doubt(fraction):
        first, last = (f"{scan.samples[k].reflux_ratio:.3g}" for k in (0, -1))
        return ConvergenceError(
            f"no design was found with an overhead_heavy_key_fraction of {fraction:g}, at reflux ratios of "
            f"{first} to {last}. One may exist, since {doubt}.\n{found} {remedy}"
        )
    return InfeasibleError(f"overhead_heavy_key_fraction cannot be {fraction:g}.\n{found} {remedy}")


def short_supply(task: Task, needed: float) -> str:
    flow, supply = (quantity_text(value, "molar_flow") for value in (needed, task.supply.flow))
    return f"the absorber needs {flow} of absorbent, and the supply is {supply}."


def _given(task: Task, group: tuple[str, ...]) -> str:
    return next(name for name in group if getattr(task.p, name) is not None)


def _rounded(value: float, up: bool) -> float:
    """Rounded into the range, so that the figure in the message can be typed in."""
    scale = 10.0 ** (_DIGITS - 1 - math.floor(math.log10(max(value, 1e-300))))
    return (math.ceil if up else math.floor)(value * scale) / scale


def _event(scan: RefluxScan, sample: Sample) -> str:
    if sample.limit == WHOLE_SUPPLY:
        return f"{WHOLE_SUPPLY} of {quantity_text(scan.task.supply.flow, 'molar_flow')}"
    if sample.limit:
        return sample.limit
    if sample is scan.samples[0] or sample is scan.samples[-1]:
        return "the iteration stalls"
    return f"it turns back, at a reflux ratio of {sample.reflux_ratio:.3g}"


def _remedy(task: Task, nearest: Sample, is_above: bool) -> str:
    p = task.p
    if nearest.limit == WHOLE_SUPPLY:
        return "Choose a fraction in that range, or raise the supply."
    if nearest.limit == NO_ABSORBENT:
        return f"Choose a fraction in that range, or allow less {p.heavy_key} in the tail gas."
    if is_above:
        return "Lower overhead_heavy_key_fraction into that range."
    return f"Raise it into that range, add stages, or allow more {p.light_key} in the bottom."
