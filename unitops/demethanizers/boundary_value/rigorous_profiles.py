"""The rigorous column in place of the marched profiles, at refluxes too low for those.

Where a component between the keys accumulates, the profiles of a long column can fail to converge although
the column works. Their minimum reflux is then too high. The same searches then run on the rigorous column.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import logit

from unitops.demethanizers.boundary_value.feasibility import Limit
from unitops.demethanizers.boundary_value.minimum_reflux import minimum_reflux
from unitops.demethanizers.boundary_value.profiles import (
    SEARCH_TOLERANCE,
    ProfileCalculator,
    Profiles,
    resampled,
)
from unitops.demethanizers.boundary_value.rating import Rating, rate
from unitops.demethanizers.boundary_value.separation import KeySpec, Layout
from unitops.demethanizers.boundary_value.stage import (
    FLOW,
    LN_FLOW_RATIO,
    LN_K,
    LN_STRIPPING,
    NO_EQUILIBRIUM,
    SOLVED,
    TEMPERATURE,
    X,
    Y,
)

_EXTRA_STAGES = 15  # in each section
_EVEN_SECTION = 20  # stages
_TRIAL_SHARE = 0.98  # of the marched minimum: the reflux at which the rigorous column is tried
_MAX_SOLVES = 400  # of one calculator, after which every column counts as one that fails


class RigorousCalculator(ProfileCalculator):
    """Solves each candidate rigorously, from the one before, with the light key split as in `known`.

    The products are as the column makes them. The overlap is the margin on the other specification: the
    logarithm of its odds over those that were asked for.
    """

    def __init__(self, marching: ProfileCalculator, known: Profiles) -> None:
        super().__init__(marching.separation, marching.boundaries, marching.progress)
        self._last, self._known, self._solves = known, known, 0

    def start_from(self, guess: Profiles, meeting_feed: int) -> None:
        self._last, self._meeting_feed = guess if guess.converged else self._last, meeting_feed

    def profiles(
        self,
        layout: Layout,
        reflux: float,
        specs: Sequence[KeySpec] = (),
        tolerance: float = SEARCH_TOLERANCE,
    ) -> Profiles:
        assert not specs  # the heavy key's loss is a result here
        return self._solved(layout, reflux, cold=False)

    def _solved(self, layout: Layout, reflux: float, cold: bool) -> Profiles:
        meeting, self._solves = min(layout.feeds), self._solves + 1
        stages, scalars = resampled(self._last, layout, meeting)
        guess = replace(self._known, layout=layout, meeting=meeting, stages=stages, scalars=scalars)
        rating = self._solves <= _MAX_SOLVES and rate(self.separation, guess, self._report, reflux, cold)
        if not rating:
            ends = (NO_EQUILIBRIUM, NO_EQUILIBRIUM)
            return replace(guess, reflux=reflux, overlap=-math.inf, converged=False, outcomes=ends)
        self._last = self._as_profiles(rating, replace(guess, reflux=reflux))
        return self._last

    def lengthened(self, reflux: float) -> Profiles | None:
        """The best of a few long columns at this reflux, or the first that makes the split, if any fits.

        The first is the known column with longer sections. Three feeds have more local optima, so they are
        also spaced evenly, from the top stage and from well below it.
        """
        separation, short, best = self.separation, self._known.layout, None
        choices = [[n + _EXTRA_STAGES * (n > 1) for n in short.sections]]
        if len(short.feeds) > 2:
            lower = [_EVEN_SECTION] * len(short.feeds)
            choices += [[top, *lower] for top in (int(separation.has_condenser), _EVEN_SECTION)]
        for layout in filter(separation.allows, (Layout.of(short.feed_order, c) for c in choices)):
            trial = self._solved(layout, reflux, cold=best is not None)  # unlike the known column
            best = trial if best is None or trial.overlap > best.overlap else best
            if best.feasible:
                break
        return best

    def _report(self, _: str) -> None:
        if self.progress:
            self.progress()

    def _as_profiles(self, rating: Rating, guess: Profiles) -> Profiles:
        """The rigorous column's stages in the rows of `guess`: two profiles that meet exactly."""
        separation, stages, scalars, meeting = self.separation, guess.stages, guess.scalars, guess.meeting
        rows = np.insert(np.arange(guess.layout.stages), meeting, meeting)
        T, L, V, x, y, _ = (values[rows] for values in rating.profile)
        stages[:, X], stages[:, Y] = x, y
        stages[:, LN_K] = np.where(x * y > 0, np.log(y.clip(1e-300) / x.clip(1e-300)), stages[:, LN_K])
        scalars[:, TEMPERATURE], scalars[:, FLOW + X], scalars[:, FLOW + Y] = T, L, V
        scalars[:, LN_FLOW_RATIO] = np.log(V / L)
        stages[:, LN_STRIPPING] = stages[:, LN_K] + scalars[:, [LN_FLOW_RATIO]]
        top, bottom = (rating.solution.products[name].flows for name in ("top", "bottom"))
        held = separation.light_key_spec(rating.light_key_recovery)
        margins = [
            (logit(spec.value_in(top, bottom)) - logit(spec.value))
            * (2 * separation.is_lower_bound(spec) - 1)
            for spec in separation.specs
            if spec is not held
        ]
        overlap = float(min(margins)) if rating.reboiler_duty > 0 else -math.inf
        return Profiles(
            guess.layout, guess.reflux, meeting, overlap, True,
            rating.condenser_duty or 0.0, rating.reboiler_duty, top, bottom, stages, scalars,
            (SOLVED, SOLVED), (meeting + 1, meeting),
        )  # fmt: skip


def true_minimum(marching: ProfileCalculator, marched: Limit) -> Limit:
    """The marched minimum, or the rigorous column's if a long one makes the split with less reflux."""
    if not (marched.infeasible and marched.feasible):
        return marched
    calculator = RigorousCalculator(marching, marched.feasible)
    trial = calculator.lengthened(_TRIAL_SHARE * marched.feasible.reflux)
    return rigorous_minimum(calculator, trial) if trial and trial.feasible else marched


def rigorous_minimum(calculator: RigorousCalculator, feasible: Profiles) -> Limit:
    """The minimum reflux of the rigorous column, sought from one that makes the split."""
    limit = minimum_reflux(calculator, feasible)
    if limit.feasible and limit.feasible.reflux <= feasible.reflux:
        return limit._replace(shorter=(feasible, *limit.shorter))
    return Limit(limit.infeasible, feasible, math.log(feasible.reflux), math.nan)
