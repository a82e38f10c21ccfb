"""The worker's loop."""

import pkgutil
import traceback
from pathlib import Path
from typing import NoReturn

from thermo_adapters.errors import DwsimError, UnitOpsError
from unitops_install.worker.protocol import VERSION, Channel, Host, Message

# Each takes the request and the `Host`, and gives the reply.
HANDLERS = {
    "action": "unitops_install.worker.actions:run",
    "actions": "unitops_install.worker.actions:offered",
    "calculate": "unitops_install.worker.calculation:calculate",
    "chart": "unitops_install.worker.charts:chart",
    "edit": "unitops_install.worker.editing:edit",
    "form": "unitops_install.worker.editing:form",
    "hover": "unitops_install.worker.result_pages:hover",
    "picture": "unitops_install.worker.charts:picture",
    "properties": "unitops_install.worker.editing:properties",
    "report": "unitops_install.worker.result_pages:report",
    "result_contents": "unitops_install.worker.result_pages:contents",
    "result_table": "unitops_install.worker.result_pages:table",
    "set_parameters": "unitops_install.worker.editing:set_parameters",
    "set_property": "unitops_install.worker.editing:set_property",
    "solve_column": "unitops_install.worker.column_solver:solve",
    "values": "unitops_install.worker.results:values",
}


def serve(channel: Channel) -> NoReturn:
    while True:
        request, host = channel.receive(), Host(channel)
        outcome = respond(request, host)
        if host.was_stopped and "reply" in outcome:
            outcome["reply"]["stopped"] = True
        channel.send(outcome)


def respond(request: Message, host: Host) -> Message:
    try:
        if request.get("protocol") != VERSION or request.get("request") not in HANDLERS:
            raise DwsimError(
                "the plugin in DWSIM is from another release of dwsim-unitops than the one in Python. "
                'Close DWSIM and run "unitops install" again.'
            )
        return {"reply": pkgutil.resolve_name(HANDLERS[request["request"]])(request, host)}
    except UnitOpsError as error:
        return {"error": str(error)}
    except Exception as error:  # a fault in a unit must not cost the user the worker
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}, line {frame.lineno}"
        return {"error": f"a fault in the program ({place}): {type(error).__name__}: {error}"}
