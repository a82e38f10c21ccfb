"""The button that gives a unit its outlet streams."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from unitops_install.palette import rank_of
from unitops_install.slots import Slot, slots_of
from unitops_install.worker.declarations import Declared, declared_parameters
from unitops_install.worker.protocol import Host, Message
from unitops_install.worker.settings import Settings
from unitops_install.worker.sheet_plan import ENERGY, MATERIAL, Plan

_REACH = 250.0  # within which DWSIM connects a free stream to a unit of its own that is dropped
_DISTANCE, _PITCH, _GAP = 90.0, 60.0, 20.0
_NARROW_FAN = 4  # outlets, whose lines stay apart by themselves


def offer(request: Message, settings: Settings) -> Message | None:
    if not _missing(settings, request["connected"]):
        return None
    plan = Plan(request["sheet"])
    feed = _nearby_feed(plan, request, settings)
    return {"label": f'Connect "{plan.tags[feed[1]]}" and add outlet streams'} if feed else {}


def add(request: Message, host: Host) -> Message:
    settings, plan = Settings.loads(request["settings"], request["connected"]), Plan(request["sheet"])
    unit = request["id"]
    if feed := _nearby_feed(plan, request, settings):
        plan.attach(unit, *feed, settings.unit_type)
    added = add_outlets(plan, unit, settings.unit_type, _missing(settings, request["connected"]))
    place_outlets(plan, unit, settings.unit_type, added)
    return plan.reply("add outlet streams", f"Added {len(added)} stream{'s' * (len(added) > 1)}.")


def add_outlets(plan: Plan, unit: str, unit_type: str, slots: list[Slot]) -> list[str]:
    added = []
    for slot in slots:
        tag = f"{plan.tags[unit]} {stream_name(slot.label)}"
        added.append(plan.add(tag, ENERGY if slot.port.is_energy else MATERIAL, unit))
        plan.attach(unit, slot.name, added[-1], unit_type)
    return added


def stream_name(label: str) -> str:
    """For the stream on a port. A duty goes by the name of its exchanger.

    >>> stream_name("Reboiler energy"), stream_name("Net energy")
    ('reboiler', 'net energy')
    """
    return re.sub(r"(?<=er) energy$", "", label.lower())


def place_outlets(plan: Plan, unit: str, unit_type: str, streams: list[str]) -> None:
    """To the unit's right in the order of its connectors, and further off where something is in the way."""
    attached = plan.streams_of(unit, unit_type)
    leaving = [slot for slot in attached if plan.source_of(attached[slot]) == unit]
    order = [attached[slot] for slot in sorted(leaving, key=lambda slot: rank_of(unit_type, slot))]
    box = plan.boxes[unit]
    for stream in streams:
        place = order.index(stream)
        y = box.middle[1] + _PITCH * (place - (len(order) - 1) / 2)
        # A line turns half way, so the outer ones of a wide fan stand nearer, or they would run together.
        from_edge = min(place, len(order) - 1 - place) * (len(order) > _NARROW_FAN)
        plan.move(stream, (box.x + box.width + _DISTANCE + _GAP * from_edge, y))
    for stream in streams:
        plan.move_clear(stream, (_PITCH, 0.0), _GAP)


def _missing(settings: Settings, connected: Mapping[str, str]) -> list[Slot]:
    """The outlets that the settings call for and that have no stream. The settings need not be valid."""
    declared, missing = declared_parameters(settings.unit_type), []
    for slot in slots_of(settings.unit):
        port, entered = slot.port, _Entered(settings.parameters, declared)
        if port.is_inlet or slot.name in connected:
            continue
        if port.rows and slot.row is not None:
            rows = settings.parameters.get(port.rows)
            if not (isinstance(rows, list) and slot.row < len(rows)):
                continue
            entered = _Entered(rows[slot.row], declared.members[port.rows].item)
        with suppress(AttributeError, TypeError):  # its condition rests on what is not entered yet
            if port.when is None or port.when(entered):
                missing.append(slot)
    return missing


class _Entered:
    """Settings as attributes, with the defaults, for a port's condition to look at."""

    def __init__(self, values: Any, declared: Declared | None) -> None:
        self.__dict__.update(
            {name: each.default for name, each in declared.members.items()} if declared else {}
        )
        self.__dict__.update(values if isinstance(values, dict) else {})


def _nearby_feed(plan: Plan, request: Message, settings: Settings) -> tuple[str, str] | None:
    """The first inlet and the nearest free stream to its left, for a unit that has no stream at all."""
    inlets = [slot for slot in slots_of(settings.unit) if slot.port.is_inlet and not slot.port.is_energy]
    if request["connected"] or not inlets:
        return None
    x, y = plan.boxes[request["id"]].middle
    distances = {
        key: math.dist(box.middle, (x, y))
        for key, box in plan.boxes.items()
        if plan.kinds[key] == MATERIAL
        and plan.target_of(key) is None
        and 0 < x - box.middle[0] <= _REACH
        and abs(y - box.middle[1]) <= _REACH
    }
    return (inlets[0].name, min(distances, key=distances.__getitem__)) if distances else None
