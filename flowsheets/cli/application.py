"""The commands and their arguments, as Typer reads them."""

import errno
from pkgutil import resolve_name
from typing import Annotated

import typer

from flowsheets.cli.output import note
from thermo_adapters.compilation.policy import first_use_notices
from thermo_adapters.errors import InputError, UnitOpsError, os_cause

COMMANDS = [
    "flowsheets.cli.run:run",
    "flowsheets.cli.examples:examples",
    "flowsheets.cli.describe:describe",
    "flowsheets.cli.compare:compare",
    "flowsheets.cli.replace:replace",
    "flowsheets.cli.extract:extract",
    "flowsheets.cli.plugin:install",
    "flowsheets.cli.plugin:uninstall",
    "flowsheets.cli.plugin:doctor",
]


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"dwsim-unitops {version('dwsim-unitops')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Separation unit operations, with or without DWSIM.

    Exit status: 0 solved, 1 output lost, 2 bad input, 3 no solution or stopped, 4 DWSIM missing or unusable.
    """


def application() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for command in COMMANDS:
        app.command()(resolve_name(command))
    return app


def run_command(words: list[str]) -> int:
    """Gives the exit status. A mistake in `words`, or a disk that takes no more, raises an error of ours."""
    try:
        with first_use_notices(note):  # kernels also run as a case is read, and as its tables are made
            return application()(words or ["--help"], prog_name="unitops", standalone_mode=False) or 0
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS):
            raise
        raise UnitOpsError(f"{error.filename or 'A file'} cannot be written: {os_cause(error)}.") from None
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer has moved its usage error between releases
            raise
        raise InputError(f"{error.format_message()} See unitops --help.") from None
