"""A real worker process with a stand-in for DWSIM's end of the pipe, and a separate package of units.

The stand-in tests the worker and its protocol. Only the tests marked `dwsim` say anything of DWSIM.
"""

import base64
import json
import os
import subprocess
import sys

import numpy as np
import pytest

from thermo_adapters import PengRobinson
from thermo_adapters.models.phase import LIQUID, VAPOR
from unitops_install.plugin_files import expected_manifest
from unitops_install.worker.protocol import VERSION

ADDED_UNITS = '''
import os, time
from dataclasses import dataclass
from typing import Literal
from unitops.contract import *
from unitops.display import *

class Pipette(UnitOperation):
    """Passes its inlet on, unless it is told to misbehave."""

    inlet = Inlet()
    outlet = Outlet()

    class Parameters(UnitParameters):
        habit: Literal["none", "print", "raise", "die", "hang", "dawdle"] = "none"
        seconds: Count = Field(300, title="How long it hangs")

        setting_groups = [Group("Patience", "seconds", folded=True, note="It seldom matters.")]
        applies_when = {"seconds": lambda p: p.habit == "hang"}

    @dataclass(frozen=True, kw_only=True)
    class Result(UnitResult):
        process: int = figure("Process")

        def plots(self):
            drawn = Series("", ["outlet"], [self.outlets["outlet"].flow], "bars")
            return [Plot("Drawn", Heading("Outlet"), Heading("Flow", "molar_flow"), [drawn])]
        moment: float = figure("When it was calculated")

    def calculate(self, inlets, model, run):
        habit = self.parameters.habit
        if habit == "print":
            print("chatter", flush=True)
            os.write(1, b"chatter from a library\\n")
        if habit == "raise":
            raise KeyError("lost")
        if habit == "die":
            os._exit(7)
        if habit == "hang":
            time.sleep(self.parameters.seconds)
        for _ in range(6000 * (habit == "dawdle")):
            run.progress("dawdling", 0.5)
            time.sleep(0.05)
        return self.Result(outlets={"outlet": inlets["inlet"]}, process=os.getpid(), moment=time.monotonic())
'''


@pytest.fixture(scope="session")
def with_added_package(tmp_path_factory):
    """An environment in which another distribution adds the unit "pipette"."""
    folder = tmp_path_factory.mktemp("added")
    (folder / "glassware.py").write_text(ADDED_UNITS)
    metadata = folder / "glassware-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: glassware\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text("[dwsim_unitops.units]\npipette = glassware:Pipette\n")
    search_path = [str(folder), *filter(None, [os.environ.get("PYTHONPATH")])]
    return os.environ | {"PYTHONPATH": os.pathsep.join(search_path)}


class StandIn:
    """Gives one of our models in DWSIM's units: kg/kmol, kJ/kg and kg/m3."""

    def __init__(self, model, kind="SomeOtherPackage"):
        self.model, self.kind, self.calls = model, kind, []
        self.compounds = [
            {
                "name": c.name,
                "cas": "",
                "molar_mass": c.molar_mass * 1e3,
                "critical_temperature": c.critical_temperature,
                "critical_pressure": c.critical_pressure,
                "acentric_factor": c.acentric_factor,
                "formation_enthalpy": 0.0,
                "specific_gravity": 0.6,
                "atoms": {},
            }
            for c in model.components
        ]

    def describe(self):
        package = {"name": "Stand-in", "class": self.kind, "compounds": self.compounds}
        if self.model.kij is None:
            return package
        x = np.full(len(self.compounds), 1 / len(self.compounds))
        samples = []
        for phase, T, P in (("liquid", 280.0, 1e7), ("vapor", 520.0, 1e6)):
            row = self._rows(phase, np.array([[T, P, *x]]))[0].tolist()
            samples.append([phase, T, P, row[0], *row[3:]])
        return package | {"kij": self.model.kij.tolist(), "samples": samples}

    def _rows(self, phase, points):
        x = points[:, 2:]
        at = self.model.evaluate(points[:, 0], points[:, 1], x, LIQUID if phase == "liquid" else VAPOR)
        mass = x @ self.model.molar_masses
        return np.column_stack(
            [at.enthalpy / mass / 1e3, at.entropy / mass / 1e3, mass / at.volume, np.exp(at.ln_phi)]
        )

    def call(self, name, **call):
        self.calls.append(name)
        size = len(self.compounds)
        if name == "properties":
            points = np.frombuffer(base64.b64decode(call["points"])).reshape(-1, size + 2)
            rows = self._rows(call["phase"], points)
            for column, wanted in enumerate(("enthalpies", "entropies", "densities")):
                rows[call[wanted] :, column] = 0
            return {"values": base64.b64encode(rows.tobytes()).decode(), "complaint": None}
        if name == "stages":
            points = np.frombuffer(base64.b64decode(call["points"])).reshape(-1, 2 * size + 2)
            phases = {"liquid": points[:, : size + 2], "vapor": np.delete(points, range(2, size + 2), axis=1)}
            rows = np.array([np.delete(self._rows(*phase), [1, 2], axis=1) for phase in phases.items()])
            return {"values": base64.b64encode(rows.tobytes()).decode(), "complaint": None}
        if name == "k_values":
            point = np.array([[call["T"], call["P"], *call["x"]]])
            return (self._rows("liquid", point) / self._rows("vapor", point))[0, 3:].tolist()
        if name == "heat_capacities":
            T = np.array(call["temperatures"])
            pure = [
                self.model.evaluate(T, 0 * T + 1e-9, np.tile(x, (T.size, 1)), VAPOR, True)
                for x in np.eye(size)
            ]
            return [
                (at.heat_capacity / c["molar_mass"]).tolist()
                for at, c in zip(pure, self.compounds, strict=True)
            ]
        return None


class WorkerProcess:
    def __init__(self, environment):
        self.process = subprocess.Popen(
            [sys.executable, *expected_manifest()["arguments"]],
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )

    def send(self, message, prefix=b""):
        self.process.stdin.write(prefix + json.dumps(message).encode() + b"\r\n")
        self.process.stdin.flush()

    def receive(self):
        return json.loads(self.process.stdout.readline())

    def until(self, host, call=None):
        """Answers the worker's calls up to the one named, or up to its last message."""
        while (message := self.receive()).get("call", call) != call:
            self.send({"answer": host.call(message.pop("call"), **message)})
        return message

    def ask(self, name, host=None, **fields):
        self.send({"request": name, "protocol": VERSION, **fields})
        return self.until(host)

    def close(self):
        self.process.stdin.close()
        self.process.wait(30)
        self.process.stdout.close()


@pytest.fixture(scope="module")
def worker(with_added_package):
    started = WorkerProcess(with_added_package)
    yield started
    started.close()


@pytest.fixture
def new_worker(with_added_package):
    return WorkerProcess(with_added_package)


@pytest.fixture
def stand_in():
    return StandIn


@pytest.fixture(scope="session")
def lpg():
    return PengRobinson(["propane", "n-butane"], default_kij=0)


@pytest.fixture
def base_column():
    """The column of the probes of users' faults."""
    return {
        "stages": 20,
        "pressure": 1.2e6,
        "feeds": [{"stage": 10}],
        "specs": [{"kind": "reflux_ratio", "value": 3}, {"kind": "flow", "product": "top", "value": 50}],
    }
