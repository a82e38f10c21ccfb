"""Reports that an engineer can hand on: one HTML page, or a workbook."""

import os
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from thermo_adapters.errors import InputError
from thermo_adapters.interrupts import interruptible
from unitops.output_files import check_writable, replacing

if TYPE_CHECKING:
    from flowsheets.reports.contents import Contents
    from unitops.display.systems import Units

_WRITERS = {
    ".html": "flowsheets.reports.page:write_page",
    ".htm": "flowsheets.reports.page:write_page",
    ".xlsx": "flowsheets.reports.workbook:write_workbook",
}


def check_report_path(path: str | os.PathLike[str]) -> None:
    """Raises now what writing the report would raise after the solve."""
    if Path(path).suffix.lower() not in _WRITERS:
        raise InputError("a report's name ends in .html or .xlsx.", source=str(path))
    check_writable(path)


def write_report(contents: "Contents", path: str | os.PathLike[str], system: "Units") -> None:
    """The suffix chooses the format. An existing file is replaced only by a whole new one."""
    check_report_path(path)
    with replacing(path) as draft:
        _write(contents, draft, system, Path(path).suffix.lower())


@interruptible
def _write(contents: "Contents", draft: Path, system: "Units", suffix: str) -> None:
    resolve_name(_WRITERS[suffix])(contents, draft, system)
