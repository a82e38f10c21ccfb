# The controls that show a result in the cross-platform interface of DWSIM 8 and 9.
import clr

clr.AddReference("Eto")
clr.AddReference("Eto.OxyPlot")
clr.AddReference("DWSIM.ExtensionMethods.Eto")

from DWSIM.UI.Shared import Common
from Eto import Drawing, Forms
from Eto.OxyPlot import Plot
from System import Action, Array, Object

_TEXT_WIDTH = 280  # DWSIM's editor is this narrow, and GTK wraps a label only at a width that is set
_WARNING = Drawing.Color.FromArgb(176, 84, 0)


def fill_tab(inside, make_page):
    """Whether there is a Results tab to fill, in the editor that holds the control `inside`."""
    tabs = inside.Parent
    while tabs is not None and not isinstance(tabs, Forms.DocumentControl):
        tabs = tabs.Parent
    for page in tabs.Pages if tabs is not None else ():
        if page.Text == "Results":
            page.Content = make_page()
            return True
    return False


def _font():
    return Drawing.Font(Drawing.SystemFont.Default, Common.GetEditorFontSize())


def _label(text, **more):
    return Forms.Label(Text=text.replace("&", "&&"), Font=_font(), **more)


def _row(*controls):
    row = Forms.TableRow()
    for control, stretches in controls:
        row.Cells.Add(Forms.TableCell(control, stretches))
    return row


def _stack(spacing):
    return Forms.TableLayout(Spacing=Drawing.Size(6, spacing))


class Page(object):
    def __init__(self):
        self.rows = _stack(6)
        self.rows.Padding = Drawing.Padding(8)

    def _add(self, control):
        self.rows.Rows.Add(_row((control, True)))

    def finished(self):
        self.rows.Rows.Add(Forms.TableRow(ScaleHeight=True))
        return Forms.Scrollable(Content=self.rows)

    def heading(self, text):
        label = _label(text, Width=_TEXT_WIDTH)
        label.Font = Drawing.Font(Drawing.SystemFont.Bold, Common.GetEditorFontSize())
        self._add(label)

    def remark(self, text):
        self._add(_label(text, Width=_TEXT_WIDTH))

    def warning(self, text):
        self._add(_label(text, Width=_TEXT_WIDTH, TextColor=_WARNING))

    def figures(self, rows):
        layout = _stack(2)
        for label, value, unit in rows:
            number = _label(value, TextAlignment=Forms.TextAlignment.Right)
            layout.Rows.Add(_row((_label(label, Width=130), True), (number, False), (_label(unit), False)))
        self._add(layout)

    def table(self, table):
        grid = _grid(table)
        grid.Size = Drawing.Size(_TEXT_WIDTH, 52 + 24 * len(table["rows"]))
        self._add(grid)

    def buttons(self, buttons):
        layout = _stack(4)
        for first in range(0, len(buttons), 2):
            made = []
            for label, hint, handler in buttons[first : first + 2]:
                made.append(Forms.Button(Text=label, ToolTip=hint, Font=_font()))
                made[-1].Click += handler
            layout.Rows.Add(_row(*[(button, True) for button in made]))
        self._add(layout)


def _grid(table):
    grid = Forms.GridView()  # IronPython takes no keywords for a class that has a generic twin
    grid.GridLines, platform = Forms.GridLines.Both, Forms.Application.Instance.Platform
    for index, heading in enumerate(table["headings"]):
        if platform.IsGtk or platform.IsWpf:  # in a header they take an underscore for a shortcut's mark
            heading = heading.replace("_", "__")
        cell = Forms.TextBoxCell(index)
        if table["numeric"][index]:
            cell.TextAlignment = Forms.TextAlignment.Right
        grid.Columns.Add(Forms.GridColumn(HeaderText=heading, DataCell=cell, AutoSize=True, Editable=False))
    grid.DataStore = Array[Object]([Forms.GridItem(Array[Object](row)) for row in table["rows"]])
    return grid


def message(text):
    return Forms.Panel(Content=_label(text), Padding=Drawing.Padding(12))


def table_view(table, copy):
    button = Forms.Button(Text="Copy", ToolTip="Copies the table, for a spreadsheet.")
    button.Click += copy
    top, layout = _stack(0), _stack(6)
    top.Rows.Add(
        _row(
            (_label(table["title"], VerticalAlignment=Forms.VerticalAlignment.Center), True), (button, False)
        )
    )
    layout.Rows.Add(_row((top, True)))
    if table["note"]:
        layout.Rows.Add(_row((_label(table["note"], Width=640), True)))
    body = _row((_grid(table), True))
    body.ScaleHeight = True
    layout.Rows.Add(body)
    return layout


def chart_view(model):
    return Plot(Model=model, BackgroundColor=Drawing.Colors.White)


class Window(object):
    def __init__(self, choose):
        self.is_closed = False
        self.names, self.body = Forms.ListBox(Width=270), Forms.Panel()
        self.names.SelectedIndexChanged += lambda sender, event: choose(self.names.SelectedIndex)
        layout = _stack(0)
        layout.Padding = Drawing.Padding(8)
        layout.Rows.Add(_row((self.names, False), (self.body, True)))
        self.form = Forms.Form(Content=layout, ClientSize=Drawing.Size(1100, 640))
        self.form.Closed += lambda sender, event: setattr(self, "is_closed", True)

    def show(self):
        self.form.Show()
        self.form.BringToFront()

    def later(self, action):
        Forms.Application.Instance.AsyncInvoke(Action(action))

    def list(self, title, labels):
        self.form.Title = title
        self.names.SelectedIndex = -1
        self.names.Items.Clear()
        for label in labels:
            self.names.Items.Add(Forms.ListItem(Text=label))

    def select(self, index):
        self.names.SelectedIndex = index

    def display(self, control):
        self.body.Content = control

    def copy(self, text):
        Forms.Clipboard().Text = text
