"""What a comparison says of two answers that both pass the audit."""

import numpy as np
import pytest

from flowsheets.dwsim.comparison import DWSIM, OURS, Answer, Audit, Comparison, Product
from unitops.mesh.problem import Profile


def answer(method, toluene_in_top, benzene_in_bottom, middle):
    """Of 50 mol/s of each, into products of 50 mol/s."""
    products = {
        "top": Product(353.0, {"benzene": 50 - toluene_in_top, "toluene": toluene_in_top}),
        "bottom": Product(384.0, {"benzene": benzene_in_bottom, "toluene": 50 - benzene_in_bottom}),
    }
    profile = Profile(np.array([353.0, middle, 384.0]), *[np.ones(3)] * 2, *[np.full((3, 2), 0.5)] * 2)
    return Answer(method, products, {}, profiles=[profile], audit=Audit(0.0, 0.0, 0.0))


@pytest.mark.parametrize(("impurities", "is_explained"), [((0.005, 0.012), True), ((0.012, 0.012), False)])
def test_an_open_balance_explains_a_moved_profile_only_if_it_covers_the_gap(impurities, is_explained):
    verdict = Comparison(answer(OURS, 0.008, 0.008, 368.0), answer(DWSIM, *impurities, 366.0)).verdict
    assert verdict.startswith("they differ by 2.00 K, and both pass the audit")
    assert ("0.0252 kmol/h by which DWSIM's miss a component's balance" in verdict) == is_explained
