"""Which buttons the worker finds in a unit's declaration, and what it plans for them."""

from unitops_install.worker.settings import Settings


def asked(worker, request, settings, connected=(), **fields):
    """About a unit that stands alone on its flowsheet."""
    unit = {"tag": "U", "kind": "External", "box": [0, 0, 50, 70]}
    sheet = {"objects": {"u": unit}, "order": ["u"], "links": [], "drawings": []}
    about = {"id": "u", "tag": "U", "sheet": sheet, "result": "", "option": None}
    slots = {slot: slot for slot in connected}
    return worker.ask(request, settings=settings.dumps(), connected=slots, **about | fields)


def new_streams(outcome):
    return {step[3]: step[2] for step in outcome["reply"]["steps"] if step[0] == "add"}


def test_another_packages_unit_gets_the_button_for_its_outlets(worker):
    pipette = Settings("pipette", {})
    assert [each["name"] for each in asked(worker, "actions", pipette)["reply"]["controls"]] == ["outlets"]
    assert new_streams(asked(worker, "action", pipette, action="outlets")) == {"U outlet": "MaterialStream"}


def test_the_outlets_are_those_that_the_settings_call_for_even_if_they_are_not_valid_yet(worker):
    entered = {"condenser": "none", "side_draws": [{}], "heaters": [{}, {"duty": 1e3}]}
    assert new_streams(asked(worker, "action", Settings("column", entered), action="outlets")) == {
        "U top": "MaterialStream",
        "U bottom": "MaterialStream",
        "U side draw 1": "MaterialStream",
        "U reboiler": "EnergyStream",
        "U heater duty 2": "EnergyStream",
    }


def test_a_button_that_no_longer_applies_is_refused(worker):
    outcome = asked(worker, "action", Settings("pipette", {}), ["outlet"], action="outlets")
    assert outcome["error"] == '"Add outlet streams" does not apply to this unit.'
