# The controls that show a result in the interface of DWSIM 10.
import clr

clr.AddReference("Avalonia.Base")
clr.AddReference("Avalonia.Controls")

from Avalonia import Controls, Media, Thickness
from Avalonia.Controls.Primitives import ScrollBarVisibility
from Avalonia.Media.Imaging import Bitmap
from Avalonia.Threading import Dispatcher, DispatcherPriority
from System import Action
from System.IO import MemoryStream

chart_view = None  # DWSIM 10 has no control for OxyPlot, so a plot is shown as the report draws it

_RULE = Media.Color.FromArgb(90, 128, 128, 128)


def fill_tab(inside, make_page):
    """Whether there is a Results tab to fill, in the editor that holds the control `inside`."""
    tabs = inside.Parent
    while tabs is not None and not isinstance(tabs, Controls.TabControl):
        tabs = tabs.Parent
    for page in tabs.Items if tabs is not None else ():
        if page.Header == "Results":
            page.Content = make_page()
            return True
    return False


def _text(text, **more):
    return Controls.TextBlock(Text=text, TextWrapping=Media.TextWrapping.Wrap, **more)


def _button(label, hint, handler):
    button = Controls.Button(Content=label, Margin=Thickness(0, 0, 6, 4))
    button.Click += handler
    Controls.ToolTip.SetTip(button, hint)
    return button


def _cells(columns, rows, numeric, has_header):
    grid = Controls.Grid(ColumnDefinitions=Controls.ColumnDefinitions(columns))
    rule = Media.SolidColorBrush(_RULE, 1.0)
    for row, texts in enumerate(rows):
        grid.RowDefinitions.Add(Controls.RowDefinition(Controls.GridLength.Auto))
        for column, text in enumerate(texts):
            words = _text(text)
            if numeric[column]:
                words.TextAlignment = Media.TextAlignment.Right
            if has_header and row == 0:
                words.FontWeight = Media.FontWeight.Bold
            cell = Controls.Border(Child=words, Padding=Thickness(5, 2), BorderBrush=rule)
            cell.BorderThickness = Thickness(0, 0, 0, 1)
            Controls.Grid.SetRow(cell, row)
            Controls.Grid.SetColumn(cell, column)
            grid.Children.Add(cell)
    return grid


def _grid(table):
    columns = ",".join(["Auto"] * len(table["headings"]))
    grid = _cells(columns, [table["headings"]] + table["rows"], table["numeric"], True)
    grid.Margin = Thickness(0, 0, 16, 16)  # for the scroll bars, which lie over it
    return Controls.ScrollViewer(Content=grid, HorizontalScrollBarVisibility=ScrollBarVisibility.Auto)


class Page(object):
    def __init__(self):
        self.rows = Controls.StackPanel(Spacing=6, Margin=Thickness(8))

    def finished(self):
        return Controls.ScrollViewer(Content=self.rows)

    def heading(self, text):
        self.rows.Children.Add(_text(text, FontWeight=Media.FontWeight.Bold))

    def remark(self, text):
        self.rows.Children.Add(_text(text))

    def warning(self, text):
        self.rows.Children.Add(_text(text, Foreground=Media.Brushes.Chocolate))

    def figures(self, rows):
        self.rows.Children.Add(_cells("*,Auto,Auto", rows, (False, True, False), False))

    def table(self, table):
        self.rows.Children.Add(_grid(table))

    def buttons(self, buttons):
        row = Controls.WrapPanel()
        for button in buttons:
            row.Children.Add(_button(*button))
        self.rows.Children.Add(row)


def message(text):
    return _text(text, Margin=Thickness(12))


def _docked(side, dock, body):
    panel = Controls.DockPanel()
    Controls.DockPanel.SetDock(side, dock)
    panel.Children.Add(side)
    panel.Children.Add(body)
    return panel


def table_view(table, copy):
    page = Page()
    page.heading(table["title"])
    if table["note"]:
        page.remark(table["note"])
    page.buttons([("Copy", "Copies the table, for a spreadsheet.", copy)])
    return _docked(page.rows, Controls.Dock.Top, _grid(table))


def picture_view(png):
    return Controls.Border(
        Child=Controls.Image(Source=Bitmap(MemoryStream(png))), Background=Media.Brushes.White
    )


class Window(object):
    def __init__(self, choose):
        self.is_closed = False
        self.names, self.body = Controls.ListBox(Width=270), Controls.Border()
        self.names.SelectionChanged += lambda sender, event: choose(self.names.SelectedIndex)
        self.form = Controls.Window(Width=1100, Height=640)
        self.form.Content = _docked(self.names, Controls.Dock.Left, self.body)
        self.form.Closed += lambda sender, event: setattr(self, "is_closed", True)

    def show(self):
        self.form.Show()
        self.form.Activate()

    def later(self, action):
        Dispatcher.UIThread.Post(Action(action), DispatcherPriority.Background)

    def list(self, title, labels):
        self.form.Title = title
        self.names.Items.Clear()
        for label in labels:
            self.names.Items.Add(label)

    def select(self, index):
        self.names.SelectedIndex = index

    def display(self, control):
        self.body.Child = control

    def copy(self, text):
        self.form.Clipboard.SetTextAsync(text)
