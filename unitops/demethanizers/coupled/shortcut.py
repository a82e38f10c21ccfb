"""The paper's simplified model: Kremser for the absorber; Fenske, Underwood and Eduljee for the column.

It assumes that nothing heavier than the heavy key goes overhead, that the absorber is isothermal, and that
none of those heavy components is lost from the absorbent. The equations are in `unitops.shortcuts`.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from thermo_adapters.arrays import FloatArray
from thermo_adapters.energy import straight_duty
from thermo_adapters.errors import ConvergenceError, InfeasibleError
from thermo_adapters.free_water import free_water
from thermo_adapters.stream import Stream
from unitops.demethanizers.coupled.task import Exchanger, OperatingPoint, Task
from unitops.mesh.problem import Spec
from unitops.shortcuts import eduljee, fenske, kremser, multi_feed
from unitops.shortcuts.dry_basis import carried_by_vapor, wet_product, with_water
from unitops.shortcuts.saturation import condense, feed_vapor_fraction, ln_k_values, saturated


class Recycle(NamedTuple):
    """The converged material balance of both columns and the recycle between them."""

    overhead: Stream
    bottom: Stream
    tail_gas: FloatArray  # component flows
    absorbent_flow: float
    absorber_temperature: float
    k_values: FloatArray
    absorbed: FloatArray  # Kremser's fraction of each component
    volatility: FloatArray  # in the demethanizer, relative to the heavy key


class ShortcutDetails(NamedTuple):
    """What only the shortcut method gives."""

    loop: Recycle
    minimum_stages: float
    minimum_reflux_ratio: float


def solve_recycle(task: Task, fraction: float) -> Recycle:
    """The material balance at an overhead `fraction` of the heavy key, by iteration on the overhead's flows.

    The overhead carries the tail gas, and also all that the absorber sends back. With r a component's
    recovery to the overhead, e the share of it that escapes the absorber, and s its flow stripped from the
    L mol/s of lean absorbent,

        overhead = r (feed + L x_lean - s) / (1 - r + r e)

    The overhead is at its dew point, and the bottom at its bubble point. The absorber is at the mean of the
    overhead's dew point and the absorbent's temperature.
    """
    p, light, heavy, lean = task.p, task.light, task.heavy, task.absorbent.z
    volatility = _volatilities(task, saturated(task.model, task.fed, p.pressure, vapor=True))
    overhead = np.where(volatility >= volatility[light], task.fed, 0.0)
    bottom = task.fed - overhead
    for _ in range(500):
        overhead[heavy] = 0.0
        overhead[heavy] = fraction / (1 - fraction) * overhead.sum()
        dew = saturated(task.model, overhead, p.pressure, vapor=True)
        temperature = 0.5 * (dew.temperature + p.absorbent_temperature)
        K = _absorber_k_values(task, dew, temperature)
        L, escaped, stripped = _solve_absorber(task, overhead, K, lean * (volatility >= 1))
        tail_gas = escaped * overhead + stripped
        total_feed = task.fed + L * lean + overhead - tail_gas  # to the demethanizer
        bottom[light] = _allowed_flow(task.bottom_spec, bottom)
        _require_both_keys(task, total_feed, overhead, bottom)
        # Lighter components go overhead whole, and those between the keys as at total reflux.
        recovery = fenske.top_recoveries(
            volatility,
            light,
            heavy,
            1 - bottom[light] / total_feed[light],
            1 - overhead[heavy] / total_feed[heavy],
        )
        recovery[volatility > volatility[light]], recovery[volatility < 1] = 1.0, 0.0
        bottom = total_feed * (1 - recovery)
        bubble = saturated(task.model, bottom, p.pressure, vapor=False)
        if np.allclose(total_feed * recovery, overhead, rtol=1e-10, atol=0):
            return Recycle(dew, bubble, tail_gas, L, temperature, K, 1 - escaped, volatility)
        # Each component's own recycle balance is solved exactly, since direct substitution would creep.
        # The geometric mean of the two estimates damps the iteration.
        overhead = recovery * (task.fed + L * lean - stripped) / (1 - recovery + recovery * escaped)
        overhead = np.sqrt(overhead * total_feed * recovery)
        volatility = np.sqrt(_volatilities(task, dew) * _volatilities(task, bubble))
    raise ConvergenceError(
        f"the shortcut's absorbent recycle does not converge at an overhead fraction of {fraction:g}: the "
        f"absorbent takes back nearly all the {p.light_key}. Lower the fraction, add absorber stages, or "
        "allow more loss."
    )


def solve_shortcut(task: Task, fraction: float, recycle: Recycle | None = None) -> OperatingPoint:
    """The operating point by the shortcut. Its `recycle` may be known already.

    Eduljee's correlation (eqs. 8 and 9) gives the reflux for the column's stages. Energy balances give the
    duties of the condenser (eq. 10) and the reboiler (eq. 11), and that which keeps the absorber isothermal.
    The recycle and the reflux are on a dry basis, and the duties include any water.
    """
    p, recycle = task.p, recycle or solve_recycle(task.dry, fraction)
    absorbent, tail_gas, rich, pumped, work = _absorber_streams(task.dry, recycle)
    details = _minimum_stages_and_reflux(task.dry, recycle, pumped)
    if task.water is not None:
        recycle = _with_water(task, task.water, recycle)
        absorbent, tail_gas, rich, pumped, work = _absorber_streams(task, recycle)
        details = details._replace(loop=recycle)
    overhead, bottom, T = recycle.overhead, recycle.bottom, recycle.absorber_temperature
    reflux = eduljee.reflux_ratio(details.minimum_stages, details.minimum_reflux_ratio, p.stages)

    condenser, condenser_inlet = condense(overhead, reflux * overhead.flow)
    fed = sum(feed.enthalpy_flow for feed in (*task.feeds, pumped))
    reboiler = overhead.enthalpy_flow + bottom.enthalpy_flow - fed - condenser
    if not reboiler > 0:
        raise InfeasibleError("the feeds bring so much heat that the reboiler would have to cool. Cool them.")
    absorber = tail_gas.enthalpy_flow + rich.enthalpy_flow - overhead.enthalpy_flow - absorbent.enthalpy_flow
    return OperatingPoint(
        fraction=fraction,
        reflux_ratio=reflux,
        overhead=overhead,
        absorbent=absorbent,
        rich=rich,
        pump_power=work * rich.flow,
        tail_gas=tail_gas,
        bottom=bottom,
        condenser=_straight(condenser, condenser_inlet, overhead.temperature),
        reboiler=_straight(reboiler, bottom.temperature, bottom.temperature),
        intercoolers=[_straight(absorber, T, T)],
        details=details,
    )


def _absorber_streams(task: Task, recycle: Recycle) -> tuple[Stream, Stream, Stream, Stream, float]:
    """The absorbent, the tail gas, the rich absorbent before and after its pump, and that pump's J/mol."""
    p, T = task.p, recycle.absorber_temperature
    absorbent = task.absorbent.with_flow(recycle.absorbent_flow)
    tail_gas, rich = (
        _in_absorber(task, flows, T)
        for flows in (recycle.tail_gas, recycle.overhead.flows + absorbent.flows - recycle.tail_gas)
    )
    work = task.pump_work(T, p.absorber_pressure, rich.x)
    return absorbent, tail_gas, rich, rich.flashed(pressure=p.pressure, enthalpy=rich.enthalpy + work), work


def _in_absorber(task: Task, flows: FloatArray, T: float) -> Stream:
    P = task.p.absorber_pressure
    return Stream.at(task.model, flows.sum(), flows / flows.sum(), temperature=T, pressure=P)


def _with_water(task: Task, water: int, dry: Recycle) -> Recycle:
    """The water goes round the recycle like any other component, at its volatility when dissolved.

    But the overhead and the tail gas take no more than saturates them, and the rest leaves in the bottom.
    """
    p, keys, top, bottom = task.p, (task.light, task.heavy), dry.overhead.flows, dry.bottom.flows
    L = dry.absorbent_flow / (1 - task.absorbent.z[water])
    in_absorbent, escaped = L * task.absorbent.z[water], 1 - dry.absorbed[water]
    stripping_factor = dry.k_values[[water]] * dry.overhead.flow / dry.absorbent_flow
    stripped = in_absorbent * kremser.absorbed_fraction(stripping_factor, p.absorber_stages).item()
    fed = task.fed[water] + in_absorbent
    recoveries = top[list(keys)] / (top + bottom)[list(keys)]
    r = fenske.top_recoveries(dry.volatility, *keys, recoveries[0], 1 - recoveries[1])[water]
    offered = r * (fed - stripped) / (1 - r + r * escaped)
    overhead = carried_by_vapor(task.model, top, p.pressure, water, float(offered))
    gas = _in_absorber(
        task, with_water(dry.tail_gas, water, escaped * overhead + stripped), dry.absorber_temperature
    )
    lost = gas.flows[water] - free_water(gas, water)
    return dry._replace(
        overhead=wet_product(dry.overhead, water, overhead),
        bottom=wet_product(dry.bottom, water, fed - lost),
        tail_gas=with_water(dry.tail_gas, water, lost),
        absorbent_flow=float(L),
    )


def _straight(duty: float, inlet: float, outlet: float) -> Exchanger:
    return Exchanger(straight_duty(duty, inlet, outlet), outlet)


def _volatilities(task: Task, stream: Stream) -> FloatArray:
    """Relative to the heavy key, between the phases of a saturated stream."""
    K = np.exp(ln_k_values(task.model, stream))
    if not K[task.light] > K[task.heavy]:
        p = task.p
        raise InfeasibleError(f"{p.light_key} is not more volatile than {p.heavy_key}. Swap the keys.")
    return K / K[task.heavy]


def _absorber_k_values(task: Task, gas: Stream, temperature: float) -> FloatArray:
    """K from a flash of equal moles of gas and absorbent, or of the nearest mixture that has two phases.

    The user's `k_values` replace those of their components.
    """
    for gas_share in 0.5, 0.65, 0.8, 0.9, 0.97, 0.995, 0.3, 0.1:
        z = gas_share * gas.z + (1 - gas_share) * task.absorbent.z
        mixture = Stream.at(task.model, 1.0, z, temperature=temperature, pressure=task.p.absorber_pressure)
        if 0 < mixture.vapor_fraction < 1:
            K = np.exp(ln_k_values(task.model, mixture))
            for name, value in (task.p.k_values or {}).items():
                K[task.model.index(name)] = value
            return K
    raise ConvergenceError(
        "the overhead and the absorbent form one phase in every proportion that was tried, from 10 to 99.5% "
        "of gas, so the shortcut has no K values. Lower overhead_heavy_key_fraction or absorber_pressure, "
        "or warm the absorbent."
    )


def _solve_absorber(
    task: Task, gas: FloatArray, K: FloatArray, strippable: FloatArray
) -> tuple[float, FloatArray, FloatArray]:
    """The absorbent's flow L, the share of each component that escapes it, and the flows stripped from it.

    Kremser's equation (eq. 3) gives both, with the absorption factor A = L / (K V) (eq. 1). Unless L is
    given, it is solved for the tail gas's spec. `strippable` is the absorbent's mole fractions of the heavy
    key and the lighter components.
    """
    stages, heavy, spec = task.p.absorber_stages, task.heavy, task.tail_gas_spec

    def kremser_at(absorbent_flow: float) -> tuple[float, FloatArray, FloatArray]:
        absorption_factor = absorbent_flow / (K * gas.sum())
        stripped = absorbent_flow * strippable * kremser.absorbed_fraction(1 / absorption_factor, stages)
        return absorbent_flow, kremser.escaped_fraction(absorption_factor, stages), stripped

    if spec is None:
        assert task.absorbent_flow is not None
        return kremser_at(task.absorbent_flow)

    def excess_loss(ln_flow: float) -> float:
        _, escaped, stripped = kremser_at(np.exp(ln_flow))
        tail_gas = escaped * gas + stripped
        return float(tail_gas[heavy] - _allowed_flow(spec, tail_gas))

    low, high = np.log(K[heavy] * gas.sum() * np.array([1e-6, 1e3]))
    if excess_loss(low) < 0:
        raise InfeasibleError(
            f"the overhead carries less {task.p.heavy_key} than the tail gas may lose, so no absorbent is "
            "needed. Raise overhead_heavy_key_fraction, or allow less loss."
        )
    for ln_flow in np.linspace(low + np.log(1e6), high, 11):  # upwards: a vast flow dissolves all the gas
        if excess_loss(ln_flow) < 0:
            return kremser_at(np.exp(brentq(excess_loss, low, ln_flow, xtol=1e-14)))
    raise ConvergenceError(
        f"no flow of this absorbent, up to an absorption factor of 1000, holds back that much "
        f"{task.p.heavy_key} in {stages} stages. Use a leaner absorbent or more absorber stages, or allow "
        "more loss."
    )


def _allowed_flow(spec: Spec, flows: FloatArray) -> float:
    """The flow of the spec's component that meets it, given the product's other flows."""
    if spec.kind == "mole_fraction":
        return float(spec.value / (1 - spec.value) * (flows.sum() - flows[spec.components[0]]))
    return float(spec.value * flows[spec.others[0]]) if spec.kind == "ratio" else spec.value


def _require_both_keys(task: Task, total_feed: FloatArray, overhead: FloatArray, bottom: FloatArray) -> None:
    """Each key's specified flow in one product must leave some of it for the other.

    These flows are an iterate's, so a failure proves nothing of the converged recycle.
    """
    if bottom[task.light] >= total_feed[task.light]:
        raise ConvergenceError(
            f"in the shortcut's recycle the bottom's spec allows more {task.p.light_key} than is "
            "fed. Tighten it."
        )
    if overhead[task.heavy] >= total_feed[task.heavy]:
        raise ConvergenceError(
            f"in the shortcut's recycle the overhead needs more {task.p.heavy_key} than the feeds and the "
            "rich absorbent bring. Lower overhead_heavy_key_fraction, or use more absorbent."
        )


def _minimum_stages_and_reflux(task: Task, recycle: Recycle, pumped: Stream) -> ShortcutDetails:
    """By Fenske (eq. 4), and by Underwood with the rich absorbent as one of the feeds (eqs. 5 to 7)."""
    p, light, heavy, overhead = task.p, task.light, task.heavy, recycle.overhead.flows
    recovery = overhead[[light, heavy]] / (overhead + recycle.bottom.flows)[[light, heavy]]
    minimum_stages = float(fenske.minimum_stages(recovery[0], 1 - recovery[1], recycle.volatility[light]))
    if not minimum_stages < p.stages:
        raise InfeasibleError(
            f"even at total reflux this split needs {minimum_stages:.1f} stages, and the column has "
            f"{p.stages}. Add stages, or allow more {p.light_key} in the bottom."
        )
    from_the_top = sorted([(p.return_stage, pumped), *task.stage_feeds], key=lambda pair: pair[0])
    feeds = [(feed.flows, feed.flow * feed_vapor_fraction(feed)) for _, feed in from_the_top]
    minimum_reflux = multi_feed.minimum_reflux_ratio(recycle.volatility, feeds, overhead, light, heavy)
    return ShortcutDetails(recycle, minimum_stages, max(minimum_reflux, 0.0))  # the unit warns of a zero
