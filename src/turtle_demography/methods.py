"""One function for each method notebook: the front door for scripts.

Each runs the cells of its notebook in this process, so it has the notebook's parameters, defaults
and digits. It shows nothing, and writes nothing.
"""

import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from turtle_demography.catalogue import find_notebook
from turtle_demography.population.recognition import population_input_kind
from turtle_demography.readers.documents import is_yaml
from turtle_demography.readers.source import Data, opened
from turtle_demography.report.calls import Result, call, read_options_of

__all__ = [
    "Result",
    "catch_curve",
    "growth",
    "length_survival",
    "mark_recapture",
    "nest_counts",
    "nesting_females",
    "population",
    "viability",
]

_Method = TypeVar("_Method", bound=Callable[..., Result])
_HELP_IN_A_CALL = {
    "output_dir": "where a population file's earlier runs are looked for; nothing is written"
}
_RETURNS = """Returns
-------
Result
    `estimates` is the notebook's estimates.csv, indexed by quantity, with the recommended ones
    first. `notes` is what a reader of them must know. It also has the `tables`, `figures` and
    `fits`, and shows a summary in a notebook or when it is printed.

Raises
------
InputError
    If the data or a parameter cannot be used. The message gives the cause and a remedy.

"""


def _documented(method: _Method) -> _Method:
    """Complete a docstring from the notebook's parameters cell, so that the two cannot differ."""
    listed = "".join(
        f"{each.name} : {each.annotation}, default {each.default!r}\n"
        f"    {_HELP_IN_A_CALL.get(each.name, each.help)}\n"
        for each in find_notebook(method.__name__).parameters.values()
        if each.name != "data_file"
    )
    summary, _, rest = (method.__doc__ or "").partition("\n")
    text = textwrap.dedent(rest).replace("\nExamples\n", f"{listed}\n{_RETURNS}Examples\n")
    method.__doc__ = f"{summary}\n{text}"
    return method


@_documented
def catch_curve(data: Data, **parameters: Any) -> Result:
    """Annual survival from the decline of numbers with age.

    Parameters
    ----------
    data : path or DataFrame
        The columns `age` and `count`; or an `age` for each animal; or lengths, with a `key_file`.

    Examples
    --------
    >>> import pandas as pd
    >>> from turtle_demography import methods
    >>> invented = pd.DataFrame({"age": range(1, 9), "count": [800, 400, 200, 100, 50, 25, 12, 6]})
    >>> result = methods.catch_curve(invented)
    >>> print(round(result.estimates.estimate["survival"], 1))
    0.5
    """
    return call("catch_curve", "data_file", data, parameters)


@_documented
def length_survival(data: Data, **parameters: Any) -> Result:
    """Annual survival from the decline of numbers with length, given how animals grow.

    Parameters
    ----------
    data : path or DataFrame
        The columns `length` and `count`, or a `length` for each animal. Growth comes from
        `marks_file` and `bodies_file`, or from `max_length` and `growth_rate` with their errors.

    Examples
    --------
    >>> from turtle_demography import methods
    >>> from turtle_demography.resources import DATA
    >>> simulated = DATA / "examples" / "length_survival"
    >>> result = methods.length_survival(
    ...     simulated / "simulated_lengths.csv",
    ...     marks_file=simulated / "simulated_marks.csv",
    ...     bodies_file=simulated / "simulated_bodies.csv",
    ...     quick=True,
    ... )
    >>> print(round(result.estimates.estimate["survival"], 1))
    0.8
    """
    return call("length_survival", "data_file", data, parameters)


@_documented
def mark_recapture(data: Data, **parameters: Any) -> Result:
    """Annual survival from marked animals, averaged over models.

    Parameters
    ----------
    data : path or DataFrame
        Records of `animal` and `date`; a column for each year; histories under `ch`; or the path
        of a MARK .inp file.

    Examples
    --------
    >>> import pandas as pd
    >>> from turtle_demography import methods
    >>> invented = pd.DataFrame(
    ...     {"ch": ["111", "110", "101", "100", "011", "010"], "freq": [16, 24, 16, 44, 40, 60]}
    ... )
    >>> result = methods.mark_recapture(invented, models="Phi(.) p(.)")
    >>> result.estimates.estimate[["Phi", "p"]].round(2).to_dict()
    {'Phi': 0.8, 'p': 0.5}
    """
    return call("mark_recapture", "data_file", data, parameters)


@_documented
def nesting_females(data: Data, **parameters: Any) -> Result:
    """Survival, remigration interval, clutch frequency and tag loss, from a beach's patrol log.

    Parameters
    ----------
    data : path or DataFrame
        A row for each sighting, with its `date`, the animal or her tags, and whether she `laid`.

    Examples
    --------
    >>> from turtle_demography import methods
    >>> from turtle_demography.resources import DATA
    >>> simulated = DATA / "examples" / "nesting_females" / "simulated_patrols.csv"
    >>> result = methods.nesting_females(simulated, quick=True)
    >>> round(result.estimates.estimate["clutch_frequency"])
    4
    """
    return call("nesting_females", "data_file", data, parameters)


@_documented
def nest_counts(data: Data, **parameters: Any) -> Result:
    """Each season's whole total, the trend in adult females and Red List chances, from counts.

    Parameters
    ----------
    data : path or DataFrame
        Counts by `date`, a row for each nest, or totals by `year`, on one beach or several.

    Examples
    --------
    >>> import pandas as pd
    >>> from turtle_demography import methods
    >>> invented = [410, 250, 380, 300, 210, 330, 190, 260, 170, 220, 140, 190]
    >>> totals = pd.DataFrame({"year": range(2010, 2022), "nests": invented})
    >>> result = methods.nest_counts(totals, quick=True)
    >>> bool(result.estimates.estimate["chance_of_decline"] > 0.95)
    True
    """
    return call("nest_counts", "data_file", data, parameters)


@_documented
def growth(data: Data, **parameters: Any) -> Result:
    """A growth curve from lengths at age, from animals that were measured again, or from both.

    Parameters
    ----------
    data : path or DataFrame
        The columns `age` and `length`; or remeasurements, as `animal`, `date` and `length`, or as
        `first_length`, `last_length` and `years`.

    Examples
    --------
    >>> from turtle_demography import methods
    >>> from turtle_demography.resources import DATA
    >>> simulated = DATA / "examples" / "growth" / "simulated_lengths_at_age.csv"
    >>> result = methods.growth(simulated, models="von_bertalanffy", quick=True)
    >>> print(round(result.estimates.estimate["asymptote"], -1))
    100.0
    """
    return call("growth", "data_file", data, parameters)


@_documented
def population(data: Data, **parameters: Any) -> Result:
    """A population's growth rate, what fisheries cost it, and what each measure would do.

    Parameters
    ----------
    data : path or DataFrame
        A population file, a life table, a matrix with its stages' names, or an observer log. It
        stands for `population_file`, `matrix_file` or `sets_file`, whichever it is.

    Examples
    --------
    >>> import pandas as pd
    >>> from turtle_demography import methods
    >>> stages = ["young", "adult"]
    >>> invented = pd.DataFrame([[0.0, 1.1], [0.3, 0.8]], index=stages, columns=stages)
    >>> result = methods.population(invented, adults=1000)
    >>> print(round(result.estimates.estimate["lambda"], 3))
    1.1
    """
    return _call_with_population("population", data, parameters)


@_documented
def viability(data: Data, **parameters: Any) -> Result:
    """The chance of decline, and the rate most worth measuring, given uncertain vital rates.

    Parameters
    ----------
    data : path or DataFrame
        A population file, a life table, a matrix with its stages' names, or an observer log. It
        stands for `population_file`, `matrix_file` or `sets_file`, whichever it is.

    Examples
    --------
    >>> from turtle_demography import methods
    >>> from turtle_demography.resources import DATA
    >>> invented = DATA / "examples" / "viability" / "simulated_population.yaml"
    >>> result = methods.viability(invented, quick=True)
    >>> print(round(result.estimates.estimate["lambda"], 1))
    1.0
    """
    return _call_with_population("viability", data, parameters)


def _call_with_population(method: str, data: Data, parameters: dict[str, Any]) -> Result:
    source = opened(data)
    kind: str | None = population_input_kind(source, read_options_of(method, parameters))
    if kind is None:  # the reader of the likeliest kind says what is wrong
        has_only_strata = "strata_file" in parameters and "sets_file" not in parameters
        table = "sets_file" if has_only_strata else "matrix_file"
        kind = "population_file" if is_yaml(source) else table
    return call(method, kind, source, parameters)
