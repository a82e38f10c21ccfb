"""The Results tab with the real controls of the classic interface and of Avalonia, outside DWSIM's window."""

import os
import sys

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


def test_the_classic_tab_has_the_answer_and_opens_every_plot_and_table(dwsim, column):
    if not (dwsim.folder / "WeifenLuo.WinFormsUI.Docking.dll").exists():
        pytest.skip("this DWSIM has no classic interface")
    if sys.platform != "win32" and not os.environ.get("DISPLAY"):
        pytest.skip("Windows Forms needs a screen")
    column.native.DisplayEditForm()
    forms, editor = net("System.Windows.Forms"), concrete(column.native.GetEditingForm())
    editor.Show()
    concrete(editor.Controls[0]).SelectedIndex = 2

    def shown(parent, kind):
        forms.Application.DoEvents()
        return [found for found in descendants(parent, lambda c: c.Controls) if isinstance(found, kind)]

    tab = concrete(editor.Controls[0]).TabPages[2]
    labels = [label.Text for label in shown(tab, forms.Label)]
    assert "Reboiler duty" in labels
    assert any(text.startswith("LPG: ") for text in labels)
    next(button for button in shown(tab, forms.Button) if button.Text == "Plots").PerformClick()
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
    assembly = "DWSIM.UI.Shared.Avalonia"
    if not (dwsim.folder / f"{assembly}.dll").exists():
        pytest.skip("this DWSIM has no Avalonia interface")
    engine = runtime.load(dwsim)
    engine.type("Avalonia.Base", "Avalonia.Threading.Dispatcher")
    engine.type("Avalonia.Controls", "Avalonia.Controls.Control")
    panel = net("System").Activator.CreateInstance(engine.type(assembly, f"{assembly}.AvaloniaEditorPanel"))
    column.native.PopulateEditorPanel(panel)
    controls = net("Avalonia.Controls")
    tabs, properties, results = controls.TabControl(), controls.TabItem(), controls.TabItem()
    properties.Content, results.Header = panel, "Results"
    for tab in (properties, results):
        tabs.Items.Add(tab)

    def shown(parent, kind):
        net("Avalonia.Threading").Dispatcher.UIThread.RunJobs()
        children = net("Avalonia.LogicalTree").LogicalExtensions.GetLogicalChildren
        return [found for found in descendants(parent, children) if isinstance(found, kind)]

    texts = [block.Text for block in shown(results, controls.TextBlock)]
    duty = texts[texts.index("Reboiler duty") + 1 :][:2]
    assert (float(duty[0]), duty[1]) == (
        pytest.approx(column.result()["reboiler_duty"] / 1e3, rel=1e-4),
        "kW",
    )
    assert any(text.startswith("LPG: ") for text in texts)
    buttons = [button.Content for button in shown(results, controls.Button)]
    assert buttons[:4] == ["Plots", "Tables", "Open report", "Save workbook"]
    next(box for box in shown(panel, controls.TextBox) if box.Text == "20").Text = "22"
    assert ["not been solved" in block.Text for block in shown(results, controls.TextBlock)] == [True]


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
    table.AdditionalInfo = net("System").Single(1.0)  # the zoom
    table.Draw(skia.SKCanvas(skia.SKBitmap(900, 600, False)))
    duty = float(column.native.GetPropertyValue("Reboiler duty ", None))
    assert duty == pytest.approx(column.result()["reboiler_duty"] / 1e3, rel=1e-4)
    assert "reboiler_duty" in column.native.GetProperties(net("DWSIM.Interfaces.Enums").PropertyType.ALL)
