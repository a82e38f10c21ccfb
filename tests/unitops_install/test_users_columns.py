"""Columns as users' flowsheets have them, in DWSIM's own column with our solver.

Each answer is held against DWSIM's own K values and enthalpies.
"""

import numpy as np
import pytest

from flowsheets.dwsim import builtin_column
from flowsheets.dwsim.builtin_answer import Stages
from flowsheets.dwsim.builtin_specs import BuiltinSpec
from unitops import Column, ProductFlow, RefluxRatio
from unitops.mesh.problem import Chain
from unitops_install import COLUMN_SOLVER, DwsimFlowsheet
from unitops_install.runtime import concrete, doubles, net
from unitops_install.scripting.compounds import add_package

pytestmark = pytest.mark.dwsim

ALCOHOLS = {"Methanol": 30.0, "Ethanol": 10.0, "Water": 60.0}, 1e5
GASES = {"Carbon dioxide": 3.0, "Propane": 37.0, "N-butane": 60.0}, 15e5
STAGES = 12
ACTIVITY_MODELS = ("ideal", "NRTL", "UNIQUAC", "Wilson", "UNIFAC", "Dortmund")


def drawn(package, mixture, murphree=1.0, top=None):
    flows, pressure = mixture
    sheet = DwsimFlowsheet.create(list(flows), package)
    sheet.add_stream("feed", flows=flows, pressure=pressure, temperature=320.0)
    products = {name: (sheet.add_stream(name).name, 0.0) for name in ("top", "bottom")}
    chain = Chain(np.full(STAGES, pressure), "total", reboiler=True, murphree=murphree)
    column = builtin_column.add_column(sheet, "T1", chain, {6: "feed"}, products).native
    bottom = BuiltinSpec("Product_Molar_Flow_Rate", 62.0, "mol/s")
    builtin_column.set_specs(column, {"C": top or BuiltinSpec("Stream_Ratio", 2.0), "R": bottom})
    column.SolvingMethodName = COLUMN_SOLVER
    return sheet, column


def liquid_enthalpy(sheet, column):
    """Of the feed, by the column's package, in kJ/kg."""
    package, feed = concrete(column.PropertyPackage), sheet.streams["feed"]
    package.CurrentMaterialStream, states = feed.native, net("DWSIM.Thermodynamics.PropertyPackages").State
    z = feed.native.GetOverallComposition()
    return package.DW_CalcEnthalpy(z, feed.temperature, feed.pressure, states.Liquid)


def by_dwsim(sheet, column):
    """K x on each stage, and the largest imbalance of a tray's energy over the reboiler's duty."""
    package, feed = concrete(column.PropertyPackage), sheet.streams["feed"].native
    package.CurrentMaterialStream = feed
    T, L, V, x, y, P = Stages.of_column(column).profile
    states = net("DWSIM.Thermodynamics.PropertyPackages").State
    K = [list(package.DW_CalcKvalue(doubles(x[j]), doubles(y[j]), T[j], P[j], "LV")) for j in range(STAGES)]
    down, up = (
        flow
        * [
            package.DW_CalcEnthalpy(doubles(z[j]), T[j], P[j], state) * package.AUX_MMM(doubles(z[j])) / 1e3
            for j in range(STAGES)
        ]
        for flow, z, state in ((L, x, states.Liquid), (V, y, states.Vapor))
    )
    imbalance = down[:-2] + up[2:] - down[1:-1] - up[1:-1]
    imbalance[5] += liquid_enthalpy(sheet, column) * feed.GetMassFlow()
    return np.array(K) * x, np.abs(imbalance / column.ReboilerDuty).max()


def assert_satisfies_dwsim(sheet, column, energy=1e-6):
    at_equilibrium, imbalance = by_dwsim(sheet, column)
    assert Stages.of_column(column).profile.y == pytest.approx(at_equilibrium, rel=1e-5)
    assert imbalance < energy


@pytest.mark.parametrize(
    ("package", "mixture"),
    [
        *((name, ALCOHOLS) for name in ACTIVITY_MODELS),
        *((name, GASES) for name in ("Peng-Robinson 1978 (PR78)", "Lee-Kesler-Plöcker", "Chao-Seader")),
    ],
)
def test_any_package_is_satisfied(package, mixture):
    sheet, column = drawn(package, mixture)
    sheet.solve()
    assert_satisfies_dwsim(sheet, column)
    # Before version 10, a stream of Lee-Kesler-Plöcker or Chao-Seader has another enthalpy than a stage.
    is_at_odds = abs(sheet.streams["feed"].native.GetMassEnthalpy() - liquid_enthalpy(sheet, column)) > 1
    assert any("enthalpy than its package" in warning for warning in sheet.warnings) == is_at_odds


@pytest.mark.parametrize("package", ACTIVITY_MODELS)
def test_an_activity_model_is_called_only_to_correct_its_copy(package):
    sheet, column = drawn(package, ({"Ethanol": 30.0, "Water": 70.0}, 1e5))
    sheet.solve()
    native, calls = concrete(column.PropertyPackage), []
    native.EnthalpyCalculationOverride = _counting(native, calls)
    native.OverrideEnthalpyCalculation = True
    estimates = column.GetSolverInputData(False)
    calls.clear()
    _solver().SolveColumn(column, estimates)
    # Differences would take four for each phase, stage and iteration.
    assert 2 * STAGES < len(calls) < 2 * STAGES * 10


def _solver():
    return net("DWSIM.UnitOperations.UnitOperations").Column.ExternalColumnSolvers[COLUMN_SOLVER]


def _counting(package, calls):
    def enthalpy(x, T, P, state, _):
        calls.append(T)
        package.OverrideEnthalpyCalculation = False
        try:
            return package.DW_CalcEnthalpy(x, T, P, state)
        finally:
            package.OverrideEnthalpyCalculation = True

    packages, system = net("DWSIM.Thermodynamics.PropertyPackages"), net("System")
    number = system.Double
    return system.Func[
        system.Array[number], number, number, packages.State, packages.PropertyPackage, number
    ](enthalpy)


@pytest.mark.parametrize("package", ["PR", "SRK"])
def test_an_asymmetric_kij_is_compiled_and_gives_dwsims_k_values(package):
    sheet, column = drawn(package, GASES)
    table = concrete(column.PropertyPackage).m_pr.InteractionParameters
    classes, system = net("DWSIM.Thermodynamics.PropertyPackages.Auxiliary"), net("System")
    for first, second, kij in (("Carbon dioxide", "Propane", 0.13), ("Propane", "Carbon dioxide", 0.02)):
        if not table.ContainsKey(first):
            table[first] = net("System.Collections.Generic").Dictionary[system.String, classes.PR_IPData]()
        table[first][second] = entry = classes.PR_IPData()
        entry.kij = kij
    ours = add_our_column(sheet, GASES)
    sheet.solve()
    assert_satisfies_dwsim(sheet, column, energy=1e-4)  # our heat capacities are a fit
    assert "compiled" in ours.native.GetReport(sheet.native.FlowsheetOptions.SelectedUnitSystem, None, "G6")
    assert any("is 0.13 one way and 0.02 the other" in warning for warning in sheet.warnings)


def add_our_column(sheet, mixture):
    sheet.add_stream("second feed", flows=mixture[0], pressure=mixture[1], temperature=320.0)
    specs, feeds = [RefluxRatio(2), ProductFlow("bottom", 62)], [{"stream": "second feed", "stage": 7}]
    unit = Column(stages=STAGES, pressure=mixture[1], feeds=feeds, specs=specs, top="D", bottom="B")
    return sheet.add_unit("T2", unit)


def test_two_product_flows_take_the_saved_reflux_ratio_with_a_warning():
    sheet, column = drawn("PR", GASES, top=BuiltinSpec("Product_Molar_Flow_Rate", 38.5, "mol/s"))
    column.RefluxRatio = 1.7
    for _ in range(2):
        sheet.solve()
        assert column.Lf[0] / 38 == pytest.approx(1.7)
        assert sheet.streams["bottom"].flow == pytest.approx(62)
        assert any("Both specifications are product flows" in w and "1.7." in w for w in sheet.warnings)


def test_two_product_flows_take_another_reflux_ratio_if_the_saved_one_is_too_low():
    sheet, column = drawn("PR", GASES, top=BuiltinSpec("Product_Molar_Flow_Rate", 38.0, "mol/s"))
    sheet.streams["feed"].set(flows=GASES[0], pressure=GASES[1], vapor_fraction=1.0)
    column.RefluxRatio = 1.2  # so that less vapour leaves the top tray than is fed
    sheet.solve()
    assert column.Lf[0] / 38 == pytest.approx(2.5)
    assert any("2.5, since the column's last, 1.2, gives no solution" in w for w in sheet.warnings)


@pytest.mark.parametrize("package", ["NRTL", "UNIQUAC"])
def test_a_pair_that_dwsim_holds_twice_is_used_so_and_gives_no_second_liquid(package):
    mixture = {"Acetone": 50.0, "Methanol": 45.0, "Water": 5.0}, 1e5
    sheet, column = drawn(package, mixture)
    ours = add_our_column(sheet, mixture)
    sheet.streams["second feed"].set(flows=mixture[0], pressure=mixture[1], vapor_fraction=0.3)
    sheet.solve(time_limit=120)
    assert_satisfies_dwsim(sheet, column)
    assert ours.result()["reflux_ratio"] == pytest.approx(2)
    assert any(f"two sets of {package} parameters for" in warning for warning in sheet.warnings)
    assert not any("two liquids" in warning.lower() for warning in sheet.warnings)


def test_an_efficiency_above_one_is_murphrees():
    sheet, column = drawn("ideal", ({"Benzene": 40.0, "Toluene": 60.0}, 1e5), murphree=1.3)
    sheet.solve()
    y, at_equilibrium = Stages.of_column(column).profile.y, by_dwsim(sheet, column)[0]
    assert (y[1:-1] - y[2:]) / (at_equilibrium[1:-1] - y[2:]) == pytest.approx(1.3, rel=1e-4)


def test_a_compound_with_no_fugacity_coefficient_takes_wilsons_k_as_in_dwsim():
    sheet, column = drawn("ideal", ALCOHOLS)
    sheet.solve()
    ethanol = concrete(sheet.native.SelectedCompounds["Ethanol"])
    ethanol.Vapor_Pressure_Constant_A = float("nan")
    output = _solver().SolveColumn(column, column.GetSolverInputData(False))
    for T, K in zip(output.StageTemperatures, output.Kvalues, strict=True):
        ln_k = 5.373 * (1 + ethanol.Acentric_Factor) * (1 - ethanol.Critical_Temperature / T)
        assert K[1] == pytest.approx(ethanol.Critical_Pressure / 1e5 * np.exp(ln_k))


def test_a_feed_with_another_package_gives_the_builtins_duty_and_both_of_ours_warn():
    mixture = {"Benzene": 40.0, "Toluene": 60.0}, 1e5
    sheet, column = drawn("PR", mixture)
    ours, other = add_our_column(sheet, mixture), add_package(sheet.native, "ideal")
    for name in ("feed", "second feed"):
        sheet.streams[name].native.SetPropertyPackage(other)
    sheet.solve()
    duty, warned = column.ReboilerDuty, [w for w in sheet.warnings if "has the property package" in w]
    assert sorted(warning.split(":")[0] for warning in warned) == ["T1", "T2"]
    assert abs(ours.result()["reboiler_duty"] / 1e3 / -duty - 1) > 0.005
    column.SolvingMethodName = builtin_column.BUBBLE_POINT
    builtin_column.start_from(column, Stages.of_column(column).profile)
    sheet.solve()
    assert column.ReboilerDuty == pytest.approx(duty, rel=5e-4)
