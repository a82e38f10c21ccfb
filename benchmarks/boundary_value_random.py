"""Designs seeded random demethanizers, and has the rigorous column judge every answer from a cold start.

python -m benchmarks.boundary_value_random [FIRST_SEED [COUNT]]
"""

import sys
from collections import Counter
from collections.abc import Iterator
from itertools import permutations
from typing import Any, NamedTuple

from benchmarks.random_demethanizers import random_demethanizer
from unitops import BoundaryValueDemethanizer, Column, InfeasibleError, NoSolutionError

DESIGNED, INFEASIBLE = "designed and confirmed", "infeasible for the rigorous column too"


class Verdict(NamedTuple):
    outcome: str
    duty_gap: float = 0.0
    is_overstated: bool = False  # the minimum reflux, by 5% or more


def judge(seed: int) -> Verdict:
    settings = random_demethanizer(seed)
    try:
        design = BoundaryValueDemethanizer(**settings).solve()
    except NoSolutionError as error:
        refusal = "called infeasible" if isinstance(error, InfeasibleError) else "not designed"
        recoveries = list(long_column_recoveries(settings))
        if not recoveries:
            return Verdict(f"{refusal}, but no long column solved")
        agreed = max(recoveries) < settings["heavy_key_recovery"]
        return Verdict(INFEASIBLE if agreed else f"wrongly {refusal}")
    try:
        rated = design.column().solve()
    except NoSolutionError:
        return Verdict("designed, but not solved from a cold start")
    gap = abs(rated.reboiler_duty / design.reboiler_duty - 1)
    meets = ethane_recovery(rated) >= settings["heavy_key_recovery"] - 1e-7
    return Verdict(
        DESIGNED if meets and gap <= 0.05 else "designed wrongly", gap, is_overstated(settings, design)
    )


def is_overstated(settings: dict[str, Any], design: Any) -> bool:
    """Whether any of the long columns makes the split with 95% of the minimum reflux."""
    if not design.minimum_reflux_flow:
        return False
    if reflux := settings.get("external_reflux"):
        less = settings | {"external_reflux": reflux.with_flow(0.95 * design.minimum_reflux_flow)}
        recoveries = long_column_recoveries(less, section=20)
    else:
        recoveries = long_column_recoveries(settings, 0.95 * design.minimum_reflux_ratio, section=20)
    return any(recovery >= settings["heavy_key_recovery"] for recovery in recoveries)


def ethane_recovery(rated: Any) -> float:
    top, bottom = (rated.outlets[name].flow_of("ethane") for name in ("top", "bottom"))
    return bottom / (top + bottom)


def long_column_recoveries(
    settings: dict[str, Any], reflux_ratio: float = 100, section: int = 12
) -> Iterator[float]:
    """Of long columns with the feeds in every order, and the first on the top stage or well below it."""
    reflux = settings.get("external_reflux")
    specs = [
        {
            "kind": "recovery",
            "component": "methane",
            "product": "top",
            "value": settings["light_key_recovery"],
        }
    ]
    for feeds in permutations(settings["feeds"]):
        for first in (1 if reflux else 2, section + 3):
            stages = first + section * len(feeds) + 8
            rows = [{"stream": feed, "stage": first + section * k} for k, feed in enumerate(feeds)]
            column = Column(
                stages=stages,
                condenser="none" if reflux else "partial",
                reboiler=True,
                pressure=settings["pressure"],
                feeds=[*rows, {"stream": reflux, "stage": 1}] if reflux else rows,
                heaters=[
                    {"stage": stages - heater["stages_above_reboiler"], "duty": heater["duty"]}
                    for heater in settings["side_heaters"]
                ],
                specs=specs if reflux else [*specs, {"kind": "reflux_ratio", "value": reflux_ratio}],
            )
            try:
                yield ethane_recovery(column.solve())
            except NoSolutionError:
                continue


def main(first: int = 0, count: int = 100) -> None:
    verdicts = {seed: judge(seed) for seed in range(first, first + count)}
    for outcome, number in Counter(verdict.outcome for verdict in verdicts.values()).most_common():
        seeds = [seed for seed, verdict in verdicts.items() if verdict.outcome == outcome]
        print(f"{number:4} {outcome}", "" if outcome in (DESIGNED, INFEASIBLE) else seeds)
    good = sum(verdict.outcome in (DESIGNED, INFEASIBLE) for verdict in verdicts.values())
    gap = max(verdict.duty_gap for verdict in verdicts.values())
    wrong = any(verdict.outcome == "designed wrongly" for verdict in verdicts.values())
    overstated = [seed for seed, verdict in verdicts.items() if verdict.is_overstated]
    print(f"Minimum reflux overstated by 5% or more: {len(overstated)} {overstated}")
    print(f"Answered: {good} of {count}; target 98%: {'met' if good >= 0.98 * count else 'MISSED'}")
    print(f"Largest gap in reboiler duty: {gap:.2%}; target 5%, on spec: {'MISSED' if wrong else 'met'}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
