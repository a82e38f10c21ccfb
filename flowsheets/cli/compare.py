"""`unitops compare`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from flowsheets.cli.case_argument import AsJson, Example, open_case
from flowsheets.cli.output import clear_progress, note, progress_display
from flowsheets.cli.plugin import DwsimFolder
from flowsheets.cli.report_options import Reports, Units, write_reports
from flowsheets.reports import check_report_path


def compare(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]",
            help="A case file, a DWSIM flowsheet (.dwxmz, .dwxml), or a folder of flowsheets.",
            show_default=False,
        ),
    ] = None,
    example: Example = None,
    as_json: AsJson = False,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For each of DWSIM's attempts.")
    ] = 30.0,
    dwsim: DwsimFolder = None,
    units: Units = "metric",
    reports: Reports = None,
) -> None:
    """Put our columns beside DWSIM's own or, without DWSIM, beside a shortcut design."""
    from flowsheets.dwsim.compare import compare as compare_columns
    from unitops.display.text import as_text

    for path in reports or ():
        check_report_path(path)
    if file is not None and example is None and file.is_dir():
        _compare_folder(file, as_json, time_limit, dwsim, units, reports)
        return
    case = file if file is not None and example is None else open_case(file, example)
    with progress_display() as progress:
        result = compare_columns(case, dwsim=dwsim, time_limit=time_limit, progress=progress)
    if not as_json:  # first, so that a report which cannot be written does not cost the result
        print(result.summary(units), flush=True)
    write_reports(result, reports, units)
    if as_json:
        print(json.dumps(result.to_dict(), indent=1), flush=True)
    if (times := result.time_table()).rows:
        note("\n" + as_text(times))


def _compare_folder(
    folder: Path, as_json: bool, time_limit: float, dwsim: Path | None, units: str, reports: list[Path] | None
) -> None:
    from flowsheets.dwsim.survey import Survey, compare_files, flowsheets_in

    files = []
    with progress_display() as progress:
        for found in compare_files(flowsheets_in(folder), folder, dwsim, time_limit, progress):
            files.append(found)
            for line in () if as_json else found.lines():
                clear_progress()
                print(line, flush=True)
    survey = Survey(str(folder), files)
    write_reports(survey, reports, units)
    if as_json:
        print(json.dumps(survey.to_dict(), indent=1), flush=True)
    note("\n" + survey.totals())
