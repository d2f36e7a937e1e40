"""Finds the local modules that a heuristic has loaded, so that coverlab can watch them."""

import os
import sys
import sysconfig

_INSTALLED = ("site-packages", "dist-packages")


class LocalModules:
    """Tells of each local module once."""

    def __init__(self) -> None:
        self._seen: set[str] = set()
        self._count = 0
        ours = os.path.dirname(__file__)
        library = (sysconfig.get_path("stdlib"), sysconfig.get_path("platstdlib"))
        self._not_local = tuple(os.path.join(it, "") for it in (ours, *library))

    def new_files(self) -> list[str]:
        """The files of the local modules that were loaded since the last call."""
        if len(sys.modules) == self._count:
            return []
        modules = dict(sys.modules)
        self._count, files = len(modules), []
        for name in modules.keys() - self._seen - {"__main__", "sitecustomize"}:
            # Asking a lazy module for an attribute would load it.
            file = _attributes(modules[name]).get("__file__")
            if isinstance(file, str) and self._is_local(os.path.abspath(file)):
                files.append(os.path.abspath(file))
        self._seen.update(modules)
        return sorted(files)

    def _is_local(self, file: str) -> bool:
        is_installed = any(part in _INSTALLED for part in file.split(os.sep))
        return not is_installed and not file.startswith(self._not_local)


def _attributes(module: object) -> dict[str, object]:
    try:
        attributes: dict[str, object] = object.__getattribute__(module, "__dict__")
    except AttributeError:
        return {}
    return attributes
