"""Setting up DWSIM's Recycle and Adjust blocks, and checking that they did their work."""

from collections.abc import Iterator
from functools import reduce

from thermo_adapters.errors import NoSolutionError
from unitops_install import builtin_members
from unitops_install.runtime import Net, concrete, net


def hold_by_enthalpy(stream: Net) -> None:
    """Flash a recycle's starting stream, and from then on define it by pressure and enthalpy.

    The block copies values, but not what defines them. A vapour fraction would pin the stream to
    saturation, and a temperature says too little of a narrow-boiling one.
    """
    try:
        stream.Calculate(True, True)
    except net("System").Exception as error:
        cause = error.GetBaseException().Message
        raise NoSolutionError(f"{stream.GraphicObject.Tag}: DWSIM cannot flash it: {cause}") from None
    stream.SpecType = net("DWSIM.Interfaces.Enums").StreamSpec.Pressure_and_Enthalpy


def set_up_recycle(recycle: Net, tolerance: float, mass_flow: float) -> None:
    for path, value in builtin_members.recycle(tolerance, mass_flow).items():
        *owners, name = path.split(".")
        is_named = name == "AccelerationMethod"
        member = getattr(net("DWSIM.Interfaces.Enums").AccelMethod, value) if is_named else value
        setattr(reduce(getattr, owners, recycle), name, member)


def set_up_adjust(
    adjust: Net, varied: tuple[Net, str], controlled: tuple[Net, str], value: float, tolerance: float
) -> None:
    """Each pair is an object and one of its properties."""
    for data, (item, name) in (
        (adjust.ManipulatedObjectData, varied),
        (adjust.ControlledObjectData, controlled),
    ):
        data.ID, data.Name, data.PropertyName = item.Name, item.GraphicObject.Tag, name
    adjust.ManipulatedObject, adjust.ControlledObject = varied[0], controlled[0]
    adjust.GraphicObject.ConnectedToMv = varied[0].GraphicObject
    adjust.GraphicObject.ConnectedToCv = controlled[0].GraphicObject
    adjust.AdjustValue, adjust.Tolerance = value, tolerance
    # Only a simultaneous Adjust is solved with the flowsheet. The other kind needs its window.
    adjust.SimultaneousAdjust = True


def unreported_faults(flowsheet: Net) -> Iterator[str]:
    """What DWSIM left undone in a solve that it calls a success."""
    for item in flowsheet.SimulationObjects.Values:
        graphic = item.GraphicObject
        ports = [*graphic.InputConnectors, *graphic.OutputConnectors]
        if str(graphic.ObjectType) == "OT_Adjust":
            if fault := _missed_target(flowsheet, concrete(item)):
                yield fault
        elif graphic.Active and not graphic.Calculated and any(port.IsAttached for port in ports):
            yield f"{graphic.Tag}: DWSIM did not calculate it. Connect every outlet that it needs."


def _missed_target(flowsheet: Net, adjust: Net) -> str | None:
    """Why an Adjust is not met, if so. DWSIM reports success once its steps become small."""
    if not (adjust.SimultaneousAdjust and adjust.GraphicObject.Active) or adjust.Referenced:
        return None
    data, units = adjust.ControlledObjectData, flowsheet.FlowsheetOptions.SelectedUnitSystem
    item = flowsheet.SimulationObjects[data.ID]
    converter = net("DWSIM.SharedClasses.SystemsOfUnits").Converter
    target = converter.ConvertFromSI(item.GetPropertyUnit(data.PropertyName, units), adjust.AdjustValue)
    reached = float(item.GetPropertyValue(data.PropertyName, units))
    if abs(reached - target) <= adjust.Tolerance:
        return None
    controlled = f"{data.PropertyName} of {data.Name}"
    return f"{adjust.GraphicObject.Tag}: {controlled} stopped at {reached:.6g}, not {target:.6g}."
