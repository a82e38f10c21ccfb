import tomllib

import pytest

import flowsheets
from flowsheets.case.dimensions import result_dimension
from unitops import InfeasibleError, InputError

YEAR = 8000 * 3600
FEED = """
[thermo]
model = "PR"
components = ["propane", "n-butane"]
default_kij = 0
[streams.feed]
pressure = "15 bar"
vapor_fraction = 0
flows = { propane = "50 mol/s", n-butane = "50 mol/s" }
"""
DESIGNED = """
[units.T1]
type = "designed_column"
light_key = "propane"
heavy_key = "n-butane"
light_key_recovery = 0.99
heavy_key_recovery = 0.99
pressure = "15 bar"
stages = 30
feed_stage = 15
feed = "feed"
top = "top"
bottom = "bottom"
"""
COLUMN = """
[units.T1]
type = "column"
stages = 30
pressure = "15 bar"
feeds = [{ stream = "feed", stage = 15 }]
specs = [
  { kind = "recovery", product = "top", component = "propane", value = 0.99 },
  { kind = "recovery", product = "bottom", component = "n-butane", value = 0.99 },
]
top = "top"
bottom = "bottom"
"""
LOOP = """
[units]
P1 = { type = "pump", inlet = "feed", outlet = "a", pressure = "20 bar" }
H1 = { type = "heater", inlet = "a", outlet = "b", temperature = "140 degC" }
X1 = { type = "expander", inlet = "b", outlet = "c", pressure = "10 bar", energy = "shaft" }
[units.K1]
type = "compressor"
inlet = "c"
outlet = "d"
"""


def solve(text):
    return flowsheets.from_dict(tomllib.loads(FEED + text)).solve()


def test_profit_is_sales_less_feeds_other_costs_and_the_total_annual_cost():
    prices = '{ feed = "400 USD/t", top = "600 USD/t", bottom = "-10 USD/t" }'
    result = solve(f'{DESIGNED}[economics]\nprices = {prices}\nother_costs = "1e6 USD/yr"')
    tonnes = {name: stream.mass_flow * YEAR / 1e3 for name, stream in result.streams.items()}
    economics = result.to_dict()["economics"]
    assert economics["total_annual_cost"] == result.units["T1"].total_annual_cost
    margin = 600 * tonnes["top"] - 10 * tonnes["bottom"] - 400 * tonnes["feed"]
    assert economics["profit"] == pytest.approx(margin - 1e6 - economics["total_annual_cost"])
    assert not result.warnings


def test_default_utilities_are_named_as_such_and_the_sites_own_are_not():
    own = """utilities = [
      { name = "steam", supply = "161 degC", return = "160 degC", price = "4.5 USD/GJ" },
      { name = "water", supply = "20 degC", return = "25 degC", price = "0.4 USD/GJ" },
    ]"""
    default = solve(f"{DESIGNED}[economics]")
    for part in default.to_dict()["economics"], default.to_dict()["units"]["T1"]:
        assert part["default_utilities"].startswith("Turton et al. (2018)")
    assert "Default utilities" in str(default.units["T1"])
    assert "default_utilities" not in str(solve(f"{DESIGNED}[economics]\n{own}").to_dict())


def test_a_plain_column_costs_what_the_same_designed_column_does():
    site = '[economics]\npayback_years = 5\napproach = "25 K"\ntray_efficiency = 0.7'
    plain, designed = (solve(unit + site).to_dict()["economics"] for unit in (COLUMN, DESIGNED))
    assert plain["utilities"]["chilled water"] < 0
    assert plain["total_annual_cost"] == pytest.approx(designed["total_annual_cost"], rel=1e-4)


def test_a_units_own_cost_key_wins_and_the_sites_can_be_varied():
    sheet = flowsheets.from_dict(
        tomllib.loads(f"{FEED}{DESIGNED}cost_index = 600\n[economics]\ncost_index = 800")
    )
    assert sheet.value("units.T1.cost_index") == 600
    assert sheet.with_values({"economics.approach": 4.0}).value("units.T1.approach") == 4


@pytest.mark.parametrize("drive", ['energy = "shaft"', 'pressure = "14 bar"'])
def test_the_utilities_close_the_energy_balance_and_a_shared_shaft_is_not_bought(drive):
    result = solve(f"{LOOP}{drive}\n[economics]")
    used, units = result.value("economics.utilities"), result.units
    gained = result.streams["d"].enthalpy_flow - result.streams["feed"].enthalpy_flow
    assert sum(used.values()) == pytest.approx(gained)
    assert used["electricity"] == pytest.approx(sum(units[name].power for name in ("P1", "X1", "K1")))
    by_hand = YEAR * (16.8e-9 * used["electricity"] + 4.54e-9 * units["H1"].duty)
    assert result.value("economics.operating_cost") == pytest.approx(by_hand)
    assert all(result.value(f"economics.units.{name}.capital_cost") > 0 for name in units)


def test_heat_that_an_exchanger_supplies_needs_no_utility():
    result = solve(f"""{COLUMN}reboiler_energy = "boil"
        [streams.hot]
        pressure = "5 bar"
        temperature = "250 degC"
        flows = {{ n-butane = "500 mol/s" }}
        [units.E1]
        type = "exchanger"
        sides = [{{ inlet = "hot", outlet = "warm" }}]
        energy = ["boil"]
        approach = "10 K"
        [economics]""")
    assert [name for name, duty in result.value("economics.utilities").items() if duty] == ["cooling water"]
    assert result.value("economics.units.E1.capital_cost") == pytest.approx(
        7269 * (result.units["E1"].ua / 850) ** 0.65
    )
    assert not result.warnings


def test_what_is_not_priced_is_said():
    drum = '[units]\nD1 = { type = "flash_drum", inlet = "feed", vapor = "v", liquid = "l" }\n[economics]\n'
    assert "D1: the economics leave out its own capital cost" in solve(drum).warnings[0]
    assert not solve(drum + 'exclude = ["D1"]').warnings


def test_a_result_that_lists_no_equipment_is_priced_by_its_energy_outlet():
    target = 'inlet = "feed", temperature = "70 degC"'
    drum = solve(f'[units]\nU = {{ type = "flash_drum", vapor = "v", liquid = "l", {target} }}\n[economics]')
    heater = solve(f'[units]\nU = {{ type = "heater", outlet = "warm", {target} }}\n[economics]')
    assert drum.units["U"].equipment_list() is None
    assert drum.value("economics.units.U") == pytest.approx(heater.value("economics.units.U"))
    assert [item.name for item in drum.sections["economics"].bills["U"].items] == ["flash drum"]


def test_mistakes_are_named():
    with pytest.raises(InputError) as caught:
        solve(f'{LOOP}pressure = "14 bar"\n[economics]\nexclude = ["K2"]\nprices = {{ b = "1 USD/t" }}')
    assert [problem.field for problem in caught.value.problems] == [
        "economics.exclude[0]",
        "economics.prices.b",
    ]
    with pytest.raises(InputError, match=r"economics.prices.top: 600 needs a unit"):
        solve(f"{DESIGNED}[economics]\nprices = {{ top = 600 }}")
    with pytest.raises(InfeasibleError, match="H1: no utility can heat the heater"):
        solve(f'{LOOP}pressure = "14 bar"\n[economics]'.replace("140 degC", "300 degC"))


@pytest.mark.parametrize("objective", ["total_annual_cost", "marginal_vapor"])
def test_a_sequencer_counts_as_its_best_train_and_its_net_duty_is_not_power(objective):
    result = solve(f"""
        [units.SEQ]
        type = "sequencer"
        feed = "feed"
        objective = "{objective}"
        products = [
          {{ stream = "top", recoveries = {{ propane = 0.99, n-butane = 0.01 }} }},
          {{ stream = "bottom", recoveries = {{ propane = 0.01, n-butane = 0.99 }} }},
        ]
        [economics]
        utilities = [
          {{ name = "steam", supply = "161 degC", return = "160 degC", price = "4.5 USD/GJ" }},
          {{ name = "water", supply = "20 degC", return = "25 degC", price = "0.4 USD/GJ" }},
        ]""")
    cost = result.value("economics.total_annual_cost")
    if objective == "total_annual_cost":
        assert cost == pytest.approx(result.units["SEQ"].ranking[0].score)
        assert sum(result.value("economics.utilities").values()) == pytest.approx(
            result.units["SEQ"].net_duty
        )
    else:
        assert cost == 0
        assert "only a cost objective" in result.warnings[-1]


@pytest.mark.parametrize(
    ("path", "dimension"),
    [
        ("economics.capital_cost", "money"),
        ("economics.units.T1.capital_cost", "money"),
        ("economics.total_annual_cost", "annual_cost"),
        ("economics.other_costs", "annual_cost"),
        ("streams.top.mass_flow", "mass_flow"),
        ("streams.top.flow", "molar_flow"),
    ],
)
def test_a_study_takes_capital_as_a_sum_and_other_costs_by_the_year(path, dimension):
    sheet = flowsheets.from_dict(tomllib.loads(f"{FEED}{DESIGNED}[economics]"))
    assert result_dimension(sheet, path.split(".")) == dimension
