"""The record of what was tried for one comparison, and how long each try took."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from thermo_adapters.errors import DwsimError, NoSolutionError
from unitops.contract import Progress

_Result = TypeVar("_Result")

# Work is run again, and its best time taken, until it has had this many runs or this long. A first run
# includes .NET's compiler.
_RUNS, _SECONDS = 3, 2.0


def one_line(error: object) -> str:
    return " ".join(str(error).split())


class AttemptLog:
    def __init__(self, name: str, progress: Progress) -> None:
        self.notes: list[str] = []
        self.seconds: dict[str, float] = {}
        self.failures: list[str] = []  # of DWSIM's column
        self._name, self._progress = name, progress

    def announce(self, label: str) -> None:
        self._progress(f"{self._name}: {label}", None)

    def timed(self, label: str, work: Callable[[], object], *, warm_up: bool = False) -> None:
        """With `warm_up` the first run is not counted, since it starts the plugin."""
        self.announce(label)
        if warm_up:
            work()
        self.seconds[label] = _best_time(work, _time(work))

    def succeeds(self, description: str, solve: Callable[[], object], *, repeat: bool = False) -> bool:
        """Let DWSIM's own column try. `repeat` says that a second run does the same work."""
        number = len(self.failures) + 1
        self.announce(f"DWSIM's column, with {description}")
        started = time.perf_counter()
        try:
            solve()
        except (NoSolutionError, DwsimError) as error:
            self.failures.append(reason := one_line(error))
            self.seconds[f"DWSIM, attempt {number} (failed)"] = time.perf_counter() - started
            self.notes.append(f"DWSIM's column failed in attempt {number}, with {description}: {reason}")
            return False
        seconds = time.perf_counter() - started
        if repeat:
            with suppress(NoSolutionError):  # a time limit that the first run only just met
                seconds = _best_time(solve, seconds)
        self.seconds[f"DWSIM, attempt {number}" if self.failures else "DWSIM"] = seconds
        if self.failures:
            self.notes.append(f"It converged in attempt {number}, with {description}.")
        return True


def _time(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _best_time(work: Callable[[], object], first: float) -> float:
    times = [first]
    while len(times) < _RUNS and sum(times) < _SECONDS:
        times.append(_time(work))
    return min(times)
