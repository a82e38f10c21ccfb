import dataclasses
import os
import subprocess
import sys
from pathlib import Path

import pytest

from flowsheets import compare
from thermo_adapters.errors import DwsimError, InputError
from unitops_install import COLUMN_SOLVER, DwsimFlowsheet, runtime
from unitops_install.locate import ENGINE_ASSEMBLIES, Installation
from unitops_install.plugin_files import write_plugin
from unitops_install.runtime import net
from unitops_install.scripting import windowless


def test_a_damaged_dwsim_gives_our_error_and_its_folder(tmp_path):
    for name in [*ENGINE_ASSEMBLIES, "DWSIM.UI.Desktop.Avalonia", "hostfxr"]:
        (tmp_path / f"{name}.dll").write_text("not an assembly")
    script = (
        "import sys\n"
        "from thermo_adapters.errors import DwsimError\n"
        "from unitops_install import locate, runtime\n"
        "try: runtime.load(locate.find_dwsim(sys.argv[1]))\n"
        "except DwsimError as error: print(error)"
    )
    done = subprocess.run([sys.executable, "-c", script, tmp_path], capture_output=True, text=True)
    assert f"The DWSIM in {tmp_path.resolve()} could not be loaded" in done.stdout


@pytest.mark.dwsim
def test_a_process_keeps_its_first_dwsim_and_refuses_a_second(dwsim, tmp_path):
    assert runtime.load(dwsim) is runtime.load()
    with pytest.raises(DwsimError, match="already loaded"):
        runtime.load(Installation(tmp_path, dwsim.runtime))


@pytest.mark.dwsim
def test_the_version_that_is_read_from_the_files_is_the_one_that_loads(dwsim):
    assert ".".join(map(str, dwsim.version)) == runtime.load(dwsim).version


@pytest.mark.dwsim
def test_relative_paths_are_the_users_although_dwsim_moves_to_its_own_folder(dwsim, tmp_path):
    """Only a DWSIM that has its ThermoC package moves, and not on Windows."""
    arguments = ["--example", "depropanizer", "--in-dwsim", "--save", "a.dwxmz", "--report", "a.html"]
    done = subprocess.run(
        [sys.executable, "-m", "flowsheets", "run", *arguments], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.dwxmz", "a.html"]


@pytest.mark.dwsim
def test_a_calculation_that_moves_the_process_does_not_move_the_user(dwsim, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runtime.load(dwsim)
    windowless.calculate(lambda: net("System.IO").Directory.SetCurrentDirectory(str(dwsim.folder)), 30)
    assert Path.cwd().samefile(tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="Windows does not remove a folder in which a process stands")
def test_a_working_directory_that_has_been_removed_is_no_obstacle(tmp_path, monkeypatch):
    (gone := tmp_path / "gone").mkdir()
    monkeypatch.chdir(gone)
    gone.rmdir()
    with runtime.keeping_directory():
        os.chdir(tmp_path)
    assert Path.cwd().samefile(tmp_path)


@pytest.mark.parametrize(
    ("version", "takes"), [("8.0.0", False), ("8.6.8", False), ("8.7.0", True), ("10.2.2", True)]
)
def test_dwsim_takes_other_column_solvers_from_the_version_that_has_their_interface(tmp_path, version, takes):
    assert bool(runtime.Engine(Installation(tmp_path, "netfx"), version).why_no_column_solver) != takes


@pytest.mark.dwsim
def test_before_8_7_the_plugin_has_the_units_and_does_not_name_the_solvers_interface(dwsim, tmp_path):
    engine = dataclasses.replace(runtime.load(dwsim), version="8.6.8")
    image = write_plugin(engine, tmp_path).read_bytes()
    assert b"UnitOps_column" in image
    assert b"ExternalColumnSolver" not in image


@pytest.mark.dwsim
def test_before_8_7_all_that_needs_our_solver_is_refused_with_what_would_work(monkeypatch, tmp_path):
    sheet = DwsimFlowsheet.create(["Propane", "N-butane"], "PR")
    column = sheet.add_builtin("T", "DistillationColumn")
    sheet.save(tmp_path / "column.dwxmz")
    older = dataclasses.replace(runtime.load(), version="8.6.8")
    monkeypatch.setattr(runtime.Engine, "why_no_column_solver", older.why_no_column_solver)
    words = r"DWSIM 8\.6\.8 cannot .*Column \(unitops\).* 8\.7 or later"
    with pytest.raises(InputError, match=words):
        column.configure(SolvingMethodName=COLUMN_SOLVER)
    with pytest.raises(DwsimError, match=words):
        compare(tmp_path / "column.dwxmz")
