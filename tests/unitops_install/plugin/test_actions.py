"""The editor's buttons in the real DWSIM: outlet streams, undoing, and a change that fails."""

import itertools

import pytest

from thermo_adapters.errors import InputError
from unitops_install.palette import key_of
from unitops_install.runtime import net
from unitops_install.scripting import DwsimFlowsheet, editing, own_units
from unitops_install.worker.sheet_plan import MATERIAL, Plan

pytestmark = pytest.mark.dwsim


@pytest.fixture
def sheet(lpg):
    sheet = DwsimFlowsheet.from_model(lpg)
    feed = sheet.add_stream("feed", flows={"propane": 50, "n-butane": 50}, pressure=101325, vapor_fraction=0)
    feed.native.GraphicObject.X, feed.native.GraphicObject.Y = 100, 150
    return sheet


def dropped(sheet, unit_type, name="T", x=200):
    unit = own_units.new_unit(sheet.native, key_of(unit_type), name)
    unit.GraphicObject.X, unit.GraphicObject.Y = x, 100
    return unit


def drawn(sheet):
    described = editing.describe(sheet.native)
    return described["objects"], sorted(described["links"]), sheet.native.GetSurface().DrawingObjects.Count


def test_one_button_makes_a_dropped_column_ready_to_solve(sheet):
    column = dropped(sheet, "column")
    assert editing.buttons(column)["outlets"]["label"] == 'Connect "feed" and add outlet streams'
    editing.press(column, "outlets")
    sheet.solve()
    assert sheet.streams["T top"].flow + sheet.streams["T bottom"].flow == pytest.approx(100)
    assert abs(sheet.units["T"].energy_imbalance) < 1e-4 * sheet.units["T"].result()["reboiler_duty"]
    plan = Plan(editing.describe(sheet.native))
    assert not any(one.meets(other, 10) for one, other in itertools.combinations(plan.boxes.values(), 2))
    downwards = sorted(plan.tags, key=lambda key: plan.boxes[key].y)
    outlets = [plan.tags[key] for key in downwards if plan.source_of(key)]
    assert [tag for tag in outlets if tag != "T"] == ["T condenser", "T top", "T bottom", "T reboiler"]
    assert "outlets" not in editing.buttons(column)


def test_a_unit_that_is_not_filled_in_yet_gets_its_outlets_under_names_that_are_free(sheet):
    sheet.add_stream("S product 1")
    editing.press(dropped(sheet, "sequencer", "S", x=900), "outlets")
    assert set(sheet.streams) == {"feed", "S product 1", "S product 1 (2)", "S product 2"}


def test_the_outlets_of_a_wide_fan_turn_at_different_places_and_keep_a_name_that_can_be_read(sheet):
    unit = dropped(sheet, "sequencer", "S")
    products = '{"objective": "operating_cost", "products": [{}, {}, {}, {}]}'
    unit.SetPropertyValue("Parameters", products, None)
    editing.press(unit, "outlets")
    plan = Plan(editing.describe(sheet.native))
    x = {tag: plan.boxes[key].x for key, tag in plan.tags.items()}
    assert x["S product 1"] < x["S product 2"] < x["S product 3"] > x["S product 4"] > x["S net energy"]


def test_a_stop_that_came_outside_a_solve_does_not_end_a_later_button(sheet):
    column, settings = dropped(sheet, "column"), net("DWSIM.GlobalSettings").Settings
    editing.press(column, "outlets")
    sheet.solve()
    settings.TaskCancellationTokenSource = net("System.Threading").CancellationTokenSource()
    settings.CalculatorStopRequested = True  # as DWSIM's stop button does
    settings.TaskCancellationTokenSource.Cancel()
    assert editing.press(column, "report")["file"]["name"] == "T.html"
    # The report may be done before the stop is looked for.
    assert not settings.CalculatorStopRequested
    assert not settings.TaskCancellationTokenSource.IsCancellationRequested


def test_undo_leaves_the_sheet_as_it_was(sheet):
    column = dropped(sheet, "column")
    before = drawn(sheet)
    editing.press(column, "outlets")
    assert editing.buttons(column)["undo"]["label"] == "Undo: add outlet streams"
    editing.press(column, "undo")
    assert drawn(sheet) == before
    with pytest.raises(InputError, match="nothing to undo"):
        editing.press(column, "undo")


def test_a_change_that_fails_at_its_last_step_leaves_the_sheet_as_it_was(sheet):
    column = dropped(sheet, "column")
    editing.press(column, "outlets")
    sheet.solve()
    before, duty = drawn(sheet), sheet.units["T"].result()["reboiler_duty"]
    plan = Plan(editing.describe(sheet.native))
    streams = plan.streams_of(column.Name, "column")
    plan.remove(streams["top"])
    plan.move(streams["feeds[0]"], (5, 5))
    plan.attach(column.Name, "bottom", plan.add("second bottom", MATERIAL), "column")
    with pytest.raises(InputError, match='left as it was: "T" cannot be joined to "second bottom"'):
        editing.carry_out(sheet.native, plan)
    assert drawn(sheet) == before
    assert sheet.units["T"].result()["reboiler_duty"] == duty


def test_dwsims_own_undo_takes_a_change_back_in_one_step(sheet):
    column = dropped(sheet, "column")
    if not hasattr(sheet.native, "ProcessUndo"):
        pytest.skip("this DWSIM has no undo of its own")
    sheet.native.FlowsheetOptions.EnabledUndoRedo = True
    editing.press(column, "outlets")
    sheet.native.ProcessUndo()
    assert [*sheet.streams, *sheet.energy_streams, *sheet.units] == ["feed", "T"]
