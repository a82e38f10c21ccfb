"""Cases with two liquids, and each of our models, in the real DWSIM."""

import numpy as np
import pytest

import flowsheets
import thermo_adapters
from tests.flowsheets.cases import drum, mixer, unit
from tests.flowsheets.dwsim.test_run import assert_same_streams
from thermo_adapters.models.phase import LIQUID
from unitops import CheckError, InputError
from unitops_install import DwsimFlowsheet
from unitops_install.runtime import concrete, doubles, net

pytestmark = pytest.mark.dwsim

WELL = {"methane": 30, "propane": 10, "n-heptane": 40, "water": 20}
COLUMN = {
    "type": "column",
    "stages": 6,
    "pressure": "1 atm",
    "feeds": [{"stream": "feed", "stage": 3}],
    "specs": [
        {"kind": "reflux_ratio", "value": 1},
        {"kind": "flow", "product": "bottom", "value": "48 mol/s"},
    ],
    "top": "top",
    "bottom": "bottom",
}


def case(units, flows, model="PR", temperature="320 K", pressure="1 atm", **streams):
    feed = {"temperature": temperature, "pressure": pressure}
    feed["flows"] = {name: f"{flow} mol/s" for name, flow in flows.items()}
    thermo = {"model": model, "components": list(flows)}
    return flowsheets.from_dict({"thermo": thermo, "streams": {"feed": feed, **streams}, "units": units})


def wet_column(**more):
    return case({"T": COLUMN | more}, {"water": 10, "n-hexane": 45, "n-octane": 45})


def assert_same_liquids(ours, theirs, tolerance):
    for name, stream in ours.streams.items():
        found = [[part.flows for part in each.liquids] for each in (stream, theirs.streams[name])]
        if stream.flow:
            np.testing.assert_allclose(*found, atol=tolerance, err_msg=name)


@pytest.mark.parametrize("outlets", [{"heavy_liquid": "water"}, {}])
@pytest.mark.three_phase_flash
def test_dwsims_separator_parts_a_wet_stream_as_ours_does_and_again_when_saved(outlets, tmp_path):
    separator = drum("feed", "gas", "oil", pressure="10 bar", temperature="310 K", **outlets)
    well = case({"V": separator}, WELL, "PR", "330 K", "40 bar")
    ours, theirs = well.solve(), flowsheets.solve_in_dwsim(well, save=tmp_path / "well.dwxmz")
    assert_same_streams(ours, theirs, flows=2e-3, kelvin=0.1)
    assert_same_liquids(ours, theirs, 0.03)
    assert len(theirs.to_dict()["streams"]["feed"]["liquids"]) == 2
    saved = DwsimFlowsheet.open(tmp_path / "well.dwxmz")
    saved.solve()
    assert list(saved.streams["oil"].flows.values()) == pytest.approx(theirs.streams["oil"].flows, rel=1e-4)


def test_water_alone_leaves_by_the_heavy_outlet_in_dwsim_too():
    scrubber = case(
        {"V": drum("feed", "gas", "oil", heavy_liquid="water")},
        {"methane": 90, "water": 10},
        pressure="30 bar",
    )
    theirs = flowsheets.solve_in_dwsim(scrubber)
    assert_same_streams(scrubber.solve(), theirs, flows=2e-3, kelvin=0.1)
    assert theirs.streams["water"].flow > 9


@pytest.mark.three_phase_flash
def test_a_compressor_knocks_out_two_liquids():
    stages = {"stages": 2, "intercooler_temperature": "305 K", "pressure": "30 bar", "condensate": "drips"}
    flows = {"methane": 90, "n-heptane": 5, "water": 5}
    train = case(
        {"K": unit("compressor", "feed", "dry", **stages)}, flows, temperature="350 K", pressure="3 bar"
    )
    ours, theirs = train.solve(), flowsheets.solve_in_dwsim(train)
    assert_same_streams(ours, theirs, flows=5e-3, kelvin=0.5)
    assert_same_liquids(ours, theirs, 0.02)


@pytest.mark.parametrize("outlets", [{"heavy_liquid": "water"}, {}])
def test_a_wet_column_gives_its_standalone_products(outlets, tmp_path):
    column = wet_column(**outlets)
    ours, theirs = column.solve(), flowsheets.solve_in_dwsim(column, save=tmp_path / "wet.dwxmz")
    assert_same_streams(ours, theirs, flows=5e-3, kelvin=0.1)
    assert_same_liquids(ours, theirs, 0.05)
    [compared] = flowsheets.compare(tmp_path / "wet.dwxmz", time_limit="1 s").units.values()
    assert ("have no decanter" if outlets else "DWSIM's column has only one") in " ".join(compared.notes)
    assert ("heavy_liquid" in compared.ours.products) == bool(outlets)


def test_a_mixer_may_end_with_two_components_in_three_phases():
    steam = {
        "temperature": "380 K",
        "pressure": "1 atm",
        "flows": {"water": "20 mol/s", "1-butanol": "6 mol/s"},
    }
    units = {
        "M": mixer("feed", "steam", outlet="mixed"),
        "D": drum("mixed", "vent", "organic", heavy_liquid="aqueous", temperature="70 degC"),
    }
    decanter = case(units, {"water": 80, "1-butanol": 20}, "UNIFAC", "70 degC", steam=steam)
    ours, theirs = decanter.solve(), flowsheets.solve_in_dwsim(decanter)
    assert_same_streams(ours, theirs, flows=2e-3, kelvin=0.2)
    assert len(theirs.streams["mixed"].liquids) == 2
    assert theirs.units["D"].to_dict()["duty"] == pytest.approx(ours.units["D"].duty, rel=0.02)


def test_a_wrong_three_phase_flash_of_dwsims_is_not_returned():
    """Just above the three-phase range DWSIM 10.2.2 finds no vapour."""
    flows = {"ethanol": 15, "water": 35, "benzene": 50}
    boiler = case({"E": unit("heater", "feed", "hot", temperature="339 K")}, flows, "NRTL", "300 K")
    if int(DwsimFlowsheet.from_model(boiler.model).version.split(".")[0]) != 10:
        pytest.skip("the fault was seen in DWSIM 10")
    with pytest.raises(CheckError, match=r'flash of "hot" gave .* the equilibrium is'):
        flowsheets.solve_in_dwsim(boiler)


POLAR = ["methanol", "ethanol", "water"]


@pytest.mark.parametrize(
    ("name", "given", "tolerance"),
    [
        ("NRTL", {"nrtl": [["ethanol", "water", -55.2, 670.4, 0.303]]}, 1e-6),
        ("UNIQUAC", {"uniquac": [["methanol", "water", 169.7, -276.4]]}, 1e-6),
        ("Wilson", {"wilson": [["ethanol", "water", 150.0, 520.0]]}, 5e-3),  # by its own liquid volumes
        ("UNIFAC", {}, 1e-3),
        ("Dortmund", {}, 1e-3),
        ("Ideal", {}, 1e-9),
    ],
)
def test_a_saved_flowsheet_has_the_activity_coefficients_of_our_model(name, given, tolerance, tmp_path):
    model = getattr(thermo_adapters, name)(POLAR, **given)
    sheet = DwsimFlowsheet.from_model(model)
    sheet.add_stream("feed", flows=dict.fromkeys(POLAR, 1), temperature=300, pressure=1e5)
    sheet.save(tmp_path / "polar.dwxmz")
    sheet = DwsimFlowsheet.open(tmp_path / "polar.dwxmz")
    sheet.solve()
    [package] = map(concrete, sheet.native.PropertyPackages.Values)
    package.CurrentMaterialStream = sheet.streams["feed"].native
    x, liquid = (
        np.vstack([np.eye(3), [0.1, 0.2, 0.7]]),
        net("DWSIM.Thermodynamics.PropertyPackages").State.Liquid,
    )
    theirs = np.log([list(package.DW_CalcFugCoeff(doubles(row), 345.0, 1e5, liquid)) for row in x])
    ours = model.evaluate(np.full(4, 345.0), np.full(4, 1e5), x, LIQUID).ln_phi
    np.testing.assert_allclose(theirs[3] - theirs.diagonal(), ours[3] - ours.diagonal(), atol=tolerance)


@pytest.mark.parametrize("model", ["UNIQUAC", "Wilson", "Dortmund", "ideal"])
def test_each_model_boils_a_mixture_in_dwsim_as_on_its_own(model):
    still = case(
        {"V": drum("feed", "vapor", "liquid", vapor_fraction=0.4)}, {"methanol": 40, "water": 60}, model
    )
    ours, theirs = still.solve(), flowsheets.solve_in_dwsim(still)
    assert_same_streams(ours, theirs, flows=5e-3, kelvin=0.2)
    heat_of_mixing = 0.02 * (model == "Wilson")
    assert theirs.units["V"].to_dict()["duty"] == pytest.approx(
        ours.units["V"].duty, rel=0.03 + heat_of_mixing
    )
    assert any("heat of mixing is left out" in warning for warning in theirs.warnings) == (model == "Wilson")


def test_wilson_parameters_that_dwsim_has_no_place_for_are_refused():
    """A pair that is fitted to UNIFAC has constant terms of its own."""
    with pytest.raises(InputError, match=r"DWSIM's Wilson gives benzene/n-heptane .* liquid volumes"):
        DwsimFlowsheet.from_model(thermo_adapters.Wilson(["benzene", "n-heptane"]))
