import sys
from pathlib import Path

import pytest

from flowsheets.cli import plugin
from thermo_adapters.errors import DwsimError
from unitops_install import locate, windows_registry
from unitops_install.locate import ENGINE_ASSEMBLIES, PATH_VARIABLE, find_dwsim, runtime_of, usual_places

PROGRAMS = {
    8: ["DWSIM.UI.Desktop.exe"],
    9: ["DWSIM.UI.Desktop.exe", "DWSIM.UI.Desktop.runtimeconfig.json"],
    10: ["DWSIM.UI.Desktop.Avalonia.dll"],
}


def lay_out(folder, version=10):
    """The file names of an installed DWSIM, and the entry of a DLL's resources that gives its version."""
    folder.mkdir(parents=True)
    for name in [*(f"{assembly}.dll" for assembly in ENGINE_ASSEMBLIES), *PROGRAMS[version]]:
        (folder / name).write_text(f"Assembly Version\0{version}.0.5.0\0", encoding="utf-16-le")
    return folder.resolve()


@pytest.fixture
def usual(tmp_path, monkeypatch):
    monkeypatch.delenv(PATH_VARIABLE, raising=False)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(locate, "usual_places", lambda *_: [tmp_path / "first", tmp_path / "second"])
    monkeypatch.setattr(locate, "registered_places", lambda: [tmp_path / "registered", tmp_path / "first"])
    return tmp_path


def test_an_argument_beats_the_variable_which_beats_the_usual_places(usual, monkeypatch):
    second, named, given = (lay_out(usual / name) for name in ("second", "named", "given"))
    assert find_dwsim().folder == second
    monkeypatch.setenv(PATH_VARIABLE, f'"{named}"')
    assert find_dwsim().folder == named
    assert find_dwsim(given).folder == given


def test_a_wrong_variable_is_named_and_not_passed_over(usual, monkeypatch):
    lay_out(usual / "first")
    monkeypatch.setenv(PATH_VARIABLE, str(usual / "typo"))
    with pytest.raises(DwsimError, match=f"{PATH_VARIABLE}.*typo.* does not exist"):
        find_dwsim()


def test_an_incomplete_folder_names_what_it_lacks(tmp_path):
    folder = lay_out(tmp_path / "dwsim")
    (folder / "DWSIM.UnitOperations.dll").unlink()
    with pytest.raises(DwsimError, match=r"DWSIM\.UnitOperations\.dll is not there"):
        find_dwsim(folder)


def test_no_dwsim_says_where_we_looked_and_how_to_name_one(usual):
    with pytest.raises(DwsimError, match=f"first.*second.*--dwsim or {PATH_VARIABLE}") as caught:
        find_dwsim()
    assert caught.value.exit_status == 4


def test_the_program_or_a_macos_bundle_serves_as_the_folder(tmp_path):
    folder = lay_out(tmp_path / "DWSIM.app" / "Contents" / "MacOS")
    assert find_dwsim(tmp_path / "DWSIM.app").folder == folder
    assert find_dwsim(folder / "DWSIM.UI.Desktop.Avalonia.dll").folder == folder


@pytest.mark.parametrize(
    ("version", "on_windows", "on_linux", "on_macos"),
    [(8, "netfx", "mono", "mono"), (9, "netfx", "coreclr", "mono"), (10, "coreclr", "coreclr", "coreclr")],
)
def test_each_version_gets_the_runtime_that_it_ships_for(tmp_path, version, on_windows, on_linux, on_macos):
    folder = lay_out(tmp_path / "dwsim", version)
    found = [runtime_of(folder, platform) for platform in ("win32", "linux", "darwin")]
    assert found == [on_windows, on_linux, on_macos]
    assert find_dwsim(folder).program == folder / PROGRAMS[version][0]


def test_the_folder_of_version_8_under_local_app_data_is_searched():
    assert Path("local/DWSIM8") in usual_places("win32", {"LOCALAPPDATA": "local"}, Path("home"))


def test_the_newest_is_taken_and_the_command_names_each_other_once(usual, capsys):
    oldest, newest, between = (
        lay_out(usual / name, version) for name, version in [("first", 8), ("second", 10), ("registered", 9)]
    )
    plugin.uninstall()
    printed = capsys.readouterr()
    assert printed.out == f"The plugin is not installed in {newest}.\n"
    assert printed.err.splitlines() == [
        f'DWSIM {version}.0.5 is installed too. For that one, run: unitops uninstall --dwsim "{folder}"'
        for version, folder in [(9, between), (8, oldest)]
    ]


@pytest.mark.parametrize(
    ("entry", "folders"),
    [
        ({"InstallLocation": '"D:\\My Apps\\DWSIM\\"'}, ["D:\\My Apps\\DWSIM\\"]),
        ({"UninstallString": r'"D:\My Apps\DWSIM\unins000.exe" /LOG="C:\a\b.exe"'}, [r"D:\My Apps\DWSIM"]),
        ({"UninstallString": r"D:\My Apps\Uninstall.exe /S", "InstallLocation": ""}, [r"D:\My Apps"]),
        ({"DisplayIcon": r"D:\DWSIM8\DWSIM.UI.Desktop.exe,0"}, [r"D:\DWSIM8"]),
        ({"UninstallString": "MsiExec.exe /X{1234}"}, []),
        ({"InstallLocation": r"D:\ChemSep", "DisplayName": "ChemSep"}, []),
    ],
)
def test_an_entry_in_the_list_of_programs_gives_its_folder(entry, folders):
    assert windows_registry.folders_of({"DisplayName": "DWSIM 8.8.3"} | entry) == folders


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows has a registry")
def test_a_dwsim_in_a_folder_of_the_users_choice_is_found_through_the_registry(tmp_path, monkeypatch):
    import winreg

    folder, programs = lay_out(tmp_path / "my tools é", 9), r"Software\dwsim-unitops-test"
    monkeypatch.setattr(windows_registry, "PROGRAMS_KEY", programs)
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, programs + r"\DWSIM") as key:
        winreg.SetValueEx(key, "DisplayName", 0, winreg.REG_SZ, "DWSIM")
        winreg.SetValueEx(key, "EstimatedSize", 0, winreg.REG_DWORD, 900_000)
        winreg.SetValueEx(key, "UninstallString", 0, winreg.REG_SZ, f'"{folder / "uninstall.exe"}"')
    try:
        assert folder in [installation.folder for installation in locate.installed_dwsims()]
    finally:
        for name in (programs + r"\DWSIM", programs):
            winreg.DeleteKey(winreg.HKEY_CURRENT_USER, name)


@pytest.mark.parametrize(
    ("platform", "first"),
    [("win32", "local/Programs/DWSIM"), ("linux", "/opt/dwsim"), ("darwin", "/Applications/DWSIM.app")],
)
def test_the_first_place_is_where_the_packaging_scripts_of_dwsim_10_install_it(platform, first):
    assert usual_places(platform, {"LOCALAPPDATA": "local"}, Path("home"))[0] == Path(first)


def test_the_fingerprint_changes_with_the_engine(tmp_path):
    installation = find_dwsim(lay_out(tmp_path / "dwsim"))
    before = installation.fingerprint()
    (installation.folder / "DWSIM.Thermodynamics.dll").write_text("upgraded")
    assert installation.fingerprint() != before
