"""An emitted assembly as a DLL, on each of the runtimes that DWSIM has.

.NET Framework, Mono and .NET 10 save one themselves. .NET 8 builds only in memory, so there the finished
types are read back by reflection and written with System.Reflection.Metadata. Signatures and tokens are
those of ECMA-335, partition II. Only what `emit` uses is written: classes, fields, methods with no
locals or handlers, and optional parameters.
"""

import functools
import struct
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from unitops_install.il import parameter_types, type_of
from unitops_install.runtime import Engine, Net, net

# A token is a table's number in the high byte, and a row, counted from 1.
_TYPE_REF, _TYPE_DEF, _FIELD, _METHOD_DEF, _PARAM = 0x01, 0x02, 0x04, 0x06, 0x08
_MEMBER_REF, _TYPE_SPEC, _ASSEMBLY_REF, _USER_STRING = 0x0A, 0x1B, 0x23, 0x70

# The bytes of signatures.
_NUMBERS = ("SByte", "Byte", "Int16", "UInt16", "Int32", "UInt32", "Int64", "UInt64", "Single", "Double")
_PRIMITIVES = {
    f"System.{name}": code for code, name in enumerate(["Void", "Boolean", "Char", *_NUMBERS, "String"], 1)
} | {"System.IntPtr": 0x18, "System.Object": 0x1C}
_BY_REFERENCE, _VALUE_TYPE, _CLASS, _TYPE_PARAMETER, _GENERIC, _VECTOR = 0x10, 0x11, 0x12, 0x13, 0x15, 0x1D
_FIELD_SIGNATURE, _HAS_THIS = 0x06, 0x20

_TOKEN_OPERANDS = ("InlineField", "InlineMethod", "InlineString", "InlineTok", "InlineType")
_OPERAND_BYTES = {"InlineNone": 0, "InlineVar": 2, "InlineI8": 8, "InlineR": 8, "ShortInlineR": 4}


def new_module(engine: Engine, dll: Path) -> tuple[Net, Callable[[], None]]:
    """A `ModuleBuilder`, and the function that writes `dll` once all its types have been created."""
    emit, system = net("System.Reflection.Emit"), net("System")
    name = net("System.Reflection").AssemblyName(dll.stem)
    if engine.installation.runtime != "coreclr":
        access = emit.AssemblyBuilderAccess.Save
        assembly = system.AppDomain.CurrentDomain.DefineDynamicAssembly(name, access, str(dll.parent))
        return assembly.DefineDynamicModule(dll.stem, dll.name), lambda: _save(assembly, dll.name)
    if system.Environment.Version.Major >= 9:
        assembly = emit.PersistedAssemblyBuilder(name, type_of(system.Object).Assembly, None)
        return assembly.DefineDynamicModule(dll.stem), lambda: _save(assembly, str(dll))
    assembly = emit.AssemblyBuilder.DefineDynamicAssembly(name, emit.AssemblyBuilderAccess.Run)
    return assembly.DefineDynamicModule(dll.stem), lambda: _save_from_memory(assembly, dll)


def _save(assembly: Net, file: str) -> None:
    try:
        assembly.Save(file)
    except net("System.IO").IOException as error:  # on Unix its HResult is the errno
        raise OSError(error.HResult, error.Message) from None


def _save_from_memory(assembly: Net, dll: Path) -> None:
    net("clr").AddReference("System.Reflection.Metadata")
    dll.write_bytes(_Writer(assembly.GetName(), list(assembly.GetTypes())).image(dll.name))


class _Writer:
    def __init__(self, name: Net, types: Sequence[Net]) -> None:
        self._name, self._types = name, types
        self._ecma = net("System.Reflection.Metadata.Ecma335")
        self._metadata = self._ecma.MetadataBuilder(0, 0, 0, 0)
        self._handles = self._ecma.MetadataTokens
        self._bodies = bytearray()
        # Our own rows are numbered first, because a body may name one that is written later.
        self._tokens: dict[Net, int] = {}
        for table, first, members in (
            (_TYPE_DEF, 2, types),  # row 1 is <Module>
            (_FIELD, 1, [field for kind in types for field in _fields(kind)]),
            (_METHOD_DEF, 1, [method for kind in types for method in _methods(kind)]),
        ):
            self._tokens |= {member: table << 24 | row for row, member in enumerate(members, first)}
        self._assemblies: dict[str, int] = {}

    def image(self, file_name: str) -> bytes:
        """The bytes of the DLL."""
        system, reflection, metadata = net("System"), net("System.Reflection"), self._metadata
        no_guid, module_id = self._handles.GuidHandle(0), metadata.GetOrAddGuid(system.Guid.NewGuid())
        metadata.AddModule(0, self._text(file_name), module_id, no_guid, no_guid)
        metadata.AddAssembly(
            self._text(self._name.Name),
            self._name.Version or system.Version(0, 0, 0, 0),
            self._text(""),
            self._blob(b""),
            reflection.AssemblyFlags(0, True),
            reflection.AssemblyHashAlgorithm.Sha1,
        )
        self._add_type_row(reflection.TypeAttributes(0), "", "<Module>", 0)
        for kind in self._types:
            self._add_type(kind)
        executable, blobs = net("System.Reflection.PortableExecutable"), net("System.Reflection.Metadata")
        bodies, image = blobs.BlobBuilder(256), blobs.BlobBuilder(256)
        bodies.WriteBytes(system.Array[system.Byte](bytes(self._bodies)))
        executable.ManagedPEBuilder(
            executable.PEHeaderBuilder.CreateLibraryHeader(),
            self._ecma.MetadataRootBuilder(metadata, None, False),
            bodies,
            entryPoint=self._handles.MethodDefinitionHandle(0),
        ).Serialize(image)
        return bytes(image.ToArray())

    # Definitions

    def _add_type(self, kind: Net) -> None:
        metadata = self._metadata
        owner = self._add_type_row(kind.Attributes, kind.Namespace, kind.Name, self._token(kind.BaseType))
        for field in _fields(kind):
            metadata.AddFieldDefinition(field.Attributes, self._text(field.Name), self._signature(field))
        for method in _methods(kind):
            self._add_method(method)
        inherited = list(kind.BaseType.GetInterfaces())
        interfaces = [each for each in kind.GetInterfaces() if each not in inherited]
        for interface in sorted(interfaces, key=self._coded_index):  # the table must be in this order
            metadata.AddInterfaceImplementation(owner, self._entity(self._token(interface)))
            mapping = kind.GetInterfaceMap(interface)
            for pair in zip(mapping.TargetMethods, mapping.InterfaceMethods, strict=True):
                metadata.AddMethodImplementation(owner, *(self._entity(self._token(each)) for each in pair))

    def _add_type_row(self, attributes: Net, namespace: str, name: str, base: int) -> Net:
        return self._metadata.AddTypeDefinition(
            attributes,
            self._text(namespace),
            self._text(name),
            self._entity(base),
            self._handles.FieldDefinitionHandle(self._rows(_FIELD) + 1),
            self._handles.MethodDefinitionHandle(self._rows(_METHOD_DEF) + 1),
        )

    def _add_method(self, method: Net) -> None:
        self._metadata.AddMethodDefinition(
            method.Attributes,
            method.MethodImplementationFlags,
            self._text(method.Name),
            self._signature(method),
            self._add_body(method),
            self._handles.ParameterHandle(self._rows(_PARAM) + 1),
        )
        has_default = net("System.Reflection").ParameterAttributes.HasDefault
        for position, parameter in enumerate(method.GetParameters(), start=1):
            self._metadata.AddParameter(parameter.Attributes, self._text(parameter.Name or ""), position)
            if parameter.Attributes.HasFlag(has_default):
                self._metadata.AddConstant(self._entity(self._last(_PARAM)), parameter.RawDefaultValue)

    def _add_body(self, method: Net) -> int:
        """Copies the code with this file's tokens, and gives its offset."""
        body = method.GetMethodBody()
        if body.LocalVariables.Count or body.ExceptionHandlingClauses.Count:
            raise NotImplementedError(f"{method.Name} has locals or handlers")
        code = bytearray(bytes(body.GetILAsByteArray()))
        for place, operand in _token_places(code):
            (old,) = struct.unpack_from("<i", code, place)
            if operand == "InlineString":
                text = self._metadata.GetOrAddUserString(method.Module.ResolveString(old))
                new = _USER_STRING << 24 | self._handles.GetHeapOffset(text)
            else:
                new = self._token(method.Module.ResolveMember(old))
            struct.pack_into("<i", code, place, new)
        self._bodies += bytes(-len(self._bodies) % 4)
        offset = len(self._bodies)
        fat_header = 0x3003  # the format, and the header's size in words of four bytes
        self._bodies += struct.pack("<HHII", fat_header, body.MaxStackSize, len(code), 0) + code
        return offset

    # References

    def _token(self, member: Net) -> int:
        """Of a type, a field or a method. A row that refers to it is added where it is not ours."""
        if member not in self._tokens:
            is_type = isinstance(member, net("System").Type)
            self._tokens[member] = self._refer_to_type(member) if is_type else self._refer_to_member(member)
        return self._tokens[member]

    def _refer_to_type(self, kind: Net) -> int:
        if kind.IsArray or kind.IsConstructedGenericType:
            self._metadata.AddTypeSpecification(self._blob(self._encoded(kind)))
            return self._last(_TYPE_SPEC)
        scope = self._token(kind.DeclaringType) if kind.IsNested else self._refer_to_assembly(kind.Assembly)
        namespace = "" if kind.IsNested else kind.Namespace or ""
        self._metadata.AddTypeReference(self._entity(scope), self._text(namespace), self._text(kind.Name))
        return self._last(_TYPE_REF)

    def _refer_to_member(self, member: Net) -> int:
        owner = self._entity(self._token(member.DeclaringType))
        # A member of List<string> is named by the signature that it has in List<T>.
        declared = member.Module.ResolveMember(member.MetadataToken)
        self._metadata.AddMemberReference(owner, self._text(member.Name), self._signature(declared))
        return self._last(_MEMBER_REF)

    def _refer_to_assembly(self, assembly: Net) -> int:
        if assembly.FullName not in self._assemblies:
            name = assembly.GetName()
            self._metadata.AddAssemblyReference(
                self._text(name.Name),
                name.Version,
                self._text(""),
                self._blob(bytes(name.GetPublicKeyToken() or b"")),
                net("System.Reflection").AssemblyFlags(0, True),
                self._blob(b""),
            )
            self._assemblies[assembly.FullName] = self._last(_ASSEMBLY_REF)
        return self._assemblies[assembly.FullName]

    # Signatures

    def _signature(self, member: Net) -> Net:
        if isinstance(member, net("System.Reflection").FieldInfo):
            return self._blob(bytes([_FIELD_SIGNATURE]) + self._encoded(member.FieldType))
        types = parameter_types(member)
        returned = getattr(member, "ReturnType", type_of(net("System").Void))  # a constructor has none
        head = bytes([0 if member.IsStatic else _HAS_THIS]) + _compressed(len(types))
        return self._blob(head + b"".join(map(self._encoded, [returned, *types])))

    def _encoded(self, kind: Net) -> bytes:
        if kind.FullName in _PRIMITIVES:
            return bytes([_PRIMITIVES[kind.FullName]])
        if kind.IsGenericParameter:
            return bytes([_TYPE_PARAMETER]) + _compressed(kind.GenericParameterPosition)
        if kind.IsByRef or kind.IsSZArray:
            return bytes([_BY_REFERENCE if kind.IsByRef else _VECTOR]) + self._encoded(kind.GetElementType())
        if kind.HasElementType:
            raise NotImplementedError(f"{kind} is a pointer or a matrix")
        plain = kind.GetGenericTypeDefinition() if kind.IsGenericType else kind
        named = bytes([_VALUE_TYPE if kind.IsValueType else _CLASS]) + _compressed(self._coded_index(plain))
        if not kind.IsGenericType:
            return named
        arguments = [self._encoded(argument) for argument in kind.GetGenericArguments()]
        return bytes([_GENERIC]) + named + _compressed(len(arguments)) + b"".join(arguments)

    def _coded_index(self, kind: Net) -> int:
        table, row = divmod(self._token(kind), 1 << 24)
        return row << 2 | (_TYPE_DEF, _TYPE_REF, _TYPE_SPEC).index(table)

    # Handles

    def _rows(self, table: int) -> int:
        return int(self._metadata.GetRowCount(self._ecma.TableIndex(table)))

    def _last(self, table: int) -> int:
        return table << 24 | self._rows(table)

    def _entity(self, token: int) -> Net:
        return self._handles.EntityHandle(token)

    def _text(self, text: str) -> Net:
        return self._metadata.GetOrAddString(text)

    def _blob(self, content: bytes) -> Net:
        system = net("System")
        return self._metadata.GetOrAddBlob(system.Array[system.Byte](content))


def _declared() -> Net:
    flags = net("System.Reflection").BindingFlags
    return flags.DeclaredOnly | flags.Instance | flags.Static | flags.Public | flags.NonPublic


def _fields(kind: Net) -> list[Net]:
    return list(kind.GetFields(_declared()))


def _methods(kind: Net) -> list[Net]:
    members = [*kind.GetConstructors(_declared()), *kind.GetMethods(_declared())]
    return sorted(members, key=lambda member: member.MetadataToken)  # reflection's own order varies


def _compressed(number: int) -> bytes:
    """In one, two or four bytes, the first of which says how many."""
    if number < 0x80:
        return bytes([number])
    return (number | 0x8000).to_bytes(2) if number < 0x4000 else (number | 0xC0000000).to_bytes(4)


def _token_places(code: bytearray) -> Iterator[tuple[int, str]]:
    """The offset and the kind of each operand that is a token."""
    place = 0
    while place < len(code):
        length = 2 if code[place] == 0xFE else 1
        operand = _operand_types()[int.from_bytes(code[place : place + length])]
        place += length
        if operand in _TOKEN_OPERANDS:
            yield place, operand
        elif operand == "InlineSwitch":
            place += 4 * struct.unpack_from("<I", code, place)[0]
        place += _OPERAND_BYTES.get(operand, 1 if operand.startswith("Short") else 4)


@functools.cache
def _operand_types() -> dict[int, str]:
    opcodes = (field.GetValue(None) for field in type_of(net("System.Reflection.Emit").OpCodes).GetFields())
    return {opcode.Value & 0xFFFF: str(opcode.OperandType) for opcode in opcodes}
