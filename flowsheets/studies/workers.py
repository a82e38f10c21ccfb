"""Where batches of points are solved: in processes on this machine, or on a Dask cluster."""

import logging
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager
from typing import Protocol, TypeVar

from flowsheets.studies.points import Batch, Point, solve_batch
from thermo_adapters.errors import InputError, Problem

_Result = TypeVar("_Result")

_CONNECT_SECONDS = 10
_WORKER_WAIT_SECONDS = 60
_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    # loky restarts a process that has grown by 300 MB. Loading DWSIM or compiling takes more.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "4e9",
}


class Workers(Protocol):
    """Something that solves batches side by side."""

    def capacity(self) -> int:
        """How many batches can be solved at once."""

    def submit(self, job: bytes, points: Sequence[Point]) -> Future[Batch]:
        """Start on a batch."""

    def recover(self, error: BaseException) -> None:
        """Get ready for more work after a batch was lost with its process, or else raise."""

    def close(self) -> None:
        """Drop all work, and release what was started."""


def local_cores() -> int:
    """The cores that this process may use, within a container's quota too."""
    import loky

    return int(loky.cpu_count())


class LocalWorkers:
    """Fresh processes. Unlike `multiprocessing`'s they do not run the user's script again."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._start()

    def _start(self) -> None:
        from multiprocessing import resource_tracker

        import loky

        if sys.platform != "win32":
            resource_tracker.ensure_running()  # its start would lift the block that `submit` sets
        # A restart between two batches loses nothing, so it is no news to the user.
        warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while some jobs", module="loky")
        self._pool = loky.ProcessPoolExecutor(
            self._count, initializer=_follow, initargs=(os.getpid(),), env=_ENVIRONMENT
        )

    def capacity(self) -> int:
        return self._count

    def submit(self, job: bytes, points: Sequence[Point]) -> Future[Batch]:
        return self.call(solve_batch, job, points)

    def call(self, function: Callable[..., _Result], *arguments: object) -> Future[_Result]:
        try:
            with _interrupts_blocked():
                future: Future[_Result] = self._pool.submit(function, *arguments)
        except BrokenExecutor as error:
            future = Future()
            future.set_exception(error)
        return future

    def recover(self, error: BaseException) -> None:
        if not isinstance(error, BrokenExecutor):
            raise error
        self.close()
        self._start()

    def close(self) -> None:
        self._pool.shutdown(wait=True, kill_workers=True)


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """A process that starts in here inherits the block, and so is deaf to Ctrl-C before `_follow` has run."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow(study: int) -> None:
    """Makes a worker leave Ctrl-C to the study's process, and end when that one is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(study,), daemon=True).start()


def _end_with(parent: int) -> None:
    if sys.platform == "win32":
        import _winapi

        _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(1.0)
    os._exit(1)


class DaskWorkers:
    """The workers of a running Dask scheduler, which itself reassigns a lost worker's batches."""

    def __init__(self, address: str) -> None:
        self._address = address
        try:
            import distributed
        except ImportError:
            raise self._refusal("needs Dask. Run: pip install distributed") from None
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise self._refusal(
                f"cannot be reached: {error}. Give the address that `dask scheduler` prints, "
                'such as "tcp://127.0.0.1:8786".'
            ) from None
        self._executor = self._client.get_executor(pure=False)

    def capacity(self) -> int:
        try:
            threads = sum(self._client.nthreads().values())
            if not threads:
                self._client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
        except TimeoutError:
            raise self._refusal(
                f"had no worker for {_WORKER_WAIT_SECONDS} s. "
                f"Start one with: dask worker {self._address} --nworkers auto --nthreads 1"
            ) from None
        except Exception as error:  # Dask has many kinds of error for a closed connection
            raise self._lost(error) from None
        return max(1, int(threads))

    def submit(self, job: bytes, points: Sequence[Point]) -> Future[Batch]:
        try:
            # One opaque argument, since Dask would search lists and tuples for its own tasks.
            future: Future[Batch] = self._executor.submit(_Call(job, points))
        except Exception as error:
            raise self._lost(error) from None
        return future

    def recover(self, error: BaseException) -> None:
        import distributed

        if not isinstance(error, distributed.KilledWorker):
            raise self._lost(error) from None

    def close(self) -> None:
        # With its scheduler gone, Dask logs a traceback here. Our own error has said what happened.
        log = logging.getLogger("distributed.client")
        was_disabled, log.disabled = log.disabled, True
        try:
            self._client.close()
        finally:
            log.disabled = was_disabled

    def _lost(self, error: BaseException) -> InputError:
        return self._refusal(
            f"could not go on with the study ({type(error).__name__}: {error}). Check that it is "
            "running, and that it and its workers have this release of dwsim-unitops."
        )

    def _refusal(self, message: str) -> InputError:
        return InputError(Problem("scheduler", f'"{self._address}" {message}'))


class _Call:
    __name__ = "unitops-study"  # the task's name in Dask's logs

    def __init__(self, job: bytes, points: Sequence[Point]) -> None:
        self._arguments = (job, points)

    def __call__(self) -> Batch:
        return solve_batch(*self._arguments)
