# The script that the plugin's DLL runs, in the IronPython that DWSIM ships.
#
# Everything in this folder must suit IronPython 2.7 and 3.4 with no standard library, so it has
# no annotations and uses .NET's classes. It only moves data: the worker makes every decision.
import sys

import clr
import System

for assembly in (
    "System",
    "System.Collections",
    "System.ComponentModel.Primitives",
    "System.Core",
    "System.Diagnostics.Process",
    "System.Private.Xml.Linq",  # DWSIM 9's IronPython does not follow the next two to it
    "System.Xml.Linq",
    "System.Xml.XDocument",
    "Newtonsoft.Json",
    "DWSIM.Drawing.SkiaSharp",
    "DWSIM.DrawingTools.Point",
    "DWSIM.GlobalSettings",
    "DWSIM.Interfaces",
    "DWSIM.SharedClasses",
    "DWSIM.Thermodynamics",
):
    try:
        clr.AddReference(assembly)
    except IOError:  # .NET Framework and its successors split the class library differently
        pass

sys.path.insert(0, System.IO.Path.ChangeExtension(__file__, None))

import link
import unit


def dispatch(target, member, arguments):
    try:
        if member == "SolveColumn":
            import column_solver

            return column_solver.solve_column(target, *arguments)
        return getattr(unit.behind(target), member)(*arguments)
    except Exception as error:
        raise System.Exception(link.explain(error))


entry = System.Func[System.Object, System.String, System.Array[System.Object], System.Object](dispatch)
