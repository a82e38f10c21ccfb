"""A column's pump-arounds and side columns, in the real DWSIM."""

import pytest

import unitops as u
from thermo_adapters import Stream
from unitops_install.scripting import DwsimFlowsheet

pytestmark = pytest.mark.dwsim

FEED = {"flows": {"propane": 50, "n-butane": 50}, "pressure": 1.2e6, "vapor_fraction": 0}
GAS = {"flows": {"propane": 0.1, "n-butane": 2}, "pressure": 1.2e6, "temperature": 380}
PORTS = {
    "feeds[0]": "feed",
    "stripping_gases[1]": "gas",
    "top": "top",
    "bottom": "bottom",
    "side_strippers[0]": "reboiled",
    "side_strippers[1]": "stripped",
    "side_rectifiers[0]": "rectified",
    "condenser_energy": "Qc",
    "reboiler_energy": "Qr",
    "pump_around_duties[0]": "Qp",
    "side_reboiler_duties[0]": "Qs",
    "side_condenser_duties[0]": "Qt",
}


def test_every_new_port_carries_its_stream_also_after_saving(lpg, tmp_path):
    column = u.Column(
        stages=20,
        pressure=1.2e6,
        feeds=[{"stage": 10}],
        specs=[u.RefluxRatio(3), u.ProductFlow("top", 40)],
        pump_arounds=[u.PumpAround(5, 3, 30, temperature=300)],
        side_strippers=[
            u.SideStripper(6, 5, 3, flow=8, reboiler=True, boilup_ratio=0.5),
            u.SideStripper(8, 7, 2, flow=6),
        ],
        side_rectifiers=[u.SideRectifier(15, 15, 3, flow=10, reflux_ratio=1)],
    )
    sheet = DwsimFlowsheet.from_model(lpg)
    sheet.add_stream("feed", **FEED)
    sheet.add_stream("gas", **GAS)
    sheet.add_unit("T", column, PORTS)
    sheet.save(tmp_path / "tower.dwxmz")
    sheet = DwsimFlowsheet.open(tmp_path / "tower.dwxmz")
    sheet.solve()
    alone = column.solve({"feeds[0]": Stream(lpg, **FEED), "stripping_gases[1]": Stream(lpg, **GAS)})
    for slot, stream in alone.outlets.items():  # there it has DWSIM's constants and heat capacities
        assert sheet.streams[PORTS[slot]].flow == pytest.approx(stream.flow, rel=3e-3)
    for slot, stream in alone.energy.items():
        assert abs(sheet.energy_streams[PORTS[slot]].duty) == pytest.approx(abs(stream.duty), rel=0.02)
    assert abs(sheet.units["T"].energy_imbalance) < 2e-4 * alone.reboiler_duty


def test_a_dephlegmator_places_its_feed_for_a_reid_pressure(lpg):
    specs = [u.MoleFraction("propane", "top", 0.95), u.ReidVaporPressure("bottom", 4e5)]
    keys = {"dephlegmator_stages": 3, "place_feeds": True, "duty_curve": True}
    column = u.Column(
        stages=16, condenser="partial", pressure=1.2e6, feeds=[{"stage": 4}], specs=specs, **keys
    )
    sheet = DwsimFlowsheet.from_model(lpg)
    sheet.add_stream("feed", **FEED)
    own = ("feeds[0]", "top", "bottom", "condenser_energy", "reboiler_energy")
    unit = sheet.add_unit("T", column, {slot: PORTS[slot] for slot in own})
    sheet.solve()
    alone = column.solve({"feeds[0]": Stream(lpg, **FEED)})
    assert unit.result()["feed_stages"] == list(alone.feed_stages) != [4]
    assert unit.result()["duty_curve"][-1]["stages"] == 32
    assert abs(unit.energy_imbalance) < 2e-4 * alone.reboiler_duty
