"""DWSIM's own reading of a file that holds one of our units as the release saved it."""

import json
from xml.etree import ElementTree

import pytest

from tests.released.support import assert_none, changes
from tests.released.test_saved_units import UNITS
from unitops_install.scripting import DwsimFlowsheet, own_units

pytestmark = pytest.mark.dwsim


def write_as_released(unit, path):
    """With the release's texts, and on the release's connectors a stream named after each slot."""
    package, inlets = unit["sent_by_dwsim"]["package"], unit["sent_by_dwsim"]["inlets"]
    names = [compound["name"] for compound in package["compounds"]]
    sheet = DwsimFlowsheet.create(names, "SRK" if "SRK" in package["class"] else "PR")
    own_units.new_unit(sheet.native, unit["Description"], "U")
    for side in ("inputs", "outputs"):
        for port, (slot, is_energy) in enumerate(unit[side]):
            if slot not in unit["connected"]:
                continue
            stream = (sheet.add_energy_stream if is_energy else sheet.add_stream)(slot)
            if given := inlets.get(slot):
                flows = {name: given["flow"] * z for name, z in zip(names, given["z"], strict=True)}
                stream.set(flows=flows, temperature=given["temperature"], pressure=given["pressure"])
            sheet.connect(*((slot, "U") if side == "inputs" else ("U", slot)), port=port)
    sheet.save(path)
    tree = ElementTree.parse(path)
    [saved] = tree.findall(f"SimulationObjects/SimulationObject[Type='{unit['Type']}']")
    for element in [element for element in saved if element.tag.startswith("UnitOps")]:
        saved.remove(element)
    for name, text in unit["saved"].items():
        ElementTree.SubElement(saved, name).text = text
    tree.write(path, encoding="utf-8", xml_declaration=True)


@pytest.mark.parametrize("unit_type", UNITS)
def test_it_opens_with_its_settings_and_result_and_solves_on_its_streams(unit_type, tmp_path):
    released = UNITS[unit_type]
    write_as_released(released, tmp_path / "old.dwxml")
    sheet = DwsimFlowsheet.open(tmp_path / "old.dwxml")
    for name, element, key in (("Parameters", "Settings", "parameters"), ("Result", "Result", "values")):
        opened = json.loads(sheet.units["U"].native.GetPropertyValue(name, None))
        assert_none(changes(json.loads(released["saved"][f"UnitOps{element}"])[key], opened))
    sheet.solve()
    for slot, outlet in released["outlets"].items():
        if slot in sheet.streams:  # DWSIM's constants and kij are not quite those of the saved answer
            assert sheet.streams[slot].flow == pytest.approx(outlet["flow"], rel=0.01), slot
