"""The connections of a DWSIM flowsheet as a graph: joining, loops, and a readable drawing."""

from graphlib import CycleError, TopologicalSorter

from thermo_adapters.errors import InputError
from unitops_install import layout
from unitops_install.runtime import Net, net

_STREAMS = ("MaterialStream", "EnergyStream")
_RECYCLES = ("OT_Recycle", "OT_EnergyRecycle")
_MARGIN = 60.0


def connect(flowsheet: Net, source: Net, target: Net, port: int | str | None) -> None:
    """Join two graphic objects, of which one is a stream. `port` is the other's."""
    into_unit = str(source.ObjectType) in _STREAMS
    unit, stream = (target, source) if into_unit else (source, target)
    if str(unit.ObjectType) in _STREAMS or str(stream.ObjectType) not in _STREAMS:
        raise InputError(f"{source.Tag} to {target.Tag}: a connection joins one stream and one unit.")
    if (stream.OutputConnectors if into_unit else stream.InputConnectors)[0].IsAttached:
        raise InputError(f"{stream.Tag} already {'feeds' if into_unit else 'comes from'} a unit.")
    ports = list(unit.InputConnectors if into_unit else unit.OutputConnectors)
    fitting = {
        i: other.ConnectorName
        for i, other in enumerate(ports)
        if not other.IsAttached and (str(other.Type) == "ConEn") == bool(stream.IsEnergyStream)
    }
    index = next((i for i, name in fitting.items() if port in (None, i, name)), None)
    # A cooler and an expander give out their energy through a connector that is in no list.
    apart = stream.IsEnergyStream and not into_unit and port is None and unit.EnergyConnector.Active
    if index is None and not apart:
        wanted = "" if port is None else f" {port!r}"
        free = f" Free are {', '.join(map(repr, fitting.values()))}." if fitting else ""
        raise InputError(f"{unit.Tag} has no free port{wanted} for {stream.Tag}.{free}")
    index = -1 if index is None else index
    try:
        flowsheet.ConnectObjects(source, target, *((0, index) if into_unit else (index, 0)))
    except net("System").Exception as error:
        raise InputError(f"{source.Tag} to {target.Tag}: {error.Message}") from None


def detach(flowsheet: Net, stream: Net) -> tuple[str, int]:
    """Take a stream's graphic object off the unit that it feeds. Gives that unit's name and port."""
    connector = stream.OutputConnectors[0].AttachedConnector
    unit, port = connector.AttachedTo, connector.AttachedToConnectorIndex
    flowsheet.DisconnectObjects(stream, unit)
    return unit.Tag, port


def mark_energy_ports(flowsheet: Net) -> None:
    """Old files have a column's duties on ports that are now its side draws'.

    DWSIM's balance round the column would take them for material streams, and fail the whole flowsheet.
    """
    energy = net("DWSIM.Interfaces.Enums.GraphicObjects").ConType.ConEn
    for item in flowsheet.SimulationObjects.Values:
        if str(item.GraphicObject.ObjectType) == "DistillationColumn":
            for port in item.GraphicObject.OutputConnectors:
                if port.IsAttached and str(port.AttachedConnector.AttachedTo.ObjectType) == "EnergyStream":
                    port.Type = energy


def sources(flowsheet: Net) -> dict[str, list[str]]:
    """For each object's ID, those that must be calculated before it. A recycle block cuts a loop."""
    upstream = {}
    for item in flowsheet.SimulationObjects.Values:
        graphic = item.GraphicObject
        feeding = [port.AttachedConnector.AttachedFrom for port in graphic.InputConnectors if port.IsAttached]
        upstream[graphic.Name] = [other.Name for other in feeding if str(other.ObjectType) not in _RECYCLES]
    return upstream


def find_loop(flowsheet: Net) -> list[str]:
    """The objects of one loop that no recycle block cuts, in the direction of flow, or nothing."""
    try:
        TopologicalSorter(sources(flowsheet)).prepare()
    except CycleError as error:
        return [flowsheet.SimulationObjects[key].GraphicObject.Tag for key in error.args[1][:-1]]
    return []


def arrange(flowsheet: Net, names: list[str]) -> None:
    """Draw the objects with these IDs from left to right in the order of flow, below any others."""
    graphics = {item.Name: item.GraphicObject for item in flowsheet.SimulationObjects.Values}
    top = max((g.Y + g.Height for name, g in graphics.items() if name not in names), default=0) + _MARGIN
    upstream, shapes = sources(flowsheet), {}
    for name in names:
        g = graphics[name]
        g.PositionConnectors()
        shapes[name] = layout.Shape(g.Tag, g.Width, g.Height, upstream[name], _rank(g), g.IsEnergyStream)
    for name, (x, y) in layout.middles(shapes, (_MARGIN, top)).items():
        g = graphics[name]
        g.X, g.Y = x - g.Width / 2, y - g.Height / 2
        g.PositionConnectors()


def _rank(graphic: Net) -> float:
    """How far down its unit the connector lies that feeds a stream."""
    if str(graphic.ObjectType) not in _STREAMS or not graphic.InputConnectors[0].IsAttached:
        return 0.0
    line = graphic.InputConnectors[0].AttachedConnector
    unit, index = line.AttachedFrom, line.AttachedFromConnectorIndex
    unit.PositionConnectors()
    return float((unit.OutputConnectors[index] if index >= 0 else unit.EnergyConnector).Position.Y - unit.Y)
