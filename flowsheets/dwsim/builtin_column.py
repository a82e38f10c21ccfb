"""One of DWSIM's own rigorous columns: setting it up as a chain of ours, and reading it."""

from collections.abc import Mapping

import numpy as np

from flowsheets.dwsim.builtin_specs import BuiltinSpec, liquid_distillate
from thermo_adapters.errors import InfeasibleError
from unitops.mesh.problem import Chain, Profile
from unitops_install.runtime import Net, net
from unitops_install.scripting import DwsimFlowsheet, DwsimUnit

BUBBLE_POINT = "Wang-Henke (Bubble Point)"
SUM_RATES = "Burningham-Otto (Sum Rates)"
NEWTON = "Napthali-Sandholm (Simultaneous Correction)"  # as DWSIM spells it

KINDS = ("DistillationColumn", "AbsorptionColumn")

_FEWEST_STAGES = 4
_MOST_ITERATIONS = 1000  # Wang-Henke seldom converges in DWSIM's default of 100


def add_column(
    sheet: DwsimFlowsheet,
    name: str,
    chain: Chain,
    feeds: Mapping[int, str],
    products: Mapping[str, tuple[str, float]],
) -> DwsimUnit:
    """`feeds` names the one stream on each fed stage, and `products` gives each a stream and our flow."""
    if chain.pressure.size < _FEWEST_STAGES:
        raise InfeasibleError(f"DWSIM's column needs at least {_FEWEST_STAGES} stages.")
    has_ends = chain.condenser != "none" or chain.reboiler
    unit = sheet.add_builtin(name, KINDS[0] if has_ends else KINDS[1])
    column = unit.native
    column.SetNumberOfStages(chain.pressure.size)
    column.MaxIterations = _MOST_ITERATIONS
    column.ColumnPressureDrop = float("nan")  # or it overwrites the stages' pressures
    efficiencies = np.array(np.broadcast_to(chain.murphree, chain.pressure.shape), dtype=float)
    efficiencies[0] = efficiencies[0] if chain.condenser == "none" else 1.0
    efficiencies[-1] = 1.0 if chain.reboiler else efficiencies[-1]
    for stage, pressure, efficiency in zip(column.Stages, chain.pressure, efficiencies, strict=True):
        stage.P, stage.Efficiency = float(pressure), float(efficiency)
    for stage, stream in feeds.items():
        sheet.connect(stream, name)
        _register(column, sheet.streams[stream].native, "Feed", stage)
    if has_ends:
        _set_ends(column, chain, products[chain.top][1])
    _connect_products(sheet, unit, chain, products)
    for stage, duty in chain.heaters.items():
        # DWSIM's column has no port for a side heater, but takes its duty from a listed energy stream.
        heat = sheet.add_energy_stream(f"{name} heater on stage {stage + 1}", duty)
        _register(column, heat.native, "InterExchanger", stage)
    return unit


def _set_ends(column: Net, chain: Chain, top_flow: float) -> None:
    kinds = net("DWSIM.UnitOperations.UnitOperations").Column.condtype
    column.ReboiledAbsorber, column.RefluxedAbsorber = chain.condenser == "none", not chain.reboiler
    column.TotalCondenserSubcoolingDeltaT = chain.subcooling
    if chain.condenser == "total":
        column.CondenserType = kinds.Total_Condenser
    elif liquid_distillate(chain):
        column.CondenserType = kinds.Partial_Condenser
        column.VaporFlowRate, column.VaporFlowRateUnit = top_flow, "mol/s"
    else:
        column.CondenserType = kinds.Full_Reflux


def _connect_products(
    sheet: DwsimFlowsheet, unit: DwsimUnit, chain: Chain, products: Mapping[str, tuple[str, float]]
) -> None:
    def connect(product: str, port: int | str, behavior: str, stage: int) -> Net:
        stream = products[product][0]
        sheet.connect(unit.name, stream, port=port)
        return _register(unit.native, sheet.streams[stream].native, behavior, stage)

    if chain.condenser == "total":
        connect(chain.top, 0, "Distillate", 0)
    else:
        is_absorber = chain.condenser == "none" and not chain.reboiler
        connect(chain.top, 0 if is_absorber else "Overhead Vapor", "OverheadVapor", 0)
    connect(chain.bottom, 1, "BottomsLiquid", chain.pressure.size - 1)
    distillate = liquid_distillate(chain)
    if distillate:
        connect(distillate, 0, "Distillate", 0)
    phases = _column_classes().StreamInformation.Phase
    for number, draw in enumerate((draw for draw in chain.draws if draw.name != distillate), start=1):
        connection = connect(draw.name, f"Side Draw #{number}", "Sidedraw", draw.stage)
        connection.StreamPhase = phases.V if draw.phase == "vapor" else phases.L
        connection.FlowRate.Value = products[draw.name][1]


def _column_classes() -> Net:
    return net("DWSIM.UnitOperations.UnitOperations.Auxiliary.SepOps")


def _register(column: Net, stream: Net, behavior: str, stage: int) -> Net:
    """Besides its ports, the column keeps its own list of what each stream does."""
    kind = _column_classes().StreamInformation
    connection = kind()
    connection.ID = connection.StreamID = stream.Name
    connection.AssociatedStage = column.Stages[stage].ID
    connection.StreamBehavior = getattr(kind.Behavior, behavior)
    column.MaterialStreams.Add(connection.ID, connection)
    return connection


def set_specs(column: Net, specs: Mapping[str, BuiltinSpec]) -> None:
    """By the enumeration, since DWSIM takes a name that it does not know for a duty."""
    kind = _column_classes().ColumnSpec
    for end, spec in specs.items():
        native = kind()
        native.SType, native.SpecValue, native.SpecUnit = (
            getattr(kind.SpecType, spec.kind),
            spec.value,
            spec.unit,
        )
        if spec.component is not None:
            native.ComponentID = list(column.FlowSheet.SelectedCompounds.Keys)[spec.component]
        column.Specs[end] = native


def start_from(column: Net, profile: Profile) -> None:
    """Make a profile the column's initial estimates."""
    estimates = column.RebuildEstimates()
    vectors = (estimates.StageTemps, estimates.LiqMolarFlows, estimates.VapMolarFlows)
    for parameters, values in zip(vectors, profile[:3], strict=True):
        for parameter, value in zip(parameters, values.tolist(), strict=True):
            parameter.Value = value
    for stages, fractions in ((estimates.LiqCompositions, profile.x), (estimates.VapCompositions, profile.y)):
        for stage, row in zip(stages, fractions.tolist(), strict=True):
            for parameter, value in zip(stage.Values, row, strict=True):
                parameter.Value = value
    column.InitialEstimates = estimates
    column.UseTemperatureEstimates = column.UseCompositionEstimates = True
    column.UseLiquidFlowEstimates = column.UseVaporFlowEstimates = True


def as_duties(column: Net, top: float, bottom: float) -> tuple[float | None, float | None]:
    """The condenser's and the reboiler's W into the column, from DWSIM's kW out of its end stages."""
    return (
        None if getattr(column, "ReboiledAbsorber", True) else -1000 * top,
        None if getattr(column, "RefluxedAbsorber", True) else -1000 * bottom,
    )
