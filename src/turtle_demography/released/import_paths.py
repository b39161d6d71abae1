"""Modules and names that have moved still import from where they were."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from turtle_demography.released.moved import MOVED_MODULES, MOVED_NAMES

_ROOT = "turtle_demography"


class _ModuleWithMovedNames(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if home := _homes(self.__name__).get(name):
            return getattr(importlib.import_module(f"{_ROOT}.{home}"), name)
        raise AttributeError(f"module '{self.__name__}' has no attribute '{name}'")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *_homes(self.__name__)]

    def __setattr__(self, name: str, value: Any) -> None:
        # Importing a moved module must not hide the package's function of the same name.
        if not (isinstance(value, ModuleType) and callable(getattr(self, name, None))):
            super().__setattr__(name, value)


def _homes(module: str) -> dict[str, str]:
    moved = MOVED_NAMES[module.partition(".")[2]]
    return {name: home for home, names in moved.items() for name in names}


class _Alias(Loader):
    def exec_module(self, module: ModuleType) -> None:
        new = MOVED_MODULES[module.__name__.partition(".")[2]]
        sys.modules[module.__name__] = importlib.import_module(f"{_ROOT}.{new}")


class _OnlyMovedNames(Loader):
    def exec_module(self, module: ModuleType) -> None:
        module.__class__ = _ModuleWithMovedNames
        vars(module)["__all__"] = list(_homes(module.__name__))


class _WithMovedNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        module.__class__ = _ModuleWithMovedNames
        # A package may have become one module, and Python looks below it only if it has a path.
        if any(old.startswith(f"{module.__name__.partition('.')[2]}.") for old in MOVED_MODULES):
            vars(module).setdefault("__path__", [])
        if hasattr(module, "__all__"):
            module.__all__.extend(_homes(module.__name__))


class _Finder(MetaPathFinder):
    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        root, _, name = fullname.partition(".")
        if root == _ROOT and name in MOVED_MODULES:
            return ModuleSpec(fullname, _Alias())
        if root != _ROOT or name not in MOVED_NAMES:
            return None
        # A folder that an older checkout left behind, with only its cache in it, has no origin.
        if (spec := PathFinder.find_spec(fullname, path)) and spec.origin:
            spec.loader = _WithMovedNames(fullname, spec.origin)
            return spec
        return ModuleSpec(fullname, _OnlyMovedNames(), is_package=True)


def install() -> None:
    sys.meta_path.insert(0, _Finder())
