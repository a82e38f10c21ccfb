"""Our column in the place of DWSIM's own, by `unitops replace` and by the editor's button."""

import pytest

import flowsheets
from benchmarks.dwsim import demethanizer
from benchmarks.validation.dwsim import COLUMNS
from flowsheets.cli import main
from flowsheets.dwsim import builtin_column, equivalent
from flowsheets.dwsim.builtin_specs import BuiltinSpec
from tests.flowsheets.dwsim.drawn import add_splitter, new_sheet
from unitops_install import COLUMN_SOLVER, DwsimFlowsheet
from unitops_install.palette import key_of
from unitops_install.scripting import editing, own_units

pytestmark = pytest.mark.dwsim


def drawn(case):
    """DWSIM's own column for a case of ours, and its products by the case."""
    solution = flowsheets.from_dict(case).solve().units["T1"].solution
    sheet = DwsimFlowsheet.from_model(solution.problem.model)
    [column] = equivalent.build(sheet, solution, equivalent.Attempt(None, from_our_profile=False))
    return sheet, column, {name: product.flows for name, product in solution.products.items()}


def changed(name, **changes):
    case = COLUMNS[name]
    return case | {"units": {"T1": case["units"]["T1"] | changes}}


ABSORBER = {
    "thermo": {"model": "PR", "components": ["methane", "propane", "n-octane"], "default_kij": 0},
    "streams": {
        "oil": {"flows": {"n-octane": "30 mol/s"}, "pressure": "20 bar", "temperature": "300 K"},
        "gas": {
            "flows": {"methane": "90 mol/s", "propane": "10 mol/s"},
            "pressure": "20 bar",
            "temperature": "300 K",
        },
    },
    "units": {
        "T1": {
            "type": "column",
            "stages": 6,
            "condenser": "none",
            "reboiler": False,
            "pressure": "20 bar",
            "feeds": [{"stream": "oil", "stage": 1}, {"stream": "gas", "stage": 6}],
            "top": "top",
            "bottom": "bottom",
        }
    },
}
CASES = {
    "side draw and heater": changed("aromatics", murphree=0.8, subcooling="5 K"),
    "vapour distillate": COLUMNS["deethanizer"],
    "absorber": ABSORBER,
}


@pytest.fixture
def replace(tmp_path, capsys):
    """Saves a flowsheet and runs the command. Gives its exit status and all that it printed."""

    def run(sheet, *options, copy="copy.dwxmz"):
        sheet.save(tmp_path / "original.dwxmz")
        saved = (tmp_path / "original.dwxmz").read_bytes()
        with pytest.raises(SystemExit) as ended:
            main(["replace", str(tmp_path / "original.dwxmz"), str(tmp_path / copy), *options])
        assert (tmp_path / "original.dwxmz").read_bytes() == saved
        return ended.value.code, "".join(capsys.readouterr())

    return run


def assert_products(sheet, products):
    """DWSIM's heat capacities are its own."""
    for name, flows in products.items():
        assert list(sheet.streams[name].flows.values()) == pytest.approx(flows, rel=0.005, abs=0.02)


@pytest.mark.parametrize("case", CASES)
def test_an_unsolved_column_is_replaced_by_one_that_gives_the_cases_products(case, replace, tmp_path):
    sheet, _, products = drawn(CASES[case])
    status, said = replace(sheet)
    assert (status, said.splitlines()[0]) == (0, "column 1: replaced.")
    copy = DwsimFlowsheet.open(tmp_path / "copy.dwxmz")
    assert [unit.unit_type for unit in copy.units.values()] == ["column"]
    assert_products(copy, products)


def test_two_distillates_and_a_share_of_the_feed_keep_their_answer_and_are_named(replace, tmp_path):
    side = [{"stream": "liquid", "stage": 1, "phase": "liquid", "flow": "14 mol/s"}]
    sheet, column, _ = drawn(changed("deethanizer", side_draws=side))
    specs = {"C": BuiltinSpec("Stream_Ratio", 6.0), "R": BuiltinSpec("Feed_Recovery", 66.0, "%")}
    builtin_column.set_specs(column.native, specs)
    column.configure(SolvingMethodName=COLUMN_SOLVER)
    sheet.solve()
    products = {name: list(stream.flows.values()) for name, stream in sheet.streams.items()}
    status, said = replace(sheet)
    assert status == 0
    assert f"makes it {6 * 14 / 34:.5g}" in said
    assert "66% of the feed has become a flow" in said
    assert_products(DwsimFlowsheet.open(tmp_path / "copy.dwxmz"), products)


def test_a_column_that_an_adjust_varies_is_named_and_no_copy_is_written(replace, tmp_path):
    sheet, _, _ = drawn(COLUMNS["depropanizer"])
    vary, until = ("column 1", "Condenser_Specification_Value"), ("top", "PROP_MS_0")
    sheet.add_adjust("A1", vary=vary, until=until, equals=310, tolerance=0.1)
    status, said = replace(sheet)
    assert status == 2
    assert 'column 1: "A1" refers to it' in said
    assert not (tmp_path / "copy.dwxmz").exists()


def test_a_copy_that_does_not_solve_is_written_unsolved_and_the_status_says_so(replace, tmp_path):
    sheet, column, _ = drawn(COLUMNS["depropanizer"])
    builtin_column.set_specs(column.native, {"R": BuiltinSpec("Product_Molar_Flow_Rate", 170.0, "mol/s")})
    status, said = replace(sheet)
    assert status == 3
    assert "but unsolved" in said
    assert DwsimFlowsheet.open(tmp_path / "copy.dwxmz").units["column 1"].unit_type == "column"
    assert replace(sheet, "--no-solve")[0] == 0


def test_the_original_cannot_be_named_as_the_copy(replace):
    status, said = replace(demethanizer()[0], copy="original.dwxmz")
    assert status == 2
    assert "never changed" in said


def test_a_dropped_column_takes_the_place_of_a_reboiled_absorber_and_gives_it_back():
    sheet, theirs = demethanizer()
    theirs.configure(SolvingMethodName=COLUMN_SOLVER)
    sheet.solve()
    steam, ngl = sheet.energy_streams["steam"].duty, sheet.streams["ngl"].flows
    ours = own_units.new_unit(sheet.native, key_of("column"), "new")
    before = editing.describe(sheet.native)
    assert editing.buttons(ours)["take_over"]["options"] == ["DM"]
    editing.press(ours, "take_over")
    sheet.solve()
    assert {name: unit.unit_type for name, unit in sheet.units.items()} == {"DM": "column"}
    assert sheet.streams["ngl"].flows == pytest.approx(ngl, rel=1e-6)
    assert sheet.energy_streams["steam"].duty == pytest.approx(-steam, rel=1e-6)  # it now leaves the column
    editing.press(ours, "undo")
    after = editing.describe(sheet.native)
    assert (after["objects"], sorted(after["links"])) == (before["objects"], sorted(before["links"]))
    sheet.solve()
    assert sheet.energy_streams["steam"].duty == pytest.approx(steam, rel=1e-6)


def test_the_condensers_pressure_drop_is_kept(replace, tmp_path):
    sheet = new_sheet()
    add_splitter(sheet, "T1", CondenserDeltaP=1e5, SolvingMethodName=COLUMN_SOLVER)
    sheet.solve()
    top = sheet.streams["T1 top"].temperature
    assert replace(sheet)[0] == 0
    ours = DwsimFlowsheet.open(tmp_path / "copy.dwxmz").streams["T1 top"]
    assert (ours.pressure, ours.temperature) == pytest.approx((11e5, top), rel=1e-6)


def test_two_product_flows_become_the_saved_reflux_ratio_even_where_the_flows_are_small(replace):
    sheet = new_sheet()
    column = add_splitter(sheet, "T1", bottom=0.6, flows={"propane": 0.4, "n-butane": 0.6}).native
    column.SetCondenserSpec("Product Molar Flow Rate", 0.4, "mol/s", "")
    column.RefluxRatio = 1.5
    status, said = replace(sheet)
    assert status == 0
    assert "the reflux ratio is the column's last, 1.5." in said


def test_a_reboilers_stream_on_an_outlet_is_kept_after_dwsim_has_forgotten_it(replace, tmp_path):
    """Old files have it there."""
    sheet = new_sheet()
    column = add_splitter(sheet, "T1").native
    steam = sheet.energy_streams["T1 steam"].native
    sheet.native.DisconnectObjects(steam.GraphicObject, column.GraphicObject)
    port = next(k for k, each in enumerate(column.GraphicObject.OutputConnectors) if not each.IsAttached)
    column.GraphicObject.OutputConnectors[port].Type = steam.GraphicObject.InputConnectors[0].Type
    sheet.native.ConnectObjects(column.GraphicObject, steam.GraphicObject, port, 0)
    next(duty for duty in column.EnergyStreams.Values if duty.StreamID == steam.Name).StreamID = ""
    assert replace(sheet)[0] == 0
    copy = DwsimFlowsheet.open(tmp_path / "copy.dwxmz")
    assert copy.energy_streams["T1 steam"].duty == pytest.approx(-copy.units["T1"].result()["reboiler_duty"])
