# The classic Windows interface gives a unit no editor to fill, so this is the whole docked window.
import clr
import editor
import panel_classic
import ports
import result_classic

clr.AddReference("WeifenLuo.WinFormsUI.Docking")

from DWSIM.GlobalSettings import Settings
from DWSIM.Interfaces import IFlowsheet
from DWSIM.Interfaces.Enums.GraphicObjects import ObjectType
from System import Enum
from System.Windows import Forms
from WeifenLuo.WinFormsUI.Docking import DockContent, DockState

_NEW_STREAM = "(new stream)"


class Window(object):
    def __init__(self, unit):
        self.unit = unit
        self.target = unit.target
        self.flowsheet = unit.target.FlowSheet
        self.form = DockContent()
        self.form.ShowHint = Enum.ToObject(DockState, Settings.DefaultEditFormLocation)
        self.form.Tag = "ObjectEditor"  # DWSIM closes the oldest of the windows with this tag
        tabs = Forms.TabControl(Dock=Forms.DockStyle.Fill)
        pages = [Forms.TabPage(title) for title in ("Connections", "Properties", "Results")]
        for page in pages:
            tabs.TabPages.Add(page)
        self.events = panel_classic.Events(self.form)
        self.connections = panel_classic.Panel(pages[0], self.events)
        self.editor = editor.Editor(unit, panel_classic.Panel(pages[1], self.events, self._show_results))
        self.results_page = pages[2]
        self._show_results(unit.results)
        self.form.Controls.Add(tabs)

    def show(self):
        if self.form.Visible:
            self.refresh()
            self.form.Activate()
        else:
            self._rebuild()
            self.flowsheet.DisplayForm(self.form)

    def refresh(self):
        self.events.later(self._rebuild)

    def _rebuild(self):
        self.unit.notice_rewiring()
        self.form.Text = self.form.TabText = self.target.GraphicObject.Tag
        self.connections.fill(self._add_connections)
        self.editor.show()

    def _show_results(self, results):
        result_classic.replace(self.results_page, results.page(result_classic))
        return True

    def _add_connections(self):
        panel, graphic = self.connections, self.target.GraphicObject
        panel.heading(self.target.GetDisplayName())
        panel.text({"label": "Name", "value": graphic.Tag}, self._rename)
        packages = {package.Tag: package for package in self.flowsheet.PropertyPackages.Values}
        if packages:
            panel.choice(
                {
                    "label": "Property package",
                    "options": sorted(packages),
                    "value": self.target.PropertyPackage.Tag,
                },
                lambda tag: self._use_package(packages[tag]),
            )
        panel.heading("Streams")
        offered = set()  # of a repeated port's free slots only the first is shown
        for port in ports.listed(graphic, self.unit.declared, attached_only=False):
            family = port.slot.partition("[")[0]
            if port.graphic is None:
                if family in offered:
                    continue
                offered.add(family)
            self._add_port(port)

    def _use_package(self, package):
        self.target.PropertyPackage = package
        self.flowsheet.UpdateInterface()
        self.refresh()

    def _rename(self, tag):
        self.form.Text = self.form.TabText = self.target.GraphicObject.Tag = tag
        self.flowsheet.UpdateInterface()

    def _add_port(self, port):
        kind = ObjectType.EnergyStream if port.is_energy else ObjectType.MaterialStream
        free = {
            graphic.Tag: graphic
            for graphic in self.flowsheet.GraphicObjects.Values
            if graphic.ObjectType == kind
            and not (graphic.OutputConnectors if port.is_input else graphic.InputConnectors)[0].IsAttached
        }
        current = [port.graphic.Tag] if port.graphic else []
        options = [""] + current + sorted(free) + [_NEW_STREAM]

        def picked(tag):
            try:
                if tag not in current:
                    self._connect(port, self._new_stream(port, kind) if tag == _NEW_STREAM else free.get(tag))
            except Exception as error:
                self.flowsheet.ShowMessage(str(error), IFlowsheet.MessageType.GeneralError)
            self.flowsheet.UpdateInterface()
            self.refresh()

        self.connections.choice(
            {"label": port.label, "options": options, "value": (current or [""])[0]}, picked
        )

    def _new_stream(self, port, kind):
        graphic = self.target.GraphicObject
        neighbours = len([other for other in self.unit.attached() if other.is_input == port.is_input])
        x = graphic.X - 80 if port.is_input else graphic.X + graphic.Width + 60
        return self.flowsheet.AddObject(kind, int(x), int(graphic.Y + 45 * neighbours), "").GraphicObject

    def _connect(self, port, stream):
        graphic = self.target.GraphicObject
        if port.graphic:
            self.flowsheet.DisconnectObjects(
                *((port.graphic, graphic) if port.is_input else (graphic, port.graphic))
            )
        if stream and port.is_input:
            self.flowsheet.ConnectObjects(stream, graphic, 0, port.index)
        elif stream:
            self.flowsheet.ConnectObjects(graphic, stream, port.index, 0)
