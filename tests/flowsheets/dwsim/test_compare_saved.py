import json
import os
from pathlib import Path

import pytest

import flowsheets
from flowsheets.dwsim import survey
from flowsheets.dwsim.builtin_answer import Stages, audit
from tests.flowsheets.dwsim.drawn import add_absorber, add_splitter, command, new_sheet, save_with_feeds
from unitops.contract.unit import no_progress

pytestmark = pytest.mark.dwsim
PATIENT = "5 min"
LOOSE = {"InternalLoopTolerance": 1e4, "ExternalLoopTolerance": 1e4}  # Wang-Henke stops at its second pass


def compared(sheet, tmp_path, **options):
    path = save_with_feeds(sheet, tmp_path / "plant.dwxmz")
    return flowsheets.compare(path, **{"time_limit": PATIENT} | options)


def test_it_goes_on_past_a_column_that_fails(tmp_path):
    sheet = new_sheet()
    add_splitter(sheet, "T1", bottom=150.0, MaxIterations=3)  # more than is fed
    add_splitter(sheet, "T2", CondenserDeltaP=5e4)  # which the audit must know of
    result = compared(sheet, tmp_path)
    failed, solved = result.units.values()
    assert failed.ours is None
    assert "ours fails" in failed.verdict
    assert solved.verdict.startswith("they agree")
    assert max(solved.ours.audit) < 1e-3
    assert "T2: Duties" in str(result)
    assert result.to_dict()["units"]["T1"]["ours"] is None
    result.report(tmp_path / "both.html")


def test_an_unconverged_answer_of_dwsims_is_called_that_and_not_a_difference(tmp_path):
    sheet = new_sheet()
    add_splitter(sheet, "T1", reflux=6.0, **LOOSE)
    result = compared(sheet, tmp_path)
    column = result.units["T1"]
    assert not column.agrees
    assert not column.ours.faults
    assert column.verdict.startswith("DWSIM's answer is unconverged (")
    assert f"T1: {column.verdict}" in result.warnings
    assert result.tables()[-1].rows == [["T1", None, None]]


def test_the_audit_finds_each_kind_of_fault():
    sheet = new_sheet()
    column = add_splitter(sheet, "T1", InternalLoopTolerance=1e-8, ExternalLoopTolerance=1e-8).native
    sheet.solve()
    stages = Stages.of_column(column)
    assert max(audit(column, stages)) < 1e-3
    condenser, reboiler = stages.duties
    hotter = stages._replace(duties=(condenser, 2 * reboiler))
    assert audit(column, hotter).energy_balance == pytest.approx(0.5, abs=1e-3)
    more = stages._replace(liquid_draws=1.1 * stages.liquid_draws)
    assert audit(column, more).component_balance == pytest.approx(
        0.1 * 40 * stages.profile.x[0, 0] / 41, rel=0.01
    )
    warmer = stages._replace(profile=stages.profile._replace(temperature=stages.profile.temperature + 2))
    assert audit(column, warmer).equilibrium > 0.02
    column.Specs["C"].SpecValue = 2.5
    assert audit(column, stages).specs == pytest.approx(0.2, abs=1e-3)


def test_dwsims_solver_is_stopped_at_the_time_limit(tmp_path):
    sheet = new_sheet()
    endless = {"InternalLoopTolerance": 1e-300, "ExternalLoopTolerance": 1e-300, "MaxIterations": 10**8}
    add_splitter(sheet, "T1", **endless)
    column = compared(sheet, tmp_path, time_limit="0.02 s").units["T1"]
    assert column.other is None
    assert (
        column.verdict == "ours solves it; DWSIM's fails: it had not finished after 0.02 s, and was stopped."
    )


def test_columns_and_products_that_share_a_tag_are_all_compared(tmp_path):
    sheet = new_sheet()
    add_splitter(sheet, "T1")
    add_splitter(sheet, "T2", bottom=50.0)
    for item in (*sheet.units.values(), *sheet.streams.values()):
        item.native.GraphicObject.Tag = "same"
    units = compared(sheet, tmp_path).units
    flows = {name: [sum(p.flows.values()) for p in c.ours.products.values()] for name, c in units.items()}
    assert flows == {"same": pytest.approx([40, 60]), "same (2)": pytest.approx([50, 50])}


def test_an_extractor_is_named_and_left_out_and_an_absorber_is_compared(tmp_path):
    sheet = new_sheet()
    add_absorber(sheet, "X1", OperationMode="Extractor")
    add_absorber(sheet, "A1")
    result = compared(sheet, tmp_path)
    assert [*result.units] == ["A1"]
    assert not result.units["A1"].ours.faults
    assert result.notes == ["X1 is left out: it is a liquid-liquid extractor, and we have none."]


@pytest.fixture
def folder(tmp_path):
    sheet = new_sheet()
    sheet.save(tmp_path / "empty.dwxml")
    add_splitter(sheet, "T1")
    add_splitter(sheet, "T2", reflux=6.0, **LOOSE)
    (tmp_path / "old").mkdir()
    text = save_with_feeds(sheet, tmp_path / "old" / "plant.dwxml").read_text(encoding="utf-8")
    (tmp_path / "cut.dwxml").write_text(text[:-100], encoding="utf-8")
    (tmp_path / "damaged.dwxmz").write_text("PK")
    return tmp_path


def test_a_folder_gets_a_line_for_each_column_and_for_each_file_that_does_not_open(folder, capsys):
    status, out, err = command(capsys, "compare", folder, "--report", folder / "all.html")
    starts = [
        "cut.dwxml: this is not a DWSIM flowsheet: ",
        "damaged.dwxmz: it is damaged",
        "old/plant.dwxml, T1: they agree",
        "old/plant.dwxml, T2: DWSIM's answer is unconverged",
    ]
    assert status == 0
    assert [line[: len(start)] for line, start in zip(out.splitlines(), starts, strict=True)] == starts
    assert "Solved by ours: 2. Answered by DWSIM's: 2, of which 1 pass the audit." in err
    assert "they agree" in (folder / "all.html").read_text(encoding="utf-8")


def crash_on_the_first(path, *arguments):
    return os._exit(1) if path.name == "cut.dwxml" else survey._compare(path, *arguments)


def test_a_file_that_ends_dwsims_process_does_not_end_the_survey(folder, monkeypatch):
    monkeypatch.setattr(survey, "_compare", crash_on_the_first)
    paths = [folder / "cut.dwxml", folder / "old" / "plant.dwxml"]
    found = survey.Survey("", [*survey.compare_files(paths, folder, None, PATIENT, no_progress)])
    files = json.loads(json.dumps(found.to_dict()))["files"]
    assert files["cut.dwxml"] == {"error": "DWSIM crashed on it."}
    assert [*files["old/plant.dwxml"]["units"]] == ["T1", "T2"]


def test_a_folder_with_no_flowsheet_is_refused(capsys):
    status, _, err = command(capsys, "compare", Path(__file__).parent)
    assert status == 2
    assert "holds no DWSIM flowsheet" in err
