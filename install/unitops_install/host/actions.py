# The buttons of a unit's editor. worker/actions.py says which there are, and what each is to do.
import link
import sheet_editing
import sheet_reading
from DWSIM.GlobalSettings import Settings
from DWSIM.Interfaces import IFlowsheet
from System import Action, Convert, Guid
from System.Diagnostics import Process, ProcessStartInfo, Stopwatch
from System.IO import Directory, File, Path
from System.Threading import CancellationTokenSource, Thread, ThreadStart

UNDO = "undo"
PROPERTIES, RESULTS = "Properties", "Results"
_MESSAGE_SECONDS = 5  # a change rebuilds the editor several times. A later rebuild drops its message
_OPENER_MILLISECONDS = 1000  # one that fails does so at once. One that works may last as long as the browser
_VIEW_SHARE = 0.93  # DWSIM's zoom leaves no room for the labels under the lowest stream


class Actions(object):
    """Those of one unit. They outlast its editors, which DWSIM builds anew after each solve."""

    def __init__(self, unit):
        self.unit = unit
        self.history = []  # of each change to the flowsheet: its name, the steps that undo it, if it zooms
        self.chosen = {}  # the option of each list, by its label
        self.message = ""
        self.tab = PROPERTIES  # of the button that gave the message
        self.shown = Stopwatch()  # since the message first was
        self.is_busy = False

    def offered(self):
        fields = {"result": self.unit.result}
        controls = self.unit.ask("actions", **self._about(sheet_reading.outline, fields))["controls"]
        if self.history:
            label = "Undo: %s" % self.history[-1][0]
            controls.append({"name": UNDO, "label": label, "help": "", "options": []})
        return controls

    def _about(self, read, fields):
        graphic = self.unit.target.GraphicObject
        return dict(fields, sheet=read(self.unit.target.FlowSheet), id=graphic.Name, tag=graphic.Tag)

    def _question(self, name, option):
        """A function that gets the worker's reply, and that needs no window's thread."""
        if name == UNDO:
            if not self.history:
                raise link.Failure("there is nothing to undo.")
            return dict
        control = next((control for control in self.offered() if control["name"] == name), {})
        has_inlets = self.unit.result or control.get("reads_inlets")
        fields, host = self.unit.calculation() if has_inlets else ({}, None)
        fields.update(action=name, option=option, result=self.unit.result)
        read = sheet_reading.with_mentions if control.get("reads_columns") else sheet_reading.outline
        request = self.unit.request(**self._about(read, fields))
        _forget_stop()
        return lambda: link.request("action", request, host)

    def _carry_out(self, name, reply):
        """Changes the flowsheet, and gives what to tell the user."""
        if name == UNDO:
            sheet_editing.carry_out(self.unit, self.history[-1][1])
            return "Undone: %s." % self.history.pop()[0]
        if reply.get("steps"):
            inverse = sheet_editing.carry_out(self.unit, reply["steps"])
            self.history.append((reply["change"], inverse, reply.get("zooms_out")))
        target = self.unit.target
        for warning in reply.get("warnings", ()):
            text = "%s: %s" % (target.GraphicObject.Tag, warning)
            target.FlowSheet.ShowMessage(text, IFlowsheet.MessageType.Warning)
        return "\n".join([reply.get("message", "")] + reply.get("warnings", [])).strip()

    # With no window

    def from_script(self, request):
        flowsheet = self.unit.target.FlowSheet
        if request["do"] == "describe":
            if request["sections"] is None:
                return sheet_reading.with_columns(flowsheet)
            return sheet_reading.with_mentions(flowsheet, request["sections"])
        if request["do"] == "edit":
            return len(sheet_editing.carry_out(self.unit, request["steps"]))
        if request["do"] == "list":
            return self.offered()
        reply = self._question(request["action"], request["option"])()
        return {"message": self._carry_out(request["action"], reply), "file": reply.get("file")}

    # In an editor

    def current_message(self, tab):
        if self.shown.Elapsed.TotalSeconds > _MESSAGE_SECONDS and not self.is_busy:
            self.message = ""
        if self.message:
            self.shown.Start()
        return self.message if tab == self.tab or self.is_busy else ""  # no button of either tab works then

    def add_to(self, panel):
        controls, lists = [], set()
        try:
            controls = self.offered()
        except Exception as error:  # the settings below must still be shown
            panel.remark(link.explain(error))
        for control in controls:
            if control.get("tab") == RESULTS:
                continue
            label = control["option_label"] if control["options"] else None
            if label and label not in lists:
                lists.add(label)
                self._add_list(panel, control, label)
            panel.button(control, self._presser(panel, control["name"], label))
        message = self.current_message(PROPERTIES)
        if message:
            panel.remark(message)

    def of_results(self):
        """The label, the help and the function of each button of the Results tab."""
        return [
            (
                each["label"],
                each["help"],
                lambda name=each["name"]: self._press(self.unit.editor.panel, RESULTS, name, None),
            )
            for each in self.offered()
            if each.get("tab") == RESULTS
        ]

    def _add_list(self, panel, control, label):
        if self.chosen.get(label) not in control["options"]:
            self.chosen[label] = control["options"][0]
        choice = dict(control, label=label, value=self.chosen[label], help="")
        panel.choice(choice, lambda option: self.chosen.update({label: option}))

    def _presser(self, panel, name, label):
        return lambda value: self._press(panel, PROPERTIES, name, self.chosen.get(label))

    def _press(self, panel, tab, name, option):
        """The worker may have a search to repeat, so the window does not wait for it."""

        def wait():
            try:
                reply = question()
                finish = Action(lambda: self._finish(panel, name, reply))
            except Exception as error:
                cause = link.explain(error)
                finish = Action(lambda: self._fail(cause))
            self.is_busy = False
            try:
                self.unit.target.FlowSheet.RunCodeOnUIThread(finish)
            except Exception:  # the flowsheet was closed; to raise on this thread would end DWSIM
                pass

        if self.is_busy:
            return
        self.tab = tab
        try:
            question = self._question(name, option)
        except Exception as error:
            self._fail(link.explain(error))
            return
        self.is_busy = True
        self._say("Working...")
        Thread(ThreadStart(wait), IsBackground=True).Start()

    def _finish(self, panel, name, reply):
        flowsheet, file = self.unit.target.FlowSheet, reply.get("file")
        try:
            changes = name == UNDO or reply.get("steps")
            if changes and Settings.CalculatorBusy:
                raise link.Failure("the flowsheet is being solved. Try again when that has ended.")
            zooms_out = self.history[-1][2] if name == UNDO else reply.get("zooms_out")
            message = self._carry_out(name, reply)
            if zooms_out:
                _zoom_out(flowsheet)
            if changes:
                flowsheet.UpdateInterface()
                flowsheet.UpdateOpenEditForms()
            if file and file["open"]:
                message = ("%s\n%s" % (_open(file), message)).strip()
            self._say(message)
            if file and not file["open"]:
                panel.ask_path(file["name"], lambda path: self._save(file, path, message))
        except Exception as error:
            self._fail(link.explain(error))

    def _save(self, file, path, message):
        try:
            File.WriteAllBytes(path, Convert.FromBase64String(file["content"]))
            self._say(("Wrote %s.\n%s" % (path, message)).strip())
        except Exception as error:
            self._fail('"%s" cannot be written: %s' % (path, error))

    def _fail(self, cause):
        target = self.unit.target
        text = "%s: %s" % (target.GraphicObject.Tag, cause)
        target.FlowSheet.ShowMessage(text, IFlowsheet.MessageType.GeneralError)
        self._say(cause[:1].upper() + cause[1:])

    def _say(self, message):
        self.message = message
        self.shown.Reset()
        if self.unit.editor:
            self.unit.editor.refresh()


def _forget_stop():
    """A stop outside a solve stands until the next one starts, and would end every button's work."""
    if Settings.CalculatorBusy:
        return
    Settings.CalculatorStopRequested, source = False, Settings.TaskCancellationTokenSource
    if source is not None and source.IsCancellationRequested:
        Settings.TaskCancellationTokenSource = CancellationTokenSource()


def _zoom_out(flowsheet):
    size = flowsheet.GetFlowsheetSurfaceWidth(), flowsheet.GetFlowsheetSurfaceHeight()
    view = getattr(flowsheet, "FlowsheetControl", None)  # the cross-platform window's, whose size is current
    if view is not None:
        size = int(view.Width * Settings.DpiScale), int(view.Height * Settings.DpiScale)
    surface = flowsheet.GetSurface()
    closest = max(surface.Zoom, 1.0)  # a small drawing is not blown up to fill the view
    for _ in range(2):  # as DWSIM's own button does
        surface.ZoomAll(*size)
    surface.Zoom = min(_VIEW_SHARE * surface.Zoom, closest)


def _open(file):
    """In the system's own program for it: DWSIM 10 has no browser."""
    folder = Directory.CreateDirectory(Path.Combine(Path.GetTempPath(), "unitops-%s" % Guid.NewGuid()))
    path = Path.Combine(folder.FullName, file["name"])
    File.WriteAllBytes(path, Convert.FromBase64String(file["content"]))
    try:
        is_opened = _start_viewer(path)
    except Exception:
        is_opened = False
    return ("Opened %s." if is_opened else "No program opens it. It is in %s.") % path


def _start_viewer(path):
    """Mono 6.8's `UseShellExecute` tries to run the file itself, and gives up with "Access denied"."""
    if Path.DirectorySeparatorChar == "\\":
        Process.Start(ProcessStartInfo(path, UseShellExecute=True))
        return True
    opener = "open" if Directory.Exists("/System/Library") else "xdg-open"
    process = Process.Start(ProcessStartInfo(opener, '"%s"' % path, UseShellExecute=False))
    return not process.WaitForExit(_OPENER_MILLISECONDS) or process.ExitCode == 0
