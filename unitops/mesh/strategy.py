"""The solution strategy: the usual route, and the recovery steps. A solution's `steps` name those it needed.

Flow specs (product flows, reflux and boil-up ratios) are solved directly, by Newton's method from the cold
start. Other specs are reached from an initial solution: the column solved for shortcut estimates of its
flows.

warm start             The iteration began at the caller's guess.
charged start          A column with a decanter was filled with its azeotrope, and run in time.
fewer stages           A long column was solved with its sections cut short, and its pinches then stretched.
pseudo-transient       Newton's method failed, so the column was run in time from the cold start.
pressure continuation  Near the critical region: solved at a lower pressure, which was then raised.
new estimates          The flows estimated for a duty were far off, so the cold start was made again.
flow search            In a polar column, the flows were varied until they met the specs.
spec continuation      The specs were moved from their values at estimated flows to those asked for.
scan                   That path was blocked, so one spec was held while the reflux or the top flow ran
                       through its whole range. The same scan explains a failure.
surrogate              A slow model's column was solved with a compiled one, and then corrected.
less reflux            The specs have a second solution with less reflux, which was taken.

Each liquid is taken as one phase until one is found unstable: at a start from which Newton's method failed,
or at a solution. From then on each is split where it is unstable, as it always is with a decanter.

A polar column has a budget, of which each part of the search may spend only a share.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from thermo_adapters.models.activity import ActivityModel
from unitops.mesh.cascade import Cascade
from unitops.mesh.equation_system import EquationSystem
from unitops.mesh.feasibility.azeotropic_limits import require_specs_short_of_azeotropes
from unitops.mesh.feasibility.material_balance import require_balanced_specs
from unitops.mesh.feasibility.scan import Scan, scan
from unitops.mesh.flow_search import NEAR, FlowSearch, Trial, brackets, sign_changes
from unitops.mesh.initialization.charge import Charge, charged_estimates, charged_point, find_charge
from unitops.mesh.initialization.estimates import draw_flows, flow_estimates, surveyed_flows
from unitops.mesh.initialization.shortening import is_mostly_pinched, lengthened, shortened
from unitops.mesh.initialization.start import cold_point, is_polar, point_from
from unitops.mesh.iteration import LOOSE_TOLERANCE, STALLED_TOLERANCE, TOLERANCE, Budget, Iteration
from unitops.mesh.kernels import layout as at
from unitops.mesh.kernels.layout import Point
from unitops.mesh.problem import Profile, Spec
from unitops.mesh.solution import Solution
from unitops.mesh.spec_equations import RATIOS, REFLUX_KINDS
from unitops.mesh.two_liquids import unstable_stages

# The order in which a scan holds the specs, the easiest to meet first. Any other kind comes last.
_SPEC_PRIORITY = {"flow": 0, "mass_flow": 0, **dict.fromkeys(REFLUX_KINDS, 1), "recovery": 2}
# Unlike a purity, each of these is met by only one split at a given reflux.
_MONOTONIC_KINDS = (*_SPEC_PRIORITY, "component_flow")
_OVERALL_KINDS = (*REFLUX_KINDS, "flow", "mass_flow")  # these change smoothly with the top flow
_MAX_ITERATIONS = 4000  # after which no further estimate is tried
# What a polar column may spend in all (see `Budget`), or so many plain iterations if it is a large one.
_POLAR_EFFORT, _POLAR_ITERATIONS = 1.2e6, 2000
_WET_FACTOR = 3  # for water in a cubic equation, whose many components cost less than is counted
_BISECTIONS = 3  # between two trials of a survey, if their liquids are split
_MAX_CONFIRMATIONS = 4  # of a solution's liquids, each of which may find another phase
_LOW_PRESSURE = 15e5  # Pa. Pressure continuation starts here, or at half the pressure if that is lower
_NEARLY_PURE = 0.99  # a decanted liquid such as free water, which takes no entrainer with it
_NEAR_TOTAL_REFLUX = 1000.0  # a reflux or boil-up ratio


class InitialSolution(NamedTuple):
    """The column solved for estimated flows."""

    flow_specs: list[Spec]
    point: Point


class Strategy(Iteration):
    """Solves one cascade, and keeps what it learns on the way, from which a failure is explained."""

    def __init__(
        self, cascade: Cascade, progress: Callable[[str], None] | None = None, budget: Budget | None = None
    ) -> None:
        super().__init__(cascade, progress, budget)
        self.is_polar = is_polar(cascade)
        self.allowance = max(_POLAR_EFFORT, _POLAR_ITERATIONS * self.effort) if self.is_polar else math.inf
        if not isinstance(cascade.model, ActivityModel):
            self.allowance *= _WET_FACTOR
        if not budget:
            self.budget.limit = self.allowance
        self.steps: list[str] = []
        self.initial_solutions: list[InitialSolution] = []
        self.charge: Charge | None = None  # of a column that works by an entrainer
        self.has_trials = False  # whether a flow search has solved the column for some flows
        self.scans: list[Scan] = []
        self.beyond_total_reflux: list[Scan] = []  # of specs that no split meets, even alone
        # Where pressure continuation stopped: the last two-phase solution, and its top pressure.
        self.highest_pressure: tuple[Point, float] | None = None

    def warm_start(self, system: EquationSystem, guess: Solution | Sequence[Profile]) -> Point | None:
        """Solves from an earlier solution, or from a profile for each chain."""
        if isinstance(guess, Solution):
            self.cascade.splits_liquids |= any(guess.liquids)
            start = point_from(self.cascade, guess.profiles, guess.problem.chains)
            if start and start.drawn.shape == guess.point.drawn.shape:
                free = self.cascade.network.ports[:, at.UNKNOWN] >= 0
                start.drawn[free] = guess.point.drawn[free].clip(1e-200)
        else:
            start = point_from(self.cascade, guess, None)
        point = start and self.correct(system, start, TOLERANCE)
        self.steps = ["warm start"] if point else []
        return point

    def cold_start(self, system: EquationSystem) -> Point | None:
        """Solves with no guess. With a decanter, a solution in which it has two liquids is preferred."""
        problem, decanter = self.cascade.problem, self.cascade.decanter
        if not decanter or problem.chains[0].condenser != "total" or len(problem.chains) > 1:
            return self._from_estimates(system)
        charge = find_charge(self.cascade)
        if not (decanter.refluxes_all or (charge and charge.decanted.max() < _NEARLY_PURE)):
            return self._from_estimates(system) or (charge and self._from_charge(system, charge))
        self.charge = charge
        with self.spending(0.65):
            if point := charge and self._from_charge(system, charge):
                return point
        with self.spending(0.6):
            return None if decanter.refluxes_all else self.quick_attempt(system, TOLERANCE)

    @contextmanager
    def spending(self, share: float) -> Iterator[None]:
        """Lets what is done inside spend only a share of what is left of the budget."""
        budget, limit = self.budget, self.budget.limit
        budget.limit = min(budget.spent + share * (limit - budget.spent), limit)
        try:
            yield
        finally:
            budget.limit = limit

    def _from_charge(self, system: EquationSystem, charge: Charge) -> Point | None:
        """Runs the charged column in time at estimated flows, and from there moves the specs."""
        self.steps = ["charged start"]
        start = charged_point(system, charge) if system.has_only_flow_specs else None
        if point := start and self.pseudo_transient(system, start, max_steps=80):
            return point
        for flow_specs in charged_estimates(self.cascade, charge):
            flow_system = self.system(
                [*flow_specs, *draw_flows(self.cascade, self.cascade.problem.chains[0])]
            )
            start = charged_point(flow_system, charge)
            if initial := start and self.pseudo_transient(flow_system, start, LOOSE_TOLERANCE, max_steps=60):
                self.initial_solutions.append(InitialSolution(flow_specs, initial))
                if point := self._by_spec_continuation(system, initial):
                    self._record("spec continuation")
                    return point
        return None

    def _from_estimates(self, system: EquationSystem) -> Point | None:
        """Solves from one estimate of the flows after another."""
        if system.has_only_flow_specs and (point := self.solve_flow_specs(system, TOLERANCE)):
            return point
        if not self.is_polar or system.has_only_flow_specs:
            return self._by_continuations(system)
        if not isinstance(self.cascade.model, ActivityModel):  # a wet column is mostly like a dry one
            with self.spending(0.4):
                if point := self.quick_attempt(system, TOLERANCE):
                    self._record("spec continuation")
                    return self._with_less_reflux(system, point)
        with self.spending(0.9):
            if point := self._by_flow_search(system):
                return self._with_less_reflux(system, point)
        return self._by_continuations(system)

    def _by_continuations(self, system: EquationSystem) -> Point | None:
        """Moves the specs from each estimate's solution, and then scans."""
        tried: list[list[Spec]] = []
        for flow_specs in flow_estimates(self.cascade):
            if flow_specs in tried or self.is_spent or (self.count > _MAX_ITERATIONS and not self.is_polar):
                continue
            if len(tried) == 1:  # this check is slow, so it waits until the first estimate has failed
                require_balanced_specs(self.cascade)
            tried.append(flow_specs)
            self.steps = []
            flow_system = self.system(flow_specs)
            initial = self.solve_flow_specs(flow_system, LOOSE_TOLERANCE) if flow_specs else None
            if not (initial := initial or self._by_pressure_continuation(flow_system)):
                continue
            self.initial_solutions.append(InitialSolution(flow_specs, initial))
            if point := self._by_new_estimates(system, flow_specs, initial):
                return point
            if point := self._by_spec_continuation(system, initial):
                self._record("spec continuation")
                return self._with_less_reflux(system, point)
            if len(self.initial_solutions) == 1:
                require_specs_short_of_azeotropes(self.cascade)
            if self.finds_two_liquids(initial):
                return self.cold_start(system)
            tries_before_scan = 1 if system.has_only_flow_specs else len(flow_specs)
            if self.can_scan and len(self.initial_solutions) == tries_before_scan:
                if point := self._by_scan(system):
                    return point
                if any(s.rules_out() and all(h.kind in _MONOTONIC_KINDS for h in s.held) for s in self.scans):
                    return None
        return self._by_scan(system) if self.can_scan and self.initial_solutions and not self.scans else None

    def _by_flow_search(self, system: EquationSystem) -> Point | None:
        """Descends to the specs from the first estimate, and then from the best of each row of a survey."""
        search = FlowSearch(self, system)
        estimates = (specs for specs in islice(flow_estimates(self.cascade), 3) if specs)
        first = next(filter(None, (self._trial(search, specs) for specs in estimates)), None)
        if point := first and self._by_stable_descent(search, first, 0.15):
            return point
        require_balanced_specs(self.cascade)
        if self.cascade.components <= 3:  # with more it takes longer than a survey
            require_specs_short_of_azeotropes(self.cascade)
        for row in surveyed_flows(self.cascade):
            trials: list[Trial] = []
            for flow_specs in row:
                trials += filter(
                    None, [self._trial(search, flow_specs, trials[-1].point if trials else None)]
                )
            starts = [self._bisected(search, *pair) for pair in brackets(trials)[:2]]
            starts += [t for t in sorted(trials, key=lambda t: t.error) if all(t is not s for s in starts)][
                :1
            ]
            for trial in sorted(starts, key=lambda trial: trial.error):
                if point := self._by_stable_descent(search, trial, 0.25):
                    return point
        return None

    def _trial(self, search: FlowSearch, flow_specs: list[Spec], near: Point | None = None) -> Trial | None:
        """The column solved for these flows, with stable liquids."""
        flow_system = self.system(flow_specs)
        with self.spending(0.2):
            point = near and self.newton(flow_system, near, LOOSE_TOLERANCE, 12, max_damped_steps=1)
            point = point or self.solve_flow_specs(flow_system, LOOSE_TOLERANCE)
            if point and self.finds_two_liquids(point):
                point = self.correct(flow_system, point, LOOSE_TOLERANCE)
        return point and search.trial(flow_system, point)

    def _bisected(self, search: FlowSearch, one: Trial, other: Trial) -> Trial:
        """The best trial on the way to where the largest change of sign lies. An impurity may jump there."""
        k, best = int(sign_changes(one, other).argmax()), min(one, other, key=lambda trial: trial.error)
        for _ in range(_BISECTIONS if self.cascade.splits_liquids else 3 * _BISECTIONS):
            pairs = zip(one.flow_specs, other.flow_specs, strict=True)
            halfway = [a._replace(value=(a.value + b.value) / 2) for a, b in pairs]
            if best.error < NEAR or not (middle := self._trial(search, halfway, best.point)):
                break
            one, other = (middle, other) if middle.errors[k] * one.errors[k] > 0 else (one, middle)
            best = min(best, middle, key=lambda trial: trial.error)
        return best

    def _by_stable_descent(self, search: FlowSearch, start: Trial, share: float) -> Point | None:
        """`_by_descent`, and once more from its answer's flows if that has missed a liquid."""
        for _ in range(2):
            point = self._by_descent(search, start, share)
            if not point or not (self.cascade.splits_liquids or self.finds_two_liquids(point)):
                return point
            if confirmed := self._confirmed(search.system, point):
                return confirmed
            values = self.system(start.flow_specs).linearise(point).spec_values.tolist()
            flow_specs = [s._replace(value=value) for s, value in zip(start.flow_specs, values, strict=True)]
            if not (again := self._trial(search, flow_specs, point)):
                break
            start = again
        return None

    def _by_descent(self, search: FlowSearch, start: Trial, share: float) -> Point | None:
        """Newton's method on the specs themselves is tried at the start, and as their errors become small.

        It gives up if they are still large after a share of what is left of the budget.
        """
        system, best, tried_at = search.system, start, start.error
        if point := self.newton(system, start.point, max_steps=12, max_damped_steps=1):
            return point
        self._record("flow search")
        self.has_trials = True
        patience = self.budget.spent + share * (self.budget.limit - self.budget.spent)
        with self.spending(2.5 * share):
            for best in search.descend(start, patience):
                if self.finds_two_liquids(best.point):
                    again = self._trial(search, best.flow_specs, best.point)
                    return again and self._by_descent(search, again, share)
                if best.error < min(0.3 * tried_at, 0.5) or best.error < 1e-7:
                    tried_at = best.error
                    if point := self.newton(system, best.point, max_steps=10, max_damped_steps=0):
                        return point
        # Where a front is free to move, an impurity jumps with the flows, and only its own spec can place it.
        with self.spending(0.3 if best.error < 0.1 else 0.1):
            max_failures = 4 if self.cascade.splits_liquids and best.error > 0.1 else 15
            point, reached = self.spec_continuation(system, best.point, max_failures=max_failures)
        return self.correct(system, point, TOLERANCE) if reached == 1 else None

    def quick_attempt(self, system: EquationSystem, tolerance: float) -> Point | None:
        """The usual route of `cold_start` alone, for a caller that expects some problems to be infeasible."""
        if system.has_only_flow_specs:
            return self.solve_flow_specs(system, tolerance)
        for flow_specs in islice(flow_estimates(self.cascade), 2):
            initial = self.solve_flow_specs(self.system(flow_specs), LOOSE_TOLERANCE)
            if initial and (point := self._by_spec_continuation(system, initial)):
                return point
        return None

    @property
    def can_scan(self) -> bool:
        """Whether the problem is one chain, whose only degrees of freedom are its condenser and reboiler."""
        chain, *others = self.cascade.problem.chains
        duties = (chain.condenser != "none") + chain.reboiler
        return not others and not self.charge and 0 < duties == len(self.cascade.problem.specs)

    def solve_flow_specs(self, system: EquationSystem, tolerance: float) -> Point | None:
        """Solves flow specs from the cold start: by Newton's method, a shorter column, or a pseudo-transient.

        The shorter column comes first where the starting profile is mostly pinched.
        """
        if self.is_spent or not (start := cold_point(system)):
            return None
        pinched = is_mostly_pinched(start)
        point = (pinched and self._by_fewer_stages(system, tolerance)) or self.newton(
            system, start, tolerance
        )
        if not point and self.finds_two_liquids(start):
            point = self.newton(system, start, tolerance)
        if point or (not pinched and (point := self._by_fewer_stages(system, tolerance))):
            return point
        self._record("pseudo-transient")
        max_steps = 300 if tolerance == TOLERANCE else 100
        point = self.pseudo_transient(system, start, tolerance, max_steps)
        if not point and self.last_transient_point and self.finds_two_liquids(self.last_transient_point):
            return self.pseudo_transient(system, start, tolerance, max_steps)
        return point

    def finds_two_liquids(self, point: Point) -> bool:
        """Whether liquids are not yet split, and one at this point is unstable. From then on they are."""
        if self.cascade.splits_liquids or not unstable_stages(self.cascade, point.state).size:
            return False
        self.cascade.splits_liquids = True
        self.initial_solutions, self.scans, self.beyond_total_reflux = [], [], []
        return True

    def with_stable_liquids(self, system: EquationSystem, point: Point) -> Point | None:
        """The solution, solved again if a liquid that it takes as one phase is two."""
        if not ((was_split := self.cascade.splits_liquids) or self.finds_two_liquids(point)):
            return point
        with self.spending(0.5):
            near = point if was_split else self.correct(system, point, TOLERANCE)
        return self._confirmed(system, near) or self._confirmed(system, self.cold_start(system))

    def _confirmed(self, system: EquationSystem, point: Point | None) -> Point | None:
        """The solution, with every liquid tested and split afresh: see `split_liquids`."""
        if not (point and self.cascade.splits_warm):
            return point
        self.budget.limit += 0.05 * self.allowance  # an answer that is all but found is worth finishing
        for _ in range(_MAX_CONFIRMATIONS):
            self.cascade.splits_warm = False
            if self.linearise(system, point).max_residual < STALLED_TOLERANCE:
                return point
            self.cascade.splits_warm = True
            if not (point := self.correct(system, point, TOLERANCE)):
                break
        return None

    def _by_fewer_stages(self, system: EquationSystem, tolerance: float) -> Point | None:
        """Solves a single chain with its sections cut short, and stretches its pinches for a start."""
        problem, stages = self.cascade.problem, self.cascade.network.stages
        if len(problem.chains) > 1 or problem.links:
            return None
        long = replace(problem.chains[0], pressure=stages[:, at.PRESSURE])  # a continuation may have moved it
        short = shortened(long, self.cascade.splits_liquids)
        if len(short.pressure) > 0.75 * len(long.pressure):
            return None
        strategy = Strategy(Cascade(replace(problem, chains=[short])), self._progress, self.budget)
        strategy.cascade.splits_liquids = self.cascade.splits_liquids
        point = strategy.solve_flow_specs(strategy.system(system.specs), LOOSE_TOLERANCE)
        self.count += strategy.count
        if not (start := point and lengthened(point, short, long)):
            return None
        start = self.with_balanced_traces(system, start)
        point = self.newton(system, start, tolerance, max_steps=10, max_damped_steps=0)
        if point := point or self.pseudo_transient(system, start, tolerance, max_steps=40, holdup=1e-6):
            self._record("fewer stages")
        return point

    def _by_new_estimates(
        self, system: EquationSystem, flow_specs: list[Spec], initial: Point | None
    ) -> Point | None:
        """For specs on duties and flows: Newton's method on the estimated flows, each set solved from cold.

        A full Newton step towards the specs predicts new flows, of which none may change over threefold.
        """
        if system.has_only_flow_specs or any(spec.kind not in _OVERALL_KINDS for spec in system.specs):
            return None
        C, free = self.cascade.components, self.cascade.network.ports[:, at.UNKNOWN]
        for _ in range(6):
            if not initial:
                return None
            if point := self.newton(system, initial, max_steps=12):
                return point
            self._record("new estimates")
            step, border_step, _ = self.step(initial, system.linearise(initial), 0.0)
            predicted = initial.copy()
            for flows, change in (
                *((predicted.state[:, C + k], step[:, C + k]) for k in (at.L, at.V)),
                (predicted.drawn, np.where(free >= 0, border_step[free], 0.0)),
            ):
                flows[:] = np.clip(flows + np.nan_to_num(change), flows / 3, flows * 3)
            values = self.system(flow_specs).linearise(predicted).spec_values.tolist()
            max_flow = 0.98 * self.cascade.total_fed
            flow_specs = [
                spec._replace(value=min(value, max_flow) if spec.kind == "flow" else value)
                for spec, value in zip(flow_specs, values, strict=True)
            ]
            initial = self.solve_flow_specs(self.system(flow_specs), LOOSE_TOLERANCE)
        return None

    def _by_spec_continuation(self, system: EquationSystem, start: Point) -> Point | None:
        point, reached = self.spec_continuation(system, start)
        return self.correct(system, point, TOLERANCE) if reached == 1 else None

    def _by_pressure_continuation(self, system: EquationSystem) -> Point | None:
        """Solves flow specs at a low pressure, and raises that geometrically to the column's own."""
        if self.highest_pressure and len(self.initial_solutions) > 1:
            return None
        pressure = self.cascade.network.stages[:, at.PRESSURE]
        specified = pressure.copy()
        first_factor = min(0.5, _LOW_PRESSURE / specified.max())

        def set_pressure(t: float) -> None:
            pressure[:] = specified * first_factor ** (1 - t)

        last_transient_point = self.last_transient_point  # a failure is explained at the specified pressure
        set_pressure(0.0)
        point = self.solve_flow_specs(system, LOOSE_TOLERANCE)
        point, reached = self.continuation(system, point, set_pressure, 0.5) if point else (None, 0.0)
        set_pressure(1.0)
        self.last_transient_point = last_transient_point
        if point and reached < 1:
            self.highest_pressure = self.highest_pressure or (
                point,
                specified[0] * first_factor ** (1 - reached),
            )
            return None
        self._record("pressure continuation")
        return point

    def _by_scan(self, system: EquationSystem) -> Point | None:
        """Holds each spec in turn, scans the other's range, and solves from where its value is bracketed.

        The easier spec is held first, so that a message is about the more demanding one.
        """
        specs = list(reversed(system.specs))  # of two with equal priority, the later is held first
        specs.sort(key=lambda spec: _SPEC_PRIORITY.get(spec.kind, 3))
        for k in range(len(specs)):
            scanned, held = specs[k - 1], [specs[k]] * (len(specs) - 1)  # with one spec, none is held
            if not (start := self._solution_that_meets(held)):
                continue
            self.scans.append(latest := scan(self, scanned, held, start))
            for near in latest.brackets():
                if point := self._by_spec_continuation(system, near):
                    self._record("scan")
                    return point
            if latest.rules_out() and not any(other.kind in RATIOS for other in held):
                break
        return None

    def _solution_that_meets(self, held: list[Spec]) -> Point | None:
        """A solution that meets the held spec, at an initial solution's reflux or else near total reflux."""
        if not held:
            return self.initial_solutions[0].point
        fixes_reflux = held[0].kind in REFLUX_KINDS
        for (ratio, other), initial in self.initial_solutions[:3]:
            kept = other if fixes_reflux and other.kind != held[0].kind else ratio
            point, reached = self.spec_continuation(self.system([*held, kept]), initial)
            if reached == 1:
                return point
        if fixes_reflux:
            return None
        (ratio, other), initial = self.initial_solutions[0]
        total_reflux = ratio._replace(value=_NEAR_TOTAL_REFLUX)
        point, reached = self.spec_continuation(self.system([total_reflux, other]), initial)
        if reached < 1:
            return None
        at_total_reflux = scan(self, held[0], [total_reflux], point)
        for near in at_total_reflux.brackets():
            point, reached = self.spec_continuation(self.system([*held, total_reflux]), near)
            if reached == 1:
                return point
        self.beyond_total_reflux.append(at_total_reflux)
        return None

    def _with_less_reflux(self, system: EquationSystem, point: Point) -> Point | None:
        """Looks once for a second solution, if this one has far more reflux than the shortcut expects."""
        problem, C = self.cascade.problem, self.cascade.components
        fixes_reflux = any(spec.kind in REFLUX_KINDS for spec in system.specs)
        if fixes_reflux or len(system.specs) != 2 or len(problem.chains) > 1 or problem.estimates:
            return point
        overhead_vapor = point.state[1, C + at.V]
        (flow_specs,) = islice(flow_estimates(self.cascade, vapor_factors=[1.0]), 1)
        flow_system = self.system(flow_specs)
        start = cold_point(flow_system)
        if not start or start.state[1, C + at.V] > 0.7 * overhead_vapor:
            return point
        initial = self.newton(flow_system, start, LOOSE_TOLERANCE, max_steps=10)
        second = initial and self.newton(system, initial, max_steps=15)
        if second and second.state[1, C + at.V] < 0.999 * overhead_vapor:
            self._record("less reflux")
            return second
        system.linearise(point)  # puts it back into `work`
        return point

    def _record(self, step: str) -> None:
        if step not in self.steps:
            self.steps.append(step)
