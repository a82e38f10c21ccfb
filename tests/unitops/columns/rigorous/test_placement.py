"""The feed stages with the least duty, against solving the column for every stage."""

import itertools
import json

import numpy as np
import pytest

import unitops as u
from thermo_adapters import Stream
from thermo_adapters.errors import Cancelled

SPECS = [u.Recovery("propane", "top", 0.97), u.Recovery("n-butane", "bottom", 0.97)]


def column(streams, stages, count=20, **keys):
    feeds = [u.Feed(stream, stage) for stream, stage in zip(streams, stages, strict=True)]
    return u.Column(stages=count, pressure=1.2e6, feeds=feeds, **{"specs": SPECS} | keys)


def least_of_all(streams, count, **keys):
    duties = {}
    for stages in itertools.product(range(2, count), repeat=len(streams)):
        if all(3 < stage < count - 2 for stage in stages) or len(streams) == 1:  # far off, failing is slow
            try:
                duties[stages] = column(streams, stages, count, **keys).solve().reboiler_duty
            except u.NoSolutionError:
                continue
    return min(duties.items(), key=lambda pair: pair[1])


@pytest.mark.parametrize("start", [2, 7, 19])
def test_one_feed_goes_to_the_best_stage_even_from_one_with_no_solution(ngl, start):
    stages, duty = least_of_all([ngl], 20, condenser="partial")
    result = column([ngl], [start], condenser="partial", place_feeds=True).solve()
    assert (result.feed_stages, result.reboiler_duty) == (stages, pytest.approx(duty))
    assert result.to_dict()["feed_stages"] == list(stages)
    assert "Best stage of feed 1" in str(result)


def test_two_feeds_given_in_the_wrong_order_go_to_the_best_pair_of_stages(lpg):
    rich, lean = (
        Stream(lpg.model, flows={"propane": z, "n-butane": 50 - z}, pressure=1.2e6, vapor_fraction=0)
        for z in (38, 12)
    )
    stages, duty = least_of_all([rich, lean], 18)
    result = column([rich, lean], [12, 6], 18, place_feeds=True).solve()
    assert (result.feed_stages, result.reboiler_duty) == (stages, pytest.approx(duty))


def test_the_curve_falls_towards_the_duty_of_a_pinch_and_each_point_is_the_best(lpg):
    result = column([lpg], [10], place_feeds=True, duty_curve=True).solve()
    curve = result.duty_curve
    assert (np.diff([at.reboiler_duty for at in curve]) < 0).all()
    for at in (curve[0], curve[4]):
        assert least_of_all([lpg], at.stages) == (at.feed_stages, pytest.approx(at.reboiler_duty))
    # The balances from a pinch at the feed to the bottom, as in Ponchon and Savarit's method.
    bottom, vapor = (
        result.outlets["bottom"],
        Stream.at(lpg.model, 1.0, lpg.y, pressure=1.2e6, vapor_fraction=1),
    )
    rising = bottom.flow * (lpg.x[0] - bottom.z[0]) / (lpg.y[0] - lpg.x[0])
    least = rising * vapor.enthalpy + bottom.enthalpy_flow - (rising + bottom.flow) * lpg.enthalpy
    assert curve[-1].stages == 40
    assert least < curve[-1].reboiler_duty < 1.01 * least
    assert "No solution was found for the next shorter column" in str(result)
    assert result.plots()[-1].title == "Duty against stages"
    assert json.loads(json.dumps(result.to_dict()))["duty_curve"][-1]["stages"] == 40


def test_a_curve_moves_the_side_equipment_in_proportion(lpg):
    def loop(scale):
        return {"pump_arounds": [u.PumpAround(1 + 4 * scale, 1 + 2 * scale, 30, -1e5)]}

    longest = column([lpg], [10], place_feeds=True, duty_curve=True, **loop(1)).solve().duty_curve[-1]
    direct = column([lpg], longest.feed_stages, 40, **loop(2)).solve()
    assert longest.reboiler_duty == pytest.approx(direct.reboiler_duty)


def test_specs_that_no_feed_stage_meets_are_explained(lpg):
    with pytest.raises(u.NoSolutionError, match="stages"):
        column([lpg], [3], 6, place_feeds=True).solve()


def test_the_search_can_be_cancelled(lpg):
    def cancel(task, share):
        if "fed on 11" in task or "fed on 9" in task:
            raise Cancelled("stopped")

    with pytest.raises(Cancelled):
        column([lpg], [10], place_feeds=True).solve(progress=cancel)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"place_feeds": True, "specs": [SPECS[0], u.RefluxRatio(2)]}, "leaves no duty to save"),
        ({"place_feeds": True, "reboiler": False, "specs": SPECS[:1]}, "has no reboiler"),
        ({"duty_curve": True}, "set place_feeds"),
        ({"duty_curve": True, "place_feeds": True, "murphree": [0.8] * 18}, "one value and no list"),
    ],
)
def test_a_mistake_is_named(lpg, keys, message):
    with pytest.raises(u.InputError, match=message):
        column([lpg], [10], **keys).solve()
