"""Specs on the reflux flow and on Reid vapour pressure."""

import pytest
from scipy.optimize import brentq

import unitops as u
from thermo_adapters import PengRobinson, Stream

HUNDRED_F = 310.92777777777778


@pytest.mark.parametrize("by_mass", [False, True])
@pytest.mark.parametrize("other", ["flow", "purity", "ratio", "boilup", "duty"])
def test_a_reflux_flow_gives_the_column_of_the_same_reflux_ratio(base, by_mass, other):
    known = base(u.RefluxRatio(3), u.ProductFlow("top", 45)).solve()
    top = known.outlets["top"]
    second = {
        "flow": u.ProductFlow("top", 45),
        "purity": u.MoleFraction("propane", "bottom", float(known.outlets["bottom"].z[0])),
        "ratio": u.RefluxRatio(3),
        "boilup": u.BoilupRatio(known.boilup_ratio),
        "duty": u.ReboilerDuty(known.reboiler_duty),
    }[other]
    result = base(u.RefluxFlow(f"{3 * top.mass_flow} kg/s" if by_mass else 135), second).solve()
    assert result.profile.temperature == pytest.approx(known.profile.temperature, abs=1e-4)
    assert "Reflux mass flow" in str(result) if by_mass else "Reflux flow" in str(result)


def test_a_reflux_flow_needs_a_condenser(base):
    with pytest.raises(u.InputError, match="reflux_flow needs a condenser"):
        base(u.RefluxFlow(10), condenser="none").solve()


def reid_pressure(stream):
    """By flashes at given pressures, which the spec does not use."""

    def vapor_share_of_volume(P):
        at = stream.flashed(temperature=HUNDRED_F, pressure=P)
        vapor = at.phases()[1]
        return vapor.flow * vapor.volume / (at.flow * at.volume) if vapor.flow else 0.0

    bubble = stream.flashed(temperature=HUNDRED_F, vapor_fraction=0).pressure
    return brentq(lambda P: vapor_share_of_volume(P) - 0.8, 0.2 * bubble, bubble), bubble


def stabiliser(reid, condenser):
    flows = {"ethane": 3, "propane": 10, "n-butane": 15, "n-pentane": 22, "n-hexane": 25, "n-octane": 25}
    feed = Stream(PengRobinson(list(flows)), flows=flows, pressure=9e5, temperature=330)
    specs = [u.ReidVaporPressure("bottom", reid)] + [u.RefluxRatio(1.5)] * (condenser != "none")
    feeds = [u.Feed(feed, 1 if condenser == "none" else 5)]
    return u.Column(stages=10, condenser=condenser, pressure=9e5, feeds=feeds, specs=specs).solve()


@pytest.mark.parametrize("condenser", ["none", "partial"])
@pytest.mark.parametrize("reid", [6e4, 8.3e4, 2e5])
def test_a_stabiliser_meets_its_reid_pressure_which_is_below_the_true_one(reid, condenser):
    result = stabiliser(reid, condenser)
    measured, bubble = reid_pressure(result.outlets["bottom"])
    assert measured == pytest.approx(reid, rel=1e-6)
    assert reid < bubble < 1.2 * reid
    assert "Reid vapour pressure of the bottom" in str(result)


def test_the_derivative_by_a_reid_pressure_matches_a_difference():
    result, higher, lower = (stabiliser(8e4 + change, "partial") for change in (0, 50, -50))
    expected = (higher.reboiler_duty - lower.reboiler_duty) / 100
    assert result.derivative(result.parameters.specs[0]).reboiler_duty == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("kind", [u.VaporPressure, u.ReidVaporPressure])
def test_a_gas_above_its_critical_region_has_no_vapour_pressure_to_meet(kind):
    flows = {"methane": 20, "ethane": 5, "propane": 10, "n-butane": 15, "n-pentane": 22, "n-hexane": 25}
    feed = Stream(PengRobinson(list(flows)), flows=flows, pressure=9e5, temperature=290)
    specs = [kind("top", 3e7), u.RefluxRatio(2)]
    with pytest.raises(u.ConvergenceError, match="no bubble point"):
        u.Column(stages=10, condenser="partial", pressure=9e5, feeds=[u.Feed(feed, 5)], specs=specs).solve()
