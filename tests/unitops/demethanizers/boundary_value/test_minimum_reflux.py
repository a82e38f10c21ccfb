"""The minimum reflux where carbon dioxide lies between the keys, judged by the rigorous column."""

import pytest

from benchmarks.boundary_value_random import DESIGNED, ethane_recovery, judge
from benchmarks.random_demethanizers import random_demethanizer
from unitops import BoundaryValueDemethanizer, ConvergenceError, Feed, InfeasibleError, Recovery, RefluxRatio
from unitops.demethanizers.boundary_value.rating import rate


def rearranged(design, settings, stages, places, spec):
    return design.column(
        stages=stages,
        feeds=[Feed(feed, stage=place) for feed, place in zip(settings["feeds"], places, strict=True)],
        heaters=[
            {"stage": heater.stage + stages - design.stages, "duty": heater.duty}
            for heater in design.side_heaters
        ],
        specs=[Recovery("methane", "top", settings["light_key_recovery"]), spec],
    ).solve()


@pytest.mark.parametrize("seed", [96, 100, 115, 146, 375, 1940])
def test_the_minimum_reflux_holds_in_the_rigorous_column_where_carbon_dioxide_accumulates(seed):
    settings = random_demethanizer(seed)
    design = BoundaryValueDemethanizer(**settings).solve()._design
    rated = rate(design.separation, design.minimum.feasible, lambda _: None)
    assert 1 - rated.heavy_key_recovery < 1.02 * (1 - settings["heavy_key_recovery"])


def test_a_design_far_above_a_minimum_reflux_that_needs_a_long_column():
    assert judge(508).outcome == DESIGNED


def test_a_pinched_section_is_not_lengthened_on_the_way_to_the_minimum_reflux():
    minimum = BoundaryValueDemethanizer(**random_demethanizer(97)).solve()._design.minimum
    assert max(found.layout.sections[0] for found in (*minimum.shorter, minimum.feasible)) < 30


@pytest.mark.parametrize("seed", [168, 406])
def test_the_minimum_reflux_is_not_overstated_where_carbon_dioxide_swings_between_the_products(seed):
    settings = random_demethanizer(seed)
    design = BoundaryValueDemethanizer(**settings).solve()
    spec = Recovery("ethane", "bottom", settings["heavy_key_recovery"])
    long_column = rearranged(design, settings, design.stages + 30, [design.feed_stages[0] + 15], spec)
    assert 0.98 * design.minimum_reflux_ratio < long_column.reflux_ratio


@pytest.mark.parametrize("seed", [132, 146, 210])
def test_a_minimum_below_that_of_the_marched_profiles_is_the_reflux_of_a_column_solved_from_cold(seed):
    settings = random_demethanizer(seed)
    design = BoundaryValueDemethanizer(**settings).solve()
    assert design.minimum_reflux_ratio < 0.95 * design._design.marched_minimum.feasible.reflux
    layout = design._design.minimum.feasible.layout
    places, allowed = [stage + 1 for stage in layout.feeds], settings["heavy_key_recovery"]
    below, above = (
        rearranged(design, settings, layout.stages, places, RefluxRatio(factor * design.minimum_reflux_ratio))
        for factor in (0.99, 1.01)
    )
    assert ethane_recovery(below) < allowed < ethane_recovery(above)
    assert design.reflux_ratio == pytest.approx(settings["reflux_factor"] * design.minimum_reflux_ratio)


def test_a_minimum_external_reflux_below_that_of_the_marched_profiles_gives_a_design():
    settings = random_demethanizer(133)
    design = BoundaryValueDemethanizer(**settings).solve()
    marched = design._design.marched_minimum.feasible.reflux * settings["external_reflux"].flow
    assert design.minimum_reflux_flow < 0.8 * marched
    less = settings | {"external_reflux": settings["external_reflux"].with_flow(0.9 * marched)}
    rated = BoundaryValueDemethanizer(**less).solve().column().solve()
    assert ethane_recovery(rated) >= settings["heavy_key_recovery"]


def test_the_rigorous_column_designs_where_the_profiles_do_not_intersect():
    settings = random_demethanizer(210)
    design = BoundaryValueDemethanizer(**settings).solve()
    assert any("rigorous column found the stages" in warning for warning in design.warnings)
    rated = design.column().solve()
    assert ethane_recovery(rated) >= settings["heavy_key_recovery"]
    assert rated.reboiler_duty == pytest.approx(design.reboiler_duty, rel=1e-6)
    fewest = [row.stages for row in design.designs if row.fewest]
    assert len(fewest) > 2
    assert fewest == sorted(fewest, reverse=True)


def test_a_reflux_below_the_true_minimum_is_infeasible():
    settings = random_demethanizer(132)
    least = BoundaryValueDemethanizer(**settings).solve().minimum_reflux_ratio
    given = settings | {"reflux_factor": None}
    assert BoundaryValueDemethanizer(**given, reflux_ratio=1.02 * least).solve().reflux_ratio == 1.02 * least
    with pytest.raises(InfeasibleError, match=f"minimum reflux ratio is {least:.4g}"):
        BoundaryValueDemethanizer(**given, reflux_ratio=0.9 * least).solve()


def test_profiles_that_end_in_the_critical_region_prove_nothing():
    with pytest.raises(ConvergenceError, match="one may exist: the stages reach the critical region"):
        BoundaryValueDemethanizer(**random_demethanizer(229)).solve()


def test_no_long_column_needs_less_reflux_where_three_feeds_have_local_optima():
    settings = random_demethanizer(1116)
    design = BoundaryValueDemethanizer(**settings).solve()
    spec = RefluxRatio(0.98 * design.minimum_reflux_ratio)
    long_column = rearranged(design, settings, 91, [63, 43, 23], spec)
    assert ethane_recovery(long_column) < settings["heavy_key_recovery"]
