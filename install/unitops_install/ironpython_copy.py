"""An IronPython that runs in DWSIM 9 on Linux.

That DWSIM is built against IronPython for .NET Framework, and runs on .NET 8. There this IronPython does
not start, because it names types and methods that .NET 8 lacks. It needs none of them to run scripts, so
the plugin gets a copy that does without them. DWSIM's own files stay as they are.
"""

from pathlib import Path

from unitops_install.il import Instruction, find_method, integer, type_array, type_of
from unitops_install.runtime import Engine, Net, net

# Each of these finds the others by name, so all must be in the plugin's load context.
_ASSEMBLIES = ("Microsoft.Scripting", "Microsoft.Dynamic", "IronPython", "IronPython.Modules")


def is_needed(engine: Engine) -> bool:
    """Whether DWSIM's IronPython is one for .NET Framework, on a later .NET."""
    if engine.installation.runtime != "coreclr":
        return False
    references = engine.type("IronPython", "IronPython.Hosting.Python").Assembly.GetReferencedAssemblies()
    return any(reference.Name == "mscorlib" for reference in references)


def write_beside(engine: Engine, dll: Path) -> list[Instruction]:
    """Writes the copy into the DLL's folder of scripts, and gives the code by which the DLL loads it.

    DWSIM gives each plugin a load context of its own, so nothing else sees the copy.
    """
    text, path = type_of(net("System").String), type_of(net("System.IO").Path)
    assembly = type_of(net("System.Reflection").Assembly)
    context = type_of(net("System.Runtime.Loader").AssemblyLoadContext)
    code: list[Instruction] = []
    for name in _ASSEMBLIES:
        copy = Path(dll.stem, f"{name}.dll")
        (dll.parent / copy).write_bytes(_without_absent_types(engine.file(name)))
        code += [
            ("Call", find_method(assembly, "GetExecutingAssembly")),
            ("Call", find_method(context, "GetLoadContext", assembly)),
            ("Call", find_method(assembly, "GetExecutingAssembly")),
            ("Callvirt", find_method(assembly, "get_Location")),
            ("Call", find_method(path, "GetDirectoryName", text)),
            ("Ldstr", str(copy)),
            ("Call", find_method(path, "Combine", text, text)),
            ("Callvirt", find_method(context, "LoadFromAssemblyPath", text)),
            "Pop",
        ]
    return code


def allow_classes(engine: Engine) -> list[Instruction]:
    """Code that makes the AssemblyGen in which IronPython keeps its classes, without its constructor.

    That constructor calls methods for saving and debugging, which .NET 8 lacks.
    """
    system, reflection, emit = net("System"), net("System.Reflection"), net("System.Reflection.Emit")
    snippets, generator = (
        engine.type("Microsoft.Dynamic", f"Microsoft.Scripting.Generation.{name}")
        for name in ("Snippets", "AssemblyGen")
    )
    text, anything, kind = type_of(system.String), type_of(system.Object), type_of(system.Type)
    name, builder = type_of(reflection.AssemblyName), type_of(emit.AssemblyBuilder)
    flags, field_info = reflection.BindingFlags, type_of(reflection.FieldInfo)
    helpers = type_of(net("System.Runtime.CompilerServices").RuntimeHelpers)

    def type_object(owner: Net) -> list[Instruction]:
        return [("Ldtoken", owner), ("Call", kind.GetMethod("GetTypeFromHandle"))]

    def field(owner: Net, private_name: str) -> list[Instruction]:
        return [
            *type_object(owner),
            ("Ldstr", private_name),
            integer(int(flags.Instance | flags.NonPublic)),
            ("Callvirt", find_method(kind, "GetField", text, type_of(flags))),
        ]

    store: Instruction = ("Callvirt", find_method(field_info, "SetValue", anything, anything))
    place: list[Instruction] = [*field(snippets, "_assembly"), ("Ldsfld", snippets.GetField("Shared"))]
    made = [*place, ("Callvirt", find_method(field_info, "GetValue", anything)), ("Castclass", generator)]
    return [
        # Snippets.Shared._assembly = a blank AssemblyGen
        *place,
        *type_object(generator),
        ("Call", find_method(helpers, "GetUninitializedObject", kind)),
        store,
        # its _myAssembly = a new dynamic assembly
        *field(generator, "_myAssembly"),
        *made,
        ("Ldstr", "Snippets"),
        ("Newobj", name.GetConstructor(type_array(text))),
        integer(int(emit.AssemblyBuilderAccess.Run)),
        ("Call", find_method(builder, "DefineDynamicAssembly", name, type_of(emit.AssemblyBuilderAccess))),
        store,
        # its _myModule = a module of that
        *field(generator, "_myModule"),
        *made,
        *made,
        ("Callvirt", find_method(generator, "get_AssemblyBuilder")),
        ("Ldstr", "Snippets"),
        ("Callvirt", find_method(builder, "DefineDynamicModule", text)),
        store,
    ]


def _without_absent_types(dll: Path) -> bytes:
    """The DLL with `object` in their rows of its table of referenced types (ECMA-335, II.22.38)."""
    net("clr").AddReference("System.Reflection.Metadata")
    ecma, image = net("System.Reflection.Metadata.Ecma335"), bytearray(dll.read_bytes())
    module = net("System.Reflection").Assembly.LoadFrom(str(dll)).ManifestModule
    file = net("System.Reflection.PortableExecutable").PEReader(net("System.IO").File.OpenRead(str(dll)))
    try:
        reader = net("System.Reflection.Metadata").PEReaderExtensions.GetMetadataReader(file)
        layout, table = ecma.MetadataReaderExtensions, ecma.TableIndex.TypeRef
        start = file.PEHeaders.MetadataStartOffset + layout.GetTableMetadataOffset(reader, table)
        size, count = layout.GetTableRowSize(reader, table), layout.GetTableRowCount(reader, table)
    finally:
        file.Dispose()
    rows = [slice(start + index * size, start + (index + 1) * size) for index in range(count)]
    names = [_full_name(module, int(table) << 24 | index + 1) for index in range(count)]
    for row, name in zip(rows, names, strict=True):
        if name is None:
            image[row] = image[rows[names.index("System.Object")]]
    return bytes(image)


def _full_name(module: Net, token: int) -> str | None:
    try:
        return str(module.ResolveType(token).FullName)
    except net("System").Exception:
        return None
