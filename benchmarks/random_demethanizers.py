"""Seeded random demethanizers. Nothing is screened: a seed gives one case, feasible or not."""

from typing import Any

import numpy as np

from thermo_adapters import PengRobinson, Stream

ALWAYS = ["nitrogen", "methane", "carbon dioxide", "ethane"]
HEAVIER = ["propane", "isobutane", "n-butane", "isopentane", "n-pentane"]


def random_demethanizer(seed: int) -> dict[str, Any]:
    """The settings of a unit: 4 to 9 components, 15 to 35 bar, one to three partly vaporised feeds.

    The feeds come in no order. Odd seeds have an external reflux, from residue gas to as rich as a
    separator's gas. Up to two side reboilers each take up to a quarter of a rough reboiler duty.
    """
    rng = np.random.default_rng(seed)
    names = ALWAYS + HEAVIER[: rng.integers(0, 6)]
    model, pressure = PengRobinson(names), rng.uniform(15e5, 35e5)

    def stream(flow: float, ngl: float, vapor_fraction: float, decay: float) -> Stream:
        shares = rng.uniform(0.5, 1.5, len(names) - 3) * decay ** np.arange(len(names) - 3)
        nitrogen, carbon_dioxide = rng.uniform(0.001, 0.06), rng.uniform(0.001, 0.025)
        z = [nitrogen, 1 - nitrogen - carbon_dioxide - ngl, carbon_dioxide, *(ngl * shares / shares.sum())]
        fractions = dict(zip(names, z, strict=True))
        return Stream(
            model, flow=flow, mole_fractions=fractions, pressure=pressure, vapor_fraction=vapor_fraction
        )

    feeds = [
        stream(rng.uniform(50, 500), rng.uniform(0.05, 0.55), rng.uniform(0.05, 0.9), rng.uniform(0.3, 0.7))
        for _ in range(rng.integers(1, 4))
    ]
    rough_duty = 5e3 * sum(feed.flow * (1 - feed.vapor_fraction) for feed in feeds)
    places = rng.choice(np.arange(1, 7), size=rng.integers(0, 3), replace=False)
    settings = {
        "pressure": pressure,
        "feeds": feeds,
        "light_key": "methane",
        "heavy_key": "ethane",
        "light_key_recovery": 1 - 10 ** rng.uniform(-3.3, -2),
        "heavy_key_recovery": 1 - 10 ** rng.uniform(-2.3, -0.8),
        "side_heaters": [
            {"stages_above_reboiler": int(place), "duty": rng.uniform(0.05, 0.25) * rough_duty}
            for place in places
        ],
    }
    if seed % 2 == 0:
        return settings | {"reflux_factor": rng.uniform(1.05, 1.6)}
    flow = rng.uniform(0.15, 0.7) * sum(feed.flow for feed in feeds)
    return settings | {
        "external_reflux": stream(flow, 10 ** rng.uniform(-2.5, -1), rng.uniform(0, 0.15), 0.25)
    }
