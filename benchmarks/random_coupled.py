"""Seeded random coupled demethanizers. Nothing is screened: a seed gives one case, feasible or not."""

from typing import Any

import numpy as np

from thermo_adapters import PengRobinson, SoaveRedlichKwong, Stream

PRODUCTS = ["methane", "ethylene", "ethane", "propylene", "propane", "n-butane"]
ABSORBENTS = [
    {"propane": 1.0},
    {"n-butane": 1.0},
    {"propylene": 0.6, "propane": 0.4},
    {"propane": 0.7, "n-butane": 0.3},
    {"n-pentane": 1.0},
]


def random_coupled(seed: int) -> dict[str, Any]:
    """The settings of a unit: olefin gas with 2 to 35% of methane, at 18 to 35 bar, in 12 to 40 stages.

    Two thirds have hydrogen, up to 18%, and half have nitrogen. Half of the feeds are parted in a drum first.
    Each kind of spec on the tail gas and on the bottom is as likely as another.
    """
    rng = np.random.default_rng(seed)

    def spread(low: float, high: float) -> float:
        """Evenly in the logarithm."""
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    shares = [
        spread(0.02, 0.35),
        *rng.uniform([0.3, 0.005, 0.08, 0.005, 0.005], [0.55, 0.1, 0.35, 0.05, 0.06]),
    ]
    flows = dict(zip(PRODUCTS, 500 * np.array(shares), strict=True))
    for gas, chance, most in ("hydrogen", 2 / 3, 0.18), ("nitrogen", 0.5, 0.03):
        if rng.random() < chance:
            flows[gas] = 500 * spread(0.002, most)
    absorbent = ABSORBENTS[rng.integers(len(ABSORBENTS))]
    model = (PengRobinson, SoaveRedlichKwong)[rng.integers(2)](list(flows | absorbent), default_kij=0)
    pressure, stages = rng.uniform(18e5, 35e5), int(rng.integers(12, 41))
    feed = Stream(model, flows=flows, pressure=pressure, temperature=rng.uniform(233, 283))
    parts = [part for part in feed.phases() if part.flow > 0] if rng.random() < 0.5 else [feed]
    places = np.sort(rng.integers(3, stages // 2 + 1, len(parts)))
    methane, ethylene = flows["methane"], flows["ethylene"]
    gases = methane + flows.get("hydrogen", 0) + flows.get("nitrogen", 0)
    tail_gas_specs = [
        {"heavy_key_loss": ethylene * spread(3e-4, 0.02)},
        {"heavy_key_recovery": 1 - spread(3e-4, 0.02)},
        {"tail_gas_heavy_key_fraction": spread(1e-3, 0.05)},
        {"absorbent_flow": gases * spread(0.5, 5)},
    ]
    bottom_specs = [
        {"light_key_in_bottom": methane * spread(2e-4, 0.02)},
        {"light_key_recovery": 1 - spread(2e-4, 0.02)},
        {"bottom_light_key_fraction": spread(2e-5, 2e-3)},
        {"downstream_recovery": 1 - spread(1e-3, 0.02), "downstream_vent_fraction": rng.uniform(0.03, 0.2)},
    ]
    return {
        "stages": stages,
        "pressure": pressure,
        "feeds": [{"stream": part, "stage": int(stage)} for part, stage in zip(parts, places, strict=True)],
        "absorber_stages": int(rng.integers(5, 21)),
        "absorber_pressure": pressure - rng.uniform(0.3e5, 2e5),
        "absorbent": Stream(model, flow=1e4, mole_fractions=absorbent, temperature=300, pressure=pressure),
        "absorbent_temperature": rng.uniform(228, 258),
        "light_key": "methane",
        "heavy_key": "ethylene",
        "overhead_heavy_key_fraction": rng.uniform(0.05, 0.65),
        **tail_gas_specs[rng.integers(4)],
        **bottom_specs[rng.integers(4)],
    }
