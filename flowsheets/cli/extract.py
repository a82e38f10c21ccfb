"""`unitops extract`."""

from pathlib import Path
from typing import Annotated

import typer

from flowsheets.cli.output import note
from flowsheets.cli.plugin import DwsimFolder


def extract(
    file: Annotated[Path, typer.Argument(help="A DWSIM flowsheet (.dwxmz, .dwxml). It is only read.")],
    case: Annotated[Path, typer.Argument(help="The case file to write (.toml).")],
    unit: Annotated[
        str | None, typer.Option(metavar="TAG", help="Which column, if the flowsheet has several.")
    ] = None,
    dwsim: DwsimFolder = None,
) -> None:
    """Write a column of a DWSIM flowsheet, or one of our units in it, as a case file."""
    from flowsheets.dwsim.extract_saved import write_case

    for line in write_case(file, case, unit, dwsim):
        print(line)
    note(f"Wrote {case}.")
