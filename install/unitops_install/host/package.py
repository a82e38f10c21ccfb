# A DWSIM property package, as the worker sees it. Numbers keep DWSIM's units.
import activity_parameters
import manifest
import streams
import wire
from DWSIM.Interfaces import IFlowsheet
from DWSIM.Thermodynamics.PropertyPackages import ActivityCoefficientPropertyPackage, State
from System import AppDomain, Array, Double
from System.IO import File, Path

_SAMPLE_T = 330.0  # K


def describe_compound(constants):
    return {
        "name": constants.Name,
        "cas": constants.CAS_Number,
        "molar_mass": constants.Molar_Weight,
        "critical_temperature": constants.Critical_Temperature,
        "critical_pressure": constants.Critical_Pressure,
        "acentric_factor": constants.Acentric_Factor,
        "formation_enthalpy": constants.IG_Enthalpy_of_Formation_25C,
        "specific_gravity": constants.PF_SG,
        "atoms": constants.Elements,
    }


class Package(object):
    """Answers the calls of a calculation. Compounds are in the order of `stream`."""

    def __init__(self, package, stream, owner=None, outlets=None):
        package.CurrentMaterialStream = stream
        self.package = package
        self.stream = stream
        self.owner = owner
        self.outlets = outlets
        self.compounds = [compound.ConstantProperties for compound in stream.Phases[0].Compounds.Values]

    def describe(self):
        """All that the worker needs to know whether a model that it has built still fits."""
        package, count = self.package, len(self.compounds)
        kind = type(package).__name__
        description = {
            "name": package.ComponentName,
            "class": kind,
            "is_activity_model": isinstance(package, ActivityCoefficientPropertyPackage),
            "compounds": [describe_compound(constants) for constants in self.compounds],
        }
        if kind.startswith(("PengRobinson", "PRSV2", "SRK")):
            description["kij"] = package.RET_VKij()
        critical = sum(constants.Critical_Temperature for constants in self.compounds) / count
        x = Array[Double]([1.0 / count] * count)
        try:
            if description["is_activity_model"]:
                gammas = package.m_act.CalcActivityCoefficients(_SAMPLE_T, x, package.GetArguments())
                description["activity_sample"] = [_SAMPLE_T, gammas]
            description["samples"] = [
                [phase, T, P, package.DW_CalcEnthalpy(x, T, P, streams.STATES[phase])]
                + list(package.DW_CalcFugCoeff(x, T, P, streams.STATES[phase]))
                for phase, T, P in (("liquid", 0.7 * critical, 1e7), ("vapor", 1.3 * critical, 1e6))
            ]
        except Exception:
            pass  # with no samples nothing is taken for a copy, and the calculation meets the cause
        return description

    def answer(self, call):
        return getattr(self, "_" + call["call"])(call)

    def _progress(self, call):
        tag = (self.owner or self.stream).GraphicObject.Tag
        self.stream.FlowSheet.ShowMessage("%s: %s" % (tag, call["text"]), IFlowsheet.MessageType.Information)

    def _heat_capacities(self, call):
        return [[self.package.AUX_CPi(c.Name, T) for T in call["temperatures"]] for c in self.compounds]

    def _activity_parameters(self, call):
        return activity_parameters.read(self.package, self.compounds, call["form"], call["temperatures"])

    def _stages(self, call):
        """Rows of T, P, x and y give each phase's enthalpy and fugacity coefficients, or NaN."""
        package, count = self.package, len(self.compounds)
        points = wire.unpack(call["points"])
        rows = points.Length // (2 * count + 2)
        values, complaint = wire.doubles(2 * rows * (count + 1)), None
        for phase, state in enumerate((State.Liquid, State.Vapor)):
            for row in range(rows):
                source, target = row * (2 * count + 2), (phase * rows + row) * (count + 1)
                T, P, x = points[source], points[source + 1], wire.doubles(count)
                Array.Copy(points, source + 2 + phase * count, x, 0, count)
                try:
                    Array.Copy(package.DW_CalcFugCoeff(x, T, P, state), 0, values, target + 1, count)
                    values[target] = package.DW_CalcEnthalpy(x, T, P, state)
                except Exception as error:
                    values[target], complaint = Double.NaN, str(error)
        return {"values": wire.pack(values), "complaint": complaint}

    def _dwsim_folder(self, call):
        """The program's own, unless that is a script's Python. To ask an assembly would crash Mono."""
        own = AppDomain.CurrentDomain.BaseDirectory
        is_dwsim = own and File.Exists(Path.Combine(own, "DWSIM.UnitOperations.dll"))
        return own if is_dwsim else manifest.CONTENT["dwsim_folder"]

    def _k_values(self, call):
        x = Array[Double](call["x"])
        return self.package.DW_CalcKvalue(x, x, call["T"], call["P"], "LV")

    def _flash_again(self, call):
        names = streams.compound_names(self.stream)
        return streams.flash_again(self.outlets[call["slot"]], call["state"], names, self.package)

    def _properties(self, call):
        """Rows of T, P and x give rows of enthalpy, entropy, liquid density and fugacity coefficients.

        Each but the last is given for as many leading rows as the call asks. A row that fails is NaN.
        """
        package, state, count = self.package, streams.STATES[call["phase"]], len(self.compounds)
        points = wire.unpack(call["points"])
        rows = points.Length // (count + 2)
        values, complaint = wire.doubles(rows * (count + 3)), None
        for row in range(rows):
            source, target = row * (count + 2), row * (count + 3)
            T, P, x = points[source], points[source + 1], wire.doubles(count)
            Array.Copy(points, source + 2, x, 0, count)
            try:
                Array.Copy(package.DW_CalcFugCoeff(x, T, P, state), 0, values, target + 3, count)
                if row < call["enthalpies"]:
                    values[target] = package.DW_CalcEnthalpy(x, T, P, state)
                if row < call["entropies"]:
                    values[target + 1] = package.DW_CalcEntropy(x, T, P, state)
                if row < call["densities"]:
                    values[target + 2] = package.AUX_LIQDENS(T, x, P, 0.0, False)
            except Exception as error:
                values[target], complaint = Double.NaN, str(error)
        return {"values": wire.pack(values), "complaint": complaint}
