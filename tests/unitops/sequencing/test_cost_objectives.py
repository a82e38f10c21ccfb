import json
from collections import Counter
from functools import cache

import numpy as np
import pytest

from benchmarks.sequencing_papers import NGL_SEQUENCES, ngl_sequencer
from thermo_adapters import PengRobinson, Stream
from unitops import Cancelled, InfeasibleError, InputError, Product, Sequencer
from unitops.sequencing.train.problem import SynthesisProblem
from unitops.sequencing.train.sustainability import footprint

SITE = ngl_sequencer().parameters
PRICES = {"electricity": 18.72} | {u.name: u.price * 1e9 for u in SITE.utilities}  # $/GJ
MODES = {
    "simple": {"effort": 0.3},
    "complex": {"complex_columns": True},
    "exchangers": {
        "complex_columns": True,
        "heat_integration": "network",
        "heat_pumps": False,
        "effort": 0.1,
    },
    "network": {"complex_columns": True, "heat_integration": "network"},
    "one match": {"heat_integration": "network", "max_matches": 1, "keep": 4},
    "pinch": {"complex_columns": True, "heat_integration": "pinch", "keep": 4},
    "annual": {"objective": "total_annual_cost", "complex_columns": True, "heat_integration": "network"},
}


@cache
def ngl(mode):
    return ngl_sequencer(**{"confirm": 0, "effort": 0.04} | MODES[mode]).solve()


def best(mode):
    return ngl(mode).ranking[0].score


def three_alkanes(state=None, **changes):
    model = PengRobinson(["propane", "n-butane", "n-hexane"], default_kij=0)
    state = state or {"pressure": "8 bar", "vapor_fraction": 0}
    feed = Stream(model, flows={"propane": 30, "n-butane": 40, "n-hexane": 30}, **state)
    settings = {"objective": "operating_cost", "utilities": SITE.utilities, "confirm": 0}
    return Sequencer(**{"feed": feed, "products": [Product([n]) for n in model.names]} | settings | changes)


def test_with_no_utilities_the_papers_are_taken_and_named_as_defaults():
    typed, default = three_alkanes().solve(), three_alkanes(utilities=[]).solve()
    assert [entry.score for entry in default.ranking] == [entry.score for entry in typed.ranking]
    assert "default utilities, from Turton et al. (2018)" in default.warnings[0]
    assert "Turton et al. (2018)" in default.to_dict()["default_utilities"]
    assert "Default utilities, from Turton" in str(default)
    assert "efault" not in str(typed) + json.dumps(typed.to_dict())


def test_simple_ngl_trains_cost_what_li_et_al_found():
    ranking = [entry.splits for entry in ngl("simple").ranking]
    assert best("simple") == pytest.approx(14.86e6, rel=0.15)
    assert ranking[0] == NGL_SEQUENCES["S4"][0]
    assert NGL_SEQUENCES["S7"][0] in ranking[:6]
    assert len(set(ranking)) == 14


def test_at_the_papers_pressures_its_three_sequences_are_among_the_best_six():
    """Its columns stay below 23 bar. A deethanizer at 35 bar, on chilled water, puts S6 seventh."""
    result = ngl_sequencer(pressure=["1 bar", "30 bar"], keep=6, confirm=6, effort=0.3).solve()
    assert {splits for splits, _ in NGL_SEQUENCES.values()} <= {entry.splits for entry in result.ranking}
    rigorous = sorted(result.ranking, key=lambda entry: entry.rigorous.score)
    assert [e.splits for e in rigorous[:3]] == [NGL_SEQUENCES[name][0] for name in ("S7", "S6", "S4")]
    [higher] = ngl_sequencer(keep=1, confirm=1, effort=0.3).solve().ranking
    assert higher.train.towers[0].plan.pressure > 30e5
    assert higher.rigorous.score < rigorous[0].rigorous.score


def test_orders_that_lead_to_one_train_count_once_among_those_to_confirm():
    ranking = ngl_sequencer(complex_columns=True, keep=8, confirm=2, effort=0.04).solve().ranking
    trains = [tuple(tower.plan for tower in entry.train.towers) for entry in ranking if entry.rigorous]
    assert len(trains) > len(set(trains)) == 2


def test_complex_columns_and_networks_save_what_the_paper_reports():
    assert best("complex") <= 0.90 * best("simple")
    assert best("network") <= 0.75 * best("simple")
    assert best("pinch") <= best("network") <= best("exchangers") <= best("complex")


@pytest.mark.parametrize("mode", MODES)
def test_every_ranked_design_adds_up(mode):
    result = ngl(mode)
    ranking = json.loads(json.dumps(result.to_dict(), allow_nan=False))["ranking"]
    gained = sum(s.enthalpy_flow for s in result.outlets.values()) - result.separation.feed.enthalpy_flow
    assert [entry["score"] for entry in ranking] == sorted(entry["score"] for entry in ranking)
    for entry in ranking:
        used, duties = entry["utilities"], {duty["name"]: duty for duty in entry["duties"]}
        bill = sum(PRICES[name] * (w if name == "electricity" else abs(w)) for name, w in used.items())
        capital = entry["capital_cost"] / 3 if mode == "annual" else 0
        assert entry["score"] == pytest.approx(bill * 1e-9 * 8400 * 3600 + capital, rel=1e-9)
        assert sum(used.values()) == pytest.approx(gained, rel=1e-6)
        assert entry["operating_cost"] >= entry["pinch_target"] * (1 - 1e-7)

        partners = Counter(match[side] for match in entry["matches"] for side in ("hot", "cold"))
        assert max(partners.values(), default=0) <= result.parameters.max_matches
        for match in entry["matches"]:
            hot, cold = duties[match["hot"]], duties[match["cold"]]
            assert match["duty"] <= -hot["duty"] * (1 + 1e-9)
            assert match["duty"] + match["work"] <= cold["duty"] * (1 + 1e-9)
            ends = [(hot["inlet"], cold["outlet"]), (hot["outlet"], cold["inlet"])]
            if match["work"]:
                lift = cold["outlet"] - hot["outlet"] + 2 * match["approach"]
                assert match["approach"] >= 4 - 1e-6
                assert match["work"] / match["duty"] >= lift / hot["outlet"]  # Carnot
            else:
                assert match["approach"] == pytest.approx(min(warm - cool for warm, cool in ends))
                assert all(warm - cool >= (4 if cool < 293.15 else 10) - 1e-6 for warm, cool in ends)
        for service in entry["services"]:
            duty, utility = duties[service["name"]], {u.name: u for u in SITE.utilities}[service["utility"]]
            gaps = np.sign(duty["duty"]) * np.array(
                [utility.supply - duty["outlet"], utility.return_ - duty["inlet"]]
            )
            assert service["work"] or gaps.min() >= (4 if utility.supply < 293 else 10) - 1e-6


def test_products_leave_with_their_recoveries_at_their_delivery_states():
    result = ngl("network")
    feed = result.separation.feed
    for row, spec in enumerate(SITE.products):
        product = result.outlets[f"products[{row}]"]
        assert (product.temperature, product.pressure) == pytest.approx((spec.temperature, spec.pressure))
        recovered = {name: product.flow_of(name) / feed.flow_of(name) for name in spec.recoveries}
        assert recovered == pytest.approx(spec.recoveries)


def test_capital_in_the_objective_raises_the_reflux_and_lowers_the_total():
    by_total = three_alkanes(objective="total_annual_cost", reflux_factor=[1.01, 3]).solve()
    by_utilities = three_alkanes(reflux_factor=[1.01, 3]).solve()
    assert {tower.plan.reflux_factor for tower in by_utilities.ranking[0].train.towers} == {1.01}
    assert all(1.02 < tower.plan.reflux_factor < 3 for tower in by_total.ranking[0].train.towers)
    assert by_total.total_annual_cost < by_utilities.total_annual_cost


def test_no_fixed_pressure_beats_the_optimised_ones():
    free = three_alkanes().solve().ranking[0].score
    assert all(free <= three_alkanes(pressure=bar * 1e5).solve().ranking[0].score for bar in (2, 6, 13, 20))


def test_a_seed_gives_the_same_result_every_time():
    unit = three_alkanes(heat_integration="network", complex_columns=True, effort=0.1, seed=7)
    assert unit.solve().to_dict() == unit.solve().to_dict()


@pytest.mark.parametrize("stop", [Cancelled, KeyboardInterrupt])
def test_an_interrupted_search_returns_its_best_so_far(stop):
    def progress(task, done):
        if task.startswith("Searching"):
            raise stop

    result = three_alkanes(heat_integration="network", confirm=2).solve(progress=progress)
    assert len(result.ranking) == 2
    assert result.ranking[0].rigorous is None
    assert "interrupted" in result.warnings[0]


@pytest.mark.parametrize(
    "state",
    [
        {"pressure": "0.15 bar", "temperature": "80 degC"},
        {"pressure": "2 bar", "vapor_fraction": 0.3},
        {"pressure": "2 bar", "vapor_fraction": 0.8},
        {"pressure": "60 bar", "temperature": "-20 degC"},
        {"pressure": "60 bar", "temperature": "220 degC"},
    ],
    ids=["low-pressure gas", "wet", "nearly dry", "subcooled", "supercritical"],
)
def test_any_state_of_the_feed_is_brought_to_its_column(state):
    result = three_alkanes(state, pressure=["5 bar", "20 bar"]).solve()
    for tower in result.ranking[0].train.towers:
        assert tower.feed.pressure == pytest.approx(tower.plan.pressure)
    ratios = [
        step.outlet.pressure / step.inlet.pressure
        for step in result.ranking[0].train.steps
        if step.kind == "compressor"
    ]
    assert max(ratios, default=1) <= 5


def test_hydrogen_leaves_as_vapor_over_a_refrigeration_cycle():
    model = PengRobinson(["hydrogen", "methane", "ethylene", "ethane"], default_kij=0)
    flows = {"hydrogen": 15, "methane": 25, "ethylene": 45, "ethane": 15}
    feed = Stream(model, flows=flows, pressure="32 bar", temperature="-30 degC")
    products = [Product(["hydrogen", "methane"]), Product(["ethylene"]), Product(["ethane"])]
    result = three_alkanes(feed=feed, products=products).solve()
    assert result.outlets["products[0]"].vapor_fraction == 1
    assert any(service.work for service in result.ranking[0].train.heat.services)


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"reflux_factor": [2, 1.1]}, InputError, "lower end of the range first"),
        ({"relative_volatilities": {"propane": 3}}, InputError, "from the property model"),
        ({"complex_columns": ["kaibel"]}, InputError, "is not a choice"),
        (
            {"utilities": SITE.utilities[3:]},
            InfeasibleError,
            r"product A \(propane\).*no utility can heat the A/B reboiler",
        ),
        ({"utilities": SITE.utilities[:3]}, InfeasibleError, "no utility can cool the A/B condenser"),
        ({"pressure": "80 bar"}, InfeasibleError, r"product A \(propane\) has no two phases at 80 bar"),
        ({"max_stages": 5}, InfeasibleError, "more than 5 stages"),
        (
            {"products": [Product(["propane", "n-butane"]), Product(["n-hexane"], temperature="400 degC")]},
            InfeasibleError,
            r"no sequence can deliver product B \(n-hexane\).*no utility can heat",
        ),
        (
            {
                "products": [
                    Product(recoveries={"propane": 1, "n-butane": 1}),
                    Product(recoveries={"n-hexane": 1}),
                ]
            },
            InfeasibleError,
            r"product B \(n-hexane\) wholly free of n-butane",
        ),
    ],
)
def test_what_cannot_be_done_is_named(changes, error, words):
    with pytest.raises(error, match=words):
        three_alkanes(**changes).solve()


def test_the_footprint_of_the_papers_best_train_is_the_papers():
    """Section 5.3: 41,786 kW of heating, and 6052 m3/h of cooling water that warms by 5 K."""
    used = {"LP steam": 41786e3, "cooling water": -6052 / 3.6 * 4187 * 5, "chilled water": -1e6}
    figures = footprint(used, SynthesisProblem(ngl("simple").separation, SITE))
    assert figures.heating_intensity == pytest.approx(0.53e6, abs=0.005e6)
    assert figures.water_use * 3.6 == pytest.approx(423.6, abs=0.05)
    assert figures.carbon_intensity == pytest.approx(0.030, abs=0.0005)


def test_tables_and_diagrams_describe_every_train():
    result = ngl("network")
    assert all(len(row) == len(table.headings) for table in result.tables() for row in table.rows)
    ranking, composites, *diagrams = result.plots()
    assert (len(ranking.series[0].y), len(composites.series), len(diagrams)) == (14, 2, 14)
    for diagram in diagrams:
        names = {node.name for node in diagram.nodes}
        assert {end for edge in diagram.edges for end in edge[:2]} == names >= set("ABCDE")
