"""Both columns and the returned absorbent in one Newton solve, with the absorbent's flow as an unknown."""

from thermo_adapters.errors import ConvergenceError, NoSolutionError
from unitops.demethanizers.coupled.explanation import out_of_reach
from unitops.demethanizers.coupled.problem import ABSORBER, DEMETHANIZER, coupled_problem
from unitops.demethanizers.coupled.reflux_scan import RefluxScan
from unitops.demethanizers.coupled.shortcut import solve_recycle, solve_shortcut
from unitops.demethanizers.coupled.task import Exchanger, OperatingPoint, Task
from unitops.mesh.problem import ColumnProblem, Spec
from unitops.mesh.solution import Solution
from unitops.mesh.solver import solve_column

_MIN_STARTING_REFLUX = 1.0  # too much reflux is the safer start, since no stage then runs dry


def solve_rigorous(task: Task, fraction: float, guess: Solution | None = None) -> OperatingPoint:
    """The operating point from the MESH equations. The shortcut estimates the flows and the reflux.

    If that start fails, a scan of the reflux finds the design, or else the fractions that can be reached.
    """
    shortcut_error = ""  # it may explain a rigorous failure
    rough_overhead = task.fed[task.light] / (1 - fraction)
    absorbent, overhead, reflux = task.absorbent_flow or rough_overhead, rough_overhead, 5.0
    try:
        recycle = solve_recycle(task.dry, fraction)
        absorbent, overhead = recycle.absorbent_flow, recycle.overhead.flow
        reflux = max(1.5 * solve_shortcut(task.dry, fraction, recycle).reflux_ratio, _MIN_STARTING_REFLUX)
    except NoSolutionError as error:
        shortcut_error = str(error)
    spec = Spec("mole_fraction", fraction, "overhead", [task.heavy])
    problem = coupled_problem(task, spec, task.absorbent_flow or absorbent, reflux, overhead)
    if solution := _within_supply(task, problem, guess, cold=True):
        return _operating_point(task, fraction, solution)
    scan = RefluxScan(task)
    for near in scan.solutions_near(fraction):
        if solution := _within_supply(task, problem, near, cold=False):
            return _operating_point(task, fraction, solution)
    raise out_of_reach(scan, fraction, shortcut_error)


def _within_supply(task: Task, problem: ColumnProblem, guess: Solution | None, cold: bool) -> Solution | None:
    """A solution, if one is found that the supply of absorbent can serve."""
    try:
        solution = solve_column(problem, guess, explain=False, cold=cold)
    except ConvergenceError:
        return None
    return solution if task.absorbent_flow or solution.feed_flows[ABSORBER][0] <= task.supply.flow else None


def _operating_point(task: Task, fraction: float, solution: Solution) -> OperatingPoint:
    def exchanger(chain: int, stage: int, duty: float | None) -> Exchanger:
        temperature = solution.profiles[chain].temperature.item(stage)
        return Exchanger(solution.energy_stream(stage, duty or 0.0, chain), temperature)

    rich = solution.stream("rich_absorbent")
    return OperatingPoint(
        fraction=fraction,
        reflux_ratio=solution.reflux_ratios[DEMETHANIZER] or 0.0,
        overhead=solution.stream("overhead"),
        absorbent=task.absorbent.with_flow(solution.feed_flows[ABSORBER][0]),
        rich=rich,
        pump_power=rich.flow * task.pump_work(rich.temperature, rich.pressure, rich.z),
        tail_gas=solution.stream("tail_gas"),
        bottom=solution.stream("bottom"),
        condenser=exchanger(DEMETHANIZER, 0, solution.condenser_duties[DEMETHANIZER]),
        reboiler=exchanger(DEMETHANIZER, task.p.stages - 1, solution.reboiler_duties[DEMETHANIZER]),
        intercoolers=[
            exchanger(ABSORBER, *cooler) for cooler in solution.problem.chains[ABSORBER].heaters.items()
        ],
        details=solution,
    )
