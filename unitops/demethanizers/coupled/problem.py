"""Both columns and the returned absorbent as one problem for the rigorous solver."""

import numpy as np

from unitops.columns.inflows import duties_by_stage
from unitops.demethanizers.coupled.task import Task
from unitops.mesh.problem import Chain, ColumnProblem, Link, Spec, StageFeed

DEMETHANIZER, ABSORBER = 0, 1


def coupled_problem(
    task: Task, spec: Spec, absorbent_flow: float, reflux_ratio: float, overhead_flow: float
) -> ColumnProblem:
    """Two chains, linked by the overhead and by the pumped rich absorbent.

    `spec` comes before those of the bottom and the tail gas. The flows and the ratio are estimates.
    """
    p = task.p
    feeds = [StageFeed.of(stream, stage - 1) for stage, stream in task.stage_feeds]
    demethanizer = Chain(
        np.full(p.stages, p.pressure), "partial", True, feeds, top="overhead", name="demethanizer"
    )
    absorber = Chain(
        np.full(p.absorber_stages, p.absorber_pressure),
        feeds=[StageFeed.of(task.absorbent.with_flow(absorbent_flow), 0, free=task.absorbent_flow is None)],
        heaters=duties_by_stage((cooler.stage - 1, cooler.duty) for cooler in p.intercoolers),
        top="tail_gas",
        bottom="rich_absorbent",
        name="absorber",
    )
    links = [
        Link("overhead", ABSORBER, p.absorber_stages - 1),
        Link("rich_absorbent", DEMETHANIZER, p.return_stage - 1, task.pump_work),
    ]
    specs = [s for s in (spec, task.bottom_spec, task.tail_gas_spec) if s]
    estimates = [Spec("reflux_ratio", reflux_ratio), Spec("flow", overhead_flow, "overhead")]
    return ColumnProblem(task.model, [demethanizer, absorber], specs, links, estimates)
