"""Designs seeded random coupled demethanizers, and confirms each limit that is reported in place of a design.

A limit is confirmed if the unit solves at the figure in its message, and if a search that shares nothing with
the unit's scan finds no design 1% beyond it, nor at the fraction that was asked for. That search starts cold
from random flows. It also runs 1% inside the limit, to show how often it finds a design where there is one.

python -m benchmarks.coupled_random [FIRST_SEED [COUNT]]
"""

import re
import sys
import time
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from benchmarks.random_coupled import random_coupled
from unitops import CoupledDemethanizer, InfeasibleError, NoSolutionError
from unitops.demethanizers.coupled.problem import ABSORBER, coupled_problem
from unitops.demethanizers.coupled.task import Task
from unitops.mesh.problem import Spec
from unitops.mesh.solver import solve_column

DESIGNED, LIMITED = "designed", "a proven limit, confirmed"
FRACTION, STARTS = "overhead_heavy_key_fraction", 4


class Verdict(NamedTuple):
    outcome: str
    seconds: float
    found_inside: bool = False


def reachable_range(message: str) -> tuple[float, float]:
    low, high = re.findall(r"ranges from (\S+) to (\S+)\. ", message)[0]
    return float(low), float(high)


def judge(seed: int) -> Verdict:
    settings, start = random_coupled(seed), time.process_time()
    try:
        CoupledDemethanizer(**settings).solve()
    except InfeasibleError as error:
        seconds, (low, high) = time.process_time() - start, reachable_range(str(error))
    except NoSolutionError as error:
        outcome = "a range, not proven" if "ranges from" in str(error) else "no design and no range"
        return Verdict(outcome, time.process_time() - start)
    else:
        return Verdict(DESIGNED, time.process_time() - start)
    limit, outwards = (high, 1.01) if settings[FRACTION] > high else (low, 1 / 1.01)
    try:
        CoupledDemethanizer(**settings | {FRACTION: limit}).solve()
    except NoSolutionError:
        return Verdict("a limit with no design just inside it", seconds)
    if any(is_found_from_random_flows(settings, y, seed) for y in (limit * outwards, settings[FRACTION])):
        return Verdict("wrongly called infeasible", seconds)
    return Verdict(LIMITED, seconds, is_found_from_random_flows(settings, limit / outwards, seed))


def is_found_from_random_flows(settings: dict[str, Any], fraction: float, seed: int) -> bool:
    feeds = [row["stream"] for row in settings["feeds"]]
    task = Task(CoupledDemethanizer(**settings).parameters, feeds, settings["absorbent"])
    spec, fed = Spec("mole_fraction", fraction, "overhead", [task.heavy]), task.fed.sum()
    rng = np.random.default_rng([seed, 1])
    for absorbent, reflux, overhead in np.exp(rng.uniform([-3, -4, -2.5], [1, 2, 0], (STARTS, 3))):
        problem = coupled_problem(task, spec, task.absorbent_flow or absorbent * fed, reflux, overhead * fed)
        try:
            if solve_column(problem, explain=False).feed_flows[ABSORBER][0] <= task.supply.flow:
                return True
        except NoSolutionError:
            continue
    return False


def main(first: int = 0, count: int = 100) -> None:
    judge(first)  # compiles
    verdicts = {seed: judge(seed) for seed in range(first, first + count)}
    for outcome, number in Counter(verdict.outcome for verdict in verdicts.values()).most_common():
        seconds = {seed: verdict.seconds for seed, verdict in verdicts.items() if verdict.outcome == outcome}
        times = f"median {np.median(list(seconds.values())):.3f} s, most {max(seconds.values()):.2f} s"
        print(f"{number:4} {outcome}: {times}", "" if outcome in (DESIGNED, LIMITED) else list(seconds))
    found = sum(verdict.found_inside for verdict in verdicts.values())
    print(f"The search from random flows finds a design inside {found} of the limits")
    good = sum(verdict.outcome in (DESIGNED, LIMITED) for verdict in verdicts.values())
    print(f"Answered: {good} of {count}; target 99%: {'met' if good >= 0.99 * count else 'MISSED'}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
