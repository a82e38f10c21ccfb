"""Writing a file without ever damaging the one that it replaces."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from thermo_adapters.errors import InputError, os_cause


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Gives a draft beside `path` to write, which takes its place in one step if all went well."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.stem[:40]}-{secrets.token_hex(4)}{target.suffix}")
    check_writable(path)
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        hint = " Close it if another program has it open." if isinstance(error, PermissionError) else ""
        raise InputError(f"the file cannot be written: {os_cause(error)}.{hint}", source=str(path)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def check_writable(path: str | os.PathLike[str], original: str | os.PathLike[str] | None = None) -> None:
    """Refuses a place where no file can go, so that a long run need not end by finding that out.

    `original` is the file that the work is read from, which is never to be replaced.
    """
    target = Path(os.path.realpath(path))
    try:
        if not target.parent.is_dir():
            raise InputError(f"there is no folder {Path(path).parent}. Create it first.", source=str(path))
        if target.exists() and not target.is_file():
            raise InputError("this is a folder or a device. Name a file.", source=str(path))
        if original is not None and target.exists() and Path(original).exists() and target.samefile(original):
            raise InputError(
                "this is the original, which is never changed. Name another file.", source=str(path)
            )
    except OSError as error:
        raise InputError(f"the file cannot be written: {os_cause(error)}.", source=str(path)) from None
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError("the file cannot be written: it or its folder is read-only.", source=str(path))
