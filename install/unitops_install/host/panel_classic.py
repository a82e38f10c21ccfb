# The editor's controls in the classic Windows interface.
import clr

clr.AddReference("System.Drawing")
clr.AddReference("System.Windows.Forms")

from System import Action
from System.Drawing import Font, FontStyle, Point
from System.Windows import Forms


class Events(object):
    """Keeps a window from being rebuilt while an event of one of its controls runs.

    DWSIM refreshes editors from inside calls such as `ConnectObjects`, and may pump messages there. To
    dispose of a ComboBox in its own event can crash .NET Framework (dotnet/winforms #13671).
    """

    def __init__(self, form):
        self.form = form
        self.depth = 0
        self.waiting = []

    def guarded(self, action):
        def handler(sender, event):
            self.depth += 1
            try:
                action()
            finally:
                self.depth -= 1
                self._post()

        return handler

    def later(self, action):
        """From any thread. An action that is waiting already runs once."""
        if action not in self.waiting:
            self.waiting.append(action)
        self._post()

    def _post(self):
        if self.waiting and self.form.IsHandleCreated and not self.form.IsDisposed:
            self.form.BeginInvoke(Action(self._run))

    def _run(self):
        while self.waiting and not self.depth and not self.form.IsDisposed:
            self.waiting.pop(0)()


class Panel(object):
    """Two columns, of labels and of controls, that scroll inside `page`."""

    def __init__(self, page, events, show_results=None):
        self.page = page
        self.later, self.guarded = events.later, events.guarded
        self.show_results = show_results
        self.on_enter = lambda: None
        self.page.AutoScroll = True
        self.tips = Forms.ToolTip()
        self.table = None

    def fill(self, add_controls):
        old, scrolled = self.table, self.page.AutoScrollPosition
        self.table = Forms.TableLayoutPanel(ColumnCount=2, AutoSize=True, Dock=Forms.DockStyle.Top)
        for share in (55, 45):
            self.table.ColumnStyles.Add(Forms.ColumnStyle(Forms.SizeType.Percent, share))
        self.table.SuspendLayout()
        add_controls()
        self.table.ResumeLayout()
        self.page.Controls.Clear()
        self.page.Controls.Add(self.table)
        self.page.AutoScrollPosition = Point(0, -scrolled.Y)
        if old is not None:
            old.Dispose()

    def _add(self, widget, control=None):
        row = self.table.RowCount
        self.table.RowCount += 1
        widget.Anchor = Forms.AnchorStyles.Left | Forms.AnchorStyles.Right
        if control is None:
            self.table.Controls.Add(widget, 0, row)
            self.table.SetColumnSpan(widget, 2)
            return
        label = Forms.Label(Text=control["label"], AutoSize=True, UseMnemonic=False)
        label.Anchor = Forms.AnchorStyles.Left
        self.table.Controls.Add(label, 0, row)
        self.table.Controls.Add(widget, 1, row)
        self.tips.SetToolTip(widget, control.get("help"))

    def heading(self, label):
        widget = Forms.Label(Text=label, AutoSize=True, UseMnemonic=False, Margin=Forms.Padding(3, 10, 3, 3))
        widget.Font = Font(self.page.Font, FontStyle.Bold)
        self._add(widget)

    def remark(self, text):
        self._add(Forms.Label(Text=text, AutoSize=True, UseMnemonic=False))

    def note(self, text):
        box = Forms.TextBox(Multiline=True, ReadOnly=True, ScrollBars=Forms.ScrollBars.Vertical)
        box.Height = 5 * self.page.Font.Height

        def set_text(text):
            box.Text = text.replace("\n", "\r\n")

        set_text(text)
        self._add(box)
        return set_text

    def text(self, control, changed):
        box = Forms.TextBox(Text=control["value"])

        def pressed(sender, event):
            if event.KeyCode == Forms.Keys.Enter:
                event.SuppressKeyPress = True  # or Windows beeps
                self.guarded(self.on_enter)(sender, event)

        box.TextChanged += self.guarded(lambda: changed(box.Text))
        box.KeyDown += pressed
        self._add(box, control)

    def choice(self, control, changed):
        options = control["options"]
        box = Forms.ComboBox(DropDownStyle=Forms.ComboBoxStyle.DropDownList)
        for option in options:
            box.Items.Add(option)
        box.SelectedIndex = options.index(control["value"])
        box.SelectedIndexChanged += self.guarded(lambda: changed(options[box.SelectedIndex]))
        self._add(box, control)

    def flag(self, control, changed):
        box = Forms.CheckBox(Checked=control["value"])
        box.CheckedChanged += self.guarded(lambda: changed(box.Checked))
        self._add(box, control)

    def button(self, control, changed):
        button = Forms.Button(Text=control["label"], AutoSize=True, UseMnemonic=False)
        button.Click += self.guarded(lambda: changed(None))
        self.tips.SetToolTip(button, control["help"])
        self._add(button)

    def ask_path(self, name, chosen):
        """Calls `chosen` with the file to be written, unless the user cancels."""
        pattern = "*." + name.rpartition(".")[2]
        with Forms.SaveFileDialog(FileName=name, Filter="%s|%s" % (pattern, pattern)) as dialog:
            if dialog.ShowDialog() == Forms.DialogResult.OK:
                chosen(dialog.FileName)
