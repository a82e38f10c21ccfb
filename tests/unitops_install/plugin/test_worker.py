import json
from pathlib import Path

import numpy as np
import pytest

from thermo_adapters import NRTL, PengRobinson, Stream
from thermo_adapters.errors import InputError
from thermo_adapters.models.phase import LIQUID, VAPOR
from unitops import Column
from unitops_install.worker.models import DwsimsPengRobinson, model_for
from unitops_install.worker.protocol import VERSION
from unitops_install.worker.settings import Settings

PORTS = {"feeds[0]": "F", "top": "D", "bottom": "B", "reboiler_energy": "Q"}


@pytest.fixture
def feed(lpg):
    return Stream(lpg, flows={"propane": 50, "n-butane": 50}, pressure=1.2e6, vapor_fraction=0)


def as_dwsim_sends(stream):
    liquid = {"kind": "liquid", "share": 1.0, "x": stream.z.tolist()}
    state = {"temperature": stream.temperature, "pressure": stream.pressure, "flow": stream.flow}
    return state | {"z": stream.z.tolist(), "phases": [liquid]}


def column_request(host, feed, parameters):
    return {
        "settings": Settings("column", parameters).dumps(),
        "connected": PORTS,
        "package": host.describe(),
        "inlets": {"feeds[0]": as_dwsim_sends(feed)},
    }


def pipette_request(host, feed, habit):
    return {
        "request": "calculate",
        "protocol": VERSION,
        "settings": Settings("pipette", {"habit": habit}).dumps(),
        "connected": {"inlet": "in", "outlet": "out"},
        "package": host.describe(),
        "inlets": {"inlet": as_dwsim_sends(feed)},
    }


@pytest.mark.parametrize("kind", ["PengRobinsonPropertyPackage", "SomeOtherPackage"])
def test_a_column_gives_its_standalone_answer_with_copied_and_with_hosted_properties(
    worker, stand_in, base_column, kind
):
    lpg = DwsimsPengRobinson(["propane", "n-butane"], default_kij=0)
    host = stand_in(lpg, kind)
    feed = Stream(lpg, flows={"propane": 50, "n-butane": 50}, pressure=12e5, vapor_fraction=0)
    reply = worker.ask("calculate", host, **column_request(host, feed, base_column))["reply"]
    alone = Column(**base_column).solve({"feeds[0]": feed})
    assert reply["outlets"]["top"]["z"] == pytest.approx(alone.outlets["top"].z, rel=1e-5)
    assert reply["outlets"]["reboiler_energy"] == pytest.approx(-alone.reboiler_duty / 1e3, rel=1e-5)
    assert json.loads(reply["summary"])["reboiler_duty"] == pytest.approx(alone.reboiler_duty / 1e3, rel=1e-5)
    assert ("properties" in host.calls) == (kind == "SomeOtherPackage")


@pytest.mark.parametrize("phase", [LIQUID, VAPOR])
def test_an_asymmetric_kij_is_compiled_with_exact_derivatives(stand_in, phase):
    host = stand_in(PengRobinson(["methane", "carbon dioxide", "n-butane"]), "PengRobinsonPropertyPackage")
    package = host.describe() | {"kij": [[0, 0.1, 0.02], [0, 0, 0.13], [0.02, -0.05, 0]]}
    model = model_for(package, host).surrogate  # since the stand-in answers with other kij
    T, P, x = 250.0, 2e6 if phase == LIQUID else 1e5, np.array([0.2, 0.3, 0.5])
    exact = model.evaluate([T], [P], [x], phase, derivatives=True)

    def slope(dT=0.0, dP=0.0, dn=0.0):
        n = np.array([x + dn, x - dn])
        ln_phi = model.evaluate([T + dT, T - dT], [P + dP, P - dP], n / n.sum(1)[:, None], phase).ln_phi
        return (ln_phi[0] - ln_phi[1]) / (2 * (dT + dP + np.sum(dn)))

    assert exact.ln_phi_dT[0] == pytest.approx(slope(dT=1e-3), rel=1e-6)
    assert exact.ln_phi_dP[0] == pytest.approx(slope(dP=10.0), rel=1e-6)
    by_moles = np.transpose([slope(dn=dn) for dn in 1e-6 * np.eye(3)])
    assert exact.ln_phi_dn[0] == pytest.approx(by_moles, rel=1e-5, abs=1e-8)
    assert by_moles != pytest.approx(by_moles.T, rel=0.01)


def test_a_cubic_package_that_differs_from_our_copy_is_called_instead(stand_in, lpg):
    host = stand_in(lpg, "SRKPropertyPackage")  # it answers as Peng-Robinson
    assert not model_for(host.describe(), host).compiled


def test_a_package_whose_k_values_are_not_from_fugacities_is_refused_by_name(stand_in, lpg, monkeypatch):
    host = stand_in(lpg)
    honest = host.call
    monkeypatch.setattr(
        host, "call", lambda name, **call: [9, 9] if name == "k_values" else honest(name, **call)
    )
    with pytest.raises(InputError, match="Stand-in does not get its K-values"):
        model_for(host.describe(), host)


@pytest.mark.parametrize("phase", [LIQUID, VAPOR])
@pytest.mark.parametrize("name", ["PR", "NRTL"])
def test_hosted_differences_match_analytic_derivatives(stand_in, lpg, name, phase):
    exact = lpg if name == "PR" else NRTL(["ethanol", "water"])
    host = stand_in(exact)
    state = np.array([320.0, 350.0]), np.array([1e6, 1.2e6]), np.array([[0.3, 0.7], [0.6, 0.4]])
    hosted = model_for(host.describe(), host).evaluate(*state, phase, True)
    for field, expected in exact.evaluate(*state, phase, True)._asdict().items():
        assert getattr(hosted, field) == pytest.approx(
            expected, rel=2e-3, abs=1e-4 * np.abs(expected).max()
        ), field


def test_dwsims_entropy_of_mixing_is_replaced_by_the_exact_one(stand_in, lpg, monkeypatch):
    host = stand_in(lpg)
    honest = host._rows

    def as_in_dwsim(phase, points):
        rows, x, masses = honest(phase, points), points[:, 2:], 1e3 * lpg.molar_masses
        terms = -8.314462618 * x * np.log(x.clip(1e-300))
        rows[:, 1] += (terms / masses).sum(axis=1) - terms.sum(axis=1) / (x @ masses)
        return rows

    monkeypatch.setattr(host, "_rows", as_in_dwsim)
    state = np.array([320.0]), np.array([1e6]), np.array([[0.1, 0.9]]), LIQUID
    hosted = model_for(host.describe(), host).evaluate(*state)
    assert hosted.entropy == pytest.approx(lpg.evaluate(*state).entropy, abs=1e-6)


def test_every_problem_is_told_at_once_in_the_editors_words(worker, stand_in, lpg, feed, base_column):
    host = stand_in(lpg, "PengRobinsonPropertyPackage")
    request = column_request(host, feed, base_column | {"feeds": [{"stage": 25}]})
    request["connected"] = {"feeds[0]": "F", "top": "D"}
    lines = worker.ask("calculate", host, **request)["error"].splitlines()
    assert [line.partition(":")[0] for line in lines] == ["Feed 1, stage", "Bottom"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"temperature": None}, "has not been calculated"),
        ({"flow": "NaN"}, "has not been calculated"),
        ({"phases": [{"kind": "solid", "share": 1, "x": [0.5, 0.5]}]}, "holds a solid"),
    ],
)
def test_an_unusable_inlet_is_refused_by_its_port(worker, stand_in, lpg, feed, base_column, change, words):
    host = stand_in(lpg, "PengRobinsonPropertyPackage")
    request = column_request(host, feed, base_column)
    request["inlets"]["feeds[0]"] |= change
    assert worker.ask("calculate", host, **request)["error"].startswith(f"Feed 1: its stream {words}")


def test_a_plugin_of_another_protocol_is_told_to_install_again(worker):
    worker.send({"request": "form", "protocol": VERSION + 1}, prefix="\ufeff".encode())
    assert "unitops install" in worker.receive()["error"]


def test_a_unit_that_raises_or_prints_does_not_break_the_conversation(worker, stand_in, lpg, feed):
    host = stand_in(lpg, "PengRobinsonPropertyPackage")
    worker.send(pipette_request(host, feed, "raise"))
    assert "glassware.py" in worker.until(host)["error"]
    worker.send(pipette_request(host, feed, "print"))
    assert worker.until(host)["reply"]["outlets"]["outlet"]["flow"] == 100


def test_progress_is_reported_and_a_cancellation_ends_the_calculation(worker, stand_in, lpg, feed):
    host = stand_in(lpg, "PengRobinsonPropertyPackage")
    worker.send(pipette_request(host, feed, "dawdle"))
    while worker.until(host, "progress")["text"] != "dawdling (50%)":  # it may say that it compiles
        worker.send({"answer": None})
    worker.send({"cancelled": True})
    assert worker.receive() == {"error": "the calculation was stopped."}


def test_a_busy_worker_opens_no_socket_and_ends_when_the_pipe_closes(new_worker, stand_in, lpg, feed):
    host = stand_in(lpg, "PengRobinsonPropertyPackage")
    new_worker.send(pipette_request(host, feed, "hang"))
    call = new_worker.until(host, "heat_capacities")
    new_worker.send({"answer": host.call(call.pop("call"), **call)})
    descriptors = Path(f"/proc/{new_worker.process.pid}/fd")  # Linux only
    sockets = [link for link in descriptors.glob("*") if link.is_socket()]
    new_worker.close()
    assert (sockets, new_worker.process.returncode) == ([], 0)
