"""The columns of many saved flowsheets, each compared once.

DWSIM runs in a process of its own, which is replaced if a file crashes it or a solver will not stop.
"""

import os
import re
import statistics
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from flowsheets.dwsim import builtin_column, saved
from flowsheets.dwsim.attempts import one_line
from flowsheets.dwsim.compare import compare_saved
from flowsheets.dwsim.comparison import DWSIM, FORMAT, Comparison, ComparisonResult
from flowsheets.reports import write_report
from flowsheets.reports.contents import Chapter, Contents
from flowsheets.studies.workers import LocalWorkers
from thermo_adapters.errors import DwsimError, InputError, UnitOpsError
from unitops.contract import Progress
from unitops.contract.unit import no_progress
from unitops.display import Cell, Heading, Table
from unitops.display.systems import DEFAULT_SYSTEM
from unitops.printable import printable
from unitops_install import runtime
from unitops_install.locate import find_dwsim
from unitops_install.palette import key_of
from unitops_install.scripting import files, windowless
from unitops_install.scripting.flowsheet import Folder

_COLUMN = re.compile(
    f"<ObjectType>(?:{'|'.join(builtin_column.KINDS)})<|<Description>{re.escape(key_of(''))}".encode()
)
_MOST_ATTEMPTS = 5  # of DWSIM's, for one of our units


class ComparedFile(NamedTuple):
    """`error` says why there is no `result`."""

    name: str
    result: ComparisonResult | None
    error: str = ""

    def findings(self) -> list[tuple[str, str]]:
        """Each column's name and verdict, and with no name what is said of the file."""
        if self.result is None:
            return [("", self.error)]
        verdicts = [(name, comparison.verdict) for name, comparison in self.result.units.items()]
        return [*(("", note) for note in self.result.notes), *verdicts]

    def lines(self) -> list[str]:
        return [printable(f"{self.name}{name and ', '}{name}: {text}") for name, text in self.findings()]


@dataclass(frozen=True)
class Survey:
    title: str
    files: Sequence[ComparedFile]

    def columns(self) -> dict[str, Comparison]:
        """Those that were tried, by file and name."""
        return {
            f"{file.name}, {name}": comparison
            for file in self.files
            for name, comparison in (file.result.units if file.result else {}).items()
            if "" not in comparison.failures
        }

    def totals(self) -> str:
        columns = self.columns().values()
        ours, theirs = (
            [a for a in each if a] for each in ((c.ours for c in columns), (c.other for c in columns))
        )
        passing = sum(not answer.faults for answer in theirs)
        text = (
            f"Columns tried: {len(columns)}. Solved by ours: {len(ours)}. "
            f"Answered by DWSIM's: {len(theirs)}, of which {passing} pass the audit."
        )
        if ratios := [ratio for ratio in map(time_ratio, columns) if ratio]:
            text += (
                f"\nWhere both answered, DWSIM's took {statistics.median(ratios):.3g} times as long (median)."
            )
        return text

    def to_dict(self) -> dict[str, Any]:
        found = {f.name: f.result.to_dict() if f.result else {"error": f.error} for f in self.files}
        return {"format": FORMAT, "title": self.title, "files": found}

    def report(self, path: str | os.PathLike[str], *, units: str = DEFAULT_SYSTEM) -> None:
        rows: list[list[Cell]] = [[file.name, *found] for file in self.files for found in file.findings()]
        overview = Table("Columns", [*map(Heading, ("File", "Column", "Finding"))], rows)
        chapters = [Chapter("Overview", [overview])]
        chapters += [Chapter(f.name, f.result.tables()) for f in self.files if f.result and f.result.units]
        assumptions = ["Each column is solved as it was saved, on the feeds that its file holds."]
        title = Path(self.title).resolve().name
        write_report(
            Contents(title, "Compared with DWSIM's rigorous column", [], chapters, assumptions), path, units
        )


def time_ratio(comparison: Comparison) -> float | None:
    """DWSIM's time over ours, if it answered at its first attempt."""
    theirs, ours = (comparison.seconds.get(method) for method in (DWSIM, saved.OURS_IN_DWSIM))
    return theirs / ours if theirs and ours else None


def flowsheets_in(folder: Path) -> list[Path]:
    """Those of its subfolders too."""
    paths = sorted(p for p in folder.rglob("*") if p.suffix.lower() in files.SUFFIXES and not p.is_dir())
    if not paths:
        raise InputError(f"it holds no DWSIM flowsheet ({', '.join(files.SUFFIXES)}).", source=str(folder))
    return paths


def compare_files(
    paths: Sequence[Path], folder: Path, dwsim: Folder, time_limit: object, progress: Progress
) -> Iterator[ComparedFile]:
    """Each file that holds a column or cannot be read, named from `folder`. DWSIM gets one attempt."""
    seconds, dwsim = windowless.read_time_limit(time_limit), find_dwsim(dwsim).folder.resolve()
    workers = LocalWorkers(1)
    try:
        try:
            workers.call(_start, dwsim).result()
        except BrokenExecutor:
            raise DwsimError(f'The DWSIM in {dwsim} crashed as it started. Run "unitops doctor".') from None
        for done, path in enumerate(paths):
            name = path.relative_to(folder).as_posix()
            try:
                count = len(_COLUMN.findall(_xml(path)))
            except InputError as error:
                yield ComparedFile(name, None, _cause(error))
                continue
            if not count:
                continue
            progress(name, done / len(paths))
            patience = (count + 1) * (saved.OUR_SECONDS + _MOST_ATTEMPTS * seconds)
            try:
                found, is_stuck = workers.call(_compare, path.resolve(), name, dwsim, seconds).result(
                    patience
                )
            except BrokenExecutor:
                found, is_stuck = ComparedFile(name, None, "DWSIM crashed on it."), True
            except TimeoutError:
                found, is_stuck = ComparedFile(name, None, f"DWSIM hung on it for {patience:g} s."), True
            if is_stuck:
                workers.recover(BrokenExecutor())
            yield found
    finally:
        workers.close()


def _xml(path: Path) -> bytes:
    if files.ROOT.encode() not in (xml := files.read_xml(path).replace(b"\0", b"")):  # UTF-16 has zeros
        raise InputError("this is not a DWSIM flowsheet.")
    return xml


def _start(dwsim: Path) -> None:
    runtime.load(find_dwsim(dwsim))


def _compare(path: Path, name: str, dwsim: Path, time_limit: float) -> tuple[ComparedFile, bool]:
    """Also whether this process is of no more use."""
    try:
        found = ComparedFile(name, compare_saved(path, dwsim, time_limit, no_progress, retry=False))
    except UnitOpsError as error:
        found = ComparedFile(name, None, _cause(error).replace(str(path), "it"))
    except runtime.net("System").Exception as error:
        found = ComparedFile(name, None, f"DWSIM failed on it: {one_line(error.GetBaseException().Message)}")
    except Exception as error:  # one odd file must not cost the rest
        found = ComparedFile(name, None, f"a fault in the program: {type(error).__name__}: {one_line(error)}")
    return found, windowless.is_stuck()


def _cause(error: UnitOpsError) -> str:
    return one_line(InputError(*error.problems) if isinstance(error, InputError) else error)
