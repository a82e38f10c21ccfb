"""The installed plugin in a copy of the real DWSIM. Each script is a new start of it."""

import json
import os
import shutil
import subprocess
import sys
import textwrap
import time

import pytest

from unitops_install.locate import PATH_VARIABLE, find_dwsim
from unitops_install.plugin_files import manifest_path

pytestmark = pytest.mark.dwsim

PREAMBLE = """
import json, os, sys
from thermo_adapters import PengRobinson
from unitops import Column, UnitOpsError
from unitops_install.scripting import DwsimFlowsheet

def lpg_sheet():
    sheet = DwsimFlowsheet.from_model(PengRobinson(["propane", "n-butane"], default_kij=0))
    sheet.add_stream("feed", flows={"propane": 50, "n-butane": 50}, pressure=1.2e6, vapor_fraction=0)
    return sheet

def failure(sheet, **options):
    try:
        sheet.solve(**options)
    except UnitOpsError as error:
        return str(error)
"""


@pytest.fixture(scope="module")
def environment(dwsim, with_added_package, tmp_path_factory):
    folder = tmp_path_factory.mktemp("a folder é") / "DWSIM"
    shutil.copytree(dwsim.folder, folder, ignore=shutil.ignore_patterns("DwsimUnitOps*"))
    environment = with_added_package | {PATH_VARIABLE: str(folder)}
    assert "Pipette (unitops)" in command(environment, "install")
    yield environment
    shutil.rmtree(folder, ignore_errors=True)


def command(environment, *arguments, module="-mflowsheets"):
    finished = subprocess.run(
        [sys.executable, module, *arguments], env=environment, capture_output=True, text=True, check=False
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


def run(environment, script, *arguments):
    """What the script leaves in `found`."""
    source = f"{PREAMBLE}\n{textwrap.dedent(script)}\nprint(json.dumps(found))"
    return json.loads(command(environment, source, *map(str, arguments), module="-c"))


@pytest.fixture(scope="module")
def misbehaviour(environment):
    return run(
        environment,
        """
        from glassware import Pipette
        from unitops_install.runtime import net
        sheet = lpg_sheet()
        # DWSIM sets this for the Python of its own scripts.
        net("System").Environment.SetEnvironmentVariable("PYTHONHOME", os.environ["DWSIM_PATH"])
        entries = sheet.native.AvailableExternalUnitOperations
        found = {"palette": {entry.Value.Name: entry.Value.GetType().Assembly.Location for entry in entries}}
        unit = sheet.add_unit("P", Pipette(inlet="feed", outlet="out"))
        for step, habit in enumerate(["none", "die", "none", "dawdle", "none", "hang", "none"]):
            unit.native.SetPropertyValue("Parameters", json.dumps({"habit": habit}), None)
            limit = 3 if habit in ("dawdle", "hang") else 300
            found[step] = failure(sheet, time_limit=limit) or unit.result()["process"]
        sheet.native.FlowsheetOptions.SelectedUnitSystem = net("DWSIM.SharedClasses.SystemsOfUnits").SI()
        model = unit.native.GetChartModel("Drawn")
        found["chart"] = [*unit.native.GetChartModelNames(), model.Axes[0].Title, *model.Axes[1].Labels]
        found["chart"].append(model.Series[0].Points[0].X)
        """,
    )


def has_ended(process):
    if os.name != "posix":
        pytest.skip("signal 0 tests for a process only on POSIX")
    for _ in range(200):
        state = subprocess.run(
            ["ps", "-o", "stat=", "-p", str(process)], capture_output=True, check=False
        ).stdout
        if state.strip()[:1] in (b"", b"Z"):
            return True
        time.sleep(0.05)
    return False


def test_doctor_is_content_after_an_install(environment):
    assert "The plugin is installed" in command(environment, "doctor")


def test_doctor_runs_the_plugin_in_dwsim_and_names_what_fails_there(environment):
    script = find_dwsim(environment[PATH_VARIABLE]).plugin_folder / "DwsimUnitOps" / "ports.py"
    installed = script.read_bytes()
    script.write_bytes(b"import lost_module")
    try:
        arguments = [sys.executable, "-mflowsheets", "doctor"]
        finished = subprocess.run(arguments, env=environment, capture_output=True, text=True, check=False)
    finally:
        script.write_bytes(installed)
    assert finished.returncode == 4
    assert "does not run in DWSIM" in finished.stderr
    assert "lost_module" in finished.stderr


def test_dwsim_itself_loads_our_units_and_one_from_another_package(environment, misbehaviour):
    dll = str(find_dwsim(environment[PATH_VARIABLE]).plugin_folder / "DwsimUnitOps.dll")
    for name in ("Column", "Coupled Demethanizer", "Boundary Value Demethanizer", "Sequencer", "Pipette"):
        assert misbehaviour["palette"][f"{name} (unitops)"] == dll


def test_another_packages_plot_is_a_chart_with_the_streams_name(misbehaviour):
    assert misbehaviour["chart"] == ["Drawn", "Flow (mol/s)", "out", pytest.approx(100)]


def test_a_unit_is_calculated_again_after_any_change_and_not_otherwise(environment):
    found = run(
        environment,
        """
        from glassware import Pipette
        from unitops_install.runtime import concrete
        sheet = lpg_sheet()
        sheet.add_builtin("H", "Heater", ["feed"], ["warm"], CalcMode="HeatAdded", DeltaQ=100.0)
        unit = sheet.add_unit("P", Pipette(inlet="warm", outlet="out"))
        package, feed = concrete(unit.native.PropertyPackage), sheet.streams["feed"]
        propane = sheet.native.SelectedCompounds["Propane"]
        changes = {
            "first": lambda: None,
            "nothing": lambda: None,
            "outlet emptied": lambda: sheet.streams["out"].native.Clear(),
            "setting": lambda: unit.set_property("seconds", 5),
            "feed": lambda: feed.native.SetMolarFlow(100.000001),
            "package's option": lambda: setattr(package, "IgnoreVaporFractionLimit", True),
            "compound": lambda: setattr(propane, "IG_Enthalpy_of_Formation_25C", -2000.0),
            "nothing again": lambda: None,
        }
        found, last = {}, None
        for name, change in changes.items():
            change()
            sheet.solve()
            assert abs(sheet.streams["out"].flow - 100) < 1e-5
            found[name], last = unit.result()["moment"] != last, unit.result()["moment"]
        """,
    )
    repeated = [name for name, is_calculated in found.items() if not is_calculated]
    assert repeated == ["nothing", "outlet emptied", "nothing again"]


def test_a_dead_worker_is_reported_and_replaced(misbehaviour):
    assert misbehaviour["1"].startswith("P: Python ended before it answered")
    assert isinstance(misbehaviour["2"], int)
    assert misbehaviour["2"] != misbehaviour["0"]


def test_a_stop_cancels_a_calculation_that_reports_progress_and_keeps_its_worker(misbehaviour):
    assert "was stopped" in misbehaviour["3"]
    assert misbehaviour["4"] == misbehaviour["2"]


def test_a_stop_ends_a_hung_worker_and_the_last_ends_with_dwsim(misbehaviour):
    assert "was stopped" in misbehaviour["5"]
    assert misbehaviour["6"] != misbehaviour["4"]
    assert has_ended(misbehaviour["4"])
    assert has_ended(misbehaviour["6"])


def test_a_flowsheet_saved_under_a_german_locale_reopens_whole_under_an_english_one(
    environment, base_column, tmp_path
):
    """DanWBR/dwsim #370 and #911."""
    script = """
        from unitops_install import runtime
        runtime.load()
        cultures = runtime.net("System.Globalization").CultureInfo
        cultures.DefaultThreadCurrentCulture = cultures.CurrentCulture = cultures(sys.argv[1])
        if os.path.exists(sys.argv[2]):
            sheet = DwsimFlowsheet.open(sys.argv[2])
            saved = sheet.units["T"].result()
        else:
            sheet, saved = lpg_sheet(), None
            ports = {"feeds[0]": "feed", "top": "top", "bottom": "bottom", "side_draws[0]": "draw"}
            column = sheet.add_unit("T", Column(**json.loads(sys.argv[3])), ports)
            column.set_property("specs[0].value", "2,5")
        sheet.solve()
        sheet.save(sys.argv[2])
        found = {
            "saved": saved,
            "result": sheet.units["T"].result(),
            "parameters": json.loads(sheet.units["T"].native.GetPropertyValue("Parameters", None)),
            "flows": {name: stream.flow for name, stream in sheet.streams.items()},
        }
    """
    parameters = base_column | {"murphree": 0.7, "side_draws": [{"stage": 5, "phase": "liquid", "flow": 5}]}
    first, second = (
        run(environment, script, locale, tmp_path / "column.dwxmz", json.dumps(parameters))
        for locale in ("de-DE", "en-US")
    )
    assert second["parameters"] == first["parameters"]
    assert second["saved"] == first["result"]
    assert second["result"]["reflux_ratio"] == pytest.approx(2.5)
    assert second["result"]["reboiler_duty"] == pytest.approx(first["result"]["reboiler_duty"], rel=1e-6)
    assert second["flows"] == pytest.approx({"feed": 100, "top": 50, "bottom": 45, "draw": 5})


def test_a_python_that_has_gone_is_named_with_its_setting_and_dwsim_stays_up(
    environment, base_column, tmp_path
):
    """DanWBR/dwsim #534."""
    path = manifest_path(find_dwsim(environment[PATH_VARIABLE]).plugin_folder)
    installed = path.read_text()
    path.write_text(json.dumps(json.loads(installed) | {"python": str(tmp_path)}))
    script = """
        from unitops_install import runtime
        from unitops_install.scripting import own_units, windowless
        flowsheet = windowless.new_flowsheet(runtime.load())  # with the installed plugin only
        unit = own_units.new_unit(flowsheet, "dwsim-unitops:column", "T")
        found = []
        try:
            unit.Calculate(None)
        except Exception as error:
            found.append(error.Message)
        found.append(flowsheet.SaveToXML().ToString().count("<UnitOpsSettings>"))
    """
    try:
        message, saved_units = run(environment, script)
    finally:
        path.write_text(installed)
    assert f'there is no Python at "{tmp_path}"' in message
    assert f'the setting "python" in {path}' in message
    assert saved_units == 1
