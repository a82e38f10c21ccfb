"""Finding an installed DWSIM. Nothing here starts .NET."""

import hashlib
import os
import re
import shutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from thermo_adapters.errors import DwsimError
from unitops_install.windows_registry import registered_places

Runtime = Literal["coreclr", "netfx", "mono"]

PATH_VARIABLE = "DWSIM_PATH"

# The assemblies whose classes we call or derive from.
ENGINE_ASSEMBLIES = (
    "DWSIM.Interfaces",
    "DWSIM.GlobalSettings",
    "DWSIM.SharedClasses",
    "DWSIM.Thermodynamics",
    "DWSIM.UnitOperations",
    "DWSIM.FlowsheetSolver",
    "DWSIM.FlowsheetBase",
)

# The program of DWSIM 10, and that of earlier versions, which are built for .NET Framework.
_AVALONIA_PROGRAM = "DWSIM.UI.Desktop.Avalonia.dll"
_ETO_PROGRAM = "DWSIM.UI.Desktop.exe"

# DWSIM 9 has this file on every system, but only on Linux does it run on the .NET 8 that it names.
_ETO_RUNTIME_CONFIG = "DWSIM.UI.Desktop.runtimeconfig.json"

# An entry of a DLL's version resource, which is in UTF-16.
_VERSION_ENTRY = re.compile(re.escape("Assembly Version".encode("utf-16-le")) + rb"\0+((?:[\d.]\0)+)")

# Where a macOS bundle keeps its assemblies: version 10, then earlier ones.
_BUNDLE_FOLDERS = ("Contents/MacOS", "Contents/MonoBundle")


@dataclass(frozen=True)
class Installation:
    """A folder that holds DWSIM's assemblies, and the .NET runtime that they need."""

    folder: Path
    runtime: Runtime

    @property
    def plugin_folder(self) -> Path:
        """Where DWSIM looks for unit operations."""
        return self.folder / "unitops"

    @property
    def program(self) -> Path:
        """The assembly whose settings start the runtime "coreclr"."""
        newer = self.folder / _AVALONIA_PROGRAM
        return newer if newer.is_file() else self.folder / _ETO_PROGRAM

    @property
    def version(self) -> tuple[int, ...]:
        """Such as (9, 0, 5), or empty where the files do not tell."""
        found = _VERSION_ENTRY.search((self.folder / "DWSIM.UnitOperations.dll").read_bytes())
        return tuple(map(int, re.findall(r"\d+", found[1].decode("utf-16-le"))[:3])) if found else ()

    def fingerprint(self) -> str:
        """A digest of the engine, which changes when DWSIM is upgraded."""
        digest = hashlib.sha256()
        for name in ENGINE_ASSEMBLIES:
            digest.update((self.folder / f"{name}.dll").read_bytes())
        return digest.hexdigest()


def find_dwsim(folder: str | os.PathLike[str] | None = None) -> Installation:
    """The DWSIM in `folder`, else the one that DWSIM_PATH names, else the newest that is installed.

    A folder that the user named is never passed over for another DWSIM.
    """
    if folder is not None:
        return _named(Path(folder), "The DWSIM folder")
    if named := os.environ.get(PATH_VARIABLE):
        # The Windows shell keeps the quotes of `set DWSIM_PATH="C:\..."` in the value.
        return _named(Path(named.strip('"')), PATH_VARIABLE)
    if installations := installed_dwsims():
        return installations[0]
    places = usual_places(sys.platform, os.environ, Path.home())
    raise DwsimError(
        f"DWSIM was not found in {', '.join(map(str, places))}. Install it from dwsim.org, "
        f"or give its folder with --dwsim or {PATH_VARIABLE}."
    )


def installed_dwsims() -> list[Installation]:
    """Each DWSIM in a usual place, in Windows' list of programs or on the PATH, the newest first."""
    places = [*usual_places(sys.platform, os.environ, Path.home()), *registered_places()]
    if launcher := shutil.which("dwsim"):
        places.append(Path(launcher))
    found = dict.fromkeys(filter(None, map(_installation_at, places)))
    return sorted(found, key=lambda installation: installation.version, reverse=True)


def usual_places(platform: str, environment: Mapping[str, str], home: Path) -> list[Path]:
    """Where DWSIM's installers put it on a `sys.platform`, version 10 first."""
    if platform == "win32":
        local = Path(environment.get("LOCALAPPDATA", home / "AppData" / "Local"))
        programs = Path(environment.get("PROGRAMFILES", "C:/Program Files"))
        older = [parent / name for parent in (local, programs) for name in ("DWSIM", "DWSIM8")]
        return [local / "Programs" / "DWSIM", *older]
    if platform == "darwin":
        return [Path("/Applications/DWSIM.app"), home / "Applications" / "DWSIM.app"]
    return [Path("/opt/dwsim"), Path("/usr/local/lib/dwsim")]


def _named(path: Path, setting: str) -> Installation:
    path = path.expanduser()
    if installation := _installation_at(path):
        return installation
    if os.access(path, os.F_OK):
        cause = f"holds no DWSIM: {_missing_assemblies(path)[0]} is not there"
    else:
        cause = "does not exist"
    raise DwsimError(
        f'{setting} "{path}" {cause}. Give the folder in which DWSIM is installed (on macOS, DWSIM.app).'
    )


def _installation_at(path: Path) -> Installation | None:
    """The DWSIM at a path, which may be its folder, its program or its macOS bundle."""
    path = path.resolve()
    if os.access(path, os.F_OK) and path.is_file():
        path = path.parent
    for folder in (path, *(path / inner for inner in _BUNDLE_FOLDERS)):
        if not _missing_assemblies(folder):
            return Installation(folder, runtime_of(folder, sys.platform))
    return None


def _missing_assemblies(folder: Path) -> list[str]:
    files = (f"{name}.dll" for name in ENGINE_ASSEMBLIES)
    return [file for file in files if not os.access(folder / file, os.R_OK)]


def runtime_of(folder: Path, platform: str) -> Runtime:
    """What the DWSIM in a folder runs on, on a `sys.platform`."""
    if (folder / _AVALONIA_PROGRAM).is_file():
        return "coreclr"
    if platform == "win32":
        return "netfx"
    return "coreclr" if platform != "darwin" and (folder / _ETO_RUNTIME_CONFIG).is_file() else "mono"
