"""A chain of the rigorous solver as the parameters of the `column` unit."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from thermo_adapters.arrays import FloatArray
from unitops.mesh.problem import Chain, Spec


def column_table(chain: Chain, specs: Iterable[Spec], names: Sequence[str]) -> dict[str, Any]:
    """In SI units, with a row for each feed, heater and draw. `names` are those of the components."""
    products: dict[str, dict[str, Any]] = {chain.top: {"product": "top"}, chain.bottom: {"product": "bottom"}}
    products |= {draw.name: {"product": "side_draw", "side_draw": k} for k, draw in enumerate(chain.draws, 1)}
    stages, trays = (
        chain.pressure.size,
        slice(chain.condenser != "none", chain.pressure.size - chain.reboiler),
    )
    table: dict[str, Any] = {
        "stages": stages,
        "condenser": chain.condenser,
        "reboiler": chain.reboiler,
        **_pressures(chain.pressure),
        "feeds": [{"stage": feed.stage + 1} for feed in chain.feeds],
        "specs": [_spec(spec, products, names) for spec in specs],
    }
    efficiencies = np.broadcast_to(chain.murphree, stages)[trays].tolist()
    if set(efficiencies) - {1.0}:
        table["murphree"] = efficiencies if len(set(efficiencies)) > 1 else efficiencies[0]
    optional = {
        "heaters": [{"stage": stage + 1, "duty": duty} for stage, duty in chain.heaters.items()],
        "side_draws": [
            {"stage": draw.stage + 1, "phase": draw.phase}
            | ({} if draw.flow is None else {"flow": draw.flow})
            for draw in chain.draws
        ],
        "subcooling": chain.subcooling,
    }
    return table | {key: value for key, value in optional.items() if value}


def _pressures(pressure: FloatArray) -> dict[str, Any]:
    top, drop = float(pressure[0]), float(pressure[-1] - pressure[0])
    if drop < 0 or not np.allclose(pressure, np.linspace(top, top + drop, pressure.size), rtol=1e-9, atol=0):
        return {"pressure": pressure.tolist()}
    return {"pressure": top} | ({"pressure_drop": drop} if drop else {})


def _spec(spec: Spec, products: Mapping[str, Mapping[str, Any]], names: Sequence[str]) -> dict[str, Any]:
    def named(group: Sequence[int]) -> str | list[str]:
        return names[group[0]] if len(group) == 1 else [names[i] for i in group]

    row: dict[str, Any] = {"kind": spec.kind, "value": float(spec.value)}
    if spec.kind == "temperature":
        return row | {"stage": spec.stage + 1}
    if spec.kind in ("reflux_ratio", "boilup_ratio", "condenser_duty", "reboiler_duty"):
        return row
    if spec.kind == "mass_flow":
        row = {"kind": "flow", "value": f"{float(spec.value)!r} kg/s"}
    row |= products[spec.product]
    if spec.components:
        row["component"] = named(spec.components)
    if spec.others:
        row |= {"to": named(spec.others), "basis": spec.basis}
    return row
