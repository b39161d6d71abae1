"""The `MethodRun` of notebooks whose variables hold a value for each level of `by`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from turtle_demography.errors import InputError
from turtle_demography.readers.subsets import levels_of
from turtle_demography.released.levels import WHOLE_FILE, Levels, each, each_given, present
from turtle_demography.released.run import AsReleased
from turtle_demography.report import display
from turtle_demography.report.methods import MethodNotebook
from turtle_demography.report.study import running_notebook


class MethodRun(AsReleased, MethodNotebook):
    """Wherever it takes a table, a figure, a fit or a sentence, it also takes `Levels` of them."""

    each = staticmethod(each)
    each_given = staticmethod(each_given)

    def __init__(self, name: str, namespace: dict[str, Any]) -> None:
        """`namespace` is the notebook's `globals()`, whose parameters are checked and converted."""
        super().__init__(name, namespace, running_notebook(name, "method"))

    def read(
        self, reader: Callable[..., Any], path: str | Path, *arguments: Any, **named: Any
    ) -> Levels:
        """What a reader makes of the rows that `keep` leaves, for each level of `by`."""
        if not path:
            raise InputError("Give data_file as well as the files that go with it.")
        path, options = self.input(path), self.read_options
        levels = levels_of(path, options) if options.by else [WHOLE_FILE]
        chosen = Levels({level: replace(options, level=level or None) for level in levels})
        return each(reader, path, *arguments, options=chosen, **named)

    def say(self, text: Any) -> None:
        self._for_each(super().say, text)

    def table(
        self,
        name: str,
        frame: Any,
        caption: str,
        basis: str | None = None,
        decimals: Mapping[str, int] | None = None,
    ) -> None:
        table = super().table
        self._for_each(lambda one: table(name, one, caption, basis, decimals), frame)

    def save_table(self, name: str, frame: Any, basis: str | None = None) -> None:
        save = super().save_table
        self._for_each(lambda one: save(name, one, basis), frame)

    def save_text(self, file: str, text: Any) -> None:
        save = super().save_text
        self._for_each(lambda one: save(file, one), text)

    def figure(self, name: str, figure: Any, caption: str, basis: str | None = None) -> None:
        show = super().figure
        self._for_each(lambda one: show(name, one, caption, basis), figure)

    def save_figure(self, name: str, figure: Any, caption: str, basis: str | None = None) -> None:
        save = super().save_figure
        self._for_each(lambda one: save(name, one, caption, basis), figure)

    def fit(self, name: str, fit: Any, basis: str | None = None) -> Any:
        check = super().fit
        self._for_each(lambda one: check(name, one, basis), fit)
        return fit

    def fits(self, fits: Any, basis: str | None = None) -> None:
        for level, named in present(fits):
            for name, fit in named.items():
                self.fit(name, Levels({level: fit}), basis)

    def answer(self, answer: Any) -> None:
        self._for_each(super().answer, answer)

    def estimates(self, frame: Any, caption: str, compare: Sequence[str] = ()) -> None:
        show = super().estimates
        rows = frame if any(present(frame)) else pd.DataFrame()
        self._for_each(lambda one: show(one, caption, compare), rows)

    def shared_or_separate(
        self, compare: Callable[..., pd.DataFrame | None], values: Levels, **options: Any
    ) -> None:
        """With several levels, ask whether they differ. `compare` takes the values by level."""
        if len(by_level := dict(present(values))) > 1:
            caption = f"One set of parameters against one for each {self.read_options.by}."
            self.table("shared_or_separate", compare(by_level, **options), caption)

    def finish(self, headline: Any = None) -> None:
        sentences = [f"{level}: {text}" if level else text for level, text in present(headline)]
        super().finish(" ".join(sentences))

    def _for_each(self, record: Callable[[Any], object], value: Any) -> None:
        loop = self._cells.loop
        for level, one in present(value):
            display.set_heading(f"{self.read_options.by}: {level}" if level else "")
            loop.current = level
            try:
                record(one)
            finally:
                loop.current = WHOLE_FILE
                display.set_heading("")

    def _check_is_complete(self) -> None:
        """Such a notebook could finish with no estimates."""

    def _variables(self) -> dict[str, Any]:
        return {
            name: value.by_level.get(WHOLE_FILE) if isinstance(value, Levels) else value
            for name, value in self._namespace.items()
        }
