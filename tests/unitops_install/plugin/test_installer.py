"""Install, uninstall and doctor. Those not marked `dwsim` use a folder that only looks like DWSIM's."""

import errno
import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from thermo_adapters.errors import DwsimError
from unitops_install import emit, installer, runtime
from unitops_install.doctor import is_current, plugin_problems
from unitops_install.locate import ENGINE_ASSEMBLIES, find_dwsim
from unitops_install.plugin_files import manifest_path


@pytest.fixture
def look_alike(tmp_path, monkeypatch):
    for name in ENGINE_ASSEMBLIES:
        (tmp_path / f"{name}.dll").write_text(name)
    monkeypatch.setattr(runtime, "load", lambda found: SimpleNamespace(installation=found))
    monkeypatch.setattr(emit, "emit_plugin", lambda engine, entries, dll: dll.write_text("emitted"))
    return find_dwsim(tmp_path)


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def change_manifest(installation, **changes):
    path = manifest_path(installation.plugin_folder)
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


def test_installing_twice_gives_the_same_files_and_uninstalling_leaves_other_plugins(look_alike):
    look_alike.plugin_folder.mkdir()
    (look_alike.plugin_folder / "Other.dll").write_text("someone else's")
    before = contents(look_alike.folder)
    installer.install(look_alike)
    once = contents(look_alike.folder)
    installer.install(look_alike)
    assert contents(look_alike.folder) == once != before
    assert (is_current(look_alike), plugin_problems(look_alike)) == (True, [])
    assert [installer.uninstall(look_alike), installer.uninstall(look_alike)] == [True, False]
    assert contents(look_alike.folder) == before


@pytest.mark.parametrize("failing_move", range(6))
def test_an_install_that_fails_at_any_move_leaves_the_earlier_one(look_alike, monkeypatch, failing_move):
    installer.install(look_alike)
    change_manifest(look_alike, code="earlier")
    before, rename, moves = contents(look_alike.folder), Path.rename, iter(range(99))

    def locked(source, target):
        if next(moves) == failing_move:
            raise PermissionError(13, "Permission denied")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", locked)
    with pytest.raises(DwsimError, match=r"cannot be written \(Permission denied\), so nothing was changed"):
        installer.install(look_alike)
    assert contents(look_alike.folder) == before


def test_a_first_install_that_fails_leaves_no_trace(look_alike, monkeypatch):
    def refuse(*_):
        raise DwsimError("not supported")

    before = contents(look_alike.folder)
    monkeypatch.setattr(emit, "emit_plugin", refuse)
    with pytest.raises(DwsimError, match="not supported"):
        installer.install(look_alike)
    assert contents(look_alike.folder) == before


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda found: installer.uninstall(found), "is not installed"),
        (
            lambda found: (found.folder / "DWSIM.UnitOperations.dll").write_text("11"),
            "DWSIM has been upgraded",
        ),
        (lambda found: change_manifest(found, python=str(found.folder / "gone")), "moved or removed"),
        (lambda found: change_manifest(found, arguments=["-m", "gone"]), "No module named gone"),
        (lambda found: change_manifest(found, protocol=0), "another release"),
        (lambda found: change_manifest(found, units={}), "Units have been added"),
        (lambda found: manifest_path(found.plugin_folder).write_text("{"), "damaged"),
        (lambda found: (found.plugin_folder / "DwsimUnitOps.dll").unlink(), "damaged"),
        (lambda found: (found.plugin_folder / "DwsimUnitOps" / "link.py").unlink(), "damaged"),
    ],
)
def test_doctor_names_each_problem_and_its_cure(look_alike, damage, words):
    installer.install(look_alike)
    damage(look_alike)
    [problem] = plugin_problems(look_alike)
    assert words in problem
    assert problem.endswith('run "unitops install".')
    assert not is_current(look_alike)


def test_doctor_names_a_folder_that_cannot_be_written(look_alike):
    look_alike.plugin_folder.write_text("a file in its place stops even root")
    assert f"{look_alike.plugin_folder} cannot be written" in plugin_problems(look_alike)[-1]


@pytest.mark.parametrize("command", ["install", "uninstall", "doctor"])
def test_without_dwsim_each_command_ends_with_status_4(tmp_path, command):
    arguments = [sys.executable, "-m", "flowsheets", command, "--dwsim", str(tmp_path)]
    finished = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert (finished.returncode, finished.stdout) == (4, "")
    assert "holds no DWSIM" in finished.stderr


def test_an_install_on_a_full_disk_says_so_and_leaves_the_earlier_one(look_alike, file_size_limit):
    installer.install(look_alike)
    before = contents(look_alike.folder)
    with pytest.raises(DwsimError, match=r"nothing was changed\. Make room"), file_size_limit(100):
        installer.install(look_alike)
    assert contents(look_alike.folder) == before


@pytest.mark.parametrize(
    ("platform", "folder", "code", "words"),
    [
        ("darwin", "/Applications/DWSIM.app/Contents/MacOS/unitops", errno.EPERM, "App Management"),
        ("darwin", "/Applications/DWSIM.app/Contents/MacOS/unitops", errno.EACCES, "sudo chown"),
        ("darwin", "/Volumes/DWSIM/DWSIM.app/Contents/MacOS/unitops", errno.EROFS, "to Applications"),
        ("linux", "/opt/dwsim/unitops", errno.EPERM, "sudo chown"),
        ("win32", "C:/Program Files/DWSIM/unitops", errno.EACCES, "as administrator"),
    ],
)
def test_each_system_gets_its_own_cure_and_a_signed_app_gets_no_sudo(platform, folder, code, words):
    cure = installer.cure_for(OSError(code, "refused"), Path(folder), platform)
    assert words in cure
    assert ("sudo" in cure) == ("sudo" in words)
