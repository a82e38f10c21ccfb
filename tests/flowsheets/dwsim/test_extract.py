import base64
import tomllib

import pytest

import flowsheets
from tests.flowsheets.dwsim.drawn import add_absorber, add_splitter, command, new_sheet, save_with_feeds
from thermo_adapters.models.dissolved_gases import GIVEN
from unitops import Column, InputError, ProductFlow, RefluxRatio
from unitops_install import COLUMN_SOLVER, DwsimFlowsheet
from unitops_install.scripting import editing

pytestmark = pytest.mark.dwsim
SPIRIT = {"ethanol": 20.0, "water": 80.0}


def extracted(capsys, path, *options):
    status, out, err = command(capsys, "extract", path, path.with_suffix(".toml"), *options)
    assert status == 0, err
    return flowsheets.load(path.with_suffix(".toml")), out


def test_dwsims_column_becomes_a_case_with_dwsims_answer(tmp_path, capsys):
    sheet = DwsimFlowsheet.create(["propane", "water", "n-butane"], "PR")
    theirs = add_splitter(sheet, "T1").native
    sheet.solve()
    sheet.save(path := tmp_path / "plant.dwxmz")
    before = path.read_bytes()
    case, out = extracted(capsys, path)
    ours = case.solve()
    assert case.model.names == ("Propane", "N-butane")
    assert ours.units["T1"].reboiler_duty == pytest.approx(-1000 * theirs.ReboilerDuty, rel=0.005)
    assert ours.streams["T1 top"].temperature == pytest.approx(sheet.streams["T1 top"].temperature, abs=0.05)
    assert "heat capacities are our databank's" in out
    assert path.read_bytes() == before


@pytest.mark.parametrize("package", ["NRTL", "UNIQUAC", "Wilson"])
def test_the_binary_parameters_of_an_activity_model_go_with_it(tmp_path, capsys, package):
    sheet = DwsimFlowsheet.create([*SPIRIT], package)
    add_splitter(sheet, "T1", flows=SPIRIT, pressure=101325.0, bottom=75.0, SolvingMethodName=COLUMN_SOLVER)
    sheet.solve()
    sheet.save(path := tmp_path / "still.dwxmz")
    case, _ = extracted(capsys, path)
    assert case.model.pair_sources == {(0, 1): GIVEN}
    top = case.solve().streams["T1 top"]
    assert top.flows[0] == pytest.approx(sheet.streams["T1 top"].flows["ethanol"], rel=0.01)


def test_one_of_several_is_chosen_by_its_tag_even_if_it_cannot_be_solved(tmp_path, capsys):
    sheet = new_sheet()
    add_splitter(sheet, "T1", bottom=150.0)
    add_absorber(sheet, "A1")
    add_absorber(sheet, "X1", OperationMode="Extractor")
    path = save_with_feeds(sheet, tmp_path / "plant.dwxmz")
    status, _, err = command(capsys, "extract", path, tmp_path / "case.toml")
    assert (status, 'name one of "T1", "A1", "X1" with --unit' in err) == (2, True)
    assert (
        "liquid-liquid extractor" in command(capsys, "extract", path, tmp_path / "x.toml", "--unit", "X1")[2]
    )
    assert extracted(capsys, path, "--unit", "T1")[0].data["units"]["T1"]["specs"][1]["value"] == "540 kmol/h"
    streams = extracted(capsys, path, "--unit", "A1")[0].solve().streams
    assert streams["A1 top"].flow + streams["A1 bottom"].flow == pytest.approx(100)


def with_our_column(package="PR", solve=True):
    sheet = DwsimFlowsheet.create(["propane", "n-butane"], package)
    sheet.add_stream("feed", flows={"propane": 40, "n-butane": 60}, pressure=12e5, temperature=300.0)
    specs, feeds = [RefluxRatio(2), ProductFlow("bottom", 60.0)], [{"stream": "feed", "stage": 5}]
    column = Column(stages=8, pressure=12e5, feeds=feeds, specs=specs, top="top", bottom="bottom")
    unit = sheet.add_unit("T1", column)
    sheet.solve() if solve else sheet.streams["feed"].native.Calculate(True, True)
    return sheet, unit


def test_the_editor_saves_its_unit_as_a_case_though_its_streams_share_a_tag():
    sheet, unit = with_our_column()
    duty = unit.result()["reboiler_duty"]
    for stream in sheet.streams.values():
        stream.native.GraphicObject.Tag = "S"
    file = editing.press(unit.native, "save_case")["file"]
    assert (file["name"], file["open"]) == ("T1.toml", False)
    result = flowsheets.from_dict(tomllib.loads(base64.b64decode(file["content"]).decode())).solve()
    assert result.units["T1"].reboiler_duty == pytest.approx(duty, rel=0.005)
    assert sorted(result.streams) == ["S", "S (2)", "S (3)"]


def test_a_package_that_a_case_cannot_hold_is_replaced_with_a_note_or_else_refused():
    reply = editing.press(with_our_column("Chao-Seader", solve=False)[1].native, "save_case")
    assert "A case file has no Chao-Seader, so PR takes its place." in reply["message"]
    with pytest.raises(InputError, match="a case file has no model like UNIFAC-LL"):
        editing.press(with_our_column("UNIFAC-LL", solve=False)[1].native, "save_case")


def test_the_editor_compares_its_unit_with_dwsims_column():
    _, unit = with_our_column()
    reply = editing.press(unit.native, "compare")
    assert reply["message"].startswith("T1: they agree")
    assert reply["file"]["open"]
    assert "T1: Audit" in base64.b64decode(reply["file"]["content"]).decode()
