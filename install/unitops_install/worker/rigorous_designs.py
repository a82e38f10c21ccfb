"""Each kind of design as rigorous columns, in the tables that `sheet_equipment` takes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from unitops.contract import slot
from unitops.costs.parameters import SiteParameters
from unitops.demethanizers.coupled.optimum import design_at
from unitops.demethanizers.coupled.task import Task
from unitops.mesh.solution import Solution
from unitops_install.worker.column_tables import column_table
from unitops_install.worker.recent_results import Solved

_OWN = "@"


class Network(NamedTuple):
    """`units` are by name. A stream is the design's `own` or a new one. `prefix` leads each new tag."""

    units: dict[str, dict[str, Any]]
    prefix: str = ""
    warnings: Sequence[str] = ()


def own(name: str) -> str:
    """What the tables call the stream on a slot of the design."""
    return _OWN + name


def slot_of(stream: str) -> str | None:
    """The inverse of `own`, and None for any other stream."""
    return stream.removeprefix(_OWN) if stream.startswith(_OWN) else None


def _column(table: dict[str, Any], feeds: Sequence[str], **outlets: str) -> dict[str, Any]:
    rows = [row | {"stream": stream} for row, stream in zip(table["feeds"], feeds, strict=True)]
    return {"type": "column", **table, "feeds": rows, **outlets}


def _same_outlets(solved: Solved) -> dict[str, str]:
    """Those of the design's that a column has too."""
    names = ("top", "bottom", "condenser_energy", "reboiler_energy")
    return {name: own(name) for name in names if name in {**solved.result.outlets, **solved.result.energy}}


def by_its_result(solved: Solved, option: int | None) -> Network:
    """A result's `column()` takes the unit's material inlets, in their order, and its heaters in theirs."""
    unit, inlets, result = solved
    column = result.column()  # type: ignore[attr-defined]
    table = column.parameters.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    for row, spec in zip(table.get("specs", ()), column.parameters.specs, strict=True):
        row["kind"] = spec.kind
    slots = [socket.slot for socket in unit.sockets]
    for number, row in enumerate(table.get("heaters", ())):
        if slot("heater_supplies", number) in inlets:
            row |= {"duty": None, "energy": own(slot("heater_supplies", number))}
        elif slot("heater_duties", number) in slots:
            row["energy"] = own(slot("heater_duties", number))
    feeds = [own(s.slot) for s in unit.sockets if s.slot in inlets and not s.port.is_energy]
    outlets = {name: stream for name, stream in _same_outlets(solved).items() if name in _slots(column)}
    return Network({"column": _column(table, feeds, **outlets)})


def _slots(unit: Any) -> list[str]:
    return [socket.slot for socket in unit.sockets]


def shortcut(solved: Solved, option: int | None) -> Network:
    """Its stages and feed stage, with the specs that the user gave it. The solver finds the reflux."""
    p, design = solved.unit.parameters, solved.result
    asked = (
        ("recovery", p.light_key, "top", p.light_key_recovery),
        ("mole_fraction", p.light_key, "bottom", p.bottom_light_key_fraction),
        ("recovery", p.heavy_key, "bottom", p.heavy_key_recovery),
        ("mole_fraction", p.heavy_key, "top", p.top_heavy_key_fraction),
    )
    keys = ("kind", "component", "product", "value")
    table = {
        "stages": design.stages,  # type: ignore[attr-defined]
        "condenser": p.condenser,
        "reboiler": True,
        "pressure": design.outlets["top"].pressure,
        "feeds": [{"stage": design.feed_stage}],  # type: ignore[attr-defined]
        "specs": [dict(zip(keys, spec, strict=True)) for spec in asked if spec[-1] is not None],
    }
    return Network({"column": _column(table, [own("feed")], **_same_outlets(solved))})


def designed(solved: Solved, option: int | None) -> Network:
    """A conditioner does what the unit did to its feed."""
    p, feed = solved.unit.parameters, solved.inlets["feed"]
    problem = solved.result.solution.problem  # type: ignore[attr-defined]
    table = column_table(problem.chains[0], problem.specs, problem.model.names)
    units, fed = {}, own("feed")
    if p.feed_vapor_fraction is not None or feed.pressure != p.pressure:
        site = p.model_dump(mode="json", include=set(SiteParameters.model_fields), exclude_unset=True)
        target = {"pressure": p.pressure, "vapor_fraction": p.feed_vapor_fraction}
        units["conditioner"] = {"type": "conditioner", "inlet": fed, "outlet": "feed", **target, **site}
        fed = "feed"
    return Network(units | {"column": _column(table, [fed], **_same_outlets(solved))})


def coupled(solved: Solved, option: int | None) -> Network:
    """Both columns at the design's absorbent flow, with a recycle that starts from the rigorous answer."""
    p, supply, result = solved.unit.parameters, solved.inlets["absorbent"], solved.result
    task = Task(p, solved.inlets.rows("feeds"), supply)
    known = result.details if isinstance(result.details, Solution) else None  # type: ignore[attr-defined]
    fraction = result.overhead_heavy_key_fraction  # type: ignore[attr-defined]
    point = design_at(task, "rigorous", fraction, known).operation
    (demethanizer, absorber), names, rich = point.details.problem.chains, supply.model.names, point.rich
    specs = [spec for spec in point.details.problem.specs if spec.product != "tail_gas"]
    rows = [row.model_dump(exclude_defaults=True) for row in p.feeds] + [{"stage": p.return_stage}]
    feeds = [*(own(slot("feeds", row)) for row in range(len(p.feeds))), "rich returned"]
    duties = {name: own(name) for name in ("condenser_energy", "reboiler_energy")}
    washing = column_table(absorber, [], names) | {"feeds": [{"stage": 1}, {"stage": p.absorber_stages}]}
    branches = [{"stream": "absorbent", "flow": point.absorbent.flow}, {"stream": own("spare_absorbent")}]
    units: dict[str, dict[str, Any]] = {
        "splitter": {"type": "splitter", "inlet": own("absorbent"), "outlets": branches},
        "cooler": {
            "type": "heater",
            "cools": True,
            "inlet": "absorbent",
            "outlet": "lean",
            "energy": own("cooler_energy"),
            "temperature": p.absorbent_temperature,
            "pressure_drop": supply.pressure - p.absorber_pressure,
        },
        "demethanizer": _column(
            column_table(demethanizer, specs, names) | {"feeds": rows},
            feeds,
            top="overhead",
            bottom=own("bottom"),
            **duties,
        ),
        "absorber": _column(washing, ["lean", "overhead"], top=own("tail_gas"), bottom="rich"),
        "pump": {
            "type": "pump",
            "inlet": "rich",
            "outlet": "rich pumped",
            "pressure": p.pressure,
            "efficiency": p.pump_efficiency,
        },
        "recycle": {
            "type": "recycle",
            "inlet": "rich pumped",
            "outlet": "rich returned",
            "start": rich.flashed(pressure=p.pressure, enthalpy=rich.enthalpy + point.pump_power / rich.flow),
        },
    }
    note = "The splitter fixes the absorbent's flow at the design's, so the tail gas has no spec of its own."
    return Network(units, warnings=[note] * (p.absorbent_flow is None))
