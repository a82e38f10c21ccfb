"""Our units as the release saves them inside a DWSIM flowsheet open whole, and solve as they did.

A unit saves three JSON texts, which only the worker reads. So these tests talk to the worker in DWSIM's
place. They say nothing of DWSIM's own reading of its file.
"""

import json
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

import unitops_install
from tests.released.support import HERE, assert_none, changes, differences, frozen
from thermo_adapters import PengRobinson, SoaveRedlichKwong

# No public name reaches the plugin without DWSIM. These imports may follow the code when it moves.
from unitops_install.palette import palette_entry
from unitops_install.plugin_files import NAME, expected_manifest
from unitops_install.worker import models
from unitops_install.worker.protocol import VERSION, as_json
from unitops_install.worker.server import respond

UNITS = {path.stem: frozen(path) for path in sorted((HERE / "dwsim" / "units").glob("*.json"))}
EDITED = frozen("dwsim/edited.json")

each_unit = pytest.mark.parametrize("unit_type", UNITS)


def ask(name, host=None, **fields):
    units = dict.fromkeys(expected_manifest()["measures"], ("SI", 0.0, 1.0))
    request = {"request": name, "protocol": VERSION, "system": {"units": units, "decimal_comma": False}}
    answer = json.loads(as_json(respond(request | {"compounds": []} | fields, host)))
    assert "reply" in answer, answer
    return answer["reply"]


def state_of(unit):
    connected = {slot: slot for slot in unit["connected"]}
    return {"settings": unit["saved"]["UnitOpsSettings"], "connected": connected}


def calculate(unit):
    """With what DWSIM would send: the property package, the inlets, and heat capacities when asked."""
    sent = unit["sent_by_dwsim"]
    host = SimpleNamespace(call=lambda name, **_: sent.get(name), progress=lambda *_: None)
    return ask("calculate", host, package=sent["package"], inlets=sent["inlets"], **state_of(unit))


def inputs_of(unit):
    """The numbers that Adjust blocks and spreadsheets refer to, by name."""
    inputs = ask("properties", **state_of(unit))["inputs"]
    return {each["name"]: [each["value"], each["measure"], each["unit"]] for each in inputs}


def numbers_in(words):
    return [float(word.replace(",", "")) for word in words if re.fullmatch(r"-?\d[\d,]*(\.\d+)?", word)]


@each_unit
def test_a_flowsheet_finds_the_unit_and_its_connectors(unit_type):
    released, entry = UNITS[unit_type], palette_entry(unit_type)
    assert entry.key == released["Description"]
    assert f"{NAME}.{entry.class_name}" == released["Type"]
    declared = expected_manifest()["units"][entry.class_name]
    for side in ("inputs", "outputs"):
        connectors = [[each["slot"], each["energy"]] for each in declared[side]]
        assert connectors[: len(released[side])] == released[side]
    figures = {each["name"]: [each["measure"], each["unit"]] for each in declared["figures"]}
    assert_none(changes(released["figures"], figures))


def test_the_plugin_names_the_elements_that_hold_the_saved_texts():
    package = Path(unitops_install.__file__).parent
    scripts = "".join(path.read_text("utf-8") for path in package.rglob("*.py"))
    assert [name for name in UNITS["column"]["saved"] if f'"{name}"' not in scripts] == []


@pytest.mark.parametrize("name", [*UNITS, *EDITED])
def test_saved_settings_open_whole(name):
    unit = (UNITS | EDITED)[name]
    state = state_of(unit)
    parameters = json.loads(ask("properties", **state)["parameters"])
    assert_none(changes(json.loads(state["settings"])["parameters"], parameters))
    assert_none(changes(unit["properties"], inputs_of(unit)))
    form = ask("form", **state)
    assert (form["status"] == "Ready to solve.") == unit["is_ready"], form["status"]
    for text, _ in json.loads(state["settings"])["unread"].values():
        assert text in [control["value"] for control in form["controls"]]


@each_unit
def test_a_saved_result_opens_whole(unit_type):
    text = UNITS[unit_type]["saved"]["UnitOpsResult"]
    saved = json.loads(text)
    assert_none(changes(saved["values"], json.loads(ask("values", result=text)["text"])))
    report = ask("report", result=text, **state_of(UNITS[unit_type]))["text"]
    for words in (saved["properties"], *saved["warnings"], *(title for title, _, _ in saved["tables"])):
        assert words in report
    shown = numbers_in(report.split())
    for number in numbers_in(UNITS[unit_type]["reported"]):
        assert pytest.approx(number, rel=1e-3) in shown


@each_unit
def test_a_saved_unit_solves_to_its_saved_result(unit_type, monkeypatch):
    # These inlets and samples came from the exact equations. The real DWSIM rounds their constants.
    exact = {"PengRobinsonPropertyPackage": PengRobinson, "SRKPropertyPackage": SoaveRedlichKwong}
    monkeypatch.setattr(models, "_CUBIC_MODELS", exact)
    monkeypatch.setattr(models, "_built", {})
    unit = UNITS[unit_type]
    saved, reply = unit["saved"], calculate(unit)
    assert_none(differences(unit["outlets"], reply["outlets"]))
    corrected = unit.get("corrected", {})
    summary = json.loads(saved["UnitOpsSummary"]) | corrected.get("summary", {})
    assert_none(differences(summary, json.loads(reply["summary"])))
    values = json.loads(saved["UnitOpsResult"])["values"] | corrected.get("values", {})
    assert_none(differences(values, json.loads(ask("values", result=reply["result"])["text"])))
