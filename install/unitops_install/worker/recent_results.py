"""The last results as objects, so that a button need not repeat a search. DWSIM keeps only their text."""

from typing import NamedTuple

from unitops.contract import Inlets, UnitOperation, UnitResult

_KEPT = 8


class Solved(NamedTuple):
    unit: UnitOperation
    inlets: Inlets
    result: UnitResult


_recent: dict[tuple[str, str], Solved] = {}


def remember(settings: str, saved_result: str, solved: Solved) -> None:
    """By the two texts that DWSIM holds for the unit."""
    _recent.pop((settings, saved_result), None)
    _recent[settings, saved_result] = solved
    if len(_recent) > _KEPT:
        del _recent[next(iter(_recent))]


def recall(settings: str, saved_result: str) -> Solved | None:
    return _recent.get((settings, saved_result))
