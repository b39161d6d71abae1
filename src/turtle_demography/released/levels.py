"""One value for each level of the column `by`, so that a notebook's cells need no loops."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from turtle_demography.errors import AnalysisWarning, InputError, warn
from turtle_demography.inference import StanError

WHOLE_FILE = ""


class Levels:
    """Values by level. Without `by` there is one, under the name `WHOLE_FILE`.

    An attribute or a call is taken of every value: `fits.summary("survival")` is each fit's.
    """

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.by_level = dict(values)

    def __getattr__(self, name: str) -> "Levels":
        if name.startswith("_"):
            raise AttributeError(name)
        return each(lambda value: None if value is None else getattr(value, name), self)

    def __call__(self, *arguments: Any, **options: Any) -> "Levels":
        def call(method: Any, /, *given: Any, **named: Any) -> Any:
            return None if method is None else method(*given, **named)

        return each(call, self, *arguments, **options)

    def __bool__(self) -> bool:
        raise TypeError("There is a value for each level. Decide inside a function of run.each.")


def present(value: Any) -> Iterator[tuple[str, Any]]:
    """Each level and its value, less any that is None. A plain value is of the whole file."""
    values = value.by_level if isinstance(value, Levels) else {WHOLE_FILE: value}
    return ((level, one) for level, one in values.items() if one is not None)


def each(function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Levels:
    """Call a function for each level. A level that it refuses is reported, and left out."""
    given = [one for one in (*arguments, *options.values()) if isinstance(one, Levels)]
    if not given:
        return Levels({WHOLE_FILE: function(*arguments, **options)})
    results, refusals = {}, {}
    for level in given[0].by_level:
        if not all(level in one.by_level for one in given):
            continue
        positional = [_at(level, one) for one in arguments]
        named = {name: _at(level, one) for name, one in options.items()}
        if level == WHOLE_FILE:
            return Levels({level: function(*positional, **named)})
        with warnings.catch_warnings(record=True) as caught:
            try:
                results[level] = function(*positional, **named)
            except (InputError, StanError) as problem:
                refusals[level] = problem
        for note in caught:
            if issubclass(note.category, AnalysisWarning):
                warn(f"{level}: {note.message}")
            else:
                warnings.warn_explicit(note.message, note.category, note.filename, note.lineno)
    if refusals and not results:
        level, refusal = next(iter(refusals.items()))
        raise InputError(f"No level could be analysed. {level}: {refusal}")
    for level, refusal in refusals.items():
        warn(f"{level} is left out. {refusal}")
    return Levels(results)


def each_given(function: Callable[..., Any], first: Any, /, *others: Any, **options: Any) -> Levels:
    """As `each`, but the result is None wherever the first argument is."""

    def if_given(value: Any, /, *given: Any, **named: Any) -> Any:
        return None if value is None else function(value, *given, **named)

    return each(if_given, first, *others, **options)


def _at(level: str, value: Any) -> Any:
    return value.by_level[level] if isinstance(value, Levels) else value
