import json
from contextlib import suppress

import pytest

from tests.flowsheets.dwsim.drawn import add_absorber, add_splitter, command, new_sheet
from unitops import Column, InputError, NoSolutionError, ProductFlow, RefluxRatio
from unitops_install import COLUMN_SOLVER, DwsimFlowsheet

pytestmark = pytest.mark.dwsim


@pytest.fixture
def plant(tmp_path):
    """DWSIM's column, its cooler, and our column. It is saved unsolved."""
    sheet = new_sheet()
    add_splitter(sheet, "T1")
    sheet.add_builtin("E1", "Cooler", ["T1 bottom"], ["cold"], CalcMode="HeatRemoved", DeltaQ=100.0)
    specs = [RefluxRatio(3), ProductFlow("top", 10.0)]
    feeds = [{"stream": "cold", "stage": 4}]
    sheet.add_unit(
        "T2", Column(stages=8, pressure=10e5, feeds=feeds, specs=specs, top="lpg", bottom="butane")
    )
    sheet.save(tmp_path / "plant.dwxmz")
    return tmp_path / "plant.dwxmz"


def test_a_saved_flowsheet_is_solved_and_the_file_is_left_as_it_was(plant, capsys):
    before, copy = plant.read_bytes(), plant.with_name("solved.dwxml")
    status, out, _ = command(capsys, "run", plant, "--json", "--save", copy)
    result = json.loads(out)
    assert status == 0
    flows = [result["streams"][name]["flow"] for name in ("T1 top", "lpg", "butane")]
    assert flows == pytest.approx([40, 10, 50], rel=1e-4)
    steam = result["energy_streams"]["T1 steam"]
    assert steam == {
        "duty": pytest.approx(result["units"]["T1"]["reboiler_duty"]),
        "into": "T1",
        "from": None,
    }
    assert result["units"]["T2"]["reflux_ratio"] == pytest.approx(3)
    assert 100e3 in result["units"]["E1"]["properties"].values()
    assert not any("Flow Conductance" in label for label in result["units"]["E1"]["properties"])
    assert plant.read_bytes() == before
    assert DwsimFlowsheet.open(copy).streams["lpg"].flow == pytest.approx(10)


def test_it_gives_our_tables_and_reports(plant, capsys):
    reports = [plant.with_suffix(suffix) for suffix in (".html", ".xlsx")]
    words = [word for report in reports for word in ("--report", report)]
    status, out, _ = command(capsys, "run", plant, "--units", "field", *words)
    assert status == 0
    for text in ("Mole fractions of feeds and products", "T1: Stages", "E1: Results", "T2: Stages", "psia"):
        assert text in out
    assert reports[0].read_text(encoding="utf-8").count("Liquid composition") >= 2
    assert reports[1].stat().st_size


def test_the_original_is_not_saved_over(plant, capsys):
    status, _, err = command(capsys, "run", plant, "--save", plant.parent / "." / plant.name)
    assert status == 2
    assert "this is the original" in err


def test_an_option_for_case_files_is_refused(plant, capsys):
    status, _, err = command(capsys, "run", plant, "--workers", "2")
    assert (status, "--workers is for a case file" in err) == (2, True)


def test_an_unconverged_column_is_not_shown_as_a_result(tmp_path, capsys):
    sheet = new_sheet()
    add_splitter(sheet, "T1", reflux=6.0, InternalLoopTolerance=1e4, ExternalLoopTolerance=1e4)
    sheet.save(tmp_path / "loose.dwxmz")
    status, out, err = command(capsys, "run", tmp_path / "loose.dwxmz")
    assert (status, out) == (3, "")
    assert "T1: DWSIM's solver ended unconverged" in err


def test_an_old_file_with_a_duty_on_a_side_draws_port_solves(tmp_path, capsys):
    sheet = new_sheet()
    column = add_splitter(sheet, "T1", SolvingMethodName=COLUMN_SOLVER).native.GraphicObject
    cooling = sheet.energy_streams["T1 cooling"].native.GraphicObject
    sheet.native.DisconnectObjects(column, cooling)
    column.OutputConnectors[2].Type = column.OutputConnectors[10].Type
    sheet.native.ConnectObjects(column, cooling, 2, 0)
    sheet.save(tmp_path / "old.dwxmz")
    result = json.loads(command(capsys, "run", tmp_path / "old.dwxmz", "--json")[1])
    cooled = result["energy_streams"]["T1 cooling"]["duty"]
    assert cooled == pytest.approx(-result["units"]["T1"]["condenser_duty"])


def test_streams_that_share_a_tag_are_all_shown(tmp_path, capsys):
    sheet = new_sheet()
    add_splitter(sheet, "T1")
    for stream in sheet.streams.values():
        stream.native.GraphicObject.Tag = "S"
    sheet.save(tmp_path / "same.dwxmz")
    result = json.loads(command(capsys, "run", tmp_path / "same.dwxmz", "--json")[1])
    flows = {name: stream["flow"] for name, stream in result["streams"].items()}
    assert flows == pytest.approx({"S": 100, "S (2)": 40, "S (3)": 60}, rel=1e-4)
    assert 'Some streams share a tag. Here the later ones are "S (2)", "S (3)".' in result["warnings"]


def test_our_solver_on_an_absorber_is_refused_and_warned_of_where_it_was_chosen_already():
    sheet = new_sheet()
    absorber = add_absorber(sheet, "A1")
    with pytest.raises(InputError, match=r"DWSIM ignores .* in an absorption column"):
        absorber.configure(SolvingMethodName=COLUMN_SOLVER)
    absorber.native.SolvingMethodName = COLUMN_SOLVER  # as its window does
    with suppress(NoSolutionError):  # DWSIM 9's own solver fails on this absorber
        sheet.solve()
    assert any(warning.startswith("A1: DWSIM ignores") for warning in sheet.warnings)
