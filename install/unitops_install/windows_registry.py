"""Where Windows' list of installed programs says that DWSIM is."""

import contextlib
import os
import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path, PureWindowsPath

PROGRAMS_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall"


def registered_places() -> list[Path]:
    """The folders of the user's and the machine's programs named DWSIM. None but on Windows."""
    return [Path(os.path.expandvars(folder)) for program in _programs() for folder in folders_of(program)]


def folders_of(program: Mapping[str, object]) -> list[str]:
    """The folders that an entry of the list names, if it is DWSIM's.

    An installer need not record its folder, but the uninstaller and the icon lie in it.
    """
    if "dwsim" not in str(program.get("DisplayName", "")).casefold():
        return []
    folders = [str(program.get("InstallLocation", "")).strip('"')]
    for command in (program.get("UninstallString", ""), program.get("DisplayIcon", "")):
        if file := re.match(r'"?([^"]+\\[^"]+?\.(?:exe|ico))\b', str(command), re.IGNORECASE):
            folders.append(str(PureWindowsPath(file[1]).parent))
    return list(dict.fromkeys(filter(None, folders)))


def _programs() -> Iterator[dict[str, object]]:
    if sys.platform != "win32":
        return
    import winreg

    for root, view in (
        (winreg.HKEY_CURRENT_USER, 0),
        (winreg.HKEY_LOCAL_MACHINE, winreg.KEY_WOW64_64KEY),
        (winreg.HKEY_LOCAL_MACHINE, winreg.KEY_WOW64_32KEY),  # where a 32-bit installer writes
    ):
        access = winreg.KEY_READ | view
        with contextlib.suppress(OSError), winreg.OpenKey(root, PROGRAMS_KEY, 0, access) as programs:
            for index in range(winreg.QueryInfoKey(programs)[0]):
                name = winreg.EnumKey(programs, index)
                with contextlib.suppress(OSError), winreg.OpenKey(programs, name, 0, access) as program:
                    count = winreg.QueryInfoKey(program)[1]
                    yield dict(winreg.EnumValue(program, place)[:2] for place in range(count))
