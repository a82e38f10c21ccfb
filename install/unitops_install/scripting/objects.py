"""The streams and units of a DWSIM flowsheet, as typed objects in SI units."""

from collections.abc import Mapping
from typing import Any, Protocol

from thermo_adapters.composition import read_composition
from thermo_adapters.errors import InputError, NoSolutionError, Problem, did_you_mean
from thermo_adapters.models.protocol import PropertyModel
from thermo_adapters.quantities.conversion import to_si
from thermo_adapters.stream import Stream, read_conditions
from unitops.display import Table
from unitops_install import runtime
from unitops_install.emit import COLUMN_SOLVER
from unitops_install.names import respelled
from unitops_install.palette import key_of
from unitops_install.runtime import Net, doubles, net
from unitops_install.scripting import own_units
from unitops_install.stream_phases import Phase
from unitops_install.worker.measures import KILO
from unitops_install.worker.results import read_tables
from unitops_install.worker.settings import read_saved

# A stream whose vapour fraction moves by more than _JUMP within _STEP (K) is ill defined by T and P.
_STEP, _JUMP = 0.05, 0.005

_PLACES = {2: "vapor", 3: "liquid", 4: "liquid"}  # in a stream's Phases


class Owner(Protocol):
    """What an object needs of the `DwsimFlowsheet` that holds it."""

    components: tuple[str, ...]
    _is_solved: bool

    @property
    def _compounds(self) -> tuple[str, ...]: ...

    @property
    def _component_list(self) -> PropertyModel: ...

    def _changed(self) -> None: ...


class DwsimObject:
    """`native` is DWSIM's own object, through pythonnet, for whatever this class does not cover."""

    def __init__(self, flowsheet: Owner, native: Net) -> None:
        self._flowsheet = flowsheet
        self._suffix = ""  # which the flowsheet gives it, where its tag is not its own
        self.native = native

    @property
    def name(self) -> str:
        """Its tag on the drawing. Of streams, or of units, that share one, the second is "tag (2)"."""
        return str(self.native.GraphicObject.Tag) + self._suffix

    def properties(self) -> list[str]:
        """The names that `get_property`, `set_property` and an Adjust take."""
        return list(self.native.GetProperties(net("DWSIM.Interfaces.Enums").PropertyType.ALL))

    def get_property(self, name: str) -> float | str | None:
        """One of DWSIM's properties, in DWSIM's SI, which has kW for duties."""
        return self.native.GetPropertyValue(self._property(name), None)

    def set_property(self, name: str, value: float | str) -> None:
        """Change one of DWSIM's properties, in DWSIM's SI, which has kW for duties."""
        try:
            self.native.SetPropertyValue(self._property(name), _boxed(value), None)
        except net("System").Exception as error:
            raise InputError(Problem(self.name, error.GetBaseException().Message)) from None
        self._flowsheet._changed()

    def _property(self, name: str) -> str:
        known = self.properties()
        if name not in known:
            hint = did_you_mean(name, known) or " properties() lists them."
            raise InputError(Problem(self.name, f'it has no property "{name}".{hint}'))
        return name

    def _solved(self) -> Net:
        if not (self._flowsheet._is_solved and self.native.GraphicObject.Calculated):
            raise NoSolutionError(f"{self.name} has no results, because the flowsheet is not solved.")
        return self.native

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"


class DwsimStream(DwsimObject):
    """A material stream. Its values can be read once the flowsheet is solved."""

    def set(
        self,
        *,
        flows: Mapping[str, object] | None = None,
        flow: object = None,
        mole_fractions: Mapping[str, object] | None = None,
        mass_fractions: Mapping[str, object] | None = None,
        temperature: object = None,
        pressure: object = None,
        vapor_fraction: object = None,
    ) -> None:
        """Define the stream with the keywords of `Stream`: its contents, its conditions, or both."""
        contents = {"flow": flow, "mole_fractions": mole_fractions, "mass_fractions": mass_fractions}
        state = {"temperature": temperature, "pressure": pressure, "vapor_fraction": vapor_fraction}
        has_contents = flows is not None or any(value is not None for value in contents.values())
        has_state = any(value is not None for value in state.values())
        try:
            conditions = read_conditions(**state) if has_state else {}
            if has_contents:
                total, z = read_composition(self._flowsheet._component_list, flows=flows, **contents)  # type: ignore[arg-type]
                self._write_contents(total, z.tolist())
        except InputError as error:
            raise error.within(self.name) from None
        if conditions:
            self._write_conditions(conditions)

    def copy_from(self, stream: Stream) -> None:
        """Define the stream as one of ours. DWSIM flashes it again with its own property package."""
        vocabulary = self._flowsheet._component_list
        z = [0.0] * len(vocabulary.names)
        for name, fraction in zip(stream.model.names, stream.z.tolist(), strict=True):
            if fraction:
                z[vocabulary.index(name)] = fraction
        self._write_contents(stream.flow, z)
        if _is_narrow_boiling(stream):
            self._write_conditions({"pressure": stream.pressure, "vapor_fraction": stream.vapor_fraction})
        else:
            self._write_conditions({"pressure": stream.pressure, "temperature": stream.temperature})

    def _write_contents(self, flow: float, z: list[float]) -> None:
        self.native.SetOverallComposition(doubles(z))
        self.native.CalcOverallCompMassFractions()
        masses = self._flowsheet._component_list.molar_masses
        self.native.Phases[0].Properties.molecularWeight = float(masses @ z) * KILO
        self.native.SetMolarFlow(float(flow))
        self._flowsheet._changed()

    def _write_conditions(self, conditions: Mapping[str, float]) -> None:
        kinds = net("DWSIM.Interfaces.Enums").StreamSpec
        if "temperature" in conditions:
            self.native.SetTemperature(conditions["temperature"])
        if "pressure" in conditions:
            self.native.SetPressure(conditions["pressure"])
        if "vapor_fraction" in conditions:
            self.native.Phases[2].Properties.molarfraction = conditions["vapor_fraction"]
            by_pressure = "pressure" in conditions
            kind = kinds.Pressure_and_VaporFraction if by_pressure else kinds.Temperature_and_VaporFraction
        else:
            kind = kinds.Temperature_and_Pressure
        self.native.SpecType = kind
        self._flowsheet._changed()

    @property
    def temperature(self) -> float:
        return float(self._solved().GetTemperature())

    @property
    def pressure(self) -> float:
        return float(self._solved().GetPressure())

    @property
    def vapor_fraction(self) -> float:
        return float(self._solved().Phases[2].Properties.molarfraction or 0.0)

    @property
    def flow(self) -> float:
        return float(self._solved().GetMolarFlow())

    @property
    def mass_flow(self) -> float:
        return float(self._solved().GetMassFlow())

    @property
    def flows(self) -> dict[str, float]:
        """Mol/s of each of the flowsheet's `components`."""
        flow, fractions = self.flow, self.native.GetOverallComposition()
        return {
            name: flow * z if flow else 0.0
            for name, z in zip(self._flowsheet.components, fractions, strict=True)
        }

    def to_dict(self) -> dict[str, Any]:
        """The stream as a result file holds it."""
        keys = ("temperature", "pressure", "vapor_fraction", "flow", "flows")
        record = {key: getattr(self, key) for key in keys}
        if len(liquids := [phase for phase in phases_of(self) if phase.kind == "liquid"]) > 1:
            parts = [(self.flow * liquid.share, liquid.x) for liquid in liquids]
            names = self._flowsheet.components
            record["liquids"] = [
                {"flow": flow, "flows": {name: flow * each for name, each in zip(names, x, strict=True)}}
                for flow, x in parts
            ]
        return record


def phases_of(stream: DwsimStream) -> list[Phase]:
    """Its vapour and its liquids, the lightest first."""
    present = [(kind, stream.native.Phases[place]) for place, kind in _PLACES.items()]
    present = [(kind, phase) for kind, phase in present if (phase.Properties.molarfraction or 0.0) > 0]
    return [
        Phase(kind, phase.Properties.molarfraction, [c.MoleFraction or 0.0 for c in phase.Compounds.Values])
        for kind, phase in sorted(present, key=lambda pair: pair[1].Properties.density or 0.0)
    ]


class DwsimEnergyStream(DwsimObject):
    """Heat or work, positive in the direction in which the stream is drawn."""

    def set(self, duty: object) -> None:
        try:
            self.native.EnergyFlow = to_si(duty, "power") / KILO
        except InputError as error:
            raise error.within(f"{self.name}.duty") from None
        self._flowsheet._changed()

    @property
    def duty(self) -> float:
        return float(self._solved().EnergyFlow or 0.0) * KILO


class DwsimUnit(DwsimObject):
    """A unit operation or a logical block: one of DWSIM's, or one of ours."""

    def configure(self, **members: float | bool | str) -> None:
        """Set members of DWSIM's own class, in DWSIM's SI. A choice is given by its name."""
        known = {member.Name: member for member in self.native.GetType().GetProperties() if member.CanWrite}
        for name, value in members.items():
            place = f"{self.name}.{name}"
            if name not in known:
                raise InputError(Problem(place, f"there is no such setting.{did_you_mean(name, known)}"))
            if name == "SolvingMethodName" and value == COLUMN_SOLVER and (why := why_not_our_solver(self)):
                raise InputError(Problem(place, why))
            setattr(self.native, name, _as_member(known[name].PropertyType, value, place))
        self._flowsheet._changed()

    def result(self) -> dict[str, Any]:
        """The results of one of our units, as a result file holds them."""
        return {"type": self.unit_type, **self._saved_result()["values"]}

    def tables(self) -> list[Table]:
        """The results of one of our units, as tables."""
        return read_tables(self._saved_result())

    def _saved_result(self) -> Any:
        if self.unit_type is None:
            raise InputError(Problem(self.name, "this is one of DWSIM's units. Read it with get_property."))
        text = own_units.saved_text(self._solved(), "UnitOpsResult")
        spellings = dict(zip(self._flowsheet._compounds, self._flowsheet.components, strict=True))
        return respelled(read_saved(text), spellings)

    @property
    def unit_type(self) -> str | None:
        """The `type` of one of our units, or None for any other."""
        prefix, key = key_of(""), str(self.native.ComponentDescription)
        return key.removeprefix(prefix) if key.startswith(prefix) else None

    @property
    def mass_imbalance(self) -> float:
        """DWSIM's own balance round the unit, in less out, in kg/s."""
        return float(self._solved().GetMassBalanceResidual())

    @property
    def energy_imbalance(self) -> float:
        """DWSIM's own balance, in less out, in W. It counts only duties that have an energy stream."""
        return -float(self._solved().GetEnergyBalanceResidual()) * KILO


def why_not_our_solver(unit: DwsimUnit) -> str:
    """Why DWSIM would run a solver of its own where ours is chosen, or nothing if it would run ours."""
    if str(unit.native.GraphicObject.ObjectType) != "AbsorptionColumn":
        return runtime.load().why_no_column_solver
    cure = (
        "We have no liquid-liquid extractor."
        if str(unit.native.OperationMode) == "Extractor"
        else 'Put "Column (unitops)" in its place.'
    )
    return f'DWSIM ignores "{COLUMN_SOLVER}" in an absorption column, and runs Naphtali-Sandholm. {cure}'


def ignored_solver_warning(unit: DwsimUnit) -> str:
    """Nothing, unless our solver is chosen where DWSIM ignores it."""
    is_chosen = getattr(unit.native, "SolvingMethodName", "") == COLUMN_SOLVER
    return why_not_our_solver(unit) if is_chosen else ""


def _is_narrow_boiling(stream: Stream) -> bool:
    if not 0 < stream.vapor_fraction < 1 and (stream.x == stream.y).all() and stream.z.max() < 1:
        return False
    neighbours = (
        stream.flashed(temperature=stream.temperature + step, pressure=stream.pressure)
        for step in (-_STEP, _STEP)
    )
    return any(abs(other.vapor_fraction - stream.vapor_fraction) > _JUMP for other in neighbours)


def _boxed(value: float | str) -> Net:
    """DWSIM cannot read a Python number that is passed as an Object."""
    return value if isinstance(value, str) else net("System").Double(float(value))


def _as_member(kind: Net, value: float | bool | str, place: str) -> Net:
    system = net("System")
    kind = system.Nullable.GetUnderlyingType(kind) or kind
    if kind.IsEnum:
        choices = list(system.Enum.GetNames(kind))
        if value not in choices:
            raise InputError(Problem(place, f"{value!r} is not one of {', '.join(choices)}."))
        return system.Enum.Parse(kind, value)
    accepted = {"Double": (float, int), "Int32": (int,), "Boolean": (bool,), "String": (str,)}.get(kind.Name)
    if accepted is None:
        raise InputError(Problem(place, f"it is a {kind.Name}. Set it on the unit's `native` object."))
    if not isinstance(value, accepted) or isinstance(value, bool) != (bool in accepted):
        raise InputError(Problem(place, f"{value!r} is not a {accepted[0].__name__}."))
    return accepted[0](value)
