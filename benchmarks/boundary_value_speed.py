"""A boundary value design at a given reflux, against one rigorous solve of the column that it returns.

The design includes its minimum reflux and its rating. The rigorous solve starts cold, with the same
reflux and light-key recovery. Each time is the least of several runs. The two take turns, so that a slow
spell of the machine falls on both.

python -m benchmarks.boundary_value_speed
"""

import statistics
import time
from collections.abc import Callable
from typing import Any

from benchmarks.random_demethanizers import random_demethanizer
from benchmarks.validation.boundary_value import paper_settings
from unitops import BoundaryValueDemethanizer, NoSolutionError

TARGET = 50


def mean_time(solve: Callable[[], object]) -> float:
    """CPU time, since a busy machine interrupts a long solve more often than a short one."""
    start, count = time.process_time(), 0
    while (spent := time.process_time() - start) < 0.03:
        solve()
        count += 1
    return spent / count


def times(settings: dict[str, Any], runs: int) -> tuple[float, float]:
    design = BoundaryValueDemethanizer(**settings).solve()
    if "reflux_factor" in settings:
        settings = settings | {"reflux_factor": None, "reflux_ratio": design.reflux_ratio}
    unit, column = BoundaryValueDemethanizer(**settings), design.column()
    designs, solves = zip(
        *((mean_time(unit.solve), mean_time(column.solve)) for _ in range(runs)), strict=True
    )
    return min(designs), min(solves)


def main() -> None:
    design, rigorous = times(paper_settings(), runs=10)
    ratio = design / rigorous
    print(f"Nawaz and Jobson's case: design {1e3 * design:.1f} ms, rigorous {1e3 * rigorous:.2f} ms")
    print(f"  {ratio:.0f} times; target {TARGET}: {'met' if ratio <= TARGET else 'MISSED'}")
    ratios: dict[int, list[float]] = {1: [], 2: [], 3: []}
    for seed in range(100):
        settings = random_demethanizer(seed)
        try:
            design, rigorous = times(settings, runs=6)
        except NoSolutionError:
            continue
        ratios[len(settings["feeds"])].append(design / rigorous)
    for feeds, found in ratios.items():
        within = sum(ratio <= TARGET for ratio in found)
        print(
            f"Random, {feeds} feed(s): median {statistics.median(found):.0f} times, most {max(found):.0f}; "
            f"{within} of {len(found)} within {TARGET}"
        )


if __name__ == "__main__":
    main()
