"""An overhead fraction with no design gives the range that has one. Cold solves on each side judge it."""

from pathlib import Path

import pytest

import flowsheets
from benchmarks.coupled_random import FRACTION, LIMITED, is_found_from_random_flows, judge, reachable_range
from benchmarks.random_coupled import random_coupled
from benchmarks.validation.coupled import paper_unit
from unitops import ConvergenceError, CoupledDemethanizer, InfeasibleError
from unitops.demethanizers.coupled import reflux_scan

CASES = Path(__file__).parent / "cases"


def solved(case, unit, **changes):
    values = {f"units.{unit}.{key}": value for key, value in changes.items()}
    return flowsheets.load(CASES / f"{case}.toml").with_values(values).solve().units[unit]


def test_hydrogen_limits_the_overhead_fraction():
    with pytest.raises(InfeasibleError, match=f"{FRACTION} cannot be 0.2") as error:
        solved("coupled_with_hydrogen", "DM")
    low, high = reachable_range(str(error.value))
    assert low < 0.118 < high < 0.2
    for fraction in low, 0.118, high:
        design = solved("coupled_with_hydrogen", "DM", **{FRACTION: fraction})
        assert design.details.stream("overhead").z[4] == pytest.approx(fraction)


def test_the_shortcut_warns_only_where_the_rigorous_model_has_no_answer():
    beyond = solved("coupled_with_hydrogen", "DM", method="shortcut")
    [warning] = [warning for warning in beyond.warnings if "rigorous model has no answer" in warning]
    assert 0.118 < reachable_range(warning)[1] < 0.2
    within = solved("coupled_with_hydrogen", "DM", method="shortcut", **{FRACTION: 0.1})
    assert not any("no answer" in warning for warning in within.warnings)


def test_a_reflux_that_falls_to_zero_asks_for_a_lower_fraction():
    with pytest.raises(InfeasibleError, match=f"the reflux falls to zero. Lower {FRACTION}") as error:
        solved("coupled_without_reflux", "T")
    assert "heavy_key_recovery and bottom_light_key_fraction" in str(error.value)
    at_limit = solved("coupled_without_reflux", "T", **{FRACTION: reachable_range(str(error.value))[1]})
    assert at_limit.reflux_ratio < 0.01


@pytest.mark.parametrize("seed", [5, 9, 31])
def test_a_limit_has_a_design_inside_it_and_none_beyond(seed):
    assert judge(seed).outcome == LIMITED


def test_the_supply_is_a_limit():
    supply = paper_unit().connections["absorbent"].with_flow(1000 / 3.6)
    with pytest.raises(InfeasibleError, match="whole supply of 1000 kmol/h") as error:
        paper_unit(absorbent=supply, **{FRACTION: 0.6}).solve()
    at_limit = paper_unit(absorbent=supply, **{FRACTION: reachable_range(str(error.value))[1]}).solve()
    assert at_limit.absorbent_flow == pytest.approx(supply.flow, rel=1e-3)


def test_a_range_is_searched_where_it_can_be_reached_though_all_its_even_points_fail():
    settings = random_coupled(17)
    assert is_found_from_random_flows(settings, 0.02, seed=0)
    design = CoupledDemethanizer(**settings | {FRACTION: [1e-4, 0.6]}).solve()
    assert 1e-4 < design.overhead_heavy_key_fraction < 0.1
    with pytest.raises(InfeasibleError, match=r"whole range.*cannot be 0\.3"):
        CoupledDemethanizer(**settings | {FRACTION: [0.3, 0.6]}).solve()


def test_a_scan_that_is_cut_short_proves_nothing(monkeypatch):
    monkeypatch.setattr(reflux_scan, "_MAX_ITERATIONS", 30)
    with pytest.raises(ConvergenceError, match=r"One may exist(.|\n)*ranges from"):
        CoupledDemethanizer(**random_coupled(31)).solve()
