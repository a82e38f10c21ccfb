"""The `column` unit: distillation columns, absorbers, strippers and reboiled absorbers."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from thermo_adapters.arrays import FloatArray
from thermo_adapters.errors import InputError
from thermo_adapters.models.protocol import PropertyModel
from thermo_adapters.stream import Stream
from unitops.columns.inflows import duties_by_stage, pressure_warnings
from unitops.columns.rigorous.parameters import ColumnParameters
from unitops.columns.rigorous.result import ColumnResult
from unitops.columns.rigorous.specs import draw_name
from unitops.columns.stage_warnings import STAGE_NAMES, stage_warnings
from unitops.contract import (
    EnergyInlet,
    EnergyOutlet,
    Inlet,
    Inlets,
    Outlet,
    Problem,
    Run,
    UnitOperation,
    slot,
)
from unitops.display.systems import quantity_text
from unitops.equipment.composite import require_no_cross
from unitops.mesh.problem import Chain, ColumnProblem, Decanter, Draw, Spec, StageFeed
from unitops.mesh.solution import Solution
from unitops.mesh.solver import find_solution


class Column(UnitOperation[ColumnResult]):
    """A rigorous column of equilibrium stages, which needs no estimates.

    Stages are counted from the top, from 1, and include the condenser and the reboiler.
    """

    feeds = Inlet("Feed", rows="feeds", slots=8)
    top = Outlet("Top product")
    bottom = Outlet("Bottom product")
    side_draws = Outlet("Side draw", rows="side_draws", slots=6)
    condenser_energy = EnergyOutlet("Condenser duty", when=lambda p: p.condenser != "none")
    reboiler_energy = EnergyOutlet("Reboiler duty", when=lambda p: p.reboiler)
    heater_duties = EnergyOutlet(
        "A heater's duty", rows="heaters", key="energy", slots=6, when=lambda row: row.duty is not None
    )
    heater_supplies = EnergyInlet(
        "Gives a heater its duty", rows="heaters", key="energy", slots=6, when=lambda row: row.duty is None
    )
    heavy_liquid = Outlet("The condenser's denser liquid", when=lambda p: p.decant, implies="decant")

    Parameters = ColumnParameters
    towers = 1
    starting_values: ClassVar[dict[str, Any]] = {
        "stages": 20,
        "condenser": "total",
        "reboiler": True,
        "pressure": "1 atm",
        "feeds": [{"stage": 10}],
        "specs": [{"kind": "reflux_ratio", "value": 2.0}, {"kind": "boilup_ratio", "value": 2.0}],
    }

    def problems(self, model: PropertyModel | None, connected: Collection[str]) -> Iterable[Problem]:
        yield from self.parameters.problems(model)
        for k, heater in enumerate(self.parameters.heaters):
            if heater.duty is None and slot("heater_supplies", k) not in connected:
                yield Problem(f"heaters[{k}]", "give it a duty, or an energy stream to take one from.")

    def calculate(self, inlets: Inlets, model: PropertyModel, run: Run) -> ColumnResult:
        p: ColumnParameters = self.parameters
        pressure = _pressures(p)
        warnings: list[str] = []
        feeds, joins_top = _stage_feeds(p, inlets.rows("feeds"), pressure, warnings)
        duties = [
            -inlets[slot("heater_supplies", k)].duty if heater.duty is None else heater.duty
            for k, heater in enumerate(p.heaters)
        ]
        heaters = duties_by_stage((row.stage - 1, duty) for row, duty in zip(p.heaters, duties, strict=True))
        specs, draws = [spec.resolve(model) for spec in p.specs], []
        for k, draw in enumerate(p.side_draws):
            flow = draw.flow.value if draw.flow else None
            if draw.flow and flow and draw.flow.basis == "mass":
                specs.append(Spec("mass_flow", flow, draw_name(k)))
                flow = None
            draws.append(Draw(draw_name(k), draw.stage - 1, draw.phase, flow))
        joined = np.sum([vapor.flows for vapor in joins_top], axis=0) if joins_top else None
        murphree = _efficiencies(p, warnings)
        chain = Chain(
            pressure, p.condenser, p.reboiler, feeds, heaters, draws, murphree, p.subcooling, joins_top=joined
        )
        if p.decant:
            decanter = Decanter(p.decanted_outlet, p.refluxed_liquid, p.reflux_all)
            chain = replace(chain, top=p.refluxed_outlet, decanter=decanter)
        guess = run.guess.solution if run.guess else None
        problem = ColumnProblem(model, [chain], specs)
        solution = find_solution(problem, guess, lambda task: run.progress(task, None), explain=True)
        for k, (row, duty) in enumerate(zip(p.heaters, duties, strict=True)):
            if row.duty is None:
                taken = solution.energy_stream(row.stage - 1, duty)
                require_no_cross(inlets[slot("heater_supplies", k)], taken, slot("heaters", k))
        warnings += stage_warnings(solution)
        return _result(p, solution, joins_top, duties, warnings)


def _pressures(p: ColumnParameters) -> FloatArray:
    if isinstance(p.pressure, tuple):
        return np.array(p.pressure)
    return p.pressure + np.arange(p.stages) * (p.pressure_drop / max(p.stages - 1, 1))


def _efficiencies(p: ColumnParameters, warnings: list[str]) -> float | FloatArray:
    if p.murphree == 1:
        return 1.0
    efficiency = np.ones(p.stages)
    if isinstance(p.murphree, tuple) and len(p.murphree) == p.stages:
        efficiency[p.trays] = np.array(p.murphree)[p.trays]
        if (efficiency != p.murphree).any():
            warnings.append(
                "The condenser and the reboiler are equilibrium stages, whatever `murphree` lists."
            )
    else:
        efficiency[p.trays] = p.murphree
    if efficiency[-1] != 1:
        warnings.append("The last stage is at equilibrium, since Murphree's efficiency needs a stage below.")
    return efficiency


def _stage_feeds(
    p: ColumnParameters, streams: list[Stream], pressure: FloatArray, warnings: list[str]
) -> tuple[list[StageFeed], list[Stream]]:
    """What enters the stages, and the vapours that go straight to the top product."""
    feeds, joins_top = [], []
    for k, (row, stream) in enumerate(zip(p.feeds, streams, strict=True)):
        if stream.flow == 0:
            continue
        stage, P = row.stage - 1, pressure.item(row.stage - 1)
        warnings += pressure_warnings(f"Feed {k + 1}", stream, P, STAGE_NAMES[stage])
        if (row.vapor_to_stage_above and stream.pressure != P) or stream.pressure > 1.2 * P:
            stream = stream.flashed(pressure=P, enthalpy=stream.enthalpy)
        if not row.vapor_to_stage_above:
            feeds.append(StageFeed.of(stream, stage))
            continue
        liquid, vapor = stream.phases()
        feeds += [StageFeed.of(liquid, stage)] if liquid.flow else []
        if vapor.flow and stage:
            feeds.append(StageFeed.of(vapor, stage - 1))
        elif vapor.flow:
            joins_top.append(vapor)
    if not feeds:
        raise InputError(Problem("feeds", "nothing enters the stages. Give a feed a flow."))
    return feeds, joins_top


def _result(
    p: ColumnParameters, solution: Solution, joins_top: list[Stream], duties: list[float], warnings: list[str]
) -> ColumnResult:
    top = solution.stream("top")
    if joins_top:
        flows = top.flows + sum(vapor.flows for vapor in joins_top)
        flow, heat = float(flows.sum()), top.enthalpy_flow + sum(vapor.enthalpy_flow for vapor in joins_top)
        conditions = {"pressure": top.pressure, "enthalpy": heat / flow, "near": top.temperature}
        top = Stream.at(top.model, flow, flows / flow, **conditions)
    outlets = {"top": top, "bottom": solution.stream("bottom")}
    if p.decant:
        outlets["heavy_liquid"] = solution.stream("heavy_liquid")
    for k in range(len(p.side_draws)):
        outlets[slot("side_draws", k)] = solution.stream(draw_name(k))
    condenser, reboiler = solution.condenser_duties[0], solution.reboiler_duties[0]
    if (condenser or 0) > 0 or (reboiler or 0) < 0:
        part = "condenser heats" if (condenser or 0) > 0 else "reboiler cools"
        warnings.append(f"To meet the specs the {part}. Check the specs, and the feeds near it.")
    energy = {}
    if condenser is not None:
        energy["condenser_energy"] = solution.energy_stream(0, condenser)
    if reboiler is not None:
        energy["reboiler_energy"] = solution.energy_stream(p.stages - 1, reboiler)
    for k, heater in enumerate(p.heaters):
        if heater.duty is not None:
            energy[slot("heater_duties", k)] = solution.energy_stream(heater.stage - 1, heater.duty)
    result = ColumnResult(
        outlets=outlets,
        duties=(*duties, condenser or 0.0, reboiler or 0.0),
        energy=energy,
        warnings=tuple(warnings),
        condenser_duty=condenser,
        reboiler_duty=reboiler,
        reflux_ratio=solution.reflux_ratios[0],
        boilup_ratio=solution.boilup_ratios[0],
        profile=solution.profiles[0],
        parameters=p,
        solution=solution,
    )
    if p.diameter and p.trays and (flood := result.hydraulics.flood[p.trays]).max() > 1:
        needed = quantity_text(float(result.hydraulics.needed_diameter[p.trays].max()), "length")
        warning = (
            f"Stage {p.trays[int(flood.argmax())] + 1} is at {flood.max():.0%} of flood. "
            f"For {p.flood_fraction:.0%} the diameter would have to be {needed}."
        )
        return replace(result, warnings=(*warnings, warning))
    return result
