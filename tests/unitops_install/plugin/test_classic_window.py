"""The docked window of the classic interface, with Windows Forms' own controls but outside DWSIM's window."""

import os
import sys
import time

import pytest

from unitops import Column
from unitops_install.runtime import concrete, net
from unitops_install.scripting import DwsimFlowsheet

pytestmark = pytest.mark.dwsim

CONNECTIONS, PROPERTIES, RESULTS = range(3)


def pump():
    net("System.Windows.Forms").Application.DoEvents()


class Window:
    def __init__(self, sheet, unit):
        self.sheet, self.unit = sheet, unit
        unit.native.DisplayEditForm()
        self.form = concrete(unit.native.GetEditingForm())
        self.form.Show()
        self.tabs = concrete(self.form.Controls[0])

    def content(self, page):
        self.tabs.SelectedIndex = page
        pump()
        return concrete(next(iter(self.tabs.TabPages[page].Controls)))

    def widgets(self, page):
        return [concrete(widget) for widget in self.content(page).Controls]

    def beside(self, page, label):
        found = self.widgets(page)
        return found[[widget.Text for widget in found].index(label) + 1]

    def click(self, label):
        next(widget for widget in self.widgets(PROPERTIES) if widget.Text == label).PerformClick()

    @property
    def status(self):
        return self.widgets(PROPERTIES)[0].Text

    @property
    def results(self):
        def text(widget):
            return " ".join([widget.Text, *(text(concrete(inner)) for inner in widget.Controls)])

        return text(self.content(RESULTS))


@pytest.fixture
def window(dwsim, lpg, base_column):
    if dwsim.runtime == "coreclr" or not (dwsim.folder / "WeifenLuo.WinFormsUI.Docking.dll").exists():
        pytest.skip("this DWSIM has no classic interface")
    if sys.platform != "win32" and not os.environ.get("DISPLAY"):
        pytest.skip("Windows Forms needs a screen")
    sheet = DwsimFlowsheet.from_model(lpg)
    sheet.add_stream("feed", flows={"propane": 50, "n-butane": 50}, pressure=1.2e6, vapor_fraction=0)
    unit = sheet.add_unit("T", Column(**base_column), {"feeds[0]": "feed", "top": "top"})
    yield Window(sheet, unit)
    unit.native.CloseEditForm()
    assert unit.native.GetEditingForm() is None


def connect_bottom(window):
    bottom = window.beside(CONNECTIONS, "Bottom")
    bottom.SelectedIndex = bottom.Items.IndexOf("(new stream)")


def test_the_window_connects_edits_and_reports(window):
    assert window.status == "Bottom: connect a stream here."
    connect_bottom(window)
    assert window.status == "Ready to solve."
    window.beside(PROPERTIES, "Reflux ratio").Text = "2,5"
    window.click("Show: Side draws and heaters")
    window.click("Add heater 1")
    window.beside(PROPERTIES, "Heat added (kW)")
    window.click("Remove heater 1")
    window.sheet.solve()
    window.unit.native.UpdateEditForm()
    assert window.unit.get_property("reflux_ratio") == pytest.approx(2.5)
    assert "Reboiler duty" in window.results


def test_an_edit_empties_the_results_and_enter_solves_again(window):
    connect_bottom(window)
    window.sheet.solve()
    window.unit.native.UpdateEditForm()
    box = window.beside(PROPERTIES, "Reflux ratio")
    box.Text = "4"
    assert "not been solved" in window.results
    assert "Reboiler duty" not in window.results
    assert not box.IsDisposed
    forms, flags = net("System.Windows.Forms"), net("System.Reflection").BindingFlags
    press = box.GetType().GetMethod("OnKeyDown", flags.Instance | flags.NonPublic)
    press.Invoke(box, [forms.KeyEventArgs(forms.Keys.Enter)])
    end = time.monotonic() + 120
    while time.monotonic() < end and not window.sheet.streams["top"].native.GraphicObject.Calculated:
        time.sleep(0.1)
    while time.monotonic() < end and net("DWSIM.GlobalSettings").Settings.CalculatorBusy:
        time.sleep(0.1)
    assert window.unit.native.GetPropertyValue("reflux_ratio", None) == pytest.approx(4)


def test_a_refresh_from_a_combo_boxs_own_event_waits_for_its_end(window):
    """The classic window's ConnectObjects calls UpdateEditForm at once (dotnet/winforms #13671)."""
    box, disposed = window.beside(CONNECTIONS, "Bottom"), []

    def reenter(sender, event):
        window.unit.native.UpdateEditForm()
        disposed.append(box.IsDisposed)

    box.SelectedIndexChanged += reenter
    box.SelectedIndex = box.Items.IndexOf("(new stream)")
    assert disposed == [False]
    assert window.status == "Ready to solve."
    assert box.IsDisposed


def test_it_waits_even_if_messages_are_pumped_inside_our_handler(window):
    box, disposed = window.beside(CONNECTIONS, "Name"), []

    def reenter(sender, event):  # our handler of the box sets the window's title
        window.unit.native.UpdateEditForm()
        pump()
        disposed.append(box.IsDisposed)

    window.form.TextChanged += reenter
    box.Text = "Depropanizer"
    assert disposed == [False]
    assert window.beside(CONNECTIONS, "Name").Text == "Depropanizer"
    assert box.IsDisposed


def test_a_button_changes_the_flowsheet_and_another_undoes_that(window):
    def wait_for(text):
        end = time.monotonic() + 60
        while text not in [widget.Text for widget in window.widgets(PROPERTIES)]:
            assert time.monotonic() < end
            time.sleep(0.1)

    window.click("Add outlet streams")
    wait_for("Added 3 streams.")
    assert window.status == "Ready to solve."
    window.click("Undo: add outlet streams")
    wait_for("Undone: add outlet streams.")
    assert window.status == "Bottom: connect a stream here."
