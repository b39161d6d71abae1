"""Finds the methods' folders, so that nothing keeps a list of them."""

import importlib
from pathlib import Path
from types import ModuleType


def method_modules(name: str) -> dict[str, ModuleType]:
    """The module of this name in each method's folder that has one, by folder.

    A method's folder is one with a `reading`, as a module or as a package.
    """
    folders = sorted(path.parent for path in Path(__file__).parent.glob(f"*/{name}.py"))
    return {
        folder.name: importlib.import_module(f"{__package__}.{folder.name}.{name}")
        for folder in folders
        if (folder / "reading.py").is_file() or (folder / "reading" / "__init__.py").is_file()
    }
