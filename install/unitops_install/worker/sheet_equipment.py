"""Units, given as the tables of a case file, added to a `Plan`. Plain equipment becomes DWSIM's own.

Besides its keys in a case file, a `heater` says whether it `cools`, and a `flash_drum` whether it holds
`two_liquids`. A `recycle` has an `inlet`, an `outlet` and the stream to `start` from.
"""

from collections.abc import Callable, Mapping
from typing import Any

from thermo_adapters.quantities.conversion import to_si
from unitops.contract.ports import split_settings
from unitops.registry import unit_class
from unitops_install import builtin_members
from unitops_install.slots import Slot
from unitops_install.worker.outlets import add_outlets
from unitops_install.worker.sheet_plan import ENERGY, MATERIAL, Plan
from unitops_install.worker.streams import as_message

Table = Mapping[str, Any]

_RECYCLE_TOLERANCE = 1e-5  # of the stream's flow


class Builder:
    """`stream(name, kind)` gives the ID of a stream that a table names. `like` has the property package."""

    def __init__(self, plan: Plan, like: str, stream: Callable[[str, str], str]) -> None:
        self.plan, self._like, self._stream = plan, like, stream

    def add(self, tag: str, table: Table) -> str:
        return _EQUIPMENT.get(table["type"], Builder._ours)(self, tag, table)

    def _ours(self, tag: str, table: Table) -> str:
        """Every outlet and duty gets a stream, or DWSIM's balance round the unit would miss it."""
        kind, settings = unit_class(table["type"]), {key: table[key] for key in table if key != "type"}
        unit = kind(**settings)
        key = self.plan.add_ours(tag, table["type"], split_settings(kind.ports, settings)[0], self._like)
        for socket in unit.sockets:
            if name := unit.connections.get(socket.slot):
                stream = self._stream(name, ENERGY if socket.port.is_energy else MATERIAL)
                self.plan.attach(key, socket.slot, stream)
        unnamed = [s for s in unit.sockets if not s.port.is_inlet and s.slot not in unit.connections]
        add_outlets(self.plan, key, table["type"], [Slot(socket.port, socket.row) for socket in unnamed])
        return key

    def _block(self, tag: str, kind: str, inlets: list[str], outlets: list[str], **members: Any) -> str:
        key = self.plan.add(tag, kind, self._like, **members)
        for port, name in enumerate(inlets):
            self.plan.connect(self._stream(name, MATERIAL), key, 0, port)
        for port, name in enumerate(outlets):
            self.plan.connect(key, self._stream(name, MATERIAL), port, 0)
        return key

    def _with_energy(self, tag: str, kind: str, table: Table, **members: Any) -> str:
        key = self._block(tag, kind, [table["inlet"]], [table["outlet"]], **members)
        if "energy" in table:
            energy = self._stream(table["energy"], ENERGY)
        else:
            energy = self.plan.add(f"{tag} {'duty' if kind in ('Heater', 'Cooler') else 'power'}", ENERGY)
        if kind in ("Cooler", "Expander"):
            self.plan.connect(key, energy, -1, 0)
        else:
            self.plan.connect(energy, key, 0, 1)
        return key

    def _valve(self, tag: str, table: Table) -> str:
        members = builtin_members.valve(to_si(table["pressure"], "pressure"))
        return self._block(tag, "Valve", [table["inlet"]], [table["outlet"]], **members)

    def _machine(self, tag: str, table: Table) -> str:
        members_of = builtin_members.pump if table["type"] == "pump" else builtin_members.machine
        members = members_of(to_si(table["pressure"], "pressure"), table["efficiency"])
        return self._with_energy(tag, table["type"].capitalize(), table, **members)

    def _heater(self, tag: str, table: Table) -> str:
        temperature = to_si(table["temperature"], "temperature") if "temperature" in table else None
        members = builtin_members.outlet_state(temperature, table.get("vapor_fraction"))
        members["DeltaP"] = table.get("pressure_drop", 0.0)
        return self._with_energy(tag, "Cooler" if table["cools"] else "Heater", table, **members)

    def _drum(self, tag: str, table: Table) -> str:
        """DWSIM's separator always parts two liquids, so they are then mixed again."""
        liquids = [table["liquid"]]
        if table["two_liquids"]:
            liquids = [f"{table['liquid']} {which}" for which in ("light", "heavy")]
            self._mixer(f"{tag} liquid mixer", {"inlets": liquids, "outlet": table["liquid"]})
        key = self._block(tag, "Vessel", [table["inlet"]], [table["vapor"], *liquids])
        self.plan.assign_if_there(key, CalculationMode="Adiabatic")  # DWSIM 8's has no modes
        return key

    def _mixer(self, tag: str, table: Table) -> str:
        return self._block(tag, "NodeIn", table["inlets"], [table["outlet"]], PressureCalculation="Minimum")

    def _splitter(self, tag: str, table: Table) -> str:
        """A molar flow, and the rest."""
        taken, rest = table["outlets"]
        members = {"OperationMode": "StreamMoleFlowSpec", "StreamFlowSpec": taken["flow"]}
        return self._block(tag, "NodeOut", [table["inlet"]], [taken["stream"], rest["stream"]], **members)

    def _recycle(self, tag: str, table: Table) -> str:
        start = table["start"]
        self.plan.set_state(self._stream(table["outlet"], MATERIAL), as_message(start), start.model.names)
        members = builtin_members.recycle(_RECYCLE_TOLERANCE, start.flow * start.molar_mass)
        return self._block(tag, "OT_Recycle", [table["inlet"]], [table["outlet"]], **members)


_EQUIPMENT: dict[str, Callable[[Builder, str, Table], str]] = {
    "compressor": Builder._machine,
    "expander": Builder._machine,
    "flash_drum": Builder._drum,
    "heater": Builder._heater,
    "mixer": Builder._mixer,
    "pump": Builder._machine,
    "recycle": Builder._recycle,
    "splitter": Builder._splitter,
    "valve": Builder._valve,
}
