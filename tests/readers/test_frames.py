"""A data frame reads as the same table does in a file, and a file is opened once."""

import copy
import dataclasses
import io
import pickle
import re
import warnings
from collections import Counter
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pydantic import BaseModel

from turtle_demography import AnalysisWarning, InputError
from turtle_demography.catch_curve.reading import read_age_distribution
from turtle_demography.growth.reading import read_growth
from turtle_demography.length_survival.reading import read_length_sample
from turtle_demography.mark_recapture.reading.encounters import read_encounters
from turtle_demography.mark_recapture.reading.study import Study
from turtle_demography.nest_counts.reading import read_nest_counts
from turtle_demography.nesting.reading import read_patrols
from turtle_demography.population.reading import fisheries
from turtle_demography.population.reading.life_cycles import read_life_cycle
from turtle_demography.population.reading.matrices import read_matrix
from turtle_demography.population.recognition import population_input_kind
from turtle_demography.readers import ReadOptions, grid, read_table, text
from turtle_demography.readers.columns import AGE, ANIMAL, COUNT, DATE, LENGTH
from turtle_demography.readers.documents import read_yaml
from turtle_demography.readers.source import Source
from turtle_demography.readers.subsets import levels_of

pytestmark = pytest.mark.filterwarnings("ignore::turtle_demography.AnalysisWarning")

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "data" / "examples"
TABLES = sorted([*(ROOT / "tests" / "cases").rglob("*.csv"), *EXAMPLES.rglob("*.csv")])
READERS = (
    read_age_distribution,
    read_length_sample,
    read_growth,
    read_encounters,
    read_patrols,
    population_input_kind,
)
WITH_SEVERAL_FILES = {
    "humeri": (read_length_sample, "length_survival", "lengths marks bodies"),
    "growth": (read_growth, "growth", "lengths_at_age pairs"),
    "observers": (fisheries.read_observer_log, "population", "sets strata"),
    "matrix": (lambda matrix: read_life_cycle(None, matrix), "population", "matrix"),
    "effort": (
        lambda records, effort: read_encounters(
            records, Study(models="Phi(.) p(nights)", time_file=effort)
        ),
        "mark_recapture",
        "records effort",
    ),
}


def contents(value):
    """Whatever a reader gave, in a form that can be compared."""
    if isinstance(value, pd.DataFrame | pd.Series):
        return value.to_csv(), repr(value.attrs)
    if isinstance(value, np.ndarray):
        return repr(value.tolist())
    if isinstance(value, BaseModel):
        return value.model_dump()
    if dataclasses.is_dataclass(value):
        return {f.name: contents(getattr(value, f.name)) for f in dataclasses.fields(value)}
    return [contents(each) for each in value] if isinstance(value, tuple) else value


def outcome(reader, *sources):
    """The result or the refusal, and the notes, without the names of the sources."""

    def unnamed(message):
        for source in sources:
            message = str(message).replace(str(source), "DATA").replace(source.name, "DATA")
        return message

    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            result = contents(reader(*sources))
        except InputError as refusal:
            result = unnamed(refusal)
    return result, [unnamed(note.message) for note in notes]


def untitled(path):
    return re.sub(r'\A"?SIMULATED.*\n', "", path.read_text("utf-8"))


def loaded(path):
    """pandas would rename a repeated header, and read `NA` or `None` as a gap."""
    frame = pd.read_csv(
        io.StringIO(untitled(path)), keep_default_na=False, na_values=[""], dtype={"ch": str}
    )
    headers = pd.read_csv(io.StringIO(untitled(path)), header=None, nrows=1, dtype=str).iloc[0]
    return frame.set_axis(headers, axis=1)


@pytest.mark.parametrize("path", TABLES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_reader_makes_of_a_frame_what_it_makes_of_the_file(path, write):
    file, frame = Source(write(untitled(path))), Source(loaded(path))
    matrix_readers = [read_matrix] if population_input_kind(file) == "matrix_file" else []
    for reader in (*READERS, *matrix_readers):
        assert outcome(reader, frame) == outcome(reader, file), reader.__name__


def files_of(name):
    reader, folder, stems = WITH_SEVERAL_FILES[name]
    return reader, [EXAMPLES / folder / f"simulated_{stem}.csv" for stem in stems.split()]


@pytest.mark.parametrize("name", WITH_SEVERAL_FILES)
def test_each_of_several_files_may_be_a_frame(name, write):
    reader, examples = files_of(name)
    paths = [write(untitled(path), path.name) for path in examples]
    assert contents(reader(*map(loaded, paths))) == contents(reader(*paths))


@pytest.fixture
def work(monkeypatch):
    """How often a file has been opened, been decoded, and had its delimiter sought."""
    done = Counter()

    def count(owner, name):
        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: done.update([name]) or function(*given))

    count(Path, "read_bytes")
    count(text, "decode")
    count(grid, "_detect_delimiter")
    return done


@pytest.mark.parametrize("name", WITH_SEVERAL_FILES)
def test_each_of_several_files_is_opened_once(name, work):
    reader, paths = files_of(name)
    reader(*paths)
    assert list(work.values()) == [len(paths)] * 3


@pytest.mark.parametrize(
    ("reader", "file"),
    [
        (read_length_sample, "tests/cases/catch_curves/row_per_tag.csv"),
        (read_growth, "tests/cases/growth/clean_records.csv"),
        (read_growth, "tests/cases/growth/two_times.csv"),
        (read_encounters, "tests/cases/tags/wide_years.csv"),
        (read_encounters, "tests/cases/tags/ch_strings.csv"),
        (read_nest_counts, "tests/cases/counts/short_early_seasons.csv"),
        (read_patrols, "data/examples/nesting_females/simulated_patrols.csv"),
        (population_input_kind, "data/examples/population/simulated_matrix.csv"),
    ],
)
def test_a_reader_opens_its_file_once(reader, file, work, write):
    path = write((ROOT / file).read_text(), "unknown_kind.txt")
    assert reader(path) is not None
    assert list(work.values()) == [1, 1, 1]


def test_levels_share_one_opening_and_each_hears_of_a_guessed_encoding(tmp_path, work):
    (path := tmp_path / "ages.csv").write_bytes("site,age\nBaía,3\nCabo,4\n".encode("cp1252"))
    source = Source(path)
    for level in levels_of(source, ReadOptions(by="site")):
        with pytest.warns(AnalysisWarning, match="not UTF-8"):
            read_table(copy.deepcopy(source), [AGE], ReadOptions(by="site", level=level))
    assert list(work.values()) == [1, 1, 1]
    assert levels_of(pickle.loads(pickle.dumps(source)), ReadOptions(by="site")) == ["Baía", "Cabo"]
    assert levels_of(source, ReadOptions(by="site", encoding="cp437")) == ["Baφa", "Cabo"]


@pytest.mark.parametrize("dtype", [object, "float32", "Float32", "Float64", "category", "string"])
def test_numbers_and_gaps_of_any_type(dtype, noted):
    lengths = pd.Series([40.1, None, 52.0], dtype=dtype)
    table, notes = noted(read_table, pd.DataFrame({"SCL": lengths}).assign(tag="A"), [LENGTH])
    assert table.frame["length"].to_dict() == {2: 40.1, 4: 52}
    assert notes == "the data frame: left out row 3, with no value in column 'SCL'."


DAYS = pd.Series(pd.to_datetime(["2020-06-03 23:30", None, "2020-07-04 00:00"]))


@pytest.mark.parametrize(
    "days",
    [
        DAYS,
        DAYS.dt.tz_localize("America/Costa_Rica"),
        DAYS.dt.to_period("D"),
        DAYS.astype("category"),
        [date(2020, 6, 3), pd.NA, np.datetime64("2020-07-04")],
    ],
)
def test_dates_of_any_type_are_the_local_day(days):
    found = read_table(pd.DataFrame({"date": days}), [DATE]).frame["date"]
    assert list(found.dt.strftime("%F")) == ["2020-06-03", "2020-07-04"]


@pytest.mark.parametrize(
    ("first", "dtype"),
    [
        (985121012345678, "int64"),
        (985121012345678, float),
        (1985121012345678, float),
        (98512101234567890, "Int64"),
        (9851210123456789012345, object),
    ],
)
def test_long_tag_numbers_keep_every_digit(first, dtype, noted):
    tags = pd.Series([first, first + 1], dtype=dtype)
    table, notes = noted(read_table, tags.to_frame("PIT"), [ANIMAL])
    assert (list(table.frame["animal"]), notes) == ([str(first), str(first + 1)], "")


def test_tag_numbers_that_floats_have_rounded_are_noted():
    with pytest.warns(AnalysisWarning, match="column 'PIT'.*lost their last digits"):
        read_table(pd.DataFrame({"PIT": [98512101234567891, None]}), [ANIMAL])


def test_histories_as_text_as_booleans_and_under_two_levels_of_header():
    strings = ["0110", "1011", "1011", "0011"]
    seen = pd.DataFrame([list(each) for each in strings], columns=range(2016, 2020)) == "1"
    expected = read_encounters(pd.DataFrame({"ch": strings})).histories.live
    for frame in (seen, seen.astype("Int8"), pd.concat({"seen": seen}, axis=1)):
        histories = read_encounters(frame).histories
        assert histories.occasion_names[0] == "2016"
        assert np.array_equal(histories.live, expected)


ANIMALS = pd.DataFrame({"site": list("NNSSSN"), "age": [2, 3, 3, 5, 3, 2]})


@pytest.mark.parametrize(
    "frame",
    [
        ANIMALS["age"],
        ANIMALS["age"].value_counts(),
        ANIMALS.groupby("age").size().to_frame("count"),
        ANIMALS.value_counts(),
        ANIMALS.set_index("age", drop=False),
        pd.concat([ANIMALS[3:], ANIMALS[:3]], keys=[7, 8]),
    ],
)
def test_an_index_is_read_if_it_holds_data(frame):
    before = frame.copy()
    assert list(read_age_distribution(frame)["count"]) == [2, 3, 0, 1]
    assert frame.equals(before)
    assert frame.index.names == before.index.names


def test_a_filtered_index_is_no_column_and_rows_are_numbered_as_in_a_csv():
    south = ANIMALS[ANIMALS["site"] == "S"]
    table = read_table(south, [AGE])
    assert (list(table.frame.index), table.unused) == ([2, 3, 4], ("site",))
    assert Source(south).sha256 == Source(south.reset_index(drop=True)).sha256
    assert Source(south).sha256 != Source(ANIMALS).sha256


@pytest.mark.parametrize("stages", [["young", "adult"], [1, 2]])
def test_a_matrix_has_its_stages_in_its_index(stages):
    matrix = read_matrix(pd.DataFrame([[0, 4], [0.2, 0.9]], stages, stages))
    assert list(matrix.stages) == list(map(str, stages))
    assert matrix.entries.tolist() == [[0, 4], [0.2, 0.9]]


def test_series_by_date_and_by_year():
    months = pd.date_range("2020-01-01", periods=2, freq="MS")
    productivity = fisheries.read_productivity(pd.Series([3, 4], months, name="npp"))
    assert productivity.to_dict() == dict(zip(months, [3, 4], strict=True))
    nests = pd.Series({2020: 9, 2021: 7}, name="nests").rename_axis("year")
    assert fisheries.read_nests(nests).to_dict() == {2020: 9, 2021: 7}


def test_a_later_change_to_the_callers_frame_does_not_reach_its_source():
    frame = ANIMALS.copy()
    source = Source(frame)
    frame.loc[0, "age"] = 99
    assert read_table(source, [AGE]).frame["age"].max() == 5


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.DataFrame(), "the data frame: it has no rows"),
        (pd.DataFrame(columns=["age", "count"]), "it has no rows"),
        (pd.DataFrame(index=range(3)), "it has no columns"),
        (pd.DataFrame({"age": [1, np.inf], "n": 1}), "row 3, column 'age': 'inf' is not a number"),
        (pd.DataFrame({"age": [[1], {}], "n": 1}), "row 2, column 'age'.*not a number"),
        (pd.DataFrame([[1, 2, 3]], columns=["age", "age", "n"]), "could each be 'age'"),
        (pd.DataFrame([["age", "n"], [1, 2]], columns=["a", "b"]), "row 1: there is no column"),
        (pd.read_csv(EXAMPLES / "catch_curve" / "simulated_ages.csv"), "title.*row 2.*skiprows"),
        (ANIMALS.groupby("age").size(), "has no name"),
        ([1, 2], "of type list"),
        (np.ones((2, 2)), "of type ndarray"),
        (None, "The data are None"),
    ],
)
def test_what_cannot_be_read_is_refused_clearly(data, message):
    with pytest.raises(InputError, match=message):
        read_table(data, [AGE, COUNT])


def test_a_second_frame_is_named_by_its_parameter():
    with pytest.raises(InputError, match="the data frame key_file, row 1: there is no column"):
        read_age_distribution(pd.DataFrame({"length": [40, 43]}), ANIMALS)


@pytest.mark.parametrize("reader", [read_yaml, read_life_cycle])
def test_a_frame_is_no_yaml_file(reader):
    with pytest.raises(InputError, match="YAML file"):
        reader(ANIMALS)
