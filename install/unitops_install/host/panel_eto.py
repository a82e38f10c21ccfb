# The editor's controls in the cross-platform interface of DWSIM 8 and 9.
import clr

clr.AddReference("Eto")
clr.AddReference("DWSIM.ExtensionMethods.Eto")

import window_thread
from DWSIM.GlobalSettings import Settings
from DWSIM.UI.Shared import Common
from Eto import Forms
from Eto.Drawing import Size
from System import Action, Environment, Object, Uri
from System.Collections.Generic import List
from System.Runtime.CompilerServices import ConditionalWeakTable
from System.Threading import Thread

_BOX_WIDTH = 110  # beside a long label DWSIM's own width runs out of the panel

_confined = ConditionalWeakTable[Object, Object]()  # by flowsheet


def _later(action):
    Forms.Application.Instance.AsyncInvoke(Action(action))


def confine_editors(flowsheet):
    """DWSIM rebuilds its open editors on the solver's thread after each pass of a recycle.

    That leaves GTK's tabs blank, or ends the program. This moves it to the window's thread, which calls.
    """
    update, own = getattr(flowsheet, "UpdateEditorPanels", None), Thread.CurrentThread.ManagedThreadId

    def confine(key):
        call = window_thread.confined(update, lambda: Thread.CurrentThread.ManagedThreadId != own, _later)
        flowsheet.UpdateEditorPanels = Action(call)
        return True

    if update is not None:
        _confined.GetValue(flowsheet, confine)


class Panel(object):
    def __init__(self, container):
        self.holder = Forms.Panel()
        self.rows = None
        self.on_enter = None
        container.Add(self.holder)

    def fill(self, add_controls):
        self.rows = Forms.DynamicLayout()
        add_controls()
        self.holder.Content = self.rows

    def later(self, action):
        _later(action)

    def show_results(self, results):
        import result_eto

        return result_eto.fill_tab(self.holder, lambda: results.page(result_eto))

    def heading(self, label):
        Common.CreateAndAddLabelRow(self.rows, label)

    def remark(self, text):
        Common.CreateAndAddDescriptionRow(self.rows, text)

    def note(self, text):
        # Its height is fixed, so that the boxes below stay put while the user types.
        area = Forms.TextArea(Text=text, ReadOnly=True, Wrap=True, Height=72)
        Common.CreateAndAddControlRow(self.rows, area)
        return lambda text: setattr(area, "Text", text)

    def text(self, control, changed):
        box = Common.CreateAndAddStringEditorRow(
            self.rows, control["label"], control["value"], lambda box, event: changed(box.Text)
        )
        box.ToolTip = control["help"]
        box.Size = Size(int(_BOX_WIDTH * Settings.UIScalingFactor), -1)  # to set Width flattens it on GTK
        box.KeyUp += self._key_up

    def _key_up(self, box, event):
        if event.Key == Forms.Keys.Enter:
            self.on_enter()

    def choice(self, control, changed):
        options = control["options"]

        def picked(box, event):
            if box.SelectedIndex >= 0:
                changed(options[box.SelectedIndex])

        box = Common.CreateAndAddDropDownRow(
            self.rows, control["label"], List[str](options), options.index(control["value"]), picked
        )
        box.ToolTip = control["help"]

    def flag(self, control, changed):
        box = Common.CreateAndAddCheckBoxRow(
            self.rows, control["label"], control["value"], lambda box, event: changed(bool(box.Checked))
        )
        box.ToolTip = control["help"]

    def button(self, control, changed):
        button = Common.CreateAndAddButtonRow(self.rows, control["label"], None, lambda *event: changed(None))
        button.ToolTip = control["help"]

    def ask_path(self, name, chosen):
        """Calls `chosen` with the file to be written, unless the user cancels."""
        dialog = Forms.SaveFileDialog(FileName=name)
        documents = Environment.GetFolderPath(Environment.SpecialFolder.Personal)
        if documents:  # or it starts in DWSIM's own folder
            dialog.Directory = Uri(documents)
        if dialog.ShowDialog(self.holder.ParentWindow) == Forms.DialogResult.Ok:
            chosen(dialog.FileName)
