"""The run of a method's notebook, on a user's files or on its example."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd

from turtle_demography.drawing.marks import levels_compared
from turtle_demography.errors import InputError
from turtle_demography.inference import Answer
from turtle_demography.readers.subsets import levels_of
from turtle_demography.released.outputs import write_released_outputs
from turtle_demography.report import display
from turtle_demography.report.levels import WHOLE_FILE, Levels, each, each_given, present
from turtle_demography.report.run import NotebookRun, running_notebook
from turtle_demography.resources import DATA
from turtle_demography.results.tables import flat, with_interval

_MOST_IN_A_HEADLINE = 6


class MethodRun(NotebookRun):
    """Reads a file level by level, and leads its results with one answer.

    Wherever a method takes a table, a figure, a fit or a sentence, it also takes `Levels` of them,
    and passes over None. Levels' tables are stacked; their figures and fits get the level's name.
    """

    each = staticmethod(each)
    each_given = staticmethod(each_given)

    def __init__(self, name: str, namespace: dict[str, Any]) -> None:
        """`namespace` is the notebook's `globals()`, whose parameters are checked and converted."""
        notebook = running_notebook(name, "method")
        super().__init__(os.environ.get("TURTLE_ASKED_FOR", name), namespace, notebook, True)
        self._namespace = namespace
        self._answers: dict[str, tuple[str, Answer]] = {}
        self._suffixes = {WHOLE_FILE: ""}

    def example(self, file: str) -> Path:
        """A simulated file of data/examples/<method>/."""
        return DATA / "examples" / str(self._notebook.examples) / file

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
        for level, sentence in present(text):
            super().say(f"{level}: {sentence}" if level else sentence)

    def table(
        self,
        name: str,
        frame: Any,
        caption: str,
        basis: str | None = None,
        decimals: Mapping[str, int] | None = None,
    ) -> None:
        if (stacked := self._stacked(frame)) is not None:
            super().table(name, stacked, caption, basis, decimals)

    def save_table(self, name: str, frame: Any, basis: str | None = None) -> None:
        if (stacked := self._stacked(frame)) is not None:
            super().save_table(name, stacked, basis)

    def save_text(self, file: str, text: Any) -> None:
        for level, one in present(text):
            super().save_text(
                f"{Path(file).with_suffix('')}{self._suffix(level)}{Path(file).suffix}", one
            )

    def figure(self, name: str, figure: Any, caption: str, basis: str | None = None) -> None:
        for named in self._figures(name, figure, caption):
            super().figure(*named, basis)

    def save_figure(self, name: str, figure: Any, caption: str, basis: str | None = None) -> None:
        for named in self._figures(name, figure, caption):
            super().save_figure(*named, basis)

    def fit(self, name: str, fit: Any, basis: str | None = None) -> Any:
        for level, one in present(fit):
            super().fit(name + self._suffix(level), one, basis)
        return fit

    def fits(self, fits: Any, basis: str | None = None) -> None:
        for level, named in present(fits):
            for name, fit in named.items():
                self.fit(name, Levels({level: fit}), basis)

    def answer(self, answer: Any) -> None:
        """Show the recommended estimate. It leads estimates.csv, the headline and the report."""
        for level, one in present(answer):
            if one.draws:
                one = replace(one, draws=(one.draws[0] + self._suffix(level), one.draws[1]))
            self._answers[_quantity(one.quantity, level)] = level, one
            display.show_answer(self._statement(level, one), one)
        self._writer.record["recommended"] = {
            quantity: asdict(one) | {"level": level}
            for quantity, (level, one) in self._answers.items()
        }

    def estimates(self, frame: Any, caption: str, compare: Sequence[str] = ()) -> None:
        """Write estimates.csv: the answers, and then the frame's rows, indexed by quantity.

        With several levels, a figure compares the answers, and the quantities in `compare`.
        """
        answers = pd.DataFrame.from_dict(
            {quantity: one.row() for quantity, (_, one) in self._answers.items()}, orient="index"
        )
        others = [
            one.set_axis([_quantity(name, level) for name in one.index])
            for level, one in present(frame)
        ]
        rows = pd.concat(others) if others else answers
        if len(answers):
            # The frame's own row for an answer may have more columns.
            leading = answers.join(rows.drop(columns=answers.columns, errors="ignore"))
            rows = pd.concat([leading, rows.drop(answers.index, errors="ignore")])
        super().table("estimates", rows.rename_axis("quantity"), caption)
        levels = [level for level, _ in present(frame) if level]
        compared = {
            name: rows.reindex([_quantity(name, level) for level in levels]).set_axis(levels)
            for name in dict.fromkeys(
                [*(one.quantity for _, one in self._answers.values()), *compare]
            )
        }
        if compared := {name: one for name, one in compared.items() if one.estimate.notna().any()}:
            caption = f"Each level of {self.read_options.by}, analysed apart, with 95% intervals."
            super().figure("levels", levels_compared(compared), caption)

    def shared_or_separate(
        self, compare: Callable[..., pd.DataFrame | None], values: Levels, **options: Any
    ) -> None:
        """With several levels, ask whether they differ. `compare` takes the values by level."""
        if len(by_level := dict(present(values))) > 1:
            caption = f"One set of parameters against one for each {self.read_options.by}."
            self.table("shared_or_separate", compare(by_level, **options), caption)

    def finish(self, headline: Any = None) -> None:
        """Write run.json, and put the results in place. The headline defaults to the answers."""
        sentences = [f"{level}: {text}" if level else text for level, text in present(headline)]
        if not sentences:
            answers = list(self._answers.values())
            sentences = [self._statement(*one) for one in answers[:_MOST_IN_A_HEADLINE]]
            if more := answers[_MOST_IN_A_HEADLINE:]:
                sentences.append(f"The other {len(more)} are in estimates.csv.")
            sentences += dict.fromkeys(one.caution for _, one in answers if one.caution)
        if not self.read_options.by:
            write_released_outputs(self, {n: _single(v) for n, v in self._namespace.items()})
        self._finish(" ".join(sentences))

    @staticmethod
    def _statement(level: str, answer: Answer) -> str:
        return f"{level}{': ' * bool(level)}{answer.label} is {with_interval(answer.row())}."

    def _figures(self, name: str, figures: Any, caption: str) -> Iterator[tuple[str, Any, str]]:
        for level, figure in present(figures):
            if level:
                figure.suptitle(level, x=0.01, ha="left", weight="bold")
            yield name + self._suffix(level), figure, f"{level}: {caption}" if level else caption

    def _stacked(self, frames: Any) -> Any:
        by_level = dict(present(frames))
        if not by_level or WHOLE_FILE in by_level:
            return by_level.get(WHOLE_FILE)
        stacked = pd.concat({level: flat(one) for level, one in by_level.items()}, names=["level"])
        return stacked.droplevel(1)

    def _suffix(self, level: str) -> str:
        """The level as part of a file's name, distinct even where letter case is ignored."""
        if level not in self._suffixes:
            plain = "_" + re.sub(r"\W+", "_", level.casefold()).strip("_")[:40]
            taken = plain in self._suffixes.values()
            self._suffixes[level] = f"{plain}_{len(self._suffixes)}" if taken else plain
        return self._suffixes[level]


def _quantity(name: str, level: str) -> str:
    return f"{name}[{level}]" if level else name


def _single(value: Any) -> Any:
    return value.by_level.get(WHOLE_FILE) if isinstance(value, Levels) else value
