"""Putting the plugin into DWSIM and taking it out. Either all of our files change, or none."""

import errno
import shlex
import shutil
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from thermo_adapters.errors import DwsimError
from thermo_adapters.interrupts import deferred_interrupts
from unitops_install import palette, runtime
from unitops_install.locate import Installation
from unitops_install.plugin_files import NAME, OUR_FILES, write_plugin

_DRAFT_PREFIX = f".{NAME}-"


def install(installation: Installation) -> list[str]:
    """Installs the plugin, or replaces it. Gives the names that the palette will show."""
    engine = runtime.load(installation)
    with _draft_folder(installation) as draft:
        write_plugin(engine, draft / "new")
        _exchange(installation.plugin_folder, draft)
    return [palette.palette_entry(name).name for name in palette.palette_types()]


def uninstall(installation: Installation) -> bool:
    """Removes our files and no others. False if there were none."""
    if not any((installation.plugin_folder / name).exists() for name in OUR_FILES):
        return False
    with _draft_folder(installation) as draft:
        _exchange(installation.plugin_folder, draft)
    return True


def require_write_access(installation: Installation) -> None:
    """Raises the error that `install` would. On Windows only trying tells."""
    with _draft_folder(installation):
        pass


@contextmanager
def _draft_folder(installation: Installation) -> Iterator[Path]:
    """A scratch folder on the plugin's own disk, so that moving a file into place cannot half fail."""
    folder = installation.plugin_folder
    is_new = not folder.exists()
    # Not mkdtemp: on Windows its files would stay closed to other users after they were moved.
    draft = folder / f"{_DRAFT_PREFIX}{uuid.uuid4().hex}"
    try:
        draft.mkdir(parents=True)
        yield draft
    except OSError as error:
        cure = cure_for(error, folder, sys.platform)
        raise DwsimError(
            f"{folder} cannot be written ({error.strerror or error}), so nothing was changed. {cure}"
        ) from error
    finally:
        # Earlier drafts too: Windows keeps a replaced DLL for as long as DWSIM runs.
        for leftover in folder.glob(f"{_DRAFT_PREFIX}*"):
            shutil.rmtree(leftover, ignore_errors=True)
        if is_new and folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()


def cure_for(error: OSError, folder: Path, platform: str) -> str:
    """What to do about a plugin folder that cannot be written, on a `sys.platform`."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "Make room on its disk, and try again."
    if platform == "win32":
        return "Close DWSIM. If that does not help, use a terminal opened as administrator."
    if platform == "darwin" and any(part.endswith(".app") for part in folder.parts):
        if error.errno == errno.EROFS:
            return "Drag DWSIM from its disk image to Applications, and try again."
        # EPERM is macOS guarding a signed app, even from root. A folder of another user gives EACCES.
        if error.errno == errno.EPERM:
            return (
                "In System Settings, under Privacy & Security, give your terminal the permission "
                "App Management. Then open the terminal anew, and try again."
            )
    quoted = shlex.quote(str(folder))
    return f'Make it yours, and try again: sudo mkdir -p {quoted} && sudo chown -R "$USER" {quoted}'


def _exchange(folder: Path, draft: Path) -> None:
    """Moves our files out of `folder`, and those of `draft`/new into it."""
    (draft / "old").mkdir()
    moves = [(folder / name, draft / "old" / name) for name in reversed(OUR_FILES)]
    moves = [move for move in moves if move[0].exists()]
    moves += [(new, folder / name) for name in OUR_FILES if (new := draft / "new" / name).exists()]
    done = []
    with deferred_interrupts():
        try:
            for source, target in moves:
                source.rename(target)
                done.append((source, target))
        except BaseException:
            for source, target in reversed(done):
                target.rename(source)
            raise
