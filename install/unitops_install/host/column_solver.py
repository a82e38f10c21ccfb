# Our solver in DWSIM's own column. worker/column_solver.py gives the numbers their meaning.
import clr
import link
import package
import streams
from DWSIM.Interfaces import IFlowsheet
from DWSIM.SharedClasses.SystemsOfUnits import Converter
from System import Array, Double
from System.Collections.Generic import List

clr.AddReference("DWSIM.UnitOperations")
from DWSIM.UnitOperations.UnitOperations.Auxiliary.SepOps import ColumnSolverOutputData

_WITHOUT_UNIT = ("Component_Fraction", "Component_Recovery", "Feed_Recovery", "Stream_Ratio")


class AsEntered(object):
    """What `describe` takes of DWSIM's estimates, for a column whose feeds may not have been calculated.

    The stages' heats are left out: they come from energy streams.
    """

    def __init__(self, column):
        stages, drop = list(column.Stages), getattr(column, "ColumnPressureDrop", Double.NaN)
        self.StagePressures = [stage.P for stage in stages]
        if not Double.IsNaN(drop):
            self.StagePressures = [stages[0].P + drop * i / (len(stages) - 1) for i in range(len(stages))]
        if not getattr(column, "ReboiledAbsorber", True):
            self.StagePressures[0] -= column.CondenserDeltaP
        self.StageEfficiencies = [stage.Efficiency for stage in stages]
        self.StageHeats = []
        self.SubcoolingDeltaT = getattr(column, "TotalCondenserSubcoolingDeltaT", 0.0)
        self.CondenserSpec, self.ReboilerSpec = column.Specs["C"], column.Specs["R"]


def describe(column, estimates):
    """Of DWSIM's estimates only the stages' pressures, efficiencies and heats are used."""
    feeds, draws = [], []
    for connection in column.MaterialStreams.Values:
        stream = column.FlowSheet.SimulationObjects[connection.StreamID]
        place = {"name": stream.GraphicObject.Tag, "stage": column.StageIndex(connection.AssociatedStage)}
        behavior = connection.StreamBehavior.ToString()
        if behavior == "Feed":
            feeds.append(dict(place, id=stream.Name))
        elif behavior == "Sidedraw":
            draws.append(dict(place, phase=connection.StreamPhase.ToString(), flow=connection.FlowRate.Value))
    # An absorption column has neither flag, and neither end.
    has_condenser = not getattr(column, "ReboiledAbsorber", True)
    has_reboiler = not getattr(column, "RefluxedAbsorber", True)
    return {
        "feeds": feeds,
        "draws": draws,
        "pressures": list(estimates.StagePressures),
        "efficiencies": list(estimates.StageEfficiencies),
        "heats": list(estimates.StageHeats),
        "condenser": column.CondenserType.ToString() if has_condenser else None,
        "reflux_ratio": column.RefluxRatio,
        "subcooling": estimates.SubcoolingDeltaT,
        "vapor_product": Converter.ConvertToSI(column.VaporFlowRateUnit, column.VaporFlowRate),
        "condenser_spec": _spec(estimates.CondenserSpec) if has_condenser else None,
        "reboiler_spec": _spec(estimates.ReboilerSpec) if has_reboiler else None,
    }


def solve_column(solver, column, estimates):
    request = describe(column, estimates)
    feeds = [column.FlowSheet.SimulationObjects[feed["id"]] for feed in request["feeds"]]
    host = package.Package(column.PropertyPackage, feeds[0], column)
    names = streams.compound_names(feeds[0])
    request["package"] = host.describe()
    for feed, stream in zip(request["feeds"], feeds):
        feed["stream"] = streams.read(stream, names, host.package)
    reply = link.request("solve_column", request, host)
    for number, state in reply["inlets"].items():
        streams.correct(feeds[int(number)], state, names, host.package)
    for spec, key in ((estimates.CondenserSpec, "condenser_spec"), (estimates.ReboilerSpec, "reboiler_spec")):
        if request[key]:
            spec.CalculatedValue = request[key]["value"]
    for warning in reply["warnings"]:
        text = "%s: %s" % (column.GraphicObject.Tag, warning)
        column.FlowSheet.ShowMessage(text, IFlowsheet.MessageType.Warning)
    return _output(reply)


def _spec(spec):
    kind = spec.SType.ToString()
    value = spec.SpecValue if kind in _WITHOUT_UNIT else Converter.ConvertToSI(spec.SpecUnit, spec.SpecValue)
    return {"kind": kind, "value": value, "unit": spec.SpecUnit, "compound": spec.ComponentID}


def _output(reply):
    output = ColumnSolverOutputData()
    output.IterationsTaken, output.FinalError = reply["iterations"], reply["error"]
    for member, values in reply["vectors"].items():
        setattr(output, member, List[Double](Array[Double](values)))
    for member, rows in reply["matrices"].items():
        setattr(output, member, List[Array[Double]]([Array[Double](row) for row in rows]))
    return output
