"""A condenser spread over several stages must equal a plain one with side coolers of the same duty."""

import numpy as np
import pytest

import unitops as u
from thermo_adapters import PengRobinson, Stream


@pytest.fixture(scope="module")
def gas():
    flows = {"hydrogen": 25, "methane": 40, "ethylene": 28, "ethane": 7}
    return Stream(PengRobinson(list(flows)), flows=flows, pressure=3e6, vapor_fraction=1)


def rectifier(gas, spec, stages=6, **keys):
    keys = keys or {"dephlegmator_stages": stages}
    layout = {"stages": stages, "condenser": "partial", "reboiler": False, "pressure": 3e6}
    return u.Column(**layout, feeds=[u.Feed(gas, stages)], specs=[spec], **keys).solve()


def deethanizer(ngl, *specs, pressure=2.1e6, **keys):
    specs = specs or [u.Recovery("ethane", "top", 0.95), u.MoleFraction("propane", "top", 0.03)]
    layout = {"stages": 18, "condenser": "partial", "pressure": pressure, "feeds": [u.Feed(ngl, 9)]}
    return u.Column(**layout, specs=specs, **keys).solve()


@pytest.mark.parametrize("stages", [2, 6, 15])
def test_a_dephlegmator_alone_equals_equal_side_coolers(gas, stages):
    spec = u.Recovery("ethylene", "bottom", 0.99)
    result = rectifier(gas, spec, stages)
    share = result.condenser_duty / stages
    coolers = rectifier(gas, spec, stages, heaters=[u.StageHeater(j, share) for j in range(2, stages + 1)])
    assert coolers.condenser_duty == pytest.approx(share, rel=1e-5)
    assert result.profile.x == pytest.approx(coolers.profile.x, rel=1e-5)
    curve = result.energy["condenser_energy"].curve
    assert (np.diff(curve.temperature) < 0).all()
    assert curve.temperature[-1] == pytest.approx(result.outlets["top"].temperature)
    assert [item.duty for item in result.equipment_list()[1:]] == [result.condenser_duty]


@pytest.mark.parametrize("kind", ["ratio", "flow", "duty", "temperature"])
def test_each_spec_of_the_condenser_is_of_the_whole_dephlegmator(ngl, kind):
    known = deethanizer(ngl, dephlegmator_stages=5)
    top, reflux = known.outlets["top"].flow, known.profile.liquid_flow[4]
    assert known.reflux_ratio == pytest.approx(reflux / top)
    spec = {
        "ratio": u.RefluxRatio(reflux / top),
        "flow": u.RefluxFlow(reflux),
        "duty": u.CondenserDuty(known.condenser_duty),
        "temperature": u.StageTemperature(1, known.profile.temperature[0]),
    }[kind]
    again = deethanizer(ngl, spec, u.ProductFlow("top", top), dephlegmator_stages=5)
    assert again.reboiler_duty == pytest.approx(known.reboiler_duty, rel=1e-5)


def test_it_needs_more_heat_than_a_condenser_on_top(ngl):
    """Its upper stages have less reflux."""
    assert deethanizer(ngl, dephlegmator_stages=5).reboiler_duty > 1.01 * deethanizer(ngl).reboiler_duty


@pytest.mark.parametrize("specs", [(), (u.CondenserDuty(-7e5), u.ProductFlow("top", 37))], ids=len)
@pytest.mark.parametrize("by", ["pressure", 1, 3])
def test_its_derivatives_match_differences(ngl, specs, by):
    def solved(change):
        keys = {"pressure": 2.1e6 + change} if by == "pressure" else {"heaters": [u.StageHeater(by, change)]}
        return deethanizer(ngl, *specs, dephlegmator_stages=4, **keys)

    found = solved(0).derivative(by if by == "pressure" else u.StageHeater(by))
    for name in ("condenser_duty", "reboiler_duty", "reflux_ratio"):
        difference = (getattr(solved(300), name) - getattr(solved(-300), name)) / 600
        assert getattr(found, name) == pytest.approx(difference, rel=1e-3, abs=1e-6 * name.endswith("duty"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, 'Set condenser = "partial"'),
        ({"condenser": "partial", "decant": True}, "no drum"),
        ({"condenser": "partial", "stages": 6}, "only 5 stages above the reboiler"),
    ],
)
def test_a_mistake_is_named(base, keys, message):
    with pytest.raises(u.InputError, match=message):
        base(dephlegmator_stages=6, **keys).solve()
