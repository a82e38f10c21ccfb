"""A DWSIM flowsheet, built, solved and read from Python."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeVar

from thermo_adapters.errors import InputError, NoSolutionError, Problem, did_you_mean
from thermo_adapters.interrupts import interruptible
from thermo_adapters.models.cubic import PengRobinson
from thermo_adapters.models.protocol import PropertyModel
from thermo_adapters.stream import Stream
from unitops.contract import UnitOperation
from unitops_install import runtime
from unitops_install.locate import find_dwsim
from unitops_install.names import unused_name
from unitops_install.runtime import Net, concrete, net
from unitops_install.scripting import compounds, files, graph, logical, own_units, windowless
from unitops_install.scripting.objects import (
    DwsimEnergyStream,
    DwsimObject,
    DwsimStream,
    DwsimUnit,
    ignored_solver_warning,
)

Folder = str | os.PathLike[str] | None
_Kind = TypeVar("_Kind", bound=DwsimObject)

_STREAM_CLASSES: dict[str, type[DwsimObject]] = {
    "MaterialStream": DwsimStream,
    "EnergyStream": DwsimEnergyStream,
}
# The names that DWSIM's palette shows, where its ObjectType has another.
_OBJECT_TYPES = {"Mixer": "NodeIn", "Splitter": "NodeOut", "Separator": "Vessel"}


class DwsimFlowsheet:
    """A flowsheet in DWSIM's own engine, with no window. Make one with `create`, `from_model` or `open`.

    `dwsim` is DWSIM's folder, which is searched for if it is not given. `native` is DWSIM's own
    flowsheet object, through pythonnet.
    """

    def __init__(self, dwsim: Folder = None) -> None:
        self._engine = runtime.load(None if dwsim is None else find_dwsim(dwsim))
        self.native: Net = windowless.new_flowsheet(self._engine)
        own_units.offer_units(self._engine, self.native)
        self.components: tuple[str, ...] = ()
        self.warnings: tuple[str, ...] = ()  # what DWSIM logged as such in the last solve
        self._model_warnings: list[str] = []
        self._is_solved = False
        self._extra = files.ExtraContent()
        self._added: list[str] = []  # IDs

    @classmethod
    @interruptible
    def create(cls, components: Sequence[str], package: str, *, dwsim: Folder = None) -> Self:
        """An empty flowsheet with DWSIM's own constants and one of its property packages."""
        sheet = cls(dwsim)
        compounds.select_compounds(sheet.native, components)
        compounds.add_package(sheet.native, package)
        sheet.components = tuple(components)
        return sheet

    @classmethod
    @interruptible
    def from_model(cls, model: PropertyModel, *, dwsim: Folder = None) -> Self:
        """An empty flowsheet with the equation, constants and binary parameters of one of our models."""
        sheet = cls(dwsim)
        sheet._model_warnings = compounds.write_model(sheet.native, model)
        sheet.components = model.names
        return sheet

    @classmethod
    @interruptible
    def open(cls, path: str | os.PathLike[str], *, scripts: bool = False, dwsim: Folder = None) -> Self:
        """A saved flowsheet. The scripts that it links to events are run only with `scripts`."""
        sheet = cls(dwsim)
        sheet._extra = files.load(sheet.native, Path(path), scripts=scripts)
        sheet.components = sheet._compounds
        sheet._is_solved = True  # each object says for itself whether it was saved with results
        return sheet

    @property
    def version(self) -> str:
        """DWSIM's version."""
        return self._engine.version

    @property
    def streams(self) -> dict[str, DwsimStream]:
        return self._all(DwsimStream)

    @property
    def energy_streams(self) -> dict[str, DwsimEnergyStream]:
        return self._all(DwsimEnergyStream)

    @property
    def units(self) -> dict[str, DwsimUnit]:
        return self._all(DwsimUnit)

    @interruptible
    def add_stream(self, name: str, like: Stream | None = None, **definition: Any) -> DwsimStream:
        """A material stream. Define an inlet with the keywords of `Stream`, or `like` one of ours."""
        with self._all_or_nothing():
            stream = DwsimStream(self, self._add("MaterialStream", name))
            if like is not None:
                stream.copy_from(like)
            stream.set(**definition)
        return stream

    @interruptible
    def add_energy_stream(self, name: str, duty: object = 0.0) -> DwsimEnergyStream:
        with self._all_or_nothing():
            stream = DwsimEnergyStream(self, self._add("EnergyStream", name))
            stream.set(duty)
        return stream

    @interruptible
    def add_unit(
        self, name: str, unit: UnitOperation, connections: Mapping[str, str] | None = None
    ) -> DwsimUnit:
        """One of our units. It names its streams as a case file does, or `connections` does by slot.

        A stream that does not exist yet is created.
        """
        self._require_free(name)
        streams = dict(unit.connections if connections is None else connections)
        try:
            key, settings, ports = own_units.prepare(unit, streams, self._component_list)
        except InputError as error:
            raise error.within(name) from None
        with self._all_or_nothing():
            added = DwsimUnit(self, own_units.new_unit(self.native, key, name))
            self._register(name)
            added.native.SetPropertyValue("Parameters", settings, None)
            for socket, index in ports:
                stream = streams[socket.slot]
                if not self._has(stream):
                    (self.add_energy_stream if socket.port.is_energy else self.add_stream)(stream)
                self.connect(*((stream, name) if socket.port.is_inlet else (name, stream)), port=index)
        return added

    @interruptible
    def add_builtin(
        self,
        name: str,
        kind: str,
        inlets: Sequence[str] = (),
        outlets: Sequence[str] = (),
        **members: float | bool | str,
    ) -> DwsimUnit:
        """One of DWSIM's units, such as "Heater", with `members` as `DwsimUnit.configure` takes them.

        Its streams take its free ports in order. One that does not exist yet becomes a material stream.
        """
        with self._all_or_nothing():
            unit = DwsimUnit(self, self._add(kind, name))
            unit.configure(**members)
            for stream in (*inlets, *outlets):
                if not self._has(stream):
                    self.add_stream(stream)
            for stream in inlets:
                self.connect(stream, name)
            for stream in outlets:
                self.connect(name, stream)
        return unit

    @interruptible
    def add_recycle(self, name: str, inlet: str, outlet: str, *, tolerance: float = 1e-6) -> DwsimUnit:
        """DWSIM's Recycle block. Define `outlet` first: it holds the starting values.

        `tolerance` is a share of that starting flow.
        """
        start = self._find(outlet, DwsimStream).native
        logical.hold_by_enthalpy(start)
        recycle = self.add_builtin(name, "OT_Recycle", [inlet], [outlet])
        logical.set_up_recycle(recycle.native, tolerance, start.GetMassFlow())
        return recycle

    @interruptible
    def add_adjust(
        self, name: str, *, vary: tuple[str, str], until: tuple[str, str], equals: float, tolerance: float
    ) -> DwsimUnit:
        """DWSIM's Adjust block. `vary` and `until` each name an object and one of its `properties`."""
        ends = []
        for owner, property_name in (vary, until):
            item = self._find(owner, DwsimObject)
            ends.append((item.native, item._property(property_name)))
        adjust = self.add_builtin(name, "OT_Adjust")
        logical.set_up_adjust(adjust.native, ends[0], ends[1], equals, tolerance)
        return adjust

    @interruptible
    def connect(self, source: str, target: str, *, port: int | str | None = None) -> None:
        """Join a stream and a unit. `port` is the unit's: its index or its name in DWSIM."""
        ends = [self._find(name, DwsimObject).native.GraphicObject for name in (source, target)]
        graph.connect(self.native, ends[0], ends[1], port)
        self._changed()

    @interruptible
    def solve(self, *, time_limit: object = "10 min") -> None:
        """Calculate the whole flowsheet, or raise `NoSolutionError` in DWSIM's or our unit's words."""
        seconds = windowless.read_time_limit(time_limit)
        self._changed()
        if loop := graph.find_loop(self.native):
            raise InputError(f"the loop through {', '.join(loop)} needs a recycle block: see add_recycle.")
        graph.mark_energy_ports(self.native)
        windowless.take_log(self.native)
        try:
            windowless.run_solver(self.native, seconds)
        finally:
            logged = (entry.text for entry in windowless.take_log(self.native) if entry.level == "Warning")
            self.warnings = tuple(dict.fromkeys([*self._standing_warnings(), *logged]))
        if faults := list(logical.unreported_faults(self.native)):
            raise NoSolutionError("\n".join(faults))
        self._is_solved = True

    @interruptible
    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .dwxmz or .dwxml file that DWSIM opens. Objects that were added are laid out first."""
        graph.arrange(self.native, self._added)
        files.save(self._engine, self.native, Path(path), self._extra)

    @property
    def _compounds(self) -> tuple[str, ...]:
        """DWSIM's names of the components."""
        return tuple(self.native.SelectedCompounds.Keys)

    @cached_property
    def _component_list(self) -> PropertyModel:
        """Finds a component under any of its names, and knows molar masses. It calculates nothing."""
        return PengRobinson(compounds.components_of(self.native), default_kij=0.0)

    def _changed(self) -> None:
        self._is_solved = False

    def _wrap(self, item: Net) -> DwsimObject:
        return _STREAM_CLASSES.get(str(item.GraphicObject.ObjectType), DwsimUnit)(self, concrete(item))

    def _all(self, wanted: type[_Kind]) -> dict[str, _Kind]:
        """By `name`, which tells apart those that share a tag."""
        wrapped = map(self._wrap, self.native.SimulationObjects.Values)
        items = [item for item in wrapped if isinstance(item, wanted)]
        tags, named = {item.name for item in items}, dict[str, _Kind]()
        for item in items:
            if (tag := item.name) in named:
                item._suffix = unused_name(tag, {*tags, *named}).removeprefix(tag)
            named[item.name] = item
        return named

    def _has(self, name: str) -> bool:
        if self.native.GetFlowsheetSimulationObject(name) is not None:
            return True
        return name.endswith(")") and name in {**self.streams, **self.energy_streams, **self.units}

    def _standing_warnings(self) -> Iterator[str]:
        """Those that hold however the solve goes."""
        yield from (*self._model_warnings, *self._extra.warnings())
        units = self.units
        for name, unit in units.items():
            if warning := ignored_solver_warning(unit):
                yield f"{name}: {warning}"
        kinds: dict[str, Mapping[str, DwsimObject]] = {
            "streams": self.streams,
            "energy streams": self.energy_streams,
            "units": units,
        }
        for kind, named in kinds.items():
            if renamed := [f'"{name}"' for name, item in named.items() if item._suffix]:
                yield f"Some {kind} share a tag. Here the later ones are {', '.join(renamed)}."

    def _find(self, name: str, wanted: type[_Kind]) -> _Kind:
        item = self.native.GetFlowsheetSimulationObject(name)
        if item is not None and isinstance(found := self._wrap(item), wanted):
            return found
        every = [*self.units.items(), *self.energy_streams.items(), *self.streams.items()]
        named = {key: each for key, each in every if isinstance(each, wanted)}
        if name not in named:
            raise InputError(f'the flowsheet has no "{name}".{did_you_mean(name, named)}')
        return named[name]

    def _require_free(self, name: str) -> None:
        if not name or self._has(name):
            raise InputError(f'"{name}" cannot name a new object: DWSIM needs a different name for each.')

    def _add(self, kind: str, name: str) -> Net:
        self._require_free(name)
        types = net("DWSIM.Interfaces.Enums.GraphicObjects").ObjectType
        try:
            added = self.native.AddObject(getattr(types, _OBJECT_TYPES.get(kind, kind)), 0, 0, name)
        except (AttributeError, net("System").Exception):
            known = [*_OBJECT_TYPES, *net("System").Enum.GetNames(types)]
            hint = did_you_mean(kind, [other for other in known if other != kind])
            raise InputError(Problem(name, f'DWSIM has no unit of the kind "{kind}".{hint}')) from None
        self._register(name)
        return concrete(added)

    def _register(self, name: str) -> None:
        self._added.append(self.native.GetFlowsheetSimulationObject(name).Name)
        self._changed()

    @contextmanager
    def _all_or_nothing(self) -> Iterator[None]:
        """After a mistake, take out whatever was added on the way to it."""
        kept = len(self._added)
        try:
            yield
        except Exception:
            while len(self._added) > kept:
                graphic = self.native.SimulationObjects[self._added.pop()].GraphicObject
                self.native.DeleteSelectedObject(None, None, graphic, False, False)
            raise

    def __repr__(self) -> str:
        return (
            f"<DwsimFlowsheet in DWSIM {self.version}: {len(self.streams)} streams, {len(self.units)} units>"
        )
