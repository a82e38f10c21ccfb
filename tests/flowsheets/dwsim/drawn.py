"""Small flowsheets with DWSIM's own columns, drawn with its own methods."""

import pytest

from flowsheets.cli import main
from unitops_install import DwsimFlowsheet

FEED = {"propane": 40.0, "n-butane": 60.0}


def new_sheet():
    return DwsimFlowsheet.create([*FEED], "PR")


def add_splitter(sheet, name, *, bottom=60.0, reflux=2.0, flows=FEED, pressure=12e5, **members):
    """Eight stages, with the feed on the fifth. Its streams are "NAME feed", "NAME top" and "NAME bottom"."""
    feed = sheet.add_stream(f"{name} feed", flows=flows, pressure=pressure, vapor_fraction=0)
    unit = sheet.add_builtin(name, "DistillationColumn", MaxIterations=1000)
    column = unit.native
    column.SetNumberOfStages(8)
    column.SetTopPressure(pressure)
    unit.configure(ColumnPressureDrop=0.0, **members)
    column.ConnectFeed(feed.native, 4)
    column.ConnectDistillate(sheet.add_stream(f"{name} top").native)
    column.ConnectBottoms(sheet.add_stream(f"{name} bottom").native)
    column.ConnectCondenserDuty(sheet.add_energy_stream(f"{name} cooling").native)
    column.ConnectReboilerDuty(sheet.add_energy_stream(f"{name} steam").native)
    column.SetCondenserSpec("Reflux Ratio", reflux, "", "")
    column.SetReboilerSpec("Product Molar Flow Rate", bottom, "mol/s", "")
    return unit


def add_absorber(sheet, name, **members):
    oil = sheet.add_stream(f"{name} oil", flows={"n-butane": 50}, pressure=6e5, temperature=310.0)
    gas = sheet.add_stream(f"{name} gas", flows={"propane": 50}, pressure=6e5, temperature=310.0)
    unit = sheet.add_builtin(name, "AbsorptionColumn", MaxIterations=1000, **members)
    column = unit.native
    column.SetNumberOfStages(5)
    column.SetTopPressure(6e5)
    unit.configure(ColumnPressureDrop=0.0)
    column.ConnectFeed(oil.native, 0)
    column.ConnectFeed(gas.native, 4)
    column.ConnectTopProduct(sheet.add_stream(f"{name} top").native)
    column.ConnectBottoms(sheet.add_stream(f"{name} bottom").native)
    return unit


def save_with_feeds(sheet, path):
    """With results for the feeds alone, as a flowsheet is saved whose columns fail."""
    for stream in sheet.streams.values():
        if not stream.native.GraphicObject.InputConnectors[0].IsAttached:
            stream.native.Calculate(True, True)
            stream.native.Calculated = stream.native.GraphicObject.Calculated = True
    sheet.save(path)
    return path


def command(capsys, *words):
    """The exit status, the standard output and the standard error."""
    with pytest.raises(SystemExit) as ended:
        main([str(word) for word in words])
    return ended.value.code, *capsys.readouterr()
