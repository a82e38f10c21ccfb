"""In the real DWSIM, nothing of a result outlives what it was calculated from."""

import math

import pytest

from thermo_adapters import PengRobinson
from unitops import Column
from unitops_install.runtime import concrete
from unitops_install.scripting import DwsimFlowsheet

pytestmark = pytest.mark.dwsim

PORTS = {"feeds[0]": "feed", "top": "top", "bottom": "bottom"}


def lpg_sheet(model, base_column):
    sheet = DwsimFlowsheet.from_model(model)
    sheet.add_stream("feed", flows={"propane": 50, "n-butane": 50}, pressure=1.2e6, temperature=300)
    sheet.add_unit("T", Column(**base_column), PORTS)
    sheet.solve()
    return sheet


@pytest.fixture
def sheet(lpg, base_column):
    return lpg_sheet(lpg, base_column)


def graphic(item):
    return item.native.GraphicObject


def has_result(unit):
    shown = unit.native.GetPropertyValue("Result", None) != ""
    assert shown != math.isnan(unit.native.GetPropertyValue("reboiler_duty", None))
    return shown


def duty(sheet):
    sheet.solve()
    return sheet.units["T"].result()["reboiler_duty"]


def test_an_edit_takes_the_result_and_the_solved_colour_from_all_that_depends_on_it(sheet):
    column = sheet.units["T"]
    assert has_result(column)
    column.native.SetPropertyValue("stages", "20", None)
    assert has_result(column)
    assert graphic(column).Calculated
    column.native.SetPropertyValue("stages", "21", None)
    assert not has_result(column)
    objects = {"T": column, **sheet.streams}
    assert [name for name, item in objects.items() if graphic(item).Calculated] == ["feed"]
    sheet.solve()
    assert all(graphic(item).Calculated for item in objects.values())


def test_another_stream_or_package_takes_the_result(sheet):
    column, native = sheet.units["T"], sheet.native
    other = sheet.add_stream("other", flows={"propane": 60, "n-butane": 40}, pressure=1.2e6, temperature=300)
    native.DisconnectObjects(graphic(sheet.streams["feed"]), graphic(column))
    assert not has_result(column)
    native.ConnectObjects(graphic(other), graphic(column), 0, 0)
    assert not has_result(column)
    sheet.solve()
    assert has_result(column)
    column.native.PropertyPackage = native.CreateAndAddPropertyPackage("Soave-Redlich-Kwong (SRK)")
    assert not has_result(column)
    sheet.solve()
    assert "SRK" in column.native.GetReport(native.FlowsheetOptions.SelectedUnitSystem, None, "")


def test_a_new_kij_gives_the_answer_of_a_flowsheet_that_always_had_it(sheet, base_column):
    expected = duty(lpg_sheet(PengRobinson(["propane", "n-butane"], default_kij=0.03), base_column))
    assert duty(sheet) != pytest.approx(expected, rel=1e-3)
    package = concrete(sheet.units["T"].native.PropertyPackage)
    package.AreModelParametersDirty = True  # or DWSIM itself keeps its old matrix
    pairs = package.m_pr.InteractionParameters
    for one, other in (("Propane", "N-butane"), ("N-butane", "Propane")):
        if pairs.ContainsKey(one) and pairs[one].ContainsKey(other):
            pairs[one][other].kij = 0.03
    assert duty(sheet) == pytest.approx(expected, rel=1e-6)


def test_a_new_parameter_of_a_package_that_dwsim_calculates_is_noticed():
    sheet = DwsimFlowsheet.create(["methanol", "water"], "NRTL")
    sheet.add_stream("feed", flows={"methanol": 50, "water": 50}, pressure=1e5, temperature=300)
    specs = [{"kind": "reflux_ratio", "value": 1}, {"kind": "flow", "product": "top", "value": 50}]
    column = sheet.add_unit("T", Column(stages=5, pressure=1e5, feeds=[{"stage": 3}], specs=specs), PORTS)
    sheet.solve()
    before = sheet.streams["top"].flows["water"]
    pairs = concrete(column.native.PropertyPackage).m_uni.InteractionParameters
    for one, other in (("Methanol", "Water"), ("Water", "Methanol")):
        if pairs.ContainsKey(one) and pairs[one].ContainsKey(other):
            pairs[one][other].A12 += 100
    sheet.solve()
    assert sheet.streams["top"].flows["water"] != pytest.approx(before, rel=1e-3)


def test_a_reloaded_unit_has_its_result_and_its_connectors_names(sheet, tmp_path):
    def names(unit):
        return [c.ConnectorName for c in (*graphic(unit).InputConnectors, *graphic(unit).OutputConnectors)]

    sheet.save(tmp_path / "lpg.dwxmz")
    column = DwsimFlowsheet.open(tmp_path / "lpg.dwxmz").units["T"]
    assert has_result(column)
    assert names(column) == names(sheet.units["T"])
    assert names(column)[:2] == ["Feed 1", "Feed 2"]


def test_a_result_that_the_release_saved_without_its_wiring_is_kept(sheet):
    column = sheet.units["T"]
    elements = column.native.SaveData()
    assert elements.Remove(next(e for e in elements if e.Name.LocalName == "UnitOpsSolvedWith"))
    column.native.LoadData(elements)
    assert has_result(column)
    sheet.native.DisconnectObjects(graphic(column), graphic(sheet.streams["top"]))
    assert not has_result(column)
