# The editor's controls in the interface of DWSIM 10.
import clr

clr.AddReference("Avalonia.Base")
clr.AddReference("Avalonia.Controls")
clr.AddReference("DWSIM.UI.Shared.Avalonia")

from Avalonia.Controls import ToolTip, TopLevel
from Avalonia.Input import Key
from Avalonia.Platform.Storage import FilePickerSaveOptions, StorageProviderExtensions
from Avalonia.Threading import Dispatcher, DispatcherPriority
from DWSIM.UI.Shared.Avalonia import AvaloniaEditorExtensions as Rows
from DWSIM.UI.Shared.Avalonia import AvaloniaEditorPanel
from System import Action
from System.Collections.Generic import List


class Panel(object):
    def __init__(self, container):
        self.rows = AvaloniaEditorPanel()
        self.on_enter = None
        # Inside DWSIM's panel and not on it, where each key that is typed would start the solver.
        container.Children.Add(self.rows)

    def fill(self, add_controls):
        self.rows.Children.Clear()
        add_controls()

    def later(self, action):
        Dispatcher.UIThread.Post(Action(action), DispatcherPriority.Background)

    def show_results(self, results):
        import result_avalonia

        return result_avalonia.fill_tab(self.rows, lambda: results.page(result_avalonia))

    def heading(self, label):
        Rows.CreateAndAddLabelRow(self.rows, label)

    def remark(self, text):
        Rows.CreateAndAddDescriptionRow(self.rows, text)

    def note(self, text):
        block = Rows.CreateAndAddDescriptionRow(self.rows, text)
        return lambda text: setattr(block, "Text", text)

    def text(self, control, changed):
        box = Rows.CreateAndAddStringEditorRow(
            self.rows, control["label"], control["value"], lambda box, event: changed(box.Text or "")
        )

        def pressed(sender, event):
            if event.Key == Key.Enter:
                changed(box.Text or "")  # Avalonia reports a change of text late
                self.on_enter()

        box.KeyDown += pressed
        ToolTip.SetTip(box, control["help"] or None)

    def choice(self, control, changed):
        options = control["options"]

        def picked(box, event):
            if box.SelectedIndex >= 0:
                changed(options[box.SelectedIndex])

        box = Rows.CreateAndAddDropDownRow(
            self.rows, control["label"], List[str](options), options.index(control["value"]), picked
        )
        ToolTip.SetTip(box, control["help"] or None)

    def flag(self, control, changed):
        box = Rows.CreateAndAddCheckBoxRow(
            self.rows, control["label"], control["value"], lambda box, event: changed(bool(box.IsChecked))
        )
        ToolTip.SetTip(box, control["help"] or None)

    def button(self, control, changed):
        button = Rows.CreateAndAddButtonRow(self.rows, control["label"], None, lambda *event: changed(None))
        ToolTip.SetTip(button, control["help"] or None)

    def ask_path(self, name, chosen):
        """Calls `chosen` with the file to be written, unless the user cancels."""

        def answered():
            if not (asked.IsFaulted or asked.IsCanceled) and asked.Result is not None:
                chosen(StorageProviderExtensions.TryGetLocalPath(asked.Result))

        options = FilePickerSaveOptions(SuggestedFileName=name, DefaultExtension=name.rpartition(".")[2])
        asked = TopLevel.GetTopLevel(self.rows).StorageProvider.SaveFilePickerAsync(options)
        asked.GetAwaiter().OnCompleted(Action(answered))
