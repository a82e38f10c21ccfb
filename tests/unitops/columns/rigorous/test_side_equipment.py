"""Pump-arounds and side columns. Each must equal the same equipment as separate units with a recycle."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import flowsheets
import unitops as u
from thermo_adapters import PengRobinson, Stream

CASES = Path(__file__).with_name("cases")
PARAFFINS = {
    "propane": 1,
    "n-butane": 3,
    "n-pentane": 5,
    "n-hexane": 7,
    "n-heptane": 8,
    "n-octane": 9,
    "n-decane": 14,
    "n-dodecane": 13,
    "n-tetradecane": 10,
    "n-hexadecane": 10,
    "n-eicosane": 20,
}


def as_one_column(sheet, **keys):
    column = {**sheet.data["units"]["T1"], "feeds": [{"stream": "feed", "stage": 6}], "side_draws": []}
    return flowsheets.from_dict({**sheet.data, "units": {"T1": column | keys}}).solve()


def assert_same(one, recycled, products):
    for name in products:
        assert one.streams[name].flows == pytest.approx(recycled.streams[name].flows, rel=1e-4, abs=1e-6)
    ours, theirs = one.units["T1"], recycled.units["T1"]
    assert ours.profile.temperature == pytest.approx(theirs.profile.temperature, abs=2e-3)
    assert ours.reboiler_duty == pytest.approx(theirs.reboiler_duty, rel=2e-5)


@pytest.mark.parametrize("flow_key", ["flow", "mass_flow"])
@pytest.mark.parametrize("heat_key", ["duty", "temperature"])
def test_a_pump_around_equals_a_draw_a_cooler_and_a_recycle(flow_key, heat_key):
    sheet = flowsheets.load(CASES / "pump_around.toml")
    recycled = sheet.solve()
    back = recycled.streams["back"]
    flow = "300 kmol/h" if flow_key == "flow" else f"{back.mass_flow} kg/s"
    heat = {"duty": "-1 MW"} if heat_key == "duty" else {"temperature": f"{back.temperature} K"}
    loop = {"from_stage": 8, "to_stage": 11, "flow": flow, "energy": "cooling", **heat}
    one = as_one_column(sheet, pump_arounds=[loop])
    assert_same(one, recycled, ["top", "bottom"])
    assert one.energy_streams["cooling"].duty == pytest.approx(-1e6, rel=1e-4)
    assert one.units["T1"].pump_arounds[0].returned.temperature == pytest.approx(back.temperature, abs=2e-3)


def test_a_stripper_by_gas_equals_a_second_column_and_a_recycle():
    sheet = flowsheets.load(CASES / "side_stripper.toml")
    stripper = {"from_stage": 8, "to_stage": 7, "stages": 2, "flow": "1250 lb/h", "pressure": "200 psia"}
    one = as_one_column(sheet, side_strippers=[{**stripper, "gas": "strip_gas", "stream": "side"}])
    assert_same(one, sheet.solve(), ["top", "bottom", "side"])
    assert any("vapour of side stripper 1 is at" in warning for warning in one.units["T1"].warnings)


@pytest.mark.parametrize("kind", ["side_stripper", "side_rectifier"])
def test_a_side_column_equals_that_of_the_complex_column(kind):
    model = PengRobinson(["n-pentane", "n-hexane", "n-heptane"], default_kij=0)
    feed = Stream(model, flows=dict.fromkeys(model.names, 30), pressure=2e5, vapor_fraction=0)
    is_stripper = kind == "side_stripper"
    stage, key = (8, "side_liquid_flow") if is_stripper else (22, "side_vapor_flow")
    main = {"stages": 30, "pressure": 2e5}
    flows = {"top_flow": 30, "middle_flow": 28, "reflux_ratio": 5, key: 55}
    other = u.ComplexColumn(
        feed=feed, arrangement=kind, feed_stage=15, middle_stage=stage, side_stages=6, **main, **flows
    ).solve()
    row = {"from_stage": stage, "to_stage": stage, "stages": 6, **({"reboiler": True} if is_stripper else {})}
    middle, duty = other.outlets["middle"], other.side_reboiler_duty or other.side_condenser_duty
    purity = u.MoleFraction("n-hexane", kind, float(middle.z[1]))
    for own, spec in (({"flow": 55}, purity), ({"duty": duty}, u.ProductFlow(kind, 28))):
        specs = [u.RefluxRatio(5), u.ProductFlow("top", 30), spec]
        result = u.Column(**main, feeds=[u.Feed(feed, 15)], specs=specs, **{f"{kind}s": [row | own]}).solve()
        assert result.outlets[f"{kind}s[0]"].flows == pytest.approx(middle.flows, rel=1e-5)
        assert getattr(result, f"{kind}s")[0].duty == pytest.approx(duty, rel=1e-5)


@pytest.fixture(scope="module")
def crude():
    model = PengRobinson([*PARAFFINS, "water"])
    steam = [Stream(model, flows={"water": flow}, pressure=3e5, temperature=520) for flow in (4, 1.5)]
    feed = Stream(model, flows=PARAFFINS, pressure=2e5, vapor_fraction=0.72)
    column = u.Column(
        stages=24,
        reboiler=False,
        decant=True,
        pressure=1.5e5,
        pressure_drop=3e4,
        feeds=[u.Feed(feed, 20), u.Feed(steam[0], 24)],
        pump_arounds=[u.PumpAround(4, 2, 40, temperature=370), u.PumpAround(14, 12, 30, "-700 kW")],
        side_strippers=[
            u.SideStripper(9, 8, 4, reboiler=True, boilup_ratio=0.3),
            u.SideStripper(steam[1], 16, 15, 3),
        ],
        specs=[
            u.ProductFlow("top", 32),
            u.ProductFlow("side_stripper", 15, side_stripper=1),
            u.ProductFlow("side_stripper", 18, side_stripper=2),
        ],
    )
    return [feed, *steam], column.solve()


def test_a_crude_tower_with_steam_solves_from_cold_and_its_energy_streams_close_its_balance(crude):
    feeds, result = crude
    gained = sum(s.enthalpy_flow for s in result.outlets.values()) - sum(s.enthalpy_flow for s in feeds)
    assert len(result.energy) == 4
    assert sum(stream.duty for stream in result.energy.values()) == pytest.approx(gained, rel=1e-6)
    cuts = [result.outlets[name] for name in ("top", "side_strippers[0]", "side_strippers[1]", "bottom")]
    assert (np.diff([cut.molar_mass for cut in cuts]) > 0.02).all()
    assert result.outlets["heavy_liquid"].flow_of("water") > 5


def test_each_part_is_listed_as_equipment_in_tables_and_in_json(crude):
    _, result = crude
    exchangers = {item.name: item for item in result.equipment_list() if hasattr(item, "duty")}
    assert set(exchangers) == {"condenser", "pump-around 1", "pump-around 2", "reboiler of side stripper 1"}
    assert {item.port: item.duty for item in exchangers.values()} == {
        port: stream.duty for port, stream in result.energy.items()
    }
    assert exchangers["pump-around 1"].outlet == pytest.approx(370)
    assert sum(hasattr(item, "tray_rows") for item in result.equipment_list()) == 3
    assert all(title in str(result) for title in ("Pump-arounds", "Side columns", "Side stripper 2: stages"))
    saved = json.loads(json.dumps(pickle.loads(pickle.dumps(result)).to_dict()))
    assert saved["pump_arounds"][1]["duty"] == -7e5
    assert [side["product_flow"] for side in saved["side_strippers"]] == pytest.approx([15, 18])


@pytest.mark.parametrize("returned_at", [300.0, 340.0], ids=["cooled", "partly boiled"])
def test_derivatives_hold_the_temperature_of_the_return(base, returned_at):
    def solved(reflux):
        loop = u.PumpAround(11, 9, 30, temperature=returned_at)
        return base(u.RefluxRatio(reflux), u.ProductFlow("top", 50), pump_arounds=[loop]).solve()

    result = solved(3)
    assert 0 < result.pump_arounds[0].returned.vapor_fraction < 1 or returned_at < 310
    expected = (solved(3.001).reboiler_duty - solved(2.999).reboiler_duty) / 0.002
    assert result.derivative(result.parameters.specs[0]).reboiler_duty == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("seed", range(12))
def test_random_columns_solve_from_cold_by_flows_and_again_by_a_recovery(seed):
    random = np.random.default_rng(seed)
    names = list(PARAFFINS)[random.integers(4) :][: random.integers(4, 8)]
    model, P, N = PengRobinson(names, default_kij=0), random.uniform(1.5e5, 8e5), int(random.integers(18, 40))
    flows = dict(zip(names, (100 * random.dirichlet(np.full(len(names), 12))).tolist(), strict=True))
    feed = Stream(model, flows=flows, pressure=P, vapor_fraction=random.uniform(0, 0.6))
    loop, upper = random.integers(4, N // 2 - 1, 2).tolist()
    lower, stages = int(random.integers(N // 2 + 2, N - 2)), int(random.integers(2, 8))
    keys = {"stages": N, "pressure": P, "feeds": [u.Feed(feed, N // 2)]}
    keys["pump_arounds"] = [u.PumpAround(loop, loop - 2, random.uniform(30, 150), -random.uniform(1e5, 4e5))]
    kind = ("side_stripper", "side_rectifier")[seed % 2]
    keys[f"{kind}s"] = [
        u.SideRectifier(lower, lower, stages, reflux_ratio=random.uniform(0.5, 2))
        if seed % 2
        else u.SideStripper(upper, upper - 1, stages, reboiler=True, boilup_ratio=random.uniform(0.2, 1))
    ]
    specs = [u.RefluxRatio(random.uniform(3, 6)), u.ProductFlow("top", random.uniform(15, 30))]
    side = u.Column(**keys, specs=[*specs, u.ProductFlow(kind, 12)]).solve().outlets[f"{kind}s[0]"]
    recovered = side.flows / feed.flows
    recovery = u.Recovery(names[recovered.argmax()], kind, float(recovered.max()))
    again = u.Column(**keys, specs=[*specs, recovery]).solve().outlets[f"{kind}s[0]"]
    assert (again.flows / feed.flows)[recovered.argmax()] == pytest.approx(recovered.max())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pump_arounds": [u.PumpAround(8, 5, 10)]}, "either a duty or the temperature"),
        ({"pump_arounds": [u.PumpAround(8, 1, 10, -1e4)]}, "to_stage: give a tray, from 2 to 19"),
        ({"pump_arounds": [u.PumpAround(21, 5, 10, -1e4)]}, "from_stage: give a stage from 2 to 20"),
        ({"side_strippers": [u.SideStripper(5, 4, 3, flow=5)]}, "a reboiler, or a gas to strip with"),
        ({"side_strippers": [u.SideStripper(5, 4, 3, flow=5, duty=1e4)]}, "duty: it needs a reboiler"),
        ({"side_strippers": [u.SideStripper(5, 4, 3, reboiler=True)]}, r"takes 4 .*2 for side stripper 1"),
        ({"side_rectifiers": [u.SideRectifier(15, 15, 1, flow=5, reflux_ratio=1)]}, "at least 2"),
    ],
)
def test_a_mistake_is_named(base, keys, message):
    with pytest.raises(u.InputError, match=message):
        base(**keys).solve()


def test_a_duty_that_the_pumped_flow_cannot_carry_is_refused(base):
    with pytest.raises(u.InfeasibleError, match="pump-around 1 cannot carry a duty of"):
        base(pump_arounds=[u.PumpAround(8, 5, 1, "-500 kW")]).solve()


def test_the_stages_that_a_spec_needs_are_counted_with_the_pump_around(base):
    specs = (u.ProductFlow("top", 50), u.MoleFraction("propane", "top", 0.9999))
    with pytest.raises(u.NoSolutionError) as plain:
        base(*specs, stages=8).solve()
    with pytest.raises(u.NoSolutionError) as pumped:
        base(*specs, stages=8, pump_arounds=[u.PumpAround(3, 2, 60, -1e4)]).solve()
    assert "needs at least" in str(pumped.value)
    assert str(pumped.value).split()[-2] == str(plain.value).split()[-2]  # at total reflux it is nothing
