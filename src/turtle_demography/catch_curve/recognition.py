"""The kinds of file that the notebook `catch_curve` takes, for `turtles inspect`."""

from dataclasses import replace

from turtle_demography import catch_curve
from turtle_demography.catch_curve.reading import KEY_COLUMNS, read_age_distribution
from turtle_demography.readers.columns import AGE, LENGTH
from turtle_demography.readers.kinds import Given, Kind, companion
from turtle_demography.readers.options import ReadOptions
from turtle_demography.readers.source import Data


def _ages(data: Data, options: ReadOptions, given: Given) -> str:
    key, unsampled = given.get("key_file"), given.get("unsampled_ages")
    return catch_curve.describe(read_age_distribution(data, key, options, unsampled, True))


AGES = Kind(
    "ages",
    ("catch_curve",),
    _ages,
    told_by=lambda clues: clues.has(AGE) and not clues.has(AGE, LENGTH),
    rank=40,
)
KINDS = (
    AGES,
    replace(
        AGES,
        assumes="that the rows are a random sample of the ages present",
        told_by=lambda clues: clues.has(AGE, LENGTH),
    ),
    companion("an age key", KEY_COLUMNS, "catch_curve", "key_file", "data_file", rank=40),
)
