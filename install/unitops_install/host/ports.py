# A unit's connectors. Saved flowsheets find them by position, which the manifest fixes.
from DWSIM.Drawing.SkiaSharp.GraphicObjects import ConnectionPoint
from DWSIM.DrawingTools.Point import Point
from DWSIM.Interfaces.Enums.GraphicObjects import ConType

_SIZE_OF_A_NEW_OBJECT = (40, 40)


def _sides(graphic, declared):
    return (
        (True, graphic.InputConnectors, declared["inputs"]),
        (False, graphic.OutputConnectors, declared["outputs"]),
    )


def create(graphic, declared):
    """Adds the connectors that are missing, and spreads the attached ones down each side."""
    if graphic.InputConnectors.Count == 0 and (graphic.Width, graphic.Height) == _SIZE_OF_A_NEW_OBJECT:
        graphic.Width, graphic.Height = declared["size"]
    graphic.EnergyConnector.Active = False
    for is_input, connectors, slots in _sides(graphic, declared):
        x = graphic.X if is_input else graphic.X + graphic.Width
        for slot in slots[connectors.Count :]:
            connector = ConnectionPoint()
            material = ConType.ConIn if is_input else ConType.ConOut
            connector.Type = ConType.ConEn if slot["energy"] else material
            connector.ConnectorName = slot["label"]
            connectors.Add(connector)
        _name_attached(connectors, slots)
        attached = []
        for connector, slot in zip(connectors, slots):
            connector.Position = Point(x, graphic.Y + 0.5 * graphic.Height)
            if connector.IsAttached:
                attached.append((slot["rank"], connector))
        attached.sort(key=lambda pair: pair[0])
        top, bottom = (0.3, 0.7) if is_input else (0.1, 0.9)
        if len(attached) > 1:
            for place, (_, connector) in enumerate(attached):
                height = top + (bottom - top) * place / (len(attached) - 1.0)
                connector.Position = Point(x, graphic.Y + height * graphic.Height)


def _name_attached(connectors, slots):
    """DWSIM's loader keeps a note of its own in an inlet's name, which it needs until that is attached."""
    for connector, slot in zip(connectors, slots):
        if connector.IsAttached:
            connector.ConnectorName = slot["label"]


class Port(object):
    """One connector, with the graphic of its stream or None."""

    def __init__(self, slot, is_input, index, connector):
        self.slot, self.label, self.is_energy = slot["slot"], slot["label"], slot["energy"]
        self.is_input, self.index, self.position = is_input, index, connector.Position
        line = connector.AttachedConnector if connector.IsAttached else None
        self.graphic = line and (line.AttachedFrom if is_input else line.AttachedTo)


def listed(graphic, declared, attached_only=True):
    _name_attached(graphic.InputConnectors, declared["inputs"])  # with no window nothing calls `create`
    return [
        Port(slot, is_input, index, connector)
        for is_input, connectors, slots in _sides(graphic, declared)
        for index, (connector, slot) in enumerate(zip(connectors, slots))
        if connector.IsAttached or not attached_only
    ]


def downstream(graphic):
    """The graphics of all the streams and units that depend on this one."""
    found, waiting = {graphic.Name: graphic}, [graphic]
    while waiting:
        source = waiting.pop()
        for connector in list(source.OutputConnectors) + [source.EnergyConnector]:
            line = connector.AttachedConnector if connector.IsAttached else None
            if line is not None and line.AttachedTo.Name not in found:
                found[line.AttachedTo.Name] = line.AttachedTo
                waiting.append(line.AttachedTo)
    return [other for name, other in found.items() if name != graphic.Name]
