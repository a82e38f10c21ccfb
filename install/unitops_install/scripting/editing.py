"""The editor's buttons and the plugin's changes to a flowsheet, with no window."""

import json
from typing import Any

from thermo_adapters.errors import InputError
from unitops_install.palette import key_of
from unitops_install.runtime import Net, concrete, net
from unitops_install.scripting.files import ExtraContent
from unitops_install.worker.protocol import Message, as_json
from unitops_install.worker.sheet_plan import Plan

_NOT_LOADED = ("Spreadsheet", "WatchItems")  # by a flowsheet with no window


def describe(flowsheet: Net, extra: ExtraContent | None = None) -> Message:
    """The objects, their connections and DWSIM's own columns, for a `Plan` or for `convert`.

    With the `extra` content of its file, also what refers to those columns.
    """
    sections = extra and [s.ToString() for s in extra.sections if s.Name.LocalName in _NOT_LOADED]
    return dict(_ask(_messenger(flowsheet), do="describe", sections=sections))


def carry_out(flowsheet: Net, plan: Plan) -> None:
    _ask(_messenger(flowsheet), do="edit", steps=plan.steps())


def buttons(unit: Net) -> dict[str, Message]:
    """The actions that the editor of one of our units offers now, by name."""
    return {control["name"]: control for control in _ask(unit, do="list")}


def press(unit: Net, action: str, option: str | None = None) -> Message:
    """Gives the `message` that the editor would show, and the `file` that it would open or save."""
    return dict(_ask(unit, do="press", action=action, option=option))


def _messenger(flowsheet: Net) -> Net:
    """One of our units that knows the flowsheet, and is not on it."""
    unit = concrete(flowsheet.ExternalUnitOperations[key_of("column")].ReturnInstance(""))
    unit.SetFlowsheet(flowsheet)
    return unit


def _ask(unit: Net, **request: Any) -> Any:
    system, kind = net("System"), unit.GetType()
    entry = kind.Assembly.GetType(f"{kind.Namespace}.Script").GetMethod("GetEntry").Invoke(None, None)
    try:
        return json.loads(
            entry.Invoke(unit, "answer_script", system.Array[system.Object]([as_json(request)]))
        )
    except system.Exception as error:
        raise InputError(error.Message) from None
