"""The kinds of file that the notebook `mark_recapture` takes, for `turtles inspect`."""

from dataclasses import replace

from turtle_demography.mark_recapture.reading.encounters import layout_of, read_encounters
from turtle_demography.mark_recapture.reading.mark_files import is_inp
from turtle_demography.mark_recapture.reading.study import Study
from turtle_demography.readers.columns import AGE, LENGTH
from turtle_demography.readers.documents import is_yaml
from turtle_demography.readers.kinds import Clues, Given, Kind
from turtle_demography.readers.options import ReadOptions
from turtle_demography.readers.source import Data


def _encounters(data: Data, options: ReadOptions, given: Given) -> str:
    return read_encounters(data, Study.from_parameters(given), options).description()


def _is_mark_file(clues: Clues) -> bool:
    return not is_yaml(clues.source) and is_inp(clues.source, clues.options.encoding)


def _has_histories(clues: Clues) -> bool:
    is_only_tagged = clues.is_tagged and not (clues.has(AGE) or clues.has(LENGTH))
    if clues.some_are_seen_again or is_only_tagged:
        return True
    return layout_of(clues.source, clues.options)[0] != "records"


ENCOUNTERS = Kind(
    "marked animals", ("mark_recapture",), _encounters, told_by=_has_histories, rank=20
)
KINDS = (ENCOUNTERS, replace(ENCOUNTERS, told_by=_is_mark_file, role="whole file"))
