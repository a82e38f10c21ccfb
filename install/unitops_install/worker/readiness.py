"""Whether a unit on a flowsheet can be calculated, in the words of its editor."""

from collections.abc import Iterable, Iterator, Mapping

from thermo_adapters.errors import InputError, Problem
from thermo_adapters.models.protocol import PropertyModel
from unitops.contract import UnitOperation
from unitops_install.slots import implied_parameters, slots_of
from unitops_install.worker.labels import label_at, with_labels
from unitops_install.worker.settings import Settings

_CONNECT = "connect a stream here."


def ready_unit(
    settings: Settings, connected: Mapping[str, str], model: PropertyModel | None
) -> UnitOperation:
    """The unit, or one error that lists all that it still needs. `connected` names each slot's stream."""
    problems = [Problem(path, message) for path, (_, message) in settings.unread.items()]
    try:
        unit = settings.unit(**settings.parameters | implied_parameters(settings.unit, connected))
    except InputError as error:
        problems += [problem for problem in error.problems if problem.field not in settings.unread]
        problems += _missing_whatever_the_parameters(settings, connected)
        raise reworded(problems, settings) from None
    slot_at = {socket.path: socket.slot for socket in unit.sockets}
    problems += [Problem(slot_at.get(path, path), text) for path, text in unit.validate(model, connected)]
    problems += _wiring_problems(unit, connected)
    if problems:
        raise reworded(problems, settings)
    return unit


def reworded(problems: Iterable[Problem], settings: Settings) -> InputError:
    worded = (Problem(label_at(settings, path), with_labels(settings, text)) for path, text in problems)
    return InputError(*dict.fromkeys(worded))


def _missing_whatever_the_parameters(settings: Settings, connected: Mapping[str, str]) -> Iterator[Problem]:
    for slot in slots_of(settings.unit):
        port = slot.port
        rows = settings.parameters.get(port.rows or "")
        exists = slot.row is None or (isinstance(rows, list) and slot.row < len(rows))
        if exists and port.required and port.when is None and slot.name not in connected:
            yield Problem(slot.name, _CONNECT)


def _wiring_problems(unit: UnitOperation, connected: Mapping[str, str]) -> Iterator[Problem]:
    for socket in unit.sockets:
        if socket.port.required and not socket.port.is_inlet and socket.slot not in connected:
            yield Problem(socket.slot, _CONNECT)
    used = {socket.slot for socket in unit.sockets}
    for slot, stream in connected.items():
        if slot not in used:
            yield Problem(slot, f'with these settings nothing uses the stream "{stream}". Disconnect it.')
