"""The kinds of file that the notebook `nesting_females` takes, for `turtles inspect`."""

from turtle_demography.nesting.reading import read_patrols
from turtle_demography.readers.kinds import Clues, Given, Kind
from turtle_demography.readers.options import ReadOptions
from turtle_demography.readers.source import Data


def _patrols(data: Data, options: ReadOptions, given: Given) -> str:
    start, days = given.get("season_start"), given.get("internesting_days")
    return read_patrols(data, start, days, options, given.get("effort_file")).description()


def _has_clutches(clues: Clues) -> bool:
    """On a nesting beach, many sightings come a clutch or a few after another."""
    return clues.many_return_within_weeks


PATROLS = Kind("a patrol log", ("nesting_females",), _patrols, told_by=_has_clutches, rank=10)
KINDS = (PATROLS,)
