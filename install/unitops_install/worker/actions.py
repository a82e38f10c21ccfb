"""The buttons of a unit's editor, found from its declaration. `host/actions.py` is the other end.

A handler takes the request and the `Host`. Besides what every request about a unit holds, the request has
the unit's `id` and `tag`, the `sheet` (see `sheet_plan`), the `option` chosen and the saved `result`. If
there is a result, it has all that a calculation's has too. The reply may hold a `message`, `warnings`, a
`file` (see `file_to_open`) and the `steps` of a `change` to the flowsheet (see `Plan.reply`), after
which the window `zooms_out` if that is asked.
"""

import base64
import pkgutil
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from thermo_adapters.errors import InputError
from unitops.contract import Inlets
from unitops_install.worker.hosted import quoting_package_errors
from unitops_install.worker.models import model_for
from unitops_install.worker.protocol import Host, Message
from unitops_install.worker.readiness import ready_unit
from unitops_install.worker.recent_results import Solved, recall, remember
from unitops_install.worker.settings import Settings
from unitops_install.worker.streams import InletReader


class Action(NamedTuple):
    """`handler` and `offer` are named by text, so that they may lie in a package above this one.

    `offer(request, settings)` gives None where the button does not apply, and else what is to differ in
    its control: a `label`, or the `options` of a list beside it. With no `offer`, every unit has it.
    """

    label: str
    help: str
    handler: str
    offer: str = ""
    needs_result: bool = True
    option_label: str = ""  # actions with the same one share their list
    reads_columns: bool = False  # whether `sheet` is to hold the settings of DWSIM's own columns
    reads_inlets: bool = False  # whether the request is to hold a calculation's, even with no result
    tab: str = "Properties"  # or "Results"


ACTIONS = {
    "report": Action(
        "Open report",
        "Opens this unit's tables, plots and settings as one HTML page, in your browser.",
        "flowsheets.reports.dwsim_unit:open_report",
        tab="Results",
    ),
    "workbook": Action(
        "Save workbook",
        "Saves every table, in full precision, as an Excel file.",
        "flowsheets.reports.dwsim_unit:save_workbook",
        tab="Results",
    ),
    "save_case": Action(
        "Save as a case file",
        'Saves this unit, its feeds and its property model as a file that "unitops run" solves.',
        "flowsheets.dwsim.extract_actions:save_case",
        "flowsheets.dwsim.extract_actions:offer_case",
        needs_result=False,
        reads_inlets=True,
        tab="Results",
    ),
    "compare": Action(
        "Compare with DWSIM's column",
        "Solves the same problem with DWSIM's own column, and opens both answers side by side.",
        "flowsheets.dwsim.extract_actions:compare",
        "flowsheets.dwsim.extract_actions:offer_comparison",
        tab="Results",
    ),
    "outlets": Action(
        "Add outlet streams",
        "Creates, places and connects a stream for each product and duty that has none.",
        "unitops_install.worker.outlets:add",
        "unitops_install.worker.outlets:offer",
        needs_result=False,
    ),
    "take_over": Action(
        "Take its place",
        "This column takes the name, the streams and the settings of DWSIM's own, which is removed.",
        "unitops_install.worker.builtin_replacement:take_over",
        "unitops_install.worker.builtin_replacement:offer",
        needs_result=False,
        option_label="DWSIM's column",
        reads_columns=True,
    ),
    "draw_beside": Action(
        "Add as rigorous columns",
        "Draws the design below the rest of the flowsheet, on a copy of its feed. This unit stays as it is.",
        "unitops_install.worker.sheet_designs:beside",
        "unitops_install.worker.sheet_designs:offer_beside",
        option_label="Train",
    ),
    "draw_in_place": Action(
        "Replace by rigorous columns",
        "Draws the design on this unit's own streams, and sets this unit aside with its settings.",
        "unitops_install.worker.sheet_designs:in_place",
        "unitops_install.worker.sheet_designs:offer_in_place",
        option_label="Train",
    ),
}


def offered(request: Message, host: Host) -> Message:
    return {"controls": list(_controls(request))}


def _controls(request: Message) -> Iterator[Message]:
    settings = Settings.loads(request["settings"], request["connected"])
    for name, action in ACTIONS.items():
        if action.needs_result and not request["result"]:
            continue
        own = pkgutil.resolve_name(action.offer)(request, settings) if action.offer else {}
        if own is not None:
            keys = ("label", "help", "option_label", "reads_columns", "reads_inlets", "tab")
            shown = {key: getattr(action, key) for key in keys}
            yield {"name": name, **shown, "options": [], **own}


def run(request: Message, host: Host) -> Message:
    name = request["action"]
    control = next((control for control in _controls(request) if control["name"] == name), None)
    if control is None:
        if name in ACTIONS and ACTIONS[name].needs_result and not request["result"]:
            raise InputError("this unit has no result yet. Solve the flowsheet first.")
        raise InputError(f'"{ACTIONS[name].label if name in ACTIONS else name}" does not apply to this unit.')
    options = control["options"]
    option = request["option"] or next(iter(options), None)
    if options and option not in options:
        raise InputError(f'"{option}" is not on offer. Choose one of: {"; ".join(options)}.')
    chosen = {"option": option, "option_index": options.index(option) if options else None}
    return pkgutil.resolve_name(ACTIONS[name].handler)(request | chosen, host)


def solved(request: Message, host: Host) -> Solved:
    """The unit's result as an object, for a handler that needs more than what DWSIM saves of it."""
    if known := recall(request["settings"], request["result"]):
        return known
    connected, model = request["connected"], model_for(request["package"], host)
    unit = ready_unit(Settings.loads(request["settings"], connected), connected, model)
    reader = InletReader(model)
    with quoting_package_errors(model):
        inlets = Inlets({slot: reader.read(slot, given) for slot, given in request["inlets"].items()})
        known = Solved(unit, inlets, unit.solve(inlets, progress=host.progress))
    remember(request["settings"], request["result"], known)
    return known


def file_to_open(name: str, content: bytes) -> dict[str, Any]:
    """A reply that shows the file in the system's program for it."""
    safe = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name)
    return {"file": {"name": safe, "content": base64.b64encode(content).decode("ascii"), "open": True}}


def file_to_save(name: str, content: bytes) -> dict[str, Any]:
    """A reply that asks the user where the file is to go, and proposes `name`."""
    return {"file": file_to_open(name, content)["file"] | {"open": False}}
