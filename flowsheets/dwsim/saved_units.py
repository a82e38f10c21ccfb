"""The results of each unit of a solved DWSIM flowsheet, whether it is ours or DWSIM's."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from flowsheets.dwsim import saved
from flowsheets.dwsim.builtin_answer import Stages, read_answer
from flowsheets.dwsim.builtin_column import KINDS
from flowsheets.dwsim.comparison import DWSIM, Audit
from unitops.columns.presentation import profile_plots, profile_tables
from unitops.display import Cell, Diagram, Heading, Plot, Table, Value
from unitops.registry import unit_class
from unitops_install.emit import COLUMN_SOLVER
from unitops_install.runtime import Net, net
from unitops_install.scripting import DwsimFlowsheet, DwsimUnit, own_units
from unitops_install.scripting.objects import why_not_our_solver
from unitops_install.slots import slots_of
from unitops_install.worker.measures import MEASURES
from unitops_install.worker.results import SavedResult

_RESULTS = [Heading("Result"), Heading("Value")]


class UnitReport(NamedTuple):
    """`audit` is that of a column which one of DWSIM's solvers calculated."""

    kind: str
    record: Mapping[str, Any]
    tables: Sequence[Table]
    plots: Sequence[Plot | Diagram] = ()
    audit: Audit | None = None


def report_of(sheet: DwsimFlowsheet, unit: DwsimUnit) -> UnitReport:
    if unit.unit_type:
        return _own(sheet, unit, unit.unit_type)
    if str(unit.native.GraphicObject.ObjectType) in KINDS and not saved.is_extractor(unit):
        return _column(sheet, unit)
    values = dict(_properties(sheet.native, unit.native))
    record = {label: value.number if isinstance(value, Value) else value for label, value in values.items()}
    tables = [Table("Results", _RESULTS, list(values.items()))] if values else []
    kind = str(unit.native.GraphicObject.ObjectType)
    return UnitReport(unit.native.GetDisplayName() or kind, {"type": kind, "properties": record}, tables)


def _own(sheet: DwsimFlowsheet, unit: DwsimUnit, unit_type: str) -> UnitReport:
    """As its Results tab shows it."""
    names = {
        s.native.Name: name for named in (sheet.streams, sheet.energy_streams) for name, s in named.items()
    }
    graphic, connected = unit.native.GraphicObject, {}
    for is_inlet, ports in ((True, graphic.InputConnectors), (False, graphic.OutputConnectors)):
        slots = (slot for slot in slots_of(unit_class(unit_type)) if slot.port.is_inlet == is_inlet)
        for slot, port in zip(slots, ports, strict=False):
            if port.IsAttached:
                line = port.AttachedConnector
                connected[slot.name] = names[(line.AttachedFrom if is_inlet else line.AttachedTo).Name]
    texts = {
        key: own_units.saved_text(unit.native, f"UnitOps{key.title()}") for key in ("settings", "result")
    }
    result = SavedResult.read({**texts, "connected": connected})
    return UnitReport(unit_type.replace("_", " "), unit.result(), result.tables, result.plots or ())


def _column(sheet: DwsimFlowsheet, unit: DwsimUnit) -> UnitReport:
    column = unit.native
    stages = Stages.of_column(column)
    answer, profile = read_answer(DWSIM, column, stages), stages.profile
    is_ours = column.SolvingMethodName == COLUMN_SOLVER and not why_not_our_solver(unit)
    duties = {f"{end}_duty": duty for end, duty in answer.duties.items()}
    ratio = {"reflux_ratio": column.RefluxRatio} if "condenser" in answer.duties else {}
    rows: list[list[Cell]] = [
        [key.replace("_", " ").capitalize(), Value(value, "power" if key in duties else "")]
        for key, value in (duties | ratio).items()
    ]
    tables = [Table("Results", _RESULTS, rows)] if rows else []
    return UnitReport(
        column.GetDisplayName(),
        {"type": str(column.GraphicObject.ObjectType), **duties, **ratio, "profile": profile.to_dict()},
        [*tables, *profile_tables(sheet.components, profile)],
        profile_plots(sheet.components, profile),
        None if is_ours else answer.audit,  # ours has checked its own, with any second liquid
    )


def _properties(flowsheet: Net, unit: Net) -> Iterator[tuple[str, Cell]]:
    """Those that DWSIM shows by default. One of a dimension that we lack keeps DWSIM's SI, in its label."""
    si = net("DWSIM.SharedClasses.SystemsOfUnits").SI()
    known = {getattr(si, member): (name, size) for name, (member, size) in reversed(MEASURES.items())}
    dynamic = {entry.Key for entry in unit.ExtraProperties}  # the settings of dynamic mode
    for key in (key for key in unit.GetDefaultProperties() if key not in dynamic):
        try:
            value, symbol = unit.GetPropertyValue(key, si), unit.GetPropertyUnit(key, si)
        except net("System").Exception:
            continue  # DWSIM lists some that its unit does not have in every mode
        label = flowsheet.GetTranslatedString(key)
        if label.startswith("PROP_"):
            continue  # DWSIM has no words for it
        if isinstance(value, str) and value:
            yield label, value
        elif isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
            if symbol == si.deltaP and re.search("Drop|Increase|Delta", label):
                yield label, Value(float(value), "pressure_difference")
            elif symbol in known:
                yield label, Value(value * known[symbol][1], known[symbol][0])
            else:
                yield f"{label} ({symbol})" if symbol else label, Value(float(value))
