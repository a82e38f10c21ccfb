"""Our solver in DWSIM's own distillation column."""

import numpy as np
import pytest

import flowsheets
from benchmarks.dwsim import demethanizer
from benchmarks.validation.dwsim import COLUMNS
from flowsheets.dwsim import builtin_column, equivalent
from flowsheets.dwsim.builtin_answer import Stages
from flowsheets.dwsim.builtin_specs import BuiltinSpec
from thermo_adapters import PengRobinson
from thermo_adapters.errors import InputError, NoSolutionError
from unitops_install import COLUMN_SOLVER, DwsimFlowsheet
from unitops_install.worker.column_solver import as_output, read_problem, solve_problem

dwsim = pytest.mark.dwsim


@pytest.fixture(scope="module")
def model():
    return PengRobinson(["ethane", "propane", "n-butane"], default_kij=0)


@pytest.fixture
def request_(model):
    """What the script in DWSIM sends for a column of 10 stages."""
    z = [0.1, 0.4, 0.5]
    stream = {"temperature": 300.0, "pressure": 2e6, "flow": 100.0, "z": z}
    stream["phases"] = [{"kind": "liquid", "share": 1.0, "x": z}]
    return {
        "feeds": [{"name": "feed", "stage": 4, "stream": stream}],
        "draws": [],
        "pressures": [2e6] * 10,
        "efficiencies": [1.0] * 10,
        "heats": [0.0] * 10,
        "condenser": "Total_Condenser",
        "subcooling": 0.0,
        "vapor_product": 0.0,
        "condenser_spec": {"kind": "Stream_Ratio", "value": 3.0},
        "reboiler_spec": {"kind": "Feed_Recovery", "value": 55.0},
    }


def answer(request, model):
    return as_output(solve_problem(read_problem(request, model), lambda task: None))["vectors"]


def test_the_distillate_is_a_draw_from_stage_0_and_heat_out_is_positive(request_, model):
    request_["heats"][7] = -100.0
    stages = answer(request_, model)
    assert (stages["LiquidSideDraws"][0], stages["LiquidFlows"][0]) == pytest.approx((45, 135))
    assert np.sign(stages["StageHeats"]).tolist() == [1, 0, 0, 0, 0, 0, 0, -1, 0, -1]
    assert stages["StageHeats"][7] == -100


def test_with_two_distillates_the_reflux_ratio_is_to_the_liquid_one(request_, model):
    stages = answer(request_ | {"condenser": "Partial_Condenser", "vapor_product": 15.0}, model)
    flows = [stages[member][0] for member in ("VaporFlows", "LiquidSideDraws", "LiquidFlows")]
    assert flows == pytest.approx([15, 30, 90], rel=1e-6)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"draws": [{"name": "side", "stage": 10, "phase": "L", "flow": 1}]}, "side: choose its stage"),
        ({"draws": [{"name": "side", "stage": 0, "phase": "L", "flow": 1}]}, "side: another product takes"),
        (
            {"reboiler_spec": {"kind": "Component_Recovery", "value": 9, "compound": ""}},
            "choose its compound",
        ),
    ],
)
def test_a_column_that_is_not_fully_drawn_is_refused(request_, model, change, words):
    with pytest.raises(InputError, match=words):
        read_problem(request_ | change, model)


def drawn(name):
    """DWSIM's own column for one of our cases, with our solver chosen, and our standalone answer."""
    solution = flowsheets.from_dict(COLUMNS[name]).solve().units["T1"].solution
    sheet = DwsimFlowsheet.from_model(solution.problem.model)
    [column] = equivalent.build(sheet, solution, equivalent.Attempt(None, from_our_profile=False))
    column.configure(SolvingMethodName=COLUMN_SOLVER)
    return sheet, column.native, solution


@dwsim
def test_every_kind_of_dwsims_specs_leads_back_to_the_same_column():
    sheet, column, _ = drawn("aromatics")
    sheet.solve()
    top, bottom = (sheet.streams[name] for name in ("top", "bottom"))
    duty, profile = column.ReboilerDuty, Stages.of_column(column).profile
    benzene = bottom.flows["benzene"]
    reflux = BuiltinSpec("Stream_Ratio", 2.5)
    pairs = [
        (
            BuiltinSpec("Heat_Duty", column.CondenserDuty / 1000, "MW"),
            BuiltinSpec("Feed_Recovery", 60.0, "%"),
        ),
        (
            BuiltinSpec("Product_Mass_Flow_Rate", top.mass_flow * 3600, "kg/h"),
            BuiltinSpec("Heat_Duty", -duty, "kW"),
        ),
        (reflux, BuiltinSpec("Temperature", bottom.temperature - 273.15, "C")),
        (reflux, BuiltinSpec("Stream_Ratio", profile.vapor_flow[-1] / 60)),
        (reflux, BuiltinSpec("Component_Fraction", benzene / 60, "Molar", 0)),
        (reflux, BuiltinSpec("Component_Fraction", benzene * 0.07811184 / bottom.mass_flow, "Mass", 0)),
        (reflux, BuiltinSpec("Component_Recovery", 100 * benzene / 40, "% M/M", 0)),
        (reflux, BuiltinSpec("Component_Molar_Flow_Rate", benzene * 3.6, "kmol/h", 0)),
        (reflux, BuiltinSpec("Component_Mass_Flow_Rate", benzene * 0.07811184, "kg/s", 0)),
    ]
    for condenser, reboiler in pairs:
        builtin_column.set_specs(column, {"C": condenser, "R": reboiler})
        sheet.solve()
        assert (column.ReboilerDuty, bottom.flow) == pytest.approx((duty, 60), rel=1e-3), (
            condenser,
            reboiler,
        )


@dwsim
@pytest.mark.parametrize("name", ["aromatics", "deethanizer"])
def test_dwsims_own_solver_gives_the_same_products_and_duties(name):
    sheet, column, solution = drawn(name)
    answers = []
    for method in (COLUMN_SOLVER, builtin_column.BUBBLE_POINT):
        column.SolvingMethodName = method
        sheet.solve()
        flows = [flow for product in solution.products for flow in sheet.streams[product].flows.values()]
        answers.append([column.CondenserDuty, column.ReboilerDuty, column.RefluxRatio, *flows])
        builtin_column.start_from(column, Stages.of_column(column).profile)
    assert answers[0] == pytest.approx(answers[1], rel=0.005, abs=0.01)


@dwsim
def test_a_demethanizer_with_a_methane_spec_solves_and_keeps_our_solver_when_saved(tmp_path):
    sheet, unit = demethanizer()
    unit.configure(SolvingMethodName=COLUMN_SOLVER)
    sheet.save(tmp_path / "dm.dwxmz")
    sheet = DwsimFlowsheet.open(tmp_path / "dm.dwxmz")
    sheet.solve()
    ngl, unit = sheet.streams["ngl"], sheet.units["DM"]
    assert ngl.flows["Methane"] / ngl.flow == pytest.approx(0.005)
    assert abs(unit.mass_imbalance) < 1e-6 * ngl.mass_flow
    assert abs(unit.energy_imbalance) < 1e-3 * sheet.energy_streams["steam"].duty


@dwsim
def test_our_message_reaches_dwsim():
    sheet, column, _ = drawn("aromatics")
    [draw] = (each for each in column.MaterialStreams.Values if str(each.StreamBehavior) == "Sidedraw")
    draw.AssociatedStage = column.Stages[0].ID
    with pytest.raises(NoSolutionError, match=r"column 1: .*: another product takes this phase"):
        sheet.solve()
