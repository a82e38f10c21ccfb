"""The rigorous columns in a solved case, and for each the shortcut design that it can be held against."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from flowsheets.dwsim.comparison import Answer, Product, end_duties
from flowsheets.solve.flowsheet import FlowsheetResult
from thermo_adapters.energy import EnergyStream
from thermo_adapters.errors import InfeasibleError
from thermo_adapters.stream import Stream
from unitops.contract import Inlets, Progress, UnitOperation
from unitops.equipment.mixer import mix
from unitops.mesh.solution import Solution
from unitops.registry import unit_class
from unitops.shortcuts.design import design_column

Streams = Mapping[str, Stream | EnergyStream]


class ComparedColumn(NamedTuple):
    """`unit` with its `inlets` gives the rigorous `solution`. `shortcut` may raise `NoSolutionError`."""

    name: str
    unit: UnitOperation
    inlets: Streams
    solution: Solution
    shortcut: Callable[[], Answer]


def columns_of_case(result: FlowsheetResult, progress: Progress) -> Iterator[ComparedColumn]:
    """A sequencer stands for the columns of its best train."""
    streams: Streams = {**result.streams, **result.energy_streams}
    for name, outcome in result.units.items():
        node = result.sheet.units[name]
        if node.type == "sequencer":
            from flowsheets.export import train_case
            from flowsheets.solve.flowsheet import from_dict

            train = from_dict(train_case(result, name), source=f"the best train of {name}")
            for column in columns_of_case(train.solve(progress=progress), progress):
                yield column._replace(name=f"{name}, {column.name}")
        else:
            inlets = {slot: streams[stream] for slot, stream in node.inlets.items()}
            yield from columns_of_unit(name, node.type, node.unit, inlets, outcome)


def columns_of_unit(
    name: str, unit_type: str, unit: UnitOperation, inlets: Streams, result: Any
) -> Iterator[ComparedColumn]:
    """The unit's rigorous column, if it has one."""
    if unit_type == "coupled_demethanizer":
        yield _coupled(name, unit, inlets, result)
    elif unit_type == "shortcut_column":
        yield _rated(name, unit, inlets, result)
    elif unit_type == "boundary_value_demethanizer":
        yield ComparedColumn(
            name, unit, inlets, result.rating.solution, partial(_design, "Boundary value", result)
        )
    elif isinstance(solution := getattr(result, "solution", None), Solution):
        yield ComparedColumn(
            name, unit, inlets, solution, partial(_fenske_underwood_gilliland, solution, inlets)
        )


def _design(method: str, result: Any) -> Answer:
    products = {name: Product.of(result.outlets[name]) for name in ("top", "bottom")}
    return Answer(method, products, end_duties(result.condenser_duty, result.reboiler_duty))


def _rated(name: str, unit: UnitOperation, inlets: Streams, design: Any) -> ComparedColumn:
    """The rigorous column with a shortcut design's stages, reflux ratio and top flow."""
    top = design.outlets["top"]
    column = unit_class("column")(
        stages=design.stages,
        condenser=unit.parameters.condenser,
        reboiler=True,
        pressure=top.pressure,
        feeds=[{"stage": design.feed_stage}],
        specs=[
            {"kind": "reflux_ratio", "value": design.reflux_ratio},
            {"kind": "flow", "product": "top", "value": top.flow},
        ],
    )
    feeds = {"feeds[0]": inlets["feed"]}
    return ComparedColumn(
        name, column, feeds, column.solve(feeds).solution, partial(_design, "Shortcut", design)
    )


def _coupled(name: str, unit: UnitOperation, inlets: Streams, result: Any) -> ComparedColumn:
    def by(method: str) -> UnitOperation:
        chosen = {"method": method, "overhead_heavy_key_fraction": result.overhead_heavy_key_fraction}
        return type(unit)(**unit.parameters.model_dump(mode="json", exclude_unset=True) | chosen)

    def shortcut() -> Answer:
        found = by("shortcut").solve(inlets)
        products = {key: Product.of(found.outlets[key]) for key in ("tail_gas", "bottom")}
        return Answer("Shortcut", products, end_duties(found.condenser_duty, found.reboiler_duty, column=0))

    rigorous = by("rigorous")
    return ComparedColumn(name, rigorous, inlets, rigorous.solve(inlets).details, shortcut)


def _fenske_underwood_gilliland(solution: Solution, inlets: Streams) -> Answer:
    """The design for the rigorous column's own key recoveries and reflux ratio."""
    chain, *others = solution.problem.chains
    if others or chain.condenser == "none" or not chain.reboiler or chain.draws or chain.heaters:
        raise InfeasibleError(
            "the shortcut covers only a column with a condenser and a reboiler, and no side draws or "
            "heaters, pump-arounds or side columns."
        )
    if chain.decanter or chain.condenser_stages > 1:
        part = "decanter" if chain.decanter else "dephlegmator"
        raise InfeasibleError(f"the shortcut does not cover a column with a {part}.")
    feed = mix(Inlets(inlets).materials())
    top, bottom = (solution.products[name].flows for name in (chain.top, chain.bottom))
    to_top = np.divide(top, top + bottom, out=np.full(top.size, np.nan), where=feed.z > 0)
    lights, heavies = np.flatnonzero(to_top > 0.5), np.flatnonzero(to_top <= 0.5)
    if not (lights.size and heavies.size):
        raise InfeasibleError(
            "the shortcut needs two keys, but every component leaves mainly at the same end."
        )
    light, heavy = int(lights[to_top[lights].argmin()]), int(heavies[to_top[heavies].argmax()])
    design = design_column(
        feed,
        light,
        heavy,
        light_key_recovery=float(to_top[light]),
        heavy_key_recovery=float(1 - to_top[heavy]),
        pressure=float(chain.pressure.mean()),
        partial_condenser=chain.condenser == "partial",
        reflux_ratio=solution.reflux_ratios[0],
    )
    products = {chain.top: Product.of(design.top), chain.bottom: Product.of(design.bottom)}
    duties = end_duties(design.condenser_duty, design.reboiler_duty)
    return Answer("Shortcut", products, duties, {"stages": design.stages})
