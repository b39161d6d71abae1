"""`by`: a cell that uses the data runs once for each level, with that level's own variables."""

import ast
from typing import Any

from turtle_demography.errors import InputError, OutOfOrder, warn
from turtle_demography.inference import StanError
from turtle_demography.report import display
from turtle_demography.report.cell_names import CellNames

_NAME = "_turtles_levels"
_LOOP = f"while {_NAME}.take_next():\n    with {_NAME}:\n        pass"
# `run.read_options` chooses a level's rows, so all that differs among levels starts from it.
_OF_A_LEVEL = {"read_options", "level"}


class LevelLoop:
    """`current` is the level whose turn it is. Between cells, the variables are the first's."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.column, self.current = "", ""
        self.levels: list[str] = []
        self._namespace = namespace
        self._variables: dict[str, dict[str, Any]] = {}  # by name, and then by level
        self._left_out: dict[str, set[str]] = {}  # by name: the levels that could not make it
        self._cell = CellNames()
        self._tried: list[str] = []
        self._waiting: list[str] = []
        self._refusals: dict[str, Exception] = {}

    def values_of(self, name: str) -> dict[str, Any]:
        if name not in self._variables:
            raise OutOfOrder(
                f"No cell has made `{name}` for each {self.column}. Run them in order."
            )
        values = self._variables[name]
        return {level: values[level] for level in self._levels_with({name}) if level in values}

    def around(self, tree: ast.Module, names: CellNames, shows_value: bool) -> ast.Module:
        """The cell in a loop over the levels; or as it is, if it uses nothing of theirs."""
        self._cell, self._tried = names, []
        is_of_levels = names.attributes & _OF_A_LEVEL or names.may_use & self._variables.keys()
        if not (self.levels and is_of_levels):
            return tree
        self._tried = self._levels_with(names.may_use) or self.levels
        self._waiting, self._refusals = list(self._tried), {}
        for name in names.makes - self._variables.keys():
            shared = [self._namespace[name]] if name in self._namespace else []
            self._variables[name] = {level: one for level in self.levels for one in shared}
        self._namespace[_NAME] = self

        body = list(tree.body)
        if shows_value and isinstance(last := body[-1], ast.Expr):
            show = ast.Attribute(ast.Name(_NAME, ast.Load()), "show", ast.Load())
            body[-1] = ast.copy_location(ast.Expr(ast.Call(show, [last.value], [])), last)
        loop: Any = ast.parse(_LOOP)
        for node in ast.walk(loop):  # so that a traceback points only to the cell's own lines
            ast.copy_location(node, body[0])
        loop.body[0].body[0].body = body
        return ast.fix_missing_locations(ast.Module(loop.body, []))

    def take_next(self) -> bool:
        """Put the next level's variables in place. After the last, say which were refused."""
        self.current = self._waiting.pop(0) if self._waiting else ""
        if self.current:
            self._put_in_place(self.current)
            display.set_heading(f"{self.column}: {self.current}")
            if "run" not in self._cell.uses or "print" in self._cell.uses:
                display.show_heading()  # its output may not go through the run
            return True
        if len(self._refusals) == len(self._tried):
            level, refusal = next(iter(self._refusals.items()))
            raise InputError(f"No level could be analysed. {level}: {refusal}")
        analysed = set(self._tried) - self._refusals.keys()
        self._left_out |= dict.fromkeys(self._cell.makes, set(self.levels) - analysed)
        for level, refusal in self._refusals.items():
            warn(f"{level} is left out. {refusal}")
        return False

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, problem: BaseException | None, traceback: object) -> bool:
        """Keep what the level made. A level whose data are refused does not stop the others."""
        display.set_heading("")
        for name in self._cell.makes:
            self._variables[name].pop(self.current, None)
            if name in self._namespace:
                self._variables[name][self.current] = self._namespace[name]
        if isinstance(problem, InputError | StanError) and not isinstance(problem, OutOfOrder):
            self._refusals[self.current] = problem
        return self.current in self._refusals

    def show(self, value: Any) -> None:
        if value is not None:
            display.show_value(value)

    def after_cell(self, rebound: set[str]) -> None:
        """What a cell made outside the loop is the same for every level from then on."""
        self.current = ""
        if self._tried:
            self._put_in_place((self._levels_with(set(self._variables)) or self.levels)[0])
            return
        for name in rebound:
            self._variables.pop(name, None)
            self._left_out.pop(name, None)

    def _levels_with(self, names: set[str]) -> list[str]:
        lacking = {level for name in names for level in self._left_out.get(name, ())}
        return [level for level in self.levels if level not in lacking]

    def _put_in_place(self, level: str) -> None:
        for name, values in self._variables.items():
            if level in values:
                self._namespace[name] = values[level]
            else:
                self._namespace.pop(name, None)
