"""Reading and changing one value deep inside a unit's settings."""

from typing import Any

from unitops_install.worker.settings import Settings

ABSENT = object()  # to set it takes the value out


class SettingPath:
    """Where one value stands in the settings. Setting it fills in the defaults of what holds it."""

    def __init__(
        self, settings: Settings, parent: "SettingPath | None" = None, key: Any = "", default: Any = None
    ):
        self.settings, self.parent, self.key, self.default = settings, parent, key, default
        step = f"[{key}]" if isinstance(key, int) else f".{key}"
        self.path: str = (parent.path + step).removeprefix(".") if parent else ""

    def child(self, key: str | int, default: Any = None) -> "SettingPath":
        return SettingPath(self.settings, self, key, default)

    def get(self) -> Any:
        if self.parent is None:
            return self.settings.parameters
        try:
            return self.parent.get()[self.key]
        except (LookupError, TypeError):
            return self.default

    def set(self, value: Any) -> None:
        """Also forgets unread text here and below."""
        for path in self._unread():
            del self.settings.unread[path]
        self._store(value)

    @property
    def has_unread_text(self) -> bool:
        return bool(self._unread())

    def _unread(self) -> list[str]:
        below = f"{self.path}.", f"{self.path}["
        return [path for path in self.settings.unread if path == self.path or path.startswith(below)]

    def _store(self, value: Any) -> None:
        if self.parent is None:
            self.settings.parameters = value
            return
        held = self.parent.get()
        holder: Any = (
            list(held) if isinstance(self.key, int) else dict(held if isinstance(held, dict) else {})
        )
        holder[self.key] = value
        if value is ABSENT:
            del holder[self.key]
        self.parent._store(holder)
