import pickle

import numpy as np
import pytest
from scipy.special import xlogy

from benchmarks.validation.coupled import paper_unit
from thermo_adapters import PengRobinson, Stream
from unitops import Cancelled, CoupledDemethanizer, Feed, InputError, NoSolutionError

both_methods = pytest.mark.parametrize("method", ["rigorous", "shortcut"])


@both_methods
def test_every_form_of_the_two_losses_gives_the_same_design(method):
    unit = paper_unit(method=method)
    base = unit.solve()
    tail, bottom = base.outlets["tail_gas"], base.outlets["bottom"]
    methane, ethylene = (unit.connections["feeds[0]"].flows + unit.connections["feeds[1]"].flows)[:2]
    vent = 0.0542
    lost_downstream = bottom.flows[0] * (1 - vent) / vent / bottom.flows[1]  # equation 16, turned round
    for changes in (
        {"heavy_key_loss": None, "heavy_key_recovery": 1 - tail.flows[1] / ethylene},
        {"heavy_key_loss": None, "tail_gas_heavy_key_fraction": tail.z[1]},
        {"heavy_key_loss": None, "absorbent_flow": base.absorbent_flow},
        {"heavy_key_loss": "56.10632 kg/h"},
        {"light_key_in_bottom": None, "light_key_recovery": 1 - bottom.flows[0] / methane},
        {"light_key_in_bottom": None, "bottom_light_key_fraction": bottom.z[0]},
        {
            "light_key_in_bottom": None,
            "downstream_recovery": 1 - lost_downstream,
            "downstream_vent_fraction": vent,
        },
    ):
        same = paper_unit(method=method, **changes).solve()
        for name in "reflux_ratio", "absorbent_flow", "heavy_key_loss", "light_key_in_bottom":
            assert getattr(same, name) == pytest.approx(getattr(base, name), rel=1e-5), changes


@both_methods
def test_with_recoveries_a_plant_turns_down_in_proportion(method):
    recoveries = {"heavy_key_recovery": 0.999, "light_key_recovery": 0.999}
    unit = paper_unit(method=method, heavy_key_loss=None, light_key_in_bottom=None, **recoveries)
    full, half = (
        unit.solve(),
        unit.solve({key: s.with_flow(s.flow / 2) for key, s in unit.connections.items()}),
    )
    assert (half.reflux_ratio, 2 * half.reboiler_duty) == pytest.approx(
        (full.reflux_ratio, full.reboiler_duty)
    )


@both_methods
def test_the_items_losses_sum_to_the_entropy_that_the_whole_plant_makes(method):
    unit = paper_unit(method=method, mixing_exergy=True)
    r = unit.solve()
    made = sum(s.flow * s.entropy for s in r.outlets.values()) - sum(
        s.flow * s.entropy for s in unit.connections.values()
    )
    made -= r.reboiler_duty / (r.outlets["bottom"].temperature + 5) + r.condenser_duty / (
        r.condenser_temperature - 3
    )
    made -= r.cooler_duty / (236.15 - 3) + r.intercooler_duty / (r.outlets["tail_gas"].temperature - 3)
    assert r.exergy_loss == pytest.approx(298.15 * made, rel=1e-6)  # Gouy and Stodola


def test_the_absorbers_negative_loss_is_its_entropy_made_less_the_ideal_work_of_mixing():
    """At the dead state every stream is a nearly ideal gas, whose work of mixing is -R T0 sum(n ln y)."""
    result, T0 = paper_unit().solve(), 298.15
    stages, tail = result.profiles["absorber"], result.outlets["tail_gas"]
    top, model = result.profiles["demethanizer"], tail.model

    def stream(flow, z, T, P):
        return Stream.at(model, flow, z, temperature=T, pressure=P)

    overhead = stream(result.overhead_flow, top.y[0], top.temperature[0], top.pressure[0])
    propane = stream(result.absorbent_flow, np.eye(5)[4], 236.15, tail.pressure)
    rich = stream(stages.liquid_flow[-1], stages.x[-1], stages.temperature[-1], stages.pressure[-1])
    signed = [(1, tail), (1, rich), (-1, overhead), (-1, propane)]
    destroyed = T0 * sum(sign * s.flow * s.entropy for sign, s in signed)
    mixing = -8.314 * T0 * sum(sign * xlogy(s.flows, s.z).sum() for sign, s in signed)
    assert 0 < destroyed < mixing
    assert result.exergy_losses["absorber"] == pytest.approx(destroyed - mixing, abs=0.01 * mixing)
    assert "exergy of mixing" in result.summary()
    counted = paper_unit(mixing_exergy=True).solve()
    assert counted.exergy_losses["absorber"] == pytest.approx(destroyed, rel=1e-4)
    assert "exergy of mixing" not in counted.summary()


def test_the_shortcuts_curve_comes_after_the_rigorous_answer():
    titles = [table.title for table in paper_unit(overhead_heavy_key_fraction=[0.4, 0.6]).solve().tables()]
    assert titles[:3] == ["Results", "Exergy loss", "Exergy curve, rigorous"]
    assert titles[-1] == "Exergy curve, shortcut"


def test_intercooling_saves_absorbent():
    cooled = paper_unit(
        intercoolers=[{"stage": 4, "duty": "-300 kW"}, {"stage": 7, "duty": "-400 kW"}]
    ).solve()
    assert cooled.intercooler_duty == -700e3
    assert cooled.absorbent_flow < 0.95 * paper_unit().solve().absorbent_flow
    assert cooled.energy["intercooler_energy"].curve.duty[-1] == -700e3


@both_methods
def test_an_absorbent_that_holds_some_heavy_key_is_needed_in_larger_amounts(method):
    pure = paper_unit(method=method)
    flows = {"propane": 400, "propylene": 150, "ethylene": 0.5}
    mixed = Stream(pure.connections["absorbent"].model, flows=flows, temperature=300, pressure="28 bar")
    result = paper_unit(method=method, absorbent=mixed).solve()
    assert result.heavy_key_loss * 3.6 == pytest.approx(2)
    assert result.absorbent_flow > pure.solve().absorbent_flow


@both_methods
@pytest.mark.parametrize(("light", "heavy"), [("ethane", "propane"), ("methane", "propane")])
def test_other_keys_with_lighter_and_intermediate_components(method, light, heavy):
    model = PengRobinson(["n-hexane", "propane", "hydrogen", "ethane", "n-butane", "methane"], default_kij=0)
    flows = {"hydrogen": 2, "methane": 12, "ethane": 20, "propane": 40, "n-butane": 26}
    result = CoupledDemethanizer(
        method=method,
        stages=24,
        pressure="20 bar",
        feeds=[Feed(Stream(model, flows=flows, temperature="10 degC", pressure="21 bar"), stage=9)],
        absorber_stages=12,
        absorber_pressure="19 bar",
        absorbent=Stream(model, flows={"n-hexane": 200}, temperature=310, pressure="20 bar"),
        absorbent_temperature="0 degC",
        light_key=light,
        heavy_key=heavy,
        overhead_heavy_key_fraction=0.1,
        heavy_key_recovery=0.99,
        light_key_recovery=0.99,
    ).solve()
    assert result.outlets["tail_gas"].flow_of(heavy) == pytest.approx(0.01 * flows[heavy])
    assert result.outlets["bottom"].flow_of(light) == pytest.approx(0.01 * flows[light])


@both_methods
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"light_key": "ethylene", "heavy_key": "methane"}, "Swap the keys"),
        ({"heavy_key_loss": "5000 kmol/h"}, "must be less than"),
        ({"heavy_key_loss": None, "absorbent_flow": "2500 kmol/h"}, "supply is 2000"),
        ({"stages": 6}, "stages"),
        ({"absorbent_temperature": "90 degC"}, "is a gas"),
    ],
)
def test_an_impossible_design_says_why(method, changes, words):
    with pytest.raises(NoSolutionError, match=words):
        paper_unit(method=method, **changes).solve()


def test_a_range_leaves_out_the_points_that_the_supply_cannot_serve():
    supply = paper_unit().connections["absorbent"].with_flow(1000 / 3.6)
    result = paper_unit(absorbent=supply, overhead_heavy_key_fraction=[0.3, 0.6]).solve()
    assert [row["overhead_heavy_key_fraction"] for row in result.curves["rigorous"] if "failure" in row] == [
        0.55,
        0.6,
    ]
    assert sum("No design" in warning for warning in result.warnings) == 2


def test_every_contradiction_is_listed_at_once():
    unit = paper_unit(absorbent_flow=1, return_stage=17, absorber_pressure="30 bar", k_values={"methane": 3})
    with pytest.raises(InputError) as caught:
        unit.solve()
    fields = {problem.field for problem in caught.value.problems}
    assert fields == {"absorbent_flow", "return_stage", "absorber_pressure", "k_values"}


@both_methods
def test_a_result_can_be_sent_to_another_process(method):
    result = paper_unit(method=method).solve()
    copy = pickle.loads(pickle.dumps(result))
    assert copy.to_dict() == result.to_dict()
    assert copy.energy["condenser_energy"].curve.duty[-1] == pytest.approx(result.condenser_duty)


def test_the_optimum_can_be_cancelled():
    def stop(task, done):
        raise Cancelled("stopped")

    with pytest.raises(Cancelled):
        paper_unit(overhead_heavy_key_fraction=[0.3, 0.6]).solve(progress=stop)
