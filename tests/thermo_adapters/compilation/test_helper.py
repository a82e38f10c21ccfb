"""The helper process that compiles for later."""

import shutil
import subprocess
import time

import numba
import numpy as np
import pytest

from thermo_adapters.compilation import background
from thermo_adapters.compilation.store import kernel_folder

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="the compiler is turned off")

VALUES = np.array([1.0, 2.0, 3.0])
PATIENCE = 120  # s, after which a test is taken to hang

# Each waits for the other, so that both ask for the kernel at one moment.
FIRST_RUN = """
import os, pathlib, time
import numpy as np
import small_kernels
here = pathlib.Path(small_kernels.__file__).parent
(here / f"ready-{os.getpid()}").touch()
while len(list(here.glob("ready-*"))) < 2:
    time.sleep(0.001)
print(small_kernels.mean(np.array([1.0, 2.0, 3.0]), 3.0), sum(small_kernels.mean.stats.cache_misses.values()))
"""


@pytest.fixture
def helpers(monkeypatch):
    """The helpers that this process starts."""
    started = []

    class Recorded(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            started.append(self)

    monkeypatch.setenv("UNITOPS_COMPILE", "background")
    monkeypatch.setattr(background.subprocess, "Popen", Recorded)
    return started


def test_one_helper_compiles_all_that_is_asked_and_ends_and_the_process_changes_over(sandbox, helpers):
    mean = sandbox.load().mean
    assert [mean(VALUES, 3.0), mean(VALUES, 3), mean(VALUES, 3.0)] == [4.0] * 3
    assert not mean.signatures
    [helper] = helpers
    assert helper.wait(PATIENCE) == 0
    assert not sandbox.records("*.request")

    assert [mean(VALUES, 3.0), mean(VALUES, 3)] == [4.0] * 2
    assert sum(mean.stats.cache_hits.values()) == 2
    assert not mean.stats.cache_misses
    assert len(helpers) == 1


def test_a_process_that_never_pauses_changes_over_too(sandbox, helpers, monkeypatch):
    monkeypatch.setattr(background, "_HEAD_START", 0.1)
    mean = sandbox.load().mean
    deadline = time.monotonic() + PATIENCE
    while not mean.signatures and time.monotonic() < deadline:
        assert mean(VALUES, 3.0) == 4.0
    assert mean.stats.cache_hits
    assert helpers[0].wait(PATIENCE) == 0


def test_a_request_that_another_release_left_is_dropped(sandbox, helpers):
    sandbox.load().mean(VALUES, 3.0)
    (kernel_folder() / "old.request").write_bytes(b"truncated")
    sandbox.load(("WEIGHT = 2.0", "WEIGHT = 3.0"))
    assert helpers[0].wait(PATIENCE) == 0
    assert not sandbox.records("*.request")


def test_the_helper_ends_when_the_cache_is_deleted(sandbox, helpers):
    mean = sandbox.load().mean
    hangs = "import pathlib, time\npathlib.Path(__file__).with_name('at work').touch()\ntime.sleep(1000)"
    (sandbox.folder / "small_kernels.py").write_text(hangs)
    mean(VALUES, 3.0)
    deadline = time.monotonic() + PATIENCE
    while not (sandbox.folder / "at work").exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert helpers[0].poll() is None
    shutil.rmtree(sandbox.cache, ignore_errors=True)  # Windows keeps the helper's open lock
    assert helpers[0].wait(PATIENCE) == 0


def test_the_helper_can_be_turned_off(sandbox, helpers, monkeypatch):
    monkeypatch.setenv("UNITOPS_COMPILE", "when-needed")
    assert sandbox.load().mean(VALUES, 3.0) == 4.0
    assert not helpers


def test_of_two_processes_that_wait_for_the_compiler_one_compiles(sandbox, monkeypatch):
    monkeypatch.setenv("UNITOPS_COMPILE", "now")
    sandbox.load()
    processes = [sandbox.start(FIRST_RUN) for _ in range(2)]
    assert sorted(process.communicate(timeout=PATIENCE)[0] for process in processes) == ["4.0 0\n", "4.0 1\n"]


def test_two_first_runs_start_one_helper_between_them(sandbox, monkeypatch):
    monkeypatch.setenv("UNITOPS_COMPILE", "background")
    sandbox.load()
    logs_starts = "import sys\nopen(__file__ + '.log', 'a').write(sys.argv[0] + '\\n')\n"
    module = sandbox.folder / "small_kernels.py"
    module.write_text(logs_starts + module.read_text())
    processes = [sandbox.start(FIRST_RUN) for _ in range(2)]
    assert [process.communicate(timeout=PATIENCE)[0] for process in processes] == ["4.0 0\n"] * 2
    deadline = time.monotonic() + PATIENCE
    while sandbox.records("*.request") and time.monotonic() < deadline:
        time.sleep(0.05)
    assert len(sandbox.records("mean-*")) == 1
    assert (sandbox.folder / "small_kernels.py.log").read_text().count("helper.py") == 1
