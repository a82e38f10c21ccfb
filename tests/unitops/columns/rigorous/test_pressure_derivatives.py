"""`result.derivative("pressure")` against the difference of two solves."""

import numpy as np
import pytest

import unitops as u
from thermo_adapters import NRTL, Stream

PURITIES = [u.Recovery("ethane", "top", 0.95), u.MoleFraction("propane", "top", 0.03)]
FLOWS = [u.RefluxRatio(2), u.ProductFlow("top", 30)]
STRIPPER = {"from_stage": 5, "to_stage": 4, "stages": 3, "flow": 10, "reboiler": True, "duty": 4e4}
COLUMNS = {
    "purities": {"specs": PURITIES, "condenser": "partial", "pressure_drop": 3e4, "murphree": 0.8},
    "subcooled": {"specs": FLOWS, "subcooling": 8, "side_draws": [u.SideDraw(12, "vapor", "0.2 kg/s")]},
    "duty and temperature": {"specs": [u.CondenserDuty(-9e5), u.StageTemperature(18, 345)]},
    "vapour pressure": {"specs": [u.RefluxFlow(70), u.VaporPressure("bottom", 9e5)]},
    "pump-around": {"specs": FLOWS, "pump_arounds": [u.PumpAround(6, 4, 20, temperature=250)]},
    "stripper": {"specs": FLOWS, "side_strippers": [STRIPPER]},
    "stripper at its own pressure": {"specs": FLOWS, "side_strippers": [STRIPPER | {"pressure": 2.3e6}]},
}


def assert_matches_a_difference(solve, P):
    step = 2e-4 * P
    found, higher, lower = solve(P).derivative("pressure"), solve(P + step), solve(P - step)

    def check(derivative, read):
        difference = (read(higher) - read(lower)) / (2 * step)
        assert derivative == pytest.approx(difference, rel=2e-4, abs=1e-6 * np.abs(read(higher)).max() / P)

    for name in ("condenser_duty", "reboiler_duty", "reflux_ratio", "boilup_ratio"):
        check(getattr(found, name), lambda result, name=name: np.array(getattr(result, name)))
    for k, values in enumerate(found.profile):
        check(values, lambda result, k=k: result.profile[k])
    for slot in higher.outlets:
        check(found.flows[slot], lambda result, slot=slot: result.outlets[slot].flows)


@pytest.mark.parametrize("name", COLUMNS)
def test_hydrocarbons(ngl, name):
    keys = {"stages": 18, "feeds": [u.Feed(ngl, 8)], **COLUMNS[name]}
    assert_matches_a_difference(lambda P: u.Column(pressure=P, **keys).solve(), 2.1e6)


def test_a_decanter():
    model = NRTL(["water", "1-butanol"])
    feed = Stream(model, flows={"water": 60, "1-butanol": 40}, pressure=1.2e5, temperature=350)
    keys = {"stages": 6, "feeds": [u.Feed(feed, 2)], "decant": True, "reflux_all": True, "subcooling": 20}
    specs = [u.MoleFraction("water", "bottom", 0.02)]
    assert_matches_a_difference(lambda P: u.Column(pressure=P, specs=specs, **keys).solve(), 1e5)


def test_a_feed_that_is_split_at_the_stages_pressure_is_refused(base, lpg):
    with pytest.raises(u.InputError, match="vapor_to_stage_above"):
        base(feeds=[u.Feed(lpg, 10, vapor_to_stage_above=True)]).solve().derivative("pressure")
