"""What a user should know of the phases on a solved column's stages."""

from thermo_adapters.solids.warnings import listed, solids_warnings
from unitops.columns.trace_gas import trace_gas_warnings
from unitops.mesh.solution import Solution
from unitops.size_limits import MAX_STAGES

TWO_LIQUIDS = "Two liquids form"  # how each warning of them begins
STAGE_NAMES = [f"stage {number}" for number in range(1, MAX_STAGES + 1)]


def stage_warnings(solution: Solution) -> list[str]:
    """Of solids, of a second liquid, and of gas in a total condenser."""
    return [warning for chain in range(len(solution.profiles)) for warning in _of_chain(solution, chain)]


def _of_chain(solution: Solution, chain: int) -> list[str]:
    layout, liquids = solution.problem.chains[chain], solution.liquids[chain]
    T, _, _, x, y, P = solution.profiles[chain]
    places = STAGE_NAMES
    if len(solution.profiles) > 1:
        places = [f"{layout.name or f'column {chain + 1}'} {stage}" for stage in STAGE_NAMES[: T.size]]
    if liquids:
        x = x.copy()
        for stage, (lightest, *_) in liquids.items():  # two liquids share their fugacities
            x[stage] = lightest.x
    warnings = solids_warnings(solution.problem.model, T, P, x, y, places)
    if layout.condenser == "total":
        first = solution.profiles[chain]
        warnings += trace_gas_warnings(
            solution.problem.model, T[0] + layout.subcooling, P[0], first.x[0], y[0]
        )
    in_condenser = layout.condenser != "none" and 0 in liquids
    if in_condenser and not layout.decanter:
        warnings.append(
            f"{TWO_LIQUIDS} in the condenser ({places[0]}), and are refluxed together. "
            "A column's heavy_liquid outlet would draw the denser one."
        )
    elif layout.decanter and not in_condenser:
        outlet = layout.decanter.name
        warnings.append(
            f"Only one liquid forms in the condenser, so it is refluxed, and {outlet} has no flow."
        )
    if below := [stage for stage in liquids if stage or not in_condenser]:
        warnings.append(
            f"{TWO_LIQUIDS} at {listed(places, below)}. They are taken to be at equilibrium and to flow "
            "down together, which needs trays on which neither can collect."
        )
    return warnings
