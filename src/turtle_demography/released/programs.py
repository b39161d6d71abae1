"""A program that was rewritten still runs on the data that it took: stan/released/ has it."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from pathlib import Path

from turtle_demography.inference.programs import Program, programs_from, read_program
from turtle_demography.resources import STAN


def program_for(program: str | Path | Program, data: Collection[str]) -> str | Path | Program:
    """A released program, if the data are its own and not the current one's."""
    if isinstance(program, Program) or Path(program).suffix:
        return program
    # Of the programs that could take the data, the one that uses most of them is meant.
    fitting = [each for each in _versions(str(program)) if each[1] <= set(data)]
    return max(fitting, key=lambda each: len(each[1]), default=(program,))[0]


@cache
def _versions(name: str) -> list[tuple[str | Program, set[str]]]:
    """Each program that has had this name, newest first, with the names of its data."""
    versions: list[tuple[str | Program, set[str]]] = []
    with programs_from(None):
        if (STAN / f"{name}.stan").is_file():
            versions.append((name, set(read_program(name).declared("data"))))
        for path in sorted(STAN.glob(f"released/*/{name}.stan"), reverse=True):
            released = replace(read_program(path), name=name)
            versions.append((released, set(released.declared("data"))))
    return versions


def choose_plain(plain: bool) -> None:
    """This has no effect, since every reported fit comes from a plain program."""


def plain_is_chosen() -> bool:
    return True
