"""What cannot be built from DWSIM's own columns is said to be so, before DWSIM is asked."""

import pytest

import unitops as u
from flowsheets.dwsim.attempts import AttemptLog
from flowsheets.dwsim.equivalent import solve_equivalent
from thermo_adapters import PengRobinson, Stream


@pytest.mark.parametrize(
    ("keys", "lacking"),
    [
        ({"pump_arounds": [u.PumpAround(4, 2, 20, temperature=300)]}, "no pump-arounds"),
        ({"condenser": "partial", "dephlegmator_stages": 3}, "no dephlegmator"),
    ],
)
def test_a_part_that_dwsims_column_lacks_is_named(keys, lacking):
    flows = {"propane": 50, "n-butane": 50}
    feed = Stream(PengRobinson(list(flows)), flows=flows, pressure=1.2e6, vapor_fraction=0)
    specs = [u.RefluxRatio(3), u.ProductFlow("top", 50)]
    result = u.Column(stages=12, pressure=1.2e6, feeds=[u.Feed(feed, 6)], specs=specs, **keys).solve()
    log = AttemptLog("T1", print)
    assert solve_equivalent(result.solution, pytest.fail, 1.0, log) is None
    assert lacking in log.notes[0]
