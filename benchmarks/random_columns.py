"""Seeded random columns, dry, wet and polar, and the other specs that their answers meet."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from thermo_adapters import (
    NRTL,
    UNIFAC,
    UNIQUAC,
    Dortmund,
    Ideal,
    PengRobinson,
    SoaveRedlichKwong,
    Stream,
    Wilson,
)
from thermo_adapters.arrays import FloatArray
from thermo_adapters.equilibrium.flash import flash
from thermo_adapters.errors import NoSolutionError
from thermo_adapters.models.phase import LIQUID, VAPOR
from thermo_adapters.models.protocol import PropertyModel
from unitops.mesh.problem import Chain, ColumnProblem, Decanter, Draw, Spec, StageFeed
from unitops.mesh.solution import Solution

HYDROCARBONS = [
    *("methane", "ethylene", "ethane", "propylene", "propane", "isobutane", "n-butane"),
    *("isopentane", "n-pentane", "n-hexane", "n-heptane", "n-octane", "n-nonane", "n-decane"),
]
SOLVENTS = [
    *("methanol", "ethanol", "1-propanol", "2-propanol", "1-butanol", "isobutanol", "acetone", "2-butanone"),
    *("methyl isobutyl ketone", "methyl acetate", "ethyl acetate", "butyl acetate", "tetrahydrofuran"),
    *("1,4-dioxane", "diethyl ether", "diisopropyl ether", "dichloromethane", "chloroform", "acetonitrile"),
    *("1,2-dichloroethane", "pyridine", "acetic acid", "benzene", "toluene", "p-xylene", "cyclohexane"),
    *("n-hexane", "n-heptane"),
]
HEAVY_SOLVENTS = [
    *("ethylene glycol", "dimethyl sulfoxide", "aniline", "phenol", "furfural", "N-methyl-2-pyrrolidone"),
    "dimethylformamide",
]
ACTIVITY_MODELS = {NRTL: 0.3, UNIQUAC: 0.2, UNIFAC: 0.15, Dortmund: 0.15, Wilson: 0.15, Ideal: 0.05}  # shares


def random_columns(seed: int, count: int) -> Iterator[ColumnProblem]:
    """Columns with a reflux ratio and a distillate flow. Nothing is solved to choose them.

    They have 3 to 12 components, with N2 or H2 in a third; 5 to 100 stages; 2 to 32 bar; and one to three
    feeds, a fifth of them with a trace down to 1e-12. In a quarter the distillate is exactly the lighter
    components, which is the hardest case. A draw is repeated if a product would not boil at 1.1 times
    the pressure. The reflux, 0.5 to 10, is raised if the feeds' vapour could dry a stage.
    """
    rng = np.random.default_rng(seed)
    for k in range(count):
        while True:
            try:
                if problem := _draw(rng, with_gas=k % 3 == 0):
                    break
            except NoSolutionError:
                continue
        yield problem


def _draw(rng: np.random.Generator, with_gas: bool) -> ColumnProblem | None:
    count = int(rng.integers(3, 13)) - with_gas
    first = rng.integers(len(HYDROCARBONS) - count + 1)
    neighbours, any_at_all = range(first, first + count), rng.choice(len(HYDROCARBONS), count, replace=False)
    names = [HYDROCARBONS[i] for i in sorted(neighbours if rng.random() < 0.5 else any_at_all)]
    names = [str(rng.choice(["hydrogen", "nitrogen"]))] * with_gas + names
    model = (PengRobinson if rng.random() < 0.7 else SoaveRedlichKwong)(names, default_kij=0)
    stages = int(rng.integers(5, 101))
    pressure = 2e5 * 16 ** rng.random() + np.linspace(0, rng.uniform(0, 500) * stages, stages)
    places = sorted(rng.integers(1, stages - 1, rng.integers(1, 4)).tolist())
    streams = [_feed(rng, model, pressure[stage], with_gas) for stage in places]

    fed = np.sum([stream.flows for stream in streams], axis=0)
    distillate, lighter = distillate_near_a_cut(rng, fed, int(with_gas)), np.cumsum(fed)
    if not 0.03 < distillate / fed.sum() < 0.97 or (with_gas and distillate < 1.3 * fed[0]):
        return None
    top = np.clip(distillate - (lighter - fed), 0, fed)
    bottom, partial = (fed - top).clip(0), with_gas or rng.random() < 0.4
    flash(model, top / top.sum(), pressure=1.1 * pressure[0], vapor_fraction=float(partial))
    flash(model, bottom / bottom.sum(), pressure=1.1 * pressure[-1], vapor_fraction=0.0)
    reflux = max(0.5 * 20 ** rng.random(), safe_reflux(streams, top, pressure[0]))
    feeds = [StageFeed.of(stream, stage) for stream, stage in zip(streams, places, strict=True)]
    chain = Chain(pressure, "partial" if partial else "total", True, feeds)
    return ColumnProblem(
        model, [chain], [Spec("reflux_ratio", reflux), Spec("flow", float(distillate), "top")]
    )


def distillate_near_a_cut(rng: np.random.Generator, fed: FloatArray, first_key: int = 0) -> float:
    """A flow near a cut between two components, of feeds that are in the order of their volatility."""
    key = int(rng.integers(first_key, fed.size - 1))
    distillate = np.cumsum(fed)[key]
    if rng.random() > 0.25:
        distillate += rng.uniform(0, 0.5) * fed[key + 1] - rng.uniform(0, 0.5) * fed[key]
    return float(distillate)


def _feed(rng: np.random.Generator, model: PropertyModel, pressure: float, with_gas: bool) -> Stream:
    z = rng.dirichlet(np.ones(len(model.names)))
    if with_gas:
        z[0] = rng.uniform(0.002, 0.1)
    if rng.random() < 0.2:
        z[rng.integers(z.size)] *= 10 ** rng.uniform(-12, -2)
    z /= z.sum()
    vapor = float(rng.choice([0, rng.random(), rng.random(), 1]))
    vapor = min(max(vapor, 2 * z[0] + 0.02), 1.0) if with_gas else vapor
    return Stream.at(model, rng.uniform(20, 100), z, pressure=pressure, vapor_fraction=vapor)


def safe_reflux(feeds: list[Stream], top: FloatArray, pressure: float) -> float:
    """A reflux whose heat of vaporisation is 1.2 times that of the feeds' vapour, and of a tenth of all."""
    model, distillate = feeds[0].model, float(top.sum())

    def latent_heat(z: FloatArray, P: float) -> float:
        dew = flash(model, z, pressure=P, vapor_fraction=1.0)
        at = np.array([dew.temperature]), np.array([P])
        liquid = model.evaluate(*at, dew.x[None], LIQUID, derivatives=True)
        vapor = model.evaluate(*at, dew.y[None], VAPOR, derivatives=True)
        return float(dew.x @ (vapor.partial_enthalpy[0] - liquid.partial_enthalpy[0]))

    coldest, heat = flash(model, top / distillate, pressure=pressure, vapor_fraction=1.0).temperature, 0.0
    for f in feeds:
        cooling = 1600 * (f.y @ model.molar_masses) * max(f.temperature - coldest, 0)  # at 1.6 kJ/(kg K)
        heat += f.flow * (f.vapor_fraction + 0.1) * (latent_heat(f.y, f.pressure) + cooling)
    return 1.2 * heat / latent_heat(top / distillate, pressure) / distillate


def polar_columns(seed: int, count: int) -> Iterator[ColumnProblem]:
    """Columns on the activity models, with a reflux ratio and a distillate flow. None is solved to choose it.

    They have 2 to 6 components, with water in half, whatever azeotropes and second liquids those make; 8 to
    60 stages; and 0.2 to 5 bar. Every fourth is extractive: a heavy solvent, 0.5 to 3 times the feed, enters
    near the top. Of the others a third have two feeds. Three in ten have a partial condenser, and as many a
    tray efficiency. The flows are chosen as in `random_columns`.
    """
    return (polar_column(seed, k) for k in range(count))


def polar_column(seed: int, k: int) -> ColumnProblem:
    rng = np.random.default_rng([seed, 3, k])
    while True:
        try:
            if problem := _draw_polar(rng, is_extractive=k % 4 == 0):
                return problem
        except NoSolutionError as error:
            print(f"    column {k} is drawn again, since a feed's flash failed: {error}")


def _draw_polar(rng: np.random.Generator, is_extractive: bool) -> ColumnProblem | None:
    count, with_water = int(rng.integers(2, 7 - is_extractive)), bool(rng.random() < 0.5)
    names = ["water"] * with_water + rng.choice(SOLVENTS, count - with_water, replace=False).tolist()
    names += [str(rng.choice(HEAVY_SOLVENTS))] * is_extractive
    kinds, shares = zip(*ACTIVITY_MODELS.items(), strict=True)
    model = kinds[rng.choice(len(kinds), p=shares)](names)
    stages = int(rng.integers(8, 61))
    top_pressure = 0.2e5 * 25 ** rng.random()
    pressure = top_pressure + np.linspace(0, rng.uniform(0, min(700, 0.01 * top_pressure)) * stages, stages)
    solvent_stage = int(rng.integers(1, stages // 5 + 2))
    first = max(solvent_stage + 1, stages // 3) if is_extractive else 1
    places = sorted(rng.integers(first, stages - 1, 1 if is_extractive else rng.choice([1, 1, 2])).tolist())
    streams = []
    for stage in places:
        z = np.append(rng.dirichlet(np.ones(count)), [0.0] * is_extractive)
        z[rng.integers(count)] *= 10 ** rng.uniform(-8, -2) if rng.random() < 0.15 else 1.0
        conditions = {
            "pressure": pressure[stage],
            "vapor_fraction": float(rng.choice([0, 0, rng.random(), 1])),
        }
        streams.append(Stream.at(model, rng.uniform(20, 100), z / z.sum(), **conditions))
    feeds = [StageFeed.of(stream, stage) for stream, stage in zip(streams, places, strict=True)]
    if is_extractive:
        T = streams[0].flashed(pressure=top_pressure, vapor_fraction=0.0).temperature + rng.uniform(-20, 10)
        flow, z = rng.uniform(0.5, 3) * streams[0].flow, np.eye(count + 1)[-1]
        solvent = Stream.at(model, flow, z, pressure=pressure[solvent_stage], temperature=T)
        feeds.insert(0, StageFeed.of(solvent, solvent_stage))

    fed = np.sum([feed.flows for feed in feeds], axis=0)
    bubble = flash(model, fed / fed.sum(), pressure=top_pressure, vapor_fraction=0.0)
    order = np.argsort(-(bubble.y / fed)[:count])
    distillate, top = distillate_near_a_cut(rng, fed[order]), np.zeros_like(fed)
    if not 0.03 < distillate / fed[order].sum() < 0.97:
        return None
    top[order] = np.clip(distillate - (np.cumsum(fed[order]) - fed[order]), 0, fed[order])
    reflux = max(0.5 * 20 ** rng.random(), safe_reflux(streams, top, top_pressure))
    murphree = rng.uniform(0.4, 0.9) if rng.random() < 0.3 else 1.0
    chain = Chain(pressure, "partial" if rng.random() < 0.3 else "total", True, feeds, murphree=murphree)
    return ColumnProblem(model, [chain], [Spec("reflux_ratio", reflux), Spec("flow", distillate, "top")])


def wet_columns(seed: int, count: int) -> Iterator[ColumnProblem]:
    """Those of `random_columns`, with 1 ppm to 10 mol% of water in each feed, and a decanter on half.

    Those whose top is below 0 °C are passed over, since they would freeze.
    """
    rng, made = np.random.default_rng([seed, 4]), 0
    for problem in random_columns(seed, 100 * count):
        (chain,), (reflux, distillate) = problem.chains, problem.specs
        fed = np.sum([feed.flows for feed in chain.feeds], axis=0)
        top = np.clip(distillate.value - (np.cumsum(fed) - fed), 0, fed)
        conditions = {"pressure": chain.pressure[0], "vapor_fraction": float(chain.condenser == "partial")}
        if flash(problem.model, top / top.sum(), **conditions).temperature < 273.15:
            continue
        model = type(problem.model)([*problem.model.names, "water"], default_kij=0)
        water, feeds = 10 ** rng.uniform(-6, -1), []
        for feed in chain.feeds:
            flows = np.append(feed.flows, water * feed.flows.sum())
            conditions = {"pressure": chain.pressure[feed.stage], "vapor_fraction": feed.vapor_fraction}
            feeds.append(
                StageFeed.of(Stream.at(model, flows.sum(), flows / flows.sum(), **conditions), feed.stage)
            )
        wet = replace(chain, feeds=feeds, decanter=Decanter("water") if made % 2 else None)
        yield ColumnProblem(model, [wet], [reflux, distillate])
        if (made := made + 1) == count:
            return


def with_product_specs(solution: Solution, rng: np.random.Generator) -> ColumnProblem:
    """`with_composition_specs`, but in a third one spec is the temperature where it is steepest.

    That stage is not one of the first two or the last, whose temperatures only repeat a product's purity.
    """
    problem, T = with_composition_specs(solution, rng), solution.profiles[0].temperature
    if rng.random() > 1 / 3:
        return problem
    stage = 2 + int(np.abs(np.gradient(T))[2:-1].argmax())
    return replace(
        problem, specs=[problem.specs[rng.integers(2)], Spec("temperature", T[stage], stage=stage)]
    )


def with_composition_specs(solution: Solution, rng: np.random.Generator) -> ColumnProblem:
    """The same column, specified by its answer's key recoveries or by its purities.

    The keys are the two components on either side of the cut. A value within 1e-8 of 1 would lose its
    digits, so its complement is specified.
    """
    top, bottom = solution.products["top"], solution.products["bottom"]
    odds = np.log(top.flows + 1e-300) - np.log(bottom.flows + 1e-300)
    order = np.argsort(-odds)
    cut = min(max(int((odds > 0).sum()), 1), len(odds) - 1)
    light, heavy = int(order[cut - 1]), int(order[cut])
    specs, style = [], rng.integers(3)
    for key, other, name, other_name in ((light, heavy, "top", "bottom"), (heavy, light, "bottom", "top")):
        own, rest = solution.products[name], solution.products[other_name]
        fed = sum(product.flows[key] for product in solution.products.values())
        if style == 0 and rest.flows[key] > 1e-8 * fed:
            specs.append(Spec("recovery", own.flows[key] / fed, name, [key]))
        elif style == 0:
            specs.append(Spec("recovery", rest.flows[key] / fed, other_name, [key]))
        elif style == 1 and 0.9 < own.composition[key] < 1 - 1e-8:
            specs.append(Spec("mole_fraction", own.composition[key], name, [key]))
        else:
            specs.append(Spec("mole_fraction", own.composition[other], name, [other]))
    return replace(solution.problem, specs=specs)


def varied_columns(seed: int, count: int) -> Iterator[ColumnProblem]:
    """The same columns in other forms, with specs on ratios that cannot dry the ends.

    They may lose the condenser, the reboiler or both, and may gain a draw, a heater, a tray efficiency,
    subcooling, or three times the stages.
    """
    rng = np.random.default_rng([seed, 1])
    for problem in random_columns(seed, count):
        (chain,), model, reflux = problem.chains, problem.model, problem.specs[0]
        stretch = 3 if rng.random() < 0.1 else 1
        stages = len(chain.pressure) * stretch
        pressure = np.linspace(chain.pressure[0], chain.pressure[-1], stages)
        feeds = [feed._replace(stage=feed.stage * stretch) for feed in chain.feeds]
        fed = np.sum([feed.flows for feed in feeds], axis=0)
        condenser, reboiler, specs = chain.condenser, True, list(problem.specs)
        form = rng.integers(6)
        if form < 3:
            mixed = Stream.at(model, fed.sum(), fed / fed.sum(), pressure=pressure[0], vapor_fraction=0.5)
            liquid, vapor = mixed.phases()
            cold = liquid.flashed(pressure=pressure[0], temperature=mixed.temperature - rng.uniform(0, 30))
            feeds = [StageFeed.of(cold, 0), StageFeed.of(vapor, stages - 1)]
            condenser, reboiler, specs = "none", False, []
            if form == 1:
                feeds[1] = feeds[1]._replace(stage=chain.feeds[0].stage)
                reboiler, specs = True, [Spec("boilup_ratio", rng.uniform(0.2, 1))]
            elif form == 2:
                feeds, condenser, specs = feeds[1:], "partial", [Spec("reflux_ratio", rng.uniform(0.2, 3))]
        changes: dict[str, Any] = {}
        if rng.random() < 0.3:
            changes["murphree"] = rng.uniform(0.4, 0.9)
        if form > 2 and rng.random() < 0.4:
            least = min(specs[1].value, fed.sum() - specs[1].value, reflux.value * specs[1].value)
            changes["draws"] = [Draw("side", int(rng.integers(1, stages - 1)), "liquid", 0.2 * least)]
        if form > 2 and rng.random() < 0.3:
            changes["heaters"] = {int(rng.integers(1, stages - 1)): -1e3 * fed.sum() * rng.random()}
        if condenser == "total" and rng.random() < 0.3:
            changes["subcooling"] = rng.uniform(0, 15)
        yield ColumnProblem(model, [Chain(pressure, condenser, reboiler, feeds, **changes)], specs)


def with_any_specs(solution: Solution, rng: np.random.Generator) -> ColumnProblem:
    """The same column, specified by kinds drawn at random, with the values of its answer."""
    problem, profile, model = solution.problem, solution.profiles[0], solution.problem.model
    choices = [
        Spec(kind, values[0])
        for kind, values in (
            ("reflux_ratio", solution.reflux_ratios),
            ("boilup_ratio", solution.boilup_ratios),
            ("condenser_duty", solution.condenser_duties),
            ("reboiler_duty", solution.reboiler_duties),
        )
        if values[0] is not None
    ]
    steepest = int(np.abs(np.gradient(profile.temperature)).argmax())
    choices.append(Spec("temperature", profile.temperature[steepest], stage=steepest))
    name = str(rng.choice(["top", "bottom"]))
    flows, masses = solution.products[name].flows, solution.products[name].flows * model.molar_masses
    choices.append(
        Spec("flow", flows.sum(), name) if rng.random() < 0.5 else Spec("mass_flow", masses.sum(), name)
    )
    for name, (i,) in ((s.product, s.components) for s in with_composition_specs(solution, rng).specs):
        flows, main = solution.products[name].flows, int(solution.products[name].flows.argmax())
        masses, fed = flows * model.molar_masses, solution.cascade.fed[i]
        kinds = [
            Spec("mass_fraction", masses[i] / masses.sum(), name, [i]),
            Spec("component_flow", flows[i], name, [i]),
            Spec("recovery", flows[i] / fed, name, [i]),
            Spec("ratio", flows[i] / flows[main], name, [i], [main]),
        ]
        choices.append(kinds[rng.integers(3 if i == main else 4)])
    chosen = rng.choice(len(choices), len(problem.specs), replace=False)
    return replace(problem, specs=[choices[k] for k in chosen])
