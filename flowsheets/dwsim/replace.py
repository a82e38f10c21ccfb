"""A copy of a DWSIM flowsheet with our columns in the place of its own."""

from pathlib import Path
from typing import NamedTuple

from thermo_adapters.errors import InputError, NoSolutionError
from unitops.output_files import check_writable
from unitops_install.scripting import DwsimFlowsheet, editing, files
from unitops_install.scripting.flowsheet import Folder
from unitops_install.worker.builtin_replacement import builtin_columns, replace
from unitops_install.worker.sheet_plan import Plan


class Replacement(NamedTuple):
    """By each column's name: what is not as it was, or why it is still DWSIM's."""

    replaced: dict[str, list[str]]
    kept: dict[str, str]
    warnings: tuple[str, ...]  # of the solve
    failure: str  # why the copy is saved unsolved, if it is


def replace_columns(original: Path, copy: Path, dwsim: Folder, time_limit: float | None) -> Replacement:
    """The copy is solved for at most `time_limit` seconds, or with None not at all."""
    files.require_suffix(copy)
    check_writable(copy, original)
    sheet = DwsimFlowsheet.open(original, dwsim=dwsim)
    plan, replaced, kept = Plan(editing.describe(sheet.native, sheet._extra)), {}, {}
    for name, key in builtin_columns(plan).items():
        try:
            replaced[name] = replace(plan, key)
        except InputError as error:
            kept[name] = str(error)
    if not replaced:
        reasons = "".join(f"\n{name}: {reason}" for name, reason in kept.items())
        lacking = "none of its columns can be replaced." if kept else "it has none of DWSIM's own columns."
        raise InputError(lacking + reasons, source=str(original))
    editing.carry_out(sheet.native, plan)
    sheet.save(copy)  # before the solve, since one that fails empties the streams that start the recycles
    if time_limit is None:
        return Replacement(replaced, kept, (), "")
    try:
        sheet.solve(time_limit=time_limit)
    except (InputError, NoSolutionError) as error:
        return Replacement(replaced, kept, sheet.warnings, str(error))
    sheet.save(copy)
    return Replacement(replaced, kept, sheet.warnings, "")
