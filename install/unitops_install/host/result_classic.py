# The controls that show a result in the classic Windows interface.
import clr

clr.AddReference("System.Drawing")
clr.AddReference("System.Windows.Forms")

from System import Action, Array, Object
from System.Drawing import Color, Font, FontStyle, Image, Size, SystemColors
from System.IO import MemoryStream
from System.Windows import Forms

_FILL = Forms.DockStyle.Fill
_ACROSS = Forms.AnchorStyles.Left | Forms.AnchorStyles.Right


def replace(parent, control):
    old = list(parent.Controls)
    parent.Controls.Clear()
    control.Dock = _FILL
    parent.Controls.Add(control)
    for each in old:
        each.Dispose()


def _label(text):
    return Forms.Label(Text=text, AutoSize=True, UseMnemonic=False, Anchor=_ACROSS)


def _button(label, hint, handler, tips):
    button = Forms.Button(Text=label, AutoSize=True)
    button.Click += handler
    tips.SetToolTip(button, hint)
    return button


class Page(object):
    """Three columns: a label, a value and a unit."""

    def __init__(self):
        self.tips = Forms.ToolTip()
        self.rows = Forms.TableLayoutPanel(ColumnCount=3, AutoSize=True, Dock=Forms.DockStyle.Top)
        self.rows.ColumnStyles.Add(Forms.ColumnStyle(Forms.SizeType.Percent, 100))
        for _ in range(2):
            self.rows.ColumnStyles.Add(Forms.ColumnStyle(Forms.SizeType.AutoSize))
        self.rows.SuspendLayout()

    def _add(self, *controls):
        row = self.rows.RowCount
        self.rows.RowCount += 1
        for column, control in enumerate(controls):
            self.rows.Controls.Add(control, column, row)
        if len(controls) == 1:
            self.rows.SetColumnSpan(controls[0], 3)
        return controls[0]

    def finished(self):
        self.rows.ResumeLayout()
        page = Forms.Panel(AutoScroll=True)
        page.Controls.Add(self.rows)
        return page

    def heading(self, text):
        label = self._add(_label(text))
        label.Font, label.Margin = Font(label.Font, FontStyle.Bold), Forms.Padding(3, 10, 3, 3)

    def remark(self, text):
        self._add(_label(text)).Margin = Forms.Padding(3)

    def warning(self, text):
        self._add(_label(text)).ForeColor = Color.FromArgb(176, 84, 0)

    def figures(self, rows):
        for row in rows:
            label, value, unit = [_label(text) for text in row]
            value.Anchor = Forms.AnchorStyles.Right
            self._add(label, value, unit)

    def table(self, table):
        grid = self._add(_grid(table))
        grid.Anchor, grid.Height = _ACROSS, (len(table["rows"]) + 3) * grid.RowTemplate.Height

    def buttons(self, buttons):
        flow = self._add(Forms.FlowLayoutPanel(AutoSize=True, Anchor=_ACROSS))
        for label, hint, handler in buttons:
            flow.Controls.Add(_button(label, hint, handler, self.tips))


def _grid(table):
    grid = Forms.DataGridView(ReadOnly=True, AllowUserToAddRows=False, RowHeadersVisible=False)
    grid.BackgroundColor = SystemColors.Window
    grid.ColumnHeadersHeightSizeMode = Forms.DataGridViewColumnHeadersHeightSizeMode.AutoSize
    for heading, is_numeric in zip(table["headings"], table["numeric"]):
        column = Forms.DataGridViewTextBoxColumn(HeaderText=heading, FillWeight=1)
        column.SortMode = Forms.DataGridViewColumnSortMode.NotSortable
        if is_numeric:
            column.DefaultCellStyle.Alignment = Forms.DataGridViewContentAlignment.MiddleRight
        grid.Columns.Add(column)
    for row in table["rows"]:
        grid.Rows.Add(Array[Object](row))
    grid.AutoSizeColumnsMode = Forms.DataGridViewAutoSizeColumnsMode.AllCells
    return grid


def message(text):
    return Forms.Label(Text=text, UseMnemonic=False, Padding=Forms.Padding(12))


def table_view(table, copy):
    page = Page()
    page.heading(table["title"])
    if table["note"]:
        page.remark(table["note"])
    page.buttons([("Copy", "Copies the table, for a spreadsheet.", copy)])
    view, grid = page.finished(), _grid(table)
    grid.Dock = _FILL
    view.Controls.Add(grid)
    grid.BringToFront()  # the front control is docked last, so it takes the room that is left
    return view


def picture_view(png):
    picture = Forms.PictureBox(SizeMode=Forms.PictureBoxSizeMode.Zoom, BackColor=Color.White)
    picture.Image = Image.FromStream(MemoryStream(png))
    return picture


try:
    clr.AddReference("OxyPlot.WindowsForms")
    from OxyPlot.WindowsForms import PlotView

    def chart_view(model):
        return PlotView(Model=model, BackColor=Color.White)

except IOError:
    chart_view = None


class Window(object):
    def __init__(self, choose):
        self.names = Forms.ListBox(Dock=Forms.DockStyle.Left, Width=270, HorizontalScrollbar=True)
        self.names.SelectedIndexChanged += lambda sender, event: choose(self.names.SelectedIndex)
        self.body = Forms.Panel(Dock=_FILL)
        self.form = Forms.Form(ClientSize=Size(1100, 640), ShowIcon=False, Name="UnitOpsResults")
        for control in (self.body, Forms.Splitter(Dock=Forms.DockStyle.Left), self.names):
            self.form.Controls.Add(control)

    @property
    def is_closed(self):
        return self.form.IsDisposed

    def show(self):
        self.form.Show()
        self.form.Activate()

    def later(self, action):
        self.form.BeginInvoke(Action(action))

    def list(self, title, labels):
        self.form.Text = title
        self.names.Items.Clear()
        for label in labels:
            self.names.Items.Add(label)

    def select(self, index):
        self.names.SelectedIndex = index

    def display(self, control):
        replace(self.body, control)

    def copy(self, text):
        Forms.Clipboard.SetText(text)
