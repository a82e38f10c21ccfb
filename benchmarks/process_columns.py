"""Seeded random columns as plants have them, and random kinds of spec that their answers meet.

Each is drawn with a reflux ratio and a distillate flow, and nothing is solved to choose it. So some have no
solution: a stage runs dry, or is past its critical point.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.random_columns import distillate_near_a_cut, polar_column, safe_reflux
from thermo_adapters import PengRobinson, SoaveRedlichKwong, Stream
from thermo_adapters.equilibrium.flash import flash
from thermo_adapters.errors import NoSolutionError
from unitops.mesh.problem import Chain, ColumnProblem, Draw, Link, Spec, StageFeed
from unitops.mesh.solution import Solution

# Each list is in the order of volatility.
ALKANES = [
    *("methane", "ethane", "propane", "n-butane", "n-pentane", "n-hexane", "n-heptane", "n-octane"),
    *("n-nonane", "n-decane", "undecane", "dodecane", "tridecane", "tetradecane", "pentadecane"),
    *("hexadecane", "heptadecane", "octadecane", "nonadecane", "eicosane"),
]
GAS_PLANT = [
    *("nitrogen", "methane", "ethylene", "carbon dioxide", "ethane", "hydrogen sulfide", "propylene"),
    *("propane", "isobutane", "n-butane", "n-pentane", "n-hexane"),
]
NAPHTHA = [
    *("propane", "n-butane", "n-pentane", "n-hexane", "benzene", "cyclohexane", "n-heptane", "toluene"),
    *("n-octane", "ethylbenzene", "p-xylene", "n-nonane", "n-decane"),
]


def _plain(
    rng: np.random.Generator, choices: Sequence[str], bar: tuple[float, float], with_hydrogen: bool = False
) -> ColumnProblem | None:
    """3 to 8 of the components, 8 to 60 stages and one or two feeds. The pressure rises by up to a tenth."""
    names = [choices[i] for i in sorted(rng.choice(len(choices), rng.integers(3, 9), replace=False))]
    names = ["hydrogen"] * with_hydrogen + names
    model = (PengRobinson if rng.random() < 0.6 else SoaveRedlichKwong)(names, default_kij=0)
    stages, top_pressure = int(rng.integers(8, 61)), 1e5 * bar[0] * (bar[1] / bar[0]) ** rng.random()
    drop = rng.uniform(0, min(700 * stages, top_pressure if top_pressure < 1e5 else 0.1 * top_pressure))
    pressure = top_pressure + np.linspace(0, drop, stages)
    gases = [i for i, name in enumerate(names) if name in ("hydrogen", "nitrogen", "methane")]
    places, streams = sorted(rng.integers(2, stages - 2, rng.choice([1, 1, 2])).tolist()), []
    for stage in places:
        z = rng.dirichlet(np.ones(len(names)))
        z[0] *= 0.3 if with_hydrogen else 1.0
        z /= z.sum()
        vapor = min(max(float(rng.choice([0, 0.3, rng.random()])), 1.2 * z[gases].sum() * with_hydrogen), 1.0)
        streams.append(
            Stream.at(model, rng.uniform(20, 100), z, pressure=pressure[stage], vapor_fraction=vapor)
        )
    fed = np.sum([stream.flows for stream in streams], axis=0)
    distillate = distillate_near_a_cut(rng, fed, int(with_hydrogen))
    if not 0.05 < distillate / fed.sum() < 0.95:
        return None
    top = np.clip(distillate - (np.cumsum(fed) - fed), 0, fed)
    bottom = (fed - top).clip(0)
    flash(model, bottom / bottom.sum(), pressure=pressure[-1], vapor_fraction=0.0)
    reflux = max(0.5 * 16 ** rng.random(), safe_reflux(streams, top, top_pressure))
    feeds = [StageFeed.of(stream, stage) for stream, stage in zip(streams, places, strict=True)]
    chain = Chain(pressure, "partial" if gases or rng.random() < 0.3 else "total", True, feeds)
    return ColumnProblem(model, [chain], [Spec("reflux_ratio", reflux), Spec("flow", distillate, "top")])


def _wide(rng: np.random.Generator) -> ColumnProblem | None:
    return _plain(rng, ALKANES, (1.0, 15.0), with_hydrogen=bool(rng.random() < 0.5))


def _complex(rng: np.random.Generator) -> ColumnProblem | None:
    """Each of these in about half: side draws, heaters, an efficiency, subcooling and a pump-around."""
    if not (problem := _plain(rng, NAPHTHA, (1.0, 10.0))):
        return None
    (chain,), (reflux, distillate) = problem.chains, problem.specs
    trays, fed = np.arange(1, len(chain.pressure) - 1), sum(float(feed.flows.sum()) for feed in chain.feeds)
    traffic = min(reflux.value * distillate.value, fed - distillate.value)
    draws = [
        Draw(
            f"side draw {k + 1}",
            int(stage),
            rng.choice(["liquid", "vapor"]).item(),
            rng.uniform(0.05, 0.3) * traffic,
        )
        for k, stage in enumerate(rng.choice(trays, rng.choice([0, 0, 1, 2]), replace=False))
    ]
    heated = rng.choice(trays, rng.choice([0, 0, 1, 2]), replace=False).tolist()
    chain = replace(
        chain,
        draws=draws,
        heaters={stage: rng.uniform(-8e3, 4e3) * traffic for stage in heated},  # J/mol
        murphree=rng.uniform(0.4, 0.9) if rng.random() < 0.5 else 1.0,
        subcooling=rng.uniform(0, 15) if chain.condenser == "total" and rng.random() < 0.5 else 0.0,
    )
    if rng.random() < 0.5:
        return replace(problem, chains=[chain])
    origin = int(rng.choice(trays[1:]))
    back, flow = int(rng.integers(max(origin - 4, 1), origin)), rng.uniform(0.2, 1.5) * traffic
    heaters = {**chain.heaters, back: -rng.uniform(1e3, 5e3) * flow}
    chain = replace(chain, draws=[*draws, Draw("pump-around", origin, "liquid", flow)], heaters=heaters)
    return replace(problem, chains=[chain], links=[Link("pump-around", 0, back)])


def _drawn(
    draw: Callable[[np.random.Generator], ColumnProblem | None], tag: int, seed: int, k: int
) -> ColumnProblem:
    """It is drawn again if a feed, or a product of the sharp split, cannot boil at its pressure."""
    rng = np.random.default_rng([seed, tag, k])
    while True:
        try:
            if problem := draw(rng):
                return problem
        except NoSolutionError:
            continue


# Each gives column k of a seed.
FAMILIES: dict[str, Callable[[int, int], ColumnProblem]] = {
    "C1 to C20 with hydrogen": partial(_drawn, _wide, 5),
    "Vacuum": partial(_drawn, partial(_plain, choices=ALKANES[6:], bar=(0.02, 0.5)), 6),
    "30 to 45 bar": partial(_drawn, partial(_plain, choices=GAS_PLANT, bar=(30.0, 45.0)), 7),
    "Polar": polar_column,
    "Draws, heaters, efficiencies and pump-arounds": partial(_drawn, _complex, 8),
}


def with_random_specs(solution: Solution, rng: np.random.Generator) -> ColumnProblem:
    """The same column, specified by two kinds drawn at random, with its answer's values to ten digits.

    A spec on a component is on one of the two that split most evenly, and is no less than 1 ppb.
    Nothing keeps a spec off a plateau, such as the temperature of a pure product.
    """
    problem, T = solution.problem, solution.profiles[0].temperature
    top, bottom = (solution.products[name].flows for name in ("top", "bottom"))
    masses, stage = (
        problem.model.molar_masses,
        int(rng.choice([0, T.size - 1, np.abs(np.gradient(T)).argmax()])),
    )
    name = str(rng.choice(["top", "bottom"]))
    flows = solution.products[name].flows
    choices = [
        Spec("reflux_ratio", solution.reflux_ratios[0]),
        Spec("boilup_ratio", solution.boilup_ratios[0]),
        Spec("condenser_duty", solution.condenser_duties[0]),
        Spec("reboiler_duty", solution.reboiler_duties[0]),
        Spec("temperature", T[stage], stage=stage),
        Spec("flow", flows.sum(), name) if rng.random() < 0.5 else Spec("mass_flow", flows @ masses, name),
    ]
    for i in np.argsort(np.abs(np.log(top + 1e-300) - np.log(bottom + 1e-300)))[:2].tolist():
        for name in rng.permutation(["top", "bottom"]).tolist():
            flows, fed = solution.products[name].flows, solution.cascade.fed[i]
            other = int(np.where(np.arange(flows.size) == i, -1, flows).argmax())
            kinds = [
                Spec("mole_fraction", flows[i] / flows.sum(), name, [i]),
                Spec("mass_fraction", flows[i] * masses[i] / (flows @ masses), name, [i]),
                Spec("component_flow", flows[i], name, [i]),
                Spec("recovery", flows[i] / fed, name, [i]),
                Spec("ratio", flows[i] / (flows[other] + 1e-300), name, [i], [other]),
            ]
            if all(1e-9 < share < 1 - 1e-6 for share in (flows[i] / flows.sum(), flows[i] / fed)):
                choices += [kinds[rng.integers(len(kinds))]] * 2
                break
    first = choices[rng.integers(len(choices))]
    inverse = (first.product, first.others, first.components)  # of a ratio
    others = [
        s
        for s in choices
        if s is not first and not (s.others and (s.product, s.components, s.others) == inverse)
    ]
    specs = [first, others[rng.integers(len(others))]]
    return replace(problem, specs=[spec._replace(value=float(f"{spec.value:.10g}")) for spec in specs])
