"""The requests of the editor and of DWSIM's properties."""

import json

from thermo_adapters.errors import InputError
from unitops_install.worker.form import Control, Form, si_value
from unitops_install.worker.measures import UnitSystem, in_si, property_unit
from unitops_install.worker.models import model_to_validate_with
from unitops_install.worker.protocol import Host, Message, as_json
from unitops_install.worker.readiness import ready_unit
from unitops_install.worker.settings import Settings

_SHOWN = ("kind", "label", "name", "value", "options", "help", "reshapes", "fold")


def form(request: Message, host: Host) -> Message:
    settings, controls = _open(request)
    shown = [{key: getattr(control, key) for key in _SHOWN} for control in controls if not control.hidden]
    return {"controls": shown, **_status(settings, request)}


def edit(request: Message, host: Host) -> Message:
    """What the user entered is kept even if it is wrong. The status then says so."""
    settings, controls = _open(request)
    _named(controls, request["control"]).enter(request["value"])
    after = _open(request | {"settings": settings.dumps()})[1]
    reshaped = [(c.name, c.hidden) for c in after] != [(c.name, c.hidden) for c in controls]
    return {"settings": settings.dumps(), "reshaped": reshaped, **_status(settings, request)}


def properties(request: Message, host: Host) -> Message:
    settings, controls = _open(request)
    inputs = []
    for place, declared in (control.number for control in controls if control.number):
        measure, unit = property_unit(declared.dimension)
        value = None if place.path in settings.unread else si_value(place.get(), declared)
        shown = None if value is None else unit.from_si(value)
        inputs.append({"name": place.path, "value": shown, "measure": measure, "unit": unit.symbol})
    return {"inputs": inputs, "parameters": as_json(settings.parameters)}


def set_property(request: Message, host: Host) -> Message:
    settings, controls = _open(request)
    number = _named(controls, request["control"]).number
    assert number is not None  # DWSIM offers only what `properties` listed
    place, declared = number
    place.set(in_si(float(request["value"]), property_unit(declared.dimension)[1]))
    return {"settings": settings.dumps()}


def set_parameters(request: Message, host: Host) -> Message:
    try:
        parameters = json.loads(request["parameters"])
    except (ValueError, TypeError):
        parameters = None
    if not isinstance(parameters, dict):
        raise InputError('"Parameters" takes a JSON object, such as {"stages": 20}.')
    return {"settings": Settings(Settings.loads(request["settings"]).unit_type, parameters).dumps()}


def _open(request: Message) -> tuple[Settings, list[Control]]:
    settings = Settings.loads(request["settings"], request["connected"])
    compounds = [compound["name"] for compound in request["compounds"]]
    return settings, Form(settings, UnitSystem(request["system"]), compounds, request["connected"]).controls()


def _named(controls: list[Control], name: str) -> Control:
    for control in controls:
        if control.name == name:
            return control
    raise InputError("this editor is out of date. Close it and open it again.")


def _status(settings: Settings, request: Message) -> Message:
    try:
        ready_unit(settings, request["connected"], model_to_validate_with(request["compounds"]))
    except InputError as error:
        return {"status": str(error), "ready": False}
    return {"status": "Ready to solve.", "ready": True}
