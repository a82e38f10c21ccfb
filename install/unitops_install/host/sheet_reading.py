# A flowsheet's objects and connections as plain data, for worker/sheet_plan.py.
import package
from System.Xml.Linq import XElement, XName

_COLUMNS = ("DistillationColumn", "AbsorptionColumn")


def links_from(graphic):
    """Each as `ConnectObjects` takes it: both IDs, and both ports. An energy connector is port -1."""
    connectors = list(enumerate(graphic.OutputConnectors)) + [(-1, graphic.EnergyConnector)]
    for index, connector in connectors:
        line = connector.AttachedConnector if connector.IsAttached else None
        if line is not None and line.AttachedFrom.Name == graphic.Name:
            yield [graphic.Name, line.AttachedTo.Name, index, line.AttachedToConnectorIndex]


def outline(flowsheet):
    """`drawings` are the boxes of tables, texts and charts."""
    objects, links = {}, []
    for item in flowsheet.SimulationObjects.Values:
        graphic = item.GraphicObject
        objects[graphic.Name] = {
            "tag": graphic.Tag,
            "kind": str(graphic.ObjectType),
            "box": _box(graphic),
            "active": graphic.Active,
        }
        links += links_from(graphic)
    others = [g for g in flowsheet.GetSurface().DrawingObjects if not g.IsConnector and g.Name not in objects]
    return {
        "objects": objects,
        "order": list(flowsheet.SimulationObjects.Keys),
        "links": links,
        "drawings": [_box(g) for g in others if str(g.ObjectType) != "GO_FloatingTable"],
    }


def _box(graphic):
    return [float(graphic.X), float(graphic.Y), float(graphic.Width), float(graphic.Height)]


def with_columns(flowsheet):
    """The outline, with the settings of DWSIM's own columns."""
    sheet = outline(flowsheet)
    keys = [key for key in sheet["order"] if sheet["objects"][key]["kind"] in _COLUMNS]
    sheet["columns"] = {key: _column(flowsheet.SimulationObjects[key]) for key in keys}
    sheet["compounds"] = [package.describe_compound(each) for each in flowsheet.SelectedCompounds.Values]
    return sheet


def _column(column):
    import column_solver

    objects, streams = column.FlowSheet.SimulationObjects, []
    duties = list(column.EnergyStreams.Values)
    listed = [duty.StreamID for duty in duties]
    # An old file has the reboiler's stream on an outlet, and DWSIM forgets which it is when it calculates.
    outlets = [link[1] for link in links_from(column.GraphicObject)]
    forgotten = [key for key in outlets if objects[key].GraphicObject.IsEnergyStream and key not in listed]
    for connection in list(column.MaterialStreams.Values) + duties:
        key = connection.StreamID or ""
        if not key and connection in duties:
            if not forgotten:
                continue
            key = forgotten.pop()
        stream = objects[key] if objects.ContainsKey(key) else None
        is_energy = stream is not None and stream.GraphicObject.IsEnergyStream
        streams.append(
            {
                "id": stream and stream.Name,
                "role": connection.StreamBehavior.ToString(),
                "stage": column.StageIndex(connection.AssociatedStage),
                "flow": stream
                and (stream.EnergyFlow if is_energy else stream.Phases[0].Properties.molarflow),
            }
        )
    is_whole = all(stream["id"] for stream in streams)
    return {
        "request": column_solver.describe(column, column_solver.AsEntered(column)) if is_whole else None,
        "streams": streams,
        "is_extractor": str(getattr(column, "OperationMode", "")) == "Extractor",
        "utilities": [utility.Name for utility in column.AttachedUtilities],
        "tray_spacing": getattr(column, "TraySpacing", None),
    }


def with_mentions(flowsheet, unloaded=()):
    """Also what else in the flowsheet's file refers to a column or an energy stream: its section and name.

    `unloaded` is the XML of sections that a flowsheet with no window does not hold.
    """
    sheet = with_columns(flowsheet)
    objects = sheet["objects"]
    keys = [key for key in objects if key in sheet["columns"] or objects[key]["kind"] == "EnergyStream"]
    sheet["mentions"] = {key: [] for key in keys}
    sheet["is_searched"] = not hasattr(flowsheet, "FormSurface")  # the classic window gives no XML of itself
    saved = list(flowsheet.SaveToXML().Root.Elements()) if sheet["is_searched"] else []
    sections = [(s.Name.LocalName, s.Elements()) for s in saved + [XElement.Parse(text) for text in unloaded]]
    for place, entries in sections or [("SimulationObjects", flowsheet.GetProcessData())]:
        for entry in entries:
            name = entry.Element(XName.Get("Name"))
            name, text = "" if name is None else name.Value, entry.ToString()
            if place == "GraphicObjects" and name in objects:
                continue  # a connection
            for key in keys:
                tag = objects[key]["tag"]  # by which a script finds an object
                is_named = place == "ScriptItems" and ('"%s"' % tag in text or "'%s'" % tag in text)
                if key != name and (key in text or is_named):
                    sheet["mentions"][key].append([place, name])
    return sheet
