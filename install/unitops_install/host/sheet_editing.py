# Carries out a plan of worker/sheet_plan.py on a flowsheet: all of its steps, or none.
import link
import ports
import sheet_reading
import streams
from DWSIM.Drawing.SkiaSharp.GraphicObjects.Shapes import ExternalUnitOperationGraphic
from DWSIM.Interfaces import Enums
from DWSIM.Interfaces.Enums.GraphicObjects import ObjectType
from System import Enum


def carry_out(unit, steps):
    """Gives the steps that undo these. `unit` is any of ours that knows the flowsheet."""
    flowsheet = unit.target.FlowSheet
    # With DWSIM's own undo switched on, the plan is one entry there and not one for each step.
    options = flowsheet.FlowsheetOptions
    records = getattr(options, "EnabledUndoRedo", False)
    if records:
        flowsheet.RegisterSnapshot(Enums.SnapshotType.ObjectAddedOrRemoved)
        options.EnabledUndoRedo = False
    edit = _Edit(unit)
    try:
        edit.run(steps)
    except Exception as error:
        cause = link.explain(error)
        _Edit(unit).run(edit.inverse)
        raise link.Failure("the flowsheet was left as it was: %s" % cause)
    finally:
        if records:
            options.EnabledUndoRedo = True
    edit.mark_unsolved()
    return edit.inverse


class _Edit(object):
    """A step is the name of a method, and its arguments. Objects are named by their IDs."""

    def __init__(self, unit):
        self.unit = unit
        self.flowsheet = unit.target.FlowSheet
        self.objects = self.flowsheet.SimulationObjects
        self.inverse = []
        self.rewired = set()

    def run(self, steps):
        for step in steps:
            getattr(self, step[0])(*step[1:])

    def _undone_by(self, *step):
        self.inverse.insert(0, step)

    def _find(self, key):
        if not self.objects.ContainsKey(key):
            raise link.Failure("an object that it needs has been deleted.")
        return self.objects[key]

    def mark_unsolved(self):
        for key in self.rewired:
            graphic = self.objects[key].GraphicObject if self.objects.ContainsKey(key) else None
            if graphic and not str(graphic.ObjectType).endswith("Stream"):
                graphic.PositionConnectors()
                self.objects[key].Calculated = graphic.Calculated = False
                for other in ports.downstream(graphic):
                    other.Calculated = False

    # Objects

    def add(self, key, kind, tag, middle):
        # The ID stands in for the tag: DWSIM loops for ever on a tag that is taken and has no digit.
        self.flowsheet.AddObject(getattr(ObjectType, kind), int(middle[0]), int(middle[1]), key, key)
        self._undone_by("remove", key)
        self._finish(key, tag, middle)

    def add_ours(self, key, palette_key, tag, middle):
        """As `AddObjectToSurface` does, which each of DWSIM's windows declares in its own way."""
        item = self._palette()[palette_key].ReturnInstance("")
        graphic = ExternalUnitOperationGraphic(0, 0, 40, 40)
        graphic.Name = item.Name = key
        graphic.Description, graphic.Flowsheet = palette_key, self.flowsheet
        item.GraphicObject, graphic.Owner = graphic, item
        item.SetFlowsheet(self.flowsheet)
        graphic.CreateConnectors(0, 0)
        self.put_back(item)
        self._finish(key, tag, middle)

    def _palette(self):
        for name in ("AvailableExternalUnitOperations", "ExternalUnitOperations"):
            if hasattr(self.flowsheet, name):
                return getattr(self.flowsheet, name)
        raise link.Failure("this DWSIM does not let a plugin add units. Upgrade it.")

    def _finish(self, key, tag, middle):
        graphic = self.objects[key].GraphicObject
        graphic.Tag = tag
        graphic.X, graphic.Y = middle[0] - 0.5 * graphic.Width, middle[1] - 0.5 * graphic.Height
        graphic.PositionConnectors()

    def remove(self, key):
        """The classic window's own way disposes of the object, which then could not be put back."""
        if not self.objects.ContainsKey(key):
            return
        item = self.objects[key]
        for source, target, _, _ in sheet_reading.outline(self.flowsheet)["links"]:
            if key in (source, target):
                self.disconnect(source, target)
        item.CloseEditForm()
        self.objects.Remove(key)
        self.flowsheet.GraphicObjects.Remove(key)
        self.flowsheet.GetSurface().DeleteSelectedObject(item.GraphicObject)
        self._undone_by("put_back", item, self._corners())

    def _corners(self):
        return {item.Name: (item.GraphicObject.X, item.GraphicObject.Y) for item in self.objects.Values}

    def put_back(self, item, corners=()):
        """DWSIM pans by moving every object, so this one follows most of those that were at `corners`."""
        now = self._corners()
        for axis, name in enumerate("XY"):
            moves = sorted(now[key][axis] - corners[key][axis] for key in corners if key in now) or [0]
            setattr(item.GraphicObject, name, getattr(item.GraphicObject, name) + moves[len(moves) // 2])
        self.flowsheet.AddGraphicObject(item.GraphicObject)
        self.flowsheet.AddSimulationObject(item)
        self._undone_by("remove", item.GraphicObject.Name)

    def shift(self, key, right, down):
        graphic = self._find(key).GraphicObject
        graphic.X, graphic.Y = graphic.X + right, graphic.Y + down
        graphic.PositionConnectors()
        self._undone_by("shift", key, -right, -down)

    # Settings

    def assign(self, key, members):
        """By paths such as "GraphicObject.Tag". An enumeration's value is given by name."""
        item = self._find(key)
        for path in sorted(members):
            owner, names, value = item, path.split("."), members[path]
            for name in names[:-1]:
                owner = getattr(owner, name)
            before = getattr(owner, names[-1])
            if isinstance(before, Enum) and not isinstance(value, Enum):
                value = getattr(type(before), value)
            setattr(owner, names[-1], value)
            self._undone_by("assign", key, {path: before})
        item.GraphicObject.PositionConnectors()

    def assign_if_there(self, key, members):
        self.assign(key, {name: members[name] for name in members if hasattr(self._find(key), name)})

    def copy_member(self, key, name, source):
        self.assign(key, {name: getattr(self._find(source), name)})

    def set_parameters(self, key, text):
        item = self._find(key)
        before = item.GetPropertyValue("Parameters", None)
        item.SetPropertyValue("Parameters", text, None)
        self._undone_by("set_parameters", key, before)

    def copy_state(self, key, source):
        """Of a stream that the plan has added, and so with nothing to undo."""
        stream, original = self._find(key), self._find(source)
        if stream.GraphicObject.IsEnergyStream:
            stream.EnergyFlow = original.EnergyFlow
            return
        stream.Assign(original)
        stream.AssignProps(original)
        stream.SpecType = original.SpecType
        if original.GraphicObject.InputConnectors[0].IsAttached:
            stream.SpecType = Enums.StreamSpec.Pressure_and_Enthalpy

    def set_state(self, key, state, names):
        """Likewise."""
        stream = self._find(key)
        streams.write(stream, state, names, stream.PropertyPackage)

    # Connections

    def connect(self, source, target, source_port, target_port):
        one, other = self._find(source).GraphicObject, self._find(target).GraphicObject
        outlet = one.EnergyConnector if source_port < 0 else one.OutputConnectors[source_port]
        # DWSIM would mark one end as attached before it refuses the other.
        if outlet.IsAttached or other.InputConnectors[target_port].IsAttached:
            raise link.Failure(
                '"%s" cannot be joined to "%s", since a port is in use.' % (one.Tag, other.Tag)
            )
        self.flowsheet.ConnectObjects(one, other, source_port, target_port)
        self._undone_by("disconnect", source, target)
        self.rewired.update((source, target))

    def disconnect(self, source, target):
        if not (self.objects.ContainsKey(source) and self.objects.ContainsKey(target)):
            return
        one = self.objects[source].GraphicObject
        for found in [each for each in sheet_reading.links_from(one) if each[1] == target]:
            self.flowsheet.DisconnectObjects(one, self.objects[target].GraphicObject)
            self._undone_by("connect", *found)
            self.rewired.update((source, target))
