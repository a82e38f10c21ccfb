"""A problem of our rigorous solver, built from DWSIM's own columns and solved by them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from flowsheets.dwsim import builtin_column, builtin_specs
from flowsheets.dwsim.attempts import AttemptLog
from flowsheets.dwsim.builtin_answer import Stages, audit
from flowsheets.dwsim.builtin_column import BUBBLE_POINT, NEWTON, SUM_RATES
from flowsheets.dwsim.builtin_specs import BuiltinSpec
from flowsheets.dwsim.comparison import DWSIM, Answer, Audit, Product, end_duties
from thermo_adapters.errors import InputError, NoSolutionError
from thermo_adapters.stream import Stream
from unitops.mesh.problem import Chain, Link
from unitops.mesh.solution import Solution
from unitops_install.scripting import DwsimFlowsheet, DwsimUnit

_RECYCLE_TOLERANCE = 1e-4  # DWSIM's columns are no more exact than this


class Attempt(NamedTuple):
    """One way to ask DWSIM. With no `specs`, each column gets our reflux ratio and bottom flow."""

    specs: Mapping[str, BuiltinSpec] | None
    from_our_profile: bool
    newton: bool = False

    def __str__(self) -> str:
        solver = "Naphtali-Sandholm solver" if self.newton else "default solver"
        start = "our profile" if self.from_our_profile else "its own estimates"
        return f"its {solver} from {start}" + (
            "" if self.specs is not None else ", at our reflux ratio and bottom flow"
        )


def solve_equivalent(
    solution: Solution, new_sheet: Callable[[], DwsimFlowsheet], time_limit: float, log: AttemptLog
) -> Answer | None:
    """Try DWSIM's solvers in turn, each on a new flowsheet and for at most `time_limit` seconds."""
    if solution.problem.chains[0].decanter:
        log.notes.append("It cannot be built from DWSIM's columns: their condensers have no decanter.")
        return None
    if any(link.chain == solution.products[link.source].chain for link in solution.problem.links):
        log.notes.append("It cannot be built from DWSIM's columns: they have no pump-arounds.")
        return None
    if solution.problem.chains[0].condenser_stages > 1:
        log.notes.append("It cannot be built from DWSIM's columns: they have no dephlegmator.")
        return None
    log.notes += _caveats(solution)
    for attempt in _attempts(solution):
        sheet = new_sheet()
        try:
            columns = build(sheet, solution, attempt)
        except (InputError, NoSolutionError) as error:
            log.notes.append(f"It cannot be built from DWSIM's columns: {error}")
            return None
        if log.succeeds(str(attempt), partial(sheet.solve, time_limit=time_limit)):
            return _read(sheet, solution, columns)
    return None


def _caveats(solution: Solution) -> Iterator[str]:
    problem = solution.problem
    if builtin_specs.own_specs(solution) is None:
        yield "DWSIM's column cannot take these specs, so it was given our reflux ratio and bottom flow."
    if any(feed.free for chain in problem.chains for feed in chain.feeds):
        yield "It was fed at the rate that we found."
    if any(solution.liquids):
        yield "We find two liquids on some stages. DWSIM's column has only one, so the answers will differ."
    if problem.links:
        yield "Its recycles were started from our flows."


def _attempts(solution: Solution) -> list[Attempt]:
    chains = solution.problem.chains
    own = builtin_specs.own_specs(solution)
    attempts = [Attempt(own, from_our_profile=False), Attempt(own, from_our_profile=True)]
    if own is not None and not _is_rating(own, solution):
        attempts.append(Attempt(None, from_our_profile=True))
    if all(map(newton_can_solve, chains)):
        attempts.append(attempts[-1]._replace(newton=True))
    return attempts


def _is_rating(specs: Mapping[str, BuiltinSpec], solution: Solution) -> bool:
    rating = builtin_specs.rating_specs(solution, 0)
    return all(spec.kind == rating[end].kind for end, spec in specs.items())


def newton_can_solve(chain: Chain) -> bool:
    """DWSIM's Newton solver ignores that a column lacks one end, and reverses a side heater's sign."""
    return not chain.heaters and (chain.condenser != "none") == chain.reboiler


def build(sheet: DwsimFlowsheet, solution: Solution, attempt: Attempt) -> list[DwsimUnit]:
    """Add a column for each chain. Each product of the problem is a stream of its own name."""
    problem = solution.problem
    products = {name: (name, product.flow) for name, product in solution.products.items()}
    for name in products:
        sheet.add_stream(name)
    columns = []
    for i, chain in enumerate(problem.chains):
        name = f"column {i + 1}"
        arrivals = defaultdict(list)
        for k, feed in enumerate(chain.feeds):
            stream = Stream.at(
                problem.model,
                solution.feed_flows[i][k],
                feed.flows / feed.flows.sum(),
                pressure=float(chain.pressure[feed.stage]),
                enthalpy=feed.enthalpy,
                near=feed.temperature,
            )
            arrivals[feed.stage].append(sheet.add_stream(f"feed {k + 1} of {name}", stream).name)
        for link in problem.links:
            if link.chain == i:
                arrivals[link.stage].append(_add_link(sheet, solution, link))
        feeds = {stage: _merged(sheet, f"stage {stage + 1} of {name}", s) for stage, s in arrivals.items()}
        column = builtin_column.add_column(sheet, name, chain, feeds, products)
        specs = builtin_specs.rating_specs(solution, i) if attempt.specs is None else attempt.specs
        builtin_column.set_specs(column.native, specs)
        default = BUBBLE_POINT if specs else SUM_RATES
        column.native.SolvingMethodName = NEWTON if attempt.newton else default
        if attempt.from_our_profile:
            builtin_column.start_from(column.native, solution.profiles[i])
        columns.append(column)
    return columns


def _merged(sheet: DwsimFlowsheet, place: str, streams: Sequence[str]) -> str:
    """Of two feeds to one stage, DWSIM's column would take only the last."""
    if len(streams) == 1:
        return streams[0]
    sheet.add_builtin(f"mixer for {place}", "Mixer", streams, [f"to {place}"])
    return f"to {place}"


def _add_link(sheet: DwsimFlowsheet, solution: Solution, link: Link) -> str:
    """The stream that arrives: through a recycle block if it goes back, and a pump if it is given work."""
    chains, name = solution.problem.chains, link.source
    ours = solution.stream(name)
    source = next(i for i, c in enumerate(chains) if name in (c.top, c.bottom, *(d.name for d in c.draws)))
    if source >= link.chain:
        returned = sheet.add_stream(f"{name} returned", ours).name
        sheet.add_recycle(f"recycle of {name}", name, returned, tolerance=_RECYCLE_TOLERANCE)
        name = returned
    pressure = float(chains[link.chain].pressure[link.stage])
    work = link.added_enthalpy(ours.temperature, ours.pressure, ours.z) if link.added_enthalpy else 0.0
    if work > 0 and pressure > ours.pressure:
        efficiency = min(ours.volume * (pressure - ours.pressure) / work, 1.0)
        pumped = f"{link.source} pumped"
        settings = {"CalcMode": "OutletPressure", "Pout": pressure, "Eficiencia": 100 * efficiency}
        sheet.add_builtin(f"pump of {link.source}", "Pump", [name], [pumped], **settings)  # type: ignore[arg-type]
        name = pumped
    return name


def _read(sheet: DwsimFlowsheet, solution: Solution, columns: Sequence[DwsimUnit]) -> Answer:
    streams = sheet.streams
    duties: dict[str, float] = {}
    products = {name: Product(streams[name].temperature, streams[name].flows) for name in solution.products}
    stages = [Stages.of_column(column.native) for column in columns]
    for i, each in enumerate(stages):
        duties |= end_duties(*each.duties, column=i if len(columns) > 1 else None)
    audits = [audit(column.native, each) for column, each in zip(columns, stages, strict=True)]
    worst = Audit(*np.max(audits, axis=0).tolist())
    return Answer(DWSIM, products, duties, profiles=[each.profile for each in stages], audit=worst)
