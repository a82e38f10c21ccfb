"""DWSIM's flowsheet class with no window, and its solver with a time limit.

The desktop release of DWSIM 10 has no automation library, so we derive the class ourselves. It is
emitted, not subclassed in Python, so that DWSIM's solver threads never wait for our interpreter.
"""

import functools
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import NamedTuple

from thermo_adapters.errors import ConvergenceError, DwsimError, InputError, NoSolutionError
from thermo_adapters.quantities.conversion import to_si
from unitops_install.il import (
    Instruction,
    argument,
    declare_override,
    find_method,
    integer,
    parameter_types,
    returns_nothing,
    type_array,
    type_of,
    write,
)
from unitops_install.runtime import Engine, Net, keeping_directory, net

# DWSIM's solver keeps its state in static fields, so one flowsheet is solved at a time.
_solver_lock = threading.Lock()
_unstopped: list[Future[Net]] = []

# The SolverMode that DWSIM's own interfaces use.
_BACKGROUND_MODE = 1

# How long a stopped calculation may take to end.
_STOP_SECONDS = 30.0

# DWSIM's own time limit abandons a calculation and leaves it running, so it is kept out of reach.
_NEVER_SECONDS = 1_000_000


class LogEntry(NamedTuple):
    """A line of DWSIM's log. `level` is its MessageType, such as "Warning"."""

    level: str
    text: str


@keeping_directory()
def new_flowsheet(engine: Engine) -> Net:
    """An empty flowsheet with all of DWSIM's compounds and property packages on offer."""
    compounds = _catalogue(engine).AvailableCompounds
    flowsheet = net("System").Activator.CreateInstance(_flowsheet_class(engine))
    flowsheet.SupressDataLoading = True
    flowsheet.Initialize()
    for entry in compounds:
        flowsheet.AvailableCompounds[entry.Key] = entry.Value
    return flowsheet


def take_log(flowsheet: Net) -> list[LogEntry]:
    """What the flowsheet has logged since the last call."""
    entries = []
    while (taken := flowsheet.Log.TryDequeue(None))[0]:
        level, _, text = taken[1].partition(" ")
        entries.append(LogEntry(level, text))
    return entries


def read_time_limit(value: object) -> float:
    """In seconds."""
    try:
        if not 0 < (seconds := to_si(value, "time")) < _NEVER_SECONDS:
            raise InputError(f"{value} is outside 0 to {_NEVER_SECONDS:,} s.")
    except InputError as error:
        raise error.within("time_limit") from None
    return seconds


def run_solver(flowsheet: Net, time_limit: float) -> None:
    """Solve the whole flowsheet, as `calculate` describes."""
    solver = net("DWSIM.FlowsheetSolver").FlowsheetSolver
    if errors := list(calculate(lambda: solver.SolveFlowsheet(flowsheet, _BACKGROUND_MODE), time_limit)):
        raise NoSolutionError("\n".join(dict.fromkeys(error.Message for error in errors)))


@keeping_directory()
def calculate(calculation: Callable[[], Net], time_limit: float) -> Net:
    """Run one of DWSIM's calculations. A failure, or the limit in seconds, raises `NoSolutionError`."""
    settings = net("DWSIM.GlobalSettings").Settings
    outcome: Future[Net] = Future()

    def work() -> None:
        try:
            outcome.set_result(calculation())
        except net("System").Exception as error:
            outcome.set_exception(NoSolutionError(error.GetBaseException().Message))
        except Exception as error:
            outcome.set_exception(error)

    with _solver_lock:
        if is_stuck():
            raise DwsimError("an earlier calculation of DWSIM's does not stop. Start a new Python process.")
        # DWSIM reports success, and does nothing, while it thinks itself busy.
        settings.CalculatorBusy = settings.CalculatorStopRequested = False
        settings.TaskCancellationTokenSource = net("System.Threading").CancellationTokenSource()
        # On its own thread, so that Ctrl+C reaches this one.
        threading.Thread(target=work, daemon=True).start()
        try:
            return outcome.result(time_limit)
        except TimeoutError:
            raise ConvergenceError(f"it had not finished after {time_limit:g} s, and was stopped.") from None
        finally:
            if not outcome.done():
                _stop(settings, outcome)


def _stop(settings: Net, outcome: Future[Net]) -> None:
    """Ask for a stop as DWSIM's button does, and again for each solve that an Adjust starts."""
    pause = 0.05
    for _ in range(round(_STOP_SECONDS / pause)):
        settings.CalculatorStopRequested = True
        if wait([outcome], pause).done:
            settings.CalculatorStopRequested = False
            return
    _unstopped.append(outcome)
    raise DwsimError("DWSIM's solver does not stop when asked. Start a new Python process.")


def is_stuck() -> bool:
    """Whether a calculation that was asked to stop is still running."""
    return not all(outcome.done() for outcome in _unstopped)


@functools.cache
def _catalogue(engine: Engine) -> Net:
    """A flowsheet that has read the databases, which takes a second or two."""
    settings = net("DWSIM.GlobalSettings").Settings
    settings.AutomationMode = True
    settings.CultureInfo = "en"
    settings.CalculatorActivated = True
    settings.SolverBreakOnException = True
    settings.SolverTimeoutSeconds = _NEVER_SECONDS
    # DWSIM prints notes of its own, and standard output is the caller's.
    console = net("System").Console
    console.SetOut(console.Error)
    try:
        flowsheet = net("System").Activator.CreateInstance(_flowsheet_class(engine))
        flowsheet.Initialize()
    except net("System").Exception as error:
        raise DwsimError(
            f"The DWSIM in {engine.installation.folder} could not start: {error.GetBaseException().Message}"
        ) from error
    return flowsheet


@functools.cache
def _flowsheet_class(engine: Engine) -> Net:
    """Derive from FlowsheetBase. Messages go to the field `Log`; the rest does nothing."""
    reflection, emit, system = net("System.Reflection"), net("System.Reflection.Emit"), net("System")
    kind = reflection.MethodAttributes
    base = engine.type("DWSIM.FlowsheetBase", "DWSIM.FlowsheetBase.FlowsheetBase")
    assembly = emit.AssemblyBuilder.DefineDynamicAssembly(
        reflection.AssemblyName("Windowless"), emit.AssemblyBuilderAccess.Run
    )
    flowsheet = assembly.DefineDynamicModule("Windowless").DefineType(
        "WindowlessFlowsheet", reflection.TypeAttributes.Public, base
    )
    queue = type_of(net("System.Collections.Concurrent").ConcurrentQueue[system.String])
    log = flowsheet.DefineField("Log", queue, reflection.FieldAttributes.Public)
    constructor = flowsheet.DefineConstructor(
        kind.Public, reflection.CallingConventions.Standard, type_array()
    )
    flags = reflection.BindingFlags
    any_instance = flags.Instance | flags.Public | flags.NonPublic
    write(
        constructor.GetILGenerator(),
        argument(0),
        ("Newobj", queue.GetConstructor(type_array())),
        ("Stfld", log),
        argument(0),
        ("Call", base.GetConstructor(any_instance, None, type_array(), None)),
        "Ret",
    )
    for member in base.GetMethods(any_instance):
        if member.IsAbstract:
            method = declare_override(flowsheet, member)
            write(method.GetILGenerator(), *_body(member, constructor, log), "Ret")
    return flowsheet.CreateType()


def _body(member: Net, constructor: Net, log: Net) -> list[Instruction]:
    system = net("System")
    if member.Name == "ShowMessage":
        anything = type_of(system.Object)
        return [
            argument(0),
            ("Ldfld", log),
            argument(2),
            ("Box", parameter_types(member)[1]),
            ("Ldstr", " "),
            argument(1),
            ("Call", find_method(type_of(system.String), "Concat", anything, anything, anything)),
            ("Callvirt", log.FieldType.GetMethod("Enqueue")),
        ]
    if member.Name == "RunCodeOnUIThread":
        return [argument(1), ("Callvirt", type_of(system.Action).GetMethod("Invoke"))]
    if member.Name == "GetNewInstance":
        return [("Newobj", constructor)]
    if returns_nothing(member):
        return []
    return [integer(0) if member.ReturnType.IsValueType else "Ldnull"]
