"""Starting .NET in this process and loading DWSIM's engine into it, through pythonnet."""

import atexit
import importlib
import os
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

from thermo_adapters.errors import DwsimError
from thermo_adapters.interrupts import interruptible
from unitops_install.locate import ENGINE_ASSEMBLIES, Installation, find_dwsim

# An object of .NET, whose members no type checker can see.
Net: TypeAlias = Any

OLDEST_VERSION = 8

# Parts of the class library that .NET 8 and 10 load only when asked.
_CORECLR_ASSEMBLIES = (
    "System.Collections",
    "System.Collections.Concurrent",
    "System.Console",
    "System.Reflection.Emit",
    "System.Text.Encoding.CodePages",
    "System.Text.RegularExpressions",
    "System.Xml.XDocument",
)

# DWSIM's libraries ask for other versions of these than it ships. Its program has binding redirects for
# that and Python has none, but pythonnet answers with any loaded assembly of the same name.
_REDIRECTED_ASSEMBLIES = (
    "System.Buffers",
    "System.Memory",
    "System.Numerics.Vectors",
    "System.Runtime.CompilerServices.Unsafe",
    "System.Threading.Tasks.Extensions",
)

_RUNTIME_CURES = {
    "coreclr": "Python and DWSIM must be built for the same processor, and both be 64-bit. "
    "DWSIM 9 needs .NET 8 (the package dotnet-runtime-8.0): put dotnet on the PATH, or set DOTNET_ROOT.",
    "netfx": "It needs .NET Framework 4.7.2 or later and a 64-bit Python.",
    "mono": "This version needs Mono (the package mono-complete). DWSIM 10 needs nothing more.",
}


@dataclass(frozen=True)
class Engine:
    """DWSIM's assemblies, loaded into this process."""

    installation: Installation
    version: str

    def file(self, assembly: str) -> Path:
        """An assembly in DWSIM's folder."""
        file = self.installation.folder / f"{assembly}.dll"
        if not file.is_file():
            raise DwsimError(f"{file} is missing. Install DWSIM again.")
        return file

    def type(self, assembly: str, name: str) -> Net:
        """The `System.Type` of a full name, from an assembly in DWSIM's folder."""
        file = self.file(assembly)
        if (kind := net("System.Reflection").Assembly.LoadFrom(str(file)).GetType(name)) is None:
            raise DwsimError(f"DWSIM {self.version} is not supported: {file.name} has no {name}.")
        return kind

    @property
    def why_no_column_solver(self) -> str:
        """Nothing from 8.7 on, where DWSIM's own column can be given our solver."""
        if tuple(map(int, self.version.split("."))) >= (8, 7):
            return ""
        return (
            f"DWSIM {self.version} cannot give its own column another solver. "
            'Put "Column (unitops)" in its place, or install DWSIM 8.7 or later.'
        )


_lock = threading.Lock()
_engine: Engine | None = None


@interruptible
def load(installation: Installation | None = None) -> Engine:
    """Load a DWSIM, by default the one already loaded or else the one that `find_dwsim` gives.

    .NET cannot be unloaded, so a process holds one DWSIM for the rest of its life.
    """
    global _engine
    with _lock:
        if _engine is None:
            _engine = _start(installation or find_dwsim())
        if installation is not None and installation != _engine.installation:
            raise DwsimError(
                f"This process has already loaded the DWSIM in {_engine.installation.folder}. "
                f"Start another Python process for the one in {installation.folder}."
            )
        return _engine


@contextmanager
def keeping_directory() -> Iterator[None]:
    """Round a call into DWSIM that may move the whole process, and so the user's relative paths.

    On Linux and macOS it moves to its own folder whenever it makes a ThermoC package, which it does at
    its start. A flowsheet's scripts may move too.
    """
    with ExitStack() as stack:
        with suppress(FileNotFoundError):  # the process stands in a folder that has been removed
            stack.callback(os.chdir, Path.cwd())
        yield


def net(namespace: str) -> Net:
    """A .NET namespace, such as "System.IO". Only valid after `load`."""
    return importlib.import_module(namespace)


def concrete(wrapped: Net) -> Net:
    """An object with all its members: pythonnet shows only those of the declared interface."""
    return getattr(wrapped, "__implementation__", wrapped)


def doubles(values: Iterable[float]) -> Net:
    """The numbers as a .NET array."""
    system = net("System")
    return system.Array[system.Double]([float(value) for value in values])


def _start(installation: Installation) -> Engine:
    try:
        _start_runtime(installation)
        version = _load_assemblies(installation)
    except Exception as error:  # pythonnet raises RuntimeError, OSError and .NET's own types
        cause = str(error.__cause__ or error).strip().partition("\n")[0]
        raise DwsimError(
            f"The DWSIM in {installation.folder} could not be loaded: {cause}\n"
            + _RUNTIME_CURES[installation.runtime]
        ) from error
    if int(version.partition(".")[0]) < OLDEST_VERSION:
        raise DwsimError(
            f"{installation.folder} holds DWSIM {version}. Install version {OLDEST_VERSION} or later."
        )
    return Engine(installation, version)


def _start_runtime(installation: Installation) -> None:
    import pythonnet

    options = {}
    if installation.runtime == "coreclr":
        # Started as DWSIM's program is, .NET finds the same assemblies. pythonnet would refuse the
        # runtimeconfig.json of DWSIM 10, which is self-contained.
        options["entry_dll"] = str(installation.program)
        if any(installation.folder.glob("*hostfxr.*")):
            options["dotnet_root"] = str(installation.folder)
    with warnings.catch_warnings():
        # DWSIM 8 asks for Mono 6.8, which is what Debian and Ubuntu have, and we are tested on it.
        warnings.filterwarnings("ignore", "Hosting Mono versions before")
        pythonnet.load(installation.runtime, **options)
    # Its orderly shutdown walks every wrapped object, which takes seconds and frees nothing
    # that the end of the process does not.
    atexit.unregister(pythonnet.unload)


def _load_assemblies(installation: Installation) -> str:
    clr, assembly = net("clr"), net("System.Reflection").Assembly
    if installation.runtime == "coreclr":
        for name in _CORECLR_ASSEMBLIES:
            clr.AddReference(name)
        # DWSIM's own start does the same: its databases use legacy code pages.
        text = net("System.Text")
        text.Encoding.RegisterProvider(text.CodePagesEncodingProvider.Instance)
    else:
        clr.AddReference("System.Xml.Linq")
        for name in _REDIRECTED_ASSEMBLIES:
            if (file := installation.folder / f"{name}.dll").is_file():
                assembly.LoadFrom(str(file))
    loaded = {name: assembly.LoadFrom(str(installation.folder / f"{name}.dll")) for name in ENGINE_ASSEMBLIES}
    return str(loaded["DWSIM.UnitOperations"].GetName().Version.ToString(3))
