"""An answer for one of DWSIM's own columns, whoever solved it, and its audit by DWSIM's own properties."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flowsheets.dwsim.builtin_column import as_duties
from flowsheets.dwsim.builtin_specs import CONDENSER, REBOILER
from flowsheets.dwsim.comparison import Answer, Audit, Product, end_duties
from thermo_adapters.arrays import FloatArray
from unitops.mesh.audit import Transfer, stage_residuals
from unitops.mesh.problem import Chain, Profile
from unitops_install.names import unused_name
from unitops_install.runtime import Net, concrete, doubles, net
from unitops_install.worker.column_solver import PRODUCT_FLOWS
from unitops_install.worker.measures import KILO

# DWSIM's solvers do not converge traces. A balance is relative to the component's feed plus this share of
# the whole feed, and an equilibrium to the mole fraction plus this.
_TRACE = 0.01

# The members of DWSIM's ColumnSolverOutputData, and where a solved column keeps each.
_MEMBERS = {
    "StageTemperatures": "Tf",
    "LiquidFlows": "Lf",
    "VaporFlows": "Vf",
    "LiquidCompositions": "xf",
    "VaporCompositions": "yf",
    "LiquidSideDraws": "LSSf",
    "VaporSideDraws": "VSSf",
}


class Stages(NamedTuple):
    """A total condenser's product is a liquid draw from stage 0. `duties` are as `as_duties` gives them."""

    profile: Profile
    liquid_draws: FloatArray
    vapor_draws: FloatArray
    duties: tuple[float | None, float | None]

    @classmethod
    def of_column(cls, column: Net) -> "Stages":
        """What its last calculation left in it."""
        values = [getattr(column, field) for field in _MEMBERS.values()]
        return cls._read(column, values, column.P0, column.CondenserDuty, column.ReboilerDuty)

    @classmethod
    def of_output(cls, column: Net, estimates: Net, output: Net) -> "Stages":
        """What a solver gave, from these estimates."""
        values, heats = [getattr(output, member) for member in _MEMBERS], list(output.StageHeats)
        return cls._read(column, values, estimates.StagePressures, heats[0], heats[-1])

    @classmethod
    def _read(cls, column: Net, values: list[Net], pressures: Net, top: float, bottom: float) -> "Stages":
        """`pressures` are those that the solver was given. A stage's own lacks the condenser's drop."""
        T, L, V, x, y, liquid_draws, vapor_draws = (
            np.array([item if isinstance(item, float) else list(item) for item in each]) for each in values
        )
        profile = Profile(T, L, V, x, y, np.array(list(pressures)))
        return cls(profile, liquid_draws, vapor_draws, as_duties(column, top, bottom))


def read_answer(method: str, column: Net, stages: Stages) -> Answer:
    T, L, V, x, y, _ = stages.profile
    names, products = list(column.FlowSheet.SelectedCompounds.Keys), dict[str, Product]()
    for connection, stream, stage in _connections(column):
        match str(connection.StreamBehavior), str(connection.StreamPhase):
            case "Distillate", _ if hasattr(column, "ReboiledAbsorber"):
                stage, flows = 0, stages.liquid_draws[0] * x[0]
            case "Distillate" | "OverheadVapor", _:
                stage, flows = 0, V[0] * y[0]
            case "BottomsLiquid", _:
                stage, flows = -1, L[-1] * x[-1]
            case "Sidedraw", "V":
                flows = stages.vapor_draws[stage] * y[stage]
            case "Sidedraw", _:
                flows = stages.liquid_draws[stage] * x[stage]
            case _:
                continue
        name = unused_name(stream.GraphicObject.Tag, products)
        products[name] = Product(float(T[stage]), dict(zip(names, flows.tolist(), strict=True)))
    duties = end_duties(*stages.duties)
    return Answer(method, products, duties, profiles=[stages.profile], audit=audit(column, stages))


def feeds_of(column: Net) -> list[tuple[Net, int]]:
    """Each feed stream, and its stage."""
    found = _connections(column)
    return [(stream, stage) for link, stream, stage in found if str(link.StreamBehavior) == "Feed"]


def has_free_reflux(column: Net) -> bool:
    """Whether both specs are product flows, of which one follows from the other."""
    if None in as_duties(column, 0.0, 0.0):
        return False
    return all(str(column.Specs[end].SType) in PRODUCT_FLOWS for end in (CONDENSER, REBOILER))


def audit(column: Net, stages: Stages) -> Audit:
    """Each stage's balances and equilibrium, with the column's own package and feeds, and its specs."""
    package, feeds = concrete(column.PropertyPackage), feeds_of(column)
    package.CurrentMaterialStream = feeds[0][0]
    x, y, pressure = stages.profile[3:]
    try:
        ln_k, enthalpies = _properties(column, package, stages.profile)
    except net("System").Exception:  # it is a state that the package cannot hold
        return Audit(math.nan, math.nan, math.nan, math.nan)
    transfers = [_feed(stream, stage) for stream, stage in feeds]
    fed = np.sum([transfer.flows for transfer in transfers], axis=0)  # type: ignore[arg-type]
    for drawn, fractions, enthalpy in zip(stages[1:3], (x, y), enthalpies, strict=True):
        transfers += [Transfer(j, -f * fractions[j], -f * enthalpy[j]) for j, f in enumerate(drawn) if f]
    transfers += [Transfer(j, None, duty) for j, duty in zip((0, -1), stages.duties, strict=True) if duty]
    transfers += [
        Transfer(stage, None, KILO * (stream.EnergyFlow or 0.0))
        for connection, stream, stage in _connections(column)
        if str(connection.StreamBehavior) == "InterExchanger"
    ]
    murphree = np.array([stage.Efficiency or 1.0 for stage in column.Stages])  # 0 is one that was never set
    chain = Chain(pressure, "none" if stages.duties[0] is None else "partial", murphree=murphree)
    with np.errstate(all="ignore"):
        scale = fed + _TRACE * fed.sum()
        check = stage_residuals(chain, stages.profile, transfers, scale, ln_k, enthalpies, _TRACE)
        missed = np.max([0.0, *_spec_residuals(column, stages, fed)])
    return Audit(*map(float, (*check, missed)))


def _connections(column: Net) -> Iterator[tuple[Net, Net, int]]:
    objects = column.FlowSheet.SimulationObjects
    for connection in (*column.MaterialStreams.Values, *column.EnergyStreams.Values):
        if objects.ContainsKey(connection.StreamID) and (
            str(connection.StreamBehavior) == "InterExchanger"
            or not objects[connection.StreamID].GraphicObject.IsEnergyStream
        ):
            yield (
                connection,
                concrete(objects[connection.StreamID]),
                column.StageIndex(connection.AssociatedStage),
            )


def _feed(stream: Net, stage: int) -> Transfer:
    mixture = stream.Phases[0].Properties
    if not (flow := mixture.molarflow):
        return Transfer(stage, np.zeros(stream.Phases[0].Compounds.Count), 0.0)
    flows = flow * np.array(list(stream.GetOverallComposition()))
    return Transfer(stage, flows, flow * (mixture.enthalpy or 0.0) * (mixture.molecularWeight or 0.0))


def _properties(column: Net, package: Net, profile: Profile) -> tuple[FloatArray, FloatArray]:
    """ln K by stage, and the molar enthalpies of the liquid and the vapour. kJ/kg times kg/kmol is J/mol."""
    state = net("DWSIM.Thermodynamics.PropertyPackages").State
    T, _, _, x, y, P = (values.tolist() for values in profile)
    is_total = (
        not getattr(column, "ReboiledAbsorber", True) and str(column.CondenserType) == "Total_Condenser"
    )
    k_values, enthalpies = [], []
    for j in range(len(T)):
        liquid, vapor = doubles(x[j]), doubles(y[j])
        saturated = T[j] + (column.TotalCondenserSubcoolingDeltaT if is_total and j == 0 else 0.0)
        k_values.append(list(package.DW_CalcKvalue(liquid, vapor, saturated, P[j], "LV")))
        enthalpies.append(
            [
                package.DW_CalcEnthalpy(fractions, T[j], P[j], phase) * package.AUX_MMM(fractions)
                for fractions, phase in ((liquid, state.Liquid), (vapor, state.Vapor))
            ]
        )
    with np.errstate(all="ignore"):
        return np.log(k_values), np.ascontiguousarray(np.transpose(enthalpies))


def _spec_residuals(column: Net, stages: Stages, fed: FloatArray) -> Iterator[float]:
    """Each relative to the spec, or for a fraction to the smaller of it and its complement, plus a trace."""
    T, L, V, x, y, _ = stages.profile
    compounds = column.FlowSheet.SelectedCompounds
    names, masses = list(compounds.Keys), np.array([c.Molar_Weight for c in compounds.Values]) / KILO
    top = stages.liquid_draws[0] * x[0] if stages.liquid_draws[0] else V[0] * y[0]
    ends = {
        CONDENSER: (stages.duties[0], top, L[0], T[0]),
        REBOILER: (stages.duties[1], L[-1] * x[-1], V[-1], T[-1]),
    }
    if has_free_reflux(column):
        del ends[CONDENSER]  # as DWSIM's own solver leaves it
    to_si = net("DWSIM.SharedClasses.SystemsOfUnits").Converter.ConvertToSI
    for end, (duty, flows, returned, temperature) in ends.items():
        if duty is None:
            continue
        spec = column.Specs[end]
        kind, i = str(spec.SType), names.index(spec.ComponentID) if spec.ComponentID in names else 0
        basis = flows if spec.SpecUnit in ("M", "Molar") else flows * masses
        shares = {
            "Component_Fraction": (basis[i] / basis.sum(), spec.SpecValue),
            "Component_Recovery": (flows[i] / fed[i], spec.SpecValue / 100),
            "Feed_Recovery": (flows.sum() / fed.sum(), spec.SpecValue / 100),
        }
        amounts = {
            "Heat_Duty": (duty if end == REBOILER else -duty) / KILO,
            "Temperature": temperature,
            "Product_Molar_Flow_Rate": flows.sum(),
            "Product_Mass_Flow_Rate": flows @ masses,
            "Component_Molar_Flow_Rate": flows[i],
            "Component_Mass_Flow_Rate": flows[i] * masses[i],
            "Stream_Ratio": returned / flows.sum(),
        }
        if kind in shares:
            reached, asked = shares[kind]
            yield abs(reached - asked) / (min(abs(asked), abs(1 - asked)) + _TRACE)
        else:
            asked = spec.SpecValue if kind == "Stream_Ratio" else to_si(spec.SpecUnit, spec.SpecValue)
            yield abs(amounts[kind] - asked) / (abs(asked) or 1.0)
