"""The helper process. It compiles the kernels that other processes have asked for, and ends."""

import contextlib
import os
import pickle
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from pkgutil import resolve_name

from filelock import FileLock

from thermo_adapters.compilation.background import HELPER_LOCK, REQUEST, START_SECONDS, STARTING
from thermo_adapters.compilation.cache import read_record

_LONGEST_LIFE = 1800.0  # s


def serve(folder: Path, await_turn: Callable[[], object] = lambda: None) -> None:
    """Ends when no request is left, or at the first that fails, as all would on a full disk."""
    with contextlib.suppress(OSError):
        patience = START_SECONDS
        while patience or _requests(folder):  # one may have come in just before the lock was freed
            with FileLock(folder / HELPER_LOCK, timeout=patience):
                if patience:
                    (folder / STARTING).unlink(missing_ok=True)
                    await_turn()
                elif (folder / STARTING).exists():  # its sender has started another helper
                    return
                while waiting := _requests(folder):
                    if not _fulfil(waiting[0]):
                        return
            patience = 0


def _requests(folder: Path) -> list[Path]:
    return sorted(folder.glob(f"*{REQUEST}"), key=lambda path: path.stat().st_mtime)


def _fulfil(request: Path) -> bool:
    """Whether to go on. A request that is damaged, or is from another release, is dropped."""
    try:
        module, name, signature = pickle.loads(read_record(request) or b"")
        function = resolve_name(f"{module}:{name}")
        kernel, place = getattr(function, "compiled", function), request.with_suffix("")
        if kernel.place(signature) != place:
            return True
    except (pickle.UnpicklingError, EOFError, ImportError, AttributeError):
        return True
    else:
        kernel.build(signature)
        return place.exists()
    finally:
        request.unlink()


def _end_with(folder: Path) -> None:
    """Nobody wants the code any more once the cache has been deleted."""
    deadline = time.monotonic() + _LONGEST_LIFE
    with contextlib.suppress(OSError):
        # Windows does not delete a lock that is held, and so not its folder either.
        while any(file.suffix != ".lock" for file in folder.iterdir()) and time.monotonic() < deadline:
            time.sleep(0.2)
    os._exit(0)


if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(10)
    if (wanted := Path(sys.argv[1])).is_dir():
        threading.Thread(target=_end_with, args=(wanted,), daemon=True).start()
        serve(wanted, await_turn=sys.stdin.readline)
