"""What is wrong with an installed plugin, and the cure. Nothing here starts .NET."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

from thermo_adapters.errors import DwsimError
from unitops_install.installer import require_write_access
from unitops_install.locate import Installation
from unitops_install.plugin_files import OUR_FILES, expected_manifest, manifest_path

_REINSTALL = 'Close DWSIM and run "unitops install".'
_START_SECONDS = 60


def is_current(installation: Installation) -> bool:
    """Whether the plugin is installed for this DWSIM, this Python and these units."""
    installed = _installed_manifest(installation) or {}
    installed.pop("dwsim_folder", None)  # DWSIM may be moved with its plugin
    return installed == expected_manifest() | {"dwsim": installation.fingerprint()}


def plugin_problems(installation: Installation) -> list[str]:
    """Each problem with its cure. With none, our units will work in this DWSIM."""
    problems = _installation_problems(installation)
    if problems:
        try:
            require_write_access(installation)
        except DwsimError as error:
            problems.append(str(error))
    return problems


def _installation_problems(installation: Installation) -> list[str]:
    folder, installed = installation.plugin_folder, _installed_manifest(installation)
    if not any((folder / name).exists() for name in OUR_FILES):
        return [f"The plugin is not installed in {installation.folder}. {_REINSTALL}"]
    expected = expected_manifest()
    if installed is None or not installed.keys() >= {"dwsim", "python", "arguments", "environment"}:
        return [f"The plugin in {folder} is damaged or incomplete. {_REINSTALL}"]
    found = []
    if installed["dwsim"] != installation.fingerprint():
        found.append("DWSIM has been upgraded since the plugin was installed.")
    if not Path(installed["python"]).is_file():
        found.append(f"The plugin's Python, {installed['python']}, has been moved or removed.")
    elif failure := _worker_failure(installed):
        found.append(f"The plugin's Python, {installed['python']}, cannot run our units: {failure}")
    elif Path(installed["python"]).parent != Path(expected["python"]).parent:
        found.append(f"The plugin runs {installed['python']}, and not this Python, {expected['python']}.")
    if any(installed.get(key) != expected[key] for key in ("protocol", "code")):
        found.append("The plugin is from another release of dwsim-unitops.")
    elif installed.get("units") != expected["units"]:
        found.append("Units have been added, changed or removed since the plugin was installed.")
    return [f"{problem} {_REINSTALL}" for problem in found]


def _installed_manifest(installation: Installation) -> dict[str, Any] | None:
    folder = installation.plugin_folder
    try:
        manifest = dict(json.loads(manifest_path(folder).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None
    needed = [*OUR_FILES, *manifest.get("files", ())]
    return manifest if all((folder / name).exists() for name in needed) else None


def _worker_failure(manifest: dict[str, Any]) -> str:
    """Starts the worker as DWSIM would. With nothing to read it ends at once."""
    environment = {**os.environ, **manifest["environment"]}
    try:
        finished = subprocess.run(
            [manifest["python"], *manifest["arguments"]],
            env={name: value for name, value in environment.items() if value is not None},
            input="",
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_START_SECONDS,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"{error}."
    if finished.returncode == 0:
        return ""
    return (finished.stderr.strip().splitlines() or [f"it ended with status {finished.returncode}"])[-1] + "."
