"""DWSIM's files: .dwxml, and .dwxmz, which is the same XML in a zip archive."""

import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from thermo_adapters.errors import DwsimError, InputError, os_cause
from thermo_adapters.interrupts import deferred_interrupts
from unitops.output_files import replacing
from unitops_install.runtime import Engine, Net, keeping_directory, net

SUFFIXES = (".dwxmz", ".dwxml")
ROOT = "DWSIM_Simulation_Data"


@dataclass(frozen=True)
class ExtraContent:
    """What a file holds beyond DWSIM's engine, such as its spreadsheet. Saving writes it back."""

    sections: list[Net] = field(default_factory=list)
    attachments: dict[str, bytes] = field(default_factory=dict)
    unlinked_scripts: dict[str, str] = field(default_factory=dict)  # titles, by ID

    def warnings(self) -> list[str]:
        return [f'The flowsheet\'s script "{title}" was not run.' for title in self.unlinked_scripts.values()]


def require_suffix(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"the name of a DWSIM flowsheet ends in {' or '.join(SUFFIXES)}.", source=str(path))


@keeping_directory()
def load(flowsheet: Net, path: Path, *, scripts: bool) -> ExtraContent:
    """Fill an empty flowsheet from a file. The scripts linked to its events run only with `scripts`."""
    xml, attachments = _read(path)
    system, linq = net("System"), net("System.Xml.Linq")
    try:
        document = linq.XDocument.Load(net("System.IO").MemoryStream(system.Array[system.Byte](xml)))
    except system.Exception as error:
        raise InputError(f"this is not a DWSIM flowsheet: {error.Message}", source=str(path)) from None
    if document.Root.Name.LocalName != ROOT:
        raise InputError("this XML file is not a DWSIM flowsheet.", source=str(path))
    sections = [linq.XElement(section) for section in document.Root.Elements()]
    unlinked = {} if scripts else _unlink_scripts(document)
    _require_plugins(flowsheet, document, path)
    try:
        flowsheet.LoadFromXML(document)
    except system.Exception as error:
        causes = getattr(error, "InnerExceptions", [error])
        reasons = dict.fromkeys(cause.GetBaseException().Message for cause in causes)
        raise InputError(f"DWSIM cannot open it: {' '.join(reasons)}", source=str(path)) from None
    _restore_order(flowsheet, sections)
    flowsheet.FilePath = flowsheet.Options.FilePath = str(path.resolve())
    return ExtraContent(sections, attachments, unlinked)


def save(engine: Engine, flowsheet: Net, path: Path, extra: ExtraContent) -> None:
    """Write the file whole or not at all."""
    require_suffix(path)
    linq = net("System.Xml.Linq")
    document = flowsheet.SaveToXML()
    # With no window DWSIM leaves its version out, and would then read the file as one of version 1.
    version = linq.XElement(linq.XName.Get("BuildVersion"))
    version.Value = engine.version
    _child(document.Root, "GeneralInfo").Add(version)
    for script in _scripts(document):
        if _child(script, "ID").Value in extra.unlinked_scripts:
            _child(script, "Linked").Value = "true"
    for section in extra.sections:
        if document.Root.Element(section.Name) is None:
            document.Root.Add(section)
    xml = ('<?xml version="1.0" encoding="utf-8"?>\n' + document.ToString()).encode()
    with replacing(path) as draft:
        if path.suffix.lower() == ".dwxmz":
            with deferred_interrupts(), zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
                for name, content in {"flowsheet.xml": xml, **extra.attachments}.items():
                    archive.writestr(name, content)
        else:
            draft.write_bytes(xml)


def read_xml(path: Path) -> bytes:
    """Without DWSIM."""
    return _read(path)[0]


def _read(path: Path) -> tuple[bytes, dict[str, bytes]]:
    require_suffix(path)
    try:
        if path.suffix.lower() == ".dwxml":
            return path.read_bytes(), {}
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
    except OSError as error:
        raise InputError(f"it cannot be read: {os_cause(error)}.", source=str(path)) from None
    except zipfile.BadZipFile:
        raise InputError("it is damaged, or not a DWSIM flowsheet.", source=str(path)) from None
    except RuntimeError:
        raise InputError("it has a password. Save it from DWSIM without one.", source=str(path)) from None
    for name in members:
        if name.lower().endswith(".xml"):
            return members.pop(name), members
    raise InputError("this archive holds no DWSIM flowsheet.", source=str(path))


def _child(element: Net, name: str) -> Net:
    return element.Element(net("System.Xml.Linq").XName.Get(name))


def _restore_order(flowsheet: Net, sections: list[Net]) -> None:
    """DWSIM loads the objects in parallel, so that their order would differ from one time to the next."""
    listed = (item for s in sections if s.Name.LocalName == "SimulationObjects" for item in s.Elements())
    places = {name.Value: k for k, item in enumerate(listed) if (name := _child(item, "Name")) is not None}
    objects = flowsheet.SimulationObjects
    entries = sorted(objects, key=lambda entry: places.get(entry.Key, len(places)))
    objects.Clear()
    for entry in entries:
        objects.Add(entry.Key, entry.Value)


def _scripts(document: Net) -> list[Net]:
    items = _child(document.Root, "ScriptItems")
    return [] if items is None else list(items.Elements())


def _unlink_scripts(document: Net) -> dict[str, str]:
    unlinked = {}
    for script in _scripts(document):
        linked = _child(script, "Linked")
        if linked is not None and linked.Value.lower() == "true":
            linked.Value = "false"
            unlinked[_child(script, "ID").Value] = _child(script, "Title").Value
    return unlinked


def _require_plugins(flowsheet: Net, document: Net, path: Path) -> None:
    """DWSIM fails on a unit whose plugin is missing, and does not say which."""
    graphics = _child(document.Root, "GraphicObjects")
    missing = []
    for graphic in graphics.Elements() if graphics is not None else ():
        kind, key, tag = (_child(graphic, name) for name in ("ObjectType", "Description", "Tag"))
        is_plugin = kind is not None and kind.Value == "External" and key is not None and key.Value
        if is_plugin and not flowsheet.ExternalUnitOperations.ContainsKey(key.Value):
            missing.append(f"{tag.Value} ({key.Value})")
    if missing:
        raise DwsimError(f"{path} holds units whose plugin is not installed: {', '.join(missing)}.")
