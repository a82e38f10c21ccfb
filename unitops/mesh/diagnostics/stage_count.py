"""How many stages a spec would need, found by solving longer columns."""

from dataclasses import replace

import numpy as np

from unitops.mesh.cascade import Cascade
from unitops.mesh.iteration import LOOSE_TOLERANCE
from unitops.mesh.problem import ColumnProblem, Spec
from unitops.mesh.spec_equations import in_spec_terms
from unitops.mesh.strategy import Strategy
from unitops.size_limits import MAX_STAGES


def max_trial_stages(problem: ColumnProblem) -> int:
    """The longest column that is worth trying."""
    return min(max(6 * len(problem.chains[0].pressure), 100), MAX_STAGES)


def stages_needed(failed: Strategy, spec: Spec, others: list[Spec], present: float) -> int | None:
    """The fewest stages with which `is_met`, by doubling and bisection. None if none was found to do."""
    problem = failed.cascade.problem
    too_few = enough = len(problem.chains[0].pressure)
    while enough < max_trial_stages(problem):
        too_few, enough = enough, min(2 * enough, max_trial_stages(problem))
        if is_met(failed, enough, spec, others, present):
            while enough - too_few > 1:
                middle = (too_few + enough) // 2
                too_few, enough = (
                    (too_few, middle) if is_met(failed, middle, spec, others, present) else (middle, enough)
                )
            return None if failed.is_spent else enough
    return None


def is_met(failed: Strategy, stages: int, spec: Spec, others: list[Spec], present: float) -> bool:
    """Whether so many stages, run at the two `others`, take the spec from `present` to its value or past."""
    longer = _with_stages(failed.cascade.problem, stages, [spec, *others])
    spec, *others = longer.specs
    strategy = Strategy(Cascade(replace(longer, specs=others)), budget=failed.budget)
    if not (point := strategy.quick_attempt(strategy.system(others), LOOSE_TOLERANCE)):
        return False
    spec_values = strategy.system([spec, others[0]]).linearise(point).spec_values[0]
    return (in_spec_terms(strategy.cascade, spec, float(spec_values)) - spec.value) * (
        spec.value - present
    ) >= 0


def _with_stages(problem: ColumnProblem, stages: int, specs: list[Spec]) -> ColumnProblem:
    """A single chain with more stages, and everything on it moved in proportion."""
    (chain,) = problem.chains
    old = len(chain.pressure)

    def moved(stage: int) -> int:
        return round(stage * (stages - 1) / max(old - 1, 1))

    longer = replace(
        chain,
        pressure=np.interp(np.linspace(0, old - 1, stages), np.arange(old), chain.pressure),
        feeds=[feed._replace(stage=moved(feed.stage)) for feed in chain.feeds],
        draws=[draw._replace(stage=moved(draw.stage)) for draw in chain.draws],
        heaters={moved(stage): duty for stage, duty in chain.heaters.items()},
        murphree=float(np.median(chain.murphree)),
    )
    specs = [spec._replace(stage=moved(spec.stage)) for spec in specs]
    links = [link._replace(stage=moved(link.stage)) for link in problem.links]
    return ColumnProblem(problem.model, [longer], specs, links)
