"""`unitops replace`."""

from pathlib import Path
from typing import Annotated

import typer

from flowsheets.cli.output import note
from flowsheets.cli.plugin import DwsimFolder
from thermo_adapters.errors import NoSolutionError


def replace(
    file: Annotated[Path, typer.Argument(help="A DWSIM flowsheet (.dwxmz, .dwxml). It is only read.")],
    copy: Annotated[Path, typer.Argument(help="The flowsheet to write.")],
    solve: Annotated[bool, typer.Option(help="Solve the copy, and save it with its results.")] = True,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For that solve.")] = 600.0,
    dwsim: DwsimFolder = None,
) -> None:
    """Write a copy of a DWSIM flowsheet with our columns in the place of its columns and absorbers."""
    from flowsheets.dwsim.replace import replace_columns
    from unitops_install.scripting.windowless import read_time_limit

    outcome = replace_columns(file, copy, dwsim, read_time_limit(time_limit) if solve else None)
    for name, notes in outcome.replaced.items():
        print("\n  ".join([f"{name}: replaced.", *notes]))
    for name, reason in outcome.kept.items():
        print(f"{name}: not replaced: {reason}")
    for warning in outcome.warnings:
        note(f"Warning: {warning}")
    if outcome.failure:
        raise NoSolutionError(f"Wrote {copy}, but unsolved, since it does not solve:\n{outcome.failure}")
    note(f'Wrote {copy}{", solved" if solve else ""}. DWSIM opens it once "unitops install" has been run.')
