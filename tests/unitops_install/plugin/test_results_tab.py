"""The Results tab with the real controls of the classic interface and of Avalonia, outside DWSIM's window."""

import os
import sys
import time
from pathlib import Path

import pytest

from unitops import Column
from unitops_install import runtime
from unitops_install.runtime import concrete, net
from unitops_install.scripting import DwsimFlowsheet

pytestmark = pytest.mark.dwsim


@pytest.fixture
def column(lpg, base_column):
    sheet = DwsimFlowsheet.from_model(lpg)
    sheet.add_stream("feed", flows={"propane": 50, "n-butane": 50}, pressure=1.2e6, vapor_fraction=0)
    unit = sheet.add_unit("T", Column(**base_column), {"feeds[0]": "feed", "top": "LPG", "bottom": "Butane"})
    sheet.native.FlowsheetOptions.SelectedUnitSystem = net("DWSIM.SharedClasses.SystemsOfUnits").SI()
    sheet.solve()
    return unit


def descendants(control, children):
    control = concrete(control)
    return [control, *(found for child in children(control) for found in descendants(child, children))]


class Classic:
    def __init__(self, dwsim, column):
        if dwsim.runtime == "coreclr" or not (dwsim.folder / "WeifenLuo.WinFormsUI.Docking.dll").exists():
            pytest.skip("this DWSIM has no classic interface")
        if sys.platform != "win32" and not os.environ.get("DISPLAY"):
            pytest.skip("Windows Forms needs a screen")
        column.native.DisplayEditForm()
        self.kinds, editor = net("System.Windows.Forms"), concrete(column.native.GetEditingForm())
        editor.Show()
        concrete(editor.Controls[0]).SelectedIndex = 2
        _, self.properties, self.results = list(concrete(editor.Controls[0]).TabPages)[:3]

    def shown(self, parent, kind):
        self.kinds.Application.DoEvents()
        return [found for found in descendants(parent, lambda c: c.Controls) if isinstance(found, kind)]

    def texts(self, tab):
        return [label.Text for label in self.shown(tab, self.kinds.Label)]

    def buttons(self, tab):
        return {button.Text: button.PerformClick for button in self.shown(tab, self.kinds.Button)}


class Avalonia:
    def __init__(self, dwsim, column):
        name = "DWSIM.UI.Shared.Avalonia"
        if not (dwsim.folder / f"{name}.dll").exists():
            pytest.skip("this DWSIM has no Avalonia interface")
        engine = runtime.load(dwsim)
        engine.type("Avalonia.Base", "Avalonia.Threading.Dispatcher")
        engine.type("Avalonia.Controls", "Avalonia.Controls.Control")
        panel = net("System").Activator.CreateInstance(engine.type(name, f"{name}.AvaloniaEditorPanel"))
        column.native.PopulateEditorPanel(panel)
        self.kinds = kinds = net("Avalonia.Controls")
        self.tabs, self.properties, self.results = kinds.TabControl(), kinds.TabItem(), kinds.TabItem()
        self.properties.Content, self.results.Header = panel, "Results"
        for tab in (self.properties, self.results):
            self.tabs.Items.Add(tab)

    def shown(self, parent, kind):
        net("Avalonia.Threading").Dispatcher.UIThread.RunJobs()
        children = net("Avalonia.LogicalTree").LogicalExtensions.GetLogicalChildren
        return [found for found in descendants(parent, children) if isinstance(found, kind)]

    def texts(self, tab):
        return [block.Text for block in self.shown(tab, self.kinds.TextBlock)]

    def buttons(self, tab):
        click = net("Avalonia.Interactivity").RoutedEventArgs(self.kinds.Button.ClickEvent)
        return {b.Content: lambda b=b: b.RaiseEvent(click) for b in self.shown(tab, self.kinds.Button)}


@pytest.fixture(params=[Classic, Avalonia])
def open_editor(request, dwsim, column):
    yield lambda: request.param(dwsim, column)
    column.native.CloseEditForm()


@pytest.fixture
def opener(tmp_path):
    """A stand-in for the desktop's own. It notes what it is given, and ends with the status in a file."""
    if sys.platform != "linux":
        pytest.skip("only Linux finds its opener on the PATH")
    script, environment = tmp_path / "xdg-open", net("System").Environment
    script.write_text(f'#!/bin/sh\necho "$1" > "{tmp_path}/given"\nexit $(cat "{tmp_path}/status")\n')
    script.chmod(0o755)
    before = environment.GetEnvironmentVariable("PATH")
    environment.SetEnvironmentVariable("PATH", f"{tmp_path}:{before}")
    yield tmp_path
    environment.SetEnvironmentVariable("PATH", before)


@pytest.mark.parametrize(("status", "words"), [(0, "Opened "), (3, "No program opens it. It is in ")])
def test_the_report_goes_to_the_desktops_opener_and_only_its_own_tab_says_so(
    column, open_editor, opener, status, words
):
    (opener / "status").write_text(str(status))
    column.native.GraphicObject.Tag = "Bob's $plitter"
    editor, end = open_editor(), time.monotonic() + 120
    editor.buttons(editor.results)["Open report"]()
    while not (said := [text for text in editor.texts(editor.results) if text.endswith(".html.")]):
        assert time.monotonic() < end
        time.sleep(0.1)
    page = Path((opener / "given").read_text().strip())
    assert (page.name, said) == ("Bob's $plitter.html", [f"{words}{page}."])
    assert "Reboiler duty" in page.read_text("utf-8")
    assert said[0] not in editor.texts(editor.properties)


def test_a_unit_with_no_result_can_still_be_saved_as_a_case(column, open_editor):
    column.set_property("stages", 22)
    editor = open_editor()
    assert list(editor.buttons(editor.results)) == ["Save as a case file"]


def test_the_classic_tab_has_the_answer_and_opens_every_plot_and_table(dwsim, column):
    editor = Classic(dwsim, column)
    forms, shown, tab = editor.kinds, editor.shown, editor.results
    labels = editor.texts(tab)
    assert "Reboiler duty" in labels
    assert any(text.startswith("LPG: ") for text in labels)
    editor.buttons(tab)["Plots"]()
    window = forms.Application.OpenForms["UnitOpsResults"]
    [names] = shown(window, forms.ListBox)
    for index, name in enumerate(list(names.Items)):
        names.SelectedIndex = index
        kinds = [type(control).__name__ for control in shown(window, forms.Control)]
        assert {"PlotView", "PictureBox"} & set(kinds) if name.startswith("Plot") else "DataGridView" in kinds
    names.SelectedIndex = names.Items.IndexOf("Table: Stages")
    [grid] = shown(window, forms.DataGridView)
    assert (grid.RowCount, grid.Columns[1].HeaderText) == (20, "Temperature (K)")
    top = column.result()["profile"]["temperature"][0]
    assert float(grid.Rows[0].Cells[1].Value) == pytest.approx(top, abs=0.01)

    column.set_property("stages", 22)
    column.native.UpdateEditForm()
    for place in (tab, window):
        assert ["not been solved" in label.Text for label in shown(place, forms.Label)] == [True]
    window.Close()
    column.native.CloseEditForm()


def test_the_avalonia_tab_has_the_answer_until_an_edit(dwsim, column):
    editor = Avalonia(dwsim, column)
    texts = editor.texts(editor.results)
    duty = texts[texts.index("Reboiler duty") + 1 :][:2]
    assert (float(duty[0]), duty[1]) == (
        pytest.approx(column.result()["reboiler_duty"] / 1e3, rel=1e-4),
        "kW",
    )
    assert any(text.startswith("LPG: ") for text in texts)
    buttons = list(editor.buttons(editor.results))
    assert buttons[:4] == ["Plots", "Tables", "Open report", "Save workbook"]
    next(box for box in editor.shown(editor.properties, editor.kinds.TextBox) if box.Text == "20").Text = "22"
    assert ["not been solved" in text for text in editor.texts(editor.results)] == [True]


def test_the_hover_table_alone_is_given_labels(dwsim, column):
    if not any(dwsim.folder.rglob("libSkiaSharp.*")):
        pytest.skip("this DWSIM cannot draw")
    engine, name = runtime.load(dwsim), "DWSIM.Drawing.SkiaSharp"
    engine.type("SkiaSharp", "SkiaSharp.SKCanvas")
    engine.type(name, f"{name}.GraphicObjects.Tables.FloatingTableGraphic")
    table, skia = (
        net(f"{name}.GraphicObjects.Tables").FloatingTableGraphic(column.native, 0, 0),
        net("SkiaSharp"),
    )
    try:
        skia.SKPaint().MeasureText("T")
    except net("System").MissingMethodException:
        pytest.skip("this DWSIM's SkiaSharp was built for another .NET, and cannot set text")
    table.AdditionalInfo = net("System").Single(1.0)  # the zoom
    table.Draw(skia.SKCanvas(skia.SKBitmap(900, 600, False)))
    duty = float(column.native.GetPropertyValue("Reboiler duty ", None))
    assert duty == pytest.approx(column.result()["reboiler_duty"] / 1e3, rel=1e-4)
    assert "reboiler_duty" in column.native.GetProperties(net("DWSIM.Interfaces.Enums").PropertyType.ALL)
