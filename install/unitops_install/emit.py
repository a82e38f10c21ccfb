"""Writing the plugin's DLL against the user's own DWSIM, with no compiler.

The DLL holds one class for each palette entry. What the palette reads is constant, so DWSIM
starts no slower. Every other member forwards to the IronPython script beside the DLL, which has
the DLL's name and ends in .py, as ``entry(object, member_name, arguments)``. Where a member
overrides an inherited body, the script reaches that body as ``Base_<member>``. One more class
is our solver for DWSIM's own column, and forwards ``SolveColumn`` in the same way.
"""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from thermo_adapters.errors import DwsimError
from unitops_install import assembly_file, ironpython_copy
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
from unitops_install.runtime import Engine, Net, net

# Our solver in the list of DWSIM's own column. Saved flowsheets hold this name, so it never
# changes. DWSIM takes a name with "Bubble", "Modified" or "Napthali" for one of its own.
COLUMN_SOLVER = "Newton (dwsim-unitops)"

# Inherited members that a unit overrides, besides the abstract ones.
FORWARDED = frozenset(
    {
        "Calculate",
        "CloseEditForm",
        "DeCalculate",
        "DisplayEditForm",
        "GetChartModel",
        "GetChartModelNames",
        "GetDefaultProperties",
        "GetEditingForm",
        "GetIconBitmapBytes",
        "GetProperties",
        "GetPropertyUnit",
        "GetPropertyValue",
        "GetReport",
        "LoadData",
        "SaveData",
        "SetPropertyValue",
        "UpdateEditForm",
    }
)


@dataclass(frozen=True)
class PaletteEntry:
    """What DWSIM knows of a unit before it is used."""

    class_name: str
    key: str  # saved flowsheets find the unit by it, so it never changes
    name: str
    prefix: str  # of the tags that DWSIM makes up, such as "COL-"
    group: str  # a member of DWSIM's SimulationObjectClass, such as "Columns"
    icon: bytes  # PNG
    default_properties: tuple[str, ...] = ()


def emit_plugin(engine: Engine, entries: Sequence[PaletteEntry], dll: Path) -> None:
    """Write `dll`. Its stem names the assembly, the namespace of its classes and its folder of scripts."""
    module, save = assembly_file.new_module(engine, dll)
    get_entry = _define_script_loader(engine, module, dll)
    # DWSIM builds one of each unit at its start, and runs no other code of a plugin.
    at_start: list[Instruction] = []
    if not engine.why_no_column_solver:
        at_start.append(("Call", _define_column_solver(engine, module, dll.stem, get_entry)))
    for entry in entries:
        _define_unit(engine, module, f"{dll.stem}.{entry.class_name}", entry, get_entry, at_start)
    save()


def _entry_type() -> Net:
    system = net("System")
    return type_of(system.Func[system.Object, system.String, system.Array[system.Object], system.Object])


def _define_script_loader(engine: Engine, module: Net, dll: Path) -> Net:
    """Define a static method that runs the script once and gives its `entry`."""
    reflection = net("System.Reflection")
    kind, field, method = (
        reflection.TypeAttributes,
        reflection.FieldAttributes,
        reflection.MethodAttributes,
    )
    loader = module.DefineType(f"{dll.stem}.Script", kind.Public | kind.Abstract | kind.Sealed)
    cached = loader.DefineField("entry", _entry_type(), field.Private | field.Static)
    load_copy, prepare_copy = [], []
    if ironpython_copy.is_needed(engine):
        load_copy = ironpython_copy.write_beside(engine, dll)
        prepare_copy = ironpython_copy.allow_classes(engine)
    # A method of its own, so that .NET looks for IronPython only after any copy has been loaded.
    run = loader.DefineMethod("Run", method.Private | method.Static, _entry_type(), type_array())
    run.SetImplementationFlags(reflection.MethodImplAttributes.NoInlining)
    write(run.GetILGenerator(), *prepare_copy, *_run_script(engine), ("Castclass", _entry_type()), "Ret")
    get_entry = loader.DefineMethod("GetEntry", method.Public | method.Static, _entry_type(), type_array())
    get_entry.SetImplementationFlags(reflection.MethodImplAttributes.Synchronized)
    generator = get_entry.GetILGenerator()
    loaded = generator.DefineLabel()
    write(generator, ("Ldsfld", cached), ("Brtrue", loaded))
    write(generator, *load_copy, ("Call", run), ("Stsfld", cached))
    generator.MarkLabel(loaded)
    write(generator, ("Ldsfld", cached), "Ret")
    loader.CreateType()
    return get_entry


def _run_script(engine: Engine) -> list[Instruction]:
    """Start DWSIM's IronPython, run the script beside the DLL and push its `entry`."""
    python = engine.type("IronPython", "IronPython.Hosting.Python")
    runtime, console, interpreter, scope = (
        engine.type("Microsoft.Scripting", f"Microsoft.Scripting.Hosting.Script{part}")
        for part in ("Runtime", "IO", "Engine", "Scope")
    )
    text = type_of(net("System").String)
    stream = type_of(net("System.IO").Stream)
    encoding = type_of(net("System.Text").Encoding)
    assembly = type_of(net("System.Reflection").Assembly)
    code: list[Instruction] = [("Call", find_method(python, "CreateRuntime"))]
    # A program with a window has no console whose encoding IronPython could use.
    for redirect in ("SetInput", "SetOutput", "SetErrorOutput"):
        code += [
            "Dup",
            ("Callvirt", find_method(runtime, "get_IO")),
            ("Ldsfld", stream.GetField("Null")),
            ("Call", find_method(encoding, "get_UTF8")),
            ("Callvirt", find_method(console, redirect, stream, encoding)),
        ]
    return [
        *code,
        ("Call", find_method(python, "GetEngine", runtime)),
        ("Call", find_method(assembly, "GetExecutingAssembly")),
        ("Callvirt", find_method(assembly, "get_Location")),
        ("Ldstr", ".py"),
        ("Call", find_method(type_of(net("System.IO").Path), "ChangeExtension", text, text)),
        ("Callvirt", find_method(interpreter, "ExecuteFile", text)),
        ("Ldstr", "entry"),
        ("Callvirt", find_method(scope, "GetVariable", text)),
    ]


def _define_column_solver(engine: Engine, module: Net, namespace: str, get_entry: Net) -> Net:
    """Define our solver for DWSIM's own column, and a static method that puts it on offer."""
    reflection = net("System.Reflection")
    kind = reflection.MethodAttributes
    interface = engine.type("DWSIM.UnitOperations", "DWSIM.UnitOperations.IExternalColumnSolver")
    column = engine.type("DWSIM.UnitOperations", "DWSIM.UnitOperations.UnitOperations.Column")
    solvers = column.GetField("ExternalColumnSolvers")
    solver = module.DefineType(
        f"{namespace}.ExternalColumnSolver",
        reflection.TypeAttributes.Public,
        type_of(net("System").Object),
        type_array(interface),
    )
    constructor = solver.DefineDefaultConstructor(kind.Public)
    for member in interface.GetMethods():
        write(_implement(solver, member).GetILGenerator(), *_forward(member, get_entry), "Ret")
    offer = solver.DefineMethod("Offer", kind.Public | kind.Static, None, type_array())
    offer.SetImplementationFlags(reflection.MethodImplAttributes.Synchronized)
    write(
        offer.GetILGenerator(),
        ("Ldsfld", solvers),
        ("Ldstr", COLUMN_SOLVER),
        ("Newobj", constructor),
        ("Callvirt", solvers.FieldType.GetMethod("set_Item")),
        "Ret",
    )
    solver.CreateType()
    return offer


def _define_unit(
    engine: Engine,
    module: Net,
    full_name: str,
    entry: PaletteEntry,
    get_entry: Net,
    at_start: Sequence[Instruction],
) -> None:
    reflection = net("System.Reflection")
    base = engine.type("DWSIM.UnitOperations", "DWSIM.UnitOperations.UnitOperations.UnitOpBaseClass")
    interface = engine.type("DWSIM.Interfaces", "DWSIM.Interfaces.IExternalUnitOperation")
    unit = module.DefineType(full_name, reflection.TypeAttributes.Public, base, type_array(interface))
    constructor = _define_constructor(unit, base, entry, at_start)
    constants = _constant_members(engine, entry, constructor)
    # The members are found by reflection, so that they follow the installed version.
    members = [
        (member, _override(unit, member))
        for member in base.GetMethods(_instance_members())
        if member.IsAbstract or (member.Name in FORWARDED and member.IsVirtual and not member.IsFinal)
    ]
    members += [(member, _implement(unit, member)) for member in interface.GetMethods()]
    for member, body in members:
        code = constants.get(member.Name) or _forward(member, get_entry)
        write(body.GetILGenerator(), *code, "Ret")
    unit.CreateType()


def _instance_members() -> Net:
    flags = net("System.Reflection").BindingFlags
    return flags.Instance | flags.Public | flags.NonPublic


def _define_constructor(unit: Net, base: Net, entry: PaletteEntry, at_start: Sequence[Instruction]) -> Net:
    reflection = net("System.Reflection")
    text = type_of(net("System").String)
    group = find_method(base, "get_ObjectClass").ReturnType
    constructor = unit.DefineConstructor(
        reflection.MethodAttributes.Public, reflection.CallingConventions.Standard, type_array()
    )
    write(
        constructor.GetILGenerator(),
        argument(0),
        ("Call", base.GetConstructor(_instance_members(), None, type_array(), None)),
        argument(0),
        ("Ldstr", entry.name),
        ("Callvirt", find_method(base, "set_ComponentName", text)),
        argument(0),
        ("Ldstr", entry.key),
        ("Callvirt", find_method(base, "set_ComponentDescription", text)),
        argument(0),
        integer(group.GetField(entry.group).GetRawConstantValue()),
        ("Callvirt", find_method(base, "set_ObjectClass", group)),
        *at_start,
        "Ret",
    )
    return constructor


def _constant_members(engine: Engine, entry: PaletteEntry, constructor: Net) -> dict[str, list[Instruction]]:
    """The bodies of the members that DWSIM calls on every plugin, used or not."""
    system = net("System")
    text = type_of(system.String)
    icon: list[Instruction] = [
        ("Ldstr", base64.b64encode(entry.icon).decode("ascii")),
        ("Call", find_method(type_of(system.Convert), "FromBase64String", text)),
    ]
    properties: list[Instruction] = [integer(len(entry.default_properties)), ("Newarr", text)]
    for index, name in enumerate(entry.default_properties):
        properties += ["Dup", integer(index), ("Ldstr", name), "Stelem_Ref"]
    constants: dict[str, list[Instruction]] = {
        "get_Name": [("Ldstr", entry.name)],
        "GetDisplayName": [("Ldstr", entry.name)],
        "get_Description": [("Ldstr", entry.key)],
        "GetDisplayDescription": [("Ldstr", entry.key)],
        "get_Prefix": [("Ldstr", entry.prefix)],
        "get_MobileCompatible": [integer(0)],
        "ReturnInstance": [("Newobj", constructor)],
        "GetIconBitmapBytes": icon,
        "GetDefaultProperties": properties,
    }
    if engine.installation.runtime != "coreclr":
        net("clr").AddReference("System.Drawing")
        io = net("System.IO")
        from_bytes = type_array(type_of(system.Array[system.Byte]))
        from_stream = type_array(type_of(io.Stream))
        constants["GetIconBitmap"] = [
            *icon,
            ("Newobj", type_of(io.MemoryStream).GetConstructor(from_bytes)),
            ("Newobj", type_of(net("System.Drawing").Bitmap).GetConstructor(from_stream)),
        ]
    return constants


def _override(owner: Net, member: Net) -> Net:
    """Declare an override, and `Base_<member>` for the body that it hides."""
    kind, types = net("System.Reflection").MethodAttributes, parameter_types(member)
    method = declare_override(owner, member)
    if not member.IsAbstract:
        inherited = owner.DefineMethod(
            f"Base_{member.Name}", kind.Public, member.ReturnType, type_array(*types)
        )
        arguments = map(argument, range(len(types) + 1))
        write(inherited.GetILGenerator(), *arguments, ("Call", member), "Ret")
    return method


def _implement(owner: Net, member: Net) -> Net:
    """Declare a member of an interface. Properties are explicit: the base has its own Name."""
    kind = net("System.Reflection").MethodAttributes
    if member.IsSpecialName:
        name, access = f"{member.DeclaringType.Name}.{member.Name}", kind.Private
    else:
        name, access = member.Name, kind.Public
    method = owner.DefineMethod(
        name,
        access | kind.Virtual | kind.Final | kind.NewSlot | kind.HideBySig,
        member.ReturnType,
        type_array(*parameter_types(member)),
    )
    owner.DefineMethodOverride(method, member)
    return method


def _forward(member: Net, get_entry: Net) -> list[Instruction]:
    """Call the script with the object, the member's name and its boxed arguments."""
    types = parameter_types(member)
    if any(kind.IsByRef for kind in types):
        raise DwsimError(
            f"This version of DWSIM is not supported: {member.Name} takes an argument by reference."
        )
    code: list[Instruction] = [
        ("Call", get_entry),
        argument(0),
        ("Ldstr", member.Name),
        integer(len(types)),
        ("Newarr", type_of(net("System").Object)),
    ]
    for index, kind in enumerate(types):
        box: list[Instruction] = [("Box", kind)] if kind.IsValueType else []
        code += ["Dup", integer(index), argument(index + 1), *box, "Stelem_Ref"]
    code.append(("Callvirt", _entry_type().GetMethod("Invoke")))
    code.append("Pop" if returns_nothing(member) else ("Unbox_Any", member.ReturnType))
    return code
