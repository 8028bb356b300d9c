"""Hooks on the import of libraries that are too slow to load before they are needed."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


class _Loader:
    """Loads a module as its own loader does, and then calls `action`."""

    def __init__(self, own: Any, action: Callable[[], None]) -> None:
        self._own, self._action = own, action

    def __getattr__(self, name: str) -> Any:
        return getattr(self._own, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._own
        self._own.exec_module(module)
        self._action()


class _Finder:
    """Finds one module by the finders that come after it, and gives it a `_Loader`."""

    def __init__(self, name: str, action: Callable[[], None]) -> None:
        self._name, self._action = name, action

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != self._name:
            return None
        for finder in sys.meta_path[sys.meta_path.index(self) + 1 :]:
            spec = finder.find_spec(name, path, target) if hasattr(finder, "find_spec") else None
            if spec and spec.loader:
                spec.loader = _Loader(spec.loader, self._action)  # type: ignore[assignment]
                return spec
        return None


def after_import(name: str, action: Callable[[], None]) -> None:
    """Call `action` as soon as the module `name` has been imported, which may be now."""
    if sys.modules.get(name):
        action()
    else:
        sys.meta_path.insert(0, _Finder(name, action))


class _Hider:
    def __init__(self, name: str) -> None:
        self._name = name

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> None:
        if name == self._name:
            raise ModuleNotFoundError(f"{name} is hidden for now.", name=name)


@contextmanager
def hidden(name: str) -> Iterator[None]:
    """Make an import of the module `name` fail, in every thread, unless it is loaded already."""
    hider = _Hider(name)
    sys.meta_path.insert(0, hider)
    try:
        yield
    finally:
        sys.meta_path.remove(hider)
