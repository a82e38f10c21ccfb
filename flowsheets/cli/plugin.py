"""`unitops install`, `uninstall` and `doctor`."""

import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flowsheets.cli.output import note, progress_display
from flowsheets.examples import example_path, list_examples, load_example
from thermo_adapters.compilation.policy import compiling_first
from thermo_adapters.errors import DwsimError
from thermo_adapters.interrupts import whole_answers

if TYPE_CHECKING:
    from unitops_install.locate import Installation

DwsimFolder = Annotated[
    Path | None,
    typer.Option("--dwsim", metavar="DIR", help="DWSIM's folder, in place of DWSIM_PATH and the search."),
]


def install(dwsim: DwsimFolder = None) -> None:
    """Put the units into DWSIM's palette. Run it again after upgrading DWSIM or this package."""
    from unitops_install import installer, palette, runtime

    installation = _chosen(dwsim, "install")
    installer.require_write_access(installation)
    runtime.load(installation)  # a DWSIM that cannot start is refused before the wait for the compiler
    _warm_up(palette.palette_types())
    names = installer.install(installation)
    _try_in_dwsim(installation)
    print(f"Installed into {installation.plugin_folder}. Start DWSIM anew, and its palette will have:")
    print("\n".join(f"  {name}" for name in names))


def _chosen(folder: Path | None, command: str) -> "Installation":
    """The DWSIM to work on. Each other one that is installed is named, with the command for it."""
    from unitops_install.locate import find_dwsim, installed_dwsims

    chosen = find_dwsim(folder)
    for other in installed_dwsims():
        if other != chosen:
            name = f"DWSIM {'.'.join(map(str, other.version))}" if other.version else "Another DWSIM"
            note(f'{name} is installed too. For that one, run: unitops {command} --dwsim "{other.folder}"')
    return chosen


def _try_in_dwsim(installation: "Installation") -> None:
    """Drops a unit on a flowsheet with no window, so that a fault shows here and not in DWSIM's."""
    from unitops_install import palette, runtime
    from unitops_install.scripting import own_units, windowless

    engine = runtime.load(installation)
    flowsheet = windowless.new_flowsheet(engine)
    try:
        own_units.new_unit(flowsheet, palette.key_of("column"), "T")
    except (KeyError, runtime.net("System").Exception) as error:
        cause = str(error).strip().partition("\n")[0]
        raise DwsimError(
            f"The plugin is in {installation.plugin_folder}, but does not run in DWSIM {engine.version}: "
            f'{cause}\nIf "unitops install" does not cure this, reinstall DWSIM, or try another version.'
        ) from error
    if engine.why_no_column_solver:
        note(engine.why_no_column_solver)


def _warm_up(unit_types: list[str]) -> None:
    """Solves the smallest example of each unit, so that DWSIM never waits for the compiler."""
    smallest: dict[str, str] = {}
    for name in sorted(list_examples(), key=lambda name: example_path(name).stat().st_size):
        case = tomllib.loads(example_path(name).read_text("utf-8"))
        if case.keys() <= {"format", "title", "thermo", "streams", "units"}:  # a study takes minutes
            for unit in case["units"].values():
                smallest.setdefault(unit["type"], name)
    note("Trying each unit on an example.")
    with progress_display() as progress, compiling_first(), whole_answers():
        for name in dict.fromkeys(smallest[unit_type] for unit_type in unit_types if unit_type in smallest):
            load_example(name).solve(progress=progress)


def uninstall(dwsim: DwsimFolder = None) -> None:
    """Take the units out of DWSIM. Saved flowsheets that hold them need them back to open."""
    from unitops_install import installer

    installation = _chosen(dwsim, "uninstall")
    if installer.uninstall(installation):
        print(f"Removed the plugin from {installation.plugin_folder}.")
    else:
        print(f"The plugin is not installed in {installation.folder}.")


def doctor(dwsim: DwsimFolder = None) -> None:
    """Check DWSIM and the plugin, and say how to cure each problem."""
    from unitops_install import runtime
    from unitops_install.doctor import plugin_problems

    installation = _chosen(dwsim, "doctor")
    problems = plugin_problems(installation)
    try:
        print(f"DWSIM {runtime.load(installation).version} is in {installation.folder}.", flush=True)
    except DwsimError as error:
        problems.insert(0, str(error))
    if problems:
        raise DwsimError("\n".join(problems))
    _try_in_dwsim(installation)
    print("The plugin is installed, and its Python starts.")
