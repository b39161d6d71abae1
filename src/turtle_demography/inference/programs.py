"""Find a Stan program and give its whole text."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from turtle_demography.errors import InputError, suggestion
from turtle_demography.resources import STAN

_PLAIN = "TURTLE_PLAIN_STAN"
_INCLUDE = re.compile(r"^[ \t]*#include\s+[\"<]?([^\s\">]+)[\">]?[ \t]*$", re.MULTILINE)


def program_path(program: str | Path) -> Path:
    """The file of a program, given by its name in stan/ or as the path of a .stan file."""
    is_path = Path(program).suffix == ".stan"
    path = Path(program) if is_path else STAN / f"{program}.stan"
    if not (is_path or path.is_file()):  # one that was split in several keeps its name
        path = STAN / "released" / f"{program}.stan"
    if not path.is_file():
        hint = "" if is_path else suggestion(str(program), (p.stem for p in STAN.glob("*.stan")))
        raise InputError(f"There is no Stan program '{program}'. {hint}".strip())
    return path


def program_name(program: str | Path) -> str:
    """`barker` or `tuned/barker` for a program of stan/, and its file's stem for any other."""
    path = program_path(program)
    return f"tuned/{path.stem}" if path.parent == STAN / "tuned" else path.stem


def choose_plain(plain: bool) -> None:
    """Run plain programs in place of their tuned twins, here and in child processes."""
    os.environ[_PLAIN] = "1" if plain else ""


@contextmanager
def keeping_choice() -> Iterator[None]:
    """Afterwards, undo any `choose_plain` within."""
    before = os.environ.get(_PLAIN)
    try:
        yield
    finally:
        os.environ.pop(_PLAIN, None)
        if before is not None:
            os.environ[_PLAIN] = before


def plain_is_chosen() -> bool:
    return bool(os.environ.get(_PLAIN))


def program_source(program: str | Path) -> str:
    """The program's text, with each included file in place."""
    path = program_path(program)

    def include(match: re.Match[str]) -> str:
        beside = path.parent / match[1]
        return program_source(beside if beside.is_file() else STAN / match[1])

    return _INCLUDE.sub(include, path.read_text(encoding="utf-8"))
