"""The errors of the whole project. Each says what went wrong and, where it is known, what would work."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, ClassVar, NamedTuple, Self


class UnitOpsError(Exception):
    """Base of every error that we raise on purpose."""

    kind: ClassVar[str] = "error"
    exit_status: ClassVar[int] = 1

    def within(self, place: str) -> Self:
        """The same error, said of `place` (a unit's or a stream's name)."""
        located = type(self).__new__(type(self))
        located.__dict__.update(self.__dict__)
        located.args = (f"{place}: {self}",)
        return located


class Problem(NamedTuple):
    """One mistake in the input. `field` is a path such as `feeds[0].stage`, or empty."""

    field: str
    message: str

    def within(self, place: str) -> "Problem":
        joint = "." if self.field and place and not self.field.startswith("[") else ""
        return Problem(place + joint + self.field, self.message)

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class InputError(UnitOpsError, ValueError):
    """The input is wrong. `problems` lists every mistake found, and `source` names their file."""

    kind = "bad_input"
    exit_status = 2

    def __init__(self, *problems: Problem | str, source: str = "") -> None:
        self.problems = tuple(Problem("", p) if isinstance(p, str) else p for p in problems)
        self.source = source
        super().__init__("\n".join(self._line(problem) for problem in self.problems))

    def _line(self, problem: Problem) -> str:
        if not self.source:
            return str(problem)
        return f"{self.source}{', ' if problem.field else ': '}{problem}"

    def within(self, place: str) -> Self:
        return type(self)(*(problem.within(place) for problem in self.problems), source=self.source)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.problems, {**self.__dict__, "args": self.args}


class NoSolutionError(UnitOpsError):
    """The input is well formed, but we have no answer to give."""

    kind = "no_solution"
    exit_status = 3


class InfeasibleError(NoSolutionError):
    """No solution exists."""

    kind = "infeasible"


class ConvergenceError(NoSolutionError):
    """A solution may exist, but the iteration did not find it."""

    kind = "not_converged"


class CheckError(NoSolutionError):
    """An answer failed the balance and equilibrium check, so it was thrown away."""

    kind = "check_failed"


class Cancelled(NoSolutionError):
    """Raised from a progress callback to stop a calculation."""

    kind = "cancelled"


class DwsimError(UnitOpsError):
    """DWSIM is missing or unusable."""

    kind = "dwsim"
    exit_status = 4


def os_cause(error: Exception) -> str:
    """The operating system's reason, to end a sentence with.

    >>> os_cause(OSError(28, "No space left on device", "report.html"))
    'no space left on device'
    """
    return str(getattr(error, "strerror", None) or error).lower()


def did_you_mean(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence that suggests the nearest choice, with a space before it, or nothing.

    >>> did_you_mean("propan", ["ethane", "propane"])
    ' Did you mean "propane"?'
    >>> did_you_mean("reflux", ["reflux_ratio", "reflux_flow"])
    ' Did you mean "reflux_ratio"?'
    """
    spellings = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word[:100].casefold(), spellings, n=1, cutoff=cutoff)
    if nearest and nearest[0].startswith(stem := f"{word.casefold()}_"):
        nearest = [choice for choice in spellings if choice.startswith(stem)]  # the usual one is listed first
    return f' Did you mean "{spellings[nearest[0]]}"?' if nearest else ""
