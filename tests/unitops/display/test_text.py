import numpy as np
import pytest

from thermo_adapters.errors import InputError
from thermo_adapters.quantities.conversion import DIMENSIONS, to_si
from unitops.display import Heading, Table, Value
from unitops.display.systems import display_unit
from unitops.display.text import as_text

PROFILE = Table(
    "Profile",
    [Heading("Stage"), Heading("Temperature", "temperature"), Heading("Duty", "power")],
    [(np.int64(1), 373.15, -1055055.85262 / 3.6), (2, np.float64(233.15), None)],
)


def words(text):
    return [line.split() for line in text.splitlines()]


@pytest.mark.parametrize(
    ("system", "units", "first", "second"),
    [
        ("si", ["K", "W"], ["373.15", "-293071"], "233.15"),
        ("metric", ["°C", "kW"], ["100.00", "-293.07"], "-40.00"),
        ("field", ["°F", "MMBtu/h"], ["212.00", "-1.0000"], "-40.00"),
    ],
)
def test_a_table_is_shown_in_the_chosen_units(system, units, first, second):
    lines = words(as_text(PROFILE, system))
    assert [lines[2], lines[4], lines[5]] == [units, ["1", *first], ["2", second, "-"]]


@pytest.mark.parametrize("system", ["si", "metric", "field"])
def test_whatever_is_shown_can_be_typed_back_in(system):
    for dimension in DIMENSIONS:
        unit = display_unit(dimension, system)
        assert to_si(f"{unit.from_si(321.0)!r} {unit.symbol}", dimension) == pytest.approx(321.0)


def test_each_value_keeps_its_own_unit():
    rows = [("Condenser", Value(309.0, "temperature")), ("Approach", Value(5.0, "temperature_difference"))]
    lines = words(as_text(Table("Specs", [Heading("Spec"), Heading("Value")], rows), "field"))
    assert lines[3:] == [["Condenser", "96.53", "°F"], ["Approach", "9.0000", "°F"]]


def test_a_wide_table_wraps_and_repeats_its_labels():
    names = [f"stream{i}" for i in range(20)]
    table = Table("Streams", [Heading(""), *map(Heading, names)], [["P", *[Value(1e5, "pressure")] * 20]])
    text = as_text(table, width=60)
    assert max(map(len, text.splitlines())) <= 60
    rows = [line for line in words(text) if "1.0000" in line]
    assert all(row[:2] == ["P", "bar"] for row in rows)
    assert sum(len(row) - 2 for row in rows) == 20


def test_control_characters_never_reach_the_terminal():
    assert "\x1b" not in as_text(Table("a\x1b[2J", [Heading("b\x1b[2J")], [["c\x1b[2J"]]))


def test_an_unknown_system_is_refused():
    with pytest.raises(InputError, match="field"):
        as_text(PROFILE, "imperial")


def test_a_note_stands_under_its_table():
    noted = Table("Losses", [Heading("Item")], [["Absorber"]], note="Mixing is left out.")
    assert as_text(noted).splitlines()[-2:] == ["Absorber", "Mixing is left out."]
