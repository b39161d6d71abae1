"""Describe, as JSON, all that a caller could use of the package on PYTHONPATH.

With no argument it finds the modules and names for itself. Given the file of an earlier
description, it looks those names up instead, and leaves out any that it cannot find.
"""

import argparse
import ast
import dataclasses
import importlib
import inspect
import json
import pkgutil
import re
import sys
from contextlib import suppress
from pathlib import Path

ROOT = "turtle_demography"
# What is in released/ is reached by the old paths, and never by its own.
_NOT_CALLED = r"\.(__main__|released)\b"


def public_names(module):
    """Its `__all__`, and every name without an underscore that it defines."""
    names = set(getattr(module, "__all__", ()))
    for node in ast.parse(inspect.getsource(module)).body:
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                names.add(name)
            case ast.AnnAssign(target=ast.Name(id=name)):
                names.add(name)
            case ast.Assign(targets=[target]):
                names |= {each.id for each in ast.walk(target) if isinstance(each, ast.Name)}
    return sorted(name for name in names if not name.startswith("_"))


def signature(function):
    return [
        [each.name, each.kind.name, re.sub(r" at 0x\w+", "", repr(each.default))]
        for each in inspect.signature(function).parameters.values()
    ]


def set_on_instances(cls):
    """The attributes that the package's own classes among its bases assign to `self`."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith(ROOT)]
    trees = [ast.parse(inspect.getsource(base)) for base in ours]
    return {
        node.attr
        for tree in trees
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and ast.unparse(node.value) == "self"
    }


def describe(name, value):
    """Yields a dotted name with its parameters, or with None if it is not called."""
    is_ours = str(getattr(value, "__module__", "")).startswith(ROOT)
    if not (is_ours and inspect.isclass(value)):
        yield name, signature(value) if is_ours and inspect.isroutine(value) else None
        return
    yield name, None if issubclass(value, Exception) else signature(value)
    fields = [f.name for f in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    for member in {*dir(value), *fields, *set_on_instances(value)}:
        if not member.startswith("_") or member in ("__getitem__", "__len__", "__iter__"):
            yield from describe(f"{name}.{member}", getattr(value, member, None))


def commands():
    """Each command's flags, and the number of values that each of its arguments takes."""
    parser = importlib.import_module(f"{ROOT}.cli")._parser()
    (group,) = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    return sorted(
        f"{command} {flag} takes {action.nargs} {choice}"
        for command, subparser in group.choices.items()
        for action in subparser._actions
        for flag in action.option_strings or [action.dest]
        for choice in action.choices or [""]
    )


def main():
    if sys.argv[1:]:
        wanted = json.loads(Path(sys.argv[1]).read_text())["modules"]
    else:
        found = pkgutil.walk_packages(importlib.import_module(ROOT).__path__, f"{ROOT}.")
        paths = [ROOT, *(each.name for each in found if not re.search(_NOT_CALLED, each.name))]
        wanted = {path: public_names(importlib.import_module(path)) for path in paths}
    names, exported, in_all = {}, [], []
    for path, public in wanted.items():
        with suppress(ImportError):
            module = importlib.import_module(path)
            names[path] = None
            exported += [f"{path}:{name}" for name in getattr(module, "__all__", public)]
            in_all += [f"{path}:{name}" for name in getattr(module, "__all__", ())]
            for name in filter(lambda name: hasattr(module, name), public):
                names.update(describe(f"{path}:{name}", getattr(module, name)))
    json.dump(
        {
            "modules": wanted,
            "names": names,
            "exported": exported,
            "in_all": in_all,
            "commands": commands(),
        },
        sys.stdout,
    )


if __name__ == "__main__":
    main()
