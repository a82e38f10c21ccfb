"""Tests marked `dwsim` run against a real DWSIM, and are skipped where none is found."""

import os
import signal
from contextlib import contextmanager

import pytest

from thermo_adapters.errors import CheckError, DwsimError
from unitops_install.locate import PATH_VARIABLE, find_dwsim

os.environ.setdefault("UNITOPS_COMPILE", "now")  # for the processes that tests start, too
os.environ.setdefault("MPLBACKEND", "agg")  # no test opens a window


def pytest_runtest_setup(item):
    if item.get_closest_marker("dwsim") is None:
        return
    try:
        found = find_dwsim()
    except DwsimError:
        if os.environ.get(PATH_VARIABLE):
            raise  # whoever named a DWSIM wants these tests run
        pytest.skip(f"no DWSIM was found: set {PATH_VARIABLE} to its folder")
    if item.get_closest_marker("three_phase_flash") and found.version == (9, 0, 5):
        reason = "the three-phase flash of DWSIM 9.0.5 ends at wrong states, which we refuse"
        item.add_marker(pytest.mark.xfail(reason=reason, raises=CheckError, strict=True))


@pytest.fixture(scope="session")
def dwsim():
    """The DWSIM that was found. Tests never write into its folder."""
    return find_dwsim()


@pytest.fixture
def ctrl_c():
    """A function that sends this process a real SIGINT. A background job would otherwise ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def file_size_limit():
    """A context in which no file can grow past so many bytes, as on a full disk."""
    resource = pytest.importorskip("resource")

    @contextmanager
    def limited(size):
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return limited
