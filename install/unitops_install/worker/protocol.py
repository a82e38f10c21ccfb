"""The conversation between DWSIM and the worker: one JSON object a line, over the standard streams.

DWSIM sends `{"request": name, "protocol": VERSION, ...}`. Any number of times the worker may then
send `{"call": name, ...}`, and DWSIM gives `{"answer": ...}`, or `{"cancelled": true}` once the user
has asked for a stop. The worker ends with `{"reply": {...}}` or `{"error": message}`. A reply that was
cut short by a stop, such as a search's best so far, holds `"stopped": true`.
"""

import faulthandler
import json
import os
import sys
import threading
import time
from queue import SimpleQueue
from typing import Any, BinaryIO, Self

from thermo_adapters.errors import Cancelled

# Raise it whenever the scripts in host/ and the worker of another release would misread each other.
VERSION = 3

_PROGRESS_SECONDS = 1.0

Message = dict[str, Any]


class Channel:
    """Ends the process as soon as DWSIM's end of the pipe closes, even during a calculation."""

    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self._outgoing = outgoing
        self._lines: SimpleQueue[bytes] = SimpleQueue()
        threading.Thread(target=self._listen, args=(incoming,), daemon=True).start()

    @classmethod
    def take_standard_streams(cls) -> Self:
        """After this, whatever a unit or a library prints goes to standard error."""
        faulthandler.enable()
        incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        return cls(incoming, outgoing)

    def _listen(self, incoming: BinaryIO) -> None:
        try:
            for line in incoming:
                self._lines.put(line)
        finally:
            os._exit(0)

    def receive(self) -> Message:
        # .NET Framework may put a byte-order mark before the first line.
        return dict(json.loads(self._lines.get().decode("utf-8-sig")))

    def send(self, message: Message) -> None:
        self._outgoing.write(as_json(message).encode("ascii") + b"\n")
        self._outgoing.flush()


class Host:
    """DWSIM, for the length of one request."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._last_report = time.monotonic()
        self.was_stopped = False

    def call(self, name: str, **fields: Any) -> Any:
        self._channel.send({"call": name, **fields})
        message = self._channel.receive()
        if message.get("cancelled"):
            self.was_stopped = True
            raise Cancelled("the calculation was stopped.")
        return message["answer"]

    def progress(self, task: str, done: float | None = None) -> None:
        """Writes to DWSIM's log, at most once a second. Raises `Cancelled` if the user has stopped."""
        if time.monotonic() - self._last_report >= _PROGRESS_SECONDS:
            self.call("progress", text=task if done is None else f"{task} ({done:.0%})")
            self._last_report = time.monotonic()


def as_json(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), default=lambda array: array.tolist())
